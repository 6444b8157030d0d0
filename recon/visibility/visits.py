"""When one satellite rises and sets at each site."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record
from recon.geography.sites import PATCH_SITES, Sites
from recon.jit import inline_kernel, kernel
from recon.memory import check_memory
from recon.orbits.tracks import Track
from recon.visibility.sky import ANOMALY_RATE, COS_REACH, NODE_RATE, sky_of, subpoint


class Visits(NamedTuple):
    """Times in view, counted in steps. Sites are in the order in which they were given."""

    # By site and visit: the rise, then the set. Each site has `used` visits.
    spans: Floats
    used: Ints
    # The share of the track's duration that each site has the satellite in view.
    fraction: Floats


def find_visits(track: Track, sites: Sites, min_elevation_rad: float, steps: int) -> Visits:
    """Follow a track, and interpolate between the steps. A visit that holds no step is missed."""
    # The height above a site is a trigonometric polynomial, whose degree limits its peaks.
    most = math.ceil(track.orbits) + math.ceil(track.days) + 2
    size = len(sites.number)
    # Callers make about two more arrays of this size from the visits.
    check_memory(
        3 * 16 * size * most,
        f"following {track.orbits:,.0f} orbits over {size:,} mesh points",
        "variables.repeat_days, or the number of points by a wider spacing_deg",
    )
    visits = Visits(np.empty((size, most, 2)), np.zeros(size, np.int64), np.zeros(size))
    sky = sky_of([track.shell()], min_elevation_rad)
    _follow(sky, sites, track.duration_s / steps, steps, np.empty((2, PATCH_SITES)), visits)
    return visits


@kernel
def _follow(
    sky: Floats, sites: Sites, step_s: float, steps: int, heights: Floats, visits: Visits
) -> None:
    stride_rad = step_s * (abs(sky[ANOMALY_RATE, 0]) + abs(sky[NODE_RATE, 0]))
    cos_reach = sky[COS_REACH, 0]
    for patch in sites.patches:
        own = slice(patch.first, patch.stop)
        x, y, z = sites.x[own], sites.y[own], sites.z[own]
        near_rad = math.acos(cos_reach) + patch.radius_rad
        cos_far = math.cos(min(near_rad + 3 * stride_rad, math.pi))
        before, now = heights[0], heights[1]
        before[:] = -1.0
        step = 0
        while step <= steps:
            to_x, to_y, to_z = subpoint(sky, 0, step * step_s)
            cos_angle = to_x * patch.x + to_y * patch.y + to_z * patch.z
            if -1 < cos_angle < cos_far:
                # Skip to a step that is still out of view, so that each rise is bracketed.
                step += int((math.acos(cos_angle) - near_rad) / stride_rad) - 1
                continue
            changes = 0
            for site in range(len(x)):
                now[site] = to_x * x[site] + to_y * y[site] + to_z * z[site] - cos_reach
                changes += (now[site] >= 0) != (before[site] >= 0)
            if changes:
                _note_crossings(sites, patch, before, now, step, steps, visits)
            before, now = now, before
            step += 1
        now[:] = -1.0
        _note_crossings(sites, patch, before, now, steps + 1, steps, visits)


@inline_kernel
def _note_crossings(
    sites: Sites, patch: Record, before: Floats, now: Floats, step: int, steps: int, visits: Visits
) -> None:
    """Open or close a visit at each site whose height has changed sign."""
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
