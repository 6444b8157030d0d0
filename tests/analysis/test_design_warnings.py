import warnings

import pytest

import recon
from recon.analysis.designs import read_designs
from recon.missions.catalogue import load_problem
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC
from tests.release.transcripts import JOBS, PINNED
from tests.support import SCENARIO_1, SMALL, recon_here, table_of


def warnings_of(job, designs, settings=None):
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_designs(load_problem(job, settings), designs)
    return [str(warning.message) for warning in caught]


def front_of(name):
    return table_of((PINNED / f"{name}.csv").read_text(encoding="utf-8"))


def job_with(tmp_path, bounds):
    (job := tmp_path / "job.toml").write_text(f"[variables]\n{bounds}")
    return job


@pytest.mark.parametrize("name", JOBS)
def test_a_front_is_silent_under_the_job_or_the_options_that_made_it(name):
    job, front = PINNED / f"{name}.toml", recon.load(PINNED / f"{name}.h5").front
    assert warnings_of(job, front) == []
    bounds = load_problem(job).job.variables.model_dump(exclude_unset=True)
    assert warnings_of(job, front, {"variables": bounds}) == []


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("reconfigurable", "satellites", "planes × satellites_per_plane is 12"),
        ("static", "satellites", "planes × satellites_per_plane is 36"),
        ("sun_synchronous", "satellites", "planes × satellites_per_plane is 35"),
        ("layered", "satellites", "planes × satellites_per_plane is 9 in both layers"),
        ("regional_walker", "satellites", "planes × satellites_per_plane is 3"),
        ("regional_walker", "semi_major_axis_km", "the cycle and the inclination give 26563.4"),
        ("string_of_pearls", "satellites", "lags_deg has 4"),
        ("single_orbit", "satellites", "single_orbit flies one"),
        ("single_target", "satellites_per_plane", "satellites / planes is 3"),
        ("staged_deployment", "altitude_km", "repeat_orbits and the inclination give 10350.8"),
    ],
)
def test_a_cell_that_contradicts_its_row_gets_a_warning(name, column, cause):
    row = front_of(name)[0]
    assert warnings_of(PINNED / f"{name}.toml", [row, row | {column: 20}]) == [
        f"design 2: {column} = 20 is ignored, as {cause}"
    ]


def test_pearls_without_lags_do_not_take_their_number_from_the_row():
    job, row = PINNED / "string_of_pearls.toml", front_of("string_of_pearls")[0] | {"lags_deg": ""}
    [warning] = warnings_of(job, [row])
    assert "satellites = 4 is ignored, as without lags_deg" in warning
    assert warnings_of(job, [row | {"satellites": ""}]) == []


def test_many_contradictions_are_one_warning_and_empty_or_rounded_cells_are_none():
    rows = [STATIC | {"satellites": cell} for cell in (12, "12.0", "", "NA", None, 10, 11)]
    [warning] = warnings_of(SCENARIO_1, rows)
    assert warning.startswith("design 6: satellites = 10")
    assert warning.endswith("(2 rows have such a cell)")
    row = front_of("regional_walker")[0] | {"semi_major_axis_km": 26563}
    assert warnings_of(PINNED / "regional_walker.toml", [row]) == []


def test_evaluate_warns_of_both_and_scores_the_design_as_given():
    settings = SMALL | {"variables.altitude_km": 700}
    with pytest.warns(UserWarning) as caught:
        [row] = recon.evaluate(SCENARIO_1, [STATIC | {"satellites": 10}], settings=settings)
    cell, bounds = (str(warning.message) for warning in caught)
    assert "satellites = 10 is ignored" in cell
    assert "bounds do not change given designs: design 1 keeps altitude_km = 500" in bounds
    assert row == recon.evaluate(SCENARIO_1, [STATIC], settings=SMALL)[0]


def test_other_commands_on_designs_warn_of_bounds_too():
    words = "elements", PINNED / "static.toml", PINNED / "static.csv"
    with pytest.warns(UserWarning, match=r"variables\.planes .* line 2 keeps planes = 9"):
        assert recon_here(*words, "--set", "variables.planes=3").stdout == recon_here(*words).stdout


@pytest.mark.parametrize(
    ("bounds", "design", "warned"),
    [
        ("altitude_km = 700", STATIC, True),
        ("altitude_km = [400, 700]", STATIC, False),
        ("altitude_km = [400, 700]", RECONFIGURABLE, True),
        ('repeat_track = "14/1"', RECONFIGURABLE, True),
        ('repeat_track = ["14/1", "15/1"]', RECONFIGURABLE, False),
        # A baseline of another architecture, scored under a reconfigurable job.
        ("decision_weight = 0.5", STATIC, False),
        # The defaults, as `recon init` writes some, say nothing of what the user wants.
        ("altitude_km = [300, 1000]", STATIC | {"altitude_km": 1200}, False),
        ("layer2_planes = [3, 4]", STATIC | SECOND_LAYER, True),
    ],
)
def test_a_jobs_bounds_get_a_warning_if_they_do_not_fit_the_designs(
    tmp_path, bounds, design, warned
):
    found = [text for text in warnings_of(job_with(tmp_path, bounds), [design]) if "bounds" in text]
    assert [text.split()[0] for text in found] == [f"variables.{bounds.split()[0]}"] * warned


def test_an_option_gets_a_warning_unless_it_may_have_made_the_front():
    wide = {"variables.altitude_km": [200, 2000]}
    assert len(warnings_of(SCENARIO_1, [STATIC], wide)) == 1
    assert len(warnings_of(PINNED / "reconfigurable.toml", front_of("reconfigurable"), wide)) == 1
    assert warnings_of(PINNED / "static.toml", front_of("static"), wide) == []


def test_an_option_that_pins_the_designs_own_value_is_silent():
    assert warnings_of(SCENARIO_1, [STATIC], {"variables.altitude_km": STATIC["altitude_km"]}) == []


def test_bounds_hold_for_every_stage_that_launches():
    job, row = PINNED / "staged_deployment.toml", front_of("staged_deployment")[0]
    no_east = {column: cell for column, cell in row.items() if not column.startswith("east_")}
    assert warnings_of(job, [no_east | {"east_satellites": 0}]) == []
    [warning] = warnings_of(job, [row | {"north_inclination_deg": 60, "north_altitude_km": ""}])
    assert "keeps north_inclination_deg = 60" in warning


def test_bounds_that_enter_the_figures_may_be_set():
    row = {"repeat_orbits": 2, "repeat_days": 1, "inclination_deg": 30, "longitude_deg": 0}
    radii = {"variables.semi_major_axis_km": [7000, 30000]}
    assert warnings_of(PINNED / "string_of_pearls.toml", [row], radii) == []
