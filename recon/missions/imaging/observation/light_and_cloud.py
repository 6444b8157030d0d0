"""The effect of sunlight and cloud on an event's images."""

import math

import numpy as np

from recon.arrays import Ints, Records
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import event_start_s, local_time_s
from recon.missions.imaging.observation.sky_conditions import is_clear, is_lit
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules
from recon.orbits.sun import sin_solar_elevation


@kernel
def sunlight(rules: Rules, event: Event, time_s: float) -> float:
    """Return the sine of the Sun's elevation some time into a response; 0 at night."""
    latitude_rad, start_s = math.radians(event.latitude_deg), rules.season_s + event_start_s(event)
    return max(
        sin_solar_elevation(latitude_rad, start_s + time_s, local_time_s(event) + time_s), 0.0
    )


@kernel
def weight_by_sunlight(rules: Rules, event: Event, images: Records) -> None:
    """Scale each image's quality by its sunlight."""
    for image in images:
        image.quality *= sunlight(rules, event, image.time_s)


@kernel
def keep_lit(fleet: Fleet, shell_of: Ints, skies: Records, images: Records) -> int:
    """Keep the images that are sunlit or need no Sun, packed at the front. Return how many.

    `shell_of` has each satellite's shell, and `skies` the event's days.
    """
    kept = 0
    for image in images:
        needs_sun = fleet.platforms[np.uint64(shell_of[np.uint64(image.satellite)])].needs_sun
        stays = is_lit(skies, image.time_s) | (not needs_sun)
        images[np.uint64(kept)] = image
        kept += stays
    return kept


@kernel
def keep_clear(fleet: Fleet, shell_of: Ints, skies: Records, images: Records) -> int:
    """Keep the images that are cloud-free or by radar, packed at the front. Return how many.

    `shell_of` has each satellite's shell, and `skies` the event's days.
    """
    kept = 0
    for image in images:
        is_radar = fleet.platforms[np.uint64(shell_of[np.uint64(image.satellite)])].is_radar
        stays = is_clear(skies, image.time_s) | is_radar
        images[np.uint64(kept)] = image
        kept += stays
    return kept
