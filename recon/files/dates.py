"""Dates and times as people and catalogues write them. Without a zone they are UTC."""

import math
import re
from datetime import UTC, datetime

from recon.files.numerals import plain_digits

# The years in which satellites may be flown.
_SPACE_AGE = range(1957, 2200)
# Numeric dates: the epoch and the unit, in seconds. Spreadsheets count serial days.
NUMERIC_DATE_FORMATS = {
    "serial": (-2_209_161_600.0, 86_400.0),
    "serial_1904": (-2_082_844_800.0, 86_400.0),
    "unix": (0.0, 1.0),
    "unix_ms": (0.0, 1e-3),
}
# A time of day. The pattern is valid both in Python's regular expressions and in Arrow's.
CLOCK = r"(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?\s*([AP]M)?\s*(Z|[+-]\d\d(?::?\d\d)?)?"
_CLOCK = re.compile(CLOCK, re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"(\d{4}-\d{3})(T.*)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]|$)|\d{8}(T|$)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")


def parse_utc(text: str) -> datetime:
    """Return the moment of an ISO 8601 date, with or without a time and a zone."""
    plain = _without_zone_name(text).upper()
    try:
        if match := _DAY_OF_YEAR.fullmatch(plain):
            day = datetime.strptime(match[1], "%Y-%j")
            if day.year != int(plain[:4]):
                raise ValueError("the year has no such day")
            plain = day.date().isoformat() + (match[2] or "")
        if _ISO_DATE.match(plain):
            moment = datetime.fromisoformat(plain)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError) as error:
        if "isoformat" not in str(error):
            raise ValueError(f"{text!r} is not a date: {error}") from None
    raise ValueError(f"{text!r} is not a date such as 2024-03-20 or 2024-03-20T14:30:00Z")


def parse_day_s(text: str) -> tuple[float, float]:
    """Return a date in seconds since 1970, read with the day first and with the month first.

    An impossible reading is NaN. So is a two-digit year, which could be a day, or of any century.
    """
    try:
        return (time_s := parse_utc(text).timestamp()), time_s
    except ValueError:
        words = re.findall(r"[^\s,./年月日-]+", _WEEKDAY.sub("", text.lower()))
    if len(words) != 3 or text.startswith("-"):
        return math.nan, math.nan
    words = ["sep" if word == "sept" else word for word in words]
    name = next(filter(str.isalpha, words), "")
    month = "%B" if len(name) > 3 else "%b" if name else "%m"
    year_first_s, day_first_s, month_first_s = (
        strptime_s(" ".join(words), form)
        for form in (f"%Y {month} %d", f"%d {month} %Y", f"{month} %d %Y")
    )
    if name or not math.isnan(year_first_s):
        readings_s = (year_first_s, day_first_s, month_first_s)
        return (time_s := next(filter(math.isfinite, readings_s), math.nan)), time_s
    # Those who write dates with points put the day first.
    return day_first_s, math.nan if "." in text else month_first_s


def strptime_s(text: str, form: str) -> float:
    """Return a moment of a given form in seconds since 1970, or NaN if it has another."""
    try:
        moment = datetime.strptime(text, form)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        return math.nan


def parse_clock_s(text: str) -> tuple[float, float]:
    """Return a time of day in seconds, and by how much its zone is ahead of UTC."""
    try:
        if match := _CLOCK.fullmatch(_without_zone_name(text)):
            hours, minutes, seconds, half, zone = match.groups("")
            hour = datetime.strptime(hours + half, "%I%p").hour if half else int(hours)
            local = f"1970-01-01T{hour:02}:{minutes}{seconds}"
            local_s = parse_utc(local).timestamp()
            return local_s, round(local_s - parse_utc(local + zone).timestamp()) if zone else 0
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a time of day, such as 14:30")


def _without_zone_name(text: str) -> str:
    return re.sub(r"\s*(UTC|GMT)$", "", plain_digits(text).strip(), flags=re.IGNORECASE)


def flight_time_s(date: datetime) -> float:
    """Return the seconds from 1970 to a date. Raise if its year is implausible for a satellite."""
    if date.year not in _SPACE_AGE:
        raise ValueError(f"the year must be from {_SPACE_AGE[0]} to {_SPACE_AGE[-1]}")
    return date.timestamp()
