"""Which columns of a catalogue may say when its events began."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.files.axes import words_of
from recon.files.columns.cells import missing
from recon.files.columns.table import ColumnTable, heading_named
from recon.files.dates import parse_day_s
from recon.files.numerals import plain_digits

_CLOCK_WORDS = {"time", "uhrzeit", "zeit", "heure", "hora"}
_TIME_WORDS = _CLOCK_WORDS | {"date", "datetime", "timestamp", "fromdate", "datum", "fecha"}
# Words that may accompany a time word in a heading that still means the event's start, in UTC.
_UTC_WORDS = {"iso", "utc", "gmt", "z"}
_QUALIFIERS = _UTC_WORDS | {"event", "origin", "start", "begin", "from", "acq"}
_NON_TIME_WORDS = {"precision", "accuracy", "error", "uncertainty"}
_CLOCK = re.compile(r"\d\d?:\d\d|\d{1,6}$")
_DATE_START = re.compile(r"-?\d|([A-Za-z]{3,9}\W+){1,2}\d\d?\D+\d{4}")
DATE_PARTS = (
    ("year", "yr", "start_year"),
    ("month", "mo", "mon", "start_month"),
    ("day", "dy", "start_day"),
)
CLOCK_PARTS = (
    ("hour", "hr", "start_hour"),
    ("minute", "mn", "min", "start_minute"),
    ("second", "sec", "start_second"),
)
_BEGINNINGS = re.compile("beg[aiu]n|start|creat|discover|from|origin|onset|event|ignit", re.I)
_ENDINGS = re.compile("updat|modif|edit|end|last|contain|extinguish|submit|pub|stamp|todate", re.I)


class TimeColumns(NamedTuple):
    """The headings that concern time, classified by their words and their first cells."""

    dates: list[str]
    clocks: list[str]
    # Local times, and other times of day that may not be the event's. They are not read.
    unread: list[str]
    zones: list[str]


def may_hold_times(headings: Sequence[str]) -> set[str]:
    """Return the headings that are considered when the date and time columns are guessed."""
    parts = (heading_named(name, headings) for names in DATE_PARTS + CLOCK_PARTS for name in names)
    return {*filter(None, parts), *(h for h in headings if words_of(h) & _TIME_WORDS)}


def find_part(table: ColumnTable, names: Sequence[str]) -> str | None:
    """Return the first of some names, such as `year` or `yr`, that is a heading of the table."""
    return next(filter(None, map(table.find, names)), None)


def time_columns(table: ColumnTable) -> TimeColumns:
    """Classify the columns whose headings contain a word for date or time."""
    found = TimeColumns([], [], [], [])
    for heading in table.headings:
        words = words_of(heading)
        if words & {"timezone", "tz"} or {"time", "zone"} <= words:
            found.zones.append(heading)
        elif (kinds := words & _TIME_WORDS) and not words & _NON_TIME_WORDS:
            if not (first := _first_filled_cell(table, heading)):
                continue
            is_clock = bool(_CLOCK.match(first)) and kinds <= _CLOCK_WORDS
            if not words <= _TIME_WORDS | _QUALIFIERS:
                found.unread.extend([heading] * is_clock)
            elif is_clock:
                found.clocks.append(heading)
            elif _DATE_START.match(first) or not kinds <= _CLOCK_WORDS | {"datum"}:
                found.dates.append(heading)
            # A `datum` may be WGS84, and a `time` may be "dawn".
            elif kinds <= _CLOCK_WORDS:
                found.unread.append(heading)
    return found


def time_columns_for(dates: Sequence[str], columns: TimeColumns) -> list[str]:
    """Return the times of day that belong to a named date, as `end_time` does to `end_date`."""

    def subject_words(heading: str) -> frozenset[str]:
        return words_of(heading) - _TIME_WORDS - _UTC_WORDS - {"yearmonth"}

    clocks = [h for h in columns.clocks + columns.unread if words_of(h) & _CLOCK_WORDS]
    own = [heading for heading in clocks if subject_words(heading) == subject_words(dates[0])]
    return own or (columns.clocks if subject_words(dates[0]) <= _QUALIFIERS else [])


def likely_date_columns(table: ColumnTable) -> list[str]:
    """Return the columns whose cells look like dates, with those named like a start first."""

    def is_date(heading: str, text: str) -> bool:
        day = re.split(r"[T\s,]+\d\d?:", plain_digits(text))[0]
        if re.fullmatch(r"(\d{5}|\d{9,13})([.,]\d+)?", day):
            return bool(words_of(heading) & _TIME_WORDS or _BEGINNINGS.search(heading))
        return bool(np.isfinite(parse_day_s(day)).any() or re.fullmatch(r"\d\d?(\W\w+){2}", day))

    filled = {heading: list(filter(None, cells))[:5] for heading, cells in table.sample.items()}
    found = [heading for heading, cells in filled.items() if cells and is_date(heading, cells[-1])]
    return sorted(found, key=lambda h: (bool(_ENDINGS.search(h)), not _BEGINNINGS.search(h)))


def _first_filled_cell(table: ColumnTable, heading: str) -> str:
    filled = ~missing(table.cells(heading))
    return plain_digits(table.text(heading, int(filled.argmax()))) if filled.any() else ""
