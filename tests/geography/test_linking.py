import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from recon.geography.linking import linked_groups
from recon.orbits.bodies import EARTH


def by_brute_force(latitude_deg, longitude_deg, time_s, distance_km, span_s):
    north, east = np.radians(latitude_deg)[:, None], np.radians(longitude_deg)[:, None]
    across = np.cos(north) * np.cos(north.T) * np.sin((east - east.T) / 2) ** 2
    arc_km = 2 * EARTH.radius_km * np.arcsin(np.sqrt(np.sin((north - north.T) / 2) ** 2 + across))
    return connected_components((arc_km <= distance_km) & (abs(time_s[:, None] - time_s) <= span_s))


@pytest.mark.parametrize("centre_deg", [(0, 0), (45, 180), (-33, -90), (89.9, 0)])
@pytest.mark.parametrize(("distance_km", "span_s"), [(0.05, 30), (3, 10), (10, 2), (2000, 0.5)])
def test_groups_are_those_of_all_pairs(centre_deg, distance_km, span_s):
    rng, spread_deg = np.random.default_rng(1), distance_km / 111 * 40 / (60 / span_s) ** 0.5
    latitude_deg = np.minimum(centre_deg[0] + rng.uniform(-0.5, 0.5, 600) * spread_deg, 90)
    stretch = 1 / np.cos(np.radians(centre_deg[0]))
    longitude_deg = centre_deg[1] + rng.uniform(-0.5, 0.5, 600) * spread_deg * stretch
    case = latitude_deg, longitude_deg, rng.integers(0, 90, 600).astype(float), distance_km, span_s
    count, expected = by_brute_force(*case)
    groups = linked_groups(*case)
    assert 10 < count < 590
    assert len(set(groups)) == len(set(zip(groups, expected, strict=True))) == count


def test_a_crowd_is_linked_without_trying_all_pairs():
    latitude_deg, longitude_deg, time_s = np.random.default_rng(0).random((3, 200_000))
    assert len(set(linked_groups(latitude_deg, longitude_deg, time_s, 60.0, 1.0))) == 1
