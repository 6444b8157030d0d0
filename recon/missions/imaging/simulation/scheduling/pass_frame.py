"""The frame of one pass: distances on the ground *along* the track, and *across* it to the left.

Both are zero below the satellite at the time of the frame. The satellite is abeam of a place
`along / speed` later. Scenes and strips are rectangles in this frame, so they follow the track.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.trajectories import earth_fixed_angles_rad, orbit_in
from recon.orbits.bodies import EARTH
from recon.orbits.secular import turn_rate_rad_s
from recon.orbits.trig import sin_cos

Vector = tuple[float, float, float]


class PassFrame(NamedTuple):
    """Earth-fixed unit vectors at the place below a satellite, and its track's speed and bend."""

    up: Vector
    ahead: Vector
    left: Vector
    speed_km_s: float
    # After a distance a, the track is ½ κ a² to the left of the great circle.
    curvature_per_km: float


@inline_kernel
def dot(one: Vector, other: Vector) -> float:
    """Return the scalar product."""
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@kernel
def pass_frame(segment: Record, time_s: float) -> PassFrame:
    """Return the frame of a satellite at a time.

    With r up, t along the orbit, n its rate and ω the Earth's turn under it, the ground track has
    the velocity n t − ω z × r. The Coriolis and centrifugal terms bend it.
    """
    node_rad, anomaly_rad = earth_fixed_angles_rad(segment, time_s)
    (sin_node, cos_node), (sin_u, cos_u) = sin_cos(node_rad), sin_cos(anomaly_rad)
    sin_i, cos_i = sin_cos(segment.inclination_rad)
    x, y = -sin_node * cos_i, cos_node * cos_i
    up = cos_u * cos_node + sin_u * x, cos_u * sin_node + sin_u * y, sin_u * sin_i
    flight = cos_u * x - sin_u * cos_node, cos_u * y - sin_u * sin_node, cos_u * sin_i
    rate, spin = segment.anomaly_rate_rad_s, turn_rate_rad_s(EARTH, orbit_in(segment))
    velocity = rate * flight[0] + spin * up[1], rate * flight[1] - spin * up[0], rate * flight[2]
    speed = math.sqrt(dot(velocity, velocity))
    ahead = velocity[0] / speed, velocity[1] / speed, velocity[2] / speed
    left = (
        up[1] * ahead[2] - up[2] * ahead[1],
        up[2] * ahead[0] - up[0] * ahead[2],
        up[0] * ahead[1] - up[1] * ahead[0],
    )
    bend = (
        spin * (2 * rate * flight[1] - spin * up[0]),
        -spin * (2 * rate * flight[0] + spin * up[1]),
        0.0,
    )
    curvature_per_km = dot(bend, left) / (speed * speed * EARTH.radius_km)
    return PassFrame(up, ahead, left, speed * EARTH.radius_km, curvature_per_km)


@inline_kernel
def look_direction(acquisition: Record, along_km: float, time_s: float) -> Vector:
    """Return the unit vector ahead, left and down to the place on an acquisition's middle line."""
    lead_km = along_km - acquisition.speed_km_s * (time_s - acquisition.pass_s)
    sin_lead, cos_lead = sin_cos(lead_km / EARTH.radius_km)
    sin_side, cos_side = sin_cos((acquisition.left_km + acquisition.right_km) / 2 / EARTH.radius_km)
    down = acquisition.radius_km / EARTH.radius_km - cos_side * cos_lead
    scale = 1 / math.sqrt((cos_side * sin_lead) ** 2 + sin_side**2 + down**2)
    return cos_side * sin_lead * scale, sin_side * scale, down * scale


def earth_fixed(frame: PassFrame, along_km: Floats, across_km: Floats) -> Floats:
    """Return the unit vectors of places that are given in the frame of a pass."""
    along_rad = along_km / EARTH.radius_km
    across_rad = (across_km + frame.curvature_per_km * along_km**2 / 2) / EARTH.radius_km
    on_circle = np.cos(across_rad) * np.array([np.cos(along_rad), np.sin(along_rad)])
    return np.column_stack([*on_circle, np.sin(across_rad)]) @ np.array(frame[:3])
