"""The fraction of a region's area and time that flowers cover, on a sample of its places.

This is the search's estimate, which `verification` then has to confirm.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.geography.mesh import Mesh
from recon.geography.sites import Sites, degrees_of, directions, sites_of
from recon.jit import kernel
from recon.missions.staged.flowers import (
    CYCLE_S,
    MAX_ORBITS,
    Flower,
    covered_until_s,
    sync_groups_of,
)
from recon.visibility.sight import RESOLUTION_S
from recon.visibility.visits import find_visits

_PLACES = 128
# Rises and sets are interpolated between these, to a second or so.
_STEPS_PER_ORBIT = 120


class _Windows(NamedTuple):
    """By flower, place and pass: when the seed satellite rises and sets."""

    times_s: Floats
    # By flower and place: the number of passes.
    pass_counts: Ints
    satellites: Ints
    sync_group: Ints


class RegionSample:
    """A region as a few places, each the centre of an equal part of its area."""

    def __init__(self, mesh: Mesh, min_elevation_deg: float) -> None:
        self._min_elevation_rad = math.radians(min_elevation_deg)
        self._sites, self._weights = _equal_area_centres(mesh)
        # Most plans that a search tries share their earlier stages.
        self._passes = functools.lru_cache(512)(self._find_passes)

    def fewest_count(
        self, flowers: Sequence[Flower], in_step: bool, min_fraction: float, most: int
    ) -> int | None:
        """Return the last flower's lowest count, from its own up to `most`, that covers enough."""
        count = _raise_count(self._windows(flowers, in_step), self._weights, 1 - min_fraction, most)
        return count if count <= most else None

    def covered_fraction(self, flowers: Sequence[Flower], in_step: bool) -> float:
        """Return the fraction of the area and time that flowers cover."""
        return 1 - _uncovered_fraction(self._windows(flowers, in_step), self._weights, math.inf)

    def _windows(self, flowers: Sequence[Flower], in_step: bool) -> _Windows:
        times_s, used = zip(*(self._passes(f._replace(satellites=0)) for f in flowers), strict=True)
        counts = np.array([flower.satellites for flower in flowers])
        return _Windows(
            np.array(times_s), np.array(used), counts, np.array(sync_groups_of(flowers, in_step))
        )

    def _find_passes(self, seed: Flower) -> tuple[Floats, Ints]:
        steps = _STEPS_PER_ORBIT * seed.orbits
        visits = find_visits(seed.track(), self._sites, self._min_elevation_rad, steps)
        # The seed satellite is ahead of the one that defines the track.
        ahead = seed.anomaly_deg / 360 / seed.orbits
        most, times_s = visits.spans.shape[1], np.zeros((len(visits.used), MAX_ORBITS + 3, 2))
        known = (np.arange(most) < visits.used[:, None])[..., None]
        times_s[:, :most] = CYCLE_S * (np.where(known, visits.spans, 0.0) / steps - ahead)
        return times_s, visits.used


def _equal_area_centres(mesh: Mesh) -> tuple[Sites, Floats]:
    """Halve the area across its longest axis, again and again, and return the parts' centres."""
    places, area_km2 = directions(mesh.latitude_deg, mesh.longitude_deg), mesh.area_km2
    parts = [np.arange(len(area_km2))]
    for _ in range(_PLACES.bit_length() - 1):
        halves = []
        for part in parts:
            order = part[np.argsort(places[part, np.ptp(places[part], axis=0).argmax()])]
            middle = np.searchsorted(np.cumsum(area_km2[order]), area_km2[order].sum() / 2)
            halves += [half for half in np.split(order, [max(middle, 1)]) if len(half)]
        parts = halves
    # In a shuffled order, the first few places already rule out most counts.
    parts = [parts[k] for k in np.random.default_rng(0).permutation(len(parts))]
    middles = np.array([area_km2[part] @ places[part] for part in parts])
    weights = np.array([area_km2[part].sum() for part in parts]) / area_km2.sum()
    return sites_of(*degrees_of(middles)), weights


@kernel
def _raise_count(windows: _Windows, weights: Floats, allowed: float, most: int) -> int:
    """Raise the last flower's count until at most `allowed` is uncovered, or it exceeds `most`."""
    while (
        windows.satellites[-1] <= most and _uncovered_fraction(windows, weights, allowed) > allowed
    ):
        windows.satellites[-1] += 1
    return windows.satellites[-1]


@kernel
def _uncovered_fraction(windows: _Windows, weights: Floats, limit: float) -> float:
    """Return the uncovered fraction of the area and time, stopping once it exceeds `limit`."""
    uncovered = 0.0
    for place, weight in enumerate(weights):
        least_s = CYCLE_S
        for sync_group in range(len(windows.sync_group)):
            if windows.sync_group[sync_group] == sync_group:
                least_s = min(least_s, _total_gap_s(windows, place, sync_group))
        uncovered += weight * least_s / CYCLE_S
        if uncovered > limit:
            break
    return uncovered


@kernel
def _total_gap_s(windows: _Windows, place: int, sync_group: int) -> float:
    """Return the total length of the gaps that one sync group leaves at a place in a cycle."""
    time_s = gaps_s = 0.0
    while time_s < CYCLE_S:
        before_s, next_s = time_s, CYCLE_S
        for k in range(len(windows.sync_group)):
            if windows.sync_group[k] == sync_group and windows.satellites[k]:
                own_s = windows.times_s[k, place, : windows.pass_counts[k, place]]
                spacing_s = CYCLE_S / windows.satellites[k]
                time_s = covered_until_s(own_s, spacing_s, time_s)
                for window in range(len(own_s)):
                    late = (before_s + 2 * RESOLUTION_S - own_s[window, 0]) / spacing_s
                    next_s = min(next_s, own_s[window, 0] + spacing_s * (math.floor(late) + 1))
        if time_s == before_s:
            gaps_s, time_s = gaps_s + next_s - time_s, next_s
    return gaps_s
