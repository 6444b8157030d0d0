"""When each row of a catalogue happened."""

import math
import time
from datetime import UTC, datetime

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.catalogues.clocks import times_of_day_s, warn_of_zones
from recon.files.catalogues.keys import CatalogueKeys
from recon.files.catalogues.time_columns import (
    DATE_PARTS,
    TimeColumns,
    clocks_beside,
    find_part,
    likely_date_columns,
    time_columns,
)
from recon.files.columns.account import Account, warn_of_rows
from recon.files.columns.cells import parse_cells
from recon.files.columns.dates import Moments, likely_formats, read_moments
from recon.files.columns.remedies import Curable
from recon.files.columns.table import ColumnTable
from recon.files.dates import parse_day_s
from recon.files.numerals import parse_number
from recon.files.position_columns import UNKNOWN_COLUMN, listed
from recon.files.tables import is_missing
from recon.orbits.bodies import DAY_S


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
    time_s = moments.parsed.values
    account.columns["date"] = " and ".join(headings) + _checked_span(table, time_s)
    if keys.time_column:
        clocks = [table.require(keys.time_column, "for events.time_column")]
    if keys.time_column == "":
        return time_s
    warn_of_zones(table, headings + clocks)
    spare = [] if moments.timed.all() else columns.clocks
    for heading in columns.zones + ([] if keys.time_column else columns.unread + spare):
        if heading not in headings + clocks:
            warn(f"{table.path}: the column {heading} is not read, and all times are taken as UTC")
    return time_s + times_of_day_s(table, clocks, bool(keys.time_column), moments, account)


def undated(table: ColumnTable, purpose: str) -> InputError:
    """Return the error for a table without dates."""
    likely = likely_date_columns(table)
    found = (
        f"Dates seem to be under {listed(likely)}" if likely else f"It has {listed(table.headings)}"
    )
    cause = f"{table.path}: {purpose} needs a column date or time, or year, month and day. {found}"
    return Curable(cause, {"date_column": next(iter(likely), UNKNOWN_COLUMN)})


def _checked_span(table: ColumnTable, time_s: Floats) -> str:
    """Return the first and last date for the account, and warn of a span that suggests a slip."""
    if np.isnan(time_s).all():
        return ""
    first, last = np.array([np.nanmin(time_s), np.nanmax(time_s)]).astype("datetime64[s]")
    warn_of_rows(table, time_s > time.time() + DAY_S, "are dated in the future")
    if last < np.datetime64("0100"):
        warn(f"{table.path}: all its years have two digits, and are read as the first century's")
    return f" ({first.astype('datetime64[D]')} to {last.astype('datetime64[D]')})"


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
    """A form that reads the bad dates is to be given. If there is none, they are to be left out."""
    values, unreadable, fault = moments.parsed
    cause, bad = f"{' and '.join(headings)}: {fault}", table.only(unreadable)
    # A form that reads a few bad cells, and none of the good, is no cure.
    mostly_bad = bool(unreadable.sum() >= np.isfinite(values).sum())
    if forms := likely_formats(bad.cells(*headings), any_order=mostly_bad):
        others = "".join(f'. The form "{form}" fits too' for form in forms[1:])
        return Curable(f"{bad.place(0)}: {cause}{others}", {"date_format": forms[0]})
    if np.isnan(values).all():
        advice = 'give their form in events.date_format, with the codes of strptime, as "%d/%m/%Y"'
        return InputError(f"{bad.place(0)}: {cause}; {advice}")
    return table.refusal(unreadable, cause, headings, "{} >= 0001-01-01" * (len(headings) == 1))


def _from_parts(table: ColumnTable, headings: list[str]) -> Moments:
    def parse(joined: str) -> float:
        texts = [text for text in joined.split("\0") if not is_missing(text)]
        if len(texts) == 3 and texts[1].isalpha():
            if math.isnan(time_s := parse_day_s(" ".join(texts))[0]):
                raise ValueError(f"{' '.join(texts)!r} is not a date")
            return time_s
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
