"""Revisit statistics of any satellites, for each point of a mesh.

Time is cut into blocks. In each block, the arcs are filtered twice: to those near a patch of
places, and then to those near one place. The accesses in the remaining arcs are found, sorted by
time and added to that place's running totals.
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
from recon.visibility.accesses import (
    ACCESS,
    ACCESSES_PER_ARC,
    GroundPoint,
    ViewLimits,
    add_accesses,
)
from recon.visibility.arcs import ARC_RAD, Arcs, SatelliteSensor, arcs_of, max_central_angle_rad

_TALLY = np.dtype(
    [
        ("passes", np.int64),
        ("gaps", np.int64),
        # The end of the latest access; NaN before the first.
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
# Tasks are short, so that the progress bar moves and Ctrl-C takes effect soon.
_TASK_PATCHES = 4
# In the unit of `Workload`: the cost of making an arc, and the mean cost of ruling it out for a
# place.
_ARC_COST, _FILTER_COST = 30.0, 0.001


class Revisits(NamedTuple):
    """Statistics for each place. Gaps between passes are NaN if none, and 0 if always in view."""

    passes: Ints
    mean_gap_hours: Floats
    longest_gap_hours: Floats
    # The mean time from a random moment until a satellite is next in view.
    mean_wait_hours: Floats
    in_view_fraction: Floats


class _Scratch(NamedTuple):
    """The working arrays of one task."""

    # The indices of the arcs near the patch, and a copy of their caps and bands.
    near_patch: Ints
    bounds: Floats
    # The indices of those that are near the place.
    near_place: Ints
    accesses: Records


class Workload(NamedTuple):
    """An estimate of computing effort: a fixed part to make the arcs, and a part for each place.

    The unit is one *search* of one arc for the accesses of one place.
    """

    fixed: float
    per_place: float

    def searches(self, places: int) -> float:
        """Return the effort for a number of places."""
        return self.fixed + places * self.per_place


def estimate_workload(
    sensors: Sequence[SatelliteSensor], body: Body, limits: ViewLimits
) -> Workload:
    """Estimate the effort of `find_revisits`, for places spread over the whole globe."""
    fixed = per_place = 0.0
    for sensor in sensors:
        radii_km = sensor.sampled_radii_km()
        seen_rad = max_central_angle_rad(
            body, radii_km, limits.min_elevation_rad, sensor.swath_km / 2
        )
        # The fraction of the globe that the footprint sweeps during one arc.
        share = np.mean((1 - np.cos(seen_rad)) / 2 + np.sin(seen_rad) * ARC_RAD / math.tau)
        fixed += sensor.steps * _ARC_COST
        per_place += sensor.steps * (float(share) + _FILTER_COST)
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
    """Return the revisit statistics of places, which are given as latitudes and longitudes.

    A pass that begins within `merge_within_s` of the last counted one is merged into it. `report`
    is called with the fraction done. The number of threads does not change the result.
    """
    sites = sites_of(*places_deg)
    ground_km = surface_km(body, np.column_stack([sites.x, sites.y, sites.z]))
    tallies = np.zeros(len(ground_km), _TALLY)
    tallies["until_s"] = tallies["began_s"] = math.nan
    size = max(_BLOCK_ARCS, _BLOCK_ARCS_EACH * len(sensors))
    edges_s = np.linspace(*window_s, math.ceil(sum(one.steps for one in sensors) / size) + 1)
    tasks = np.array_split(sites.patches, math.ceil(len(sites.patches) / _TASK_PATCHES))

    def tally(arcs: Arcs, patches: Records) -> None:
        scratch = _scratch_for(len(arcs.rows))
        _tally(arcs, sites, patches, ground_km, limits, merge_within_s, scratch, tallies)

    with ThreadPoolExecutor(threads) as pool:
        for block in range(len(edges_s) - 1):
            arcs = arcs_of(sensors, body, limits.min_elevation_rad, *edges_s[block : block + 2])
            # Compile here first, with no patches: only this thread can be interrupted.
            tally(arcs, sites.patches[:0])
            for done, _ in enumerate(pool.map(tally, [arcs] * len(tasks), tasks), 1):
                report((block + done / len(tasks)) / (len(edges_s) - 1))
    return _statistics(tallies[sites.number.argsort()], window_s[1] - window_s[0])


def _scratch_for(arcs: int) -> _Scratch:
    near_patch, near_place = np.empty((2, arcs + 1), np.int64)
    return _Scratch(
        near_patch,
        np.empty((arcs + 1, 8)),
        near_place,
        np.empty(ACCESSES_PER_ARC * arcs + 1, ACCESS),
    )


def _statistics(tallies: Records, duration_s: float) -> Revisits:
    """Turn the running totals of each place into its statistics."""
    in_view = np.minimum(tallies["seen_s"] / duration_s, 1).round(9)
    no_gap = np.where(in_view == 1, 0.0, math.nan)

    def hours_per(total_s: Floats, over: Floats | float) -> Floats:
        return np.divide(total_s / HOUR_S, over, out=no_gap.copy(), where=tallies["gaps"] > 0)

    watched_s = np.maximum(tallies["gaps_s"] + tallies["seen_s"], 1e-9)
    return Revisits(
        tallies["passes"],
        hours_per(tallies["gaps_s"], tallies["gaps"]),
        hours_per(tallies["longest_gap_s"], 1.0),
        hours_per(tallies["squared_gaps_s2"], 2 * watched_s),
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
    scratch: _Scratch,
    tallies: Records,
) -> None:
    """Add the accesses in one block of arcs to the totals of each site of some patches."""
    for patch in patches:
        near_patch = _filter_for_patch(arcs, patch, scratch)
        for site in range(patch.first, patch.stop):
            place, count = _ground_point(sites, ground_km, site, limits), 0
            for index in scratch.near_place[: _filter_for_place(place, near_patch, scratch)]:
                count = add_accesses(arcs.rows[index], place, scratch.accesses, count)
            _add_to_totals(
                scratch.accesses[:count], arcs.from_s, arcs.to_s, merge_within_s, tallies[site]
            )


@inline_kernel
def _ground_point(sites: Sites, ground_km: Floats, site: int, limits: ViewLimits) -> GroundPoint:
    x, y, z = ground_km[site, 0], ground_km[site, 1], ground_km[site, 2]
    return GroundPoint(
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
def _filter_for_patch(arcs: Arcs, patch: Record, scratch: _Scratch) -> int:
    """List the arcs whose caps overlap a patch, and return how many.

    To avoid a branch, each index is written, and the count advances only if it is to be kept.
    """
    middle, count = arcs.middle, 0
    for k in range(len(arcs.rows)):
        scratch.near_patch[count] = k
        along = middle[0, k] * patch.x + middle[1, k] * patch.y + middle[2, k] * patch.z
        count += along >= arcs.cos_cap[k] * patch.cos_radius - arcs.sin_cap[k] * patch.sin_radius
    for row, k in enumerate(scratch.near_patch[:count]):
        for axis in range(3):
            scratch.bounds[row, axis], scratch.bounds[row, 4 + axis] = (
                middle[axis, k],
                arcs.pole[axis, k],
            )
        scratch.bounds[row, 3], scratch.bounds[row, 7] = arcs.cos_cap[k], arcs.sin_band[k]
    return count


@kernel
def _filter_for_place(place: GroundPoint, near_patch: int, scratch: _Scratch) -> int:
    """List those of a patch's arcs whose cap and band contain a place, and return how many."""
    (x, y, z), bounds, count = place.up, scratch.bounds, 0
    for row in range(near_patch):
        scratch.near_place[count] = scratch.near_patch[row]
        along = bounds[row, 0] * x + bounds[row, 1] * y + bounds[row, 2] * z
        across = bounds[row, 4] * x + bounds[row, 5] * y + bounds[row, 6] * z
        count += (along >= bounds[row, 3]) & (abs(across) <= bounds[row, 7])
    return count


@kernel
def _add_to_totals(
    accesses: Records, start_s: float, end_s: float, merge_within_s: float, tally: Record
) -> None:
    """Add a place's accesses to its running totals, clipped to the block's start and end."""
    _sort(accesses)
    for access in accesses:
        from_s, to_s = max(access.from_s, start_s), min(access.to_s, end_s)
        is_instant = access.from_s == access.to_s
        if not (start_s <= access.from_s < end_s if is_instant else from_s < to_s):
            continue
        if access.begins_pass and access.from_s >= start_s:
            is_merged = access.from_s - tally.began_s < merge_within_s
            if not is_merged:
                tally.passes += 1
                tally.began_s = access.from_s
            elif is_instant:
                continue
        gap_s = from_s - tally.until_s
        # Consecutive parts of one pass have no gap. Two simultaneous peaks count a gap of zero.
        if gap_s > 0 or (gap_s == 0 and is_instant):
            tally.gaps += 1
            tally.gaps_s += gap_s
            tally.squared_gaps_s2 += gap_s * gap_s
            tally.longest_gap_s = max(tally.longest_gap_s, gap_s)
        from_s = tally.until_s if gap_s < 0 else from_s
        tally.until_s = max(to_s, from_s)
        tally.seen_s += tally.until_s - from_s


@inline_kernel
def _sort(accesses: Records) -> None:
    """Sort accesses by start time. Insertion sort is quick, as they are nearly in order."""
    for unsorted in range(1, len(accesses)):
        access, place = accesses[unsorted], unsorted
        from_s, to_s, begins_pass = access.from_s, access.to_s, access.begins_pass
        while place > 0 and accesses[place - 1].from_s > from_s:
            accesses[place] = accesses[place - 1]
            place -= 1
        access = accesses[place]
        access.from_s, access.to_s, access.begins_pass = from_s, to_s, begins_pass
