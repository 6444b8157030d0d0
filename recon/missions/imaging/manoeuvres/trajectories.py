"""Where each satellite is throughout a life, as a list of segments that follow without a gap.

A *segment* is a time in one circular orbit. Times count from the start of the life.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import EARTH, TURN_RAD, right_ascension_rad
from recon.orbits.secular import Orbit, circular_orbit, secular_rates
from recon.orbits.spirals import step_radius_km, transfer_steps
from recon.orbits.trig import fraction

SEGMENT = np.dtype(
    [
        ("start_s", float),
        ("end_s", float),
        ("radius_km", float),
        ("inclination_rad", float),
        ("raan_rate_rad_s", float),
        ("anomaly_rate_rad_s", float),
        # The angles at time zero, had the satellite always flown this orbit.
        ("raan_rad", float),
        ("anomaly_rad", float),
        # Whether it can take images. Between the two burns of a transfer it cannot.
        ("observes", np.bool_),
        # Kept, since every change of orbit needs it.
        ("cos_inclination", float),
    ],
    align=True,
)


class TooManySegments(Exception):
    """A satellite needs more segments than were allocated. The caller retries with more."""


class Trajectories(NamedTuple):
    """Arrays by satellite. Its last segment is in its global orbit, and has no end."""

    segments: Records
    # How many segments each satellite has, and the index of its shell.
    written: Ints
    shell: Ints
    # Scratch space for the time at which each can act on an event's order.
    command_time_s: Floats


def empty_trajectories(satellites: int, segments_each: int) -> Trajectories:
    """Return memory for up to so many satellites, and so many segments of each."""
    written, shell = np.zeros((2, satellites), np.int64)
    segments = np.empty((satellites, segments_each), SEGMENT)
    return Trajectories(segments, written, shell, np.zeros(satellites))


def trajectories_with(trajectories: Trajectories, segments: Sequence[Records]) -> Trajectories:
    """Return a copy in which each satellite flies the given segments."""
    table = np.empty((len(segments), max(map(len, segments))), SEGMENT)
    for satellite, own in enumerate(segments):
        table[satellite, : len(own)], trajectories.written[satellite] = own, len(own)
    return trajectories._replace(segments=table)


@inline_kernel
def _begin_segment(segment: Record, start_s: float, orbit: Orbit, observes: bool) -> None:
    segment.start_s, segment.end_s, segment.observes = start_s, math.inf, observes
    segment.radius_km, segment.inclination_rad = orbit.radius_km, orbit.inclination_rad
    segment.raan_rate_rad_s = orbit.raan_rate_rad_s
    segment.anomaly_rate_rad_s = orbit.anomaly_rate_rad_s


@inline_kernel
def orbit_in(segment: Record) -> Orbit:
    """Return the orbit of a segment."""
    rates_rad_s = segment.raan_rate_rad_s, segment.anomaly_rate_rad_s
    return Orbit(segment.radius_km, segment.inclination_rad, *rates_rad_s)


@kernel
def start_trajectories(fleet: Fleet, trajectories: Trajectories) -> None:
    """Give every satellite one endless segment in its slot of the global orbit."""
    for index, shell in enumerate(fleet.shells):
        orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
        cos_inclination = math.cos(shell.inclination_rad)
        for number in range(shell.first, shell.stop):
            segment, satellite = trajectories.segments[number, 0], fleet.satellites[number]
            _begin_segment(segment, -math.inf, orbit, True)
            segment.cos_inclination = cos_inclination
            segment.raan_rad, segment.anomaly_rad = satellite.raan_rad, satellite.anomaly_rad
            trajectories.written[number], trajectories.shell[number] = 1, index


@inline_kernel
def last_segment(trajectories: Trajectories, satellite: int) -> Record:
    """Return a satellite's last segment, which follows all manoeuvres recorded so far."""
    return trajectories.segments[satellite, trajectories.written[satellite] - 1]


@kernel
def change_orbit(
    trajectories: Trajectories, satellite: int, time_s: float, radius_km: float, observes: bool
) -> None:
    """End the last segment, and go on from the same place at another radius."""
    if trajectories.written[satellite] == trajectories.segments.shape[1]:
        raise TooManySegments
    old = last_segment(trajectories, satellite)
    trajectories.written[satellite] += 1
    new = last_segment(trajectories, satellite)
    # Rounding must not let a segment end before it starts.
    old.end_s = time_s = max(time_s, old.start_s)
    rates_rad_s = secular_rates(EARTH, radius_km, old.cos_inclination)
    _begin_segment(new, time_s, Orbit(radius_km, old.inclination_rad, *rates_rad_s), observes)
    new.cos_inclination = old.cos_inclination
    new.raan_rad = old.raan_rad + (old.raan_rate_rad_s - new.raan_rate_rad_s) * time_s
    new.anomaly_rad = old.anomaly_rad + (old.anomaly_rate_rad_s - new.anomaly_rate_rad_s) * time_s


@kernel
def record_transfer(
    trajectories: Trajectories,
    satellite: int,
    time_s: float,
    to_km: float,
    acceleration_m_s2: float,
) -> float:
    """Append a transfer to another radius, and return when it ends.

    A low-thrust spiral is a series of circular steps, and pauses its thrust to take images.
    """
    from_km = last_segment(trajectories, satellite).radius_km
    if from_km == to_km:
        return time_s
    steps, step_s = transfer_steps(EARTH, from_km, to_km, acceleration_m_s2)
    for step in range(steps):
        radius_km = step_radius_km(EARTH, from_km, to_km, step, steps)
        change_orbit(trajectories, satellite, time_s + step * step_s, radius_km, steps > 1)
    change_orbit(trajectories, satellite, time_s + steps * step_s, to_km, True)
    return time_s + steps * step_s


@inline_kernel
def segment_at(trajectories: Trajectories, satellite: int, time_s: float) -> int:
    """Return the index of the segment that holds a time, by bisection."""
    low, high = 0, trajectories.written[satellite] - 1
    while low < high:
        middle = (low + high) // 2
        if trajectories.segments[satellite, middle].end_s <= time_s:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def angles_rad(segment: Record, target_rad: float, time_s: float) -> tuple[float, float]:
    """Return a target's bearing from the node, and the satellite's anomaly, at a time.

    `target_rad` is the target's right ascension at that time.
    """
    bearing_rad = target_rad - segment.raan_rad - segment.raan_rate_rad_s * time_s
    anomaly_rad = segment.anomaly_rad + segment.anomaly_rate_rad_s * time_s
    turns = fraction(bearing_rad * (1 / TURN_RAD)), fraction(anomaly_rad * (1 / TURN_RAD))
    return TURN_RAD * turns[0], TURN_RAD * turns[1]


@inline_kernel
def earth_fixed_angles_rad(segment: Record, time_s: float) -> tuple[float, float]:
    """Return the longitude of the orbit's node, and the satellite's anomaly, at a time."""
    bearing_rad, anomaly_rad = angles_rad(segment, right_ascension_rad(0.0, time_s), time_s)
    return -bearing_rad, anomaly_rad
