"""A satellite's position on a date, in the body-fixed frame."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from recon.arrays import Floats, Ints
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD, Body
from recon.orbits.element_sets import CircularState, ElementSet, UnusableOrbit, lag_s
from recon.orbits.utc import in_rotated_frame, sidereal_angle_rad

_JULIAN_DATE_1970 = 2440587.5


class Ephemeris(Protocol):
    """The motion of one satellite."""

    period_s: float
    # An upper bound on its angular rate over the ground, seen from the body's centre.
    max_rate_rad_s: float

    def positions_km(self, utc_s: Floats) -> Floats:
        """Return x, y and z along a new last axis."""

    def states(self, utc_s: Floats) -> tuple[Floats, Floats]:
        """Return the positions, and the body-fixed velocities in km/s."""


class Sgp4Ephemeris:
    """An Earth satellite, propagated from the nearest of its element sets, sorted by epoch.

    Two sets can be minutes apart along the track, so a jump from one to the next would skip or
    repeat a pass. Over the revolution around their handover they are blended instead: both are
    taken at the same point of the orbit, and the lag between them is made up gradually.
    """

    def __init__(self, history: Sequence[ElementSet]) -> None:
        self.history = history
        self._epochs_s = np.array([elements.epoch_s for elements in history])
        self._handovers_s = (self._epochs_s[1:] + self._epochs_s[:-1]) / 2
        self.period_s = DAY_S / min(elements.revolutions_per_day for elements in history)
        self.max_rate_rad_s = EARTH.rotation_rad_s + max(map(_perigee_rate_rad_s, history))

    def nearest(self, utc_s: float) -> ElementSet:
        """Return the set that is in use at a time."""
        return self.history[int(self._in_use(utc_s))]

    def greatest_age_s(self, start_s: float, end_s: float) -> float:
        """Return the farthest that any time of a span is from the nearest epoch."""
        times_s = np.r_[start_s, self._handovers_s, end_s].clip(start_s, end_s)
        return float(abs(times_s - self._epochs_s[self._in_use(times_s)]).max())

    def _in_use(self, utc_s: Floats | float) -> Ints:
        """Return the index of the set whose epoch is nearest to each time."""
        return np.searchsorted(self._handovers_s, np.asarray(utc_s))

    def positions_km(self, utc_s: Floats) -> Floats:
        return in_rotated_frame(self._inertial(utc_s)[0], sidereal_angle_rad(utc_s))

    def states(self, utc_s: Floats) -> tuple[Floats, Floats]:
        position_km, velocity_km_s = in_rotated_frame(
            self._inertial(utc_s), sidereal_angle_rad(utc_s)
        )
        velocity_km_s[..., 0] += EARTH.rotation_rad_s * position_km[..., 1]
        velocity_km_s[..., 1] -= EARTH.rotation_rad_s * position_km[..., 0]
        return position_km, velocity_km_s

    def _inertial(self, utc_s: Floats) -> Floats:
        """Return positions and then velocities, along a new first axis."""
        if len(self._sgp4_models) == 1:
            return _sgp4_states(self._sgp4_models[0], utc_s.ravel()).reshape(2, *utc_s.shape, 3)
        times_s, half_s = utc_s.ravel(), self.period_s / 2
        # Each time uses the sets from its `first` to its `last`, which are mostly the same.
        first, last = self._in_use(times_s - half_s), self._in_use(times_s + half_s)
        states = np.empty((2, len(times_s), 3))
        for group in np.unique(first * len(self.history) + last):
            low, high = divmod(int(group), len(self.history))
            own = (first == low) & (last == high)
            states[:, own] = self._blended(times_s[own], low, high)
        return states.reshape(2, *utc_s.shape, 3)

    def _blended(self, utc_s: Floats, first: int, last: int) -> Floats:
        """Return the states at times when the sets from `first` to `last` are all being blended."""
        if first == last:
            return _sgp4_states(self._sgp4_models[first], utc_s)
        # By handover and time: how far it has gone, as a smooth step from 0 to 1, and how fast.
        share = (utc_s - self._handovers_s[first:last, None]) / self.period_s + 0.5
        done, rate = share**2 * (3 - 2 * share), 6 * share * (1 - share) / self.period_s
        lags_s = self.lags_s[first:last]
        own_times_s = utc_s - lags_s @ done + np.r_[0, lags_s.cumsum()][:, None]
        positions_km, velocities_km_s = np.stack(
            list(map(_sgp4_states, self._sgp4_models[first : last + 1], own_times_s)), axis=1
        )
        weights = -np.diff(done, axis=0, prepend=1, append=0)[..., None]
        weight_rates = -np.diff(rate, axis=0, prepend=0, append=0)[..., None]
        pace = (1 - lags_s @ rate)[:, None]
        velocities_km_s = weights * pace * velocities_km_s + weight_rates * positions_km
        return np.array([(weights * positions_km).sum(axis=0), velocities_km_s.sum(axis=0)])

    @functools.cached_property
    def lags_s(self) -> Floats:
        """By handover: how far the later set is behind the earlier one along the track."""
        pairs = zip(itertools.pairwise(self.history), self._handovers_s, strict=True)
        return np.array([lag_s(*pair, handover_s) for pair, handover_s in pairs])

    @functools.cached_property
    def _sgp4_models(self) -> list[Satrec]:
        return [elements.model() for elements in self.history]


def _sgp4_states(model: Satrec, utc_s: Floats) -> Floats:
    days = np.floor(utc_s / DAY_S)
    errors, *states = model.sgp4_array(days + _JULIAN_DATE_1970, (utc_s - days * DAY_S) / DAY_S)
    if errors.any():
        raise UnusableOrbit(f"SGP4 fails: {SGP4_ERRORS[errors.max()]}")
    return np.array(states)


def _perigee_rate_rad_s(elements: ElementSet) -> float:
    speedup = math.sqrt((1 + elements.eccentricity) / (1 - elements.eccentricity) ** 3)
    return elements.revolutions_per_day * TURN_RAD / DAY_S * speedup


class CircularEphemeris:
    """A satellite in a circular secular J2 orbit around any body."""

    def __init__(self, body: Body, circle: CircularState, epoch_s: float) -> None:
        self._circle, self._epoch_s = circle, epoch_s
        self._turn_rate_rad_s = body.rotation_rad_s - circle.orbit.raan_rate_rad_s
        self.period_s = TURN_RAD / circle.orbit.anomaly_rate_rad_s
        self.max_rate_rad_s = circle.orbit.anomaly_rate_rad_s + abs(self._turn_rate_rad_s)

    def positions_km(self, utc_s: Floats) -> Floats:
        orbit, node_longitude_rad, anomaly_rad = self._circle
        since_s = utc_s - self._epoch_s
        flown_rad = anomaly_rad + orbit.anomaly_rate_rad_s * since_s
        sin, cos, inclination_rad = np.sin(flown_rad), np.cos(flown_rad), orbit.inclination_rad
        from_node = np.stack(
            [cos, sin * math.cos(inclination_rad), sin * math.sin(inclination_rad)], axis=-1
        )
        turned_rad = self._turn_rate_rad_s * since_s - node_longitude_rad
        return orbit.radius_km * in_rotated_frame(from_node, turned_rad)

    def states(self, utc_s: Floats) -> tuple[Floats, Floats]:
        before_km, now_km, after_km = self.positions_km(np.add.outer([-0.5, 0, 0.5], utc_s))
        return now_km, after_km - before_km
