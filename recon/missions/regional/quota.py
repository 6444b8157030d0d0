"""What one satellite on a repeat track covers, and what all of them together must.

The cycle is cut into steps, and a satellite in *slot* s flies s steps behind the first. So it
covers the first one's *runs* of steps, shifted by s. A step counts only if the satellite is in
view for all of it, which makes coverage of every step coverage of every instant.

A *row* holds one site's runs. Rows are judged in *groups*:

- For unbroken cover, each site is a group that may lack nothing.
- A site's gaps are at most g if its runs, each made longer by g, cover everything. So that is the
  same task with other runs.
- For a share of the area and the time, a region's sites are one group that may lack the rest.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.jit import allocating_kernel, kernel
from recon.visibility.visits import Visits

# The weights of a group's rows add up to about this.
WHOLE_WEIGHT = 1 << 16


class Quota(NamedTuple):
    """What the satellite in slot 0 covers, and what each row and group needs."""

    steps: int
    # By row and run: the first step, and the one after the last. Each row has `used` runs.
    runs: Ints
    used: Ints
    fold: Ints
    weight: Ints
    # Group k has the rows from bounds[k] to bounds[k + 1] - 1, and may lack a share of its need.
    bounds: Ints
    allowance: Floats


def quota_of(visits: Visits, steps: int, fold: Ints, gap_steps: float = 0.0) -> Quota:
    """Return the quota of unbroken cover, or of gaps of up to some length.

    Satellites that are each near in time are not in view together, so a fold above 1 gets no gap.
    """
    runs, used = _whole_steps(visits, steps, gap_steps * (fold == 1), 0.0)
    weight = np.full(len(fold), WHOLE_WEIGHT)
    return Quota(steps, runs, used, fold, weight, np.arange(len(fold) + 1), np.zeros(len(fold)))


def share_quota(
    visits: Visits, steps: int, fold: Ints, region: Ints, area_km2: Floats, least: float
) -> Quota:
    """Return the quota of a share of each region. Sites come region by region."""
    # Rounding to the nearest step keeps the share true on average.
    runs, used = _whole_steps(visits, steps, np.zeros(len(fold)), 0.5)
    area_km2 = np.where(np.bincount(region, area_km2)[region] > 0, area_km2, 1.0)
    weight = np.ceil(WHOLE_WEIGHT * area_km2 / np.bincount(region, area_km2)[region]).astype(int)
    bounds = np.searchsorted(region, np.arange(region[-1] + 2))
    # At worst, each step that is short lacks only one satellite of its fold.
    return Quota(steps, runs, used, fold, weight, bounds, (1 - least) / fold[bounds[:-1]])


def both(one: Quota, other: Quota) -> Quota:
    """Return the quota that is met if two are."""
    bounds = np.r_[one.bounds, one.bounds[-1] + other.bounds[1:]]
    by_row = (np.concatenate(pair) for pair in zip(one[1:5], other[1:5], strict=True))
    runs, used, fold, weight = by_row
    return Quota(one.steps, runs, used, fold, weight, bounds, np.r_[one.allowance, other.allowance])


def fewest_possible(quota: Quota) -> float:
    """Return the satellites needed if no coverage were wasted (Choo eq. 52), or infinity.

    That is the largest, over the groups, of ⌈fold × share needed / share that one covers⌉.
    """
    covered = (quota.runs[:, :, 1] - quota.runs[:, :, 0]).sum(axis=1)
    firsts, fold = quota.bounds[:-1], quota.fold[quota.bounds[:-1]]
    mean = np.add.reduceat(quota.weight * covered, firsts) / np.add.reduceat(quota.weight, firsts)
    with np.errstate(divide="ignore"):
        return float(np.ceil(fold * (1 - fold * quota.allowance) * quota.steps / mean).max())


@allocating_kernel
def _whole_steps(visits: Visits, steps: int, longer: Floats, leeway: float) -> tuple[Ints, Ints]:
    """Lengthen each site's visits, and keep the steps that they hold but for some leeway."""
    sites, most = visits.spans.shape[:2]
    runs, used = np.zeros((sites, most + 1, 2), np.int64), np.zeros(sites, np.int64)
    for site in range(sites):
        spans = visits.spans[site, : visits.used[site]]
        if len(spans):
            # What reaches beyond the cycle's end comes round to its start.
            used[site] = _add_run(
                runs[site], 0, 0, min(int(spans[-1, 1] + longer[site]) - steps, steps)
            )
        for rise, set_ in spans:
            first, stop = int(np.ceil(rise - leeway)), min(int(set_ + longer[site] + leeway), steps)
            used[site] = _add_run(runs[site], used[site], first, stop)
    return runs, used


@kernel
def _add_run(runs: Ints, used: int, first: int, stop: int) -> int:
    if first >= stop:
        return used
    if used and first <= runs[used - 1, 1]:
        runs[used - 1, 1] = max(runs[used - 1, 1], stop)
        return used
    runs[used, 0], runs[used, 1] = first, stop
    return used + 1
