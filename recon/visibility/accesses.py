"""The accesses of one ground point during one arc: the intervals in which all view limits hold.

An arc is so short that the elevation has at most one extremum in it, and each limit is crossed at
most once on either side of that. Times within an arc are fractions of it, from 0 to 1.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.visibility.arcs import Vector, dot, state_at, sun_at, time_at

ACCESS = np.dtype([("from_s", float), ("to_s", float), ("begins_pass", bool)], align=True)
# At most one on either side of the elevation's extremum.
ACCESSES_PER_ARC = 2
# As a fraction of an arc: 0.016 s in a low orbit.
_TOLERANCE = 1e-4
# A secant step this small leaves an error below that tolerance.
_SECANT_TOLERANCE = 2e-3
_MAX_STEPS = 40
# `_margins` returns this many limits. To `_root`, the next index means the elevation's rate.
_LIMITS = _ELEVATION_RATE = 6


class ViewLimits(NamedTuple):
    """The conditions under which a view counts. The defaults allow anything above the horizon."""

    min_elevation_rad: float = 0.0
    max_elevation_rad: float = math.pi / 2
    min_sun_elevation_rad: float = -math.pi / 2
    # 1 for a satellite that goes north, -1 for one that goes south, and 0 for either.
    northward: float = 0.0
    # 1 for a place to the right of the ground track, -1 to the left, and 0 for either.
    rightward: float = 0.0


class GroundPoint(NamedTuple):
    """A point on the ground, with the view limits as sines."""

    at_km: Vector
    up: Vector
    radius_km: float
    sin_min_elevation: float
    sin_max_elevation: float
    sin_min_sun: float
    northward: float
    rightward: float


@inline_kernel
def _offset_km(at_km: Vector, place: GroundPoint) -> Vector:
    return at_km[0] - place.at_km[0], at_km[1] - place.at_km[1], at_km[2] - place.at_km[2]


@inline_kernel
def _elevation_rate(arc: Record, place: GroundPoint, fraction: float) -> float:
    """Return L³ d(sin ε)/dt, for the range L and the elevation ε. It has the sign of dε/dt."""
    at_km, velocity_km_s = state_at(arc, fraction)
    offset_km = _offset_km(at_km, place)
    rising = dot(velocity_km_s, place.up) * dot(offset_km, offset_km)
    return rising - dot(offset_km, place.up) * dot(offset_km, velocity_km_s)


@inline_kernel
def _to_the_right(at_km: Vector, velocity_km_s: Vector, place: GroundPoint) -> float:
    """Return p · (v × r), which is positive if the place p is to the right of the track."""
    (x, y, z), (u, v, w) = at_km, velocity_km_s
    return dot(place.at_km, (v * z - w * y, w * x - u * z, u * y - v * x))


@inline_kernel
def _margins(
    arc: Record, place: GroundPoint, fraction: float
) -> tuple[float, float, float, float, float, float]:
    """Return the margin to each limit, which is negative if the limit is broken.

    The limits are the least and the greatest elevation, the swath, the Sun, heading and side.
    A satellite at a height h over the horizon plane and a distance d along it stands over a
    point R atan(d / (R + h)) away.
    """
    at_km, velocity_km_s = state_at(arc, fraction)
    offset_km, sun = _offset_km(at_km, place), sun_at(arc, fraction)
    height_km, squared_km2 = dot(offset_km, place.up), dot(offset_km, offset_km)
    sin_elevation, within_km = height_km / math.sqrt(squared_km2), 1.0
    if arc.half_swath_km < math.inf:
        along_km = math.sqrt(max(squared_km2 - height_km**2, 0.0))
        apart_km = place.radius_km * math.atan2(along_km, place.radius_km + height_km)
        within_km = arc.half_swath_km - apart_km
    return (
        sin_elevation - place.sin_min_elevation,
        place.sin_max_elevation - sin_elevation,
        within_km,
        dot(sun, place.up) / math.sqrt(dot(sun, sun)) - place.sin_min_sun,
        place.northward * velocity_km_s[2],
        place.rightward * _to_the_right(at_km, velocity_km_s, place),
    )


@inline_kernel
def _root(
    arc: Record, place: GroundPoint, which: int, low: float, high: float, below: float, above: float
) -> float:
    """Return where margin number `which`, or the elevation's rate, crosses zero.

    Its values at `low` and `high` are `below` and `above`. The method is false position, with the
    Illinois rule for an end that does not move.
    """
    fraction = high
    for step in range(_MAX_STEPS):
        last, fraction = fraction, (low * above - high * below) / (above - below)
        value = (
            _elevation_rate(arc, place, fraction)
            if which == _ELEVATION_RATE
            else _margins(arc, place, fraction)[which]
        )
        if value * above < 0:
            low, below = high, above
        else:
            below /= 2
        high, above = fraction, value
        if value == 0 or (abs(fraction - last) < _TOLERANCE and step > 0):
            break
    return fraction


@inline_kernel
def _elevation_extremum(arc: Record, place: GroundPoint, first: float, last: float) -> float:
    """Return where the elevation's rate is zero, given that rate at the arc's two ends.

    The rate is mostly so nearly linear that two secant steps are enough.
    """
    guess = first / (first - last)
    value = _elevation_rate(arc, place, guess)
    better = guess - value / (last - first)
    if 0 <= better <= 1 and value != 0:
        newer = _elevation_rate(arc, place, better)
        step = newer * (better - guess) / (value - newer)
        if abs(step) < _SECANT_TOLERANCE and 0 <= better + step <= 1:
            return better + step
    return _root(arc, place, _ELEVATION_RATE, 0.0, 1.0, first, last)


@inline_kernel
def add_accesses(arc: Record, place: GroundPoint, accesses: Records, count: int) -> int:
    """Append an arc's accesses after the first `count`, and return the new count.

    If the whole pass counts, they are the intervals in which all limits hold. Otherwise the only
    access is the instant of peak elevation, if the limits hold then.
    """
    first, last = _elevation_rate(arc, place, 0.0), _elevation_rate(arc, place, 1.0)
    peaks, dips = (first > 0) & (last <= 0), (first <= 0) & (last > 0)
    if arc.counts_whole_pass:
        if not (peaks or dips):
            return _add_interval(arc, place, 0.0, 1.0, accesses, count)
        extremum = _elevation_extremum(arc, place, first, last)
        count = _add_interval(arc, place, 0.0, extremum, accesses, count)
        return _add_interval(arc, place, extremum, 1.0, accesses, count)
    if not peaks:
        return count
    peak, access = _elevation_extremum(arc, place, first, last), accesses[count]
    access.from_s = access.to_s = time_at(arc, peak)
    access.begins_pass = True
    return count + (min(_margins(arc, place, peak)) >= 0)


@kernel
def _add_interval(
    arc: Record, place: GroundPoint, low: float, high: float, accesses: Records, count: int
) -> int:
    """Append the interval within `low` to `high` in which all limits hold. Return the new count."""
    before, after = _margins(arc, place, low), _margins(arc, place, high)
    start, end = low, high
    for limit in range(_LIMITS):
        if before[limit] < 0 and after[limit] < 0:
            return count
        if before[limit] < 0 or after[limit] < 0:
            crossing = _root(arc, place, limit, low, high, before[limit], after[limit])
            start, end = (
                (max(start, crossing), end) if before[limit] < 0 else (start, min(end, crossing))
            )
    access = accesses[count]
    access.from_s, access.to_s = time_at(arc, start), time_at(arc, end)
    access.begins_pass = min(before) < 0 or (arc.is_first and low == 0)
    return count + (start < end)
