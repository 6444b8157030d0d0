"""Share out the passes that several events want. Events are scheduled in order of priority."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Ints, Records
from recon.jit import kernel
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.spacecraft.fleet import Fleet

# A scheduled image. Its time counts from the start of the life.
ACQUISITION = np.dtype([("time_s", float), ("satellite", np.int64)])


class ScheduleFull(Exception):
    """A life schedules more images than were allocated. The caller retries with more."""


class PassLimit(NamedTuple):
    """An image needs fewer than `targets` others by its satellite within `pass_s`; 0 is off."""

    targets: int
    pass_s: float
    # Events that are further apart than this never want the same pass.
    horizon_days: int


class Schedule(NamedTuple):
    """The scheduled images. Event k has rows `first[k]` to `stop[k] - 1`, in order of time."""

    rows: Records
    first: Ints
    stop: Ints
    # How many rows are in use, as the only element.
    used: Ints
    # For each image of the event being scheduled, how many other events' images share its pass.
    conflicts: Ints


def empty_schedule(rows: int, events: int, images: int) -> Schedule:
    """Return memory for up to so many scheduled images, events, and images of one event."""
    first, stop = np.zeros((2, events), np.int64)
    used, conflicts = np.zeros(1, np.int64), np.empty(images, np.int64)
    return Schedule(np.empty(rows, ACQUISITION), first, stop, used, conflicts)


@kernel
def clear_schedule(schedule: Schedule) -> None:
    """Empty the schedule at the start of a life."""
    schedule.first[:], schedule.stop[:], schedule.used[0] = 0, 0, 0


@kernel
def schedule_images(
    limit: PassLimit,
    fleet: Fleet,
    shell_of: Ints,
    deck: Records,
    number: int,
    images: Records,
    schedule: Schedule,
) -> tuple[int, int]:
    """Keep one event's images that fit the pass limit, packed at the front of the array.

    `images` are those of event `number` of the deck, in order of time, and `shell_of` has each
    satellite's shell. Those that take up a pass are added to `schedule`. An image of zero quality
    is not requested, and a sensor that is fixed at nadir images all that it passes.

    Return how many are kept, and how many were requested.
    """
    if limit.targets == 0:
        return len(images), 0
    response_start_s, conflicts = event_start_s(deck[number]), schedule.conflicts[: len(images)]
    conflicts[:] = 0
    for step in (-1, 1):
        other = number + step
        while 0 <= other < len(deck):
            if abs(deck[other].time_days - deck[number].time_days) > limit.horizon_days:
                break
            theirs = schedule.rows[schedule.first[other] : schedule.stop[other]]
            _count_conflicts(images, response_start_s, theirs, limit.pass_s, conflicts)
            other += step
    used, kept, requested = schedule.used[0], 0, 0
    if used + len(images) > len(schedule.rows):
        raise ScheduleFull
    schedule.first[number] = used
    for k, image in enumerate(images):
        requested += image.quality > 0
        if image.quality > 0 and not fleet.platforms[shell_of[image.satellite]].is_fixed:
            if conflicts[k] >= limit.targets:
                continue
            acquisition = schedule.rows[used]
            acquisition.time_s = response_start_s + image.time_s
            acquisition.satellite = image.satellite
            used += 1
        images[kept] = image
        kept += 1
    schedule.stop[number] = schedule.used[0] = used
    return kept, requested


@kernel
def _count_conflicts(
    images: Records, response_start_s: float, theirs: Records, pass_s: float, conflicts: Ints
) -> None:
    """Add to each image's `conflicts` the images of another event, `theirs`, in the same pass.

    Both are in order of time.
    """
    first = 0
    for k, image in enumerate(images):
        time_s = response_start_s + image.time_s
        while first < len(theirs) and theirs[first].time_s < time_s - pass_s:
            first += 1
        near = first
        while near < len(theirs) and theirs[near].time_s <= time_s + pass_s:
            conflicts[k] += theirs[near].satellite == image.satellite
            near += 1
