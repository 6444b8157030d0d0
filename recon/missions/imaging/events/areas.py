"""Draw event locations from polygons and from grids."""

import threading
from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Bools, Floats
from recon.errors import InputError
from recon.geography.grids import Grid
from recon.geography.outlines import Outline, area_sr, polygons_of
from recon.missions.imaging.events import locations
from recon.missions.imaging.events.locations import Locations


def mask_of(region: Outline) -> locations.Mask:
    """Return a function that tells which places lie in a region."""
    shapely.prepare(region)
    # Jobs on several threads share this outline, and GEOS builds its index lazily.
    lock = threading.Lock()

    def contains(latitude_deg: Floats, longitude_deg: Floats) -> Bools:
        with lock:
            return shapely.intersects_xy(region, longitude_deg, latitude_deg)

    return contains


def over_area(area: Outline) -> Locations:
    """Draw uniformly by area, by rejection from the bounding box of each polygon."""
    if not (parts := polygons_of(area)):
        raise _empty_region_error()
    # Boxes that overlapped would count twice, so they are first cut into ones that do not.
    cover = shapely.union_all(shapely.envelope(parts))
    edges = np.unique(shapely.get_coordinates(cover)[:, 1])
    strips = shapely.intersection(cover, shapely.box(-180, edges[:-1], 180, edges[1:]))
    boxes_deg = shapely.bounds(polygons_of(strips))
    draw = locations.in_boxes(boxes_deg, locations.box_areas(boxes_deg))
    return locations.only_where(draw, mask_of(area))


def over_weighted_areas(
    areas: Sequence[Outline], weight: Floats, per_area: bool, region: Outline | None
) -> Locations:
    """Draw an area by its weight, then a place in it.

    With `per_area`, the weights are densities. An area that `region` cuts keeps the weight of its
    part inside.
    """
    density = weight if per_area else weight / np.array(list(map(area_sr, areas)))
    if region is not None:
        areas = shapely.intersection(areas, region)
    parts = [
        (part, own) for area, own in zip(areas, density, strict=True) for part in polygons_of(area)
    ]
    if not parts:
        raise _empty_region_error()
    polygons, part_density = np.array(parts, object).T
    boxes_deg, lock = shapely.bounds(polygons), threading.Lock()
    pick = locations.picker(part_density.astype(float) * locations.box_areas(boxes_deg))
    shapely.prepare(polygons)

    def draw(rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        which, across, up = rng.random((count, 3)).T
        drawn = pick(which)
        latitude_deg, longitude_deg = locations.places_in(boxes_deg[drawn], across, up)
        with lock:
            inside = shapely.intersects_xy(polygons[drawn], longitude_deg, latitude_deg)
        return np.where(inside, latitude_deg, np.nan), longitude_deg

    return locations.only_where(draw, lambda latitude_deg, _: np.isfinite(latitude_deg))


def over_grid(grid: Grid, per_area: bool, region: Outline | None) -> Locations:
    """Draw a cell by its value, which is a density if `per_area`, then a place in it."""
    boxes_deg, weight = grid.cells()
    if per_area:
        weight = weight * locations.box_areas(boxes_deg)
    if not weight.any():
        raise InputError("the grid has no cell above zero")
    if region is None:
        return locations.in_boxes(boxes_deg, weight)
    # Leaving out the far cells first lets a small country be found on a map of the world.
    _, south, east, north = boxes_deg.T
    near = np.zeros(len(weight), bool)
    for left, bottom, right, top in shapely.bounds(polygons_of(region)):
        rows = np.flatnonzero((south < top) & (north > bottom))
        near[rows] |= (east[rows] - left) % 360 < right - left + grid.width_deg
    if not weight[near].any():
        raise InputError("no cell above zero lies in events.within")
    return locations.only_where(locations.in_boxes(boxes_deg[near], weight[near]), mask_of(region))


def _empty_region_error() -> InputError:
    return InputError("nothing of the locations lies in events.within")
