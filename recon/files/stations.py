"""Ground stations from a table or a GIS file."""

from pathlib import Path
from typing import Any

import numpy as np

from recon.errors import InputError, warn
from recon.files.axes import words_of
from recon.files.gis.layers import read_layer
from recon.files.position_columns import PositionNames
from recon.files.positions import read_positions

_NAMES = "name", "station", "station_name", "site"
# A shapefile cuts its headings off at ten characters. A bare `elevation` is a height.
_LOWEST_ELEVATIONS = "min_elevation_deg", "min_elevation", "min_elevat"


def read_stations(path: Path) -> list[dict[str, Any]]:
    """Return each point of a file as the table that a job would hold for that station."""
    layer = read_layer(path, PositionNames(), needed=lambda headings: headings)
    if layer.areas or not layer.points:
        raise InputError(f"{path}: it holds areas, but a station is a point")
    table, latitude_deg, longitude_deg = read_positions(layer.points, PositionNames(), layer.log)
    name, lowest = (
        next(filter(None, map(table.find, spellings)), None)
        for spellings in (_NAMES, _LOWEST_ELEVATIONS)
    )
    columns: dict[str, list[Any]] = {
        "latitude_deg": latitude_deg.tolist(),
        "longitude_deg": longitude_deg.tolist(),
    }
    if name:
        columns["name"] = table.cells(name).to_pylist()
    if lowest:
        lowest_deg = table.checked(table.numbers(lowest), lowest, f"{lowest} = ")
        if (wrong := (lowest_deg < 0) | (lowest_deg > 89)).any():
            place = table.place(int(wrong.argmax()))
            raise InputError(f"{place}: {lowest} = {lowest_deg[wrong][0]:g} is not from 0 to 89")
        columns["min_elevation_deg"] = [None if np.isnan(x) else x for x in lowest_deg.tolist()]
    elif alike := list(filter(_may_be_lowest_elevation, table.headings)):
        warn(f"{path}: {alike[0]} is not read. If it is a mask, name it min_elevation_deg")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _may_be_lowest_elevation(heading: str) -> bool:
    words = words_of(heading)
    is_elevation = any(word.startswith("el") for word in words)
    return "mask" in words or (is_elevation and bool(words & {"min", "minimum", "deg", "angle"}))
