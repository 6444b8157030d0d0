"""Choo (2023): Tables 9, 12, 13, 22 and 25."""

import math

import numpy as np
import pytest

import recon
from recon.orbits import tracks
from recon.orbits.bodies import DAY_S
from recon.orbits.shells import Shell
from recon.visibility import repeat_cycles
from recon.visibility.sunlight import sunlight
from tests.support import ROOT, recon_here, table_of

JOBS = ROOT / "jobs" / "choo2023"
# The inclination and radius, then the repeat track's radius, orbits and days.
TABLE_12 = [
    (37, 6550, 6564, 16, 1),
    (50, 8500, 8491, 11, 1),
    (130, 11_500, 11_542, 7, 1),
    (130, 17_500, 17_476, 15, 4),
    (155, 20_000, 20_281, 3, 1),
    (55, 40_000, 42_164, 1, 1),
    (65, 50_000, 49_854, 7, 9),
    (65, 51_000, 51_078, 3, 4),
]
# Japan, New Zealand and Australia are left out: with all their islands, those tracks need more.
TABLE_22 = [
    ("ecuador", 4, 3, 34_808, 6.6, 28.3, 6),
    ("falkland-islands", 4, 3, 34_804, 85.9, 70.2, 7),
    ("uruguay", 4, 3, 34_804, 75.9, 61.6, 7),
    ("norway", 4, 3, 34_804, 86.1, 73.4, 7),
    ("egypt", 3, 2, 32_177, 49, 61, 8),
    ("kenya", 2, 1, 26_562, 33.1, 50.8, 6),
    ("madagascar", 2, 1, 26_562, 34.7, 57.4, 6),
    ("malaysia", 2, 1, 26_562, 37.3, 50.9, 6),
    ("skjmp", 2, 1, 26_561, 40.7, 79.7, 6),
]


def repeat_track(radius_km, inclination_deg, *options):
    orbit = "--semi-major-axis-km", radius_km, "--inclination-deg", inclination_deg
    done = recon_here("repeat-track", *orbit, *options)
    return table_of(done.stdout)[0], done.stderr


@pytest.mark.parametrize(("inclination_deg", "from_km", "to_km", "orbits", "days"), TABLE_12)
def test_table_12(inclination_deg, from_km, to_km, orbits, days):
    row, warning = repeat_track(from_km, inclination_deg)
    assert (int(row["repeat_orbits"]), int(row["repeat_days"])) == (orbits, days)
    assert float(row["semi_major_axis_km"]) == pytest.approx(to_km, abs=1)
    assert ("too low to fly" in warning) == (to_km == 6564)


def test_example_6_with_cycles_of_20_days():
    row, _ = repeat_track(40_000, 55, "--max-days", 20)
    assert (row["repeat_orbits"], row["repeat_days"]) == ("13", "12")


@pytest.mark.parametrize(("inclination_deg", "from_km", "_", "orbits", "days"), TABLE_12[3::2])
def test_table_13_the_same_cycle_has_the_least_separation(
    inclination_deg, from_km, _, orbits, days
):
    def separation_rad(cycle):
        track = tracks.repeating_track(cycle, math.radians(inclination_deg), 0.0)
        return repeat_cycles.mean_separation_rad(track, from_km, steps_per_orbit=12)

    possible = repeat_cycles.cycles_above_ground(math.radians(inclination_deg), 10)
    assert min(possible, key=separation_rad) == (orbits, days)


def test_an_equatorial_separation_is_half_of_the_slip():
    row, _ = repeat_track(42_000, 0)
    slip_deg = 360 * (repeat_cycles.orbits_per_day(42_000.0, 0.0) - 1)
    assert float(row["mean_separation_deg"]) == pytest.approx(slip_deg / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("radius_km", "inclination_deg", "cause"),
    [(500, 50, "an altitude"), (7e6, 50, "in metres"), (7000, 181, "180"), ("nan", 5, "number")],
)
def test_impossible_orbits_are_refused(radius_km, inclination_deg, cause):
    with pytest.raises(recon.InputError, match=cause):
        repeat_track(radius_km, inclination_deg)


def test_table_9_on_the_best_cycle(tmp_path):
    job, best_cycle = JOBS / "new-zealand-orbit.toml", {"variables.repeat_orbits": 40}
    [best] = recon.run(job, tmp_path / "run.h5", settings=best_cycle).front
    # The thesis has 0.018066 on another mesh. These are the worst and best of docs/regional.md.
    assert 0.018251 <= round(best["coverage_fraction"], 6) <= 0.018275


@pytest.mark.parametrize("example", TABLE_22, ids=lambda example: example[0])
def test_table_22_its_tracks_need_its_satellites(example):
    job, orbits, days, radius_km, inclination_deg, longitude_deg, satellites = example
    design = {"repeat_orbits": orbits, "repeat_days": days}
    design |= {"inclination_deg": inclination_deg, "longitude_deg": longitude_deg}
    [row] = recon.evaluate(JOBS / f"{job}.toml", [design], settings={"solver.max_nodes": 0})
    assert row["semi_major_axis_km"] == pytest.approx(radius_km, abs=1)
    assert (row["satellites"], row["feasible"], row["longest_gap_s"]) == (satellites, True, 0)


@pytest.mark.parametrize(("radius_km", "inclination_deg"), [(34_246, 179.9), (34_856, 0.1)])
def test_table_25_equatorial_rings_in_march_and_june(radius_km, inclination_deg):
    shell = Shell(float(radius_km), math.radians(inclination_deg), np.zeros(1), np.zeros(1))
    intensity = sunlight(shell, np.array([0, 93]) * DAY_S).intensity
    assert intensity.round(2).tolist() == [[0.58], [0.58]]
