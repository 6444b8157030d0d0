"""The light on an event, for jobs that weigh images by it."""

import math

from recon.arrays import Records
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import event_start_s, local_time_s
from recon.missions.imaging.rules import Rules
from recon.orbits.sun import sin_solar_elevation


@kernel
def sunlight(rules: Rules, event: Event, time_s: float) -> float:
    """Return the sine of the Sun's elevation some time into a response; 0 at night."""
    latitude_rad, start_s = math.radians(event.latitude_deg), rules.season_s + event_start_s(event)
    return max(
        sin_solar_elevation(latitude_rad, start_s + time_s, local_time_s(event) + time_s), 0.0
    )


@kernel
def dim(rules: Rules, event: Event, images: Records) -> None:
    """Scale each image's quality by its sunlight."""
    for image in images:
        image.quality *= sunlight(rules, event, image.time_s)
