"""When one satellite rises and sets at each site."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record
from recon.geography.sites import PATCH_SITES, Sites
from recon.jit import inline_kernel, kernel
from recon.memory import check_memory
from recon.orbits.tracks import Track
from recon.visibility.packed_satellites import (
    ANOMALY_RATE,
    COS_FOOTPRINT,
    NODE_RATE,
    pack_satellites,
    subpoint,
)


class Visits(NamedTuple):
    """The intervals in view, in time steps. Sites are in the order in which they were given."""

    # By site and visit: the rise, then the set. Each site has `used` visits.
    spans: Floats
    used: Ints
    # The share of the track's duration that each site has the satellite in view.
    fraction: Floats


def find_visits(track: Track, sites: Sites, min_elevation_rad: float, steps: int) -> Visits:
    """Step along a track, and interpolate each rise and set between two steps.

    A visit that falls wholly between two steps is missed.
    """
    # The cosine of the central angle is a trigonometric polynomial, whose degree limits its peaks.
    most = math.ceil(track.orbits) + math.ceil(track.days) + 2
    size = len(sites.number)
    # Callers make about two more arrays of this size from the visits.
    check_memory(
        3 * 16 * size * most,
        f"following {track.orbits:,.0f} orbits over {size:,} mesh points",
        "variables.repeat_days, or the number of points by a wider spacing_deg",
    )
    visits = Visits(np.empty((size, most, 2)), np.zeros(size, np.int64), np.zeros(size))
    packed = pack_satellites([track.shell()], min_elevation_rad)
    _step_along_track(
        packed, sites, track.duration_s / steps, steps, np.empty((2, PATCH_SITES)), visits
    )
    return visits


@kernel
def _step_along_track(
    packed: Floats, sites: Sites, step_s: float, steps: int, margins: Floats, visits: Visits
) -> None:
    """Fill `visits`, patch by patch. A site's margin is positive while it is in the footprint."""
    stride_rad = step_s * (abs(packed[ANOMALY_RATE, 0]) + abs(packed[NODE_RATE, 0]))
    cos_footprint = packed[COS_FOOTPRINT, 0]
    for patch in sites.patches:
        own = slice(patch.first, patch.stop)
        x, y, z = sites.x[own], sites.y[own], sites.z[own]
        near_rad = math.acos(cos_footprint) + patch.radius_rad
        cos_far = math.cos(min(near_rad + 3 * stride_rad, math.pi))
        before, now = margins[0], margins[1]
        before[:] = -1.0
        step = 0
        while step <= steps:
            to_x, to_y, to_z = subpoint(packed, 0, step * step_s)
            cos_angle = to_x * patch.x + to_y * patch.y + to_z * patch.z
            if -1 < cos_angle < cos_far:
                # Skip to a step that is still out of view, so that each rise is bracketed.
                step += int((math.acos(cos_angle) - near_rad) / stride_rad) - 1
                continue
            changes = 0
            for site in range(len(x)):
                now[site] = to_x * x[site] + to_y * y[site] + to_z * z[site] - cos_footprint
                changes += (now[site] >= 0) != (before[site] >= 0)
            if changes:
                _record_crossings(sites, patch, before, now, step, steps, visits)
            before, now = now, before
            step += 1
        now[:] = -1.0
        _record_crossings(sites, patch, before, now, steps + 1, steps, visits)


@inline_kernel
def _record_crossings(
    sites: Sites, patch: Record, before: Floats, now: Floats, step: int, steps: int, visits: Visits
) -> None:
    """Record a rise or a set at each site whose margin has changed sign since the last step."""
    for k in range(patch.stop - patch.first):
        site = sites.number[patch.first + k]
        visit = visits.used[site]
        if (now[k] >= 0) == (before[k] >= 0) or visit == visits.spans.shape[1]:
            continue
        time = min(max(step - now[k] / (now[k] - before[k]), 0.0), steps)
        if now[k] >= 0:
            visits.spans[site, visit, 0] = time
        else:
            visits.spans[site, visit, 1] = time
            visits.fraction[site] += (time - visits.spans[site, visit, 0]) / steps
            visits.used[site] += 1
