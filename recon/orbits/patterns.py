"""Constellation patterns. Each returns the satellites' nodes and anomalies in radians."""

import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.jit import allocating_kernel
from recon.orbits.bodies import TURN_RAD

Angles = tuple[Floats, Floats]


@allocating_kernel
def walker(planes: int, per_plane: int, phasing: int, raan_extent: float) -> Angles:
    """Return a Walker delta pattern over a fraction of the equator (Legge eqs. 6.2 and 6.7).

    Slot l of plane k has node 2π ξ k / P and anomaly 2π (l + F k / P) / S, for P planes of S
    satellites, the phasing F and the fraction ξ.
    """
    raan_rad, anomaly_rad = np.empty(planes * per_plane), np.empty(planes * per_plane)
    for satellite in range(planes * per_plane):
        plane, slot = divmod(satellite, per_plane)
        raan_rad[satellite] = TURN_RAD * raan_extent * plane / planes
        anomaly_rad[satellite] = TURN_RAD * (slot + phasing * plane / planes) / per_plane
    return raan_rad, anomaly_rad


def restricted_asymmetric(satellites: int, raan_extent: float, anomaly_step_rad: float) -> Angles:
    """Return one satellite a plane, evenly stepped in both angles (Legge eqs. 6.5 and 6.6).

    Satellite k of N has node 2π ξ k / N and anomaly k ΔM, for the extent ξ and the step ΔM.
    """
    index = np.arange(float(satellites))
    return index * (TURN_RAD * raan_extent / satellites), index * anomaly_step_rad


def asymmetric(raan_steps: Sequence[float], anomaly_rad: Sequence[float]) -> Angles:
    """Return freely placed satellites, with nodes in rising order (Legge Algorithm 4).

    From Ω = 0, each step x gives the next node Ω + x (2π − Ω).
    """
    arc_left = np.cumprod([1.0, *(1 - step for step in raan_steps)])
    return TURN_RAD * (1 - arc_left), np.array(anomaly_rad, float)


def sun_synchronous(local_hours: Floats, per_plane: int, max_spacing_rad: float) -> Angles:
    """Return planes that ascend at given local times, with swaths that touch (Legge 6.6.1)."""
    spacing_rad = min(TURN_RAD / per_plane, max_spacing_rad)
    # The mean Sun starts at right ascension zero, which is therefore noon.
    raan_rad = np.repeat((local_hours - 12) * math.pi / 12, per_plane)
    return raan_rad, np.tile(spacing_rad * np.arange(per_plane), len(local_hours))
