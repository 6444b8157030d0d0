"""The orbits that a satellite flies while it responds to an event."""

import math
from typing import NamedTuple

import numpy as np

from recon.missions.imaging.events.timeline import response_span
from recon.missions.imaging.manoeuvres.options import arrival
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.simulation.response import Response
from recon.missions.imaging.spacecraft.fleet import shell_of
from recon.orbits.bodies import EARTH, right_ascension_rad
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.orbits.shells import Shell


class Leg(NamedTuple):
    """A span in which one satellite stays in one orbit. Times count from the response's start."""

    orbit: Shell
    start_s: float
    end_s: float


def home_leg(system: System, response: Response, satellite: int) -> Leg:
    """Return the leg of a satellite that stays in its global orbit, from when it could leave."""
    radius_km = system.fleet.shells["radius_km"][shell_of(system.fleet, satellite)]
    end_s = response_span(response.event).end_s
    return _leg(system, response, satellite, radius_km, (0.0, 0.0, 0.0), end_s)


def flown_legs(system: System, response: Response, satellite: int) -> list[Leg]:
    """Return the legs on which a satellite can take images: its drift and its track if it moves."""
    home, depart_s = home_leg(system, response, satellite), response.depart_s[satellite]
    for option in response.moves[response.moves["satellite"] == satellite]:
        drift, wait_s = system.routes.drifts[option["drift"]], option["wait_s"]
        left = drift["leave_s"], drift["leave_bearing_rad"], drift["leave_anomaly_rad"]
        track_km = system.routes.tracks["radius_km"][shell_of(system.fleet, satellite)]
        return [
            _leg(
                system, response, satellite, drift["radius_km"], left, depart_s + left[0] + wait_s
            ),
            _leg(system, response, satellite, track_km, arrival(drift, wait_s), home.end_s),
        ]
    return [home]


def _leg(
    system: System,
    response: Response,
    satellite: int,
    radius_km: float,
    entry: tuple[float, float, float],
    end_s: float,
) -> Leg:
    """Return a leg, given the time, bearing and anomaly from the departure to its `entry`."""
    gone_s, turned_rad, flown_rad = entry
    start_s = response.depart_s[satellite] + gone_s
    inclination_rad = system.fleet.shells["inclination_rad"][shell_of(system.fleet, satellite)]
    orbit = circular_orbit(EARTH, radius_km, inclination_rad)
    # The angles that the satellite would have had at time zero, had it always flown this orbit.
    bearing_rad = response.bearing_rad[satellite] + turned_rad
    bearing_rad -= turn_rate_rad_s(EARTH, orbit) * start_s
    anomaly_rad = response.anomaly_rad[satellite] + flown_rad - orbit.anomaly_rate_rad_s * start_s
    target_rad = right_ascension_rad(math.radians(response.event["longitude_deg"]), 0.0)
    angles_rad = np.array([target_rad - bearing_rad]), np.array([anomaly_rad])
    return Leg(Shell(radius_km, inclination_rad, *angles_rad), start_s, end_s)
