"""Geographic files: GeoJSON, tables of points, and the country outlines that Recon ships."""

import difflib
import functools
import json
import math
import unicodedata
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from recon.arrays import Floats
from recon.errors import InputError
from recon.files.tables import Row, column_key, read_table
from recon.files.text import read_text
from recon.regional.outlines import Outline, polygon_outline

_LATITUDES = ("latitude_deg", "latitude", "lat", "lat_deg")
_LONGITUDES = ("longitude_deg", "longitude", "lon", "lon_deg", "long", "lng")
_SUMMARIES = ("total", "totals", "grand total", "subtotal", "sum", "average", "mean")
# The names by which old GeoJSON files say that they are in longitude and latitude.
_PLAIN_SYSTEMS = ("CRS84", "4326", "4269", "4258")


class Geography(NamedTuple):
    """Areas, and single points as rows of longitude and latitude."""

    outlines: list[Outline]
    points: Floats


def read_geography(path: Path) -> Geography:
    """Read GeoJSON or a table of points, whichever the file holds."""
    text = read_text(path).lstrip()
    if path.suffix.lower() in (".json", ".geojson") or text.startswith("{"):
        found = _read_geojson(path, text)
    else:
        rows = read_table(path, _LATITUDES + _LONGITUDES)
        found = Geography([], np.reshape([_point(row) for row in rows], (-1, 2)))
    if not (found.outlines or len(found.points)):
        raise InputError(f"{path}: holds no areas and no points")
    return found


def _point(row: Row) -> tuple[float, float]:
    # A spreadsheet's sum of coordinates can pass for a place.
    if (label := row.text(next(iter(row.cells)))).lower().rstrip(":") in _SUMMARIES:
        raise row.error(f"{label!r} looks like a summary and not a place; remove or rename the row")
    longitude, latitude = (row.number(_column(row, names)) for names in (_LONGITUDES, _LATITUDES))
    if cause := _off_the_globe(longitude, latitude):
        raise row.error(cause)
    return longitude, latitude


def _column(row: Row, names: tuple[str, ...]) -> str:
    given = [name for name in names if row.heading(name) is not None]
    if len(given) > 1:
        raise row.error(f"both {given[0]} and {given[1]} are columns; keep one")
    return given[0] if given else names[0]


def _off_the_globe(longitude: float, latitude: float) -> str | None:
    # Published outlines overshoot the poles by a rounding error.
    if abs(longitude) <= 360 and abs(latitude) <= 90 + 1e-6:
        return None
    if not math.isfinite(longitude + latitude):
        return f"longitude {longitude} and latitude {latitude} are not on the globe"
    guess = "are they in metres" if max(abs(longitude), abs(latitude)) > 360 else "are they swapped"
    return f"longitude {longitude:g} and latitude {latitude:g} are not on the globe; {guess}?"


def _read_geojson(path: Path, text: str) -> Geography:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    outlines, points = [], [np.zeros((0, 2))]
    for place, kind, coordinates in _geometries(document, str(path)):
        try:
            if kind in ("Point", "MultiPoint"):
                points.append(_positions([coordinates] if kind == "Point" else coordinates))
            else:
                polygons = [coordinates] if kind == "Polygon" else _items(coordinates)
                outlines += [_polygon(rings) for rings in polygons]
        except (ValueError, OverflowError) as error:
            raise InputError(f"{place}: {error}") from error
    return Geography(outlines, np.concatenate(points))


def _geometries(node: Any, place: str) -> Iterator[tuple[str, str, Any]]:
    """Yield the place in the file, the type and the coordinates of each geometry."""
    kind = node.get("type") if isinstance(node, dict) else None
    if kind and node.get("crs") and not any(name in str(node["crs"]) for name in _PLAIN_SYSTEMS):
        raise InputError(f"{place}: crs is {node['crs']}; export it as WGS 84 (EPSG:4326)")
    if kind in ("FeatureCollection", "GeometryCollection"):
        key, noun = ("features", "feature") if kind[0] == "F" else ("geometries", "geometry")
        if not isinstance(node.get(key), list):
            raise InputError(f"{place}: a {kind} needs a list of {key}")
        for number, member in enumerate(node[key], 1):
            yield from _geometries(member, f"{place}, {noun} {number}")
    elif kind == "Feature":
        # RFC 7946 lets a feature have no location.
        if node.get("geometry", {}) is not None:
            yield from _geometries(node.get("geometry"), place)
    elif kind in ("Polygon", "MultiPolygon", "Point", "MultiPoint"):
        yield place, kind, node.get("coordinates")
    else:
        found = f"a {kind}" if kind else "something without a type"
        raise InputError(f"{place}: expected GeoJSON polygons or points, but found {found}")


def _items(coordinates: Any) -> list[Any]:
    if not isinstance(coordinates, list) or not coordinates:
        raise ValueError("its coordinates are missing, or nested wrongly for its type")
    return coordinates


def _positions(coordinates: Any) -> Floats:
    pairs = [_items(position)[:2] for position in _items(coordinates)]
    for pair in pairs:
        if [type(value) in (int, float) for value in pair] != [True, True]:
            raise ValueError(f"expected [longitude, latitude], not {str(pair)[:60]}")
        if cause := _off_the_globe(*pair):
            raise ValueError(cause)
    return np.clip(pairs, (-360.0, -90.0), (360.0, 90.0))


def _polygon(rings: Any) -> Outline:
    outline = polygon_outline([_positions(ring) for ring in _items(rings)])
    if outline.is_empty:
        raise ValueError("a polygon encloses no area")
    return outline


def _name_key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return column_key(plain.replace("&", "and")).removeprefix("the_")


@functools.cache
def _countries() -> dict[str, tuple[str, str]]:
    """Return each country's name and outline as text, by the key of each of its names."""
    text = resources.files("recon").joinpath("data", "countries.tsv").read_text("utf-8")
    rows = [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
    return {_name_key(name): (names[0], outline) for *names, outline in rows for name in names}


def country_outline(name: str) -> Outline:
    """Return a country with all its islands. Case, accents and punctuation do not matter."""
    countries, key = _countries(), _name_key(name)
    if key in countries:
        return shapely.from_wkt(countries[key][1])
    alike = [known for known in countries if key and f"_{key}" in f"_{known}"]
    alike += difflib.get_close_matches(key, countries, n=3)
    alike = alike or difflib.get_close_matches(key, countries, n=3, cutoff=0)
    suggestions = list(dict.fromkeys(countries[known][0] for known in alike))[:4]
    raise InputError(f"{name!r} is not a known country; did you mean {' or '.join(suggestions)}?")
