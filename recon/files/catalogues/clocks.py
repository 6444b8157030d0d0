"""Times of day that a catalogue gives in columns separate from its dates."""

import re

import numpy as np

from recon.arrays import Bools, Floats
from recon.errors import InputError, warn
from recon.files.catalogues.time_columns import CLOCK_PARTS, find_part
from recon.files.columns.dates import Timestamps, read_clocks_s
from recon.files.columns.fixable_errors import FixableError, with_lines_to_add
from recon.files.columns.read_log import ReadLog, warn_of_rows
from recon.files.columns.table import ColumnTable
from recon.files.dates import CLOCK
from recon.files.numerals import plain_digits
from recon.orbits.bodies import DAY_S, HOUR_S

_ROLE = "time of day"
# For hours, minutes and seconds: the unit in seconds, and the highest valid value.
_CLOCK_UNITS = (3600, 24), (60, 60), (1, 61)
_ZONE = re.compile(r"(?i:local)|(?<![A-Za-z])(?!GMT)[A-Z]{1,3}[SD]T(?![A-Za-z])|UTC ?[+-]0?[1-9]")


def times_of_day_s(
    table: ColumnTable, clocks: list[str], named: bool, dates: Timestamps, log: ReadLog
) -> Floats:
    """Return the seconds to add to each row's date; zero if the date includes a time already.

    `clocks` are the headings that may hold the time, and `named` is whether the job named one.
    """
    date_only = ~dates.has_time & np.isfinite(dates.parsed.values)
    if not (clocks or date_only.any()):
        return np.zeros(len(table))
    try:
        if clocks:
            headings, margin_s = clocks, 60.0
            time_s = _from_column(table, clocks, date_only, named)
        else:
            headings, time_s, margin_s = *_from_parts(table), HOUR_S
    except InputError as error:
        if named or not dates.has_time.any():
            raise
        # The dates' own times are enough to go on.
        warn(f"{getattr(error, 'cause', error)}. Only the times in the dates are read.")
        return np.zeros(len(table))
    if not headings:
        _warn_of_unread_times(table, dates)
        return time_s
    differ = dates.has_time & ((dates.parsed.values - time_s + margin_s) % DAY_S > 2 * margin_s)
    remark = f"have another time under {headings[0]} than in their date, whose time is taken"
    warn_of_rows(table, differ, remark)
    # A column that mostly contradicts the dates is a local time, or that of something else.
    if not named and differ.sum() > dates.has_time.sum() / 2:
        return np.zeros(len(table))
    log.columns[_ROLE] = " and ".join(headings)
    return np.where(date_only, np.nan_to_num(time_s), 0)


def warn_of_zones(table: ColumnTable, headings: list[str]) -> None:
    """Point out columns that are read as UTC, although their headings name another zone."""
    for heading in filter(_ZONE.search, headings):
        warn(f"{table.path}: {heading} seems to be a local time, but is read as UTC")


def _warn_of_unread_times(table: ColumnTable, dates: Timestamps) -> None:
    """Warn of an unread column whose cells look like times of day."""
    for heading, cells in table.sample.items():
        filled = [plain_digits(cell) for cell in cells if cell][-5:]
        if (
            filled
            and all(re.fullmatch(CLOCK, cell) for cell in filled)
            and not dates.has_time.any()
        ):
            cause = f"{table.path}: {heading} is not read, so events begin at midnight"
            purpose = "If it is their time of day in UTC"
            return warn(with_lines_to_add(cause, {"time_column": heading}, purpose))


def _from_column(table: ColumnTable, clocks: list[str], needed: Bools, named: bool) -> Floats:
    """Read the one column of times of day. The `needed` rows must be readable."""
    if len(clocks) > 1:
        cause = f"{table.path}: both {clocks[0]} and {clocks[1]} could be the time of day"
        raise FixableError(cause, {"time_column": clocks[0]})
    if (parsed := read_clocks_s(table.only(needed), clocks[0], named)).first_error:
        place = table.only(needed).place(int(parsed.unreadable.argmax()))
        as_named = not (named or read_clocks_s(table.only(needed), clocks[0], True).first_error)
        cause = f"{place}: {clocks[0]}: {parsed.first_error}"
        cause += ". A column that is named may hold hours" if as_named else ". Dates alone will do"
        raise FixableError(cause, {"time_column": clocks[0] * as_named})
    time_s = np.full(len(table), np.nan)
    time_s[needed] = parsed.values
    time_s[~needed] = read_clocks_s(table.only(~needed), clocks[0], named).values
    return time_s


def _from_parts(table: ColumnTable) -> tuple[list[str], Floats]:
    """Return the headings of hour, minute and second, and the times of day that they give."""
    headings, time_s = [], np.zeros(len(table))
    for names, (unit_s, limit) in zip(CLOCK_PARTS, _CLOCK_UNITS, strict=True):
        # Without hours, a column `min` is something else.
        if not (heading := find_part(table, names)):
            break
        counts = table.checked(table.numbers(heading), heading, f"{heading} = ")
        if (wrong := (counts < 0) | (counts > limit)).any():
            cause = f"{heading} = {counts[wrong][0]:g} is not from 0 to {limit}"
            raise table.row_error(wrong, cause, [heading], f"not ({{0}} < 0 or {{0}} > {limit})")
        time_s += np.nan_to_num(counts) * unit_s
        headings.append(heading)
    return headings, time_s
