"""The latitude and longitude in a table's rows."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.axes import LATITUDE, LONGITUDE, Coordinate, words_of
from recon.files.columns.cells import (
    Cells,
    Parsed,
    equal_to,
    matching,
    missing,
    parse_cells,
    plain_numbers,
    to_numpy,
)
from recon.files.columns.fixable_errors import FixableError
from recon.files.columns.read_log import ReadLog, warn_of_rows
from recon.files.columns.table import ColumnTable
from recon.files.numerals import is_numeral, plain_digits
from recon.files.position_columns import AXES, PositionNames, position_headings
from recon.files.summaries import SUMMARY
from recon.files.tables import is_missing, is_unnamed

_UNIT = re.compile(r"[(\[]?(°|deg|rad)\D*", re.IGNORECASE)
_MINUTES = {"m", "mm", "mn", "min", "mins", "minute", "minutes"}
_FILL_VALUES = 99, 99.9, 99.99, 99.999
# Within these limits, a plain number needs no further parsing.
_PLAIN_DEG = {LATITUDE.noun: 90, LONGITUDE.noun: 180}
# Well-known text, GeoJSON with either kind of quotes, and a point as R prints it.
_POINT = (
    r"(?is)^(?:(?:SRID=4326;)?POINT\s*(?:ZM?|M)?\s*\(|c\(|\{.*coordinates\W+?[\[(])\s*"
    r"(?P<longitude>[-+\d.e]+)[\s,]+(?P<latitude>[-+\d.e]+)(?:[\s,]+[-+\d.e]+)*\s*[\])][^\[(]*$"
)
_PAIR = r"^[(\[]?\s*([-+]?\d+\.\d+)[\s,;]+([-+]?\d+\.\d+)\s*[)\]]?$"
_PLAIN_POINT = r"(?is)(point|c\(|srid=4326;|\{.*\Wpoint\W).*"


class Positions(NamedTuple):
    """The rows that have a position, and that position."""

    table: ColumnTable
    latitude_deg: Floats
    longitude_deg: Floats


def without_units(table: ColumnTable, names: PositionNames, log: ReadLog) -> ColumnTable:
    """Leave out the row of units that some services put below the header."""
    for heading in names.candidates(table.headings):
        if unit := _unit(table, heading):
            return log.leave_out(table, equal_to(table.cells(heading), unit), "of units")
    return table


def read_positions(table: ColumnTable, names: PositionNames, log: ReadLog) -> Positions:
    """Read each row's position. Rows without one are left out, and counted in a warning."""
    if table.position and not any(names):
        latitude_deg, longitude_deg = (
            _checked_degrees(table, axis, heading, _plain_degrees(axis, table.cells(heading)))
            for axis, heading in zip(AXES, table.position, strict=True)
        )
    else:
        latitude_deg, longitude_deg = _from_columns(table, names, log)
    found = np.isfinite(latitude_deg + longitude_deg)
    if not found.any():
        raise InputError(f"{table.path}: none of its {len(table):,} rows has a position")
    # A label in place of a coordinate has been refused already.
    if not (table.position or table.headings[0] in log.columns.values()):
        _refuse_summaries(table.only(found))
    warn_of_rows(table, ~found, "have no position, and are left out")
    at_zero = (latitude_deg == 0) & (longitude_deg == 0)
    warn_of_rows(table, at_zero, "lie at 0°, 0°, which often stands for no position")
    table = log.leave_out(table, ~found, "without a position")
    return Positions(table, latitude_deg[found], longitude_deg[found])


def _from_columns(table: ColumnTable, names: PositionNames, log: ReadLog) -> list[Floats]:
    """Find the position columns by their headings, and return latitudes and longitudes."""
    hemispheres = [_hemisphere_columns(table, axis) for axis in AXES]
    headings = position_headings(table, names, {*hemispheres[0], *hemispheres[1]})
    if headings[0] == headings[1]:
        log.columns["position"] = headings[0]
        return _from_points(table, headings[0])
    parsed = []
    for axis, heading, own, name in zip(AXES, headings, hemispheres, names, strict=True):
        own = _hemisphere_column(table, axis, heading, own, named=bool(name))
        reversed_sign = _reverses_sign(table, axis, heading, named=bool(name))
        log.columns[axis.noun] = " and ".join([heading, *own])
        parsed.append(_read_degrees(table, axis, heading, own, reversed_sign, named=bool(name)))
    _refuse_swapped(table, headings, *parsed)
    return [_checked_degrees(table, *one) for one in zip(AXES, headings, parsed, strict=True)]


def _checked_degrees(table: ColumnTable, axis: Coordinate, heading: str, parsed: Parsed) -> Floats:
    limit_deg = 90 if axis is LATITUDE else 360
    return table.checked(parsed, heading, valid_if=f"-{limit_deg} <= {{}} <= {limit_deg}")


def _refuse_swapped(table: ColumnTable, headings: list[str], north: Parsed, east: Parsed) -> None:
    """Raise if latitude and longitude seem swapped. Skipping the bad rows would hide that."""
    if north.unreadable.mean() > 0.05 and not (np.abs(east.values) > 90).any():
        numbers = plain_numbers(table.only(north.unreadable).cells(headings[0]))
        # One repeated value, or one such as 99.9, is a placeholder for a missing position.
        fill = np.ptp(numbers) == 0 and not north.unreadable.all()
        fill = fill or np.isin(abs(numbers), _FILL_VALUES).any()
        if (np.abs(numbers) <= 360).all() and not (fill or east.first_error):
            cause = f"{table.place(int(north.unreadable.argmax()))}: {north.first_error}"
            raise FixableError(
                cause, {"latitude_column": headings[1], "longitude_column": headings[0]}
            )


def _refuse_summaries(table: ColumnTable) -> None:
    """Raise if a row's first cell is a label such as `Total`."""
    first = table.headings[0]
    if (labelled := matching(table.cells(first), SUMMARY)).any():
        label = table.text(first, int(labelled.argmax()))
        raise table.row_error(labelled, f"{label!r} looks like a summary and not a place", [first])


def _from_points(table: ColumnTable, heading: str) -> list[Floats]:
    """Return latitudes and longitudes from one column of points, such as `POINT (20.5 10.5)`."""
    cells = table.cells(heading)
    if (pairs := matching(cells, _PAIR)).any():
        warn(f"{table.path}: pairs of numbers under {heading} are read as latitude, then longitude")
        cells = pc.if_else(pairs, pc.replace_substring_regex(cells, _PAIR, r"POINT (\2 \1)"), cells)
    points = pc.extract_regex(cells, _POINT)
    is_point = to_numpy(points.is_valid()) & matching(cells, _PLAIN_POINT)
    if (other := ~(is_point | missing(cells) | matching(cells, r"(?i)\w+ empty"))).any():
        text = table.text(heading, int(other.argmax()))[:40]
        cause = f"{heading} = {text!r} is not a point or an area, such as POINT (20.5 10.5)"
        raise table.row_error(other, cause, [heading], '{} contains "point"')
    parts = (pc.if_else(is_point, points.field(axis.noun), "") for axis in AXES)
    return [table.checked(parsed, heading) for parsed in map(_plain_degrees, AXES, parts)]


def _plain_degrees(axis: Coordinate, cells: Cells) -> Parsed:
    known = plain_numbers(cells)
    known[np.abs(known) > _PLAIN_DEG[axis.noun]] = np.nan
    return parse_cells(cells, axis.parse, known)


def _read_degrees(
    table: ColumnTable,
    axis: Coordinate,
    heading: str,
    hemispheres: list[str],
    reversed_sign: bool,
    named: bool,
) -> Parsed:
    """Read a coordinate's column, with the signs from its hemisphere column or its heading."""
    cells = table.cells(heading)
    if reversed_sign and not hemispheres and (signed := matching(cells, r"[-−].*[1-9].*")).any():
        first = int(signed.argmax())
        cause = (
            f"{table.place(first)}: the {axis.noun} {table.text(heading, first)} has a sign, "
            f"but its heading says {axis.negative[1]}"
        )
        if not named:
            positive = f"{cause}. If it is named, {axis.positive[1]} is positive"
            raise FixableError(positive, {f"{axis.noun}_column": heading})
        warn(f"{cause}. {axis.positive[1].capitalize()} is taken as positive")
        reversed_sign = False
    if reversed_sign:
        warn(f"{table.path}: the numbers under {heading} are read as degrees {axis.negative[1]}")
    if not (hemispheres or reversed_sign):
        return _plain_degrees(axis, cells)

    def parse(both: str) -> float:
        text, _, hemisphere = plain_digits(both).partition("\0")
        return np.nan if is_missing(text) else _degrees(axis, text, hemisphere, reversed_sign)

    return parse_cells(table.cells(heading, *hemispheres, separator="\0"), parse)


def _degrees(axis: Coordinate, text: str, hemisphere: str, reversed_sign: bool) -> float:
    """Return one signed coordinate, from its cell and that of its hemisphere."""
    degrees = axis.parse(text)
    has_sign, has_letter = text[0] == "-", text[0].isalpha() or text[-1].isalpha()
    if is_missing(hemisphere) or not degrees:
        if reversed_sign and has_sign and degrees:
            raise ValueError(
                f"the {axis.noun} {text} has a sign, but its heading says {axis.negative[1]}"
            )
        return -degrees if reversed_sign and not has_letter else degrees
    if not (sign := axis.sign(hemisphere)):
        raise ValueError(f"{hemisphere!r} is not a hemisphere; write {' or '.join(axis.initials)}")
    if (has_sign or has_letter) and sign * degrees < 0:
        raise ValueError(f"the {axis.noun} {text} contradicts its hemisphere, {hemisphere}")
    return degrees if has_sign or has_letter else sign * degrees


def _unit(table: ColumnTable, heading: str) -> str:
    """Return the unit in the row below a heading, or an empty string."""
    return next(filter(_UNIT.fullmatch, table.sample[heading][:1]), "")


def _reverses_sign(table: ColumnTable, axis: Coordinate, heading: str, named: bool) -> bool:
    """Return whether the heading, or the unit below it, makes south or west positive."""
    unit, other = _unit(table, heading), LONGITUDE if axis is LATITUDE else LATITUDE
    if "rad" in unit.lower() or any(map(other.sign, words_of(unit))):
        raise InputError(f"{table.path}: {heading} is in {unit}, which a {axis.noun} is not")
    try:
        by_heading, by_unit = map(axis.reverses_sign, (heading, unit))
    except ValueError as error:
        if not named:
            cause = f"{table.path}: {error}. If it is named, {axis.positive[1]} is positive"
            edit = f"or call it {axis.noun} {axis.negative[1]}"
            raise FixableError(cause, {f"{axis.noun}_column": heading}, edit) from None
        warn(f"{table.path}: {error}. {axis.positive[1].capitalize()} is taken as positive")
        return False
    if by_heading != by_unit and 1 in map(axis.sign, words_of(heading) | words_of(unit)):
        raise InputError(f"{table.path}: {heading} contradicts its unit, {unit}")
    return by_heading or by_unit


def _hemisphere_columns(table: ColumnTable, axis: Coordinate) -> list[str]:
    return [
        name
        for name in table.headings
        if axis.is_hemisphere_pair(name)
        or (axis.may_hold_hemispheres(name) and _has_hemispheres(table, name, axis))
    ]


def _has_hemispheres(table: ColumnTable, heading: str, axis: Coordinate) -> bool:
    """Return whether a column holds hemispheres. An ambiguous O counts, to be refused later."""
    if is_numeral(table.text(heading, 0)):
        return False
    words = [*axis.positive, *axis.negative, *"o" * (axis is LONGITUDE)]
    spellings = [
        case(w) + dot for w in words for case in (str, str.upper, str.title) for dot in ("", ".")
    ]
    return bool(pc.any(pc.is_in(table.cells(heading), pa.array(spellings))).as_py())


def _hemisphere_column(
    table: ColumnTable, axis: Coordinate, heading: str, hemispheres: list[str], named: bool
) -> list[str]:
    """Return the one column, if any, that gives a coordinate's hemisphere."""
    for after in table.headings[table.headings.index(heading) + 1 :][:1]:
        hemispheres = hemispheres or _adjacent_hemisphere_column(table, axis, heading, after)
        _refuse_minutes(table, heading, after)
        # Each of several positions may have a hemisphere of its own.
        if named and after in hemispheres:
            return [after]
    if len(hemispheres) > 1:
        raise InputError(
            f"{table.path}: both {hemispheres[0]} and {hemispheres[1]} give a hemisphere"
        )
    return hemispheres


def _adjacent_hemisphere_column(
    table: ColumnTable, axis: Coordinate, heading: str, after: str
) -> list[str]:
    """Return the column after a coordinate's if it has no heading and holds hemispheres.

    One with a heading may mean something else, so it only gets a warning.
    """
    if not _has_hemispheres(table, after, axis):
        return []
    if is_unnamed(after):
        return [after]
    if not matching(table.cells(heading), "[-−].*").any():
        name = "/".join(axis.initials)
        warn(
            f"{table.path}: {after} is not read as the hemisphere of {heading}. "
            f"If it is, name it {name}"
        )
    return []


def _refuse_minutes(table: ColumnTable, heading: str, after: str) -> None:
    """Refuse whole degrees that are followed by what may be their minutes."""
    # A station's `min_elevation` is a minimum.
    if is_unnamed(after) or (words_of(after) & _MINUTES and "elev" not in after.lower()):
        whole = matching(table.cells(heading), r"([+−-]?\d+(\.0)?°?)?").all()
        if whole and matching(table.cells(after), r"\d.*").any():
            raise InputError(
                f"{table.path}: degrees and minutes stand apart; join them in {heading}"
            )
