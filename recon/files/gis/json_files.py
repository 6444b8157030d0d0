"""JSON: GeoJSON, and the lists of records that public services give.

GDAL does not read these: its GeoJSON driver fetches an address that a file gives as its `crs`.
"""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from recon.errors import InputError, warn
from recon.files.columns.read_log import ReadLog
from recon.files.columns.table import ColumnTable
from recon.files.gis.features import MapLayer, layer_of
from recon.files.gis.formats import chosen_layer
from recon.files.jobs import flatten
from recon.files.nesting import parse_json
from recon.files.position_columns import PositionNames
from recon.files.tables import MAX_CELLS, Row, columns_of
from recon.files.text import read_text
from recon.names import column_key

_FEATURES = ("FeatureCollection", "Feature")
_NO_COORDINATES: tuple[list[Any], ...] = ([], [[]], [None, None])


def read_json(path: Path, layer: str, names: PositionNames, log: ReadLog) -> MapLayer | ColumnTable:
    """Return the features of GeoJSON or Esri JSON, or else the records as a table."""
    document = parse_json(read_text(path), path)
    if isinstance(document, list) and document and all(map(_is_geojson, document)):
        document = {"type": "FeatureCollection", "features": document}
    top = dict(flatten(document)) if isinstance(document, dict) else {}
    if any(
        top.get(k) for k in ("next", "exceededTransferLimit", "properties.exceededTransferLimit")
    ):
        warn(f"{path} is one page of a longer answer, and only that page is read")
    has_features = _is_geojson(document) or {"geometryType", "features"} <= top.keys()
    if has_features and layer:
        raise InputError(f"{path} has no layers, and so no {layer}")
    if not has_features and (error := top.get("error.message") or top.get("error")):
        raise InputError(
            f"{path}: the service gave an error in place of data: {str(error)[:200]!r}"
        )
    if _is_geojson(document):
        return _read_geojson(path, document, log)
    if has_features:
        from recon.files.gis.gdal_features import read_esri_json

        return read_esri_json(path, document, log)
    lists = {"records": document} if isinstance(document, list) else top
    return _read_records(path, lists, layer, names)


def geometry_of(node: Any) -> shapely.Geometry | None:
    """Return a GeoJSON geometry, or None for an empty one. Raise a ValueError for a faulty one."""
    if node is None:
        return None
    if not _is_geometry(node):
        kind = node.get("type") if isinstance(node, dict) else None
        found = f"the type {kind!r}" if kind else "something without a type"
        raise ValueError(f"expected GeoJSON polygons or points, but found {found}")
    try:
        if node["type"] == "GeometryCollection":
            return shapely.GeometryCollection(list(map(geometry_of, node["geometries"])))
        if node["coordinates"] in _NO_COORDINATES:
            return None
        return shapely.geometry.shape({**node, "coordinates": _x_and_y(node["coordinates"])})
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"the coordinates of its {node['type']} are missing, no numbers, or nested wrongly"
        raise ValueError(cause) from error
    except shapely.errors.ShapelyError as error:
        raise ValueError(str(error)) from error


def _x_and_y(coordinates: list[Any]) -> list[Any]:
    """Return nested coordinates without empty members, and without heights, which some lack."""
    if not isinstance(coordinates[0], list):
        return [float(coordinates[0]), float(coordinates[1])]
    return [_x_and_y(member) for member in coordinates if member not in ([], [[]])]


def _is_geojson(node: Any) -> bool:
    return isinstance(node, dict) and (node.get("type") in _FEATURES or _is_geometry(node))


def _is_geometry(node: Any) -> bool:
    kind = str(node.get("type")).removeprefix("Multi") if isinstance(node, dict) else None
    return kind in ("Point", "LineString", "Polygon", "GeometryCollection")


def _read_geojson(path: Path, document: dict[str, Any], log: ReadLog) -> MapLayer:
    systems: set[str] = set()
    rows, geometries = [], []
    for row, node in _features(document, str(path), systems):
        rows.append(row)
        try:
            geometries.append(geometry_of(node))
        except ValueError as error:
            raise row.error(str(error)) from None
    if len(systems) > 1:
        raise InputError(f"{path}: it mixes the coordinate systems {', '.join(sorted(systems))}")
    properties = _table_of(path, rows, "features")
    return layer_of(properties, np.array(geometries, object), min(systems, default=None), log)


def _features(node: Any, place: str, systems: set[str]) -> Iterator[tuple[Row, Any]]:
    """Yield each feature's properties and geometry. Add the coordinate systems that are named."""
    members = node if isinstance(node, dict) else {}
    geometry = members.get("geometry", {}) if members.get("type") == "Feature" else node
    systems.update(_system_name(one["crs"]) for one in (members, geometry) if _has_crs(one))
    if members.get("type") == "FeatureCollection":
        if not isinstance(node.get("features"), list):
            raise InputError(f"{place}: a FeatureCollection needs a list of features")
        for number, member in enumerate(node["features"], 1):
            yield from _features(member, f"{place}, feature {number}", systems)
        return
    cells = members["properties"] if isinstance(members.get("properties"), dict) else {}
    if "id" in members and "id" not in map(column_key, cells):
        cells = cells | {"id": members["id"]}
    yield Row(place, cells), geometry


def _has_crs(node: Any) -> bool:
    return isinstance(node, dict) and bool(node.get("crs"))


def _system_name(crs: Any) -> str:
    """Return the name in the `crs` member that GeoJSON had before RFC 7946."""
    given = dict(flatten(crs)) if isinstance(crs, dict) else {}
    names = (given.get(f"properties.{key}") for key in ("name", "code", "urn", "href"))
    name = str(next(filter(None, names), crs))
    # A link ends in its code, as in http://spatialreference.org/ref/epsg/4326/proj4/.
    code = next((part for part in name.split("/")[::-1] if part.isdecimal() and int(part)), None)
    return f"EPSG:{code}" if code else name


def _read_records(
    path: Path, lists: Mapping[str, Any], layer: str, names: PositionNames
) -> ColumnTable:
    """Return the list of records that is named, or the only one that has positions."""
    found = {
        name: [
            Row(f"{path}, record {number}", cells)
            for number, record in enumerate(records, 1)
            for cells in _flat_records(record)
        ]
        for name, records in lists.items()
        if isinstance(records, list) and records and all(isinstance(r, dict) for r in records)
    }
    if not found:
        raise InputError(f"{path}: expected GeoJSON or a list of records, but found neither")
    score = names.header_score()
    placed = [name for name, rows in found.items() if score(columns_of(r.cells for r in rows))]
    name = chosen_layer(path, found if layer else placed or found, layer, "list")
    return _table_of(path, found[name], "records")


def _flat_records(record: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a record with dotted names for nested members, and its geometry as text.

    One with a list of dated geometries, as NASA's EONET has, gives a row for each.
    """
    if (
        isinstance(steps := record.get("geometry"), list)
        and steps
        and all(map(_is_geometry, steps))
    ):
        extras = [
            {k: v for k, v in one.items() if k not in ("type", "coordinates")} for one in steps
        ]
        pairs = zip(steps, extras, strict=True)
        return [_flat_records(record | extra | {"geometry": one})[0] for one, extra in pairs]
    return [dict(flatten({k: json.dumps(v) if _is_geometry(v) else v for k, v in record.items()}))]


def _table_of(path: Path, rows: list[Row], noun: str) -> ColumnTable:
    """Return rows that need not have the same members as a table."""
    if (width := len(columns_of(row.cells for row in rows))) * len(rows) > MAX_CELLS:
        raise InputError(
            f"{path}: {len(rows):,} {noun} with {width:,} different properties are "
            f"above the limit of {MAX_CELLS:,} cells; export only the properties that you need"
        )
    # The USGS counts milliseconds since 1970. Smaller numbers alone could be seconds or years.
    times = [row.cells.get("time") for row in rows]
    if any(isinstance(time, int) and 1e10 < abs(time) < 1e14 for time in times):
        rows = list(map(_with_iso_time, rows))
    return ColumnTable.of_rows(path, rows)


def _with_iso_time(row: Row) -> Row:
    if not isinstance(time_ms := row.cells.get("time"), int):
        return row
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=time_ms)
    except OverflowError:
        raise row.error(f"time = {time_ms} is no date") from None
    return Row(row.place, {**row.cells, "time": moment.isoformat().replace("+00:00", "Z")})
