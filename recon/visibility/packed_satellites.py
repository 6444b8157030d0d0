"""Satellites in circular orbits, packed into one array for kernels, and their sub-satellite points.

At time zero the prime meridian is at right ascension 180°, as everywhere in Recon.
"""

import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import EARTH, Body, right_ascension_rad
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.orbits.shells import Shell
from recon.orbits.trig import sin_cos
from recon.visibility.viewing import footprint_rad

# The rows of the packed array, which has a column for each satellite. Angles are at time zero.
NODE, NODE_RATE, ANOMALY, ANOMALY_RATE = range(4)
COS_INCLINATION, SIN_INCLINATION, COS_FOOTPRINT, SIN_FOOTPRINT = range(4, 8)


def pack_satellites(
    shells: Sequence[Shell],
    min_elevation_rad: float,
    body: Body = EARTH,
    time_margin_s: float = 0.0,
) -> Floats:
    """Pack satellites for the kernels, with their nodes as longitudes on the turning body.

    Footprints shrink by the furthest that a satellite can move in `time_margin_s`. So a site that
    is covered at some time is truly covered for that long before and after it.
    """
    packed = np.empty((8, sum(len(shell.raan_rad) for shell in shells)))
    first = 0
    for shell in shells:
        orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
        turn_rate, rate = turn_rate_rad_s(body, orbit), orbit.anomaly_rate_rad_s
        cos_i, sin_i = math.cos(shell.inclination_rad), math.sin(shell.inclination_rad)
        angle_rad = footprint_rad(body, shell.radius_km, min_elevation_rad, math.pi / 2)
        angle_rad -= time_margin_s * math.hypot(rate - turn_rate * cos_i, turn_rate * sin_i)
        # A cosine above one stands for an empty footprint.
        footprint = (math.cos(angle_rad), math.sin(angle_rad)) if angle_rad > 0 else (2.0, 0.0)
        columns = packed[:, first : (first := first + len(shell.raan_rad))]
        columns.T[:] = (0.0, -turn_rate, 0.0, rate, cos_i, sin_i, *footprint)
        columns[NODE] = shell.raan_rad - right_ascension_rad(0.0, 0.0)
        columns[ANOMALY] = shell.anomaly_rad
    return packed


def subpoints(packed: Floats, times_s: Floats) -> Floats:
    """Return the sub-satellite points as unit vectors, by time, satellite and axis."""
    below = np.empty((len(times_s), 3, packed.shape[1]))
    _locate_at(packed, np.ascontiguousarray(times_s, float), below)
    return below.transpose(0, 2, 1)


@inline_kernel
def subpoint(packed: Floats, satellite: int, time_s: float) -> tuple[float, float, float]:
    """Return one sub-satellite point as a unit vector."""
    sin_node, cos_node = sin_cos(packed[NODE, satellite] + packed[NODE_RATE, satellite] * time_s)
    sin_u, cos_u = sin_cos(packed[ANOMALY, satellite] + packed[ANOMALY_RATE, satellite] * time_s)
    across = sin_u * packed[COS_INCLINATION, satellite]
    return (
        cos_u * cos_node - across * sin_node,
        cos_u * sin_node + across * cos_node,
        sin_u * packed[SIN_INCLINATION, satellite],
    )


@kernel
def locate(packed: Floats, time_s: float, below: Floats) -> None:
    """Write all sub-satellite points at one time into `below`, by axis and satellite."""
    x, y, z = below[0], below[1], below[2]
    for satellite in range(len(x)):
        x[satellite], y[satellite], z[satellite] = subpoint(packed, satellite, time_s)


@kernel
def _locate_at(packed: Floats, times_s: Floats, below: Floats) -> None:
    for step in range(len(times_s)):
        locate(packed, times_s[step], below[step])


def ground_points_deg(
    shells: Sequence[Shell], times_s: Floats, body: Body = EARTH
) -> tuple[Floats, Floats]:
    """Return the longitudes and the latitudes below satellites, by time and satellite."""
    x, y, z = np.moveaxis(subpoints(pack_satellites(shells, 0.0, body), times_s), -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z.clip(-1, 1)))
