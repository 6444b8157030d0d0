"""The utility that each option would add to the greedy tasking so far, and its cost.

Options must be in the order of their slots, and those of a satellite must follow one another.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.options import NONE
from recon.missions.imaging.manoeuvres.timetable import Timetable, add_passes, exclude_slot, gain_of

# A gain below this is rounding.
NO_GAIN = 1e-9
# The cost of an option that adds nothing, or whose satellite has moved.
DROPPED = math.inf
# Options are compared in SIMD vectors of this length, unless there are only a few.
_LANES = 16
_FEW_OPTIONS = 32
# A relative lead of this size cannot be due to rounding.
_CLEAR_LEAD = 1e-12


class MarginalGains(NamedTuple):
    """Arrays by option. Those of slot k are `first[k]` to `first[k + 1] - 1`."""

    gain: Floats
    cost_mps: Floats
    first: Ints


def empty_gains(slots: int, options: int) -> MarginalGains:
    """Return memory for up to so many slots and options."""
    gain, cost_mps = np.zeros((2, options + _LANES))
    return MarginalGains(gain, cost_mps, np.zeros(slots + 1, np.int64))


@kernel
def reset_gains(options: Records, table: Timetable, gains: MarginalGains) -> None:
    """Set each option's gain and cost for an empty tasking, and index the options by slot."""
    for index, option in enumerate(options):
        gains.cost_mps[index] = option.cost_mps
        _set_gain(gains, np.uint64(index), gain_of(table, option))
    for index in range(len(options), len(options) + _LANES):
        gains.gain[index], gains.cost_mps[index] = 0.0, DROPPED
    for slot in range(table.slots + 1):
        gains.first[slot] = len(options)
    for index in range(len(options) - 1, -1, -1):
        gains.first[np.uint64(options[np.uint64(index)].slot)] = index
    # A slot without options starts where the next does.
    for slot in range(table.slots - 1, -1, -1):
        gains.first[slot] = min(gains.first[slot], gains.first[slot + 1])


@inline_kernel
def _set_gain(gains: MarginalGains, index: int | np.uint64, gain: float) -> None:
    """Set an option's gain, and drop the option if that is nothing."""
    gains.gain[index] = gain
    gains.cost_mps[index] = max(gains.cost_mps[index], DROPPED if gain < NO_GAIN else 0.0)


@inline_kernel
def best_option(gains: MarginalGains, count: int, cost_mps: float, utility: float) -> int:
    """Return the option that gives the lowest cost per utility when added to a tasking, or NONE.

    `cost_mps` and `utility` are the tasking's so far. Of equal options, the first is returned.
    """
    best = _unique_best(gains, count, cost_mps, utility) if count > _FEW_OPTIONS else NONE
    if best != NONE:
        return best
    best_mps, best_utility = 1.0, 0.0
    for index in range(count):
        new_mps, new_utility = cost_mps + gains.cost_mps[index], utility + gains.gain[index]
        if new_mps * best_utility < best_mps * new_utility:
            best, best_mps, best_utility = index, new_mps, new_utility
    return best


@inline_kernel
def _unique_best(gains: MarginalGains, count: int, cost_mps: float, utility: float) -> int:
    """Return the best option if no other is within rounding of it, or else NONE.

    Both loops are vectorized.
    """
    lanes = (count + _LANES - 1) // _LANES * _LANES
    # Positive floats are in the order of their bits, and only a minimum of integers is vectorized.
    lowest = np.float64(DROPPED).view(np.int64)
    for index in range(lanes):
        ratio = (cost_mps + gains.cost_mps[index]) / (utility + gains.gain[index])
        lowest = min(lowest, np.float64(ratio).view(np.int64))
    bound = np.int64(lowest).view(np.float64) * (1 + _CLEAR_LEAD)
    # Each contender adds `lanes` and its index, so the sum is below 2 × lanes only for one.
    total = 0
    for index in range(lanes):
        contends = cost_mps + gains.cost_mps[index] < bound * (utility + gains.gain[index])
        total += lanes + index if contends else 0
    return total - lanes if lanes <= total < 2 * lanes else NONE


@inline_kernel
def choose_option(options: Records, table: Timetable, gains: MarginalGains, chosen: int) -> None:
    """Add an option to the tasking, drop its satellite's options, and update the gains near it."""
    for slot in table.buffer.near[: add_passes(table, options[chosen])]:
        for index in range(np.uint64(gains.first[slot]), np.uint64(gains.first[slot + 1])):
            _set_gain(gains, index, gain_of(table, options[index]))
    start, satellite = gains.first[options[chosen].slot], options[chosen].satellite
    while start > 0 and options[start - 1].satellite == satellite:
        start = gains.first[options[start - 1].slot]
    for index in range(np.uint64(start), np.uint64(len(options))):
        if options[index].satellite != satellite:
            break
        gains.cost_mps[index] = DROPPED
        exclude_slot(table, options[index].slot)
