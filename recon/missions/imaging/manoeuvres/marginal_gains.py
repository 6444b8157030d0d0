"""The greedy assignment's *offers*: what each option would add to the tasking so far, at what cost.

Options must be in the order of their slots, and those of a satellite must follow one another.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.options import NONE
from recon.missions.imaging.manoeuvres.timetable import Timetable, book, close, gain_of

# A gain below this is rounding.
NO_GAIN = 1e-9
# The cost of an offer that adds nothing, or whose satellite has moved.
DROPPED = math.inf
# Offers are compared in whole vectors of so many, unless there are only a few.
_LANES = 16
_FEW_OFFERS = 32
# Rounding cannot undo a lead of this share.
_CLEAR_LEAD = 1e-12


class Offers(NamedTuple):
    """Arrays by option. Those of slot k are `first[k]` to `first[k + 1] - 1`."""

    gain: Floats
    cost_mps: Floats
    first: Ints


def empty_offers(slots: int, options: int) -> Offers:
    """Return memory for up to so many slots and options."""
    gain, cost_mps = np.zeros((2, options + _LANES))
    return Offers(gain, cost_mps, np.zeros(slots + 1, np.int64))


@kernel
def open_offers(options: Records, table: Timetable, offers: Offers) -> None:
    """Make each option's first offer."""
    for index, option in enumerate(options):
        offers.cost_mps[index] = option.cost_mps
        _revise(offers, np.uint64(index), gain_of(table, option))
    for index in range(len(options), len(options) + _LANES):
        offers.gain[index], offers.cost_mps[index] = 0.0, DROPPED
    for slot in range(table.slots + 1):
        offers.first[slot] = len(options)
    for index in range(len(options) - 1, -1, -1):
        offers.first[np.uint64(options[np.uint64(index)].slot)] = index
    # A slot without options starts where the next does.
    for slot in range(table.slots - 1, -1, -1):
        offers.first[slot] = min(offers.first[slot], offers.first[slot + 1])


@inline_kernel
def _revise(offers: Offers, index: int | np.uint64, gain: float) -> None:
    offers.gain[index] = gain
    offers.cost_mps[index] = max(offers.cost_mps[index], DROPPED if gain < NO_GAIN else 0.0)


@inline_kernel
def best_offer(offers: Offers, count: int, cost_mps: float, utility: float) -> int:
    """Return the first of the offers that leave a tasking the lowest cost per utility, or NONE."""
    best = _clear_best(offers, count, cost_mps, utility) if count > _FEW_OFFERS else NONE
    if best != NONE:
        return best
    best_mps, best_utility = 1.0, 0.0
    for index in range(count):
        new_mps, new_utility = cost_mps + offers.cost_mps[index], utility + offers.gain[index]
        if new_mps * best_utility < best_mps * new_utility:
            best, best_mps, best_utility = index, new_mps, new_utility
    return best


@inline_kernel
def _clear_best(offers: Offers, count: int, cost_mps: float, utility: float) -> int:
    """Return the best offer if it has a clear lead, or else NONE. Both loops are vectorized."""
    lanes = (count + _LANES - 1) // _LANES * _LANES
    # Positive floats are in the order of their bits, and only a minimum of integers is vectorized.
    lowest = np.float64(DROPPED).view(np.int64)
    for index in range(lanes):
        ratio = (cost_mps + offers.cost_mps[index]) / (utility + offers.gain[index])
        lowest = min(lowest, np.float64(ratio).view(np.int64))
    bound = np.int64(lowest).view(np.float64) * (1 + _CLEAR_LEAD)
    # Each contender adds `lanes` and its index, so the sum is below 2 × lanes only for one.
    total = 0
    for index in range(lanes):
        contends = cost_mps + offers.cost_mps[index] < bound * (utility + offers.gain[index])
        total += lanes + index if contends else 0
    return total - lanes if lanes <= total < 2 * lanes else NONE


@inline_kernel
def take_offer(options: Records, table: Timetable, offers: Offers, taken: int) -> None:
    """Book an option, drop the offers of its satellite, and revise those near it."""
    for slot in table.ledger.near[: book(table, options[taken])]:
        for index in range(np.uint64(offers.first[slot]), np.uint64(offers.first[slot + 1])):
            _revise(offers, index, gain_of(table, options[index]))
    start, satellite = offers.first[options[taken].slot], options[taken].satellite
    while start > 0 and options[start - 1].satellite == satellite:
        start = offers.first[options[start - 1].slot]
    for index in range(np.uint64(start), np.uint64(len(options))):
        if options[index].satellite != satellite:
            break
        offers.cost_mps[index] = DROPPED
        close(table, options[index].slot)
