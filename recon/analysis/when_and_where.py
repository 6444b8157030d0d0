"""The place and the time that a question is about, read from text."""

from recon.errors import InputError
from recon.files.coordinates import parse_latitude, parse_longitude
from recon.files.dates import flight_time_s, parse_utc

MAX_DAYS = 366


def parse_target(text: str) -> tuple[float, float]:
    """Return the latitude and longitude of LAT,LON. A semicolon allows decimal commas."""
    parts = text.split(";" if ";" in text else ",")
    if len(parts) != 2:
        raise InputError(f"--target {text}: expected LAT,LON in degrees, as 30,-70.5")
    try:
        return parse_latitude(parts[0]), parse_longitude(parts[1])
    except ValueError as error:
        raise InputError(f"--target {text}: the latitude comes first; {error}") from None


def parse_start(text: str) -> float:
    """Return the seconds from 1970 to a date."""
    try:
        start = parse_utc(text)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None
    try:
        return flight_time_s(start)
    except ValueError as error:
        raise InputError(f"--start {text}: {error}") from None


def parse_window(start: str | float, days: float) -> tuple[float, float]:
    """Return the first and last time of --start, or of seconds from 1970, and --days."""
    if not 0 < days <= MAX_DAYS:
        raise InputError(f"--days {days:g}: must be above 0, and at most {MAX_DAYS}")
    start_s = parse_start(start) if isinstance(start, str) else start
    return start_s, start_s + days * 86400
