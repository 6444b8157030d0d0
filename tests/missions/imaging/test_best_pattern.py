"""The pattern `best`, its search, and warm starts."""

import csv
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recon
from recon.analysis.designs import read_designs
from recon.files.tables import Row
from recon.missions.catalogue import load_problem
from recon.missions.imaging.analyses.value import cost_at
from recon.missions.ready_jobs import example_job
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC
from tests.processes import long, outcome
from tests.support import DATA, SCENARIO_1, SMALL, recon_here, table_of

BEST = {"constellation.architecture": "static", "constellation.pattern": "best"}
PROBLEM = load_problem(SCENARIO_1, BEST)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def run(path, settings):
    return recon.run(SCENARIO_1, path, settings=SMALL | BEST | settings)


def save(path, *rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    return str(path)


@given(st.integers(1, 12), st.integers(1, 3), st.sampled_from([0.3, 1.0]), st.integers(0, 3600))
def test_a_design_is_written_in_a_pattern_that_has_the_same_orbits(planes, per_plane, extent, step):
    design = {"altitude_km": 500.0, "inclination_deg": 60.0, "planes": planes}
    design |= {"satellites_per_plane": per_plane, "raan_extent": extent}
    design = PROBLEM.repair(design | {"anomaly_step_deg": step / 10, "aperture_m": 0.3})
    row = PROBLEM.to_row(design) | {"satellites": planes * per_plane}
    walker = "symmetric" if extent == 1 else "asymmetric_walker"
    assert row["pattern"] == (walker if per_plane > 1 else "restricted_asymmetric")
    [(_, plain, own)] = read_designs(load_problem(SCENARIO_1), [row])
    for again in (plain.shells(own), PROBLEM.shells(PROBLEM.from_row(Row("", row)))):
        np.testing.assert_equal(again, PROBLEM.shells(design))


def test_a_table_without_a_pattern_is_read_by_its_columns():
    stepped = {"altitude_km": 500, "inclination_deg": 58, "aperture_m": 0.3, "raan_extent": 0.5}
    layered = {
        k: v for k, v in SECOND_LAYER.items() if k not in ("pattern", "layer2_altitude_offset_km")
    }
    rows = {
        "symmetric": STATIC,
        "asymmetric_walker": STATIC | {"raan_extent": 0.5},
        "restricted_asymmetric": stepped | {"satellites": 7, "anomaly_step_deg": 40},
        "layered": STATIC | layered,
    }
    settings = SMALL | {"constellation.architecture": "static"}
    named = [row | {"pattern": name} for name, row in rows.items()]
    found = recon.evaluate(SCENARIO_1, rows.values(), settings=settings | BEST)
    np.testing.assert_equal(found, recon.evaluate(SCENARIO_1, named, settings=settings))


@pytest.mark.parametrize("architecture", ["static", "reconfigurable"])
def test_a_front_of_mixed_patterns_reads_back_with_its_own_figures(tmp_path, architecture):
    found = run(tmp_path / "run.h5", {"constellation.architecture": architecture})
    (table := tmp_path / "front.csv").write_text(recon_here("front", found.path).stdout)
    assert len({row["pattern"] for row in found.front}) > 1
    assert len({tuple(row.values())[:-4] for row in found.evaluations}) == 300
    assert table_of(recon_here("evaluate", found.path, table).stdout) == table_of(table.read_text())


@pytest.mark.parametrize("pattern", ["layered", "asymmetric", "restricted_asymmetric", "symmetric"])
@pytest.mark.parametrize("architecture", ["reconfigurable", "sun_synchronous", "rapid_launch"])
def test_the_search_by_niches_takes_any_variables(tmp_path, architecture, pattern):
    kind = {"constellation.architecture": architecture, "constellation.pattern": pattern}
    few = {"constraints.max_satellites": 8, "constraints.max_revisit_hours": 96}
    found = run(tmp_path / "run.h5", kind | few | {"search.method": "niches"})
    assert found.front
    assert found.status["evaluations"] == 300


def test_a_small_space_is_used_up_and_the_search_ends(tmp_path):
    pinned = {"altitude_km": 600, "inclination_deg": 60, "aperture_m": 0.3, "raan_extent": 1}
    pinned |= {"anomaly_step_deg": 0, "planes": [1, 9], "satellites_per_plane": [1, 4]}
    found = run(tmp_path / "run.h5", {"variables": pinned})
    assert found.status["converged"]
    assert len({(row["planes"], row["satellites_per_plane"]) for row in found.evaluations}) > 30


def test_old_jobs_keep_the_method_of_the_thesis_and_init_takes_the_best(tmp_path, small_run):
    named = recon.run(
        SCENARIO_1, tmp_path / "a.h5", settings=SMALL | {"search.method": "epsilon_nsga2"}
    )
    assert outcome(named.path) == outcome(small_run)
    (job := tmp_path / "job.toml").write_text(example_job("static"))
    problem = load_problem(job)
    assert problem.job.constellation.pattern == "best"
    with pytest.warns(UserWarning, match="illustrative"):
        problem.check_search()


@long
def test_the_best_pattern_costs_far_less_than_the_symmetric_one(tmp_path):
    settings = {"search.max_evaluations": 4000, "monte_carlo.trial_decks": 3} | BEST
    front = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=settings).front
    table = SCENARIO_1.parents[2] / "docs" / "fronts" / "scenario-1_long_static_symmetric.csv"
    ours, theirs = (
        cost_at(
            np.linspace(0.2, 0.8, 13),
            *np.array([(r["performance"], r["cost_musd"]) for r in rows]).T,
        )
        for rows in (front, recon.evaluate(SCENARIO_1, table))
    )
    assert np.mean(theirs / ours) > 1.25


def test_a_warm_start_scores_the_old_designs_anew_and_then_needs_no_file(tmp_path):
    first = run(tmp_path / "first.h5", {})
    changed = {"events.resolution_m": 0.8, "search.start_from": str(first.path)}
    whole = run(tmp_path / "whole.h5", changed)
    with pytest.warns(UserWarning, match="max_evaluations is only 7"):
        run(tmp_path / "run.h5", changed | {"search.max_evaluations": 7})
    names, old = [variable.name for variable in PROBLEM.variables], first.evaluations
    before = {tuple(row[name] for name in names): row for row in old}
    seeds = whole.evaluations[: first.status["archive"]]
    twins = [before[tuple(row[name] for name in names)] for row in seeds]
    assert [row["cost_musd"] for row in seeds] == [row["cost_musd"] for row in twins]
    assert sum(row["performance"] for row in seeds) < sum(row["performance"] for row in twins)
    tried_m = np.array([row["aperture_m"] for row in whole.evaluations if row["generation"] == 0])
    for row in first.front:
        assert np.abs(tried_m - min(row["aperture_m"] / 0.8, 1.2)).min() < 0.001
    first.path.unlink()
    run(tmp_path / "run.h5", changed)
    assert outcome(tmp_path / "run.h5") == outcome(whole.path)


@pytest.mark.parametrize(
    "pattern", ["best", "symmetric", "asymmetric_walker", "restricted_asymmetric"]
)
def test_a_start_from_a_table_or_an_old_run_of_another_pattern(tmp_path, pattern):
    save(tmp_path / "mine.csv", STATIC | {"pattern": "symmetric"})
    old = DATA / "release-1" / "static.h5"
    (job := tmp_path / "job.toml").write_text(f"search.start_from = ['mine.csv', '{old}']")
    settings = (
        SMALL | BEST | {"constellation.pattern": pattern, "constraints.max_revisit_hours": 99}
    )
    with warnings.catch_warnings(action="ignore"):
        tried = recon.run(job, tmp_path / "run.h5", settings=settings).evaluations
    [plain] = recon.evaluate(
        job, STATIC, settings=settings | {"constellation.pattern": "symmetric"}
    )
    assert tried[0]["cost_musd"] == pytest.approx(plain["cost_musd"])
    assert {row["aperture_m"] for row in recon.load(old).front} <= {r["aperture_m"] for r in tried}


def test_starting_designs_beyond_the_bounds_are_moved_or_left_out_with_a_word(tmp_path):
    rows = RECONFIGURABLE | {"aperture_m": 2}, RECONFIGURABLE | {"repeat_orbits": 12}
    settings = {"constellation.architecture": "reconfigurable", "search.max_evaluations": 5}
    with pytest.warns(UserWarning, match="starting design") as caught:
        found = run(
            tmp_path / "run.h5", settings | {"search.start_from": save(tmp_path / "a.csv", *rows)}
        )
    assert ["left out for" in str(w.message) for w in caught] == [True, False]
    assert (found.evaluations[0]["aperture_m"], found.evaluations[0]["planes"]) == (1.2, 12)


def test_a_start_that_cannot_be_used_is_refused_before_a_file_is_made(tmp_path, small_run):
    (tmp_path / "cut.h5").write_bytes(small_run.read_bytes()[:5000])
    for source, settings, cause in [
        (tmp_path / "none.h5", {}, "none.h5: No such file"),
        (tmp_path / "cut.h5", {}, "damaged"),
        (small_run, {}, "a static search cannot start from reconfigurable designs"),
        (DATA / "release-1" / "own.h5", {}, "cannot start from a program's own designs"),
        (save(tmp_path / "a.csv", STATIC | {"planes": "many"}), {}, "line 2: planes"),
        (DATA / "release-1" / "static.h5", {"constellation.pattern": "layered"}, "have no layer2_"),
    ]:
        with pytest.raises(recon.InputError, match=f"search.start_from: .*{cause}"):
            run(tmp_path / "run.h5", settings | {"search.start_from": str(source)})
        assert not (tmp_path / "run.h5").exists()
