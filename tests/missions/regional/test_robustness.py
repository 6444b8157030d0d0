import itertools
import math

import numpy as np
import pytest

import recon
from recon.analysis.designs import read_designs
from recon.analysis.elements import element_table
from recon.geography.sites import directions
from recon.missions.catalogue import load_problem
from recon.missions.hooks import analysis_hooks
from recon.missions.regional.analyses.robustness import failure_table
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.sun import MEAN_SUN_RATE_RAD_S, OBLIQUITY_RAD
from recon.visibility.packed_satellites import pack_satellites, subpoints
from recon.visibility.sunlight import sunlight
from tests.support import ROOT, SCENARIO_1, recon_here, table_of

JOBS = ROOT / "jobs" / "choo2023"
COARSE = {
    "constellation.architecture": "regional_walker",
    "coverage.steps_per_orbit": 36,
    "coverage.min_elevation_deg": 10.0,
    "coverage.regions": [{"countries": "Egypt", "spacing_deg": 5.0}, {"countries": "Uruguay"}],
}
PEARLS = "repeat_orbits,repeat_days,inclination_deg,longitude_deg,lags_deg\n"
PEARLS += "2,1,33.1,50.8,0 120 240 360 480 600\n"


def walker(orbits, planes, per_plane):
    row = {"repeat_orbits": orbits, "repeat_days": 1, "inclination_deg": 40, "longitude_deg": 11}
    return row | {"planes": planes, "satellites_per_plane": per_plane, "phasing": 1}


def connectivity_by_set(problem, row):
    """Try every set of failures, with lines of sight in space and powers of the link matrix."""
    [(_, _, design)] = read_designs(problem, [row])
    track, [shell] = problem.track(design), problem.shells(design)
    steps, size = problem.steps(track), len(shell.raan_rad)
    at = shell.radius_km * subpoints(
        pack_satellites([shell], 0), np.arange(steps) * track.duration_s / steps
    )
    # At equal radii, a line is lowest at its middle.
    links = np.linalg.norm(at[:, :, None] + at[:, None], axis=-1) / 2 > EARTH.radius_km + 100
    up = directions(problem.mesh.latitude_deg, problem.mesh.longitude_deg)
    lines = at[:, :, None] - EARTH.radius_km * up
    sees = (lines * up).sum(-1) / np.linalg.norm(lines, axis=-1) >= math.sin(math.radians(10))
    weights = problem.mesh.area_km2 / problem.mesh.area_km2.sum()
    found = {}
    for working in map(np.array, itertools.product([True, False], repeat=size)):
        paths = np.linalg.matrix_power(1.0 * (links & working & working[:, None]), size)
        # The station is the last site.
        served = (sees[:, None, :, -1] @ paths @ sees)[:, 0] > 0
        found[" ".join(map(str, 1 + np.flatnonzero(~working)))] = served.mean(axis=0) @ weights
    return found


@pytest.mark.parametrize("row", [walker(2, 5, 1), walker(6, 2, 3), walker(8, 7, 1)])
@pytest.mark.parametrize("enumerated_sets", [0, 1000], ids=["programme", "enumeration"])
def test_worst_cases_equal_brute_force(row, enumerated_sets, monkeypatch):
    # Without the swaps, the programme has to improve on poor guesses.
    monkeypatch.setattr(
        "recon.missions.regional.analyses.interdiction._worst_by_swapping",
        lambda _, candidates: candidates[0],
    )
    settings = {"robustness.max_enumerated_sets": enumerated_sets, "solver.max_nodes": 10**5}
    problem = load_problem(JOBS / "egypt.toml", COARSE | settings)
    expected = connectivity_by_set(problem, row)
    table = failure_table(read_designs(problem, [row]))
    assert [line["failures"] for line in table] == list(range(len(table)))
    assert table[0]["connectivity"] > table[-1]["connectivity"] == 0
    for line in table:
        worst = min(v for names, v in expected.items() if len(names.split()) == line["failures"])
        assert line["connectivity"] == pytest.approx(worst, abs=1e-9)
        assert expected[line["failed_satellites"]] == pytest.approx(worst, abs=1e-9)
        assert line["connectivity_lower_bound"] == line["connectivity"]
        assert line["solver_stop"] == "optimal"


def test_an_unproven_worst_case_is_bracketed():
    settings = {"robustness.max_enumerated_sets": 10, "solver.max_nodes": 0}
    problem, row = load_problem(JOBS / "egypt.toml", COARSE | settings), walker(8, 7, 1)
    expected, table = connectivity_by_set(problem, row), failure_table(read_designs(problem, [row]))
    assert table[2]["solver_stop"] == "max_nodes"
    for line in table:
        worst = min(v for names, v in expected.items() if len(names.split()) == line["failures"])
        assert line["connectivity_lower_bound"] - 1e-9 <= worst <= line["connectivity"] + 1e-9


@pytest.mark.parametrize(("radius_km", "inclination_deg"), [(6900, 97), (8000, 30), (42_164, 0)])
@pytest.mark.parametrize("day", [0, 50, 93, 270])
def test_sunlight_equals_stepping_through_equation_89(radius_km, inclination_deg, day):
    tilt, time_s = math.radians(inclination_deg), day * DAY_S
    orbit = circular_orbit(EARTH, float(radius_km), tilt)
    node, season = 1.0 + orbit.raan_rate_rad_s * time_s, MEAN_SUN_RATE_RAD_S * time_s
    u = np.linspace(0, 2 * math.pi, 20_000, endpoint=False)
    flat = (np.cos(u) + 1j * np.sin(u) * math.cos(tilt)) * np.exp(1j * node)
    up = np.column_stack([flat.real, flat.imag, np.sin(u) * math.sin(tilt)])
    sun = [
        math.cos(season),
        *math.sin(season) * np.sin([math.pi / 2 - OBLIQUITY_RAD, OBLIQUITY_RAD]),
    ]
    dark = (up @ sun < 0) & (
        radius_km * np.linalg.norm(np.cross(up, sun), axis=1) < EARTH.radius_km
    )

    light = sunlight(Shell(float(radius_km), tilt, np.ones(1), np.zeros(1)), np.array([time_s]))
    assert light.intensity.item() == pytest.approx(np.mean(np.abs(up @ sun) * ~dark), abs=2e-4)
    period_s = 2 * math.pi / orbit.anomaly_rate_rad_s
    assert light.eclipse_s.item() / period_s == pytest.approx(dark.mean(), abs=2e-4)


def test_the_commands_print_failures_sunlight_and_elements(tmp_path):
    (designs := tmp_path / "designs.csv").write_text(PEARLS)
    job = JOBS / "kenya.toml"
    failures = table_of(recon_here("robustness", job, designs).stdout)
    assert [failures[k]["connectivity"] for k in (0, 6)] == ["1.0", "0.0"]
    year = table_of(recon_here("robustness", job, designs, "--sunlight").stdout)
    assert len(year) == 365
    assert all(0 < float(day["min_sunlight"]) <= float(day["mean_sunlight"]) < 0.64 for day in year)
    elements = table_of(recon_here("elements", job, designs).stdout)
    assert [row["satellite"] for row in elements] == list("123456")
    angles = [float(elements[1][f"{name}_deg"]) for name in ("raan", "mean_anomaly", "inclination")]
    assert angles == [180 + 50.8 + 60, 240, 33.1]


@pytest.mark.filterwarnings("ignore:.*is ignored")
def test_elements_of_imaging_designs():
    row = {"altitude_km": 500, "inclination_deg": 60, "aperture_m": 0.5, "raan_extent": 1}
    static = row | {"architecture": "static", "planes": 2, "satellites_per_plane": 2, "phasing": 1}
    table = element_table(load_problem(SCENARIO_1), [static])
    angles = [(line["raan_deg"], line["mean_anomaly_deg"]) for line in table]
    assert angles == [(0, 0), (0, 180), (180, 90), (180, 270)]
    rapid = {"satellites": 4, "satellites_per_event": 1, "inclination_offset": 0}
    with pytest.raises(recon.InputError, match="design 1: rapid_launch has no fixed orbits"):
        element_table(load_problem(SCENARIO_1), [row | rapid | {"architecture": "rapid_launch"}])


@pytest.mark.parametrize(
    ("job", "cause"),
    [(SCENARIO_1, "robustness is for"), (JOBS / "new-zealand-orbit.toml", r"needs a \[station\]")],
)
def test_robustness_needs_a_regional_job_with_a_station(job, cause):
    with pytest.raises(recon.InputError, match=cause):
        analysis_hooks(problem := load_problem(job)).robustness_analysis(sunlight=False)
        failure_table(read_designs(problem, [walker(2, 5, 1)]))
