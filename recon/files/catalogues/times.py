"""When each row of a catalogue happened."""

import math
import time
from datetime import UTC, datetime

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.catalogues.clocks import in_utc, names_a_zone, times_of_day_s
from recon.files.catalogues.keys import CatalogueKeys
from recon.files.catalogues.time_columns import (
    DATE_PARTS,
    TimeColumns,
    find_part,
    likely_date_columns,
    time_columns,
    time_columns_for,
)
from recon.files.columns.cells import parse_cells
from recon.files.columns.dates import Timestamps, likely_formats, read_timestamps
from recon.files.columns.fixable_errors import FixableError
from recon.files.columns.read_log import ReadLog, warn_of_rows
from recon.files.columns.table import ColumnTable
from recon.files.dates import parse_day_s
from recon.files.numerals import parse_number
from recon.files.position_columns import UNKNOWN_COLUMN, headings_text
from recon.files.tables import is_missing
from recon.orbits.bodies import DAY_S


def read_times_s(table: ColumnTable, keys: CatalogueKeys, log: ReadLog) -> Floats | None:
    """Return seconds since 1970 in UTC, and NaN for a row without a date. None if none has one."""
    if keys.date_column == []:
        return None
    columns = time_columns(table)
    if keys.date_column:
        headings = [table.require(name, "for events.date_column") for name in keys.date_column]
        dates = _read_named_dates(table, headings, keys.date_format)
        clocks = [h for h in time_columns_for(headings, columns) if h not in headings]
    elif readings := _read_guessed_dates(table, columns, keys.date_format):
        headings, dates = _best_reading(table, readings)
        clocks = columns.clocks
    else:
        return None
    time_s = dates.parsed.values
    log.columns["date"] = " and ".join(headings) + _date_range_text(table, time_s)
    if keys.time_column:
        clocks = [table.require(keys.time_column, "for events.time_column")]
    if keys.time_column == "":
        return in_utc(table, time_s, headings, keys, log)
    if keys.time_zone and not clocks:
        clocks = list(filter(names_a_zone, columns.unread))
    spare = [] if dates.has_time.all() else columns.clocks
    for heading in columns.zones + ([] if keys.time_column else columns.unread + spare):
        if heading not in headings + clocks:
            zone = keys.time_zone or "UTC"
            warn(f"{table.path}: the column {heading} is not read, and times are taken as {zone}")
    time_s = time_s + times_of_day_s(table, clocks, bool(keys.time_column), dates, log)
    return in_utc(table, time_s, headings + clocks, keys, log)


def no_dates_error(table: ColumnTable, purpose: str) -> InputError:
    """Return the error for a table without dates, which suggests a column if it can."""
    likely = likely_date_columns(table)
    found = (
        f"Dates seem to be under {headings_text(likely)}"
        if likely
        else f"It has {headings_text(table.headings)}"
    )
    cause = f"{table.path}: {purpose} needs a column date or time, or year, month and day. {found}"
    return FixableError(cause, {"date_column": next(iter(likely), UNKNOWN_COLUMN)})


def _date_range_text(table: ColumnTable, time_s: Floats) -> str:
    """Return the range of the dates as text, and warn of dates that are probably wrong."""
    if np.isnan(time_s).all():
        return ""
    first, last = np.array([np.nanmin(time_s), np.nanmax(time_s)]).astype("datetime64[s]")
    warn_of_rows(table, time_s > time.time() + DAY_S, "are dated in the future")
    if last < np.datetime64("0100"):
        warn(f"{table.path}: all its years have two digits, and are read as the first century's")
    return f" ({first.astype('datetime64[D]')} to {last.astype('datetime64[D]')})"


def _read_named_dates(table: ColumnTable, headings: list[str], form: str | None) -> Timestamps:
    """Read the dates in the columns that the job names."""
    if len(headings) == len(DATE_PARTS) and form is None:
        return _from_parts(table, headings)
    dates = read_timestamps(table, headings, form, numeric=len(headings) == 1)
    if dates.parsed.first_error:
        raise _unreadable_error(table, headings, dates)
    return dates


def _read_guessed_dates(
    table: ColumnTable, columns: TimeColumns, form: str | None
) -> dict[tuple[str, ...], Timestamps]:
    """Read every column that is headed as a date. Raise if any of them is unreadable."""
    readings: dict[tuple[str, ...], Timestamps] = {
        (heading,): read_timestamps(table, [heading], form) for heading in columns.dates
    }
    if len(parts := list(filter(None, (find_part(table, names) for names in DATE_PARTS)))) == 3:
        readings[tuple(parts)] = _from_parts(table, parts)
    readable = [headings for headings, dates in readings.items() if not dates.parsed.first_error]
    for headings, dates in readings.items():
        _, unreadable, first_error = dates.parsed
        if not first_error:
            continue
        cause = f"{table.place(int(unreadable.argmax()))}: {headings[0]}: {first_error}"
        if readable:
            cause += (
                f", and it is unclear whether that or {', '.join(readable[0])} is the event's date"
            )
            raise FixableError(cause, {"date_column": _as_key(readable[0])})
        if not read_timestamps(table, [*headings], form, numeric=True).parsed.first_error:
            cause += ". A column that is named may hold serial days or Unix times"
            raise FixableError(cause, {"date_column": headings[0]})
        raise _unreadable_error(table, [*headings], dates)
    return readings


def _as_key(headings: tuple[str, ...]) -> str | list[str]:
    return list(headings) if headings[1:] else headings[0]


def _unreadable_error(table: ColumnTable, headings: list[str], dates: Timestamps) -> InputError:
    """Return the error for unreadable dates. It suggests a format, or else a row filter."""
    values, unreadable, first_error = dates.parsed
    cause, bad = f"{' and '.join(headings)}: {first_error}", table.only(unreadable)
    # A format that reads a few bad cells, but none of the good ones, would not help.
    mostly_bad = bool(unreadable.sum() >= np.isfinite(values).sum())
    if forms := likely_formats(bad.cells(*headings), any_order=mostly_bad):
        others = "".join(f'. The form "{form}" fits too' for form in forms[1:])
        return FixableError(f"{bad.place(0)}: {cause}{others}", {"date_format": forms[0]})
    if np.isnan(values).all():
        advice = 'give their form in events.date_format, with the codes of strptime, as "%d/%m/%Y"'
        return InputError(f"{bad.place(0)}: {cause}; {advice}")
    return table.row_error(unreadable, cause, headings, "{} >= 0001-01-01" * (len(headings) == 1))


def _from_parts(table: ColumnTable, headings: list[str]) -> Timestamps:
    """Read dates from separate columns of year, month and day."""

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
    if parsed.first_error:
        raise table.row_error(parsed.unreadable, str(parsed.first_error), headings)
    return Timestamps(parsed, np.zeros(len(table), bool))


def _best_reading(
    table: ColumnTable, readings: dict[tuple[str, ...], Timestamps]
) -> tuple[list[str], Timestamps]:
    """Return the reading with the most times of day. Raise if another differs by a day or more."""
    times_s = {headings: dates.parsed.values for headings, dates in readings.items()}
    best = max(times_s, key=lambda headings: np.count_nonzero(times_s[headings] % DAY_S > 0))
    for headings, time_s in times_s.items():
        if (apart := abs(time_s - times_s[best]) >= DAY_S).any():
            both = [one for one in readings if one in (best, headings)]
            # A timestamp mostly says when the record was made, and not when the event happened.
            likelier = min(both, key=lambda one: "stamp" in one[0].lower())
            cause = f"{' and '.join(map(', '.join, both))} give different dates"
            place = table.place(int(apart.argmax()))
            raise FixableError(f"{place}: {cause}", {"date_column": _as_key(likelier)})
    parsed, has_time = readings[best]
    gaps = np.isnan(parsed.values)
    values = np.where(gaps, np.fmin.reduce([*times_s.values()]), parsed.values)
    return [*best], Timestamps(
        parsed._replace(values=values), has_time | (gaps & (values % DAY_S > 0))
    )
