"""Transfers between circular orbits, by low thrust or by impulsive burns.

Under a small acceleration f along its flight, an orbit stays circular and its speed v falls or
rises evenly. So a spiral takes the time Δv / f, and flies through the angle |v₂⁴ − v₁⁴| / (4 μ f).
Its Δv is |v₂ − v₁|, which in low orbits is that of a Hohmann transfer to a part in a thousand.
An acceleration of zero stands for impulsive burns.
"""

import math

from recon.jit import kernel
from recon.orbits.bodies import Body
from recon.orbits.transfers import hohmann_dv_mps, hohmann_time_s

# A spiral is approximated by this many circular orbits, one after another.
SPIRAL_STEPS = 4


@kernel
def spiral_s(body: Body, radius_km: float, dv_mps: float, acceleration_m_s2: float) -> float:
    """Return the thrusting time for a delta-v; zero (impulsive) if that is under half an orbit."""
    if acceleration_m_s2 == 0:
        return 0.0
    time_s = dv_mps / acceleration_m_s2
    return time_s if time_s > math.pi * math.sqrt(radius_km**3 / body.mu_km3_s2) else 0.0


@kernel
def transfer_steps(
    body: Body, from_km: float, to_km: float, acceleration_m_s2: float
) -> tuple[int, float]:
    """Return the number and the duration of a transfer's steps. A Hohmann transfer is one."""
    if acceleration_m_s2 > 0:
        dv_mps = hohmann_dv_mps(body, from_km, to_km)
        time_s = spiral_s(body, (from_km + to_km) / 2, dv_mps, acceleration_m_s2)
        if time_s > 0:
            return SPIRAL_STEPS, time_s / SPIRAL_STEPS
    return 1, hohmann_time_s(body, from_km, to_km)


@kernel
def step_radius_km(body: Body, from_km: float, to_km: float, step: int, steps: int) -> float:
    """Return the radius of the circular orbit that gains as much anomaly as a transfer's step.

    Its v³ is the mean over the step: (v₁ + v₂)(v₁² + v₂²) / 4.
    """
    if steps == 1:
        return (from_km + to_km) / 2
    first, last = math.sqrt(body.mu_km3_s2 / from_km), math.sqrt(body.mu_km3_s2 / to_km)
    before = first + (last - first) * step / steps
    after = first + (last - first) * (step + 1) / steps
    return body.mu_km3_s2 / ((before + after) * (before**2 + after**2) / 4) ** (2 / 3)


@kernel
def plane_change_dv_mps(
    body: Body, from_km: float, to_km: float, turn_rad: float, acceleration_m_s2: float
) -> float:
    """Return the delta-v of a transfer that also changes the inclination by a small angle.

    It is √(v₁² + v₂² − 2 v₁ v₂ cos(k Δi)), with k = 1 for burns at the nodes, and k = π/2 for a
    spiral (Edelbaum 1961).
    """
    first, last = math.sqrt(body.mu_km3_s2 / from_km), math.sqrt(body.mu_km3_s2 / to_km)
    chord = 2 * math.sqrt(first * last)
    burns_mps = 1000 * math.hypot(last - first, chord * math.sin(turn_rad / 2))
    if spiral_s(body, to_km, burns_mps, acceleration_m_s2) == 0:
        return burns_mps
    # Beyond 2 radians the cost stops growing: it is cheapest to spiral out to escape and back.
    return 1000 * math.hypot(last - first, chord * math.sin(math.pi / 4 * min(abs(turn_rad), 2.0)))
