"""The fewest satellites on one repeat track, as an integer programme (Choo eqs. 48-54).

It minimizes the slots taken, Σ x, such that at each step each site sees its fold: V x ≥ f,
where V says which slots are in view of the site at which steps.

Choo's variables say whether each slot is taken. Ours are their running sums: y[k] satellites
fly in the slots before k. It is the same programme, but a run of any length has two entries
instead of hundreds, and a branch on y[k] splits the whole cycle instead of barring one slot.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Ints
from recon.missions.regional.pearls import worst_group
from recon.missions.regional.programme import Rows, Session, Solver, Stop, rows_of
from recon.missions.regional.quota import Quota, fewest_possible


class Cover(NamedTuple):
    """Slots that meet a quota, and a number of satellites below which none can."""

    slots: Ints
    lower_bound: int
    stop: Stop


def fewest_slots(quota: Quota, slots: Ints, limits: Solver) -> Cover:
    """Improve on sorted slots that start at 0 and meet the quota, or prove them the fewest.

    Sites join the programme when a solution leaves them short, the hardest one first. A bound
    for some of the sites holds for all. The quota must allow no shortfall.
    """
    steps, session = quota.steps, Session(limits)
    lower_bound = int(fewest_possible(quota))
    cost, whole = np.r_[np.zeros(steps), 1.0], np.ones(steps + 1, bool)
    blocks = [rows_of(np.add.outer(np.arange(steps), [1, 0]), [1, -1], 0, 1)]
    site, _ = worst_group(quota, slots[:1])
    while lower_bound < len(slots):
        blocks.append(_coverage_rows(quota, site))
        # Any solution can be shifted along the track so that it takes slot 0.
        low = np.r_[0.0, np.ones(steps - 1), lower_bound]
        high = np.r_[0.0, np.full(steps, len(slots))]
        start = np.searchsorted(slots, np.arange(steps + 1)).astype(float)
        solution = session.minimize(cost, (low, high), whole, blocks, start)
        lower_bound = math.ceil(max(solution.bound - 1e-6, lower_bound))
        found = np.flatnonzero(np.diff(solution.values) > 0.5)
        site, shortfall = worst_group(quota, found)
        if shortfall == 0 and len(found) < len(slots):
            slots = found
        if solution.stop != "optimal" and lower_bound < len(slots):
            return Cover(slots, lower_bound, solution.stop)
    return Cover(slots, lower_bound, "optimal")


def _coverage_rows(quota: Quota, site: int) -> Rows:
    """Return a row for each step: the satellites over one site are at least its fold (eq. 49).

    At step t, a run [a, b) is flown by slots t-b+1 to t-a.
    """
    ends = quota.runs[site, : quota.used[site]].ravel()
    signs = np.tile([1, -1], quota.used[site])
    # Before slot 0 the sums continue a whole cycle lower: y[k - steps] = y[k] - y[steps].
    turns, columns = np.divmod(np.arange(quota.steps)[:, None] + 1 - ends, quota.steps)
    return rows_of(
        np.column_stack([columns, np.full(quota.steps, quota.steps)]),
        np.column_stack([np.broadcast_to(signs, columns.shape), turns @ signs]),
        quota.fold[site],
    )
