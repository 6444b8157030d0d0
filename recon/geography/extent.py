"""Say how large areas are and where they lie, so that a user can tell a file that was misread."""

from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Floats
from recon.geography.compass import latitude_text, longitude_text
from recon.geography.countries import countries_touching
from recon.geography.grids import Grid
from recon.geography.outlines import Outline, area_sr, polygons_of
from recon.orbits.bodies import EARTH

_MOST_NAMED = 5
# Of more points or cells, only so many are looked up on the map of countries.
_MOST_LOOKED_UP = 20_000


def area_km2(outline: Outline) -> float:
    """Return the area on a sphere with the Earth's equatorial radius."""
    return area_sr(outline) * EARTH.radius_km**2


def extent_of_areas(areas: Sequence[Sequence[Outline]]) -> str:
    """Return a sentence on the number, size and place of some areas. Overlaps count once."""
    whole = shapely.union_all([outline for area in areas for outline in area])
    size_km2, parts = area_km2(whole), np.array(polygons_of(whole))
    size = f"{size_km2:,.0f}" if size_km2 >= 1000 else f"{size_km2:.4g}"
    subject = f"{len(areas):,} areas cover" if areas[1:] else "1 area covers"
    return f"{subject} {size} km², {_bounds_text(shapely.bounds(parts))}, {_countries_text(parts)}"


def extent_of_points(points_deg: Floats) -> str:
    """Say between which bounds and in which countries rows of longitude and latitude lie."""
    sample = shapely.points(points_deg[:: 1 + len(points_deg) // _MOST_LOOKED_UP])
    return f"{_bounds_text(np.tile(points_deg, 2))}, {_countries_text(sample)}"


def extent_of_grid(grid: Grid) -> str:
    """Return a sentence on the cells of a grid, and on where those above zero lie."""
    rows, columns = grid.values.shape
    size = f"read as {columns:,} by {rows:,} cells of {grid.width_deg:.3g}°"
    if not len(cells := np.flatnonzero(filled := grid.values > 0)):
        return size
    # The filled rows and columns give the bounds, without a box for each of millions of cells.
    in_use = np.flatnonzero(filled.any(axis=1))[[0, -1], None], np.flatnonzero(filled.any(axis=0))
    bounds_deg = grid.boxes_deg(*map(np.ravel, np.broadcast_arrays(*in_use)))
    sample = grid.boxes_deg(*np.divmod(cells[:: 1 + len(cells) // _MOST_LOOKED_UP], columns))
    sample -= np.outer(sample[:, 0] >= 180, [360, 0, 360, 0])
    where = f"{_bounds_text(bounds_deg)}, {_countries_text(shapely.box(*sample.T))}"
    return f"{size}. The {len(cells):,} above zero lie {where}"


def _bounds_text(boxes_deg: Floats) -> str:
    """Return the narrowest bounds of rows of west, south, east and north."""
    west, south, east, north = boxes_deg.T
    # Parts on both sides of the date line are nearer each other from 0° to 360°.
    shift = 360 * (west < 0)
    spans = (west.min(), east.max()), ((west + shift).min(), (east + shift).max())
    first, last = spans[1] if np.ptp(spans[1]) < np.ptp(spans[0]) - 30 else spans[0]
    across = f"{longitude_text(first, 2)} to {longitude_text(last, 2)}"
    across = "at all longitudes" if last - first > 359 else f"and {across}"
    return f"from {latitude_text(south.min(), 2)} to {latitude_text(north.max(), 2)} {across}"


def _countries_text(geometries: np.ndarray) -> str:
    if not (names := countries_touching(geometries)):
        return "in no country"
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return f"in {', '.join(names[:_MOST_NAMED])}{more}"
