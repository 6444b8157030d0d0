"""The fewest satellites on one repeat track, as an integer programme (Choo eqs. 48-54).

It minimizes the slots taken, Σ x, such that at each step each site has at least its fold of
satellites in view: V x ≥ f, where V says which slots are in view of the site at which steps.

Choo's variables say whether each slot is taken. Ours are their running sums: y[k] satellites fly in
the slots before k. It is the same programme, but an access interval of any length has two entries
instead of hundreds, and a branch on y[k] splits the whole cycle instead of excluding one slot.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Ints
from recon.missions.regional.coverage_requirement import CoverageRequirement, fewest_possible
from recon.missions.regional.programme import Rows, Session, Solver, Stop, rows_of
from recon.missions.regional.slot_heuristics import worst_group


class SlotSolution(NamedTuple):
    """Slots that meet a requirement, a lower bound on their number, and why the solver stopped."""

    slots: Ints
    lower_bound: int
    stop: Stop


def fewest_slots(requirement: CoverageRequirement, slots: Ints, limits: Solver) -> SlotSolution:
    """Find fewer slots that meet the requirement, or prove that the given ones are the fewest.

    `slots` must be sorted, start at 0 and meet the requirement, which must allow no shortfall. The
    programme starts with the hardest site, and adds a site whenever a solution fails to cover it. A
    lower bound for some of the sites holds for all.
    """
    steps, session = requirement.steps, Session(limits)
    lower_bound = int(fewest_possible(requirement))
    cost, is_integer = np.r_[np.zeros(steps), 1.0], np.ones(steps + 1, bool)
    blocks = [rows_of(np.add.outer(np.arange(steps), [1, 0]), [1, -1], 0, 1)]
    site, _ = worst_group(requirement, slots[:1])
    while lower_bound < len(slots):
        blocks.append(_coverage_rows(requirement, site))
        # Any solution can be shifted along the track so that it takes slot 0.
        low = np.r_[0.0, np.ones(steps - 1), lower_bound]
        high = np.r_[0.0, np.full(steps, len(slots))]
        start = np.searchsorted(slots, np.arange(steps + 1)).astype(float)
        solution = session.minimize(cost, (low, high), is_integer, blocks, start)
        lower_bound = math.ceil(max(solution.bound - 1e-6, lower_bound))
        found = np.flatnonzero(np.diff(solution.values) > 0.5)
        site, shortfall = worst_group(requirement, found)
        if shortfall == 0 and len(found) < len(slots):
            slots = found
        if solution.stop != "optimal" and lower_bound < len(slots):
            return SlotSolution(slots, lower_bound, solution.stop)
    return SlotSolution(slots, lower_bound, "optimal")


def _coverage_rows(requirement: CoverageRequirement, site: int) -> Rows:
    """Return a constraint for each step: one site has at least its fold in view (eq. 49).

    At step t, the satellites in slots t-b+1 to t-a are within the access interval [a, b).
    """
    ends = requirement.intervals[site, : requirement.interval_counts[site]].ravel()
    signs = np.tile([1, -1], requirement.interval_counts[site])
    # Before slot 0 the sums continue a whole cycle lower: y[k - steps] = y[k] - y[steps].
    cycles, columns = np.divmod(np.arange(requirement.steps)[:, None] + 1 - ends, requirement.steps)
    return rows_of(
        np.column_stack([columns, np.full(requirement.steps, requirement.steps)]),
        np.column_stack([np.broadcast_to(signs, columns.shape), cycles @ signs]),
        requirement.fold[site],
    )
