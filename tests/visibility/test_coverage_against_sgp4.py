"""Exported elements, flown by SGP4 and seen by Skyfield, give Recon's coverage.

SGP4 adds short-period terms, J4, the Sun and the Moon. The Earth is a sphere in both.
"""

import math
from datetime import date

import numpy as np
import pytest
from sgp4.api import WGS84, Satrec
from skyfield.api import EarthSatellite, load
from skyfield.nutationlib import iau2000b_radians
from skyfield.toposlib import Geoid

from recon.analysis.elements import element_table
from recon.files.tables import Row
from recon.geography.sites import sites_of
from recon.missions.catalogue import load_problem
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites
from recon.visibility.visits import find_visits
from tests.support import ROOT

SPHERE = Geoid("sphere", 1000 * EARTH.radius_km, 1e15)
TIMESCALE = load.timescale()
EPOCH = TIMESCALE.utc(2024, 3, 20)
EPOCH_DAYS = (date(2024, 3, 20) - date(1949, 12, 31)).days
STEPS = 4000
PLACES = [(39.76, -84.19), (-41.3, 174.8), (0.0, -180.0), (90.0, 0.0), (-17.0, 45.0), (60.0, 10.0)]
MASK_DEG = 15.0
# In each place's covered share of a day: four steps, or a minute and a half.
TOLERANCE = 0.001 + 1e-12


def satellite_of(elements):
    """Return the satellite whose mean radius in SGP4 is that of the elements."""
    radius_km, model = elements["semi_major_axis_km"], Satrec()
    motion_rad_min = 60 * math.sqrt(EARTH.mu_km3_s2 / radius_km**3)
    raan_deg = elements["node_longitude_deg"] + 15 * EPOCH.gmst
    tilt, anomaly, raan = np.radians(
        [elements["inclination_deg"], elements["mean_anomaly_deg"], raan_deg]
    )
    # SGP4 adds an eccentricity for J3. This one cancels it, and leaves the orbit circular.
    eccentricity, perigee = 0.00117 * math.sin(tilt) * EARTH.radius_km / radius_km, 1.5 * math.pi
    shape = eccentricity, perigee, tilt, anomaly - perigee
    for _ in range(4):
        model.sgp4init(WGS84, "i", 1, EPOCH_DAYS, 0, 0, 0, *shape, motion_rad_min, raan)
        motion_rad_min *= (model.a * model.radiusearthkm / radius_km) ** 1.5
    return EarthSatellite.from_satrec(model, TIMESCALE)


@pytest.fixture(scope="module")
def times():
    times = EPOCH + np.arange(STEPS) / STEPS
    # Nutation cancels between the two frames, so the quick series will do.
    times._nutation_angles_radians = iau2000b_radians(times)
    return times


@pytest.mark.parametrize(
    ("radius_km", "inclination_deg"),
    [(6878, 97.4), (7500, 48), (14_000, 130), (26_562, 55), (42_164, 10), (70_000, 65)],
)
def test_coverage_agrees(times, radius_km, inclination_deg):
    settings = {"constellation.architecture": "regional_walker", "coverage.drifting_days": 1.0}
    problem = load_problem(ROOT / "jobs" / "choo2023" / "kenya.toml", settings)
    row = {"semi_major_axis_km": radius_km, "inclination_deg": inclination_deg}
    row |= {"longitude_deg": 20, "planes": 3, "satellites_per_plane": 1, "phasing": 1}
    satellites = [satellite_of(elements) for elements in element_table(problem, [row])]
    seen = np.array(
        [
            [
                (s - SPHERE.latlon(*place)).at(times).altaz()[0].degrees >= MASK_DEG
                for s in satellites
            ]
            for place in PLACES
        ]
    )
    assert seen.any()

    design = problem.from_row(Row("design", row))
    sites, mask_rad = sites_of(*np.transpose(PLACES)), math.radians(MASK_DEG)
    for fold in (1, 2):
        ours = measure_coverage(
            pack_satellites(problem.shells(design), mask_rad), sites, DAY_S, STEPS, fold
        )
        expected = (seen.sum(axis=1) >= fold).mean(axis=1)
        assert ours.fraction == pytest.approx(expected, abs=TOLERANCE)
    track = problem.track(design)
    first = find_visits(track, sites, mask_rad, problem.steps(track)).fraction
    assert first == pytest.approx(seen[:, 0].mean(axis=1), abs=TOLERANCE)
