"""Geographic files of any format: their points as a table, and their areas."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.files.columns.fixable_errors import FixableError
from recon.files.columns.read_log import ReadLog
from recon.files.columns.reader import Needed, read_columns
from recon.files.columns.table import ColumnTable
from recon.files.geojson import POSITION, read_geojson
from recon.files.hurdat import is_hurdat, read_hurdat
from recon.files.position_columns import AXES, UNKNOWN_COLUMN, PositionNames
from recon.files.positions import read_positions, without_units
from recon.files.text import head_of
from recon.geography.outlines import Outline

_OGR2OGR = "convert it with GDAL's `ogr2ogr -f GeoJSON out.geojson FILE`"
# XML formats that are not read, by the tag of their root, each with advice.
_MARKUPS = {
    "kml": f"KML; {_OGR2OGR}",
    "rss|feed|RDF": f"a GeoRSS feed; {_OGR2OGR}",
    "gpx": f"GPX; {_OGR2OGR}",
    "FeatureCollection": f"GML; {_OGR2OGR}",
    "quakeml": "QuakeML; ask the service for `format=text` or CSV",
    "html": "a web page; download the data file itself",
    r"\w+": "XML; save it as CSV or GeoJSON",
}


class MapLayer(NamedTuple):
    """The points and the areas of one file, with the log of reading it."""

    log: ReadLog
    points: ColumnTable | None = None
    areas: ColumnTable | None = None
    # The polygons of each row of `areas`.
    outlines: tuple[list[Outline], ...] = ()


def read_layer(
    path: Path,
    names: PositionNames,
    needed: Needed = lambda headings: (),
    encoding: str | None = None,
) -> MapLayer:
    """Read GeoJSON, HURDAT2 or a table, whichever the file holds."""
    head, log = head_of(path), ReadLog(path.name)
    if path.suffix.lower() in (".json", ".geojson") or head.startswith("{"):
        return _geojson_layer(path, log)
    if is_hurdat(head):
        table = ColumnTable.of_rows(path, read_hurdat(path))
        log.rows = len(table)
        return MapLayer(log, table)
    _refuse_markup(path, head)

    def all_needed(headings: Sequence[str]) -> set[str]:
        return {*names.needed(headings), *needed(headings)}

    found = read_columns(path, names.header_score(), all_needed, log, encoding)
    if found is None:
        raise _no_header_error(path, head, names)
    if not len(table := without_units(found, names, log)):
        raise InputError(f"{path}: the table has no rows")
    return MapLayer(log, table)


def read_geography(path: Path) -> tuple[list[Outline], Floats]:
    """Return a file's polygons, and its points as rows of longitude and latitude."""
    layer, points = read_layer(path, PositionNames()), np.zeros((0, 2))
    if layer.points:
        positions = read_positions(layer.points, PositionNames(), layer.log)
        points = np.column_stack([positions.longitude_deg, positions.latitude_deg])
    return [outline for area in layer.outlines for outline in area], points


def _geojson_layer(path: Path, log: ReadLog) -> MapLayer:
    points, areas, outlines = read_geojson(path, log)
    if not (points or areas):
        raise InputError(f"{path}: holds no areas and no points")
    point_table = dataclasses.replace(ColumnTable.of_rows(path, points), position=POSITION)
    return MapLayer(
        log, point_table or None, ColumnTable.of_rows(path, areas) or None, (*outlines,)
    )


def _refuse_markup(path: Path, head: str) -> None:
    if re.match(r"<(\?xml|!--|!doctype|\w[\w:]*( [\w:]+=|>\s*<))", head, re.IGNORECASE):
        for tags, remedy in _MARKUPS.items():
            if re.search(rf"<(!doctype |\w+:)?({tags})\b", head, re.IGNORECASE):
                raise InputError(f"{path}: Recon does not read this format, which is {remedy}")


def _no_header_error(path: Path, head: str, names: PositionNames) -> InputError:
    wanted = " and ".join(name or axis.noun for name, axis in zip(names, AXES, strict=True))
    cause = f"{path}: found no header line; expected columns such as {wanted}"
    if (first := head.partition("\n")[0].strip()[:300]) and first.replace("\t", "").isprintable():
        cause += f", but the file starts with {first!r}"
    if all(names):
        return InputError(cause)
    return FixableError(cause, {f"{axis.noun}_column": UNKNOWN_COLUMN for axis in AXES})
