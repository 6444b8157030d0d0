"""The figures are those of H. W. Lee, MS thesis, University of Illinois, 2018, chapter 4."""

import functools
import math

import numpy as np
import pytest

from recon.files.tables import read_table
from recon.geography.sites import sites_of
from recon.missions.catalogue import load_problem
from recon.missions.staged.flowers import CYCLE_S
from recon.orbits.bodies import EARTH
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites
from tests.support import DATA, ROOT

PLANS = {row.text("job"): row for row in read_table(DATA / "lee2018-plans.csv", ["job"])}


@functools.cache
def printed(job):
    problem = load_problem(ROOT / "jobs" / "lee2018" / f"{job}.toml")
    return problem, problem.from_row(PLANS[job])


@pytest.mark.parametrize(
    ("job", "altitudes_km", "stage_costs_musd"),
    [
        ("unique", [8034.2, 5128.7, 6383.4, 5128.7], [1295.20, 99.96, 162.20, 100.08]),
        ("same", [10352.0], [1297.99, 0, 774.88, 0]),
        ("all-at-once", [6380.2], [1773.94]),
        ("global", [13889.9], [1997.92]),
    ],
)
def test_altitudes_and_costs_of_tables_7_to_9(job, altitudes_km, stage_costs_musd):
    problem, design = printed(job)
    tranches, screening = problem.tranches(design), problem.screen(design)
    ours_km = [tranche.flower.radius_km - EARTH.radius_km for tranche in tranches]
    assert ours_km[: len(altitudes_km)] == pytest.approx(altitudes_km, abs=0.1)
    assert [tranche.cost_musd for tranche in tranches] == pytest.approx(
        stage_costs_musd, rel=0.0035
    )
    published_musd = PLANS[job].number("published_cost_musd")
    # The thesis prints the coefficients of eq. 15 rounded, which costs 0.3%.
    assert screening.figures["expected_cost_musd"] == pytest.approx(published_musd, rel=0.0035)
    assert screening.violations["altitude"] == screening.violations["latency"] == 0


@pytest.mark.parametrize(
    ("job", "masses_kg"), [("unique", (1888.6, 226.6, 4440.6)), ("same", (2104.4, 233.4, 7691.5))]
)
def test_masses_of_the_first_stage(job, masses_kg):
    problem, design = printed(job)
    assert problem.tranches(design)[0].masses == pytest.approx(masses_kg, rel=0.007)


@pytest.mark.parametrize(
    ("job", "percents"), [("unique", [99.72, 97.42, 96.60]), ("same", [100, 73.62, 100])]
)
def test_the_first_stage_alone_covers_the_other_markets_as_printed(job, percents):
    problem, design = printed(job)
    packed = pack_satellites([problem.tranches(design)[0].flower.shell()], math.radians(10))
    ours = []
    for market in problem.job.markets.values():
        covered = measure_coverage(packed, sites_of(*market.mesh[:2]), CYCLE_S, 1436).fraction
        ours.append(100 * np.average(covered, weights=market.mesh.area_km2))
    # The thesis puts the error of its own grid at one point.
    assert ours == pytest.approx(percents, abs=1)
