"""The options of `passes` and `coverage` that limit a view, checked and put into words."""

import math
from typing import Annotated

from recon.analysis.arguments import one_of, optional
from recon.argument_names import argument, bad_value
from recon.visibility.accesses import ViewLimits

_LOOK_SIDES = {"left": -1.0, "right": 1.0, "both": 0.0}
_TRACKS = {"ascending": 1.0, "descending": -1.0, None: 0.0}
LookSide = Annotated[str, one_of(*_LOOK_SIDES)]
Track = Annotated[str | None, optional(one_of("ascending", "descending"))]


def view_limits(
    min_elevation_deg: float,
    max_elevation_deg: float,
    min_sun_deg: float | None = None,
    track: str | None = None,
    look_side: str = "both",
) -> ViewLimits:
    """Check the options that limit a view, and return them as `ViewLimits`."""
    if not 0 <= min_elevation_deg < 90:
        raise bad_value("min_elevation_deg", min_elevation_deg, "must be at least 0, and below 90")
    if not min_elevation_deg < max_elevation_deg <= 90:
        cause = f"must be above the least elevation of {min_elevation_deg:g}, and at most 90"
        raise bad_value("max_elevation_deg", max_elevation_deg, cause)
    if not -90 <= (sun_deg := -90.0 if min_sun_deg is None else min_sun_deg) < 90:
        raise bad_value("min_sun_elevation_deg", sun_deg, "must be at least -90, and below 90")
    low, high, sun = map(math.radians, (min_elevation_deg, max_elevation_deg, sun_deg))
    return ViewLimits(low, high, sun, _TRACKS[track], _LOOK_SIDES[look_side])


def describe_view(limits: ViewLimits) -> str:
    """Return the limits in words that follow "passes", such as "from 10° of elevation"."""
    low_deg, high_deg, sun_deg = map(math.degrees, limits[:3])
    parts = [f"from {low_deg:g}° of elevation" + (f" to {high_deg:g}°" if high_deg < 90 else "")]
    if sun_deg > -90:
        parts.append(f"with the Sun above {sun_deg:g}°")
    if limits.northward:
        parts.append("ascending" if limits.northward > 0 else "descending")
    if limits.rightward:
        parts.append(f"looking {'right' if limits.rightward > 0 else 'left'}")
    return ", ".join(parts)


def both_sides_remarks(limits: ViewLimits) -> list[str]:
    """Point out that both sides count, if a greatest elevation suggests a radar."""
    if limits.rightward or limits.max_elevation_rad == math.pi / 2:
        return []
    return [
        "Both sides of the track count. A radar that looks to one side has only some of these "
        f"passes; give it {argument('look_side')} left or right."
    ]
