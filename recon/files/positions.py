"""The latitude and longitude in a table's rows, whatever its columns are called."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from recon.errors import InputError, warn
from recon.files.coordinates import parse_latitude, parse_longitude
from recon.files.tables import Row, read_table

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown"}
_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "average", "mean"}
# Words that may stand beside a coordinate's name without making it another thing.
_UNITS = {"deg", "degree", "degrees", "decimal", "dec", "dd", "dms", "wgs", "in", "geo", "coord"}
# Words that make it no position at all.
_OTHER_THINGS = {"err", "error", "uncertainty", "sigma", "rad", "radians", "min", "max", "sec"}


class _Axis(NamedTuple):
    noun: str
    names: set[str]
    letter: str
    # The positive hemisphere, then the negative one.
    sides: tuple[str, str]
    parse: Callable[[str], float]

    def side(self, word: str) -> str:
        """Return the initial of the hemisphere that a word names; empty if it names none."""
        return next((side[0] for side in self.sides if word.lower() in (side, side[0])), "")

    def fit(self, heading: str) -> int:
        """Return 3 for a name of this axis, 2 for one such as `epicentre_lat`, 1 for x or y."""
        words = {word for word in _words(heading) - _UNITS if not self.side(word)}
        if words & self.names and not words & _OTHER_THINGS:
            # "Long" is an everyday word too, as in `long_name`.
            return 3 if len(words) == 1 else 2 * (not words & {"name", "description", "term"})
        return int(words - {"point"} == {self.letter})


_AXES = (
    _Axis(
        "latitude",
        {"lat", "latitude", "latdd", "latitud", "latitudine", "breite", "breitengrad"},
        "y",
        ("north", "south"),
        parse_latitude,
    ),
    _Axis(
        "longitude",
        {"lon", "long", "lng", "longitude", "londd", "longdd", "longitud", "longitudine"}
        | {"länge", "längengrad"},
        "x",
        ("east", "west"),
        parse_longitude,
    ),
)


def _words(heading: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", heading)
    return set(re.findall(r"[^\W\d_º]+", spaced.lower()))


class Located(NamedTuple):
    """A row and its position."""

    row: Row
    latitude_deg: float
    longitude_deg: float


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, or says that it is."""
    return text.lower() in _MISSING


def read_positions(path: Path) -> list[Located]:
    """Read a table of places. Rows without a position are left out, and counted in a warning."""
    rows = read_table(path, [axis.noun for axis in _AXES], _meaning)
    if not rows:
        raise InputError(f"{path}: the table has no rows")
    latitude, longitude = (_reader(path, rows, axis) for axis in _AXES)
    found, without = [], []
    for row in rows:
        # A spreadsheet's sum of coordinates can pass for a place.
        if (label := row.text(next(iter(row.cells)))).lower().rstrip(":") in _SUMMARIES:
            raise row.error(f"{label!r} looks like a summary and not a place; remove or rename it")
        latitude_deg, longitude_deg = latitude(row), longitude(row)
        if latitude_deg is None or longitude_deg is None:
            without.append(row)
        else:
            found.append(Located(row, latitude_deg, longitude_deg))
    if not found:
        raise InputError(f"{path}: none of its {len(rows)} rows has a position")
    warn_of_rows(without, len(rows), "have no position, and are left out")
    return found


def warn_of_rows(rows: Sequence[Row], total: int, remark: str) -> None:
    """Count some rows in a warning, and point to the first."""
    if rows:
        warn(f"{len(rows)} of {total} rows {remark}. The first is {rows[0].place}.")


def _meaning(heading: str) -> str:
    return next((axis.noun for axis in _AXES if axis.fit(heading)), "")


def _heading(path: Path, headings: list[str], axis: _Axis) -> str:
    if not (best := max(map(axis.fit, headings))):
        raise InputError(f"{path}: no column holds the {axis.noun}; name one {axis.noun}")
    first, *others = (heading for heading in headings if axis.fit(heading) == best)
    if others:
        raise InputError(
            f"{path}: both {first} and {others[0]} could be the {axis.noun}; "
            "rename or remove one of them"
        )
    if best == 1:
        warn(f"{path}: the column {first} is read as the {axis.noun}, in degrees")
    return first


def _reader(path: Path, rows: list[Row], axis: _Axis) -> Callable[[Row], float | None]:
    """Return what reads one coordinate of a row, with a hemisphere that stands apart from it."""
    headings = list(rows[0].cells)
    side_columns = _side_columns(rows, headings, axis)
    heading = _heading(path, [name for name in headings if name not in side_columns], axis)
    after = headings[headings.index(heading) + 1 :][:1]
    if after and _words(after[0]) & {"min", "minutes"} and _words(heading) & {"deg", "degrees"}:
        raise InputError(f"{path}: degrees and minutes stand apart; join them in {heading}")
    if len(side_columns) > 1:
        raise InputError(f"{path}: both {' and '.join(side_columns[:2])} give a hemisphere")
    # A heading such as "Longitude (°W)" counts the other way.
    reversed_heading = {axis.side(word) for word in _words(heading)} - {""} == {axis.sides[1][0]}

    def read(row: Row) -> float | None:
        if is_missing(text := row.text(heading)):
            return None
        side = "".join(axis.side(row.text(column)) for column in side_columns)
        names_side = text[0].isalpha() or text[-1].isalpha()
        try:
            degrees = axis.parse(f"{text} {side.upper()}".strip())
        except ValueError as error:
            raise row.error(str(error)) from None
        return -degrees if reversed_heading and not (side or names_side) else degrees

    return read


def _side_columns(rows: list[Row], headings: list[str], axis: _Axis) -> list[str]:
    """Return the columns that hold only hemispheres, and stand by the axis or are named for it."""
    initials = [side[0] for side in axis.sides]
    found = []
    for index, heading in enumerate(headings):
        words = _words(heading)
        named = words & {*axis.names, "hemisphere", "".join(initials)} or words == set(initials)
        if named or any(map(axis.fit, headings[max(index - 1, 0) : index + 2])):
            texts = (text for row in rows if not is_missing(text := row.text(heading)))
            if axis.side(next(texts, "")) and all(map(axis.side, texts)):
                found.append(heading)
    return found
