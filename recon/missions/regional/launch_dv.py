"""The delta-v to reach an orbit, which breaks ties between designs of equal satellite count."""

import math

from recon.orbits.bodies import EARTH
from recon.orbits.transfers import departure_burn_mps

_PARKING_KM = EARTH.radius_km + 200


def launch_dv_mps(radius_km: float, inclination_deg: float, latitude_deg: float) -> float:
    """Return the delta-v beyond that of a launch due east to 200 km from `latitude_deg`.

    It is the lost benefit of the Earth's rotation, 465 (cos φ − cos i) m/s, plus a Hohmann
    transfer. Its second burn includes the plane change to an inclination that the launch site
    cannot reach directly.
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
