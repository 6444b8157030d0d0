"""Ground tracks for a search that chooses altitudes: their phases, and those that repeat daily.

With Q orbits in a nodal day, a satellite's *track phase* is its anomaly + Q × its node. Satellites
that agree in it follow one ground track, whatever their planes.
"""

import functools
import math

import numpy as np

from recon.arrays import Bools, Floats
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit, repeat_track_radius_km, turn_rate_rad_s

# Above this altitude the nearest such track has 14 orbits a day, and below it 15.
_BETWEEN_KM = 700.0
# An orbit within this of a track's altitude counts as on it.
_ON_TRACK_KM = 0.15
_DEGREES = np.arange(181.0)


@functools.lru_cache(maxsize=4096)
def orbits_per_day(altitude_km: float, inclination_deg: float) -> float:
    """Return the orbits in a nodal day."""
    orbit = circular_orbit(EARTH, EARTH.radius_km + altitude_km, math.radians(inclination_deg))
    return orbit.anomaly_rate_rad_s / turn_rate_rad_s(EARTH, orbit)


def _altitude_km(orbits: int, inclination_deg: float) -> float:
    return repeat_track_radius_km(EARTH, orbits, math.radians(inclination_deg)) - EARTH.radius_km


@functools.lru_cache(maxsize=4096)
def nearest_daily_repeat(altitude_km: float, inclination_deg: float) -> tuple[float, float]:
    """Return the altitude and the inclination of a daily repeat track.

    Altitudes are rounded to 100 m, which would let the track drift by degrees in a life. So the
    inclination changes by a few hundredths, to one whose altitude needs the least rounding.
    """
    orbits, found = 14 if altitude_km > _BETWEEN_KM else 15, []
    for tilt_deg in np.round(inclination_deg + np.arange(-6, 7) / 100, 2).tolist():
        exact_km = _altitude_km(orbits, tilt_deg)
        found.append((abs(exact_km - round(exact_km, 1)), round(exact_km, 1), tilt_deg))
    return min(found)[1:]


@functools.cache
def _altitudes_by_degree_km(orbits: int) -> Floats:
    return np.array([_altitude_km(orbits, tilt_deg) for tilt_deg in _DEGREES.tolist()])


def repeats_daily(altitude_km: Floats, inclination_deg: Floats) -> Bools:
    """Return whether each of some orbits is on a daily repeat track."""
    on_tracks_km = [
        np.interp(inclination_deg, _DEGREES, _altitudes_by_degree_km(orbits)) for orbits in (14, 15)
    ]
    return np.any(abs(altitude_km - np.array(on_tracks_km)) < _ON_TRACK_KM, axis=0)
