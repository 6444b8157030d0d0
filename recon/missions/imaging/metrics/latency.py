"""How long a user waits for an event's images, in clock time from its own moment."""

from typing import NamedTuple

from recon.arrays import Records
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import moment_s
from recon.orbits.bodies import DAY_S, HOUR_S


class Waits(NamedTuple):
    """The usable images part an event's span into one gap more than there are images."""

    images: int
    first_hours: float
    longest_hours: float


@kernel
def waits_for(event: Event, images: Records) -> Waits:
    """Return the gaps between an event, its usable images and the end of its `duration_days`."""
    start_s = moment_s(event)
    end_s = start_s + event.duration_days * DAY_S
    count, first_s, last_s, longest_s = 0, end_s, start_s, 0.0
    for image in images:
        if image.quality > 0 and image.time_s < end_s:
            first_s, longest_s = min(first_s, image.time_s), max(longest_s, image.time_s - last_s)
            count, last_s = count + 1, image.time_s
    if count == 0:
        return Waits(0, 24.0 * event.duration_days, 24.0 * event.duration_days)
    return Waits(count, (first_s - start_s) / HOUR_S, max(longest_s, end_s - last_s) / HOUR_S)


@kernel
def hours_until(event: Event, time_s: float) -> float:
    """Return the wait from an event until a time, or its whole span if that is shorter."""
    return min((time_s - moment_s(event)) / HOUR_S, 24.0 * event.duration_days)
