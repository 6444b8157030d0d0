"""The weights and dates of a catalogue of events."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from recon.arrays import Floats
from recon.files.dates import DateError, parse_column
from recon.files.jobs import nearest
from recon.files.positions import is_missing, warn_of_rows
from recon.files.tables import Row, column_key

DEFAULT_WEIGHT_COLUMN = "weight"
# Each tuple lists the usual names of one column, the most telling first.
_DATES = (
    *("datetime", "date_time", "origin_time", "timestamp", "iso_time"),
    *("date", "event_date", "start_date", "acq_date", "datum"),
)
_CLOCKS = ("time", "event_time", "start_time")
_PARTS = (
    ("year", "yr", "start_year"),
    ("month", "mo", "mon", "start_month"),
    ("day", "dy", "start_day"),
    ("hour", "hr"),
    ("minute", "mn", "min"),
    ("second", "sec"),
)


def read_weights(rows: Sequence[Row], column: str) -> Floats:
    """Return a column of weights. A row without one gets zero, and is counted in a warning."""
    if (heading := rows[0].heading(column_key(column) or column)) is None:
        remark = nearest(column, map(column_key, rows[0].cells))
        raise rows[0].error(f"there is no column {column} to weigh events by; {remark}")
    weights, without = np.zeros(len(rows)), []
    for index, row in enumerate(rows):
        if is_missing(row.text(heading)):
            without.append(row)
        elif (weight := row.number(heading)) < 0:
            raise row.error(f"{heading} = {weight:g} is negative, so it cannot be a weight")
        else:
            weights[index] = weight
    warn_of_rows(without, len(rows), f"with a position have no {heading}, and are left out")
    return weights


def read_times_s(rows: Sequence[Row]) -> Floats:
    """Return seconds since 1970 in UTC. A row without a date gets NaN, and is counted."""
    whole = [heading for names in (_DATES, _CLOCKS) if (heading := _find(rows[0], names))]
    parts = [_find(rows[0], names) for names in _PARTS]
    # Beside a year, a month and a day, a column `time` is the time of day.
    if all(parts[:3]) and not _find(rows[0], _DATES):
        moments = [_from_parts(row, parts, whole) for row in rows]
    elif whole:
        moments = _from_texts(rows, whole)
    else:
        raise rows[0].error("a replay needs a column date or time, or year, month and day")
    undated = [row for row, moment in zip(rows, moments, strict=True) if moment is None]
    warn_of_rows(undated, len(rows), "with a position have no full date, and are not replayed")
    return np.array([np.nan if moment is None else moment.timestamp() for moment in moments])


def _find(row: Row, names: Sequence[str]) -> str | None:
    spellings = (f"{name}{suffix}" for name in names for suffix in ("", "_utc", "_gmt"))
    return next(filter(None, map(row.heading, spellings)), None)


def _from_texts(rows: Sequence[Row], headings: list[str]) -> list[datetime | None]:
    texts = {}
    for index, row in enumerate(rows):
        date, *clock = (row.text(heading) for heading in headings)
        if not is_missing(date):
            # Some catalogues give the whole moment beside its date, or the other way round.
            clock = [text for text in clock if not is_missing(text) and ":" not in date]
            is_whole = bool(clock) and clock[0].startswith(date)
            texts[index] = clock[0] if is_whole else " ".join([date, *clock])
    try:
        moments = dict(zip(texts, parse_column(list(texts.values())), strict=True))
    except DateError as error:
        raise rows[list(texts)[error.index]].error(str(error)) from None
    return [moments.get(index) for index in range(len(rows))]


def _from_parts(row: Row, headings: list[str | None], clocks: list[str]) -> datetime | None:
    given = [None if not name or is_missing(row.text(name)) else name for name in headings]
    date = [row.whole_number(name) for name in given[:3] if name]
    # Python's calendar begins with the year 1.
    if len(date) < 3 or min(date) < 1:
        return None
    hours, minutes, seconds = (row.number(name) if name else 0.0 for name in given[3:])
    try:
        if not (0 <= hours <= 24 and 0 <= minutes < 60 and 0 <= seconds < 61):
            raise ValueError(f"{hours:g}:{minutes:g}:{seconds:g} is not a time of day")
        day = datetime(date[0], date[1], date[2], tzinfo=UTC)
        if clocks and not given[3] and not is_missing(clock := row.text(clocks[0])):
            return parse_column([f"{day.date()} {clock}"])[0]
        return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (ValueError, OverflowError) as error:
        raise row.error(f"the date {'-'.join(map(str, date))}: {error}") from None
