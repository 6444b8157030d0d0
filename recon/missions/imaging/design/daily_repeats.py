"""Orbits whose ground track repeats every day, for a search that chooses altitudes."""

import functools
import math

import numpy as np

from recon.arrays import Bools, Floats
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km

# Above this altitude the nearest such track has 14 orbits a day, and below it 15.
_BETWEEN_KM = 700.0
# An orbit within this of a track's altitude counts as on it.
_ON_TRACK_KM = 0.15


def _altitude_km(orbits: int, inclination_deg: float) -> float:
    return repeat_track_radius_km(EARTH, orbits, math.radians(inclination_deg)) - EARTH.radius_km


@functools.lru_cache(maxsize=4096)
def nearest_daily_repeat(altitude_km: float, inclination_deg: float) -> tuple[int, float, float]:
    """Return the orbits a day, the altitude and the inclination of a daily repeat track.

    Altitudes are rounded to 100 m, which would let the track drift by degrees in a life. So the
    inclination changes by a few hundredths, to one whose altitude needs the least rounding.
    """
    orbits, found = 14 if altitude_km > _BETWEEN_KM else 15, []
    for tilt_deg in np.round(inclination_deg + np.arange(-6, 7) / 100, 2).tolist():
        exact_km = _altitude_km(orbits, tilt_deg)
        found.append((abs(exact_km - round(exact_km, 1)), round(exact_km, 1), tilt_deg))
    return orbits, *min(found)[1:]


@functools.cache
def _altitudes_by_degree_km(orbits: int) -> list[float]:
    return [_altitude_km(orbits, tilt_deg) for tilt_deg in range(181)]


def repeats_daily(altitude_km: Floats, inclination_deg: Floats) -> Bools:
    """Return whether each of some orbits is on a daily repeat track."""
    on_tracks_km = [
        np.interp(inclination_deg, range(181), _altitudes_by_degree_km(orbits))
        for orbits in (14, 15)
    ]
    return np.any(abs(altitude_km - np.array(on_tracks_km)) < _ON_TRACK_KM, axis=0)
