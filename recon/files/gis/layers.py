"""Read a geographic file of any format: its points as a table, and its areas.

Each library is imported only when a file needs it.
"""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.files.columns.fixable_errors import FixableError
from recon.files.columns.read_log import ReadLog
from recon.files.columns.reader import read_columns
from recon.files.columns.table import ColumnTable, Needed
from recon.files.gis import best_tracks, formats
from recon.files.gis.contradictions import size_columns
from recon.files.gis.features import MapLayer
from recon.files.gis.geometry_columns import layer_of_table, read_parquet
from recon.files.gis.grid_files import is_grid
from recon.files.gis.json_files import read_json
from recon.files.gis.xml_files import read_quakeml
from recon.files.position_columns import AXES, UNKNOWN_COLUMN, PositionNames
from recon.files.positions import read_positions, without_units
from recon.geography.extent import extent_of_areas
from recon.geography.outlines import Outline

_ROW_READERS = {
    "HURDAT2": best_tracks.read_hurdat,
    "ATCF": best_tracks.read_atcf,
    "QuakeML": read_quakeml,
}


class Geography(NamedTuple):
    """A file's polygons, its points as rows of longitude and latitude, and what was understood."""

    outlines: list[Outline]
    points_deg: Floats
    note: str


def read_layer(
    path: Path,
    names: PositionNames,
    needed: Needed = lambda headings: (),
    encoding: str | None = None,
) -> MapLayer:
    """Read the points and areas of a file. Of a large table, only the `needed` columns are kept."""
    file, layer = formats.split_layer(path)
    log = ReadLog(f"{file.name}/{layer}" if layer else file.name)

    def all_needed(headings: Sequence[str]) -> set[str]:
        return {*names.needed(headings), *size_columns(headings), *needed(headings)}

    found = _read_by_format(file, layer, names, all_needed, encoding, log)
    if isinstance(found, MapLayer):
        return found
    log.rows = log.rows or len(found)
    if not len(table := without_units(found, names, log)):
        raise InputError(f"{path}: the table has no rows")
    return layer_of_table(table, names, log)


def _read_by_format(
    path: Path, layer: str, names: PositionNames, needed: Needed, encoding: str | None, log: ReadLog
) -> MapLayer | ColumnTable:
    name = formats.format_of(path)
    if is_grid(path):
        raise InputError(f"{path}: a grid, but points or areas are expected here")
    if name == "JSON":
        return read_json(path, layer, names, log)
    if name in ("GeoPackage", "KML"):
        from recon.files.gis import gdal_features

        return (gdal_features.read_kml if name == "KML" else gdal_features.read_geopackage)(
            path, layer, log
        )
    if layer:
        raise InputError(f"{path} has no layers, and so no {layer}")
    if name == "shapefile":
        from recon.files.gis.gdal_features import read_shapefile

        return read_shapefile(path, log, encoding)
    if name == "NetCDF":
        from recon.files.gis.netcdf import read_places

        return read_places(path, needed)
    if name == "Parquet":
        return read_parquet(path, needed, log)
    if name in _ROW_READERS:
        table = ColumnTable.of_rows(path, _ROW_READERS[name](path))
        # A job that reads HURDAT2 without an id has always had an event for each row.
        return dataclasses.replace(table, is_utc=True, id_heading="id" if name == "ATCF" else None)
    if name in formats.UNREAD:
        raise formats.unread_format_error(path, name)
    if (found := read_columns(path, names.header_score(), needed, log, encoding)) is None:
        raise _no_header_error(path, names)
    return found


def read_geography(path: Path) -> Geography:
    """Return all that a file holds, for a region."""
    layer, points_deg = read_layer(path, PositionNames()), np.zeros((0, 2))
    if layer.points:
        positions = read_positions(layer.points, PositionNames(), layer.log)
        points_deg = np.column_stack([positions.longitude_deg, positions.latitude_deg])
    if layer.outlines:
        layer.log.remarks.append(extent_of_areas(layer.outlines))
    outlines = [outline for area in layer.outlines for outline in area]
    return Geography(outlines, points_deg, str(layer.log))


def _no_header_error(path: Path, names: PositionNames) -> InputError:
    wanted = " and ".join(name or axis.noun for name, axis in zip(names, AXES, strict=True))
    cause = f"{path}: found no header line; expected columns such as {wanted}"
    first = formats.first_lines(path).partition("\n")[0].strip()[:300]
    if first and first.replace("\t", "").isprintable():
        cause += f", but the file starts with {first!r}"
    if all(names):
        return InputError(cause)
    return FixableError(cause, {f"{axis.noun}_column": UNKNOWN_COLUMN for axis in AXES})
