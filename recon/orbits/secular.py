"""Secular J2 motion of circular orbits, with repeat-track and sun-synchronous orbits."""

import math
from typing import NamedTuple

from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import EARTH, Body
from recon.orbits.sun import MEAN_SUN_RATE_RAD_S


class Orbit(NamedTuple):
    """A circular orbit. `anomaly` is the argument of latitude, measured from the node."""

    radius_km: float
    inclination_rad: float
    raan_rate_rad_s: float
    anomaly_rate_rad_s: float


@kernel
def circular_orbit(body: Body, radius_km: float, inclination_rad: float) -> Orbit:
    """Return the orbit with its rates."""
    raan_rate_rad_s, anomaly_rate_rad_s = secular_rates(body, radius_km, math.cos(inclination_rad))
    return Orbit(radius_km, inclination_rad, raan_rate_rad_s, anomaly_rate_rad_s)


@inline_kernel
def secular_rates(body: Body, radius_km: float, cos_inclination: float) -> tuple[float, float]:
    """Return the rates of node and anomaly in rad/s: Legge eqs. 3.2-3.5, with the signs corrected.

    With n = √(μ / a³) and k = ¾ n J2 (R / a)², the node's rate is −2 k cos i, and the anomaly's
    is n + k (8 cos² i − 2).
    """
    mean_motion_rad_s = math.sqrt(body.mu_km3_s2 / radius_km**3)
    j2_rate_rad_s = 0.75 * mean_motion_rad_s * body.j2 * (body.radius_km / radius_km) ** 2
    return (
        -2 * j2_rate_rad_s * cos_inclination,
        mean_motion_rad_s + j2_rate_rad_s * (8 * cos_inclination**2 - 2),
    )


@kernel
def turn_rate_rad_s(body: Body, orbit: Orbit) -> float:
    """Return how fast the body turns under the orbit's node."""
    return body.rotation_rad_s - orbit.raan_rate_rad_s


@kernel
def repeat_track_radius_km(body: Body, orbits_per_day: float, inclination_rad: float) -> float:
    """Return the radius that gives so many revolutions in a nodal day (Legge eq. 3.7).

    It solves anomaly rate = orbits_per_day × |body's rotation − node rate|. The anomaly's rate
    goes nearly as a^(−3/2), which gives each correction.
    """
    radius_km = (body.mu_km3_s2 / (orbits_per_day * body.rotation_rad_s) ** 2) ** (1 / 3)
    for _ in range(50):
        orbit = circular_orbit(body, radius_km, inclination_rad)
        too_fast = orbit.anomaly_rate_rad_s / abs(orbits_per_day * turn_rate_rad_s(body, orbit))
        radius_km *= too_fast ** (2 / 3)
        if abs(too_fast - 1) < 1e-14:
            break
    return radius_km


def sun_synchronous_inclination_rad(radius_km: float) -> float:
    """Return the inclination at which an Earth orbit's node follows the Sun (Legge eq. 6.8).

    It solves −1.5 n J2 (R / a)² cos i = 360° a year.
    """
    return math.acos(MEAN_SUN_RATE_RAD_S / circular_orbit(EARTH, radius_km, 0.0).raan_rate_rad_s)
