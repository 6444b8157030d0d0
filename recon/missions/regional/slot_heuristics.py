"""Heuristics that place satellites in the slots of one repeat track, to meet a requirement."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints
from recon.jit import kernel
from recon.missions.regional.coverage_requirement import CoverageRequirement, fewest_possible
from recon.missions.regional.slot_gains import (
    GainWorkspace,
    add_gain_differences,
    count_missing,
    integrate_gains,
    new_workspace,
)

# After so many sweeps over all satellites without improvement, the local search is stuck.
_SWEEPS_WITHOUT_GAIN = 2
# The phases of `place_quickly`: the number of sweeps, and the shortfall, in satellites, at which it
# gives up after them.
_QUICK_PHASES = (2, 1.5), (3, 0.7), (7, 0.3), (24, 0.0)


class Placement(NamedTuple):
    """Occupied slots, and the worst group's shortfall as a share of its required coverage."""

    slots: Ints
    shortfall: float


def worst_group(requirement: CoverageRequirement, slots: Ints) -> tuple[int, float]:
    """Return the group with the largest shortfall, and that as a share of its required coverage."""
    return _worst_group(requirement, slots, new_workspace(requirement))


def place_satellites(requirement: CoverageRequirement, satellites: int, draws: Floats) -> Placement:
    """Meet a requirement with at most `satellites`, or come as near as possible.

    Greedy adding (Choo's Algorithm 4) goes first. If that falls short, a local search starts from
    even spacing and from the greedy slots, and makes one move for each of the uniform `draws`.
    """
    satellites, workspace = min(satellites, requirement.steps), new_workspace(requirement)
    slots = np.zeros(satellites, np.int64)
    placed = _add_greedily(requirement, slots, workspace, np.empty(requirement.steps, np.int64))
    slots = slots[:placed]
    best = Placement(slots, _worst_group(requirement, slots, workspace)[1])
    if best.shortfall > 0 and len(slots) == satellites > 1:
        even = np.arange(satellites) * requirement.steps // satellites
        # An infeasible track gets no moves, but is still scored so that it can be ranked.
        draws = draws if fewest_possible(requirement) <= satellites else draws[:0]
        for start, own_draws in zip((even, slots.copy()), np.array_split(draws, 2), strict=True):
            active = np.zeros(len(requirement.allowed_shortfall), np.bool_)
            shortfall = _local_search(
                requirement, start, own_draws, start.copy(), active, workspace, False
            )
            if shortfall < best.shortfall:
                best = Placement(start, shortfall)
            if shortfall == 0:
                break
    return _shifted_to_slot_zero(best, requirement)


def place_quickly(requirement: CoverageRequirement, satellites: int, draws: Floats) -> Placement:
    """Place exactly `satellites`, with far less work than `place_satellites` if they are many.

    A local search starts from even spacing, and is given up as soon as its shortfall is clearly too
    large to be closed.
    """
    slots = np.arange(satellites) * requirement.steps // satellites
    workspace = new_workspace(requirement)
    active, shortfall = np.zeros(len(requirement.allowed_shortfall), np.bool_), np.inf
    for sweeps, max_shortfall in _QUICK_PHASES:
        own_draws, draws = draws[: sweeps * satellites], draws[sweeps * satellites :]
        shortfall = _local_search(
            requirement, slots, own_draws, slots.copy(), active, workspace, True
        )
        if not 0 < shortfall * satellites < max_shortfall:
            break
    return _shifted_to_slot_zero(Placement(slots, shortfall), requirement)


def _shifted_to_slot_zero(found: Placement, requirement: CoverageRequirement) -> Placement:
    """Shift all slots along the track so that the first is slot 0, and sort them."""
    return Placement(np.sort((found.slots - found.slots[0]) % requirement.steps), found.shortfall)


@kernel
def _shortfall(
    requirement: CoverageRequirement, group: int, slots: Ints, workspace: GainWorkspace
) -> float:
    """Return the share of a group's required coverage that is missing, beyond what is allowed."""
    missing = needed = 0
    for row in range(requirement.group_starts[group], requirement.group_starts[group + 1]):
        weight = requirement.weight[row]
        missing += weight * count_missing(requirement, row, slots, workspace.covered_bits)
        needed += weight * requirement.fold[row] * requirement.steps
    return max(missing / needed - requirement.allowed_shortfall[group], 0.0)


@kernel
def _worst_group(
    requirement: CoverageRequirement, slots: Ints, workspace: GainWorkspace
) -> tuple[int, float]:
    worst, worst_share = 0, 0.0
    for group in range(len(requirement.allowed_shortfall)):
        share = _shortfall(requirement, group, slots, workspace)
        if share > worst_share:
            worst, worst_share = group, share
    return worst, worst_share


@kernel
def _add_group_gains(
    requirement: CoverageRequirement, group: int, slots: Ints, workspace: GainWorkspace
) -> int:
    """Add a group's part to the gains' second difference. Return its weighted missing coverage."""
    total = 0
    for row in range(requirement.group_starts[group], requirement.group_starts[group + 1]):
        missing = count_missing(requirement, row, slots, workspace.covered_bits)
        if missing:
            add_gain_differences(requirement, row, requirement.weight[row], workspace)
        total += requirement.weight[row] * missing
    return total


@kernel
def _add_greedily(
    requirement: CoverageRequirement, slots: Ints, workspace: GainWorkspace, group_gains: Ints
) -> int:
    """Fill `slots` by Choo's Algorithm 4 until all is covered, and return how many it took.

    Each satellite goes where it helps one group most. That is the group that a single satellite
    covers worst until it is covered, and then whichever has the largest shortfall.
    """
    hardest, _ = _worst_group(requirement, slots[:1], workspace)
    for placed in range(1, len(slots)):
        taken, group = slots[:placed], hardest
        if not _shortfall(requirement, hardest, taken, workspace):
            group, shortfall = _worst_group(requirement, taken, workspace)
            if not shortfall:
                return placed
        _add_group_gains(requirement, group, taken, workspace)
        integrate_gains(workspace, taken)
        most = 0
        for slot in range(requirement.steps):
            group_gains[slot] = workspace.gains[slot]
            most = max(most, group_gains[slot])
        if most == 0:
            return placed
        for other in range(len(requirement.allowed_shortfall)):
            _add_group_gains(requirement, other, taken, workspace)
        integrate_gains(workspace, taken)
        # Take the slot that gains most for that group (eq. 44), and break ties by the gain for all
        # groups (eq. 45).
        best, gains = -1, workspace.gains
        for slot in range(requirement.steps):
            if group_gains[slot] == most and (best < 0 or gains[slot] > gains[best]):
                best = slot
        slots[placed] = best
    return len(slots)


@kernel
def _move_to_best_slot(
    requirement: CoverageRequirement,
    slots: Ints,
    active: Bools,
    draw: float,
    workspace: GainWorkspace,
) -> int:
    """Move the first satellite to its best slot, and put it last in `slots`.

    Return the weighted coverage that the `active` groups are then missing.
    """
    for satellite in range(len(slots) - 1):
        slots[satellite] = slots[satellite + 1]
    others, missing, gains = slots[:-1], 0, workspace.gains
    for group in range(len(active)):
        if active[group]:
            missing += _add_group_gains(requirement, group, others, workspace)
    integrate_gains(workspace, others)
    most = -1
    for slot in range(len(gains)):
        most = max(most, gains[slot])
    # Scanning from a random slot breaks ties, so that the search can cross plateaus.
    best = int(draw * requirement.steps)
    while gains[best] < most:
        best = best + 1 if best + 1 < requirement.steps else 0
    slots[-1] = best
    return missing - most


@kernel
def _local_search(
    requirement: CoverageRequirement,
    best: Ints,
    draws: Floats,
    slots: Ints,
    active: Bools,
    workspace: GainWorkspace,
    check_each_sweep: bool,
) -> float:
    """Improve the slots in `best`, working on their copy `slots`, and return the shortfall.

    Moves consider only the `active` groups: those that have been the worst at some time. Covering
    these few usually covers the rest. All groups are checked whenever the search is stuck and, with
    `check_each_sweep`, after each sweep.
    """
    group, best_shortfall = _worst_group(requirement, slots, workspace)
    active[group] = True
    least_missing, moves_without_gain = np.inf, 0
    for number, draw in enumerate(draws, 1):
        if best_shortfall == 0:
            break
        missing = _move_to_best_slot(requirement, slots, active, draw, workspace)
        moves_without_gain = 0 if missing < least_missing else moves_without_gain + 1
        least_missing = min(least_missing, missing)
        # A short search must activate the other groups in time, and score its last state.
        due = check_each_sweep and (number % len(slots) == 0)
        stuck = not missing or moves_without_gain >= _SWEEPS_WITHOUT_GAIN * len(slots)
        if not (stuck or due):
            continue
        group, shortfall = _worst_group(requirement, slots, workspace)
        if shortfall < best_shortfall:
            best_shortfall = shortfall
            for satellite in range(len(slots)):
                best[satellite] = slots[satellite]
        if active[group] and not stuck:
            continue
        if active[group]:
            _perturb(slots, int(draw * requirement.steps))
        active[group], least_missing = True, np.inf
    return best_shortfall


@kernel
def _perturb(slots: Ints, to: int) -> None:
    """Leave a local optimum: put the last satellite into slot `to`, if that is free."""
    for slot in slots:
        if slot == to:
            return
    slots[-1] = to
