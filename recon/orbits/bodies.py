"""Central bodies, and the convention for time in designs that have no date.

Time zero is midnight at Greenwich, with the mean Sun at the vernal equinox.
"""

import math
from typing import NamedTuple

from recon.jit import inline_kernel

TURN_RAD = 2 * math.pi
HOUR_S = 3600.0
DAY_S = 86400.0
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * DAY_S
STANDARD_GRAVITY_M_S2 = 9.80665


class Body(NamedTuple):
    """A rotating sphere whose gravity has a J2 term."""

    mu_km3_s2: float
    radius_km: float
    j2: float
    rotation_rad_s: float


EARTH = Body(398600.4418, 6378.137, 1.08262668e-3, 7.2921158553e-5)


@inline_kernel
def right_ascension_rad(longitude_rad: float, time_s: float) -> float:
    """Return the right ascension of a meridian of the Earth."""
    return math.pi + longitude_rad + EARTH.rotation_rad_s * time_s


@inline_kernel
def next_local_midnight_s(longitude_rad: float, time_s: float) -> float:
    """Return the first local mean midnight at or after a time."""
    ahead_s = longitude_rad / TURN_RAD * DAY_S
    return math.ceil((time_s + ahead_s) / DAY_S) * DAY_S - ahead_s
