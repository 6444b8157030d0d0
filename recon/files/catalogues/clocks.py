"""Times of day that a catalogue gives in columns separate from its dates, and their zone."""

import re

import numpy as np

from recon.arrays import Bools, Floats
from recon.errors import InputError, warn
from recon.files.axes import words_of
from recon.files.catalogues.keys import CatalogueKeys
from recon.files.catalogues.time_columns import CLOCK_PARTS, find_part
from recon.files.catalogues.time_zones import offsets_s, parse_zone
from recon.files.columns.cells import matching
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
_WITH_ZONE = r"(?i).*(\d\s*(Z|UTC|GMT)|(:\d\d|T\d{4,6})[\d.,]*\s*([AP]M\s*)?[+-]\d\d(:?\d\d)?)"
_UNIX_TIME = r"-?\d{9,13}([.,]\d+)?|\d\.\d+[eE]\+?(0?[89]|1[0-2])"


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


def names_a_zone(heading: str) -> bool:
    """Return whether a heading such as `Time (JST)` says that its times are local."""
    return bool(_ZONE.search(heading))


def in_utc(
    table: ColumnTable, time_s: Floats, headings: list[str], keys: CatalogueKeys, log: ReadLog
) -> Floats:
    """Return the times that were read from some columns in UTC, by `events.time_zone`."""
    if not keys.time_zone:
        for heading in filter(names_a_zone, headings):
            warn(
                f"{table.path}: {heading} seems to be a local time, but is read as UTC. "
                "To convert it, set events.time_zone"
            )
        return time_s
    is_local = np.isfinite(time_s)
    for heading in headings:
        is_local &= ~matching(table.cells(heading), _WITH_ZONE)
        is_local &= names_a_zone(heading) or not words_of(heading) & {"utc", "gmt", "z"}
    if keys.date_format is None:
        is_local &= ~matching(table.cells(headings[0]), _UNIX_TIME)
    form_has_zone = re.search("^unix|%z", keys.date_format or "")
    if table.is_utc or form_has_zone or not is_local.any():
        warn(f"events.time_zone has no effect on {table.path}, whose times have their own zone")
        return time_s
    log.columns["date"] += f" in the zone {keys.time_zone}"
    ahead_s, is_unclear = offsets_s(time_s, parse_zone(keys.time_zone))
    remark = "fall into a change of the clocks, and are read by the time before it"
    warn_of_rows(table, is_local & is_unclear, remark)
    return time_s - ahead_s * is_local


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
            purpose = "If it is their time of day"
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
