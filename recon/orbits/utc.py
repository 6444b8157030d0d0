"""Dates, and the Earth's rotation angle on a date.

A `utc_s` counts seconds from 1970 without leap seconds, as POSIX and SGP4 do. It also stands in
for UT1, which is within 0.9 s of it: 0.4 km on the equator.
"""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from recon.arrays import Floats
from recon.orbits.bodies import DAY_S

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


def days_from_j2000(utc_s: ArrayLike) -> Floats:
    """Return the days since noon on 1 January 2000, from which almanacs count."""
    return np.subtract(utc_s, _J2000_S) / DAY_S


def sidereal_angle_rad(utc_s: ArrayLike) -> Floats:
    """Return Greenwich mean sidereal time (IAU 1982), which turns SGP4's frame to the Earth's."""
    days = days_from_j2000(utc_s)
    return np.radians(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2)


def in_rotated_frame(vectors: Floats, angle_rad: Floats) -> Floats:
    """Return vectors in a frame that is rotated by an angle about z."""
    x, y, turned = vectors[..., 0], vectors[..., 1], vectors.copy()
    sin, cos = np.sin(angle_rad), np.cos(angle_rad)
    turned[..., 0], turned[..., 1] = cos * x + sin * y, cos * y - sin * x
    return turned
