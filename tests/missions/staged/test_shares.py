"""Staged plans that may leave gaps."""

import math

import numpy as np
import pytest

import recon
from recon.files.regions import Region
from recon.geography.caps import cap_tree
from recon.geography.sites import sites_of
from recon.missions.catalogue import load_problem
from recon.missions.staged.coverage_fraction import RegionSample
from recon.missions.staged.flowers import CYCLE_S, Flower, fewest_satellites
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites
from tests.missions.availability import flown_by_skyfield, served_by_skyfield
from tests.processes import long
from tests.report.pages import contents
from tests.support import ROOT

UNIQUE = ROOT / "jobs" / "lee2018" / "unique.toml"
JOB = """
constellation.architecture = "staged_deployment"
stages.years = [0.0, 5.0]
demand.probabilities = { kenya = 1.0 }
search = { max_evaluations = 300, initial_population = 50 }
variables = { repeat_orbits = [4, 5], inclination_deg = [20.0, 28.0] }
coverage.drift_days = 5.0
regions = [
    { name = "mexico", countries = "Mexico", spacing_deg = 1.0 },
    { name = "kenya", countries = "Kenya", spacing_deg = 1.0 },
]
"""


def stepped(flowers, latitude_deg, longitude_deg):
    """Return the cover of flowers of one orbit, in steps of five seconds."""
    packed = pack_satellites([flower.shell() for flower in flowers], math.radians(10))
    duration_s, sites = flowers[0].track().duration_s, sites_of(latitude_deg, longitude_deg)
    return measure_coverage(packed, sites, duration_s, 17_280, periodic=True), duration_s


@pytest.mark.parametrize("seed", range(12))
def test_a_samples_share_is_near_that_of_the_whole_mesh(seed):
    rng, mesh = np.random.default_rng(seed), Region(countries="India", spacing_deg=1.0).mesh
    orbit = int(rng.integers(3, 12)), rng.uniform(10, 80)
    flowers = [Flower(*orbit, *rng.uniform(0, 360, 2), int(rng.integers(1, 7))) for _ in range(2)]
    expected = np.average(stepped(flowers, *mesh[:2])[0].fraction, weights=mesh.area_km2)
    assert RegionSample(mesh, 10.0).covered_fraction(flowers, False) == pytest.approx(
        expected, abs=0.001
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_count_for_a_gap_is_the_lowest_by_stepping(seed):
    rng = np.random.default_rng(seed)
    places, gap_s = rng.uniform((-30, 0), (30, 40), (4, 2)).T, rng.uniform(100, 9000)
    flower = Flower(int(rng.integers(4, 13)), rng.uniform(35, 70), *rng.uniform(0, 360, 2))
    count = fewest_satellites([flower], cap_tree(*places, np.zeros(4)), 10.0, True, 200, gap_s)

    def longest_s(satellites):
        cover, duration_s = stepped([flower._replace(satellites=satellites)], *places)
        return cover.longest_gap_s.max() * CYCLE_S / duration_s

    assert longest_s(count) < gap_s + 6
    assert all(longest_s(fewer) > gap_s - 6 for fewer in range(1, count))


@pytest.mark.parametrize(
    "asked",
    [
        {"coverage.min_fraction": 0.9},
        {"coverage.max_gap_s": 3000},
        pytest.param({"coverage.min_fraction": 0.8, "coverage.max_gap_s": 4000}, marks=long),
    ],
    ids=["share", "gap", "both"],
)
@long
def test_a_plan_gives_what_was_asked_and_skyfield_agrees(tmp_path, asked):
    (job := tmp_path / "job.toml").write_text(JOB)
    [row] = recon.run(job, tmp_path / "run.h5", settings=asked).front
    assert 1 > row["checked_fraction"] >= asked.get("coverage.min_fraction", 0)
    assert row["drift_gap_s"] <= asked.get("coverage.max_gap_s", math.inf)
    assert "It buys cover" in contents(tmp_path / "run.h5").chapters[0].answer().explanation
    if "coverage.max_gap_s" not in asked:
        assert row["global_musd"] >= row["all_at_once_musd"]
    fewer = row | {"satellites": row["satellites"] - 1}
    assert [one["feasible"] for one in recon.evaluate(job, [row, fewer], settings=asked)] == [
        True,
        False,
    ]

    # The first stage alone flies at its own rate, as it does in Skyfield.
    (single := tmp_path / "single.toml").write_text(
        JOB.replace("[0.0, 5.0]", "[0.0]").replace("demand.", "# ")
    )
    first = {
        name: row[name]
        for name in ("repeat_orbits", "inclination_deg", "raan_deg", "anomaly_deg", "satellites")
    }
    [ours], problem = recon.evaluate(single, first, settings=asked), load_problem(single, asked)
    duration_s = problem.tranches(first)[0].flower.track().duration_s
    meshes = [Region(countries=name, spacing_deg=1.0).mesh for name in ("Mexico", "Kenya")]
    places_km = flown_by_skyfield(tmp_path, single, first, asked, duration_s).values()
    found = [
        (served_by_skyfield(places_km, *mesh[:2], 10.0), mesh)
        for mesh in meshes[: len(problem.job.first_regions)]
    ]
    share = min(np.average(shares, weights=mesh.area_km2) for (shares, _), mesh in found)
    low_s, high_s = np.max([gaps_s for (_, gaps_s), _ in found], axis=0)
    assert share == pytest.approx(ours["checked_fraction"], abs=0.005)
    assert low_s <= ours["checked_gap_s"] <= high_s


@long
def test_the_thesis_cost_is_reached_at_the_thesis_cover(tmp_path):
    settings = {"coverage.min_fraction": 0.991, "search.max_evaluations": 4000}
    [row] = recon.run(UNIQUE, tmp_path / "run.h5", settings=settings).front
    assert row["expected_cost_musd"] <= 1420
    assert row["checked_fraction"] >= 0.991
