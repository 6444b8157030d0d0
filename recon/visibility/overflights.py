"""The passes of any ephemeris over one site. Unlike `passes` and `sight`, it takes any orbit.

The elevation is sampled a few dozen times a revolution. Each peak that the samples show below the
mask, and each dip above it, is then found exactly. So a pass or a gap is never too short to be
found, however high the mask.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.geography.ellipsoid import surface_km
from recon.orbits.bodies import DAY_S, TURN_RAD, Body
from recon.orbits.ephemerides import Ephemeris

_STEP_RAD = TURN_RAD / 24
_RESOLUTION_S = 0.005
_GRID = np.linspace(0, 1, 17)


class Site(NamedTuple):
    """A place on the ground, with its east, north and up as rows."""

    position_km: Floats
    axes: Floats

    def topocentric_km(self, ephemeris: Ephemeris, utc_s: Floats) -> Floats:
        """Return the vector from the site to a satellite, as east, north and up."""
        return (ephemeris.positions_km(utc_s) - self.position_km) @ self.axes.T


def site_of(body: Body, latitude_rad: float, longitude_rad: float) -> Site:
    """Return a site on the WGS 84 ellipsoid, or on the sphere of another body."""
    east = np.array([-math.sin(longitude_rad), math.cos(longitude_rad), 0.0])
    cos_latitude = math.cos(latitude_rad)
    up = np.array([cos_latitude * east[1], -cos_latitude * east[0], math.sin(latitude_rad)])
    return Site(surface_km(body, up), np.array([east, np.cross(up, east), up]))


def elevation_rad(look: Floats) -> Floats:
    """Return the elevation of vectors that are given as east, north and up."""
    return np.arctan2(look[..., 2], np.hypot(look[..., 0], look[..., 1]))


class Overflights(NamedTuple):
    """Passes in order of time. A rise or a set that was not found is NaN."""

    rise_s: Floats
    closest_s: Floats
    set_s: Floats
    peak_rad: Floats


def overflights(
    ephemeris: Ephemeris,
    site: Site,
    min_elevation_rad: float,
    window_s: tuple[float, float],
    life_s: tuple[float, float] = (-math.inf, math.inf),
) -> Overflights:
    """Return each pass that overlaps a window, with its rise and set even if they lie outside it.

    A pass that outlasts the window by more than `_overrun_s` is cut at the window, and has no rise
    or set on that side. The satellite is propagated only within `life_s`.
    """

    def above_mask_rad(utc_s: Floats) -> Floats:
        return elevation_rad(site.topocentric_km(ephemeris, utc_s)) - min_elevation_rad

    def range_km(utc_s: Floats) -> Floats:
        return np.linalg.norm(site.topocentric_km(ephemeris, utc_s), axis=-1)

    first_s = max(window_s[0] - _overrun_s(ephemeris), life_s[0])
    last_s = min(window_s[1] + _overrun_s(ephemeris), life_s[1])
    steps = math.ceil((last_s - first_s) * ephemeris.max_rate_rad_s / _STEP_RAD)
    times_s = _with_turning_points(above_mask_rad, np.linspace(first_s, last_s, max(steps, 2) + 1))
    seen = above_mask_rad(times_s) >= 0
    before = np.flatnonzero(seen[1:] != seen[:-1])
    crossings_s = _minimum_time_s(
        lambda t: 1.0 * ((above_mask_rad(t) >= 0) == seen[before, None]),
        times_s[before],
        times_s[before + 1],
    )
    edges_s = np.concatenate([[-np.inf] * int(seen[0]), crossings_s, [np.inf] * int(seen[-1])])
    edges_s = edges_s.reshape(-1, 2)
    edges_s = edges_s[(edges_s[:, 1] >= window_s[0]) & (edges_s[:, 0] < window_s[1])]
    spans_s = np.where(np.isfinite(edges_s), edges_s, np.clip(window_s, first_s, last_s))
    rise_s, set_s = np.where(np.isfinite(edges_s), edges_s, np.nan).T
    peak_s = _minimum_time_in_spans_s(lambda t: -above_mask_rad(t), spans_s, times_s)
    closest_s = _minimum_time_in_spans_s(range_km, spans_s, times_s)
    return Overflights(rise_s, closest_s, set_s, above_mask_rad(peak_s) + min_elevation_rad)


def _overrun_s(ephemeris: Ephemeris) -> float:
    """Return how far beyond a window a pass is followed: two revolutions, or a day if less."""
    return min(2 * ephemeris.period_s, DAY_S)


def _with_turning_points(height: Callable[[Floats], Floats], times_s: Floats) -> Floats:
    """Return the sample times, plus those of extrema that may cross zero between two samples."""
    heights = height(times_s)
    # Multiplied by the sign, a peak below zero and a dip above it are both minima.
    side = np.where(heights >= 0, 1.0, -1.0)
    earlier, later = np.r_[0, : len(times_s) - 1], np.r_[1 : len(times_s), -1]
    turns = (side * heights <= side * heights[earlier]) & (side * heights <= side * heights[later])
    found_s = _minimum_time_s(
        lambda t: side[turns, None] * height(t), times_s[earlier[turns]], times_s[later[turns]]
    )
    return np.union1d(times_s, found_s)


def _minimum_time_in_spans_s(
    function: Callable[[Floats], Floats], spans_s: Floats, times_s: Floats
) -> Floats:
    """Return the time of a function's minimum in each span. `times_s` must resolve its shape."""
    knots_s = np.union1d(times_s, spans_s)
    firsts, lasts = np.searchsorted(knots_s, spans_s).T
    values = function(knots_s)
    pairs = zip(firsts, lasts, strict=True)
    best = np.array([first + values[first : last + 1].argmin() for first, last in pairs], int)
    return _minimum_time_s(
        function, knots_s[np.maximum(best - 1, firsts)], knots_s[np.minimum(best + 1, lasts)]
    )


def _minimum_time_s(function: Callable[[Floats], Floats], low_s: Floats, high_s: Floats) -> Floats:
    """Return the time of a function's first minimum in each bracket, by refining a grid."""
    rows = np.arange(len(low_s))
    while (high_s - low_s > _RESOLUTION_S).any():
        grid_s = low_s[:, None] + (high_s - low_s)[:, None] * _GRID
        best = function(grid_s).argmin(axis=1)
        low_s = grid_s[rows, np.maximum(best - 1, 0)]
        high_s = grid_s[rows, np.minimum(best + 1, len(_GRID) - 1)]
    return (low_s + high_s) / 2
