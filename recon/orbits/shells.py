"""Satellites that share an orbit's radius and inclination."""

import math
from typing import NamedTuple

from recon.arrays import Floats
from recon.orbits.bodies import EARTH, Body
from recon.orbits.secular import circular_orbit


class Shell(NamedTuple):
    """Satellites that share a radius and an inclination, with their angles at time zero."""

    radius_km: float
    inclination_rad: float
    raan_rad: Floats
    anomaly_rad: Floats
    # Their span of service, from time zero: one value for all, or one for each.
    service_start_s: Floats | float = -math.inf
    service_end_s: Floats | float = math.inf


def period_s(shell: Shell, body: Body = EARTH) -> float:
    """Return the time from one ascending node to the next."""
    orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
    return math.tau / orbit.anomaly_rate_rad_s
