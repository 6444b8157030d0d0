"""Meshes: the sample points that represent a region."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.orbits.bodies import EARTH

if TYPE_CHECKING:
    from recon.geography.outlines import Outline

MAX_POINTS = 200_000
_KM_PER_DEG = math.radians(EARTH.radius_km)


class Mesh(NamedTuple):
    """Points, and the area of the Earth for which each one stands."""

    latitude_deg: Floats
    longitude_deg: Floats
    area_km2: Floats


def mesh_of_points(latitude_deg: Floats, longitude_deg: Floats, spacing_deg: float) -> Mesh:
    """Return single places, each of which counts as one cell of a mesh."""
    area_km2 = np.full(len(latitude_deg), (spacing_deg * _KM_PER_DEG) ** 2)
    return Mesh(latitude_deg, (longitude_deg + 180) % 360 - 180, area_km2)


def join_meshes(meshes: Sequence[Mesh]) -> Mesh:
    """Return the points of several meshes, in their order."""
    return Mesh(*(np.concatenate(column) for column in zip(*meshes, strict=True)))


def mesh_of_outline(outline: "Outline", spacing_deg: float) -> Mesh:
    """Return one point inside the outline for each cell that it reaches into.

    Cells are at most `spacing_deg` of arc on a side, so rows have fewer of them towards the
    poles. As every touched cell has a point, no island or strip falls through the mesh.
    """
    import shapely

    from recon.geography.outlines import polygons_of

    too_many = ValueError(f"spacing_deg = {spacing_deg:g} gives over {MAX_POINTS} points")
    if _least_area_deg2(outline) > MAX_POINTS * spacing_deg**2:
        raise too_many
    edges = row_edges_deg(spacing_deg)
    _, lowest, _, highest = outline.bounds
    found: list[tuple[Floats, ...]] = [(np.zeros(0),) * 3]
    allowed = MAX_POINTS
    for row in np.flatnonzero((edges[1:] > lowest) & (edges[:-1] < highest)):
        south, north = edges[row : row + 2]
        parts = polygons_of(shapely.intersection(outline, shapely.box(-180, south, 180, north)))
        if not parts:
            continue
        width = _cell_width_deg(south, north, spacing_deg)
        spans = ((shapely.bounds(parts)[:, ::2] + 180) / width).astype(int)
        west = np.unique(np.concatenate([np.arange(a, b + 1) for a, b in spans])) * width - 180
        cells = shapely.box(west, south, west + width, north)
        pieces = shapely.intersection(shapely.multipolygons(parts), cells)
        # Rounding leaves slivers where an outline follows a cell's side.
        pieces = pieces[shapely.area(pieces) > 1e-11]
        if (allowed := allowed - len(pieces)) < 0:
            raise too_many
        centres = shapely.centroid(pieces)
        inside = shapely.intersects(pieces, centres)
        points = np.where(inside, centres, shapely.point_on_surface(pieces))
        longitude, latitude = shapely.get_coordinates(points).T
        area_km2 = shapely.area(pieces) * np.cos(np.radians(latitude)) * _KM_PER_DEG**2
        found.append((latitude, longitude, area_km2))
    return join_meshes([Mesh(*row) for row in found])


def row_edges_deg(spacing_deg: float) -> Floats:
    """Return the parallels between the rows of cells, from pole to pole."""
    return np.linspace(-90, 90, math.ceil(180 / spacing_deg - 1e-9) + 1)


def _cell_width_deg(south_deg: float, north_deg: float, spacing_deg: float) -> float:
    widest = math.cos(math.radians(np.clip(0, south_deg, north_deg)))
    return 360 / math.ceil(360 * widest / spacing_deg - 1e-9)


def rows_of(mesh: Mesh, spacing_deg: float) -> Ints:
    """Return the row of cells in which each point lies."""
    return np.searchsorted(row_edges_deg(spacing_deg)[1:-1], mesh.latitude_deg, side="right")


def cells_of(mesh: Mesh, spacing_deg: float) -> Floats:
    """Return the west, south, east and north side of each point's cell, as columns."""
    edges, rows = row_edges_deg(spacing_deg), rows_of(mesh, spacing_deg)
    widths = np.array([_cell_width_deg(*pair, spacing_deg) for pair in itertools.pairwise(edges)])
    number = np.floor((mesh.longitude_deg + 180) / widths[rows])
    west, east = np.array([number, number + 1]) * widths[rows] - 180
    return np.column_stack([west, edges[rows], east, edges[rows + 1]])


def point_counter(outline: "Outline") -> Callable[[float], int]:
    """Return a quick function from a spacing to a slight overestimate of the mesh's point count."""
    from recon.geography.outlines import area_sr, polygons_of

    area_deg2, parts = area_sr(outline) * math.degrees(1) ** 2, len(polygons_of(outline))
    return lambda spacing_deg: math.ceil(
        area_deg2 / spacing_deg**2 + outline.length / spacing_deg + 4 * parts
    )


def _least_area_deg2(outline: "Outline") -> float:
    """Return a quick lower bound on an area, in square degrees of arc."""
    import shapely

    south_deg = np.arange(-90, 90, 10)
    bands = shapely.intersection(outline, shapely.box(-180, south_deg, 180, south_deg + 10))
    return float(shapely.area(bands) @ np.cos(np.radians(np.abs(south_deg + 5) + 5)))
