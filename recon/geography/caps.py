"""The tree of spherical caps, packed for kernels, so that a fine mesh costs little extra.

A cap is covered if its centre is covered by footprints shrunk by the cap's radius. Only where that
test fails must its two halves be tested.
"""

import numpy as np

from recon.arrays import Floats, Records
from recon.geography.sites import directions
from recon.geography.tree import Level, levels_of

# The index that stands for no cap.
NO_CAP = -1

CAP = np.dtype(
    [
        ("latitude_rad", float),
        ("longitude_rad", float),
        ("radius_rad", float),
        # The next cap of a depth-first walk: if it descends into this one, and if it skips it.
        ("first_half", np.int64),
        ("after", np.int64),
    ]
)


def cap_tree(latitude_deg: Floats, longitude_deg: Floats, radius_deg: Floats) -> Records:
    """Return the tree of caps around points, each of which has a radius of its own.

    The first cap holds all points. The leaves, which have no halves, are the points themselves.
    """
    levels = levels_of(directions(latitude_deg, longitude_deg), np.radians(radius_deg))
    whole = Level(*map(np.concatenate, zip(*levels, strict=True)))
    caps = np.empty(len(whole.leaf), CAP)
    x, y, z = whole.centres.T
    caps["latitude_rad"], caps["longitude_rad"] = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    caps["radius_rad"] = whole.radius_rad
    # After the root, the caps come in pairs, in the order of their parents.
    parents, after = np.flatnonzero(~whole.leaf), caps["after"]
    caps["first_half"] = after[:] = NO_CAP
    caps["first_half"][parents] = np.arange(1, len(caps), 2)
    after[1::2] = np.arange(2, len(caps), 2)
    # A second half is followed by what follows its parent. Each round settles one more level.
    for _ in levels:
        after[2::2] = after[parents]
    return caps
