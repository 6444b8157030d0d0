"""Coverage of many sites by many satellites, in circular orbits of any height around any body.

A satellite covers a site while the central angle between them is within its footprint. Time is
stepped, since the closed form of `passes` needs a satellite much faster than the ground.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon.arrays import Bools, Floats, Ints, Record
from recon.geography.sites import Sites
from recon.jit import inline_kernel, kernel, trailing_zeros
from recon.visibility.packed_satellites import COS_FOOTPRINT, SIN_FOOTPRINT, locate, subpoint

Counts = NDArray[np.int32]

# The columns of a site's tallies, in steps: covered, and in its first, current and longest gap.
_COVERED, _FIRST_GAP, _CURRENT_GAP, _LONGEST_GAP = range(4)
# A *mask* is an integer with one bit for each step of a block. In `_ALL`, every bit is set.
_BLOCK, _ALL = 64, -1
_CACHE_LINE_BYTES = 64


class Coverage(NamedTuple):
    """For each site: the fraction of the steps that are covered, and the longest gap."""

    fraction: Floats
    longest_gap_s: Floats


class _TallyMemory(NamedTuple):
    """The working arrays of `_tally`."""

    # Sub-satellite points as unit vectors, by satellite, axis and step of the block.
    below: Floats
    # Each row is a satellite, and the mask of steps at which it may see only part of the patch.
    crossing: Ints
    # Entry n is the mask of steps at which at least n satellites see the whole patch, or the site.
    over_patch: Ints
    over_site: Ints


def measure_coverage(
    packed: Floats,
    sites: Sites,
    duration_s: float,
    steps: int,
    fold: ArrayLike = 1,
    periodic: bool = False,
) -> Coverage:
    """Step from time zero, and measure when each site sees at least `fold` satellites.

    `fold` is one number, or one for each site. If the motion is `periodic` in the duration, a
    gap at the end joins one at the start. Memory grows with sites plus satellites only.
    """
    folds = np.full(sites.number.shape, fold, np.int64)[sites.number]
    satellites, tallies = packed.shape[1], np.zeros((len(folds), 4), np.int64)
    over_patch, over_site = np.empty((2, folds.max() + 1), np.int64)
    crossing = np.empty((satellites, 2), np.int64)
    scratch = _TallyMemory(_aligned_blocks(satellites), crossing, over_patch, over_site)
    _tally(packed, sites, duration_s / steps, steps, folds, scratch, tallies)
    tallies[sites.number] = tallies.copy()
    covered, first_gap, last_gap, longest = tallies.T
    if periodic:
        longest = np.maximum(longest, np.minimum(first_gap + last_gap, steps))
    return Coverage(covered / steps, longest.astype(float) * (duration_s / steps))


def count_in_view(packed: Floats, sites: Sites, times_s: Floats) -> Counts:
    """Return the number of satellites in view, by time and site."""
    counts = np.empty((len(times_s), len(sites.number)), np.int32)
    _count_at(
        packed, sites, np.ascontiguousarray(times_s, float), np.empty((3, packed.shape[1])), counts
    )
    return counts[:, sites.number.argsort()]


def in_view(packed: Floats, below: Floats, places: Floats) -> Bools:
    """Return which satellites each place sees at one time, by place and satellite.

    `places` and the sub-satellite points `below` are unit vectors.
    """
    return places @ below.T >= packed[COS_FOOTPRINT]


def _aligned_blocks(satellites: int) -> Floats:
    """Return an array for `_TallyMemory.below` that starts on a cache line.

    NumPy does not promise that, and loads that straddle two lines slow the tally by 20%.
    """
    size = satellites * 3 * _BLOCK
    spare = np.empty(size + _CACHE_LINE_BYTES)
    first = -spare.ctypes.data % _CACHE_LINE_BYTES // spare.itemsize
    return spare[first : first + size].reshape(satellites, 3, _BLOCK)


@inline_kernel
def _cos_limits(packed: Floats, satellite: int, patch: Record) -> tuple[float, float]:
    """Return the least cosines to a patch's centre for seeing some of it, and all of it."""
    cos_footprint = packed[COS_FOOTPRINT, satellite]
    even, odd = (
        cos_footprint * patch.cos_radius,
        packed[SIN_FOOTPRINT, satellite] * patch.sin_radius,
    )
    return even - odd, even + odd if cos_footprint < patch.cos_radius else np.inf


@inline_kernel
def _count_patch(
    packed: Floats, below: Floats, sites: Sites, patch: Record, counts: Counts
) -> None:
    """Count the satellites in view of each site of one patch."""
    own = slice(patch.first, patch.stop)
    x, y, z, seen = sites.x[own], sites.y[own], sites.z[own], counts[own]
    seen[:] = 0
    over_all = 0
    for satellite in range(packed.shape[1]):
        to_x, to_y, to_z = below[0, satellite], below[1, satellite], below[2, satellite]
        cos_footprint = packed[COS_FOOTPRINT, satellite]
        cos_some, cos_all = _cos_limits(packed, satellite, patch)
        cos_angle = to_x * patch.x + to_y * patch.y + to_z * patch.z
        if cos_angle < cos_some:
            continue
        if cos_angle >= cos_all:
            over_all += 1
            continue
        for site in range(len(seen)):
            seen[site] += to_x * x[site] + to_y * y[site] + to_z * z[site] >= cos_footprint
    for site in range(len(seen)):
        seen[site] += over_all


@kernel
def _count_at(packed: Floats, sites: Sites, times_s: Floats, below: Floats, counts: Counts) -> None:
    """Fill `counts` with the number of satellites in view, by time and site."""
    for step in range(len(times_s)):
        locate(packed, times_s[step], below)
        for patch in sites.patches:
            _count_patch(packed, below, sites, patch, counts[step])


@kernel
def _tally(
    packed: Floats,
    sites: Sites,
    step_s: float,
    steps: int,
    fold: Ints,
    scratch: _TallyMemory,
    tallies: Ints,
) -> None:
    """Add up each site's covered steps and gaps, one block of steps at a time."""
    for first in range(0, steps, _BLOCK):
        for satellite in range(packed.shape[1]):
            _locate_over_block(packed, satellite, first, step_s, scratch.below[satellite])
        for patch in sites.patches:
            crossing = _classify_satellites(packed, patch, scratch)
            for site in range(patch.first, patch.stop):
                covered_mask = scratch.over_patch[fold[site]]
                if covered_mask != _ALL:
                    covered_mask = _covered_steps(
                        packed, sites, site, fold[site], crossing, scratch
                    )
                _add_runs(covered_mask, min(_BLOCK, steps - first), tallies, site)


@kernel
def _locate_over_block(
    packed: Floats, satellite: int, first: int, step_s: float, below: Floats
) -> None:
    """Write one satellite's sub-satellite point at each step of a block into `below`."""
    x, y, z = below[0], below[1], below[2]
    for step in range(len(x)):
        x[step], y[step], z[step] = subpoint(packed, satellite, (first + step) * step_s)


@inline_kernel
def _mask(below: Floats, satellite: int, x: float, y: float, z: float, min_cos: float) -> int:
    """Return the mask of steps at which a satellite is within an angle of the direction x, y, z."""
    mask = 0
    for step in range(_BLOCK):
        along = below[satellite, 0, step] * x + below[satellite, 1, step] * y
        mask |= int(along + below[satellite, 2, step] * z >= min_cos) << step
    return mask


@inline_kernel
def _add_mask(at_least: Ints, most: int, mask: int) -> None:
    """Add a satellite's mask to `at_least`, whose entry n is the steps with at least n in view."""
    for count in range(most, 0, -1):
        at_least[count] |= at_least[count - 1] & mask


@kernel
def _classify_satellites(packed: Floats, patch: Record, scratch: _TallyMemory) -> int:
    """Fill `scratch.over_patch` and `scratch.crossing` for one patch.

    Return the number of satellites that may see only part of it at some step.
    """
    scratch.over_patch[0], crossing = _ALL, 0
    scratch.over_patch[1:] = 0
    for satellite in range(packed.shape[1]):
        cos_some, cos_all = _cos_limits(packed, satellite, patch)
        some = _mask(scratch.below, satellite, patch.x, patch.y, patch.z, cos_some)
        if some:
            whole = _mask(scratch.below, satellite, patch.x, patch.y, patch.z, cos_all)
            _add_mask(scratch.over_patch, len(scratch.over_patch) - 1, whole)
            scratch.crossing[crossing, 0], scratch.crossing[crossing, 1] = satellite, some & ~whole
            crossing += some != whole
    return crossing


@inline_kernel
def _covered_steps(
    packed: Floats, sites: Sites, site: int, fold: int, crossing: int, scratch: _TallyMemory
) -> int:
    """Return the mask of steps at which a site sees at least `fold` satellites."""
    for count in range(fold + 1):
        scratch.over_site[count] = scratch.over_patch[count]
    x, y, z = sites.x[site], sites.y[site], sites.z[site]
    for entry in range(crossing):
        satellite, open_steps = scratch.crossing[entry, 0], scratch.crossing[entry, 1]
        if open_steps & ~scratch.over_site[fold]:
            seen = _mask(scratch.below, satellite, x, y, z, packed[COS_FOOTPRINT, satellite])
            _add_mask(scratch.over_site, fold, seen & open_steps)
    return scratch.over_site[fold]


@inline_kernel
def _add_runs(covered_mask: int, steps: int, tallies: Ints, site: int) -> None:
    """Add a block's mask of covered steps to a site's tallies."""
    while steps:
        if covered_mask & 1:
            run = min(trailing_zeros(~covered_mask), steps)
            tallies[site, _COVERED] += run
            tallies[site, _CURRENT_GAP] = 0
        else:
            run = min(trailing_zeros(covered_mask), steps)
            tallies[site, _FIRST_GAP] += run * (tallies[site, _COVERED] == 0)
            tallies[site, _CURRENT_GAP] += run
            tallies[site, _LONGEST_GAP] = max(
                tallies[site, _LONGEST_GAP], tallies[site, _CURRENT_GAP]
            )
        covered_mask >>= run % _BLOCK
        steps -= run
