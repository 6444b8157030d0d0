"""The cycles in which a ground track can repeat, and the nearest to an orbit (Choo chapter IV)."""

import math
from collections.abc import Iterable

import numpy as np

from recon.orbits.bodies import EARTH, Body
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.orbits.tracks import Cycle, Track
from recon.visibility.packed_satellites import pack_satellites, subpoints

MAX_REPEAT_DAYS = 100
# Beyond this the Moon matters far more than J2.
MAX_RADIUS_KM = 200_000.0


def orbits_per_day(radius_km: float, inclination_rad: float, body: Body = EARTH) -> float:
    """Return the revolutions in a nodal day: ρ = anomaly rate / (ω − node rate) (Choo eq. 20)."""
    orbit = circular_orbit(body, radius_km, inclination_rad)
    return orbit.anomaly_rate_rad_s / turn_rate_rad_s(body, orbit)


def cycles_between(fewest_per_day: float, most_per_day: float, days: Iterable[int]) -> list[Cycle]:
    """Return the cycles in lowest terms, sorted by days and then by falling altitude."""
    return [
        Cycle(orbits, length)
        for length in days
        for orbits in range(math.ceil(fewest_per_day * length), int(most_per_day * length) + 1)
        if math.gcd(orbits, length) == 1
    ]


def cycles_above_ground(inclination_rad: float, max_days: int) -> list[Cycle]:
    """Return every cycle of up to `max_days` whose orbit is above the surface."""
    most_per_day = orbits_per_day(EARTH.radius_km, inclination_rad)
    return cycles_between(1 / MAX_REPEAT_DAYS, most_per_day, range(1, max_days + 1))


def nearest_cycle(radius_km: float, inclination_rad: float, cycles: Iterable[Cycle]) -> Cycle:
    """Return the cycle by whose end the orbit has slipped least along its track (eq. 21).

    For L orbits in M days the slip is |M ρ − L| revolutions.
    """
    per_day = orbits_per_day(radius_km, inclination_rad)
    return min(cycles, key=lambda cycle: abs(cycle.days * per_day - cycle.orbits))


def mean_separation_rad(track: Track, radius_km: float, steps_per_orbit: int = 360) -> float:
    """Return the mean angle between two ground tracks over one cycle (eq. 13).

    One is `track`. The other starts at the same point, but is flown at `radius_km`.
    """
    steps = track.steps(steps_per_orbit)
    packed = pack_satellites([track.shell(), track.shell()._replace(radius_km=radius_km)], 0.0)
    nadirs = subpoints(packed, (np.arange(steps) + 0.5) * track.duration_s / steps)
    chords = np.linalg.norm(nadirs[:, 0] - nadirs[:, 1], axis=1)
    return float(np.mean(2 * np.arcsin(np.minimum(chords / 2, 1))))
