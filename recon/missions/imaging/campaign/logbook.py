"""Where each satellite is throughout a life, as a list of stints that follow without a gap.

A *stint* is a time in one circular orbit. Times count from the start of the life.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.fleet import Fleet
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.secular import Orbit, circular_orbit, secular_rates
from recon.orbits.spirals import step_radius_km, transfer_steps
from recon.orbits.trig import fraction

STINT = np.dtype(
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
        # Between two burns it does not.
        ("observes", np.bool_),
        # Kept, since every change of orbit needs it.
        ("cos_inclination", float),
    ],
    align=True,
)


class LogbookFull(Exception):
    """A satellite needs more stints than there is room for. The life can be flown again."""


class Logbook(NamedTuple):
    """Arrays by satellite. Its last stint is in its global orbit, and has no end."""

    stints: Records
    written: Ints
    shell: Ints
    # Memory for when it has the order for an event.
    ordered_s: Floats


def empty_logbook(satellites: int, stints_each: int) -> Logbook:
    """Return memory for up to so many satellites, and so many stints of each."""
    written, shell = np.zeros((2, satellites), np.int64)
    stints = np.empty((satellites, stints_each), STINT)
    return Logbook(stints, written, shell, np.zeros(satellites))


def logbook_with(logbook: Logbook, stints: Sequence[Records]) -> Logbook:
    """Return a logbook in which each satellite flies some given stints."""
    table = np.empty((len(stints), max(map(len, stints))), STINT)
    for satellite, own in enumerate(stints):
        table[satellite, : len(own)], logbook.written[satellite] = own, len(own)
    return logbook._replace(stints=table)


@inline_kernel
def _begin(stint: Record, start_s: float, orbit: Orbit, observes: bool) -> None:
    stint.start_s, stint.end_s, stint.observes = start_s, math.inf, observes
    stint.radius_km, stint.inclination_rad = orbit.radius_km, orbit.inclination_rad
    stint.raan_rate_rad_s, stint.anomaly_rate_rad_s = (
        orbit.raan_rate_rad_s,
        orbit.anomaly_rate_rad_s,
    )


@inline_kernel
def orbit_in(stint: Record) -> Orbit:
    """Return the orbit of a stint."""
    rates_rad_s = stint.raan_rate_rad_s, stint.anomaly_rate_rad_s
    return Orbit(stint.radius_km, stint.inclination_rad, *rates_rad_s)


@kernel
def open_logbook(fleet: Fleet, logbook: Logbook) -> None:
    """Start a life, with every satellite in its place."""
    for index, shell in enumerate(fleet.shells):
        orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
        cos_inclination = math.cos(shell.inclination_rad)
        for number in range(shell.first, shell.stop):
            stint, satellite = logbook.stints[number, 0], fleet.satellites[number]
            _begin(stint, -math.inf, orbit, True)
            stint.cos_inclination = cos_inclination
            stint.raan_rad, stint.anomaly_rad = satellite.raan_rad, satellite.anomaly_rad
            logbook.written[number], logbook.shell[number] = 1, index


@inline_kernel
def last_stint(logbook: Logbook, satellite: int) -> Record:
    """Return the stint that a satellite is in once it is free of all commitments."""
    return logbook.stints[satellite, logbook.written[satellite] - 1]


@kernel
def change_orbit(
    logbook: Logbook, satellite: int, time_s: float, radius_km: float, observes: bool
) -> None:
    """End the last stint, and go on from the same place at another radius."""
    if logbook.written[satellite] == logbook.stints.shape[1]:
        raise LogbookFull
    old = last_stint(logbook, satellite)
    logbook.written[satellite] += 1
    new = last_stint(logbook, satellite)
    # Rounding must not let a stint end before it starts.
    old.end_s = time_s = max(time_s, old.start_s)
    rates_rad_s = secular_rates(EARTH, radius_km, old.cos_inclination)
    _begin(new, time_s, Orbit(radius_km, old.inclination_rad, *rates_rad_s), observes)
    new.cos_inclination = old.cos_inclination
    new.raan_rad = old.raan_rad + (old.raan_rate_rad_s - new.raan_rate_rad_s) * time_s
    new.anomaly_rad = old.anomaly_rad + (old.anomaly_rate_rad_s - new.anomaly_rate_rad_s) * time_s


@kernel
def log_transfer(
    logbook: Logbook, satellite: int, time_s: float, to_km: float, acceleration_m_s2: float
) -> float:
    """Log the way to another radius, and return when it ends. A spiral is paused for images."""
    from_km = last_stint(logbook, satellite).radius_km
    if from_km == to_km:
        return time_s
    steps, step_s = transfer_steps(EARTH, from_km, to_km, acceleration_m_s2)
    for step in range(steps):
        radius_km = step_radius_km(EARTH, from_km, to_km, step, steps)
        change_orbit(logbook, satellite, time_s + step * step_s, radius_km, steps > 1)
    change_orbit(logbook, satellite, time_s + steps * step_s, to_km, True)
    return time_s + steps * step_s


@inline_kernel
def stint_at(logbook: Logbook, satellite: int, time_s: float) -> int:
    """Return the index of the stint that holds a time, by bisection."""
    low, high = 0, logbook.written[satellite] - 1
    while low < high:
        middle = (low + high) // 2
        if logbook.stints[satellite, middle].end_s <= time_s:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def angles_rad(stint: Record, target_rad: float, time_s: float) -> tuple[float, float]:
    """Return the bearing of a right ascension, and the anomaly, at some time."""
    bearing_rad = target_rad - stint.raan_rad - stint.raan_rate_rad_s * time_s
    anomaly_rad = stint.anomaly_rad + stint.anomaly_rate_rad_s * time_s
    turns = fraction(bearing_rad * (1 / TURN_RAD)), fraction(anomaly_rad * (1 / TURN_RAD))
    return TURN_RAD * turns[0], TURN_RAD * turns[1]
