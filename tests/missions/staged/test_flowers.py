import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.geography.caps import NO_CAP, cap_tree
from recon.geography.sites import directions, sites_of
from recon.missions.staged.flowers import CYCLE_S, Flower, fewest_satellites
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites

angles = st.floats(0, 360)
flowers = st.builds(Flower, st.integers(1, 9), st.floats(0, 180), angles, angles, st.just(0))


def tree_of(latitude_deg, longitude_deg):
    return cap_tree(np.array(latitude_deg), np.array(longitude_deg), np.zeros(len(latitude_deg)))


def lowest_elevation_deg(flowers, latitude_deg, longitude_deg):
    """Of the highest satellite, over all places and 2000 times of a cycle (Lee eq. 3)."""
    turn = np.linspace(0, 2 * math.pi, 2000)[:, None]
    up, highest = directions(latitude_deg, longitude_deg), -1.0
    for flower in (flower for flower in flowers if flower.satellites):
        slots = 2 * math.pi * np.arange(flower.satellites) / flower.satellites
        anomaly = math.radians(flower.anomaly_deg) + flower.orbits * (turn - slots)
        node = math.radians(flower.node_longitude_deg) + slots - turn
        tilt = math.radians(flower.inclination_deg)
        flat = (np.cos(anomaly) + 1j * np.sin(anomaly) * math.cos(tilt)) * np.exp(1j * node)
        below = np.stack([flat.real, flat.imag, np.sin(anomaly) * math.sin(tilt)], axis=-1)
        cosine, ratio = (below @ up.T).max(axis=1), EARTH.radius_km / flower.radius_km
        highest = np.maximum(highest, (cosine - ratio) / np.sqrt(1 + ratio**2 - 2 * ratio * cosine))
    return math.degrees(math.asin(min(np.min(highest), 1)))


@settings(max_examples=25)
@given(flowers, st.integers(0, 6), flowers, st.integers(0, 1000))
def test_the_count_is_the_fewest_that_brute_force_accepts(earlier, launched, seed, place):
    rng = np.random.default_rng(place)
    places = rng.uniform(-40, 40) + rng.uniform(-8, 8, 5), rng.uniform(165, 195, 5)
    earlier = earlier._replace(satellites=launched)
    count = fewest_satellites([earlier, seed], tree_of(*places), 10.0, True, 14)
    for tried in range(15 if count is None else count + 1):
        lowest_deg = lowest_elevation_deg([earlier, seed._replace(satellites=tried)], *places)
        # Between two of its times, brute force can miss a dip of up to a degree.
        assert lowest_deg > 9.99 if tried == count else lowest_deg < 11


@pytest.mark.parametrize("points", [1, 2, 37, 500])
def test_each_cap_holds_the_points_below_it(points):
    rng = np.random.default_rng(points)
    places = rng.uniform(-90, 90, points), rng.uniform(-180, 180, points)
    caps = cap_tree(*places, np.full(points, 0.5))
    centres = directions(np.degrees(caps["latitude_rad"]), np.degrees(caps["longitude_rad"]))
    above = leaves = np.flatnonzero(caps["first_half"] == NO_CAP)
    parents = np.r_[0, np.flatnonzero(caps["first_half"] != NO_CAP).repeat(2)]
    assert (directions(*places) @ centres[leaves].T).max(axis=1) == pytest.approx(1, abs=1e-14)
    for _ in caps:
        angles_rad = np.arccos((centres[above] * centres[leaves]).sum(axis=1).clip(max=1))
        assert (angles_rad + math.radians(0.5) <= caps["radius_rad"][above] + 1e-7).all()
        above = parents[above]


def test_a_gap_that_another_orbit_fills_opens_again_as_they_drift():
    tree, site = tree_of([12.0], [77.0]), sites_of([12.0], [77.0])
    first, filler = Flower(5, 48.3, 53.9, 0.0, 6), Flower(7, 14.5, 47.4, 261.6)
    assert fewest_satellites([first, filler], tree, 10.0, True, 100) == 1

    def longest_gap_s(satellites, days):
        shells = [first.shell(), filler._replace(satellites=satellites).shell()]
        packed = pack_satellites(shells, math.radians(10))
        return measure_coverage(packed, site, days * DAY_S, days * 4000).longest_gap_s[0]

    assert longest_gap_s(1, days=100) == pytest.approx(longest_gap_s(0, days=100), abs=30)
    assert longest_gap_s(0, days=100) > 200
    lasting = fewest_satellites([first, filler], tree, 10.0, False, 100)
    assert longest_gap_s(lasting, days=100) == 0 < longest_gap_s(lasting - 1, days=100)


def test_flowers_of_one_orbit_keep_time_without_help():
    tree, whole = tree_of([35.0], [139.0]), Flower(8, 45.0, 10.0, 0.0)
    needed = fewest_satellites([whole], tree, 10.0, False, 100)
    # A larger count is not always enough, so look for an even one that is.
    even = (whole._replace(satellites=count) for count in range(2, 100, 2))
    total = next(
        f.satellites for f in even if fewest_satellites([f], tree, 10.0, False, f.satellites)
    )
    half = whole._replace(satellites=total // 2)
    shift_deg = 180 / half.satellites
    between = Flower(8, 45.0, 10.0 + shift_deg, -8 * shift_deg)
    assert fewest_satellites([half, between], tree, 10.0, False, 100) <= half.satellites < needed
    packed = pack_satellites([whole._replace(satellites=needed).shell()], math.radians(10))
    assert measure_coverage(packed, sites_of([35.0], [139.0]), 30 * CYCLE_S, 100_000).fraction == 1
