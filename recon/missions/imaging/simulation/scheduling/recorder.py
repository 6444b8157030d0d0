"""Each satellite's recorder: a list of acquisitions, the most urgent first and then the oldest.

An image takes its room from its start until the last of it is down. It is deleted unsent once its
request has expired, or to make room for a more urgent one.
"""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.inputs import NONE
from recon.missions.imaging.simulation.scheduling.mosaic import order_again
from recon.missions.imaging.simulation.scheduling.sequence import end_s
from recon.missions.imaging.simulation.scheduling.state import State


@kernel
def store(satellite: Record, acquisitions: Records, number: int, expiry_s: float) -> None:
    """Put a new acquisition into the recorder."""
    new, before, after = acquisitions[number], NONE, satellite.first_stored
    new.unsent_s, new.freed_s, new.down_s, new.delivered_s = (
        new.seconds,
        expiry_s,
        math.inf,
        math.inf,
    )
    while after != NONE and acquisitions[after].rank >= new.rank:
        before, after = after, acquisitions[after].next_stored
    new.next_stored = after
    _link(satellite, acquisitions, before, number)
    satellite.stored_s += new.seconds


@inline_kernel
def _link(satellite: Record, acquisitions: Records, before: int, after: int) -> None:
    if before == NONE:
        satellite.first_stored = after
    else:
        acquisitions[before].next_stored = after


@kernel
def most_urgent(satellite: Record, acquisitions: Records, now_s: float, taken_by_s: float) -> int:
    """Return the first acquisition that has yet to be sent and was taken by some time, or NONE.

    Those before it whose room is free by `now_s` leave the list.
    """
    before, number = NONE, satellite.first_stored
    while number != NONE:
        own = acquisitions[number]
        if own.freed_s <= now_s:
            _link(satellite, acquisitions, before, own.next_stored)
            satellite.stored_s -= own.seconds
        elif own.down_s == math.inf and end_s(own) <= taken_by_s:
            return number
        else:
            before = number
        number = own.next_stored
    return NONE


@kernel
def oldest_unsent_s(satellite: Record, acquisitions: Records, now_s: float) -> float:
    """Return when the oldest acquisition ended that has yet to be sent; infinity without any."""
    oldest_s, number = math.inf, satellite.first_stored
    while number != NONE:
        own = acquisitions[number]
        if own.freed_s > now_s and own.down_s == math.inf:
            oldest_s = min(oldest_s, end_s(own))
        number = own.next_stored
    return oldest_s


@kernel
def kept_from_s(satellite: Record, acquisitions: Records, rank: int, now_s: float) -> float:
    """Return the imaging in the recorder that an acquisition of some rank may not replace."""
    kept_s, number = 0.0, satellite.first_stored
    while number != NONE:
        own = acquisitions[number]
        kept_s += own.seconds * (not _can_be_replaced(own, rank, now_s))
        number = own.next_stored
    return kept_s


@inline_kernel
def _can_be_replaced(acquisition: Record, rank: int, now_s: float) -> bool:
    """Return whether an image is less urgent than some rank, taken, and not yet being sent."""
    is_waiting = end_s(acquisition) <= now_s and acquisition.unsent_s == acquisition.seconds
    return acquisition.rank < rank and is_waiting


@kernel
def make_room(satellite: Record, storage_s: float, rank: int, now_s: float, state: State) -> None:
    """Delete the least urgent and newest images until the rest fit, and order them again."""
    acquisitions = state.acquisitions
    while satellite.stored_s > storage_s + 1e-3:
        last, number = NONE, satellite.first_stored
        while number != NONE:
            last = number if _can_be_replaced(acquisitions[number], rank, now_s) else last
            number = acquisitions[number].next_stored
        if last == NONE:
            return
        acquisitions[last].freed_s = now_s
        order_again(acquisitions[last], state)
        most_urgent(satellite, acquisitions, now_s, -math.inf)
