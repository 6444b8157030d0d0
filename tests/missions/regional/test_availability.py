"""Cover with gaps, easy launches, and searches that are cut short."""

import functools
import math
import re

import numpy as np
import pytest

import recon
from recon.cluster import world
from recon.cluster.signals import StopRequest
from recon.engine.readout import progress_report
from recon.engine.runner import run_problem
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.regional.launch_dv import launch_dv_mps
from recon.orbits.bodies import EARTH
from tests.missions.availability import flown_by_skyfield, served_by_skyfield
from tests.processes import long
from tests.report.pages import contents
from tests.support import ROOT, recon_here, recon_process, set_options, table_of

JOBS = ROOT / "jobs" / "availability"
LEE, POLAND = JOBS / "lee2020.toml", JOBS / "poland.toml"
QUICK = {
    "search.evaluations_per_count": 200,
    "pearls.polish_factor": 2,
    "coverage.steps_per_orbit": 180,
}
QUICK["coverage.regions"] = [{"countries": "Poland", "spacing_deg": 2.0}]
WALKER = {"constellation.architecture": "regional_walker"}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """Return a quick run over Poland, with some settings."""
    folder = tmp_path_factory.mktemp("poland")

    @functools.cache
    def run(*pairs):
        name = "_".join(f"{key.rpartition('.')[2]}-{value}" for key, value in pairs)
        return recon.run(POLAND, folder / f"{name}.h5", settings=QUICK | dict(pairs))

    return run


def _kind(settings):
    return {key: settings[key] for key in settings.keys() & WALKER.keys()}


def by_skyfield(folder, job, row, settings):
    """Return the share of the area and the time, the worst site's share, and the gap's two ends."""
    problem = load_problem(job, settings)
    places_km = flown_by_skyfield(folder, job, row, _kind(settings), problem.track(row).duration_s)
    mesh, least_deg = problem.mesh, problem.job.coverage.min_elevation_deg
    shares, gaps_s = served_by_skyfield(places_km.values(), *mesh[:2], least_deg)
    return np.average(shares, weights=mesh.area_km2), shares.min(), gaps_s


@pytest.mark.parametrize(
    ("longitude_deg", "most"), [(178.11, 18), pytest.param([0, 30], 17, marks=long)]
)
def test_the_example_of_lee_et_al(tmp_path, longitude_deg, most):
    settings = {"variables.longitude_deg": longitude_deg}
    [row] = recon.run(LEE, tmp_path / "run.h5", settings=settings).front
    assert row["semi_major_axis_km"] - EARTH.radius_km == pytest.approx(1676.4, abs=0.1)
    assert row["satellites_lower_bound"] <= row["satellites"] <= most
    assert 0 < row["longest_gap_s"] <= 120
    share, _, gap_s = by_skyfield(tmp_path, LEE, row, {})
    assert share == pytest.approx(row["checked_fraction"], abs=0.005)
    assert gap_s[0] <= row["longest_gap_s"] <= gap_s[1]


def test_the_printed_slots_of_lee_et_al_leave_no_gap_above_a_step():
    slots = [39, 73, 79, 89, 170, 184, 234, 250, 331, 341, 347, 492, 502, 542, 638, 648, 654, 663]
    track = {
        "repeat_orbits": 12,
        "repeat_days": 1,
        "inclination_deg": 102.9,
        "longitude_deg": 178.11,
    }
    design = track | {"lags_deg": " ".join(str(6 * slot) for slot in slots)}
    [allowed], [strict] = (
        recon.evaluate(LEE, design, settings={"coverage.max_gap_s": g}) for g in (120, 0)
    )
    assert (allowed["feasible"], strict["feasible"], strict["uncovered"]) == (
        True,
        False,
        "Atlanta",
    )
    assert 60 < allowed["longest_gap_s"] == strict["longest_gap_s"] < 120


@pytest.mark.parametrize("kind", [{}, WALKER], ids=["pearls", "walker"])
@pytest.mark.parametrize(
    "asked",
    [
        {"coverage.max_gap_s": 5400},
        {"coverage.min_fraction": 0.6},
        {"coverage.max_gap_s": 1500, "coverage.min_fraction": 0.5},
    ],
    ids=["gap", "share", "both"],
)
@long
def test_a_design_gives_what_was_asked_by_skyfield_too(tmp_path, found, kind, asked):
    """Against a sphere, the ellipsoid lengthens each pass over Poland by some seconds."""
    [row] = found(*(kind | asked).items()).front
    assert row["longest_gap_s"] <= asked.get("coverage.max_gap_s", math.inf)
    assert row["checked_fraction"] >= asked.get("coverage.min_fraction", 0)
    assert row["satellites"] < 20
    share, least, gap_s = by_skyfield(tmp_path, POLAND, row, QUICK | kind | asked)
    assert (share, least) == pytest.approx(
        (row["checked_fraction"], row["coverage_fraction"]), abs=0.01
    )
    assert gap_s[0] <= row["longest_gap_s"] <= gap_s[1]
    [again] = recon.evaluate(POLAND, row, settings=QUICK | kind | asked)
    assert (again["feasible"], again["longest_gap_s"]) == (True, row["longest_gap_s"])


def test_a_place_that_is_never_seen_has_no_short_gap():
    design = {
        "repeat_orbits": 14,
        "repeat_days": 1,
        "inclination_deg": 5,
        "longitude_deg": 0,
        "lags_deg": "0",
    }
    [row] = recon.evaluate(POLAND, design, settings=QUICK | {"coverage.max_gap_s": 1e6})
    assert (row["feasible"], row["uncovered"]) == (False, "Poland")


def test_the_trade_is_a_front_and_a_chart(found):
    runs = [found(("coverage.max_gap_s", gap_s)) for gap_s in (21600, 1500, 5400, 5401)]
    rows = table_of(recon_here("trade", *(run.path for run in runs)).stdout)
    gaps_s, counts = ([float(row[name]) for row in rows] for name in ("max_gap_s", "satellites"))
    assert gaps_s == [1500, 5400, 21600]
    assert counts[0] > counts[1] > counts[2]
    [chart] = contents(*(run.path for run in runs)).overview_charts()
    assert (list(chart.layers[1].x), list(chart.layers[1].y)) == ([25, 90, 360], counts)
    assert (
        contents(runs[2].path).chapters[0].answer().headline.endswith("with no gap above 90 min.")
    )
    other = found(*WALKER.items(), ("coverage.max_gap_s", 5400))
    with pytest.raises(InputError, match=r"differ in constellation\.architecture"):
        recon_here("trade", runs[0].path, other.path)


def test_the_delta_v_of_a_launch():
    """From 200 km at 28.5°, the geostationary orbit takes the textbook's 2.45 and 1.84 km/s."""
    assert launch_dv_mps(42164.0, 0.0, 28.5) == pytest.approx(2455 + 1837, abs=3)
    low_km = EARTH.radius_km + 200
    assert [launch_dv_mps(low_km, i, 0.0) for i in (0, 90, 180)] == pytest.approx(
        [0, 465, 930], abs=0.5
    )


@pytest.mark.parametrize("architecture", ["string_of_pearls", "regional_walker"])
def test_the_easiest_launch_wins_a_tie_and_the_others_are_named(tmp_path, architecture):
    """With a gap of nearly a day, one satellite serves a place at the equator from most orbits."""
    settings = QUICK | {"constellation.architecture": architecture, "coverage.max_gap_s": 80_000}
    settings["coverage.regions"] = [{"points": [{"latitude_deg": 1.0, "longitude_deg": 36.0}]}]
    for latitude_deg in (5, 60):
        path, own = (
            tmp_path / f"{latitude_deg}.h5",
            {"constraints.launch_latitude_deg": latitude_deg},
        )
        [row] = recon.run(POLAND, path, settings=settings | own).front
        assert row["satellites"] == 1
        assert (
            latitude_deg - 0.5 < row["inclination_deg"] < latitude_deg + 20
            or latitude_deg == 5 > row["inclination_deg"]
        )
        extra_mps = [int(text) for text in re.findall(r"\(\+(\d+) m/s", row["alternatives"])]
        assert len(extra_mps) > 1
        assert extra_mps == sorted(extra_mps)
        assert row["alternatives"] in recon_here("front", path).stderr


def test_heights_may_be_altitudes_and_belts_are_noted(found):
    run = found(("coverage.max_gap_s", 5400))
    [row] = run.front
    assert 1000 < row["altitude_km"] == row["semi_major_axis_km"] - EARTH.radius_km < 1500
    assert "inner radiation belt" in recon_here("front", run.path).stderr
    low = found(("coverage.max_gap_s", 5400), ("variables.altitude_km", (400, 700)))
    assert 400 < low.front[0]["altitude_km"] < 700
    assert "belt" not in recon_here("front", low.path).stderr
    with pytest.raises(InputError, match="not both"):
        load_problem(POLAND, {"variables.semi_major_axis_km": [7000, 8000]})


@long
def test_a_time_limit_stops_with_a_verified_design_and_the_run_goes_on(tmp_path, found):
    asked, out = QUICK | {"coverage.max_gap_s": 1500}, tmp_path / "run.h5"
    short = set_options({k: v for k, v in asked.items() if k != "coverage.regions"})
    job = tmp_path / "job.toml"
    job.write_text(
        f'extends = "{POLAND}"\n[[coverage.regions]]\ncountries = "Poland"\nspacing_deg = 2.0\n'
    )
    done = recon_process(
        "run", job, "--out", out, "--ranks", 1, *short, "--set", "search.time_limit_s=0.001"
    )
    [row] = table_of(done.stdout)
    assert "reached search.time_limit_s" in done.stderr
    assert (row["feasible"], float(row["longest_gap_s"]) <= 1500) == ("true", True)
    assert float(row["satellites_lower_bound"]) <= int(row["satellites"])
    assert not recon.load(out).status["converged"]
    assert recon.run(job, out, settings=asked).front == found(("coverage.max_gap_s", 1500)).front


def test_progress_tells_the_best_so_far_and_a_time_that_is_near(tmp_path):
    told = []
    with world.join(StopRequest()) as pool:
        problem = load_problem(POLAND, QUICK | {"coverage.max_gap_s": 600})
        run_problem(
            problem, tmp_path / "run.h5", pool, lambda data: told.append(progress_report(data, 1))
        )
    total = told[-1].progress["evaluations"]
    assert told[-1].best.startswith("best so far: satellites = ")
    assert told[1].progress["time_left_s"] is None
    forecasts = [one.progress["evaluations"] + one.expected for one in told if one.expected > 0]
    assert len(forecasts) > 3
    assert forecasts == pytest.approx([total] * len(forecasts), rel=0.3)


@long
def test_poland_needs_no_more_than_in_the_first_release(tmp_path):
    [row] = recon.run(POLAND, tmp_path / "run.h5").front
    assert (row["satellites"] <= 33, row["longest_gap_s"]) == (True, 0)
    share, _, gap_s = by_skyfield(tmp_path, POLAND, row, {})
    assert (share, gap_s[0]) == (pytest.approx(1, abs=0.005), 0)


def test_no_bound_is_claimed_for_gaps_in_double_cover(tmp_path):
    settings = {
        "coverage.regions": [{"points": [{"latitude_deg": 50, "longitude_deg": 20}], "fold": 2}],
        "coverage.max_gap_s": 20_000,
        "variables.altitude_km": [6000, 12_000],
    }
    track = {"repeat_orbits": 6, "repeat_days": 1, "inclination_deg": 60, "longitude_deg": 0}
    [placed] = recon.evaluate(POLAND, track, settings=settings)
    [pairs] = recon.evaluate(POLAND, track | {"lags_deg": "0 1 1080 1081"}, settings=settings)
    assert pairs["feasible"]
    assert placed["satellites_lower_bound"] <= pairs["satellites"] == 4
    with pytest.warns(UserWarning, match="far fewer may do"):
        recon.run(POLAND, tmp_path / "run.h5", settings=settings | {"search.max_evaluations": 9})


def test_an_edited_row_keeps_no_result_of_its_old_orbit(found):
    [row] = found(("coverage.max_gap_s", 5400)).front
    edited = row | {"repeat_orbits": 29 - row["repeat_orbits"], "lags_deg": "0"}
    with pytest.warns(UserWarning, match="is ignored") as told:
        [new] = recon.evaluate(POLAND, edited, settings=QUICK)
    assert any("altitude_km" in str(one.message) for one in told)
    assert new["altitude_km"] == pytest.approx(new["semi_major_axis_km"] - EARTH.radius_km)
    assert row.keys() - new.keys() == {"checked_fraction", "launch_dv_mps", "alternatives"}
