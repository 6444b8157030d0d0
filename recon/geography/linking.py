"""Single-linkage clustering of points on the Earth that are close in both place and time.

Points are sorted into cubes so small that any two in one cube are within the distance limit. The
points of a cube that follow a given time by at most the time limit are then one group, and so are
those that precede it. So a point needs at most two links to each neighbouring cube, however many
points that holds.
"""

import math

import numpy as np

from recon.arrays import Floats, Ints
from recon.geography.sites import directions
from recon.jit import allocating_kernel, inline_kernel, kernel
from recon.orbits.bodies import EARTH

# A cube's diagonal is the longest link, so a link reaches at most two cubes along each axis.
_REACH = 2


def linked_groups(
    latitude_deg: Floats, longitude_deg: Floats, time_s: Floats, distance_km: float, span_s: float
) -> Ints:
    """Return each point's group number. Points that a chain of links joins have the same one."""
    vectors = directions(latitude_deg, longitude_deg)
    chord = 2 * math.sin(distance_km / EARTH.radius_km / 2)
    side = chord / math.sqrt(3)
    width = int(2 / side) + 2 * _REACH + 2
    cubes = np.zeros(len(vectors), np.int64)
    for axis in range(3):
        cubes = cubes * width + ((vectors[:, axis] + 1) / side).astype(np.int64)
    order = np.lexsort((time_s, cubes))
    vectors, time_s, cubes = vectors[order], time_s[order], cubes[order]
    firsts = np.append(np.flatnonzero(np.diff(cubes, prepend=-1)), len(cubes))
    # Each row of cubes along z, in the half of the neighbourhood that comes later in the order.
    steps = range(-_REACH, _REACH + 1)
    rows = np.array(
        [shift for x in steps for y in steps if (shift := (x * width + y) * width) >= 0]
    )
    groups = np.empty(len(order), np.int64)
    groups[order] = _link(vectors, time_s, cubes[firsts[:-1]], firsts, rows, chord, span_s)
    return groups


@allocating_kernel
def _link(
    vectors: Floats,
    time_s: Floats,
    cubes: Ints,
    firsts: Ints,
    rows: Ints,
    chord: float,
    span_s: float,
) -> Ints:
    """Return each point's group, by union-find. The points are sorted by cube, then by time.

    `firsts` has each cube's first point, and `rows` the offsets to neighbouring rows of cubes.
    """
    parents = np.arange(len(time_s))
    for cube in range(len(cubes)):
        for point in range(firsts[cube] + 1, firsts[cube + 1]):
            if time_s[point] - time_s[point - 1] <= span_s:
                parents[point] = parents[point - 1]
    for shift in rows:
        start = 0
        for cube in range(len(cubes)):
            while start < len(cubes) and cubes[start] < cubes[cube] + shift - _REACH:
                start += 1
            other = max(start, cube + 1)
            while other < len(cubes) and cubes[other] <= cubes[cube] + shift + _REACH:
                own, near = (firsts[cube], firsts[cube + 1]), (firsts[other], firsts[other + 1])
                _link_cubes(vectors, time_s, parents, own, near, chord, span_s)
                other += 1
    for point in range(len(parents)):
        parents[point] = _root(parents, point)
    return parents


@kernel
def _link_cubes(
    vectors: Floats,
    time_s: Floats,
    parents: Ints,
    own: tuple[int, int],
    near: tuple[int, int],
    chord: float,
    span_s: float,
) -> None:
    """Link the points of two cubes. Each cube is a range of indices, sorted by time."""
    earliest = now = latest = near[0]
    for point in range(own[0], own[1]):
        while earliest < near[1] and time_s[point] - time_s[earliest] > span_s:
            earliest += 1
        while now < near[1] and time_s[now] < time_s[point]:
            now += 1
        while latest < near[1] and time_s[latest] - time_s[point] <= span_s:
            latest += 1
        for first, stop in ((earliest, now), (now, latest)):
            if first < stop and _root(parents, first) != _root(parents, point):
                for other in range(first, stop):
                    if _squared_distance(vectors, point, other) <= chord**2:
                        parents[_root(parents, other)] = _root(parents, point)
                        break


@inline_kernel
def _squared_distance(vectors: Floats, one: int, other: int) -> float:
    total = 0.0
    for axis in range(3):
        total += (vectors[one, axis] - vectors[other, axis]) ** 2
    return total


@kernel
def _root(parents: Ints, point: int) -> int:
    """Return the point that represents a point's group, and shorten the path to it."""
    while parents[point] != point:
        parents[point] = parents[parents[point]]
        point = parents[point]
    return point
