"""How hard an orbit is to reach, which decides between designs with equally few satellites."""

import math

from recon.orbits.bodies import EARTH
from recon.orbits.transfers import departure_burn_mps

_PARKING_KM = EARTH.radius_km + 200


def launch_dv_mps(radius_km: float, inclination_deg: float, latitude_deg: float) -> float:
    """Return the delta-v beyond that of a launch due east to 200 km.

    It is the Earth's spin that is lost, 465 (cos φ − cos i) m/s, and a Hohmann transfer whose
    second burn also turns to an inclination that the site does not reach.
    """
    launched_deg = min(max(inclination_deg, latitude_deg), 180 - latitude_deg)
    lost = math.cos(math.radians(latitude_deg)) - math.cos(math.radians(launched_deg))
    circular_mps = 1000 * math.sqrt(EARTH.mu_km3_s2 / radius_km)
    arriving_mps = circular_mps + departure_burn_mps(EARTH, radius_km, _PARKING_KM)
    turn_rad = math.radians(inclination_deg - launched_deg)
    second_mps = math.hypot(
        circular_mps - arriving_mps * math.cos(turn_rad), arriving_mps * math.sin(turn_rad)
    )
    first_mps = abs(departure_burn_mps(EARTH, _PARKING_KM, radius_km))
    return 1000 * EARTH.radius_km * EARTH.rotation_rad_s * lost + first_mps + second_mps
