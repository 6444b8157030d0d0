"""Who sees which site when, for circular orbits of any height around any body.

A satellite covers a site while the central angle between them is within its footprint. Time is
stepped, since the closed form of `orbits.passes` needs a satellite much faster than the ground.
At time zero the prime meridian is at right ascension 180°, as everywhere in Recon.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon.arrays import Floats, Record
from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import EARTH, Body, right_ascension_rad
from recon.orbits.fleet import Shell
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.orbits.trig import sin_cos
from recon.orbits.viewing import footprint_rad
from recon.regional.sites import Sites

Counts = NDArray[np.int32]

# The rows of a sky, which has a column for each satellite.
NODE, NODE_RATE, ANOMALY, ANOMALY_RATE, COS_TILT, SIN_TILT, COS_REACH, SIN_REACH = range(8)


class Coverage(NamedTuple):
    """For each site: the share of the steps that are covered, and the longest run that is not."""

    fraction: Floats
    longest_gap_s: Floats


def sky_of(
    shells: Sequence[Shell], min_elevation_rad: float, body: Body = EARTH, blur_s: float = 0.0
) -> Floats:
    """Pack satellites for the kernels, with their nodes as longitudes on the turning body.

    Footprints shrink by the furthest that a satellite can move in `blur_s`. So a site that is
    covered at some time is truly covered from `blur_s` before until `blur_s` after it.
    """
    sky = np.empty((8, sum(len(shell.raan_rad) for shell in shells)))
    first = 0
    for shell in shells:
        orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
        turn_rate, rate = turn_rate_rad_s(body, orbit), orbit.anomaly_rate_rad_s
        cos_tilt, sin_tilt = math.cos(shell.inclination_rad), math.sin(shell.inclination_rad)
        reach_rad = footprint_rad(body, shell.radius_km, min_elevation_rad, math.pi / 2)
        reach_rad -= blur_s * math.hypot(rate - turn_rate * cos_tilt, turn_rate * sin_tilt)
        # A cosine above one is a footprint that holds nothing.
        reach = (math.cos(reach_rad), math.sin(reach_rad)) if reach_rad > 0 else (2.0, 0.0)
        columns = sky[:, first : (first := first + len(shell.raan_rad))]
        columns.T[:] = (0.0, -turn_rate, 0.0, rate, cos_tilt, sin_tilt, *reach)
        columns[NODE] = shell.raan_rad - right_ascension_rad(0.0, 0.0)
        columns[ANOMALY] = shell.anomaly_rad
    return sky


def measure_coverage(
    sky: Floats,
    sites: Sites,
    duration_s: float,
    steps: int,
    fold: ArrayLike = 1,
    periodic: bool = False,
) -> Coverage:
    """Step from time zero, and tally when each site sees at least `fold` satellites.

    `fold` is one number, or one for each site. If the motion is `periodic` in the duration, a
    gap at the end joins one at the start. Memory grows with sites plus satellites only.
    """
    needed = np.broadcast_to(fold, sites.number.shape)[sites.number].astype(np.int32)
    tallies = np.zeros((5, len(needed)), np.int32)
    _tally(sky, sites, duration_s / steps, steps, needed, np.empty((3, sky.shape[1])), tallies)
    _, covered, opening, closing, longest = tallies[:, sites.number.argsort()]
    if periodic:
        longest = np.maximum(longest, np.minimum(opening + closing, steps))
    return Coverage(covered / steps, longest * (duration_s / steps))


def count_in_view(sky: Floats, sites: Sites, times_s: Floats) -> Counts:
    """Return the number of satellites in view, by time and site."""
    counts = np.empty((len(times_s), len(sites.number)), np.int32)
    _count_at(sky, sites, np.ascontiguousarray(times_s, float), np.empty((3, sky.shape[1])), counts)
    return counts[:, sites.number.argsort()]


def subpoints(sky: Floats, times_s: Floats) -> Floats:
    """Return the unit vectors below the satellites, by time, satellite and axis."""
    below = np.empty((len(times_s), 3, sky.shape[1]))
    _locate_at(sky, np.ascontiguousarray(times_s, float), below)
    return below.transpose(0, 2, 1)


@inline_kernel
def subpoint(sky: Floats, satellite: int, time_s: float) -> tuple[float, float, float]:
    """Return the unit vector below one satellite."""
    sin_node, cos_node = sin_cos(sky[NODE, satellite] + sky[NODE_RATE, satellite] * time_s)
    sin_u, cos_u = sin_cos(sky[ANOMALY, satellite] + sky[ANOMALY_RATE, satellite] * time_s)
    across = sin_u * sky[COS_TILT, satellite]
    return (
        cos_u * cos_node - across * sin_node,
        cos_u * sin_node + across * cos_node,
        sin_u * sky[SIN_TILT, satellite],
    )


@kernel
def _locate(sky: Floats, time_s: float, below: Floats) -> None:
    x, y, z = below[0], below[1], below[2]
    for satellite in range(len(x)):
        x[satellite], y[satellite], z[satellite] = subpoint(sky, satellite, time_s)


@kernel
def _locate_at(sky: Floats, times_s: Floats, below: Floats) -> None:
    for step in range(len(times_s)):
        _locate(sky, times_s[step], below[step])


@inline_kernel
def _count_patch(sky: Floats, below: Floats, sites: Sites, patch: Record, counts: Counts) -> None:
    """Count the satellites in view of each site of one patch."""
    own = slice(patch.first, patch.stop)
    x, y, z, seen = sites.x[own], sites.y[own], sites.z[own], counts[own]
    seen[:] = 0
    over_all = 0
    for satellite in range(sky.shape[1]):
        to_x, to_y, to_z = below[0, satellite], below[1, satellite], below[2, satellite]
        cos_reach = sky[COS_REACH, satellite]
        # These give the cosines of the footprint's angle plus and minus the patch's.
        even, odd = cos_reach * patch.cos_radius, sky[SIN_REACH, satellite] * patch.sin_radius
        cos_angle = to_x * patch.x + to_y * patch.y + to_z * patch.z
        if cos_angle < even - odd:
            continue
        if cos_angle > even + odd and cos_reach < patch.cos_radius:
            over_all += 1
            continue
        for site in range(len(seen)):
            seen[site] += to_x * x[site] + to_y * y[site] + to_z * z[site] >= cos_reach
    for site in range(len(seen)):
        seen[site] += over_all


@kernel
def _count(sky: Floats, sites: Sites, time_s: float, below: Floats, counts: Counts) -> None:
    _locate(sky, time_s, below)
    for patch in sites.patches:
        _count_patch(sky, below, sites, patch, counts)


@kernel
def _count_at(sky: Floats, sites: Sites, times_s: Floats, below: Floats, counts: Counts) -> None:
    for step in range(len(times_s)):
        _count(sky, sites, times_s[step], below, counts[step])


@kernel
def _tally(
    sky: Floats,
    sites: Sites,
    step_s: float,
    steps: int,
    needed: Counts,
    below: Floats,
    tallies: Counts,
) -> None:
    """Count each site's covered steps, and the steps of its first, latest and longest gap."""
    counts, covered, opening = tallies[0], tallies[1], tallies[2]
    latest, longest = tallies[3], tallies[4]
    for step in range(steps):
        _count(sky, sites, step * step_s, below, counts)
        for site in range(len(needed)):
            served = counts[site] >= needed[site]
            covered[site] += served
            opening[site] += covered[site] == 0
            latest[site] = 0 if served else latest[site] + 1
            longest[site] = max(longest[site], latest[site])
