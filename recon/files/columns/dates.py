"""Columns of dates and of times of day."""

import contextlib
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recon.arrays import Bools, Floats
from recon.errors import warn
from recon.files.columns.cells import (
    Cells,
    Parsed,
    distinct,
    matching,
    missing,
    parse_cells,
    plain_numbers,
    rewritten,
    to_numpy,
)
from recon.files.columns.fixable_errors import FixableError
from recon.files.columns.table import ColumnTable
from recon.files.dates import CLOCK, NUMERIC_DATE_FORMATS, parse_clock_s, parse_day_s, strptime_s
from recon.files.numerals import plain_digits
from recon.orbits.bodies import DAY_S, HOUR_S

_ISO_MOMENT = r"[1-9]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?Z?"
_UNGROUPED_CLOCK = re.sub(r"\((?!\?)", "(?:", CLOCK)
_DAY_AND_CLOCK = rf"(?is)^(?P<day>.*?)(?:[T\s,]+(?P<clock>{_UNGROUPED_CLOCK}\s*(?:UTC|GMT)?))?$"
# Numeric dates, told apart by the size of a column's largest number. Serial days run from 1927 to
# 2050: smaller numbers are years, and larger ones modified Julian dates. Unix times begin in 1973.
_NUMERIC_DATE_RANGES = {"serial": (1e4, 5.5e4), "unix": (1e8, 1e10), "unix_ms": (1e11, 1e13)}
# In a column of numeric dates, these are years or placeholders for a missing date.
_NOT_A_NUMERIC_DATE = r"-?\d{1,3}|[12]\d{3}|-9+(\.0*)?|-?0\.0*"
_ORDERS = ("%d", "%m"), ("%m", "%d")
# Suggested for a column that is not understood, if one fits.
_LIKELY_FORMATS = (
    *(mark.join([*order, "%y"]) for mark in "/-." for order in _ORDERS),
    *(mark.join(["%y", "%m", "%d"]) for mark in "/-."),
    *("%d-%b-%y", "%d %b %y", "%Y%m %d", "%Y%m%d.0", "%Y %m %d %H", "%Y %m %d %H %M"),
    *("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%j"),
)
_ORDERED_FORMATS = [mark.join([*order, "%Y"]) for mark in "/-. " for order in _ORDERS]
_RUN_TOGETHER = r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d\d){1,3}"
# From the year 1 to the year 9999.
_EARLIEST_S, _LATEST_S = -62_135_596_800, 253_402_300_799


class Timestamps(NamedTuple):
    """Seconds since 1970 in UTC, and which cells have a time of day other than midnight."""

    parsed: Parsed
    has_time: Bools


def read_timestamps(
    table: ColumnTable, headings: list[str], form: str | None = None, numeric: bool = False
) -> Timestamps:
    """Read dates in ISO 8601, in a given form, or in the one local form that fits them all.

    With `numeric`, plain numbers are serial days or Unix times.
    """
    if form and "%y" in form:
        warn(f"{table.path}: years of two digits are read as 1969 to 2068")
    try:
        timestamps = _parse_timestamps(table, headings, form, numeric)
    except FixableError:
        # The rows that are left out may show whether the day comes first.
        with contextlib.suppress(FixableError):
            (values, unreadable, _), has_time = _parse_timestamps(
                table.whole(), headings, form, numeric
            )
            chosen = _with_first_error(
                table.cells(*headings), values[table.rows], unreadable[table.rows]
            )
            return Timestamps(chosen, has_time[table.rows])
        raise
    if form and timestamps.parsed.first_error:
        # One form serves all files and columns, of which some may show another.
        with contextlib.suppress(FixableError):
            if not (own := _parse_timestamps(table, headings, None, numeric)).parsed.first_error:
                warn(
                    f"{table.path}: {headings[0]} is not in the form {form}, and is read in its own"
                )
                return own
    return timestamps


def likely_formats(cells: Cells, any_order: bool) -> list[str]:
    """Return the `strptime` formats that fit the first 200 cells."""
    days = _split(_ascii_digits(cells[:200]))[0].to_pylist()
    forms = [*_LIKELY_FORMATS, *_ORDERED_FORMATS * any_order]
    return [form for form in forms if np.isfinite([strptime_s(day, form) for day in days]).all()]


def read_clocks_s(table: ColumnTable, heading: str, named: bool) -> Parsed:
    """Return times of day, in seconds from midnight in UTC."""
    # Short numbers alone could as well hold hours, unless the user says what the column is.
    texts = distinct(table.columns[heading])[0]
    run_together = matching(texts, r"\pN{3,4}").any() or heading.lower() == "acq_time"
    with_seconds = matching(texts, r"\pN{5,6}").any()

    def parse(text: str) -> float:
        plain = plain_digits(text)
        if (run_together or with_seconds) and re.fullmatch(r"\d{1,6}", plain):
            # Fire and storm records write 510 for 05:10.
            plain = ":".join(re.findall("..", plain.zfill(6 if with_seconds else 4)))
        elif named and re.fullmatch(r"0[.,]\d+", plain):
            return round(float(plain.replace(",", ".")) * DAY_S, 3)
        elif named and re.fullmatch(r"[01]?\d|2[0-3]", plain):
            return int(plain) * HOUR_S
        try:
            local_s, ahead_s = parse_clock_s(plain)
        except ValueError:
            raise ValueError(f"{text!r} is not a time of day, such as 14:30") from None
        return local_s - ahead_s

    return parse_cells(table.cells(heading), parse)


def _parse_timestamps(
    table: ColumnTable, headings: list[str], form: str | None, numeric: bool
) -> Timestamps:
    """Read dates once, without the second attempts that `read_timestamps` makes."""
    cells = table.cells(*headings)
    if form is None and (all_s := _iso_s(cells)) is not None:
        return Timestamps(Parsed(all_s, np.zeros(len(cells), bool), None), all_s % DAY_S > 0)
    texts, codes = distinct(cells)
    texts = _ascii_digits(texts)
    time_s, plain = np.full(len(texts), np.nan), matching(texts, _ISO_MOMENT)
    if (
        not (form or "").startswith("%Y-%d")
        and (plain_s := _iso_s(texts.filter(plain))) is not None
    ):
        time_s[plain] = plain_s
    if numeric or form in NUMERIC_DATE_FORMATS:
        time_s = np.fmin(time_s, _numeric_dates_s(texts, form))
    has_time, rest = time_s % DAY_S > 0, np.isnan(time_s)
    whole_form = form is not None and bool(re.search("%[HI]", form))
    days, clocks = _split(texts.filter(rest), whole_form)
    readings_s = np.full((2, len(texts)), np.nan)
    readings_s[:, rest] = _days_s(days, form)
    day_s = _resolve_day_month_order(table, cells, readings_s[:, codes])
    local_s, ahead_s = np.zeros((2, len(texts)))
    local_s[rest], ahead_s[rest] = _clocks_s(clocks)
    # Whole microseconds add up exactly.
    written_s = (np.rint(day_s * 1e6) + np.rint((local_s - ahead_s) * 1e6)[codes]) / 1e6
    values = np.where(rest[codes], written_s, time_s[codes])
    has_time = (has_time | (local_s > 0))[codes] | (day_s % DAY_S > 0)
    values[(values < _EARLIEST_S) | (values > _LATEST_S)] = np.nan
    absent = np.any([missing(table.cells(heading)) for heading in headings], axis=0)
    return Timestamps(_with_first_error(cells, values, np.isnan(values) & ~absent), has_time)


def _with_first_error(cells: Cells, values: Floats, unreadable: Bools) -> Parsed:
    """Return parsed dates, with an error for the first unreadable one."""
    if not unreadable.any():
        return Parsed(values, unreadable, None)
    text = cells[int(unreadable.argmax())].as_py()
    return Parsed(values, unreadable, ValueError(f"{text!r} is not a date such as 2024-03-20"))


def _ascii_digits(texts: Cells) -> Cells:
    return rewritten(texts, ~to_numpy(pc.string_is_ascii(texts)), plain_digits)


def _iso_s(texts: Cells) -> Floats | None:
    """Return all times in one fast step, or None unless each is plain ISO 8601 in UTC."""
    try:
        # A cast that fails takes longer than one that works.
        if not matching(texts[:10], r"\d{4}-\d\d-\d\d([T ][\d:.]+Z?)?").all():
            return None
        timestamps = pc.ascii_rtrim(texts, "Z").cast(pa.timestamp("us"))
    except pa.ArrowInvalid:
        return None
    time_s = to_numpy(timestamps.cast(pa.int64())) / 1e6
    return None if (time_s < _EARLIEST_S).any() else time_s


def _numeric_dates_s(texts: Cells, form: str | None) -> Floats:
    """Read numbers as serial days or Unix times. Without `form`, guess which from their size."""
    numbers = plain_numbers(texts)
    if form is None and np.isfinite(numbers).any():
        largest = np.nanmax(np.abs(numbers))
        fitting = (
            name for name, (low, high) in _NUMERIC_DATE_RANGES.items() if low <= largest < high
        )
        # 2020080118 is an evening in 2020, or a Unix time in 2034.
        if matching(texts, _RUN_TOGETHER)[np.isfinite(numbers)].mean() < 0.5:
            form = next(fitting, None)
        numbers[matching(texts, _NOT_A_NUMERIC_DATE)] = np.nan
    if form not in NUMERIC_DATE_FORMATS:
        return np.full(len(texts), np.nan)
    epoch_s, unit_s = NUMERIC_DATE_FORMATS[form]
    return np.round(epoch_s + np.clip(numbers, -1e18, 1e18) * unit_s, 3)


def _split(texts: Cells, keep_whole: bool = False) -> tuple[Cells, Cells]:
    """Split dates from their times of day, as each part has far fewer distinct values."""
    if keep_whole:
        return texts, pa.repeat("", len(texts))
    parts = pc.extract_regex(texts, _DAY_AND_CLOCK)
    return parts.field("day"), parts.field("clock")


def _days_s(days: Cells, form: str | None) -> Floats:
    """Return two rows: the dates with the day first, and with the month first."""

    def readings_s(text: str) -> tuple[float, float]:
        if form is None or form in NUMERIC_DATE_FORMATS:
            return parse_day_s(text)
        # A given form leaves no choice, but ISO 8601 always works.
        if np.isnan(time_s := strptime_s(text, form)) and re.match(r"\d{4}-\d\d-\d\d", text):
            return parse_day_s(text)
        return time_s, time_s

    return _parse_distinct_to_pairs(days, readings_s)


def _clocks_s(clocks: Cells) -> Floats:
    """Return two rows: the local time of day, and the zone's offset from UTC."""

    def reading_s(text: str) -> tuple[float, float]:
        try:
            return parse_clock_s(text) if text else (0, 0)
        except ValueError:
            return np.nan, np.nan

    return _parse_distinct_to_pairs(clocks, reading_s)


def _parse_distinct_to_pairs(cells: Cells, read: Callable[[str], tuple[float, float]]) -> Floats:
    """Return two rows of values, reading each different text once."""
    texts, codes = distinct(cells)
    return np.reshape(list(map(read, texts.to_pylist())), (-1, 2))[codes].T


def _resolve_day_month_order(table: ColumnTable, cells: Cells, readings_s: Floats) -> Floats:
    """Return the dates with the day first or the month first. Raise unless the cells decide it."""
    day_first_s, month_first_s = readings_s
    only = np.isfinite(readings_s) & np.isnan(readings_s[::-1])
    if only.any(axis=1).sum() == 1:
        return day_first_s if only[0].any() else month_first_s
    if only.any():
        likelier = int(only.sum(axis=1).argmax())
        index, cause = only[1 - likelier].argmax(), "is not in the form of most others"
    elif (differ := np.abs(day_first_s - month_first_s) > 0).any():
        index, cause = differ.argmax(), "could have the day or the month first"
        likelier = int(matching(cells[:1], "(?i).*[AP]M")[0])
    else:
        return day_first_s
    text = cells[int(index)].as_py()
    mark = next((sign for sign in plain_digits(text) if sign in "/-. "), "/")
    forms = [mark.join([*order, "%Y"]) for order in _ORDERS]
    cause += f'. The day first is "{forms[0]}", and the month first "{forms[1]}"'
    raise FixableError(
        f"{table.place(int(index))}: {text!r} {cause}", {"date_format": forms[likelier]}
    )
