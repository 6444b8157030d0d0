"""Launch into repeat coverage orbits as events happen (Legge section 6.6.2)."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.jit import allocating_kernel
from recon.missions.imaging.events.timeline import event_start_s, local_time_s
from recon.missions.imaging.spacecraft.fleet import PLATFORM, SATELLITE, SHELL, Fleet
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD, right_ascension_rad
from recon.orbits.secular import circular_orbit


class LaunchInventory(NamedTuple):
    """Satellites that wait on the ground, and the rules for launching them."""

    radius_km: float
    satellites: int
    per_event: int
    inclination_offset_rad: float
    min_inclination_rad: float
    delay_s: float
    last_pass_s: float


@allocating_kernel
def launch_for_events(inventory: LaunchInventory, platform: Platform, deck: Records) -> Fleet:
    """Return a shell for each event, until no satellite is left.

    An orbit whose vertex is at the target's latitude passes it on about three revolutions in a
    row. The first satellite's third pass is at the set time, and the others fill the gaps.
    """
    shells: Records = np.zeros(
        min(len(deck), math.ceil(inventory.satellites / inventory.per_event)), SHELL
    )
    launched = min(inventory.satellites, len(shells) * inventory.per_event)
    platforms: Records = np.empty(len(shells), PLATFORM)
    satellites: Records = np.empty(launched, SATELLITE)
    for index, shell in enumerate(shells):
        event = deck[index]
        latitude_rad, start_s = math.radians(event.latitude_deg), event_start_s(event)
        shell.radius_km, platforms[index] = inventory.radius_km, platform
        matched_rad = abs(latitude_rad) + inventory.inclination_offset_rad
        shell.inclination_rad = max(matched_rad, inventory.min_inclination_rad)
        shell.first = index * inventory.per_event
        shell.stop = min(shell.first + inventory.per_event, launched)

        orbit = circular_orbit(EARTH, inventory.radius_km, shell.inclination_rad)
        period_s = TURN_RAD / orbit.anomaly_rate_rad_s
        launch_day = (local_time_s(event) + inventory.delay_s) // DAY_S
        last_pass_s = start_s - local_time_s(event) + DAY_S * launch_day + inventory.last_pass_s
        vertex_rad = math.copysign(math.pi / 2, latitude_rad)
        for place, satellite in enumerate(satellites[shell.first : shell.stop]):
            lead = place / (shell.stop - shell.first)
            middle_pass_s = last_pass_s - period_s * (1 + lead)
            target_rad = right_ascension_rad(math.radians(event.longitude_deg), middle_pass_s)
            raan_rad = target_rad - vertex_rad - orbit.raan_rate_rad_s * middle_pass_s
            satellite.raan_rad = raan_rad % TURN_RAD
            satellite.anomaly_rad = (
                vertex_rad - orbit.anomaly_rate_rad_s * middle_pass_s
            ) % TURN_RAD
            satellite.service_start_s, satellite.service_end_s = (
                start_s + inventory.delay_s,
                math.inf,
            )
    return Fleet(shells, platforms, satellites)
