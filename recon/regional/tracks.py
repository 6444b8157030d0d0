"""Ground tracks of circular Earth orbits, and the nearest one that repeats (Choo chapter IV)."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recon.orbits.bodies import EARTH, TURN_RAD, Body, right_ascension_rad
from recon.orbits.fleet import Shell
from recon.orbits.secular import circular_orbit, repeat_track_radius_km, turn_rate_rad_s
from recon.regional.coverage import sky_of, subpoints

MAX_REPEAT_DAYS = 100
# Beyond this the Moon matters far more than J2.
MAX_RADIUS_KM = 200_000.0


class Cycle(NamedTuple):
    """A ground track that closes after so many orbits and nodal days: Choo's L:M."""

    orbits: int
    days: int

    def radius_km(self, inclination_rad: float) -> float:
        """Return the radius at which an orbit has this cycle."""
        return repeat_track_radius_km(EARTH, self.orbits / self.days, inclination_rad)


class Track(NamedTuple):
    """The path of a satellite that crosses the equator northward at a longitude at time zero."""

    radius_km: float
    inclination_rad: float
    longitude_rad: float
    # The span over which it is judged. If the track repeats, that is one cycle.
    duration_s: float
    orbits: float
    days: float
    repeats: bool

    def steps(self, per_orbit: int) -> int:
        """Return the time steps in the duration. Above geosynchronous height, days count."""
        return math.ceil(per_orbit * max(self.orbits, self.days))

    def shell(self, raan_rad: ArrayLike = (0.0,), anomaly_rad: ArrayLike = (0.0,)) -> Shell:
        """Return satellites by their angles from the one that draws the track."""
        raan_rad = np.add(raan_rad, right_ascension_rad(self.longitude_rad, 0.0))
        return Shell(self.radius_km, self.inclination_rad, raan_rad, np.array(anomaly_rad, float))

    def followers(self, lags_deg: ArrayLike) -> Shell:
        """Return satellites that fly this same track, each so many degrees of flight behind."""
        lags_rad = np.radians(lags_deg)
        return self.shell(lags_rad * self.days / self.orbits, -lags_rad)


def repeating_track(cycle: Cycle, inclination_rad: float, longitude_rad: float) -> Track:
    """Return one cycle of a repeat track."""
    orbit = circular_orbit(EARTH, cycle.radius_km(inclination_rad), inclination_rad)
    duration_s = cycle.orbits * TURN_RAD / orbit.anomaly_rate_rad_s
    return Track(orbit.radius_km, inclination_rad, longitude_rad, duration_s, *cycle, True)


def drifting_track(
    radius_km: float, inclination_rad: float, longitude_rad: float, duration_s: float
) -> Track:
    """Return a span of a track that need not repeat."""
    orbit = circular_orbit(EARTH, radius_km, inclination_rad)
    orbits = orbit.anomaly_rate_rad_s * duration_s / TURN_RAD
    days = turn_rate_rad_s(EARTH, orbit) * duration_s / TURN_RAD
    return Track(radius_km, inclination_rad, longitude_rad, duration_s, orbits, days, False)


def orbits_per_day(radius_km: float, inclination_rad: float, body: Body = EARTH) -> float:
    """Return the revolutions in a nodal day (Choo eq. 20)."""
    orbit = circular_orbit(body, radius_km, inclination_rad)
    return orbit.anomaly_rate_rad_s / turn_rate_rad_s(body, orbit)


def cycles_between(fewest_per_day: float, most_per_day: float, days: Iterable[int]) -> list[Cycle]:
    """Return the cycles in lowest terms: the shortest first, and of those the highest."""
    return [
        Cycle(orbits, length)
        for length in days
        for orbits in range(math.ceil(fewest_per_day * length), int(most_per_day * length) + 1)
        if math.gcd(orbits, length) == 1
    ]


def cycles_above_ground(inclination_rad: float, max_days: int) -> list[Cycle]:
    """Return every cycle of up to so many days."""
    most_per_day = orbits_per_day(EARTH.radius_km, inclination_rad)
    return cycles_between(1 / MAX_REPEAT_DAYS, most_per_day, range(1, max_days + 1))


def nearest_cycle(radius_km: float, inclination_rad: float, cycles: Iterable[Cycle]) -> Cycle:
    """Return the cycle by whose end the orbit has slipped least along its track (eq. 21)."""
    per_day = orbits_per_day(radius_km, inclination_rad)
    return min(cycles, key=lambda cycle: abs(cycle.days * per_day - cycle.orbits))


def mean_separation_rad(track: Track, radius_km: float, steps_per_orbit: int = 360) -> float:
    """Return the mean angle to a satellite that starts alongside at another radius (eq. 13)."""
    steps = track.steps(steps_per_orbit)
    sky = sky_of([track.shell(), track.shell()._replace(radius_km=radius_km)], 0.0)
    below = subpoints(sky, (np.arange(steps) + 0.5) * track.duration_s / steps)
    chords = np.linalg.norm(below[:, 0] - below[:, 1], axis=1)
    return float(np.mean(2 * np.arcsin(np.minimum(chords / 2, 1))))
