"""Grids in the Esri ASCII format.

GDAL does not read these: it takes a word among the values as zero, passes over surplus values, and
puts a grid whose header is incomplete at 0°, 0°.
"""

import math
import re
import warnings
from pathlib import Path

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.files.archives import MAX_FILE_BYTES
from recon.files.gis.raster import Raster, check_values
from recon.files.text import read_text
from recon.names import hint_for

# GDAL writes dx and dy in place of cellsize when cells are not square.
_KEYS = (
    *("ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter"),
    *("cellsize", "dx", "dy", "nodata_value"),
)
_DEFAULT_NODATA = -9999.0
_MAX_VALUE_LENGTH, _SLACK_LENGTH = 100, 1_000_000
_HEADER_LINE = re.compile(r"\s*(?!nan\b|inf)([a-z]\w*)(.*)(\n|\Z)", re.IGNORECASE)


def read_ascii_grid(path: Path) -> Raster:
    """Read a grid, none of whose values may be negative."""
    # A grid that is mostly empty packs far better than any table.
    text = read_text(path, any_ratio_bytes=MAX_FILE_BYTES)
    header, start = _read_header(path, text)
    columns, rows = (_header_count(path, header, name) for name in ("ncols", "nrows"))
    width, height = (_header_entry(path, header, "cellsize", name)[1] for name in ("dx", "dy"))
    if min(width, height) <= 0:
        raise InputError(f"{path}: the size of a cell must be above zero")
    west, south = _edge(path, header, "x", width), _edge(path, header, "y", height)
    # Reading a hundred million values only to count them would take half a minute.
    if len(text) - start > _MAX_VALUE_LENGTH * rows * columns + _SLACK_LENGTH:
        raise InputError(f"{path}: far more text than {rows} rows of {columns} columns can fill")
    values = _read_values(path, text, start)
    if len(values) != rows * columns:
        raise InputError(f"{path}: {len(values)} values, but {rows} rows of {columns} columns")
    # Writers round this to 32 bits, and print it with more digits in one place than in another.
    nodata = header.get("nodata_value", _DEFAULT_NODATA)
    values[np.isclose(values, nodata, rtol=1e-5 if abs(nodata) > 1e30 else 1e-7, atol=0)] = np.nan
    check_values(path, values := values.reshape(rows, columns))
    return Raster(values, (width, 0, west, 0, -height, south + rows * height))


def _read_header(path: Path, text: str) -> tuple[dict[str, float], int]:
    """Return the header's numbers by their names in small letters, and where the values start."""
    header: dict[str, float] = {}
    start = 0
    while match := _HEADER_LINE.match(text, start):
        name, value = match[1].lower(), match[2].strip()
        place = _file_and_line(path, text, match.start(1))
        if name not in _KEYS:
            remark = hint_for(name, _KEYS)
            raise InputError(f"{place}: {match[1]} is not a key of an Esri ASCII grid; {remark}")
        if name in header:
            raise InputError(f"{place}: {name} comes twice")
        header[name], start = _parse_number(place, value), match.end()
        if name != "nodata_value" and not math.isfinite(header[name]):
            raise InputError(f"{place}: {name} must be finite")
    return header, start


def _read_values(path: Path, text: str, start: int) -> Floats:
    """Return all numbers. The format does not tie its rows to the file's lines."""
    # NumPy reads a blank text as -1.
    if not (body := text[start:].strip()):
        return np.zeros(0)
    try:
        with warnings.catch_warnings():
            # Older versions only warn of a word that they cannot read.
            warnings.simplefilter("error", DeprecationWarning)
            return np.fromstring(body, sep=" ")
    except (ValueError, DeprecationWarning):
        lines = enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1)
        return np.array(
            [_parse_number(f"{path}, line {k}", word) for k, line in lines for word in line.split()]
        )


def _file_and_line(path: Path, text: str, offset: int) -> str:
    line = text.count("\n", 0, offset) + 1
    return f"{path}, line {line}"


def _parse_number(place: str, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        hint = "; write decimals with a point, and no thousands" if "," in word else ""
        raise InputError(f"{place}: {word[:40]!r} is not a number{hint}") from None


def _header_entry(path: Path, header: dict[str, float], *names: str) -> tuple[str, float]:
    """Return the name and the value of the one header key, among alternatives, that is given."""
    given = [name for name in names if name in header]
    if not given:
        raise InputError(f"{path}: not an Esri ASCII grid, as its header has no {names[0]}")
    if len(given) > 1:
        raise InputError(f"{path}: the header has both {' and '.join(given)}")
    return given[0], header[given[0]]


def _header_count(path: Path, header: dict[str, float], name: str) -> int:
    _, count = _header_entry(path, header, name)
    if count < 1 or not count.is_integer():
        raise InputError(f"{path}: {name} = {count:g} must be a whole number above zero")
    return int(count)


def _edge(path: Path, header: dict[str, float], axis: str, size: float) -> float:
    """Return the grid's west or south edge, from a corner or from a cell's centre."""
    name, value = _header_entry(path, header, f"{axis}llcorner", f"{axis}llcenter")
    return value - size / 2 if name.endswith("center") else value
