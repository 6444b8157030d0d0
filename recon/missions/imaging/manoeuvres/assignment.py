"""Which satellites to move (Legge sections 3.5.4, step 5, and 3.5.5).

A *tasking* is a set of options, one for each satellite that moves; their number is its *size*. The
*menu* holds one tasking of each size, and the decision model picks one from it. The greedy method
and the dynamic programme both fill the menu, seeking the lowest cost per unit of predicted utility.
Neither is exact: the dynamic programme keeps only one predecessor for each option.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.marginal_gains import (
    DROPPED,
    NO_GAIN,
    MarginalGains,
    best_option,
    choose_option,
    empty_gains,
    reset_gains,
)
from recon.missions.imaging.manoeuvres.options import NONE
from recon.missions.imaging.manoeuvres.timetable import Timetable, add_passes, clear_passes, gain_of


class Menu(NamedTuple):
    """The best tasking found of each size. The first three arrays are indexed by size."""

    utility: Floats
    dv_mps: Floats
    last_option: Ints
    # Where `list_tasking` puts the option indices of one tasking.
    listed: Ints
    gains: MarginalGains


class ProgrammeTable(NamedTuple):
    """The dynamic programme's table. A *state* is a size and the option that was added last."""

    # By state: the sums over its options, and the option before the last.
    utility: Floats
    cost_mps: Floats
    parent: Ints
    # By satellite, whether the state that is being extended moves it.
    taken: Ints


def empty_menu(max_size: int, slots: int, options: int) -> Menu:
    """Return a menu whose only tasking moves nothing."""
    sizes = max_size + 1
    return Menu(
        np.zeros(sizes),
        np.zeros(sizes),
        np.full(sizes, NONE),
        np.zeros(options, np.int64),
        empty_gains(slots, options),
    )


def empty_programme(satellites: int, max_size: int, options: int) -> ProgrammeTable:
    """Return memory for the dynamic programme's table."""
    utility, cost_mps = np.zeros((2, max_size + 1, options))
    parent = np.zeros((max_size + 1, options), np.int64)
    return ProgrammeTable(utility, cost_mps, parent, np.zeros(satellites, np.int64))


@kernel
def list_tasking(menu: Menu, programme: ProgrammeTable | None, size: int) -> None:
    """Put the options of the menu's tasking of some size at the front of `menu.listed`."""
    if programme is None:
        # Each greedy tasking is the one before it and one more option.
        for place in range(size):
            menu.listed[place] = menu.last_option[place + 1]
    else:
        list_state(programme, size, menu.last_option[size], menu.listed)


@kernel
def list_state(programme: ProgrammeTable, size: int, last_option: int, listed: Ints) -> None:
    """Put the options of one state of the dynamic programme at the front of `listed`."""
    for place in range(size - 1, -1, -1):
        listed[place] = last_option
        last_option = programme.parent[place + 1, last_option]


@kernel
def assign_greedily(
    options: Records, table: Timetable, max_size: int, weight: float, menu: Menu
) -> int:
    """Fill the menu by adding one option at a time, and return the largest size reached.

    An option's gain only shrinks as others are chosen. So one that adds nothing is dropped for
    good, and the menu ends once no option would raise the decision objective at this `weight`.
    """
    clear_passes(table)
    gains = menu.gains
    reset_gains(options, table, gains)
    cost_mps = 0.0
    for size in range(max_size):
        best = best_option(gains, len(options), cost_mps, menu.utility[size])
        if best == NONE or not _any_improves(options, gains, best, weight):
            return size
        cost_mps += gains.cost_mps[best]
        menu.last_option[size + 1] = best
        menu.utility[size + 1] = menu.utility[size] + gains.gain[best]
        menu.dv_mps[size + 1] = menu.dv_mps[size] + options[best].dv_mps
        choose_option(options, table, gains, best)
    return max_size


@inline_kernel
def _any_improves(options: Records, gains: MarginalGains, best: int, weight: float) -> bool:
    """Return whether any option would raise the objective. `best` usually does, so it is first."""
    if merit(gains.gain[best], options[best].dv_mps, weight) > 0:
        return True
    for index, option in enumerate(options):
        if (gains.cost_mps[index] < DROPPED) & (
            merit(gains.gain[index], option.dv_mps, weight) > 0
        ):
            return True
    return False


@kernel
def assign_by_dynamic_programming(
    options: Records, table: Timetable, max_size: int, menu: Menu, programme: ProgrammeTable
) -> int:
    """Fill the menu by finding each state's best predecessor, and return the largest size."""
    for size in range(1, max_size + 1):
        utility, cost_mps = programme.utility[size], programme.cost_mps[size]
        for index in range(len(options)):
            utility[index], cost_mps[index] = 0.0, math.inf
        if size == 1:
            _extend_state(options, table, 0, NONE, menu, programme)
        else:
            for parent in range(len(options)):
                if programme.cost_mps[size - 1, parent] < math.inf:
                    _extend_state(options, table, size - 1, parent, menu, programme)

        best, best_ratio = NONE, math.inf
        for index in range(len(options)):
            if cost_mps[index] / utility[index] < best_ratio:
                best, best_ratio = index, cost_mps[index] / utility[index]
        if best == NONE:
            return size - 1
        list_state(programme, size, best, menu.listed)
        menu.last_option[size], menu.utility[size], menu.dv_mps[size] = best, utility[best], 0.0
        for index in menu.listed[:size]:
            menu.dv_mps[size] += options[index].dv_mps
    return max_size


@kernel
def _extend_state(
    options: Records, table: Timetable, size: int, last: int, menu: Menu, programme: ProgrammeTable
) -> None:
    """Try the state (`size`, `last`) as the predecessor of each option of an unmoved satellite."""
    list_state(programme, size, last, menu.listed)
    clear_passes(table)
    for index in menu.listed[:size]:
        add_passes(table, options[index])
        programme.taken[options[index].satellite] = True
    utility, cost_mps = programme.utility[size + 1], programme.cost_mps[size + 1]
    base_utility = programme.utility[size, last] if size else 0.0
    base_mps = programme.cost_mps[size, last] if size else 0.0
    for index, option in enumerate(options):
        new_utility = base_utility + gain_of(table, option)
        new_mps = base_mps + option.cost_mps
        better = new_mps * utility[index] < cost_mps[index] * new_utility
        if not programme.taken[option.satellite] and (better or cost_mps[index] == math.inf):
            utility[index], cost_mps[index] = new_utility, new_mps
            programme.parent[size + 1, index] = last
    for index in menu.listed[:size]:
        programme.taken[options[index].satellite] = False


@inline_kernel
def merit(utility: float, dv_mps: float, weight: float) -> float:
    """Return the decision model's objective, J = (1 − α) utility − α Δv (Legge eq. 3.67)."""
    return (1 - weight) * utility - weight * dv_mps


@kernel
def adapted_weight(weight: float, surplus: float, gain: float) -> float:
    """Return the weight α on propellant, given the share δ of it left beyond an even use.

    That is α₀ / (1 + G δ) for a surplus, and α₀ (1 − G δ) up to 1 for a deficit. Legge's eq. 3.68
    prints the two cases the wrong way round.
    """
    if surplus >= 0:
        return weight / (1 + gain * surplus)
    return min(weight * (1 - gain * surplus), 1.0)


@kernel
def choose_size(menu: Menu, largest: int, weight: float) -> int:
    """Return the size with the highest objective; of equals, the one that moves fewest."""
    best, best_merit = 0, 0.0
    for size in range(1, largest + 1):
        own_merit = merit(menu.utility[size], menu.dv_mps[size], weight)
        if own_merit > best_merit + NO_GAIN:
            best, best_merit = size, own_merit
    return best
