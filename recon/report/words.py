"""Columns and numbers, as a reader would have them."""

import math
from collections.abc import Iterable
from typing import Any

from recon.files.tables import cell_text
from recon.report.charts import Axis

# By the last word of a column's name.
_UNITS = {
    "musd": "$M",
    "km": "km",
    "m": "m",
    "m3": "m³",
    "kg": "kg",
    "mps": "m/s",
    "deg": "°",
    "s": "s",
    "ms": "ms",
    "minutes": "min",
    "hours": "h",
    "days": "days",
    "years": "years",
    "percent": "%",
}
_TITLES = {
    "global_altitude_km": "Altitude",
    "altitude_offset_km": "Height above the repeat track",
    "raan_deg": "Node",
    "raan_extent": "Spread of the nodes",
    "repeat_orbits": "Orbits in a repeat cycle",
    "repeat_days": "Days in a repeat cycle",
    "semi_major_axis_km": "Semi-major axis",
    "longitude_deg": "Longitude of the first node",
    "lags_deg": "Lags along the track",
    "coverage_fraction": "Coverage",
    "least_coverage_fraction": "Coverage of the worst place",
    "checked_fraction": "Checked coverage",
    "checked_gap_s": "Longest gap in the check",
    "drift_gap_s": "Longest gap as the stages drift",
    "satellites_lower_bound": "Fewest possible on this track",
    "revisits": "Satellites seen in an orbit",
    "all_at_once_musd": "All regions at once",
    "global_musd": "The whole globe",
}
# What an axis says of the columns whose names hold no unit.
_MEASURES = {
    "performance": "share of the ideal",
    "coverage_fraction": "share of the time",
    "fitness": "0 is best",
    **dict.fromkeys(("satellites", "planes", "satellites_per_plane", "launches"), "count"),
}
_ARCHITECTURES = {"sun_synchronous": "Sun-synchronous", "regional_walker": "Regional Walker"}


def unit(column: str) -> str:
    """Return the unit in a column's name; empty if it has none."""
    stem, _, last = column.rpartition("_")
    return _UNITS.get(last, "") if stem and column != "repeat_days" else ""


def title(column: str) -> str:
    """Return a column's name in words, without its unit."""
    stem = column.rpartition("_")[0] if unit(column) else column
    text = " ".join("delta-v" if word == "dv" else word for word in stem.split("_"))
    return _TITLES.get(column) or _ARCHITECTURES.get(column) or text[:1].upper() + text[1:]


def heading(column: str) -> str:
    """Return a column's name with its unit, such as `Cost ($M)`."""
    measure = unit(column) or _MEASURES.get(column)
    return f"{title(column)} ({measure})" if measure else title(column)


def axis(column: str, from_zero: bool = False) -> Axis:
    """Return the axis for a column."""
    return Axis(heading(column), from_zero=from_zero, whole=_MEASURES.get(column) == "count")


def is_number(value: Any) -> bool:
    """Return whether a cell holds a number, and is not empty."""
    return isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)


def number(value: Any, largest: float | None = None) -> str:
    """Return a cell with about three digits, or with the decimals that suit a column's largest."""
    if not is_number(value):
        return cell_text(value)
    if math.isinf(value):
        return "endless"
    size = abs(value) if largest is None else largest
    if 0 < size < 0.01 or size >= 1e12:
        return f"{value:.3g}"
    whole = isinstance(value, int) or (largest is None and value == round(value))
    decimals = 0 if whole or size >= 100 else 1 if size >= 10 else 2 if size > 1 else 3
    # A coverage with a gap must not read as a whole one.
    while 0 < value < 1 and size <= 1 and round(value, decimals) == 1:
        decimals += 1
    return f"{value:,.{decimals}f}".replace("-", "−")


def quantity(column: str, value: Any) -> str:
    """Return a cell with its unit, such as `$412M` or `53.1°`."""
    text, measure = number(value), unit(column)
    if not (measure and is_number(value) and math.isfinite(value)):
        return text
    if measure == "$M":
        return f"${text}M"
    return text + measure if measure in ("°", "%") else f"{text} {measure}"


def money(amount_musd: float) -> str:
    """Return an amount such as `$412M`."""
    return quantity("cost_musd", amount_musd)


def share(fraction: float) -> str:
    """Return a fraction as a percentage, which is 100% only if nothing is missing."""
    return f"{min(100 * fraction, 100 if fraction >= 1 else 99.9):.3g}%"


def place(latitude_deg: float, longitude_deg: float) -> str:
    """Return a position such as `35.7°N 139.7°E`."""
    longitude_deg = (longitude_deg + 180) % 360 - 180
    east_west = "W" if longitude_deg < 0 else "E"
    return f"{latitude(latitude_deg)} {abs(longitude_deg):.1f}°{east_west}"


def latitude(latitude_deg: float) -> str:
    """Return a latitude such as `35.7°N`."""
    return f"{abs(latitude_deg):.1f}°{'S' if latitude_deg < 0 else 'N'}"


def count(amount: float, noun: str, plural: str = "") -> str:
    """Return `1 plane` or `3 planes`."""
    return f"{number(amount)} {noun if amount == 1 else plural or noun + 's'}"


def listing(names: Iterable[str], most: int = 6) -> str:
    """Return `a, b and c`, without repeats, and cut short if there are many."""
    shown = list(dict.fromkeys(names))
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
