"""Satellites that fly so close together that their passes are one visit."""

from collections.abc import Sequence

import numpy as np

from recon.argument_names import argument
from recon.errors import warn
from recon.orbits.element_sets import FORMATION_KM
from recon.visibility.arcs import SatelliteSensor

# Elements with unequal drag terms drift apart, so only the start of the window is looked at.
_SAMPLED_S = 6 * 3600
_SAMPLES = 8
_MAX_NAMED = 10


def warn_of_formations(sensors: Sequence[SatelliteSensor], window_s: tuple[float, float]) -> None:
    """Warn of pairs that stay close together, unless their whole passes count as coverage."""
    # This is slow to import.
    from scipy.spatial import KDTree

    times_s = np.linspace(window_s[0], min(window_s[0] + _SAMPLED_S, window_s[1]), _SAMPLES)
    flying = [
        one
        for one in sensors
        if not one.counts_whole_pass
        and one.span_s[0] <= times_s[0]
        and times_s[-1] <= one.span_s[1]
    ]
    if len(flying) < 2:
        return
    positions_km = np.array([one.ephemeris.positions_km(times_s) for one in flying])
    # Each satellite's nearest neighbour over all those times: a group of n has fewer than n pairs.
    tracks_km = positions_km.reshape(len(flying), -1)
    nearest = KDTree(tracks_km).query(tracks_km, k=2)[1]
    near = np.unique(np.sort(nearest), axis=0)
    offsets_km = positions_km[near[:, 0]] - positions_km[near[:, 1]]
    apart_km = np.linalg.norm(offsets_km, axis=-1).max(axis=1)
    pairs = sorted(
        (km, flying[first].name, flying[second].name)
        for km, (first, second) in zip(apart_km, near, strict=True)
        if km <= FORMATION_KM
    )
    if not pairs:
        return
    lines = [f"\n  {one} and {other}, within {km:.1f} km" for km, one, other in pairs[:_MAX_NAMED]]
    if len(pairs) > _MAX_NAMED:
        lines.append(f"\n  and {len(pairs) - _MAX_NAMED:,} more pairs")
    warn(
        "some satellites fly together, and each counts as a pass of its own, which shortens the "
        f"mean gap. To count them as one visit, give {argument('merge_within_s')} "
        f"60.{''.join(lines)}"
    )
