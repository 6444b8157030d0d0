"""The passes of any satellites over a whole mesh, as running figures for each place.

Time goes by in blocks. In each, a patch of places picks the arcs that come near it, and each of
its places picks from those again. What is left is searched, sorted by time and added up.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.geography.ellipsoid import surface_km
from recon.geography.sites import Sites, sites_of
from recon.jit import inline_kernel, kernel, threaded_kernel
from recon.orbits.bodies import HOUR_S, Body
from recon.visibility.arcs import ARC_RAD, Arcs, SatelliteSensor, arcs_of, reach_rad
from recon.visibility.looks import LOOK, LOOKS_PER_ARC, Standpoint, ViewLimits, add_looks

_TALLY = np.dtype(
    [
        ("passes", np.int64),
        ("gaps", np.int64),
        # The end of the latest look; NaN before the first.
        ("until_s", float),
        # The start of the latest pass that was counted; NaN before the first.
        ("began_s", float),
        ("seen_s", float),
        ("gaps_s", float),
        ("squared_gaps_s2", float),
        ("longest_gap_s", float),
    ]
)
# A block has so many arcs, or so many for each satellite if that is more.
_BLOCK_ARCS, _BLOCK_ARCS_EACH = 20_000, 20
# A task is so short that a bar moves, and a Ctrl-C is heard.
_TASK_PATCHES = 4
# In searches: what it costs to make an arc, and on average to rule it out for a place.
_MAKING_COST, _PICKING_COST = 30.0, 0.001


class Revisits(NamedTuple):
    """By place. The gaps are those between passes: NaN without any, and 0 if always in view."""

    passes: Ints
    mean_gap_hours: Floats
    longest_gap_hours: Floats
    # From a random moment in those gaps and passes, until the next pass.
    mean_wait_hours: Floats
    in_view_fraction: Floats


class _Memory(NamedTuple):
    """What one task works in. The arcs near a patch have their bounds copied into `bounds`."""

    near: Ints
    bounds: Floats
    nearer: Ints
    looks: Records


class Workload(NamedTuple):
    """Work in *searches*, each of one arc from one place: for the arcs, and for each place."""

    fixed: float
    per_place: float

    def searches(self, places: int) -> float:
        """Return the work for so many places."""
        return self.fixed + places * self.per_place


def work_of(sensors: Sequence[SatelliteSensor], body: Body, limits: ViewLimits) -> Workload:
    """Estimate the work for places that lie all over the globe."""
    fixed = per_place = 0.0
    for sensor in sensors:
        radii_km = sensor.sampled_radii_km()
        seen_rad = reach_rad(body, radii_km, limits.min_elevation_rad, sensor.swath_km / 2)
        # The share of the globe in a footprint that is drawn along an arc.
        share = np.mean((1 - np.cos(seen_rad)) / 2 + np.sin(seen_rad) * ARC_RAD / math.tau)
        fixed += sensor.steps * _MAKING_COST
        per_place += sensor.steps * (float(share) + _PICKING_COST)
    return Workload(fixed, per_place)


def find_revisits(
    sensors: Sequence[SatelliteSensor],
    body: Body,
    limits: ViewLimits,
    places_deg: tuple[Floats, Floats],
    window_s: tuple[float, float],
    threads: int = 1,
    report: Callable[[float], None] = lambda share: None,
    merge_within_s: float = 0.0,
) -> Revisits:
    """Follow satellites over latitudes and longitudes. The threads change no result.

    A pass that begins within `merge_within_s` of the last one that counted is a part of that one.
    """
    sites = sites_of(*places_deg)
    ground_km = surface_km(body, np.column_stack([sites.x, sites.y, sites.z]))
    tallies = np.zeros(len(ground_km), _TALLY)
    tallies["until_s"] = tallies["began_s"] = math.nan
    size = max(_BLOCK_ARCS, _BLOCK_ARCS_EACH * len(sensors))
    edges_s = np.linspace(*window_s, math.ceil(sum(one.steps for one in sensors) / size) + 1)
    tasks = np.array_split(sites.patches, math.ceil(len(sites.patches) / _TASK_PATCHES))

    def tally(arcs: Arcs, patches: Records) -> None:
        memory = _memory_for(len(arcs.rows))
        _tally(arcs, sites, patches, ground_km, limits, merge_within_s, memory, tallies)

    with ThreadPoolExecutor(threads) as pool:
        for block in range(len(edges_s) - 1):
            arcs = arcs_of(sensors, body, limits.min_elevation_rad, *edges_s[block : block + 2])
            # Only this thread can be interrupted while it compiles.
            tally(arcs, sites.patches[:0])
            for done, _ in enumerate(pool.map(tally, [arcs] * len(tasks), tasks), 1):
                report((block + done / len(tasks)) / (len(edges_s) - 1))
    return _figures(tallies[sites.number.argsort()], window_s[1] - window_s[0])


def _memory_for(arcs: int) -> _Memory:
    near, nearer = np.empty((2, arcs + 1), np.int64)
    return _Memory(near, np.empty((arcs + 1, 8)), nearer, np.empty(LOOKS_PER_ARC * arcs + 1, LOOK))


def _figures(tallies: Records, duration_s: float) -> Revisits:
    in_view = np.minimum(tallies["seen_s"] / duration_s, 1).round(9)
    no_gap = np.where(in_view == 1, 0.0, math.nan)

    def hours(total_s: Floats, over: Floats | float) -> Floats:
        return np.divide(total_s / HOUR_S, over, out=no_gap.copy(), where=tallies["gaps"] > 0)

    watched_s = np.maximum(tallies["gaps_s"] + tallies["seen_s"], 1e-9)
    return Revisits(
        tallies["passes"],
        hours(tallies["gaps_s"], tallies["gaps"]),
        hours(tallies["longest_gap_s"], 1.0),
        hours(tallies["squared_gaps_s2"], 2 * watched_s),
        in_view,
    )


@threaded_kernel
def _tally(
    arcs: Arcs,
    sites: Sites,
    patches: Records,
    ground_km: Floats,
    limits: ViewLimits,
    merge_within_s: float,
    memory: _Memory,
    tallies: Records,
) -> None:
    for patch in patches:
        near = _pick_for_patch(arcs, patch, memory)
        for site in range(patch.first, patch.stop):
            place, count = _standpoint(sites, ground_km, site, limits), 0
            for index in memory.nearer[: _pick_for_place(place, near, memory)]:
                count = add_looks(arcs.rows[index], place, memory.looks, count)
            _add_up(memory.looks[:count], arcs.from_s, arcs.to_s, merge_within_s, tallies[site])


@inline_kernel
def _standpoint(sites: Sites, ground_km: Floats, site: int, limits: ViewLimits) -> Standpoint:
    x, y, z = ground_km[site, 0], ground_km[site, 1], ground_km[site, 2]
    return Standpoint(
        (x, y, z),
        (sites.x[site], sites.y[site], sites.z[site]),
        math.sqrt(x * x + y * y + z * z),
        math.sin(limits.min_elevation_rad),
        # Rounding must not put the zenith or the nadir beyond a limit that is off.
        math.sin(limits.max_elevation_rad) + 1e-12,
        math.sin(limits.min_sun_elevation_rad) - 1e-12,
        limits.northward,
        limits.rightward,
    )


@kernel
def _pick_for_patch(arcs: Arcs, patch: Record, memory: _Memory) -> int:
    """List the arcs whose caps touch a patch. Always write and sometimes advance: no branch."""
    middle, count = arcs.middle, 0
    for k in range(len(arcs.rows)):
        memory.near[count] = k
        along = middle[0, k] * patch.x + middle[1, k] * patch.y + middle[2, k] * patch.z
        count += along >= arcs.cos_cap[k] * patch.cos_radius - arcs.sin_cap[k] * patch.sin_radius
    for row, k in enumerate(memory.near[:count]):
        for axis in range(3):
            memory.bounds[row, axis], memory.bounds[row, 4 + axis] = (
                middle[axis, k],
                arcs.pole[axis, k],
            )
        memory.bounds[row, 3], memory.bounds[row, 7] = arcs.cos_cap[k], arcs.sin_band[k]
    return count


@kernel
def _pick_for_place(place: Standpoint, near: int, memory: _Memory) -> int:
    """List those of a patch's arcs whose caps and bands hold a place."""
    (x, y, z), bounds, count = place.up, memory.bounds, 0
    for row in range(near):
        memory.nearer[count] = memory.near[row]
        along = bounds[row, 0] * x + bounds[row, 1] * y + bounds[row, 2] * z
        across = bounds[row, 4] * x + bounds[row, 5] * y + bounds[row, 6] * z
        count += (along >= bounds[row, 3]) & (abs(across) <= bounds[row, 7])
    return count


@kernel
def _add_up(
    looks: Records, start_s: float, end_s: float, merge_within_s: float, tally: Record
) -> None:
    """Add looks to the figures of their place, as far as they lie within a block."""
    _sort(looks)
    for look in looks:
        from_s, to_s = max(look.from_s, start_s), min(look.to_s, end_s)
        is_instant = look.from_s == look.to_s
        if not (start_s <= look.from_s < end_s if is_instant else from_s < to_s):
            continue
        if look.begins_pass and look.from_s >= start_s:
            is_merged = look.from_s - tally.began_s < merge_within_s
            if not is_merged:
                tally.passes += 1
                tally.began_s = look.from_s
            elif is_instant:
                continue
        gap_s = from_s - tally.until_s
        # The parts of one pass meet without a gap. Two peaks that meet have one of zero.
        if gap_s > 0 or (gap_s == 0 and is_instant):
            tally.gaps += 1
            tally.gaps_s += gap_s
            tally.squared_gaps_s2 += gap_s * gap_s
            tally.longest_gap_s = max(tally.longest_gap_s, gap_s)
        from_s = tally.until_s if gap_s < 0 else from_s
        tally.until_s = max(to_s, from_s)
        tally.seen_s += tally.until_s - from_s


@inline_kernel
def _sort(looks: Records) -> None:
    """Sort by insertion, as the arcs have come in nearly this order."""
    for unsorted in range(1, len(looks)):
        look, place = looks[unsorted], unsorted
        from_s, to_s, begins_pass = look.from_s, look.to_s, look.begins_pass
        while place > 0 and looks[place - 1].from_s > from_s:
            looks[place] = looks[place - 1]
            place -= 1
        look = looks[place]
        look.from_s, look.to_s, look.begins_pass = from_s, to_s, begins_pass
