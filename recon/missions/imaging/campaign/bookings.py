"""Events that compete for a pass. Each books what those of higher rank have left."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Ints, Records
from recon.jit import kernel
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.fleet import Fleet

# The time counts from the start of the life.
BOOKING = np.dtype([("time_s", float), ("satellite", np.int64)])


class BookingsFull(Exception):
    """A life needs more rows than there are. It can be flown again with more."""


class PassLimit(NamedTuple):
    """How many images a satellite may have within some time of a new one. Zero is no limit."""

    targets: int
    pass_s: float


class Bookings(NamedTuple):
    """Those of event k are rows `first[k]` to `stop[k] - 1`, in order of time."""

    rows: Records
    first: Ints
    stop: Ints
    # How many rows are in use, as the only element.
    used: Ints
    # For each image of the event at hand, the bookings in its pass.
    rivals: Ints


def empty_bookings(rows: int, events: int, images: int) -> Bookings:
    """Return memory for up to so many bookings, events, and images of one event."""
    first, stop = np.zeros((2, events), np.int64)
    used, rivals = np.zeros(1, np.int64), np.empty(images, np.int64)
    return Bookings(np.empty(rows, BOOKING), first, stop, used, rivals)


@kernel
def cancel_bookings(bookings: Bookings) -> None:
    """Start a life."""
    bookings.first[:], bookings.stop[:], bookings.used[0] = 0, 0, 0


@kernel
def book_images(
    quota: PassLimit,
    fleet: Fleet,
    shell_of: Ints,
    deck: Records,
    number: int,
    longest_days: int,
    images: Records,
    bookings: Bookings,
) -> tuple[int, int]:
    """Close the ranks of the images that get their turn. Return their number, and how many asked.

    No event reaches further than `longest_days`. A worthless image asks for nothing, and a sensor
    that is fixed at nadir takes all that it passes.
    """
    zero_s, rivals = event_start_s(deck[number]), bookings.rivals[: len(images)]
    rivals[:] = 0
    for step in (-1, 1):
        other = number + step
        while 0 <= other < len(deck):
            if abs(deck[other].time_days - deck[number].time_days) > longest_days:
                break
            theirs = bookings.rows[bookings.first[other] : bookings.stop[other]]
            _count_rivals(images, zero_s, theirs, quota.pass_s, rivals)
            other += step
    used, kept, asked = bookings.used[0], 0, 0
    if used + len(images) > len(bookings.rows):
        raise BookingsFull
    bookings.first[number] = used
    for k, image in enumerate(images):
        asked += image.quality > 0
        if image.quality > 0 and not fleet.platforms[shell_of[image.satellite]].is_fixed:
            if rivals[k] >= quota.targets:
                continue
            booking = bookings.rows[used]
            booking.time_s, booking.satellite = zero_s + image.time_s, image.satellite
            used += 1
        images[kept] = image
        kept += 1
    bookings.stop[number] = bookings.used[0] = used
    return kept, asked


@kernel
def _count_rivals(
    images: Records, zero_s: float, theirs: Records, pass_s: float, rivals: Ints
) -> None:
    """Add another event's bookings to each image's rivals. Both are in order of time."""
    first = 0
    for k, image in enumerate(images):
        time_s = zero_s + image.time_s
        while first < len(theirs) and theirs[first].time_s < time_s - pass_s:
            first += 1
        near = first
        while near < len(theirs) and theirs[near].time_s <= time_s + pass_s:
            rivals[k] += theirs[near].satellite == image.satellite
            near += 1
