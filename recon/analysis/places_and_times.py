"""The places and the span of time that an analysis is about."""

import datetime
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from recon.analysis.arguments import as_list, is_number, wrong_type
from recon.argument_names import argument, bad_value
from recon.errors import InputError
from recon.files.coordinates import parse_latitude, parse_longitude, wrap_longitude
from recon.files.dates import flight_time_s, parse_utc

MAX_DAYS = 366
# A latitude and a longitude in degrees.
LatLon = tuple[float, float]


def as_place(name: str, value: Any) -> LatLon:
    """Return a place, given as a pair or as LAT,LON. A semicolon allows decimal commas."""
    if isinstance(value, str):
        if len(parts := value.split(";" if ";" in value else ",")) != 2:
            raise bad_value(name, value, "expected LAT,LON in degrees, as 30,-70.5")
    elif isinstance(value, Mapping | set) or len(parts := as_list(value)) != 2:
        raise wrong_type(name, "a latitude and a longitude, such as (30, -70.5)", value)
    latitude: Any = parts[0]
    longitude: Any = parts[1]
    if all(map(is_number, parts)) and abs(latitude) <= 90 and abs(longitude) <= 360:
        return float(latitude), wrap_longitude(float(longitude))
    # The parsers read text such as "30N", and explain what is wrong with anything else.
    try:
        return parse_latitude(str(latitude)), parse_longitude(str(longitude))
    except ValueError as error:
        given = value if isinstance(value, str) else f"{latitude},{longitude}"
        raise bad_value(name, given, f"the latitude comes first; {error}") from None


def as_places(name: str, value: Any) -> list[LatLon]:
    """Return a list of places, given one or several."""
    given = as_list(value.to_numpy() if hasattr(value, "to_numpy") else value)
    is_one = bool(given) and isinstance(given[0], numbers.Real)
    return [as_place(name, one) for one in ([value] if is_one else given)]


def target_text(latitude_deg: float, longitude_deg: float) -> str:
    """Return a target as `33.9S,151.2E`, which a spreadsheet takes for no number or formula."""
    north_south, east_west = "S" if latitude_deg < 0 else "N", "W" if longitude_deg < 0 else "E"
    return f"{abs(latitude_deg):.10g}{north_south},{abs(longitude_deg):.10g}{east_west}"


def as_utc_s(name: str, value: object) -> float:
    """Return the seconds from 1970 to a date, a time or ISO 8601 text. Without a zone it is UTC."""
    try:
        moment = _as_datetime(value)
    except ValueError as error:
        raise InputError(f"{argument(name)}: {error}", argument=name) from None
    try:
        return flight_time_s(moment)
    except ValueError as error:
        raise bad_value(name, value, str(error)) from None


def _as_datetime(value: object) -> datetime.datetime:
    date = value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value
    # pandas's missing time counts as a date, but like NaN it is unequal to itself.
    if not isinstance(date, datetime.date) or date != date:
        return parse_utc(str(value))
    if not isinstance(date, datetime.datetime):
        date = datetime.datetime.combine(date, datetime.time())
    return date if date.tzinfo else date.replace(tzinfo=datetime.UTC)


def window_of(start_s: float, days: float) -> tuple[float, float]:
    """Return the first and last time of a span of days, in seconds from 1970."""
    if not 0 < days <= MAX_DAYS:
        raise bad_value("days", days, f"must be above 0, and at most {MAX_DAYS}")
    return start_s, start_s + days * 86400
