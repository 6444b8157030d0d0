import subprocess
import sys

import numpy as np
import pytest

import recon
from recon.missions.catalogue import load_problem
from recon.missions.imaging.design.patterns import PATTERNS
from recon.search.variables import Space
from tests.designs import RECONFIGURABLE, STATIC
from tests.support import SCENARIO_1, SMALL, mpiexec, recon_here, set_options, table_of

KINDS = [
    *(
        (architecture, pattern)
        for architecture in ("static", "reconfigurable")
        for pattern in PATTERNS
    ),
    ("sun_synchronous", "symmetric"),
    ("rapid_launch", "symmetric"),
]
# A wide view lets a short search find feasible designs in every pattern.
EASY = SMALL | {"observation.min_elevation_deg": 40.0, "variables.satellites": [2, 8]}


def settings_of(architecture, pattern):
    return EASY | {"constellation.architecture": architecture, "constellation.pattern": pattern}


@pytest.fixture(scope="module")
def mpi_runs(tmp_path_factory):
    """A short run of each kind on two ranks. One start serves them all, to save time."""
    folder = tmp_path_factory.mktemp("kinds")
    jobs = {str(folder / f"{a}-{p}.h5"): settings_of(a, p) for a, p in KINDS}
    program = (
        f"import recon\nfor out, settings in {jobs!r}.items():\n"
        f"    recon.run({str(SCENARIO_1)!r}, out, settings=settings)"
    )
    subprocess.run([*mpiexec(2), sys.executable, "-c", program], check=True, timeout=900)
    return folder


@pytest.mark.parametrize(("architecture", "pattern"), KINDS)
def test_a_front_from_mpi_reads_back_with_its_own_figures(mpi_runs, architecture, pattern):
    printed = recon_here("front", mpi_runs / f"{architecture}-{pattern}.h5").stdout
    front = table_of(printed)
    assert {(row["architecture"], row["feasible"]) for row in front} == {(architecture, "true")}
    for objective in ("performance", "cost_musd"):
        assert (np.diff([float(row[objective]) for row in front]) > 0).all()
    (mpi_runs / "front.csv").write_text(printed)
    # The job's own architecture and pattern are not the row's.
    again = recon_here("evaluate", SCENARIO_1, mpi_runs / "front.csv", *set_options(EASY))
    assert again.stdout == printed


@pytest.mark.parametrize(("architecture", "pattern"), KINDS)
def test_random_designs_are_repaired_within_bounds_and_fly(architecture, pattern):
    settings = {"constellation.architecture": architecture, "constellation.pattern": pattern}
    problem = load_problem(SCENARIO_1, settings | {"variables.planes": [2, 12]})
    space, rng = Space(problem.variables), np.random.default_rng(0)
    deck = problem.draw_deck(rng)[:3]
    for design in space.designs(space.from_cube(rng.uniform(-0.2, 1.2, (25, space.free.sum())))):
        design = problem.repair(design)
        [row] = space.rows([design])
        assert ((space.low <= row) & (row <= space.high)).all()
        assert design.get("phasing", 0) < design.get("planes", 1)
        count = problem.space.layout.count(design)
        assert count == sum(len(s.raan_rad) for s in problem.shells(design))
        assert 0 <= problem.simulate(problem.prepare(design), deck)["performance"] <= 1


def evaluate(row, **settings):
    [scored] = recon.evaluate(SCENARIO_1, [row], settings=SMALL | settings)
    return scored


@pytest.mark.parametrize(
    ("row", "violations"),
    [
        (STATIC, ""),
        (STATIC | {"satellites_per_plane": 4}, "max_satellites"),
        (STATIC | {"altitude_km": 290, "satellites_per_plane": 3}, "min_altitude_km"),
        (STATIC | {"inclination_deg": 50}, "max_revisit_hours"),
        (STATIC | {"aperture_m": 1.7}, "launch_vehicles"),
        (RECONFIGURABLE | {"reconfiguration_dv_mps": 900}, "max_propulsion_fraction"),
        (
            RECONFIGURABLE
            | {
                "repeat_orbits": 16,
                "altitude_offset_km": 140,
                "satellites_per_plane": 3,
                "reconfiguration_dv_mps": 0,
            },
            "min_altitude_km",
        ),
    ],
)
def test_infeasible_designs_are_scored_and_say_what_they_violate(row, violations):
    scored = evaluate(row | {"inclination_deg": row["inclination_deg"] + 2})
    assert (scored["violations"], scored["feasible"]) == (violations, not violations)
    assert scored["performance"] > 0


def test_the_breakdown_adds_up():
    row = evaluate(RECONFIGURABLE)
    parts = ("injection", "drag", "station_keeping", "disposal", "deployment", "reconfiguration")
    assert sum(row[f"{part}_dv_mps"] for part in parts) == pytest.approx(row["total_dv_mps"])
    costs = [row[f"{part}_cost_musd"] for part in ("development", "production", "launch")]
    assert sum(costs) == pytest.approx(row["cost_musd"])
    rocket_equation = 240 * 9.80665 * np.log(row["wet_mass_kg"] / row["dry_mass_kg"])
    # The thesis's sizing counts the tanks as a share of the propellant, not of the system.
    assert rocket_equation == pytest.approx(row["total_dv_mps"], rel=0.03)


def test_the_jobs_vehicles_replace_the_defaults():
    vehicle = {
        "name": "Own",
        "payload_kg": 9e3,
        "volume_m3": 99,
        "cost_musd": 7,
        "falloff_mps": 2e3,
    }
    row = evaluate(STATIC, **{"launch.vehicles": [vehicle], "launch.deployment_days": 0})
    assert (row["launch_vehicles"], row["launch_cost_musd"]) == ("12 Own", 84)


@pytest.mark.filterwarnings("ignore:.*is ignored")
def test_patterns_that_describe_the_same_satellites_score_the_same():
    free = {f"raan_step_{k + 1}": 1 / (13 - k) for k in range(1, 12)}
    free |= {f"anomaly_{k + 1}_deg": 210 * k % 360 for k in range(12)}
    twins = [
        {"pattern": "asymmetric_walker", "raan_extent": 1},
        {
            "pattern": "restricted_asymmetric",
            "satellites": 12,
            "raan_extent": 1,
            "anomaly_step_deg": 210,
        },
        {"pattern": "asymmetric", "satellites": 12, **free},
        {"pattern": "layered", "layer2_satellites_per_plane": 0},
    ]
    expected = evaluate(STATIC)
    for twin in twins:
        scored = evaluate(STATIC | twin)
        for name in ("performance", "cost_musd"):
            assert scored[name] == pytest.approx(expected[name], rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"altitude_km": 500000},
            "altitude_km = 500000 is above the limit of 5000; is it in metres",
        ),
        ({"planes": 2.5}, "planes = 2.5 is not a whole number"),
        ({"phasing": 12}, "phasing = 12 must be below planes = 12"),
        ({"aperture_m": ""}, "aperture_m is empty"),
        ({"satellites_per_plane": 100}, "1200 satellites are above the limit"),
        ({"pattern": "walker"}, "constellation.pattern = 'walker'"),
        ({"architecture": "reconfigurable"}, "repeat_orbits is missing"),
    ],
)
def test_a_bad_design_is_refused_by_its_place(change, message):
    with pytest.raises(recon.InputError, match=f"design 2: .*{message}"):
        recon.evaluate(SCENARIO_1, [STATIC, STATIC | change])


def test_a_pinned_variable_stays_put(tmp_path):
    pins = {
        "variables.repeat_track": "15/1",
        "variables.inclination_deg": 61.234567,
        "variables.phasing": 3,
    }
    run = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=SMALL | pins)
    assert {
        (row["repeat_orbits"], row["inclination_deg"], row["phasing"]) for row in run.front
    } == {(15, 61.234567, 3)}
    assert min(row["planes"] for row in run.front) > 3


def test_bounds_without_effect_earn_a_warning_and_impossible_ones_an_error(tmp_path):
    with pytest.warns(UserWarning, match=r"variables\.altitude_km has no effect"):
        recon.run(
            SCENARIO_1,
            tmp_path / "a.h5",
            settings=SMALL | {"variables.altitude_km": np.array([400, 500])},
        )
    too_many = {"variables.planes": np.int64(8), "variables.satellites_per_plane": 6}
    with pytest.raises(recon.InputError, match="at least 48 satellites"):
        recon.run(SCENARIO_1, tmp_path / "b.h5", settings=too_many)
    assert not (tmp_path / "b.h5").exists()


def test_a_misspelt_pattern_heading_and_the_cells_it_strands_earn_warnings():
    with pytest.warns(UserWarning) as caught:
        row = evaluate(STATIC | {"patern": "asymmetric_walker", "raan_extent": 0.4})
    ignored, misspelt = (str(warning.message) for warning in caught)
    assert "raan_extent is ignored" in ignored
    assert "Should patern be pattern?" in misspelt
    assert row["pattern"] == "symmetric"


def test_stale_classic_figures_are_dropped():
    [first] = recon.evaluate(SCENARIO_1, STATIC, settings=SMALL, by_day=True)
    assert set(evaluate(first)) == set(evaluate(STATIC)) < set(first)
