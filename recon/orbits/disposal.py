"""End-of-life disposal from a circular Earth orbit."""

import math
from typing import NamedTuple

from recon.jit import kernel
from recon.orbits.bodies import EARTH
from recon.orbits.drag import decay_s, drag_m_s2
from recon.orbits.spirals import spiral_s
from recon.orbits.transfers import departure_burn_mps, hohmann_dv_mps

_ENTRY_KM = EARTH.radius_km + 100
# Bisection steps: enough to find a radius to metres.
_BISECTIONS = 22


class Disposal(NamedTuple):
    """The delta-v, and the time from the end of the life until re-entry."""

    dv_mps: float
    time_s: float


@kernel
def plan_disposal(
    radius_km: float,
    perigee_km: float,
    acceleration_m_s2: float,
    ballistic_kg_m2: float,
    limit_s: float,
) -> Disposal:
    """Return the disposal of least delta-v that re-enters within `limit_s`, or else the quickest.

    Without a limit that is one burn to `perigee_km`, or a spiral until drag is stronger than the
    engine. With a limit it is natural decay from the highest circular orbit that meets it, unless a
    deorbit burn costs less.
    """
    limited = math.isfinite(limit_s)
    perigee_km = min(perigee_km, _ENTRY_KM if limited else radius_km)
    burn = Disposal(abs(departure_burn_mps(EARTH, radius_km, perigee_km)), 0.0)
    can_burn = spiral_s(EARTH, radius_km, burn.dv_mps, acceleration_m_s2) == 0
    if can_burn and not limited:
        return burn
    best_km, high_km = _ENTRY_KM, radius_km
    if not can_burn:
        best_km = _drag_dominated_km(radius_km, acceleration_m_s2, ballistic_kg_m2)
    if limited and decay_s(radius_km, ballistic_kg_m2) <= limit_s:
        best_km = radius_km
    for _ in range(_BISECTIONS * (limited and best_km < radius_km)):
        middle_km = (best_km + high_km) / 2
        if (
            _lower_and_decay(radius_km, middle_km, acceleration_m_s2, ballistic_kg_m2).time_s
            <= limit_s
        ):
            best_km = middle_km
        else:
            high_km = middle_km
    decay = _lower_and_decay(radius_km, best_km, acceleration_m_s2, ballistic_kg_m2)
    return burn if can_burn and burn.dv_mps < decay.dv_mps else decay


@kernel
def _lower_and_decay(
    radius_km: float, low_km: float, acceleration_m_s2: float, ballistic_kg_m2: float
) -> Disposal:
    """Return the disposal that transfers to the circular orbit `low_km`, and decays from there."""
    dv_mps = hohmann_dv_mps(EARTH, radius_km, low_km)
    thrusting_s = spiral_s(EARTH, radius_km, dv_mps, acceleration_m_s2)
    return Disposal(dv_mps, thrusting_s + decay_s(low_km, ballistic_kg_m2))


@kernel
def _drag_dominated_km(radius_km: float, acceleration_m_s2: float, ballistic_kg_m2: float) -> float:
    """Return the radius below which drag is stronger than the engine; `radius_km` at most."""
    low_km, high_km = _ENTRY_KM, radius_km
    for _ in range(_BISECTIONS):
        middle_km = (low_km + high_km) / 2
        if drag_m_s2(middle_km, ballistic_kg_m2) > acceleration_m_s2:
            low_km = middle_km
        else:
            high_km = middle_km
    return high_km
