"""The planets and the Moon, as spheres of their equatorial radius.

North is the IAU's, on the Earth's side of the solar system, so Venus and Uranus turn backwards.
"""

import math

from recon.orbits.bodies import DAY_S, EARTH, Body


def _body(mu_km3_s2: float, radius_km: float, j2: float, rotation_deg_day: float) -> Body:
    return Body(mu_km3_s2, radius_km, j2, math.radians(rotation_deg_day) / DAY_S)


# Gravity as in NASA's planetary fact sheets; radii and rotation as in the IAU's reports on
# cartographic coordinates and rotational elements.
BODIES = {
    "mercury": _body(22_032.0, 2440.5, 5.03e-5, 6.13851),
    "venus": _body(324_859.0, 6051.8, 4.458e-6, -1.48137),
    "earth": EARTH,
    "moon": _body(4902.8, 1738.1, 2.027e-4, 13.17636),
    "mars": _body(42_828.4, 3396.2, 1.96045e-3, 350.89198),
    "jupiter": _body(126_687_000.0, 71_492.0, 1.4736e-2, 870.536),
    "saturn": _body(37_931_000.0, 60_268.0, 1.6298e-2, 810.7939),
    "uranus": _body(5_794_000.0, 25_559.0, 3.34343e-3, -501.16009),
    "neptune": _body(6_835_100.0, 24_764.0, 3.411e-3, 536.31285),
}
