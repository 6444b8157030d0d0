import gc
import json
import subprocess
import sys
import threading

import h5py
import numpy as np
import pytest

import recon
from recon.engine.run_file import load_run
from recon.missions.catalogue import load_problem
from tests.processes import long
from tests.support import ROOT, recon_here, recon_process, set_options, table_of

JOB = ROOT / "jobs" / "choo2023" / "kenya.toml"
QUICK = {
    "coverage.steps_per_orbit": 90,
    "variables.repeat_orbits": [2, 3],
    "variables.repeat_days": 1,
    "search.evaluations_per_count": 150,
    "search.population": 8,
    "search.stall_generations": 3,
    "search.annealing_evaluations": 60,
    "response_surface.max_rounds": 4,
    "response_surface.points": 17,
}
SINGLE = {"constellation.architecture": "single_orbit"}
WALKER = {"constellation.architecture": "regional_walker"}
SEARCHES = {
    **{
        m: SINGLE | {"search.method": m}
        for m in ("response_surface", "genetic", "annealing", "swarm")
    },
    "string_of_pearls": {},
    "regional_walker": WALKER,
}
TRACK = {"repeat_orbits": 2, "repeat_days": 1, "inclination_deg": 33.1, "longitude_deg": 50.8}


def run(folder, settings, name="run.h5"):
    return recon.run(JOB, folder / name, settings=QUICK | settings)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_resumed_search_is_the_unbroken_one_and_its_front_reads_back(tmp_path, search):
    whole = run(tmp_path, SEARCHES[search], "whole.h5")
    for cap in (5, whole.status["evaluations"] // 2, 1_000_000):
        parts = run(tmp_path, SEARCHES[search] | {"search.max_evaluations": cap})
    assert parts.evaluations == whole.evaluations
    assert parts.front == whole.front

    printed = recon_here("front", whole.path).stdout
    (tmp_path / "front.csv").write_text(printed)
    again = recon_here("evaluate", JOB, tmp_path / "front.csv", *set_options(QUICK)).stdout
    assert table_of(again) == table_of(printed)
    assert [row["feasible"] for row in table_of(again)] == ["true"]


@long
def test_ranks_do_not_change_a_search(tmp_path):
    settings = QUICK | SINGLE | {"search.method": "annealing"}
    alone = run(tmp_path, settings)
    recon_process("run", JOB, "--out", tmp_path / "mpi.h5", *set_options(settings), ranks=2)
    assert recon.load(tmp_path / "mpi.h5").evaluations == alone.evaluations


def test_a_record_that_the_search_would_not_repeat_is_refused(tmp_path):
    path = run(tmp_path, SINGLE | {"search.max_evaluations": 60}).path
    with h5py.File(path, "r+") as file:
        file["search/waiting"][0, 2] += 1
    with pytest.raises(recon.InputError, match="cannot be resumed here"):
        run(tmp_path, SINGLE)
    assert len(load_run(path).search.evaluations) == 60


def test_annealing_that_is_cut_short_leaves_no_threads(tmp_path):
    before = set(threading.enumerate())
    run(tmp_path, SEARCHES["annealing"] | {"search.max_evaluations": 9})
    gc.collect()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("method", ["response_surface", "genetic", "annealing", "swarm"])
def test_each_method_comes_near_the_best_of_a_grid(tmp_path, method):
    settings = SEARCHES[method] | {"coverage.steps_per_orbit": 90, "variables.repeat_orbits": 2}
    settings |= {"coverage.regions": [{"countries": "Uruguay"}]}
    grid = [
        TRACK | {"inclination_deg": inclination, "longitude_deg": longitude}
        for inclination in range(0, 181, 12)
        for longitude in range(0, 180, 12)
    ]
    best = max(row["coverage_fraction"] for row in recon.evaluate(JOB, grid, settings=settings))
    [found] = recon.run(JOB, tmp_path / "run.h5", settings=settings).front
    assert found["coverage_fraction"] >= best


@pytest.mark.parametrize("architecture", [{}, WALKER], ids=["pearls", "walker"])
def test_an_equatorial_ring_has_the_size_that_geometry_gives(tmp_path, architecture):
    # From 26562 km each satellite sees 43.66° either way, so a ring of five covers a point once.
    ring = {"variables.inclination_deg": 0.0, "variables.repeat_orbits": 2}
    ring |= {"station.latitude_deg": 0.0, "coverage.steps_per_orbit": 180}
    for fold, satellites in [(1, 5), (2, 9)]:
        point = {"points": [{"latitude_deg": 0, "longitude_deg": 30}], "fold": fold}
        settings = ring | architecture | {"coverage.regions": [point]}
        [best] = run(tmp_path, settings, f"{fold}.h5").front
        assert (best["satellites"], best["longest_gap_s"]) == (satellites, 0)


@pytest.mark.parametrize("architecture", [{}, WALKER], ids=["pearls", "walker"])
def test_one_geosynchronous_satellite_is_found_where_it_is_enough(tmp_path, architecture):
    high = {"variables.semi_major_axis_km": [20_000, 50_000], "variables.repeat_orbits": [1, 2]}
    [best] = run(
        tmp_path, architecture | high | {"coverage.regions": [{"countries": "Cuba"}]}
    ).front
    assert (best["satellites"], best["repeat_orbits"], best["repeat_days"]) == (1, 1, 1)


def test_the_thesis_method_alone_reaches_its_count(tmp_path):
    thesis = {"pearls.search_tracks": False, "pearls.moves_per_satellite": 0}
    found = recon.run(JOB, tmp_path / "run.h5", settings=thesis | {"variables.repeat_orbits": 2})
    [best] = found.front
    # For one satellite (eq. 27) the track is at least as good as that of Table 22.
    ours, theirs = (load_problem(JOB).screen(track | {"room": 1}) for track in (best, TRACK))
    assert ours.violations["coverage"] <= theirs.violations["coverage"]
    # Algorithm 4 needs more satellites than the programme.
    assert found.evaluations[-1]["satellites"] > best["satellites"] == 6
    assert (best["satellites_lower_bound"], best["optimality_gap"]) == (6, 0)


def test_a_gap_is_reported_with_its_region():
    regions = [{"countries": "Kenya"}, {"name": "twice", "countries": "Kenya", "fold": 2}]
    six, five = "0 120 240 360 480 600", "0 120 240 360 480"
    rows = [TRACK | {"lags_deg": lags} for lags in (six, five)]
    whole, broken = recon.evaluate(JOB, rows)
    assert (whole["feasible"], broken["violations"]) == (True, "coverage")
    assert broken["uncovered"] == "Kenya; the station"
    assert 0 < broken["longest_gap_s"] < 86_164 / 6
    settings = {"coverage.regions": regions, "solver.max_nodes": 0}
    assert recon.evaluate(JOB, rows[:1], settings=settings)[0]["uncovered"] == "twice"


def test_a_long_cycle_keeps_the_bound_of_equation_52():
    track = {"repeat_orbits": 4, "repeat_days": 3, "inclination_deg": 86.1, "longitude_deg": 73.4}
    [row] = recon.evaluate(
        JOB.with_name("norway.toml"), [track], settings={"pearls.max_programme_slots": 100}
    )
    assert (row["feasible"], row["solver_stop"]) == (True, "too_large")
    assert row["optimality_gap"] == 1 - row["satellites_lower_bound"] / row["satellites"] > 0


def test_the_limit_on_the_radius_is_kept_unless_it_is_two_body():
    job = JOB.with_name("new-zealand-orbit.toml")
    design = {"repeat_orbits": 40, "repeat_days": 3, "inclination_deg": 132, "longitude_deg": 0}
    assert recon.evaluate(job, [design])[0]["feasible"]
    [row] = recon.evaluate(job, [design], settings={"constraints.radius_limits": "flown"})
    assert (row["violations"], np.floor(row["semi_major_axis_km"])) == ("semi_major_axis_km", 7554)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"coverage.regions": [{"countries": "Norway"}]}, "no allowed orbit can see Norway at 80"),
        (SINGLE | {"coverage.regions": [{"countries": "Iceland"}]}, "can see Iceland at 63"),
        ({"station.latitude_deg": -70.0}, "can see the station at 70.0"),
        ({"variables.semi_major_axis_km": [30_000, 31_000]}, "no repeat track has"),
        ({"variables.semi_major_axis_km": 26_562}, "needs a range"),
        (
            {
                "coverage.regions": [{"countries": "Kenya", "fold": 3}],
                "constraints.max_satellites": 2,
            },
            "fold of Kenya",
        ),
    ],
)
def test_a_hopeless_job_is_refused_before_it_starts(tmp_path, settings, cause):
    with pytest.raises(recon.InputError, match=cause):
        run(tmp_path, settings | {"variables.inclination_deg": [0, 10]})
    assert not (tmp_path / "run.h5").exists()


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"repeat_orbits": 4, "repeat_days": 2}, "4:2 is 2:1"),
        ({"repeat_orbits": 400}, "below the ground"),
        ({"repeat_days": ""}, "repeat_days is empty"),
        ({"repeat_orbits": "", "repeat_days": "", "semi_major_axis_km": 9000}, "needs repeat_"),
        ({"inclination_deg": 200}, "above the limit of 180"),
        ({"lags_deg": "0 720"}, "the same place"),
        ({"lags_deg": "0,120"}, "takes spaces"),
        ({"lags_deg": "0 x"}, "'x' is not a number"),
        (
            {
                "architecture": "regional_walker",
                "planes": 2,
                "satellites_per_plane": 3,
                "phasing": 2,
            },
            "phasing",
        ),
    ],
)
def test_bad_designs_are_refused(cells, cause):
    with pytest.raises(recon.InputError, match=f"design 1: .*{cause}"):
        recon.evaluate(JOB, [TRACK | cells])


def test_a_changed_region_file_is_not_resumed(tmp_path):
    (places := tmp_path / "places.csv").write_text("lat,lon\n1,37\n")
    settings = SINGLE | {"coverage.regions": [{"file": str(places)}]}
    run(tmp_path, settings | {"search.max_evaluations": 10})
    places.write_text("lat,lon\n2,37\n")
    with pytest.raises(recon.InputError, match=r"places\.csv has changed"):
        run(tmp_path, settings)


def test_a_run_follows_its_region_file_to_another_folder(tmp_path):
    def resume(path, cap):
        region = {"coverage.regions": [{"file": str(path)}], "search.max_evaluations": cap}
        return run(tmp_path, SINGLE | region)

    (places := tmp_path / "places.csv").write_text("lat,lon\n1,37\n")
    first = resume(places, 10).status["evaluations"]
    moved = places.rename(tmp_path / "moved.csv")
    assert resume(moved, 100).status["evaluations"] > first


# HiGHS refuses to change the threads of a scheduler that has started, and has one for each thread.
OWN_USE_OF_HIGHS = """
import json, sys
import highspy
import recon

def solve():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    x = highs.addIntegral(0, 10)
    highs.addConstr(2 * x <= 7)
    highs.maximize(x)
    return highs.getObjectiveValue()

solves, run = [], highspy.Highs.run
highspy.Highs.run = lambda highs: solves.append(highs) or run(highs)
before = solve()
front = recon.run(sys.argv[1], sys.argv[2], settings=json.loads(sys.argv[3])).front
print(json.dumps([before, front, len(solves), solve()]))
"""


@long
def test_a_program_may_use_highs_with_other_threads_before_and_after(tmp_path):
    # Without these searches, the programme is left something to prove.
    settings = {"pearls.search_tracks": False, "pearls.moves_per_satellite": 0}
    arguments = JOB, tmp_path / "shared.h5", json.dumps(QUICK | settings)
    command = [sys.executable, "-c", OWN_USE_OF_HIGHS, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    before, front, solves, after = json.loads(done.stdout)
    assert before == after == 3
    assert solves > 0
    assert front == run(tmp_path, settings).front
