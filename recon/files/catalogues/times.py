"""When each row of a catalogue happened."""

import math
from datetime import UTC, datetime

import numpy as np

from recon.arrays import Bools, Floats
from recon.errors import InputError, warn
from recon.files.catalogues.keys import CatalogueKeys
from recon.files.catalogues.time_columns import (
    CLOCK_PARTS,
    DATE_PARTS,
    TimeColumns,
    clocks_beside,
    find_part,
    likely_date_column,
    time_columns,
)
from recon.files.columns.account import Account, warn_of_rows
from recon.files.columns.cells import parse_cells
from recon.files.columns.dates import Moments, likely_format, read_clocks_s, read_moments
from recon.files.columns.remedies import Curable
from recon.files.columns.table import ColumnTable
from recon.files.numerals import parse_number
from recon.files.position_columns import UNKNOWN_COLUMN, listed
from recon.files.tables import is_missing
from recon.orbits.bodies import DAY_S

# The seconds in each part of a clock, and its highest value.
_CLOCK_UNITS = (3600, 24), (60, 60), (1, 61)


def read_times_s(table: ColumnTable, keys: CatalogueKeys, account: Account) -> Floats | None:
    """Return seconds since 1970 in UTC, and NaN for a row without a date. None if none has one."""
    if keys.date_column == []:
        return None
    columns = time_columns(table)
    if keys.date_column:
        headings = [table.require(name, "for events.date_column") for name in keys.date_column]
        moments = _named(table, headings, keys.date_format)
        clocks = [h for h in clocks_beside(headings, columns) if h not in headings]
    elif readings := _guessed(table, columns, keys.date_format):
        headings, moments = _agreed(table, readings)
        clocks = columns.clocks
    else:
        return None
    account.columns["date"] = " and ".join(headings)
    if keys.time_column is not None:
        clocks = (
            [table.require(keys.time_column, "for events.time_column")] if keys.time_column else []
        )
    else:
        _warn_of_unread(table, columns, [*headings, *clocks], moments.timed)
    return moments.parsed.values + _times_of_day_s(table, keys, clocks, moments, account)


def undated(table: ColumnTable, purpose: str) -> InputError:
    """Return the error for a table without dates."""
    cause = (
        f"{table.path}: {purpose} needs a column date or time, or year, month and day, "
        f"but it has {listed(table.headings)}"
    )
    return Curable(cause, {"date_column": likely_date_column(table) or UNKNOWN_COLUMN})


def _warn_of_unread(
    table: ColumnTable, columns: TimeColumns, read: list[str], timed: Bools
) -> None:
    spare = [] if timed.all() else columns.clocks
    for heading in (h for h in columns.unread + spare if h not in read):
        warn(f"{table.path}: the column {heading} is not read, and all times are taken as UTC")


def _named(table: ColumnTable, headings: list[str], form: str | None) -> Moments:
    if len(headings) == len(DATE_PARTS) and form is None:
        return _from_parts(table, headings)
    moments = read_moments(table, headings, form, counts=len(headings) == 1)
    if moments.parsed.fault:
        raise _unreadable(table, headings, moments)
    return moments


def _guessed(
    table: ColumnTable, columns: TimeColumns, form: str | None
) -> dict[tuple[str, ...], Moments]:
    """Read every column that claims to be the date. None may be passed over."""
    readings: dict[tuple[str, ...], Moments] = {
        (heading,): read_moments(table, [heading], form) for heading in columns.dates
    }
    if len(parts := list(filter(None, (find_part(table, names) for names in DATE_PARTS)))) == 3:
        readings[tuple(parts)] = _from_parts(table, parts)
    sound = [headings for headings, moments in readings.items() if not moments.parsed.fault]
    for headings, moments in readings.items():
        _, unreadable, fault = moments.parsed
        if not fault:
            continue
        cause = f"{table.place(int(unreadable.argmax()))}: {headings[0]}: {fault}"
        if sound:
            cause += (
                f", and it is unclear whether that or {', '.join(sound[0])} is the event's date"
            )
            raise Curable(cause, {"date_column": _as_key(sound[0])})
        if not read_moments(table, [*headings], form, counts=True).parsed.fault:
            cause += ". A column that is named may hold serial days or Unix times"
            raise Curable(cause, {"date_column": headings[0]})
        raise _unreadable(table, [*headings], moments)
    return readings


def _as_key(headings: tuple[str, ...]) -> str | list[str]:
    return list(headings) if headings[1:] else headings[0]


def _unreadable(table: ColumnTable, headings: list[str], moments: Moments) -> InputError:
    """A few bad dates are to be left out. If none is read, the form is to be given."""
    values, unreadable, fault = moments.parsed
    cause, bad = f"{' and '.join(headings)}: {fault}", table.only(unreadable)
    form = likely_format(bad.cells(*headings))
    if form or np.isnan(values).all():
        return Curable(f"{bad.place(0)}: {cause}", {"date_format": form or "%d/%m/%Y"})
    return table.refusal(unreadable, cause, headings, "{} >= 0001-01-01" * (len(headings) == 1))


def _from_parts(table: ColumnTable, headings: list[str]) -> Moments:
    def parse(joined: str) -> float:
        texts = [text for text in joined.split("\0") if not is_missing(text)]
        parts = [parse_number(text, table.decimal_marks) for text in texts]
        # Python's calendar begins with the year 1.
        if len(parts) != 3 or min(parts) < 1:
            return math.nan
        try:
            if not all(part.is_integer() for part in parts):
                raise ValueError("its parts are not whole numbers")
            year, month, day = map(int, parts)
            return datetime(year, month, day, tzinfo=UTC).timestamp()
        except (ValueError, OverflowError) as error:
            raise ValueError(f"the date {'-'.join(texts)}: {error}") from None

    parsed = parse_cells(table.cells(*headings, separator="\0"), parse)
    if parsed.fault:
        raise table.refusal(parsed.unreadable, str(parsed.fault), headings)
    return Moments(parsed, np.zeros(len(table), bool))


def _agreed(
    table: ColumnTable, readings: dict[tuple[str, ...], Moments]
) -> tuple[list[str], Moments]:
    """Return the reading with the most times of day, unless another one is a day or more off."""
    times_s = {headings: moments.parsed.values for headings, moments in readings.items()}
    best = max(times_s, key=lambda headings: np.count_nonzero(times_s[headings] % DAY_S > 0))
    for headings, time_s in times_s.items():
        if (apart := abs(time_s - times_s[best]) >= DAY_S).any():
            both = [one for one in readings if one in (best, headings)]
            # A timestamp is mostly that of the record.
            likelier = min(both, key=lambda one: "stamp" in one[0].lower())
            cause = f"{' and '.join(map(', '.join, both))} give different dates"
            place = table.place(int(apart.argmax()))
            raise Curable(f"{place}: {cause}", {"date_column": _as_key(likelier)})
    parsed, timed = readings[best]
    gaps = np.isnan(parsed.values)
    values = np.where(gaps, np.fmin.reduce([*times_s.values()]), parsed.values)
    return [*best], Moments(parsed._replace(values=values), timed | (gaps & (values % DAY_S > 0)))


def _times_of_day_s(
    table: ColumnTable, keys: CatalogueKeys, clocks: list[str], moments: Moments, account: Account
) -> Floats:
    """Return what is to be added to the dates that have no time of day themselves."""
    time_s, bare = np.zeros(len(table)), ~moments.timed & np.isfinite(moments.parsed.values)
    try:
        if clocks:
            time_s = _from_clock(table, clocks, bare, named=bool(keys.time_column))
            account.columns["time of day"] = clocks[0]
        elif keys.time_column is None and bare.any():
            time_s[bare] = _from_clock_parts(table.only(bare), account)
    except InputError as error:
        if keys.time_column or not moments.timed.any():
            raise
        # The dates' own times are enough to go on.
        warn(f"{getattr(error, 'cause', error)}. Only the times in the dates are read.")
        return time_s
    if clocks:
        differ = moments.timed & (abs(moments.parsed.values - time_s + 60) % DAY_S > 120)
        remark = f"have another time under {clocks[0]} than in their date, whose time is taken"
        warn_of_rows(table, differ, remark)
    return np.where(bare, np.nan_to_num(time_s), 0)


def _from_clock(table: ColumnTable, clocks: list[str], needed: Bools, named: bool) -> Floats:
    if len(clocks) > 1:
        cause = f"{table.path}: both {clocks[0]} and {clocks[1]} could be the time of day"
        raise Curable(cause, {"time_column": clocks[0]})
    if (parsed := read_clocks_s(table.only(needed), clocks[0], named)).fault:
        place = table.only(needed).place(int(parsed.unreadable.argmax()))
        as_named = not (named or read_clocks_s(table.only(needed), clocks[0], True).fault)
        cause = f"{place}: {clocks[0]}: {parsed.fault}"
        cause += ". A column that is named may hold hours" if as_named else ". Dates alone will do"
        raise Curable(cause, {"time_column": clocks[0] * as_named})
    time_s = np.full(len(table), np.nan)
    time_s[needed] = parsed.values
    time_s[~needed] = read_clocks_s(table.only(~needed), clocks[0], named).values
    return time_s


def _from_clock_parts(table: ColumnTable, account: Account) -> Floats:
    time_s, headings = np.zeros(len(table)), []
    for names, (unit_s, limit) in zip(CLOCK_PARTS, _CLOCK_UNITS, strict=True):
        # Without hours, a column `min` is something else.
        if not (heading := find_part(table, names)):
            break
        counts = table.checked(table.numbers(heading), heading, f"{heading} = ")
        if (wrong := (counts < 0) | (counts > limit)).any():
            cause = f"{heading} = {counts[wrong][0]:g} is not from 0 to {limit}"
            raise table.refusal(wrong, cause, [heading], f"not ({{0}} < 0 or {{0}} > {limit})")
        time_s += np.nan_to_num(counts) * unit_s
        headings.append(heading)
    if headings:
        account.columns["time of day"] = " and ".join(headings)
    return time_s
