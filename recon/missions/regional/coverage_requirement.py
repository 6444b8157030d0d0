"""What one satellite on a repeat track covers, and what all of them together must cover.

The cycle is cut into steps, and a satellite in *slot* s flies s steps behind the first. So it has
the first one's access intervals, shifted by s. A step counts only if the satellite is in view for
all of it, which makes coverage of every step coverage of every instant.

A *row* holds one site's access intervals. The requirement is stated for *groups* of rows:

- For continuous coverage, each site is a group that is allowed no shortfall.
- A site's gaps are at most g if its intervals, each made longer by g, cover everything. So that is
  the same problem with longer intervals.
- For a fraction of the area and the time, a region's sites are one group, which is allowed to miss
  the remaining fraction.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.jit import allocating_kernel, kernel
from recon.visibility.visits import Visits

# The weights of a group's rows add up to about this.
GROUP_WEIGHT = 1 << 16


class CoverageRequirement(NamedTuple):
    """The access intervals of the satellite in slot 0, and the coverage that each group needs."""

    steps: int
    # By row and interval: the first step, and the one after the last.
    intervals: Ints
    # By row: the number of intervals, the satellites needed in view, and the weight in its group.
    interval_counts: Ints
    fold: Ints
    weight: Ints
    # Group k has the rows from group_starts[k] to group_starts[k + 1] - 1.
    group_starts: Ints
    # By group: the share of its required coverage that may be missing.
    allowed_shortfall: Floats


def gap_requirement(
    visits: Visits, steps: int, fold: Ints, gap_steps: float = 0.0
) -> CoverageRequirement:
    """Return the requirement that no site has a gap above `gap_steps`; 0 is continuous coverage.

    A fold above 1 is allowed no gap: lengthened intervals can overlap although their satellites are
    never in view together.
    """
    intervals, counts = _access_intervals(visits, steps, gap_steps * (fold == 1), 0.0)
    weight, starts = np.full(len(fold), GROUP_WEIGHT), np.arange(len(fold) + 1)
    return CoverageRequirement(steps, intervals, counts, fold, weight, starts, np.zeros(len(fold)))


def fraction_requirement(
    visits: Visits, steps: int, fold: Ints, region: Ints, area_km2: Floats, min_fraction: float
) -> CoverageRequirement:
    """Return the requirement that `min_fraction` of each region's area and time is covered.

    `region` gives each site's region, and must be sorted.
    """
    # Rounding to the nearest step keeps the share true on average.
    intervals, counts = _access_intervals(visits, steps, np.zeros(len(fold)), 0.5)
    area_km2 = np.where(np.bincount(region, area_km2)[region] > 0, area_km2, 1.0)
    weight = np.ceil(GROUP_WEIGHT * area_km2 / np.bincount(region, area_km2)[region]).astype(int)
    starts = np.searchsorted(region, np.arange(region[-1] + 2))
    # At worst, each step that is not covered misses only one satellite of its fold.
    allowed = (1 - min_fraction) / fold[starts[:-1]]
    return CoverageRequirement(steps, intervals, counts, fold, weight, starts, allowed)


def combine_requirements(
    one: CoverageRequirement, other: CoverageRequirement
) -> CoverageRequirement:
    """Return the requirement that is met if both of these are."""
    starts = np.r_[one.group_starts, one.group_starts[-1] + other.group_starts[1:]]
    by_row = (np.concatenate(pair) for pair in zip(one[1:5], other[1:5], strict=True))
    intervals, counts, fold, weight = by_row
    allowed = np.r_[one.allowed_shortfall, other.allowed_shortfall]
    return CoverageRequirement(one.steps, intervals, counts, fold, weight, starts, allowed)


def fewest_possible(requirement: CoverageRequirement) -> float:
    """Return the satellites needed if no coverage were wasted (Choo eq. 52), or infinity.

    That is the largest, over the groups, of ⌈fold × share needed / share that one covers⌉.
    """
    covered = (requirement.intervals[:, :, 1] - requirement.intervals[:, :, 0]).sum(axis=1)
    firsts, weight = requirement.group_starts[:-1], requirement.weight
    fold, allowed = requirement.fold[firsts], requirement.allowed_shortfall
    mean = np.add.reduceat(weight * covered, firsts) / np.add.reduceat(weight, firsts)
    with np.errstate(divide="ignore"):
        return float(np.ceil(fold * (1 - fold * allowed) * requirement.steps / mean).max())


@allocating_kernel
def _access_intervals(
    visits: Visits, steps: int, extra_steps: Floats, rounding: float
) -> tuple[Ints, Ints]:
    """Turn visits into intervals of whole steps. Return those, and their number for each site.

    Each visit is first made longer by its site's `extra_steps`. A step then counts if the visit
    misses at most `rounding` of it at either end.
    """
    sites, most = visits.spans.shape[:2]
    intervals, counts = np.zeros((sites, most + 1, 2), np.int64), np.zeros(sites, np.int64)
    for site in range(sites):
        spans = visits.spans[site, : visits.used[site]]
        if len(spans):
            # The part beyond the cycle's end wraps around to its start.
            counts[site] = _append_interval(
                intervals[site], 0, 0, min(int(spans[-1, 1] + extra_steps[site]) - steps, steps)
            )
        for rise, set_ in spans:
            first = int(np.ceil(rise - rounding))
            stop = min(int(set_ + extra_steps[site] + rounding), steps)
            counts[site] = _append_interval(intervals[site], counts[site], first, stop)
    return intervals, counts


@kernel
def _append_interval(intervals: Ints, count: int, first: int, stop: int) -> int:
    """Append an interval, or merge it with the last one. Return the new number of intervals."""
    if first >= stop:
        return count
    if count and first <= intervals[count - 1, 1]:
        intervals[count - 1, 1] = max(intervals[count - 1, 1], stop)
        return count
    intervals[count, 0], intervals[count, 1] = first, stop
    return count + 1
