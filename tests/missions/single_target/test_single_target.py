import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recon
from recon.engine.optimizer import Optimizer
from recon.engine.scoring import Scorer
from recon.errors import InputError
from recon.files.studies import read_study
from recon.files.tables import read_table
from recon.geography.sites import sites_of
from recon.missions.catalogue import load_problem, problem_of
from recon.orbits.patterns import walker
from recon.orbits.shells import Shell
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites
from tests.support import DATA, ROOT

JOB = ROOT / "jobs" / "gagliano2018" / "target.toml"
COLUMNS = ("altitude_km", "inclination_deg", "satellites", "planes", "phasing")
PUBLISHED = read_table(DATA / "gagliano2018-designs.csv", COLUMNS)
CASES = read_study(JOB.with_name("study.toml"))
MARS = {
    "target.body": "custom",
    "target.mu_km3_s2": 42828.4,
    "target.radius_km": 3396.2,
    "target.rotation_hours": 24.622962,
    "target.j2": 1.96045e-3,
}


def design_of(*values):
    return dict(zip(COLUMNS, values, strict=True))


def figures_of(design, **settings):
    [row] = recon.evaluate(JOB, [design], settings=settings)
    return row


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_gagliano_tables_reproduce_and_the_search_does_as_well(case):
    problem = problem_of(case.draft)
    rows = [row for row in PUBLISHED if row.text("table") == f"3.{case.number}"]
    target = problem.job.target
    sites = [(row.text("body"), row.number("latitude_deg")) for row in rows]
    assert sites == [(target.body, target.latitude_deg)] * 10
    ours = [problem.screen(problem.from_row(row)).figures["fitness"] for row in rows]
    assert ours == pytest.approx([row.number("published_fitness") for row in rows], abs=0.012)

    optimizer, scorer = Optimizer(problem), Scorer(problem, [])
    while optimizer.search.state.evaluations["objectives"].min(initial=1) > min(ours):
        assert not optimizer.search.done
        optimizer.step(scorer)


@pytest.mark.parametrize(
    ("body", "latitude_deg", "design", "days"),
    [
        ("earth", 45.0, design_of(800.0, 60.0, 12, 3, 1), 60),
        ("earth", -30.0, design_of(500.0, 98.0, 6, 1, 0), 60),
        ("earth", 20.0, design_of(60_000.0, 30.0, 1, 1, 0), 400),
        # These satellites nearly share a ground track, so the starting longitude matters.
        ("jupiter", 75.0, design_of(1000.0, 82.0, 40, 40, 37), 40),
        ("uranus", 10.0, design_of(5000.0, 40.0, 8, 2, 1), 60),
        # Its gaps last for days, and so for many orbits.
        ("moon", 30.0, design_of(300.0, 70.0, 4, 1, 0), 270),
    ],
)
def test_coverage_and_gap_match_a_long_stepped_flight(body, latitude_deg, design, days):
    site = {"target.body": body, "target.latitude_deg": latitude_deg, "coverage.j2_drift": True}
    problem = load_problem(JOB, site | {"coverage.start_longitudes": 181})
    figures = problem.describe(design).figures
    altitude_km, inclination_deg, satellites, planes, phasing = design.values()
    shell = Shell(
        problem.body.radius_km + altitude_km,
        math.radians(inclination_deg),
        *walker(planes, satellites // planes, phasing, 1.0),
    )
    packed = pack_satellites([shell], math.radians(5), problem.body)
    sites = sites_of(np.full(7, latitude_deg), np.arange(7) * 360 / 7)
    flown = measure_coverage(packed, sites, days * 86400.0, 400_000)
    assert figures["coverage_fraction"] == pytest.approx(flown.fraction.mean(), abs=0.005)
    assert figures["longest_gap_minutes"] == pytest.approx(flown.longest_gap_s.max() / 60, rel=0.02)


def test_an_equatorial_ring_matches_its_closed_form():
    radius_km, mask_rad = 3396.2 + 400, math.radians(5)
    footprint_rad = math.acos(3396.2 / radius_km * math.cos(mask_rad)) - mask_rad
    design = design_of(400.0, 0.0, 3, 1, 0)
    for hours in (24.6, -24.6, 5.0, -5.0):
        row = figures_of(
            design, **MARS | {"target.rotation_hours": hours, "target.latitude_deg": 0}
        )
        gain_rad_s = math.sqrt(42828.4 / radius_km**3) - 2 * math.pi / (hours * 3600)
        gap_minutes = (2 * math.pi / 3 - 2 * footprint_rad) / gain_rad_s / 60
        assert row["longest_gap_minutes"] == pytest.approx(gap_minutes, abs=1e-3)
        assert row["coverage_fraction"] == pytest.approx(3 * footprint_rad / math.pi, abs=1e-3)


def test_a_backward_body_is_the_mirror_image_of_a_forward_one():
    job = MARS | {"coverage.j2_drift": True}
    forward = figures_of(design_of(700.0, 50.0, 10, 5, 1), **job)
    job["target.rotation_hours"] *= -1
    mirrored = figures_of(design_of(700.0, 130.0, 10, 5, 4), **job)
    unmirrored = figures_of(design_of(700.0, 50.0, 10, 5, 1), **job)
    for name in ("coverage_fraction", "revisits", "longest_gap_minutes"):
        assert mirrored[name] == pytest.approx(forward[name], rel=1e-4)
    gap_minutes = forward["longest_gap_minutes"]
    assert unmirrored["longest_gap_minutes"] != pytest.approx(gap_minutes, rel=0.02)


def test_only_the_bodys_own_constants_matter():
    design, drift = design_of(700.0, 50.0, 10, 5, 1), {"coverage.j2_drift": True}
    named = figures_of(design, **drift, **{"target.body": "Mars"})
    # Twice the size and eight times the mass leave every angle and time as it is.
    twice = MARS | {"target.radius_km": 2 * 3396.2, "target.mu_km3_s2": 8 * 42828.4}
    scaled = figures_of(design | {"altitude_km": 1400.0}, **drift, **twice)
    for name in ("fitness", "coverage_fraction", "longest_gap_minutes", "period_minutes"):
        assert scaled[name] == pytest.approx(named[name], rel=1e-4)


def test_the_weights_mix_the_three_terms():
    weights = {"fitness.satellites_weight": 2, "fitness.revisits_weight": 5}
    row = figures_of(design_of(800.0, 60.0, 12, 3, 1), **weights)
    terms = (0.12, 1 - row["coverage_fraction"], 1 - row["revisits"] / 100)
    assert row["fitness"] == pytest.approx(np.average(terms, weights=(2, 1, 5)))


def test_a_site_that_is_never_seen_has_an_endless_gap():
    design = design_of(500.0, 5.0, 20, 2, 0)
    row = figures_of(design)
    assert (row["coverage_fraction"], row["revisits"]) == pytest.approx((0, 0))
    assert (row["longest_gap_minutes"], row["feasible"]) == (math.inf, True)
    assert figures_of(design, **{"search.goal": "front"})["violations"] == "endless_gap"


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(1, 30), st.integers(0, 12)), min_size=3, max_size=3), st.data()
)
def test_repair_finds_a_pattern_if_the_bounds_hold_any(spans, data):
    ranges = [range(low, low + more + 1) for low, more in spans]
    ranges[2] = range(spans[2][0] // 10, spans[2][0] // 10 + spans[2][1] + 1)
    bounds = {f"variables.{n}": [r[0], r[-1]] for n, r in zip(COLUMNS[2:], ranges, strict=True)}
    valid = [(t, p, f) for t, p, f in itertools.product(*ranges) if t % p == 0 and f < p]
    if not valid:
        with pytest.raises(InputError, match="no Walker pattern"):
            load_problem(JOB, bounds)
        return
    given_pattern = tuple(data.draw(st.sampled_from(options)) for options in ranges)
    repaired = tuple(load_problem(JOB, bounds).repair(design_of(500, 50, *given_pattern)).values())
    assert repaired[2:] in ([given_pattern] if given_pattern in valid else valid)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"target.body": "Marz"}, "target.body = 'Marz' is unknown; the nearest is mars"),
        ({"target.radius_km": 3396.0}, 'radius_km is for body = "custom"'),
        ({"target.body": "custom", "target.j2": 0}, "also needs mu_km3_s2, radius_km, rotation"),
        (MARS | {"target.rotation_hours": 0}, "rotation_hours is too short"),
        (MARS | {"target.mu_km3_s2": 4.3e10}, "are the body's constants in km"),
        ({f"fitness.{n}_weight": 0 for n in ("satellites", "coverage", "revisits")}, "one weight"),
    ],
)
def test_a_bad_job_is_explained(settings, message):
    with pytest.raises(InputError, match=message):
        load_problem(JOB, settings)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (design_of(500, 50, 10, 4, 0), "planes = 4 does not divide satellites = 10"),
        (design_of(500, 50, 10, 5, 5), "phasing = 5 must be below planes = 5"),
        (design_of(500_000, 50, 10, 5, 0), "is it in metres"),
    ],
)
def test_a_bad_design_is_explained(design, message):
    with pytest.raises(InputError, match=f"design 1: .*{message}"):
        figures_of(design)
