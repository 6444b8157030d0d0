"""From features, each a geometry with its properties, to a table of points and one of areas."""

import dataclasses
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from recon.arrays import Bools, Floats, Ints
from recon.errors import InputError, warn
from recon.files.columns.cells import Cells, as_text
from recon.files.columns.read_log import ReadLog, counted
from recon.files.columns.table import SAMPLE_ROWS, ColumnTable
from recon.files.gis.contradictions import warn_of_other_places, warn_of_other_sizes
from recon.files.gis.coordinate_systems import in_degrees
from recon.files.tables import unique_headings
from recon.geography.extent import area_km2, extent_of_points
from recon.geography.outlines import Outline, polygon_outline

# The columns that each row has beside its properties: a point's position, and "Point" or "Polygon".
POSITION, KIND = ("latitude", "longitude"), "geometry"
# Published outlines overshoot the poles by a rounding error.
_POLE_DEG = 90 + 1e-6


class MapLayer(NamedTuple):
    """The points and the areas of one file, with the log of reading it."""

    log: ReadLog
    points: ColumnTable | None = None
    areas: ColumnTable | None = None
    # The polygons of each row of `areas`.
    outlines: tuple[list[Outline], ...] = ()


def layer_of(
    properties: ColumnTable, geometries: np.ndarray, system: str | None, log: ReadLog
) -> MapLayer:
    """Sort features into points and areas. Lines and empty ones are left out, with a warning.

    `geometries` has one for each row of `properties`, or None. `system` is their coordinate system.
    """
    log.noun, log.rows = "feature", log.rows or len(geometries)
    is_valid = shapely.is_valid(geometries)
    geometries, other_system = in_degrees(properties.path, geometries, system)
    if other_system:
        log.remarks.append(f"Converted from {other_system}")
    parts, feature = _simple_parts(geometries)
    dimensions = shapely.get_dimensions(parts)
    _refuse_off_the_globe(properties, parts, feature, declared=bool(system))
    outlines = _outlines_by_feature(
        properties, parts[dimensions == 2], feature[dimensions == 2], bool(other_system)
    )
    area_rows, point_rows = np.array(list(outlines), int), feature[dimensions == 0]
    _leave_out_the_rest(properties, np.r_[area_rows, point_rows], feature[dimensions == 1], log)
    warn_of_other_places(properties, shapely.bounds(geometries))

    layer = MapLayer(log, outlines=tuple(outlines.values()))
    if outlines:
        warn_of_other_sizes(properties, area_rows, lambda k: sum(map(area_km2, outlines[k])))
        if repaired := int((~is_valid[area_rows]).sum()):
            log.remarks.append(
                f"Repaired {counted(repaired, 'area')} whose rings break the standard"
            )
        nowhere_deg = np.full((len(outlines), 2), np.nan)
        layer = layer._replace(areas=_table_of(properties, area_rows, "Polygon", nowhere_deg))
    if len(point_rows):
        points_deg = shapely.get_coordinates(parts[dimensions == 0])
        overshoots = abs(points_deg[:, 1]) <= _POLE_DEG
        points_deg[overshoots, 1] = points_deg[overshoots, 1].clip(-90, 90)
        log.remarks.append(f"The points lie {extent_of_points(points_deg)}")
        layer = layer._replace(points=_table_of(properties, point_rows, "Point", points_deg))
    return layer


def geometries_of_wkb(path: Path, column: pa.ChunkedArray) -> np.ndarray:
    """Return the geometries of a column of well-known binary. Open rings are closed."""
    wkb = column.to_numpy()
    try:
        return shapely.from_wkb(wkb, on_invalid="fix")
    except NotImplementedError:
        raise InputError(f"{path}: it has curved edges; export it with straight ones") from None


def _simple_parts(geometries: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Return the single points, lines and polygons, and the index of each one's feature."""
    parts, feature = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        feature = feature[index]
    filled = shapely.get_num_coordinates(parts) > 0
    return parts[filled], feature[filled]


def _refuse_off_the_globe(
    properties: ColumnTable, parts: np.ndarray, feature: Ints, declared: bool
) -> None:
    """Raise for a corner off the globe. A point is checked later, as `where` may leave it out."""
    corners, part = shapely.get_coordinates(parts, return_index=True)
    dimensions = shapely.get_dimensions(parts)[part]
    wrong = ~np.isfinite(corners).all(axis=1) & (dimensions != 1)
    wrong |= (abs(corners) > (360, _POLE_DEG)).any(axis=1) & (dimensions == 2)
    if wrong.any():
        x, y = corners[first := wrong.argmax()]
        if declared and np.isinf(x):
            place = properties.place(feature[part[first]])
            raise InputError(f"{place}: it lies outside the coordinate system that is declared")
        unit = "in metres" + ", with no coordinate system declared" * (not declared)
        raise InputError(
            f"{properties.place(feature[part[first]])}: longitude {x:g} and latitude {y:g} are "
            f"not on the globe; are they {unit if max(abs(x), abs(y)) > 360 else 'swapped'}?"
        )


def _outlines_by_feature(
    properties: ColumnTable, polygons: np.ndarray, feature: Ints, is_transformed: bool
) -> dict[int, list[Outline]]:
    """Return the outlines of each feature that has any area."""

    def remark(row: int, text: str) -> None:
        # A projection leaves no doubt which way round the globe an edge goes.
        if not is_transformed:
            warn(f"{properties.place(row)}: {text}")

    outlines: dict[int, list[Outline]] = {}
    for row, polygon in zip(feature.tolist(), polygons, strict=True):
        rings = [
            shapely.get_coordinates(ring).clip((-360, -90), (360, 90))
            for ring in shapely.get_rings(polygon)
        ]
        try:
            outline = polygon_outline(rings, functools.partial(remark, row))
        except ValueError as error:
            raise InputError(f"{properties.place(row)}: {error}") from None
        if not outline.is_empty:
            outlines.setdefault(row, []).append(outline)
    return outlines


def _leave_out_the_rest(properties: ColumnTable, used: Ints, lines: Ints, log: ReadLog) -> None:
    """Warn of the features that are lines or empty, and raise if there are no others."""
    if not len(used):
        if len(lines):
            raise InputError(
                f"{properties.place(lines[0])}: expected polygons or points, but found a LineString"
            )
        raise InputError(f"{properties.path}: holds no areas and no points")
    rows = np.arange(len(properties))
    left_out: dict[str, Bools] = {"lines": np.isin(rows, lines)}
    left_out["empty"] = ~(left_out["lines"] | np.isin(rows, used))
    for kind, which in left_out.items():
        if count := int(which.sum()):
            first = properties.place(int(which.argmax()))
            warn(
                f"{count:,} of {len(rows):,} features are {kind}, and are left out. "
                f"The first is {first}."
            )
            log.count(count, f"that are {kind}")


def with_positions(areas: ColumnTable, points_deg: Floats) -> ColumnTable:
    """Return a table of areas with a longitude and a latitude for each row."""
    own = _position_columns(points_deg)
    sample = {name: cells[:SAMPLE_ROWS].to_pylist() for name, cells in own.items()}
    return dataclasses.replace(
        areas, columns=areas.columns | own, sample={**areas.sample, **sample}
    )


def _position_columns(points_deg: Floats) -> dict[str, Cells]:
    return dict(zip(POSITION, (as_text(pa.array(a)) for a in points_deg.T[::-1]), strict=True))


def _table_of(properties: ColumnTable, rows: Ints, kind: str, points_deg: Floats) -> ColumnTable:
    """Return some rows of the properties, behind the columns of the geometry."""
    own = _position_columns(points_deg)
    own[KIND] = pa.repeat(kind, len(rows))
    given = [f"{name} property" if name in own else name for name in properties.headings]
    headings, repeated = unique_headings([*own, *given])
    new = dict(zip(properties.headings, headings[len(own) :], strict=True))
    sample = {name: cells[:SAMPLE_ROWS].to_pylist() for name, cells in own.items()}
    file_rows = properties.rows[rows]
    return dataclasses.replace(
        properties,
        columns=own | {new[h]: cells.take(file_rows) for h, cells in properties.columns.items()},
        sample=sample | {new[h]: cells for h, cells in properties.sample.items()},
        origin=lambda index: properties.origin(int(file_rows[index])),
        rows=np.arange(len(rows)),
        repeated=properties.repeated | repeated,
        position=POSITION,
    )
