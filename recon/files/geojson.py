"""GeoJSON: points and areas, with their properties."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.columns.read_log import ReadLog
from recon.files.nesting import parse_json
from recon.files.tables import MAX_CELLS, Row
from recon.files.text import read_text
from recon.geography.outlines import Outline, polygon_outline
from recon.names import column_key

# The names by which old GeoJSON files say that they are in longitude and latitude.
_LON_LAT_CRS = ("CRS84", "4326", "4269", "4258")
# The columns that each row has beside its properties: a point's position, and "Point" or "Polygon".
POSITION, KIND = ("latitude", "longitude"), "geometry"
# Published outlines overshoot the poles by a rounding error.
_POLE_DEG = 90 + 1e-6


class Features(NamedTuple):
    """A row for each point, and a row and the polygons of each area."""

    points: list[Row]
    areas: list[Row]
    outlines: list[list[Outline]]


def read_geojson(path: Path, log: ReadLog) -> Features:
    """Read points and areas. Empty features and lines are left out, and counted in a warning."""
    document = parse_json(read_text(path), path)
    found, empty = Features([], [], []), []
    geometries = list(_geometries(document, Row(str(path), {})))
    # Smaller numbers alone could be seconds or years.
    times = [row.cells.get("time") for row, _, _ in geometries]
    in_ms = any(isinstance(time, int) and 1e10 < abs(time) < 1e14 for time in times)
    # Features need not have the same properties, but rows have the same columns.
    names = dict.fromkeys(name for row, _, _ in geometries for name in row.cells)
    if len(names) * len(geometries) > MAX_CELLS:
        raise InputError(
            f"{path}: {len(geometries):,} features with {len(names):,} different properties are "
            f"above the limit of {MAX_CELLS:,} cells; export only the properties that you need"
        )
    headings = {name: f"{name} property" if name in (*POSITION, KIND) else name for name in names}
    lines, last_area = [], None
    for feature, kind, coordinates in geometries:
        try:
            given = _with_iso_time(feature.cells) if in_ms else feature.cells
            own = {**dict.fromkeys(POSITION), KIND: str(kind).removeprefix("Multi")}
            row = Row(feature.place, own | {h: given.get(name) for name, h in headings.items()})
            if own[KIND] == "LineString":
                lines.append(row)
            elif not _add(found, row, kind, coordinates):
                empty.append(row)
            elif own[KIND] == "Polygon":
                # The polygons of one feature's collection are one area.
                if feature.cells is last_area:
                    del found.areas[-1]
                    found.outlines[-2:] = [found.outlines[-2] + found.outlines[-1]]
                last_area = feature.cells
        except (ValueError, OverflowError) as error:
            raise feature.error(str(error)) from error
    if lines and not (found.points or found.areas):
        raise lines[0].error("expected GeoJSON polygons or points, but found a LineString")
    for rows, kind in ((empty, "are empty"), (lines, "are lines")):
        if rows:
            count = f"{len(rows):,} of {len(geometries):,} features"
            warn(f"{count} {kind}, and are left out. The first is {rows[0].place}.")
            log.count(len(rows), f"that {kind}")
    log.rows = len(found.points) + len(found.areas) + len(empty) + len(lines)
    return found


def _add(found: Features, row: Row, kind: str | None, coordinates: Any) -> bool:
    """Add a geometry, unless it is empty."""
    if kind is None or coordinates in ([], [[]], [None, None]):
        return False
    if kind in ("Point", "MultiPoint"):
        for longitude, latitude in _checked_positions(
            [coordinates] if kind == "Point" else coordinates
        ):
            latitude = math.copysign(90, latitude) if 90 < abs(latitude) <= _POLE_DEG else latitude
            position = dict(zip(POSITION, (float(latitude), float(longitude)), strict=True))
            found.points.append(Row(row.place, {**row.cells, **position}))
        return True
    polygons = [coordinates] if kind == "Polygon" else _checked_list(coordinates)
    outlines = [_read_polygon(row, rings) for rings in polygons if rings not in ([], [[]])]
    if outlines := [outline for outline in outlines if not outline.is_empty]:
        found.areas.append(row)
        found.outlines.append(outlines)
    return bool(outlines)


def _with_iso_time(properties: Mapping[str, Any]) -> dict[str, Any]:
    """Return properties with `time` in ISO 8601, from the USGS's milliseconds since 1970."""
    if not isinstance(time_ms := properties.get("time"), int):
        return dict(properties)
    moment = datetime(1970, 1, 1) + timedelta(milliseconds=time_ms)
    return {**properties, "time": moment.isoformat()}


def _geometries(node: Any, row: Row) -> Iterator[tuple[Row, str | None, Any]]:
    """Yield each geometry's place in the file and properties, its type and its coordinates."""
    place = row.place
    kind = node.get("type") if isinstance(node, dict) else None
    if kind and node.get("crs") and not any(name in str(node["crs"]) for name in _LON_LAT_CRS):
        raise InputError(f"{place}: crs is {node['crs']}; export it as WGS 84 (EPSG:4326)")
    if kind in ("FeatureCollection", "GeometryCollection"):
        key, noun = ("features", "feature") if kind[0] == "F" else ("geometries", "geometry")
        if not isinstance(node.get(key), list):
            raise InputError(f"{place}: a {kind} needs a list of {key}")
        if kind[0] == "G" and not node[key]:
            yield row, None, None
        for number, member in enumerate(node[key], 1):
            yield from _geometries(member, Row(f"{place}, {noun} {number}", row.cells))
    elif kind == "Feature":
        properties = node["properties"] if isinstance(node.get("properties"), dict) else {}
        has_own_id = "id" in map(column_key, properties)
        row = Row(
            place, properties | ({"id": node["id"]} if "id" in node and not has_own_id else {})
        )
        # RFC 7946 lets a feature have no location.
        if node.get("geometry", {}) is None:
            yield row, None, None
        else:
            yield from _geometries(node.get("geometry"), row)
    elif kind in (
        "Polygon",
        "MultiPolygon",
        "Point",
        "MultiPoint",
        "LineString",
        "MultiLineString",
    ):
        yield row, kind, node.get("coordinates")
    else:
        found = f"a {kind}" if kind else "something without a type"
        raise InputError(f"{place}: expected GeoJSON polygons or points, but found {found}")


def _checked_list(coordinates: Any) -> list[Any]:
    if not isinstance(coordinates, list) or not coordinates:
        raise ValueError("its coordinates are missing, or nested wrongly for its type")
    return coordinates


def _checked_positions(coordinates: Any) -> list[list[float]]:
    pairs = [_checked_list(position)[:2] for position in _checked_list(coordinates)]
    for pair in pairs:
        if [type(value) in (int, float) for value in pair] != [True, True]:
            raise ValueError(f"expected [longitude, latitude], not {str(pair)[:60]}")
        if not math.isfinite(sum(pair)):
            raise ValueError(f"longitude {pair[0]} and latitude {pair[1]} are not on the globe")
    return pairs


def _checked_ring(coordinates: Any) -> Floats:
    corners = np.array(_checked_positions(coordinates), float)
    for longitude, latitude in corners[(np.abs(corners) > (360, _POLE_DEG)).any(axis=1)][:1]:
        guess = "in metres" if max(abs(longitude), abs(latitude)) > 360 else "swapped"
        raise ValueError(
            f"longitude {longitude:g} and latitude {latitude:g} are not on the globe; "
            f"are they {guess}?"
        )
    return np.clip(corners, (-360.0, -90.0), (360.0, 90.0))


def _read_polygon(row: Row, rings: Any) -> Outline:
    corners = [_checked_ring(ring) for ring in _checked_list(rings)]
    return polygon_outline(corners, lambda remark: warn(f"{row.place}: {remark}"))
