"""Places on a sphere, packed for kernels.

Neighbours form *patches*: the largest caps of `tree` that are small enough. A footprint mostly
contains a whole patch or misses it, and one dot product then decides for all of its sites.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recon.arrays import Floats, Ints, Records
from recon.geography.tree import levels_of

PATCH_SITES = 64
_MAX_PATCH_RAD = math.radians(15)

PATCH = np.dtype(
    [
        ("x", float),
        ("y", float),
        ("z", float),
        ("radius_rad", float),
        ("cos_radius", float),
        ("sin_radius", float),
        # Its sites are first to stop - 1.
        ("first", np.int64),
        ("stop", np.int64),
    ]
)


class Sites(NamedTuple):
    """Unit vectors in the body's frame, sorted by patch."""

    x: Floats
    y: Floats
    z: Floats
    # Each site's number in the order in which they were given.
    number: Ints
    patches: Records


def directions(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Return a unit vector for each place, with x on the prime meridian and z to the north."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def degrees_of(vectors: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes to which some vectors point."""
    x, y, z = vectors.T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def sites_of(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Sites:
    """Group one or more places into patches, and pack them for kernels."""
    vectors = directions(latitude_deg, longitude_deg)
    levels = levels_of(vectors, np.zeros(len(vectors)), PATCH_SITES, 2 * _MAX_PATCH_RAD)
    points, sizes, centres, radius_rad, leaf = map(np.concatenate, zip(*levels, strict=True))
    patches = np.empty(leaf.sum(), PATCH)
    patches["x"], patches["y"], patches["z"] = centres[leaf].T
    # The allowance keeps rounding from putting a site outside its patch.
    patches["radius_rad"] = radius_rad = radius_rad[leaf] + 1e-6
    patches["cos_radius"], patches["sin_radius"] = np.cos(radius_rad), np.sin(radius_rad)
    patches["stop"] = sizes[leaf].cumsum()
    patches["first"] = patches["stop"] - sizes[leaf]
    number = points[leaf.repeat(sizes)]
    x, y, z = np.ascontiguousarray(vectors[number].T)
    return Sites(x, y, z, number, patches)
