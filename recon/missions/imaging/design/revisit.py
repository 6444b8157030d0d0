"""The global revisit check (Legge section 3.5.1)."""

import math

import numpy as np

from recon.arrays import Floats
from recon.jit import kernel
from recon.missions.imaging.observation.geometry import (
    mark_outside_band,
    view_from,
    while_in_service,
)
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import DAY_S, right_ascension_rad
from recon.orbits.trig import fraction
from recon.visibility.orbit_frame import daily_circle
from recon.visibility.passes import (
    Passes,
    empty_passes,
    keep_visible,
    propose_passes,
    refine_by_leg,
)
from recon.visibility.spans import Span

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


@kernel
def check_point_rad(point: int, points: int, max_latitude_rad: float) -> tuple[float, float]:
    """Return a latitude and a longitude of the check's grid.

    The thesis draws the longitudes at random from 0-90°. The golden ratio scatters them as well,
    and keeps a design's feasibility independent of the seed.
    """
    latitude_rad = max_latitude_rad * point / max(points - 1, 1)
    return latitude_rad, math.pi / 2 * fraction(point * _GOLDEN_RATIO)


def longest_gap_s(
    fleet: Fleet, limit_s: float, points: int, max_latitude_rad: float, gaps_s: Floats | None = None
) -> float:
    """Return the longest gap between passes at any point of the grid, or `limit_s` if it is more.

    The check covers the first 2 × `limit_s` of the life.
    `gaps_s` are those that other satellites leave, as `open_gaps_s` gives them.
    """
    own_s = _whole_period_s(limit_s, points) if gaps_s is None else gaps_s.copy()
    return _close_gaps(fleet, limit_s, max_latitude_rad, own_s, True, _pass_buffer(limit_s))


def open_gaps_s(fleet: Fleet, limit_s: float, points: int, max_latitude_rad: float) -> Floats:
    """Return for each point the start and the end of the gap that a fleet leaves around `limit_s`.

    A gap that is within the limit is not narrowed further.
    """
    gaps_s = _whole_period_s(limit_s, points)
    _close_gaps(fleet, limit_s, max_latitude_rad, gaps_s, False, _pass_buffer(limit_s))
    return gaps_s


def _whole_period_s(limit_s: float, points: int) -> Floats:
    gaps_s = np.zeros((points, 2))
    gaps_s[:, 1] = 2 * limit_s
    return gaps_s


def _pass_buffer(limit_s: float) -> Passes:
    return empty_passes(1, 2 * limit_s / DAY_S)


@kernel
def _close_gaps(
    fleet: Fleet,
    limit_s: float,
    max_latitude_rad: float,
    gaps_s: Floats,
    longest_only: bool,
    passes: Passes,
) -> float:
    """Narrow the gap that spans the middle of the period: only that one can exceed the limit.

    So a point is done as soon as two passes close that gap, usually long before the last satellite.
    """
    span = Span(0.0, 2 * limit_s, 0.0, DAY_S, 0.0)
    longest_s = limit_s
    for point in range(len(gaps_s)):
        latitude_rad, longitude_rad = check_point_rad(point, len(gaps_s), max_latitude_rad)
        target_rad = right_ascension_rad(longitude_rad, 0.0)
        before_s, after_s = gaps_s[point, 0], gaps_s[point, 1]
        enough_s = longest_s if longest_only else limit_s
        for index, shell in enumerate(fleet.shells):
            if after_s - before_s <= enough_s:
                break
            platform = fleet.platforms[index]
            view = view_from(platform, shell.radius_km, shell.inclination_rad, latitude_rad)
            for number in range(shell.first, shell.stop):
                if after_s - before_s <= enough_s:
                    break
                satellite = fleet.satellites[number]
                service = while_in_service(span, satellite, 0.0)
                if service.start_s >= service.end_s:
                    continue
                bearing_rad, anomaly_rad = target_rad - satellite.raan_rad, satellite.anomaly_rad
                count = propose_passes(view, number, bearing_rad, anomaly_rad, service, passes, 0)
                refine_by_leg(view, passes, 0, count)
                if platform.is_radar:
                    circle = daily_circle(latitude_rad, shell.inclination_rad)
                    mark_outside_band(platform, circle, passes, 0, count)
                for time_s in passes.time_s[: keep_visible(service, passes, 0, count)]:
                    if time_s <= limit_s:
                        before_s = max(before_s, time_s)
                    else:
                        after_s = min(after_s, time_s)
        gaps_s[point, 0], gaps_s[point, 1] = before_s, after_s
        longest_s = max(longest_s, after_s - before_s)
    return longest_s
