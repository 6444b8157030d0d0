"""Place satellites in the slots of one repeat track so that they meet a quota."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints
from recon.jit import kernel
from recon.missions.regional.holes import Slate, add_bends, count_missing, empty_slate, integrate
from recon.missions.regional.quota import Quota, fewest_possible

# Sweeps over all satellites without a gain, after which the local search is stuck.
_IDLE_SWEEPS = 2
# For `try_out`: sweeps, and the shortfall in satellites from which it then gives up.
_HURDLES = (2, 1.5), (3, 0.7), (7, 0.3), (24, 0.0)


class Placement(NamedTuple):
    """Slots, and the share of its need that the worst group lacks."""

    slots: Ints
    shortfall: float


def worst_group(quota: Quota, slots: Ints) -> tuple[int, float]:
    """Return the group that lacks the largest share of its need, and that share."""
    return _worst_group(quota, slots, empty_slate(quota))


def place(quota: Quota, satellites: int, draws: Floats) -> Placement:
    """Meet a quota with at most so many satellites, or come as near as possible.

    Greedy adding (Choo's Algorithm 4) goes first. If it needs more, a local search starts from its
    slots and from even spacing, and makes one move for each of the uniform `draws`.
    """
    satellites, slate = min(satellites, quota.steps), empty_slate(quota)
    slots = np.zeros(satellites, np.int64)
    slots = slots[: _add_greedily(quota, slots, slate, np.empty(quota.steps, np.int64))]
    best = Placement(slots, _worst_group(quota, slots, slate)[1])
    if best.shortfall > 0 and len(slots) == satellites > 1:
        even = np.arange(satellites) * quota.steps // satellites
        # A hopeless track is still scored, so that a search of tracks can rank it.
        draws = draws if fewest_possible(quota) <= satellites else draws[:0]
        for start, share in zip((even, slots.copy()), np.array_split(draws, 2), strict=True):
            active = np.zeros(len(quota.allowance), np.bool_)
            shortfall = _rearrange(quota, start, share, start.copy(), active, slate, False)
            if shortfall < best.shortfall:
                best = Placement(start, shortfall)
            if shortfall == 0:
                break
    return _from_zero(best, quota)


def try_out(quota: Quota, satellites: int, draws: Floats) -> Placement:
    """Judge a track for so many satellites, with far less work than `place` if they are many.

    A local search starts from even spacing, and is given up as soon as it is clearly behind.
    """
    slots, slate = np.arange(satellites) * quota.steps // satellites, empty_slate(quota)
    active, shortfall = np.zeros(len(quota.allowance), np.bool_), np.inf
    for sweeps, most_behind in _HURDLES:
        share, draws = draws[: sweeps * satellites], draws[sweeps * satellites :]
        shortfall = _rearrange(quota, slots, share, slots.copy(), active, slate, True)
        if not 0 < shortfall * satellites < most_behind:
            break
    return _from_zero(Placement(slots, shortfall), quota)


def _from_zero(found: Placement, quota: Quota) -> Placement:
    return Placement(np.sort((found.slots - found.slots[0]) % quota.steps), found.shortfall)


@kernel
def _shortfall(quota: Quota, group: int, slots: Ints, slate: Slate) -> float:
    missing = needed = 0
    for row in range(quota.bounds[group], quota.bounds[group + 1]):
        missing += quota.weight[row] * count_missing(quota, row, slots, slate.layers)
        needed += quota.weight[row] * quota.fold[row] * quota.steps
    return max(missing / needed - quota.allowance[group], 0.0)


@kernel
def _worst_group(quota: Quota, slots: Ints, slate: Slate) -> tuple[int, float]:
    worst, worst_share = 0, 0.0
    for group in range(len(quota.allowance)):
        share = _shortfall(quota, group, slots, slate)
        if share > worst_share:
            worst, worst_share = group, share
    return worst, worst_share


@kernel
def _add_group(quota: Quota, group: int, slots: Ints, slate: Slate) -> int:
    """Add a group's part of the bends, and return what it is missing, by weight."""
    total = 0
    for row in range(quota.bounds[group], quota.bounds[group + 1]):
        missing = count_missing(quota, row, slots, slate.layers)
        if missing:
            add_bends(quota, row, quota.weight[row], slate)
        total += quota.weight[row] * missing
    return total


@kernel
def _add_greedily(quota: Quota, slots: Ints, slate: Slate, for_worst: Ints) -> int:
    """Fill `slots` by Choo's Algorithm 4 until all is covered, and return how many it took.

    Each satellite goes where it helps one group most: the hardest for a lone satellite until that
    is covered, and then whichever lacks the most.
    """
    hardest, _ = _worst_group(quota, slots[:1], slate)
    for placed in range(1, len(slots)):
        taken, group = slots[:placed], hardest
        if not _shortfall(quota, hardest, taken, slate):
            group, shortfall = _worst_group(quota, taken, slate)
            if not shortfall:
                return placed
        _add_group(quota, group, taken, slate)
        integrate(slate, taken)
        most = 0
        for slot in range(quota.steps):
            for_worst[slot] = slate.gains[slot]
            most = max(most, for_worst[slot])
        if most == 0:
            return placed
        for other in range(len(quota.allowance)):
            _add_group(quota, other, taken, slate)
        integrate(slate, taken)
        # The slot that gains most for that group (eq. 44), and of equals for all (eq. 45).
        best = -1
        for slot in range(quota.steps):
            if for_worst[slot] == most and (best < 0 or slate.gains[slot] > slate.gains[best]):
                best = slot
        slots[placed] = best
    return len(slots)


@kernel
def _move(quota: Quota, slots: Ints, active: Bools, draw: float, slate: Slate) -> int:
    """Move the first satellite to its best slot and to the end. Return what is then missing."""
    for satellite in range(len(slots) - 1):
        slots[satellite] = slots[satellite + 1]
    others, missing, gains = slots[:-1], 0, slate.gains
    for group in range(len(active)):
        if active[group]:
            missing += _add_group(quota, group, others, slate)
    integrate(slate, others)
    most = -1
    for slot in range(len(gains)):
        most = max(most, gains[slot])
    # Starting anywhere settles ties by chance, so the search drifts along its plateaus.
    best = int(draw * quota.steps)
    while gains[best] < most:
        best = best + 1 if best + 1 < quota.steps else 0
    slots[-1] = best
    return missing - most


@kernel
def _rearrange(
    quota: Quota, best: Ints, draws: Floats, slots: Ints, active: Bools, slate: Slate, hurried: bool
) -> float:
    """Improve the slots in `best`, starting from their copy `slots`, and return the shortfall.

    Moves heed only the `active` groups: those that have been the worst. A few decide the rest.
    """
    group, least = _worst_group(quota, slots, slate)
    active[group] = True
    record, idle = np.inf, 0
    for number, draw in enumerate(draws, 1):
        if least == 0:
            break
        missing = _move(quota, slots, active, draw, slate)
        record, idle = min(record, missing), 0 if missing < record else idle + 1
        # A search with few moves must meet the other groups in time, and look at its end.
        due = hurried and (number % len(slots) == 0)
        stuck = not missing or idle >= _IDLE_SWEEPS * len(slots)
        if not (stuck or due):
            continue
        group, shortfall = _worst_group(quota, slots, slate)
        if shortfall < least:
            least = shortfall
            for satellite in range(len(slots)):
                best[satellite] = slots[satellite]
        if active[group] and not stuck:
            continue
        if active[group]:
            _kick(slots, int(draw * quota.steps))
        active[group], record = True, np.inf
    return least


@kernel
def _kick(slots: Ints, to: int) -> None:
    """Leave a local optimum: the satellite that will be moved last jumps, if the slot is free."""
    for slot in slots:
        if slot == to:
            return
    slots[-1] = to
