"""The places that a plan must serve."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats
from recon.geography.mesh import Mesh
from recon.geography.sites import directions
from recon.orbits.bodies import EARTH


class Targets(NamedTuple):
    """Points, each with a circle around it."""

    latitude_deg: Floats
    longitude_deg: Floats
    radius_deg: Floats


def whole_cells(mesh: Mesh, spacing_deg: float) -> Targets:
    """Return a mesh's points, each with the circle that encloses its cell."""
    radius_deg = np.full(len(mesh.area_km2), spacing_deg / math.sqrt(2))
    return Targets(mesh.latitude_deg, mesh.longitude_deg, radius_deg)


def grid_points(mesh: Mesh, grid_deg: float) -> Targets:
    """Return the points of an equal-area grid that fall on a mesh, as in Lee's Figure 6.

    A region that contains none of them gets one point of its own mesh.
    """
    latitude_deg = _centres_deg(180, round(180 / grid_deg))
    counts = np.rint(360 / grid_deg * np.cos(np.radians(latitude_deg))).astype(int)
    latitude_deg = np.repeat(latitude_deg, counts)
    longitude_deg = np.concatenate([_centres_deg(360, count) for count in counts])
    if (inside := on_mesh(mesh, latitude_deg, longitude_deg)).any():
        return Targets(latitude_deg[inside], longitude_deg[inside], np.zeros(inside.sum()))
    middle = [len(mesh.area_km2) // 2]
    return Targets(mesh.latitude_deg[middle], mesh.longitude_deg[middle], np.zeros(1))


def on_mesh(mesh: Mesh, latitude_deg: Floats, longitude_deg: Floats) -> Bools:
    """Return which places lie in a mesh's cells, each taken as the circle around its square."""
    from scipy.spatial import KDTree

    # A cell that a border cuts is smaller.
    radii_rad = np.sqrt(mesh.area_km2 / 2) / EARTH.radius_km
    chords, nearest = KDTree(directions(mesh.latitude_deg, mesh.longitude_deg)).query(
        directions(latitude_deg, longitude_deg), distance_upper_bound=radii_rad.max()
    )
    return chords <= radii_rad.take(nearest, mode="clip")


def _centres_deg(span_deg: float, count: int) -> Floats:
    return span_deg * ((np.arange(count) + 0.5) / count - 0.5)
