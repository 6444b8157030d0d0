"""Atmospheric drag on a circular Earth orbit."""

import math

import numpy as np

from recon.jit import kernel
from recon.orbits.bodies import EARTH

# Altitude in km and density in kg/m³ at mean solar activity, from Wertz and Larson,
# Space Mission Analysis and Design.
_ATMOSPHERE = np.array(
    [
        (100, 4.79e-7),
        (150, 1.81e-9),
        (200, 2.53e-10),
        (250, 6.24e-11),
        (300, 1.95e-11),
        (350, 6.98e-12),
        (400, 2.72e-12),
        (450, 1.13e-12),
        (500, 4.89e-13),
        (550, 2.21e-13),
        (600, 1.04e-13),
        (650, 5.15e-14),
        (700, 2.72e-14),
        (750, 1.55e-14),
        (800, 9.63e-15),
        (850, 6.47e-15),
        (900, 4.66e-15),
        (950, 3.54e-15),
        (1000, 2.79e-15),
        (1250, 1.11e-15),
        (1500, 5.21e-16),
    ]
)


@kernel
def density_kg_m3(altitude_km: float) -> float:
    """Interpolate the table exponentially, and extend its first and last intervals."""
    row = 0
    while row < len(_ATMOSPHERE) - 2 and _ATMOSPHERE[row + 1, 0] < altitude_km:
        row += 1
    below, above = _ATMOSPHERE[row], _ATMOSPHERE[row + 1]
    fraction = (altitude_km - below[0]) / (above[0] - below[0])
    return below[1] * math.pow(above[1] / below[1], fraction)


@kernel
def drag_m_s2(radius_km: float, ballistic_coefficient_kg_m2: float) -> float:
    """Return the deceleration that thrust must make up: ½ ρ v² / BC (Legge eq. 3.27)."""
    speed_squared_m2_s2 = 1e6 * EARTH.mu_km3_s2 / radius_km
    pressure_pa = 0.5 * density_kg_m3(radius_km - EARTH.radius_km) * speed_squared_m2_s2
    return pressure_pa / ballistic_coefficient_kg_m2


@kernel
def decay_s(radius_km: float, ballistic_coefficient_kg_m2: float) -> float:
    """Return how long a circular orbit takes to decay to 100 km, at dr/dt = −ρ √(μ r) / BC.

    Within a layer of scale height H, ∫ dh / ρ is H times the difference of 1 / ρ.
    """
    altitude_km, total = radius_km - EARTH.radius_km, 0.0
    for row in range(len(_ATMOSPHERE) - 1):
        below, above = _ATMOSPHERE[row], _ATMOSPHERE[row + 1]
        top_km = altitude_km if row == len(_ATMOSPHERE) - 2 else min(altitude_km, above[0])
        if top_km <= below[0]:
            break
        scale_km = (above[0] - below[0]) / math.log(below[1] / above[1])
        thickness_km = top_km - below[0]
        growth = math.expm1(thickness_km / scale_km)
        inverse_density_integral = scale_km * growth / below[1]
        # The mean radius over the time in this layer.
        middle_km = EARTH.radius_km + top_km - scale_km + thickness_km / growth
        total += inverse_density_integral / math.sqrt(EARTH.mu_km3_s2 * middle_km)
    return total * ballistic_coefficient_kg_m2 / 1000
