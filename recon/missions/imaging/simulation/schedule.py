"""Events that compete for a pass. Each books what those of higher rank have left."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Ints, Records
from recon.jit import kernel
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.spacecraft.fleet import Fleet

# The time counts from the start of the life.
BOOKING = np.dtype([("time_s", float), ("satellite", np.int64)])


class BookingsFull(Exception):
    """A life needs more rows than there are. It can be flown again with more."""


class PassLimit(NamedTuple):
    """How many images a satellite may have within some time of a new one. Zero is no limit."""

    targets: int
    pass_s: float
    # Events that are further apart than this never want the same pass.
    horizon_days: int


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
    """Empty the schedule at the start of a life."""
    bookings.first[:], bookings.stop[:], bookings.used[0] = 0, 0, 0


@kernel
def book_images(
    limit: PassLimit,
    fleet: Fleet,
    shell_of: Ints,
    deck: Records,
    number: int,
    images: Records,
    bookings: Bookings,
) -> tuple[int, int]:
    """Keep one event's images that fit the pass limit, packed at the front of the array.

    Return how many are kept, and how many were requested. A worthless image is not requested, and
    a sensor that is fixed at nadir takes all that it passes.
    """
    if limit.targets == 0:
        return len(images), 0
    zero_s, rivals = event_start_s(deck[number]), bookings.rivals[: len(images)]
    rivals[:] = 0
    for step in (-1, 1):
        other = number + step
        while 0 <= other < len(deck):
            if abs(deck[other].time_days - deck[number].time_days) > limit.horizon_days:
                break
            theirs = bookings.rows[bookings.first[other] : bookings.stop[other]]
            _count_rivals(images, zero_s, theirs, limit.pass_s, rivals)
            other += step
    used, kept, asked = bookings.used[0], 0, 0
    if used + len(images) > len(bookings.rows):
        raise BookingsFull
    bookings.first[number] = used
    for k, image in enumerate(images):
        asked += image.quality > 0
        if image.quality > 0 and not fleet.platforms[shell_of[image.satellite]].is_fixed:
            if rivals[k] >= limit.targets:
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
