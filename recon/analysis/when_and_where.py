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


def target_text(latitude_deg: float, longitude_deg: float) -> str:
    """Return a target as `33.9S,151.2E`, which a spreadsheet takes for no number or formula."""
    north_south, east_west = "S" if latitude_deg < 0 else "N", "W" if longitude_deg < 0 else "E"
    return f"{abs(latitude_deg):.10g}{north_south},{abs(longitude_deg):.10g}{east_west}"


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
