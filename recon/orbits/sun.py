"""The Sun's direction: a mean Sun for designs, and the Astronomical Almanac's for real dates.

Both move along the ecliptic, and differ only in their longitude on it. A design has no date, so it
uses the *mean Sun*, which leaves the March equinox at time zero at a constant rate and is due south
or north at 12:00 local mean time. Real satellites have dates, and use `sun_direction`.
docs/visibility.md says how far apart the two are.
"""

import math

import numpy as np

from recon.arrays import Floats
from recon.jit import inline_kernel, kernel_or_numpy
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD
from recon.orbits.utc import days_from_j2000, in_rotated_frame, sidereal_angle_rad

MEAN_SUN_RATE_RAD_S = EARTH.rotation_rad_s - TURN_RAD / DAY_S
OBLIQUITY_RAD = math.radians(23.44)

# Towards the March equinox, 90° east of it on the equator, and the north pole.
Direction = tuple[Floats, Floats, Floats]


@kernel_or_numpy
def _from_ecliptic(longitude_rad: Floats | float) -> Direction:
    """Return (cos λ, sin λ cos ε, sin λ sin ε), in a kernel or for arrays."""
    sin, cos = np.sin(longitude_rad), np.cos(longitude_rad)
    return cos, sin * math.cos(OBLIQUITY_RAD), sin * math.sin(OBLIQUITY_RAD)


@kernel_or_numpy
def mean_sun(time_s: Floats | float) -> Direction:
    """Return the mean Sun's inertial direction, some time after the March equinox."""
    return _from_ecliptic(MEAN_SUN_RATE_RAD_S * time_s)


@inline_kernel
def sin_solar_elevation(latitude_rad: float, time_s: float, since_midnight_s: float) -> float:
    """Return the sine of the mean Sun's elevation: sin φ sin δ − cos φ cos δ cos h.

    The angle h turns evenly from local mean midnight, so there is no equation of time.
    """
    sin_declination = float(mean_sun(time_s)[2])
    daily_swing = math.cos(latitude_rad) * math.sqrt(1 - sin_declination**2)
    seasonal = math.sin(latitude_rad) * sin_declination
    return seasonal - daily_swing * math.cos(TURN_RAD * since_midnight_s / DAY_S)


def sun_direction(utc_s: Floats) -> Floats:
    """Return the Sun's Earth-fixed direction, by the Astronomical Almanac's short series.

    Its longitude is λ = L + 1.915° sin g + 0.020° sin 2g, for a mean longitude L and anomaly g.
    """
    days = days_from_j2000(utc_s)
    anomaly_rad = np.radians(357.528 + 0.9856003 * days)
    centre_deg = 1.915 * np.sin(anomaly_rad) + 0.020 * np.sin(2 * anomaly_rad)
    longitude_rad = np.radians(280.460 + 0.9856474 * days + centre_deg)
    return in_rotated_frame(np.stack(_from_ecliptic(longitude_rad), -1), sidereal_angle_rad(utc_s))
