import math

import numpy as np
import pytest

from recon.missions.imaging.design.revisit import check_point_rad, longest_gap_s
from recon.missions.imaging.spacecraft.fleet import fleet_of
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.patterns import walker
from recon.orbits.shells import Shell
from tests.designs import platform_of
from tests.visibility import stepping

POINTS, TOP_RAD, MASK_RAD = 7, math.radians(60), math.radians(60)


def stepped_gap_s(shells):
    longest_s, grid_s = 0.0, np.arange(0, 2 * DAY_S, 5.0)
    for point in range(POINTS):
        latitude_rad, longitude_rad = check_point_rad(point, POINTS, TOP_RAD)
        times_s = [0, 2 * DAY_S]
        for radius_km, inclination_rad, *angles, _, _ in shells:
            for slot in zip(*angles, strict=True):
                peak_s, height_rad = stepping.culminations(
                    radius_km, inclination_rad, *slot, latitude_rad, math.pi + longitude_rad, grid_s
                )
                times_s += peak_s[height_rad >= MASK_RAD].tolist()
        longest_s = max(longest_s, np.diff(sorted(times_s)).max())
    return longest_s


@pytest.mark.parametrize(
    ("layers", "passes"),
    [
        ([(800, 60, 2, 3)], True),
        ([(500, 60, 3, 1)], False),
        ([(900, 45, 2, 3)], False),
        ([(700, 140, 2, 2), (900, 88, 1, 4)], True),
    ],
)
def test_against_stepping(layers, passes):
    shells = [
        Shell(EARTH.radius_km + km, math.radians(deg), *walker(planes, per_plane, 0, 1.0))
        for km, deg, planes, per_plane in layers
    ]
    gap_s = longest_gap_s(fleet_of(shells, [platform_of()] * len(shells)), DAY_S, POINTS, TOP_RAD)
    assert gap_s == pytest.approx(max(stepped_gap_s(shells), DAY_S), abs=10)
    assert (gap_s == DAY_S) == passes


def test_the_check_points_climb_evenly_and_scatter_over_a_quarter_of_the_longitudes():
    """The stepping above takes its points from the same function."""
    latitude_deg, longitude_deg = np.degrees([check_point_rad(k, 61, TOP_RAD) for k in range(61)]).T
    assert latitude_deg == pytest.approx(np.arange(61))
    assert np.sort(longitude_deg) == pytest.approx(np.linspace(0, 90, 61), abs=3)
