"""Ground tracks of circular Earth orbits, and the nearest one that repeats (Choo chapter IV)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recon.orbits.bodies import EARTH, TURN_RAD, right_ascension_rad
from recon.orbits.secular import circular_orbit, repeat_track_radius_km, turn_rate_rad_s
from recon.orbits.shells import Shell


class Cycle(NamedTuple):
    """A repeat cycle: the orbits and nodal days after which a ground track closes (Choo's L:M)."""

    orbits: int
    days: int

    def radius_km(self, inclination_rad: float) -> float:
        """Return the radius at which an orbit has this cycle."""
        return repeat_track_radius_km(EARTH, self.orbits / self.days, inclination_rad)


class Track(NamedTuple):
    """The ground track of a satellite that is at its ascending node at time zero."""

    radius_km: float
    inclination_rad: float
    longitude_rad: float
    # The time over which coverage is measured. If the track repeats, that is one cycle.
    duration_s: float
    orbits: float
    days: float
    repeats: bool

    def steps(self, per_orbit: int) -> int:
        """Return the number of time steps: `per_orbit` an orbit, or a day if that is shorter."""
        return math.ceil(per_orbit * max(self.orbits, self.days))

    def shell(self, raan_rad: ArrayLike = (0.0,), anomaly_rad: ArrayLike = (0.0,)) -> Shell:
        """Return satellites whose node and anomaly are offset from those of the track's own."""
        raan_rad = np.add(raan_rad, right_ascension_rad(self.longitude_rad, 0.0))
        return Shell(self.radius_km, self.inclination_rad, raan_rad, np.array(anomaly_rad, float))

    def followers(self, lags_deg: ArrayLike) -> Shell:
        """Return satellites on this same ground track, each lagging by an angle along the orbit."""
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
