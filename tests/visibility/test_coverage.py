import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.geography.sites import directions, sites_of
from recon.orbits.bodies import DAY_S, EARTH, Body
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.visibility.coverage import count_in_view, measure_coverage
from recon.visibility.packed_satellites import pack_satellites

BACKWARD = Body(324_859.0, 6051.8, 4.5e-6, -3e-5)


def elevations_rad(body, shells, latitude_deg, longitude_deg, times_s):
    """By time, satellite and site, from positions in space. No footprints, no patches."""
    turned_deg = longitude_deg + np.degrees(math.pi + body.rotation_rad_s * times_s)[:, None]
    up = np.array([directions(latitude_deg, row) for row in turned_deg])
    found = []
    for shell in shells:
        orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
        node = shell.raan_rad + orbit.raan_rate_rad_s * times_s[:, None]
        u = shell.anomaly_rad + orbit.anomaly_rate_rad_s * times_s[:, None]
        flat = (np.cos(u) + 1j * np.sin(u) * math.cos(shell.inclination_rad)) * np.exp(1j * node)
        unit = np.stack([flat.real, flat.imag, np.sin(u) * math.sin(shell.inclination_rad)], -1)
        line = shell.radius_km * unit[:, :, None] - body.radius_km * up[:, None]
        found.append(np.arcsin((line * up[:, None]).sum(-1) / np.linalg.norm(line, axis=-1)))
    return np.concatenate(found, axis=1)


def random_case(seed):
    rng = np.random.default_rng(seed)
    shells = [
        Shell(radius_km, rng.choice([0, 1, math.pi / 2, 2, math.pi]), *rng.uniform(0, 7, (2, 5)))
        for radius_km in rng.choice([6700.0, 8000.0, 26_560.0, 42_164.0, 100_000.0], 2)
    ]
    latitude_deg = np.r_[90, -90, rng.uniform(-90, 90, 40), rng.uniform(40, 50, 100)]
    longitude_deg = np.r_[0, 180, rng.uniform(-180, 180, 40), rng.uniform(175, 185, 100)]
    return shells, latitude_deg, longitude_deg, rng.uniform(0, 1.2)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([EARTH, BACKWARD]), st.booleans())
def test_counts_and_tallies_equal_brute_force(seed, body, periodic):
    shells, latitude_deg, longitude_deg, mask_rad = random_case(seed)
    times_s = np.arange(100) * DAY_S / 100
    elevation_rad = elevations_rad(body, shells, latitude_deg, longitude_deg, times_s)
    expected = (elevation_rad >= mask_rad).sum(axis=1)
    packed, sites = pack_satellites(shells, mask_rad, body), sites_of(latitude_deg, longitude_deg)
    assert np.array_equal(count_in_view(packed, sites, times_s), expected)

    fold = 1 + np.arange(len(latitude_deg)) % 2
    coverage = measure_coverage(packed, sites, DAY_S, 100, fold, periodic)
    assert np.array_equal(coverage.fraction, (expected >= fold).mean(axis=0))
    for gap_s, served in zip(coverage.longest_gap_s, (expected >= fold).T, strict=True):
        runs = itertools.groupby(np.tile(served, 1 + periodic))
        longest = max((len(list(run)) for covered, run in runs if not covered), default=0)
        assert gap_s == min(longest, 100) * DAY_S / 100


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.floats(-1, 1))
def test_a_blurred_footprint_holds_between_the_steps(seed, share):
    shells, latitude_deg, longitude_deg, mask_rad = random_case(seed)
    sites, times_s = sites_of(latitude_deg, longitude_deg), np.arange(0, DAY_S, 600)
    sure = count_in_view(pack_satellites(shells, mask_rad, time_margin_s=300), sites, times_s)
    assert (
        count_in_view(pack_satellites(shells, mask_rad), sites, times_s + 300 * share) >= sure
    ).all()


def test_a_blurred_footprint_loses_no_more_than_the_flight_in_that_time():
    still = EARTH._replace(j2=0.0, rotation_rad_s=0.0)
    shell = Shell(8000.0, 0.0, np.array([math.pi]), np.zeros(1))
    reach_rad = math.acos(EARTH.radius_km / 8000) - 300 * math.sqrt(EARTH.mu_km3_s2 / 8000**3)
    sites = sites_of([0, 0], math.degrees(reach_rad) + np.array([-0.01, 0.01]))
    packed = pack_satellites([shell], 0.0, still, time_margin_s=300)
    assert count_in_view(packed, sites, np.zeros(1)).tolist() == [[1, 0]]


def test_a_geostationary_satellite_sees_out_to_81_degrees_for_good():
    over_greenwich = Shell(42_166.3, 0.0, np.array([math.pi]), np.zeros(1))
    sites = sites_of([0, 0, 81.2, 81.4] + [0] * 200, [81.2, -81.4, 0, 0] + [0] * 200)
    coverage = measure_coverage(pack_satellites([over_greenwich], 0.0), sites, 5 * DAY_S, 500)
    assert coverage.fraction == pytest.approx([1, 0, 1, 0] + [1] * 200)
