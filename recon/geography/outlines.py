"""Outlines on the globe, as shapely geometry in longitude and latitude, cut at the date line."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import shapely
from shapely.affinity import translate

from recon.arrays import Floats
from recon.errors import warn

Outline: TypeAlias = shapely.Geometry

# An edge that jumps this far in longitude crosses the date line. One that spans
# between half the globe and this could be meant either way.
_CROSSING_DEG = 270.0
# A ring that would be a strip on the date line, higher than this and so many times as high as it
# is wide, is read as a band round the globe.
_SLIVER_DEG, _SLIVER_RATIO = 10.0, 20.0


def box_outline(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> Outline:
    """Return the box that runs eastward from its west side, across the date line if need be."""
    width_deg = (east_deg - west_deg) % 360 or 360
    return _wrapped(shapely.box(west_deg, south_deg, west_deg + width_deg, north_deg))


def polygon_outline(rings: Sequence[Floats], remark: Callable[[str], None] = warn) -> Outline:
    """Return a polygon from its rings, each as rows of longitude and latitude.

    By the standard, all but the first are holes. ArcGIS lists further outer rings among them, so
    a ring counts as a hole only if it lies within an odd number of larger ones.
    """
    insides = np.array([_ring_outline(ring, remark) for ring in rings])
    if len(insides) == 1:
        return insides[0]
    outer, inner = shapely.STRtree(shapely.point_on_surface(insides)).query(insides, "contains")
    areas = shapely.area(insides)
    depths = np.bincount(inner[areas[outer] > areas[inner]], minlength=len(insides))
    outline = shapely.Polygon()
    for depth in np.unique(depths):
        level = shapely.union_all(insides[depths == depth])
        outline = outline - level if depth % 2 else outline | level
    return outline


def area_sr(outline: Outline) -> float:
    """Return the area on the unit sphere."""
    # Lambert's cylindrical projection keeps areas but bends straight edges, so they are subdivided.
    fine = shapely.segmentize(outline, 0.1)
    lambert = shapely.transform(
        fine, lambda at: np.c_[np.radians(at[:, 0]), np.sin(np.radians(at[:, 1]))]
    )
    return lambert.area


def _ring_outline(ring: Floats, remark: Callable[[str], None]) -> Outline:
    """Return a ring's inside. One that goes round the globe encloses the nearer pole."""
    ring = ring[np.any(ring != np.roll(ring, 1, axis=0), axis=1)]
    if len(ring) < 3:
        return shapely.Polygon()
    longitude, latitude = np.vstack([ring, ring[:1]]).T
    step = np.diff(longitude)
    whole_turn = np.isclose(np.abs(step), 360)
    # A step of 360° is a real edge if it runs along a pole, or adjoins an edge on the map's border.
    along_border = np.isclose(step, 0)
    drawn = whole_turn & (np.roll(along_border, 1) | np.roll(along_border, -1))
    drawn |= np.abs(latitude[:-1] + latitude[1:]) == 180
    if (unclear := ~drawn & (np.abs(step) > 180) & (np.abs(step) < _CROSSING_DEG)).any():
        at = unclear.argmax()
        raise ValueError(
            f"the edge from longitude {longitude[at]:g} to {longitude[at + 1]:g} could go either "
            "way round the globe; add a corner between them"
        )
    turns = np.cumsum(np.where(~drawn & (np.abs(step) > 180), np.rint(step / 360), 0))
    if turns.any() and not turns[-1]:
        width_deg, height_deg = np.ptp(longitude[1:] - 360 * turns), np.ptp(latitude)
        if height_deg > max(_SLIVER_DEG, _SLIVER_RATIO * width_deg):
            turns, reading = (
                0 * turns,
                "a band round the globe. To cross the date line, cut it there",
            )
        else:
            reading = (
                "crossing the date line. For a band round the globe, add corners at longitude 0"
            )
        remark(f"an edge spans over {_CROSSING_DEG:g}° of longitude, and is read as {reading}")
    longitude[1:] -= 360 * turns
    corners = np.column_stack([longitude, latitude])
    if turns[-1]:
        pole = np.copysign(90, np.trapezoid(latitude, longitude) * -turns[-1])
        corners = np.vstack([corners, (longitude[-1], pole), (longitude[0], pole)])
    return _wrapped(shapely.make_valid(shapely.Polygon(corners)))


def _wrapped(outline: Outline) -> Outline:
    """Move what lies beyond ±180° onto the map."""
    west, _, east, _ = outline.bounds
    pieces = [
        shapely.intersection(translate(outline, -360 * turn), shapely.box(-180, -90, 180, 90))
        for turn in range(int((west + 180) // 360), int((east + 180) // 360) + 1)
    ]
    return shapely.union_all(polygons_of(pieces))


def polygons_of(outlines: Outline | Sequence[Outline]) -> list[Outline]:
    """Return the separate parts that have an area."""
    # A collection may hold multipolygons, so it takes two rounds.
    parts = shapely.get_parts(shapely.get_parts(outlines))
    return list(parts[shapely.area(parts) > 0])
