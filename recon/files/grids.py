"""Reading rasters in longitude and latitude, in the Esri ASCII format."""

import math
import re
import warnings
from pathlib import Path

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.archives import MAX_FILE_BYTES
from recon.files.text import head_of, read_text
from recon.geography.grids import Grid
from recon.names import hint_for

# GDAL writes dx and dy in place of cellsize when cells are not square.
_KEYS = (
    *("ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter"),
    *("cellsize", "dx", "dy", "nodata_value"),
)
_DEFAULT_NODATA = -9999.0
# Larger numbers are fill values, such as 1e20 and the largest that 32 bits hold.
_MAX_AMOUNT = 1e19
_MAX_VALUE_LENGTH, _SLACK_LENGTH = 100, 1_000_000
_INTEGER_FILLS = (32767, 65535, 2**31 - 1, 2**32 - 1)
_HEADER_LINE = re.compile(r"\s*(?!nan\b|inf)([a-z]\w*)(.*)(\n|\Z)", re.IGNORECASE)


def is_grid(path: Path) -> bool:
    """Return whether a file is meant as an Esri ASCII grid."""
    first_word = "".join(head_of(path).split()[:1])
    return path.suffix.lower() == ".asc" or first_word.lower() in _KEYS


def read_grid(path: Path) -> Grid:
    """Read a grid of amounts, none of which may be negative."""
    # A grid that is mostly empty packs far better than any table.
    text = read_text(path, any_ratio_bytes=MAX_FILE_BYTES)
    header, start = _read_header(path, text)
    columns, rows = (_header_count(path, header, name) for name in ("ncols", "nrows"))
    width_deg, height_deg = (
        _header_entry(path, header, "cellsize", name)[1] for name in ("dx", "dy")
    )
    if min(width_deg, height_deg) <= 0:
        raise InputError(f"{path}: the size of a cell must be above zero")
    west_deg = _edge_deg(path, header, "x", width_deg)
    south_deg = _edge_deg(path, header, "y", height_deg)
    east_deg, north_deg = west_deg + columns * width_deg, south_deg + rows * height_deg
    # Cells that are centred on a pole reach beyond it, and a rounded size adds up.
    beyond_poles = max(-south_deg, north_deg) > 90.01 + min(height_deg / 2, 15)
    if beyond_poles or abs(west_deg) > 375 or east_deg - west_deg > 360.05:
        raise InputError(
            f"{path}: x runs from {west_deg:.10g} to {east_deg:.10g} and y from {south_deg:.10g} "
            f"to {north_deg:.10g}, which does not fit the globe; is it projected, in metres? "
            "Export it in longitude and latitude"
        )
    # Reading a hundred million values only to count them would take half a minute.
    if len(text) - start > _MAX_VALUE_LENGTH * rows * columns + _SLACK_LENGTH:
        raise InputError(f"{path}: far more text than {rows} rows of {columns} columns can fill")
    values = _read_values(path, text, start)
    if len(values) != rows * columns:
        raise InputError(f"{path}: {len(values)} values, but {rows} rows of {columns} columns")
    # Writers round this to 32 bits, and print it with more digits in one place than in another.
    nodata = header.get("nodata_value", _DEFAULT_NODATA)
    values[np.isclose(values, nodata, rtol=1e-5 if abs(nodata) > 1e30 else 1e-7, atol=0)] = np.nan
    if (wrong := (values < 0) | (values > _MAX_AMOUNT)).any():
        row, column = divmod(int(wrong.argmax()), columns)
        raise InputError(
            f"{path}: row {row + 1}, column {column + 1} holds {values[wrong][0]:g}, which is not "
            "an amount; if it marks missing data, name it in a NODATA_value line"
        )
    if (largest := np.fmax.reduce(values)) in _INTEGER_FILLS:
        warn(f"{path}: {largest:.0f} is read as an amount; should it be the NODATA_value?")
    return Grid(values.reshape(rows, columns), west_deg, north_deg, width_deg, height_deg)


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


def _edge_deg(path: Path, header: dict[str, float], axis: str, size_deg: float) -> float:
    """Return the grid's west or south edge, from a corner or from a cell's centre."""
    name, value = _header_entry(path, header, f"{axis}llcorner", f"{axis}llcenter")
    return value - size_deg / 2 if name.endswith("center") else value
