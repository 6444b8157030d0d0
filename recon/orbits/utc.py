"""Dates, and where the Earth and the Sun stand on them.

A `utc_s` counts seconds from 1970 without leap seconds, as POSIX and SGP4 do. It also stands in
for UT1, which is within 0.9 s of it: 0.4 km on the equator.
"""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from recon.arrays import Floats
from recon.orbits.bodies import DAY_S, OBLIQUITY_RAD

_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
_J2000_S = datetime(2000, 1, 1, 12, tzinfo=UTC).timestamp()


def date_of(utc_s: float) -> datetime:
    """Return a time as a date."""
    return _ZERO + timedelta(seconds=utc_s)


def utc_text(utc_s: float) -> str:
    """Return a time in ISO 8601, to the millisecond. NaN is empty."""
    if math.isnan(utc_s):
        return ""
    return date_of(round(utc_s, 3)).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def midnight_s(utc_s: float) -> float:
    """Return the start of a time's day."""
    return utc_s // DAY_S * DAY_S


def sidereal_angle_rad(utc_s: ArrayLike) -> Floats:
    """Return Greenwich mean sidereal time (IAU 1982), which turns SGP4's frame to the Earth's."""
    days = np.subtract(utc_s, _J2000_S) / DAY_S
    return np.radians(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2)


def turned_with(vectors: Floats, angle_rad: Floats) -> Floats:
    """Return vectors as seen from a body that has turned by an angle about z."""
    x, y, turned = vectors[..., 0], vectors[..., 1], vectors.copy()
    sin, cos = np.sin(angle_rad), np.cos(angle_rad)
    turned[..., 0], turned[..., 1] = cos * x + sin * y, cos * y - sin * x
    return turned


def sun_direction(utc_s: Floats) -> Floats:
    """Return the Sun from the turning Earth, by the Astronomical Almanac's short series."""
    days = (utc_s - _J2000_S) / DAY_S
    anomaly_rad = np.radians(357.528 + 0.9856003 * days)
    centre_deg = 1.915 * np.sin(anomaly_rad) + 0.020 * np.sin(2 * anomaly_rad)
    longitude_rad = np.radians(280.460 + 0.9856474 * days + centre_deg)
    sin, cos = np.sin(longitude_rad), np.cos(longitude_rad)
    inertial = np.stack([cos, sin * math.cos(OBLIQUITY_RAD), sin * math.sin(OBLIQUITY_RAD)], -1)
    return turned_with(inertial, sidereal_angle_rad(utc_s))
