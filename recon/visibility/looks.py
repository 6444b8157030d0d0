"""The usable times of one arc, seen from one place.

An arc is so short that the elevation turns at most once in it, and each limit is crossed at most
once on either side of that turn.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.visibility.arcs import Vector, dot, state_at, sun_at, time_at

LOOK = np.dtype([("from_s", float), ("to_s", float), ("begins_pass", bool)], align=True)
# The most that an arc gives: one on either side of its turn.
LOOKS_PER_ARC = 2
# Of an arc: 0.016 s in a low orbit.
_SETTLED = 1e-4
# A secant step this small leaves less than that.
_NEAR_ENOUGH = 2e-3
_MAX_STEPS = 40
# The limits' places in what `_margins` returns, and the climb's after them.
_LIMITS = _CLIMB = 6


class ViewLimits(NamedTuple):
    """What a usable view needs. The defaults ask for nothing."""

    min_elevation_rad: float = 0.0
    max_elevation_rad: float = math.pi / 2
    min_sun_elevation_rad: float = -math.pi / 2
    # 1 for a satellite that goes north, -1 for one that goes south, and 0 for either.
    northward: float = 0.0
    # 1 for a place to the right of the satellite's way over the ground, -1 left, and 0 either.
    rightward: float = 0.0


class Standpoint(NamedTuple):
    """A place, and the sines of the limits that hold there."""

    at_km: Vector
    up: Vector
    radius_km: float
    sin_min_elevation: float
    sin_max_elevation: float
    sin_min_sun: float
    northward: float
    rightward: float


@inline_kernel
def _offset_km(at_km: Vector, place: Standpoint) -> Vector:
    return at_km[0] - place.at_km[0], at_km[1] - place.at_km[1], at_km[2] - place.at_km[2]


@inline_kernel
def _climb(arc: Record, place: Standpoint, share: float) -> float:
    """Return L³ d(sin ε)/dt, for the range L and the elevation ε. It is zero where ε turns."""
    at_km, velocity_km_s = state_at(arc, share)
    offset_km = _offset_km(at_km, place)
    rising = dot(velocity_km_s, place.up) * dot(offset_km, offset_km)
    return rising - dot(offset_km, place.up) * dot(offset_km, velocity_km_s)


@inline_kernel
def _to_the_right(at_km: Vector, velocity_km_s: Vector, place: Standpoint) -> float:
    """Return p · (v × r), which is positive if the place p is to the right of the track."""
    (x, y, z), (u, v, w) = at_km, velocity_km_s
    return dot(place.at_km, (v * z - w * y, w * x - u * z, u * y - v * x))


@inline_kernel
def _margins(
    arc: Record, place: Standpoint, share: float
) -> tuple[float, float, float, float, float, float]:
    """Return by how much each limit is kept: least and most elevation, swath, Sun, heading, side.

    A satellite at a height h over the horizon plane and a distance d along it stands over a
    point R atan(d / (R + h)) away.
    """
    at_km, velocity_km_s = state_at(arc, share)
    offset_km, sun = _offset_km(at_km, place), sun_at(arc, share)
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
    arc: Record, place: Standpoint, which: int, low: float, high: float, below: float, above: float
) -> float:
    """Return where a margin or the climb crosses zero, given its values at two shares.

    This is false position, with the Illinois rule for an end that stays put.
    """
    share = high
    for step in range(_MAX_STEPS):
        last, share = share, (low * above - high * below) / (above - below)
        value = _climb(arc, place, share) if which == _CLIMB else _margins(arc, place, share)[which]
        if value * above < 0:
            low, below = high, above
        else:
            below /= 2
        high, above = share, value
        if value == 0 or (abs(share - last) < _SETTLED and step > 0):
            break
    return share


@inline_kernel
def _turn(arc: Record, place: Standpoint, first: float, last: float) -> float:
    """Return where the climb is zero. It is mostly so straight that two secant steps will do."""
    guess = first / (first - last)
    value = _climb(arc, place, guess)
    better = guess - value / (last - first)
    if 0 <= better <= 1 and value != 0:
        newer = _climb(arc, place, better)
        step = newer * (better - guess) / (value - newer)
        if abs(step) < _NEAR_ENOUGH and 0 <= better + step <= 1:
            return better + step
    return _root(arc, place, _CLIMB, 0.0, 1.0, first, last)


@inline_kernel
def add_looks(arc: Record, place: Standpoint, looks: Records, count: int) -> int:
    """Append an arc's peak if it is usable or, if its satellite dwells, all its usable times."""
    first, last = _climb(arc, place, 0.0), _climb(arc, place, 1.0)
    peaks, dips = (first > 0) & (last <= 0), (first <= 0) & (last > 0)
    if arc.dwells:
        if not (peaks or dips):
            return _add_stretch(arc, place, 0.0, 1.0, looks, count)
        turn = _turn(arc, place, first, last)
        count = _add_stretch(arc, place, 0.0, turn, looks, count)
        return _add_stretch(arc, place, turn, 1.0, looks, count)
    if not peaks:
        return count
    peak, look = _turn(arc, place, first, last), looks[count]
    look.from_s = look.to_s = time_at(arc, peak)
    look.begins_pass = True
    return count + (min(_margins(arc, place, peak)) >= 0)


@kernel
def _add_stretch(
    arc: Record, place: Standpoint, low: float, high: float, looks: Records, count: int
) -> int:
    """Append the part between two shares of an arc in which all limits are kept, if any."""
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
    look = looks[count]
    look.from_s, look.to_s = time_at(arc, start), time_at(arc, end)
    look.begins_pass = min(before) < 0 or (arc.opens and low == 0)
    return count + (start < end)
