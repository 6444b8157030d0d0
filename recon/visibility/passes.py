"""Passes of circular orbits over a target, in closed form.

A target can be seen only in the two daily *windows* of `view_geometry`. Each time within a window
at which the satellite is abeam of the target is a *candidate* for a pass.

`propose_passes` lists the candidates. `confirm_passes` refines each to its closest approach by
Newton's method, and keeps the visible ones. A *leg* is one satellite in one orbit for one span of
time. The legs of many satellites are best confirmed together, since that loop is vectorized.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import DAY_S, TURN_RAD
from recon.orbits.trig import fraction, sin_cos
from recon.visibility.orbit_frame import DailyCircle
from recon.visibility.spans import Span, in_daily_hours
from recon.visibility.view_geometry import ViewGeometry

# The method needs a satellite that is much faster than the ground under it.
MAX_ALTITUDE_KM = 5000.0
# A Newton step this small leaves an error of milliseconds.
CONVERGED_RAD = 0.01
MAX_NEWTON_STEPS = 12
# The windows of so many nodal days are tried at once, unless there are only a few.
_BLOCK_DAYS = 16
_FEW_DAYS = 4

LEG = np.dtype(
    [
        ("satellite", np.int64),
        # At time zero.
        ("bearing_rad", float),
        ("anomaly_rad", float),
        # Copied from its `Span` and its `ViewGeometry`.
        ("start_s", float),
        ("end_s", float),
        ("radius_km", float),
        ("bearing_rate_rad_s", float),
        ("anomaly_rate_rad_s", float),
        ("min_cos_central_angle", float),
    ]
)


class Passes(NamedTuple):
    """Passes as preallocated flat arrays. Kernels append to them, and return the count in use."""

    time_s: Floats
    cos_central_angle: Floats
    radius_km: Floats
    satellite: Ints
    # Each candidate's row in `legs`, which is the index of that leg's first candidate.
    leg: Ints
    legs: Records
    # Five rows for the Newton steps: the two angles at time zero, their rates, and the last step.
    newton: Floats


def empty_passes(satellites: int, days: float) -> Passes:
    """Return arrays long enough for any Earth orbits, even with three legs for each satellite."""
    size = satellites * 22 * (math.ceil(days) + 8) + 2 * _BLOCK_DAYS
    time_s, cos_central_angle, radius_km = np.empty((3, size))
    satellite, leg = np.empty((2, size), np.int64)
    legs, newton = np.empty(size, LEG), np.empty((5, size))
    return Passes(time_s, cos_central_angle, radius_km, satellite, leg, legs, newton)


class _Limits(NamedTuple):
    """A `Span` widened by a margin, with its times of day as fractions of a day."""

    start_s: float
    end_s: float
    daily_from_days: float
    daily_length_days: float


@inline_kernel
def _window_opening(
    view: ViewGeometry, bearing_rad: float, anomaly_rad: float, first_day: int, window: int
) -> tuple[float, float]:
    """Return when a window opens, and the angle that the satellite is then short of being abeam.

    Window 0 is the ascending one of the nodal day `first_day`.
    """
    day, descending = float(first_day) + (window >> 1), window & 1
    opening_rad = view.opening_bearing_rad[1] if descending else view.opening_bearing_rad[0]
    abeam_rad = view.opening_abeam_rad[1] if descending else view.opening_abeam_rad[0]
    opening_s = (opening_rad + TURN_RAD * day - bearing_rad) * (1 / view.bearing_rate_rad_s)
    behind_rad = abeam_rad - anomaly_rad + (view.margin_rad - view.anomaly_rate_rad_s * opening_s)
    return opening_s, TURN_RAD * fraction(behind_rad * (1 / TURN_RAD)) - view.margin_rad


@inline_kernel
def _candidate(
    view: ViewGeometry, limits: _Limits, opening_s: float, behind_rad: float
) -> tuple[float, bool]:
    """Return when a satellite is abeam, and whether that is within the window and the limits."""
    time_s = opening_s + behind_rad * (1 / view.gain_rate_rad_s)
    return time_s, (
        (behind_rad <= view.gain_rad + view.margin_rad)
        & (fraction(time_s * (1 / DAY_S) - limits.daily_from_days) <= limits.daily_length_days)
        & (time_s >= limits.start_s)
        & (time_s <= limits.end_s)
    )


@inline_kernel
def propose_passes(
    view: ViewGeometry,
    satellite: int,
    bearing_rad: float,
    anomaly_rad: float,
    span: Span,
    passes: Passes,
    count: int,
) -> int:
    """Append a satellite's candidate passes after the first `count`, and return the new count.

    The bearing and the anomaly are those at time zero. The loops write every candidate, and advance
    the count only for those to keep: a branch there could not be predicted.
    """
    # A candidate is well within a radian of flight of its closest approach.
    margin_s = 1 / view.anomaly_rate_rad_s
    limits = _Limits(
        span.start_s - margin_s,
        span.end_s + margin_s,
        (span.day_start_s + span.daily_from_s - margin_s) / DAY_S,
        (span.daily_to_s - span.daily_from_s + 2 * margin_s) / DAY_S,
    )
    # Nodal days start at a bearing of -90°, so that each holds its two windows whole.
    seconds_per_turn = 1 / view.bearing_rate_rad_s
    first_day = math.floor((bearing_rad + limits.start_s / seconds_per_turn) / TURN_RAD + 0.25)
    stop_day = math.floor((bearing_rad + limits.end_s / seconds_per_turn) / TURN_RAD + 0.25) + 1
    most = 2 * max(stop_day - first_day, 0) * view.candidates_per_window + 2 * _BLOCK_DAYS
    if count + most >= len(passes.time_s):
        raise IndexError("the arrays cannot hold more passes")
    times_s, own_leg, leg = passes.time_s, count, passes.legs[np.uint64(count)]
    leg.satellite, leg.bearing_rad, leg.anomaly_rad = satellite, bearing_rad, anomaly_rad
    leg.start_s, leg.end_s, leg.radius_km = span.start_s, span.end_s, view.radius_km
    leg.bearing_rate_rad_s, leg.anomaly_rate_rad_s = (
        view.bearing_rate_rad_s,
        view.anomaly_rate_rad_s,
    )
    leg.min_cos_central_angle = view.min_cos_central_angle

    # The usual case is vectorized: try a block of windows, then move its candidates together.
    while view.candidates_per_window == 1 and stop_day - first_day > _FEW_DAYS:
        block, windows = count, 2 * (stop_day - first_day)
        for window in range(2 * _BLOCK_DAYS):
            opening_s, behind_rad = _window_opening(
                view, bearing_rad, anomaly_rad, first_day, window
            )
            time_s, in_time = _candidate(view, limits, opening_s, behind_rad)
            times_s[np.uint64(block + window)] = (
                time_s if in_time & (window < windows) else math.inf
            )
        for window in range(2 * _BLOCK_DAYS):
            time_s = times_s[np.uint64(block + window)]
            times_s[np.uint64(count)], passes.leg[np.uint64(count)] = time_s, own_leg
            count += time_s < math.inf
        first_day += _BLOCK_DAYS
    for window in range(2 * (stop_day - first_day)):
        opening_s, behind_rad = _window_opening(view, bearing_rad, anomaly_rad, first_day, window)
        left = view.candidates_per_window
        while left > 0:
            time_s, in_time = _candidate(view, limits, opening_s, behind_rad)
            times_s[np.uint64(count)], passes.leg[np.uint64(count)] = time_s, own_leg
            count += in_time
            behind_rad, left = behind_rad + TURN_RAD, left - 1
    return count


@inline_kernel
def newton_step(
    view: ViewGeometry | DailyCircle,
    bearing_rad: float,
    anomaly_rad: float,
    bearing_rate: float,
    anomaly_rate: float,
) -> tuple[float, float]:
    """Return the time to the maximum of cos(central angle) = x cos u + y sin u, and its value."""
    sin_bearing, cos_bearing = sin_cos(bearing_rad)
    sin_u, cos_u = sin_cos(anomaly_rad)
    x, y = view.x_amplitude * cos_bearing, view.y_amplitude * sin_bearing + view.y_offset
    x_rate = -bearing_rate * view.x_amplitude * sin_bearing
    y_rate = bearing_rate * view.y_amplitude * cos_bearing

    cosine = x * cos_u + y * sin_u
    slope = (x_rate + anomaly_rate * y) * cos_u + (y_rate - anomaly_rate * x) * sin_u
    curvature = (anomaly_rate**2 + bearing_rate**2) * cosine
    curvature -= bearing_rate**2 * view.y_offset * sin_u
    curvature -= 2 * anomaly_rate * (y_rate * cos_u - x_rate * sin_u)
    # Far from the peak the curve is too flat to trust.
    step_s = slope / max(curvature, 2 * anomaly_rate * abs(slope), 0.1 * anomaly_rate**2)
    return step_s, cosine + 0.5 * slope * step_s


@kernel
def prepare_newton(passes: Passes, first: int, count: int) -> None:
    """Copy each candidate's angles and rates from its leg into the rows of `passes.newton`."""
    newton = passes.newton
    for k in range(np.uint64(first), np.uint64(count)):
        leg = passes.legs[np.uint64(passes.leg[k])]
        newton[0, k], newton[1, k] = leg.bearing_rad, leg.anomaly_rad
        newton[2, k], newton[3, k] = leg.bearing_rate_rad_s, leg.anomaly_rate_rad_s


@kernel
def _refine_candidates(view: ViewGeometry, passes: Passes, first: int, count: int) -> int:
    """Take one Newton step for each candidate, and return how many have not converged."""
    time_s, newton, unconverged = passes.time_s, passes.newton, 0
    bearing_rad, anomaly_rad = newton[0], newton[1]
    bearing_rate, anomaly_rate, stepped_rad = newton[2], newton[3], newton[4]
    for k in range(np.uint64(first), np.uint64(count)):
        step_s, passes.cos_central_angle[k] = newton_step(
            view,
            bearing_rad[k] + bearing_rate[k] * time_s[k],
            anomaly_rad[k] + anomaly_rate[k] * time_s[k],
            bearing_rate[k],
            anomaly_rate[k],
        )
        time_s[k] += step_s
        stepped_rad[k] = step_rad = abs(step_s) * anomaly_rate[k]
        unconverged += step_rad > CONVERGED_RAD
    return unconverged


@kernel
def confirm_passes(view: ViewGeometry, span: Span, passes: Passes, first: int, count: int) -> int:
    """Replace the candidates from `first` on by the visible passes, and return the new count.

    Their legs must share the view's latitude and inclination, and the span's times of day.
    """
    prepare_newton(passes, first, count)
    for _ in range(MAX_NEWTON_STEPS):
        if _refine_candidates(view, passes, first, count) == 0:
            break
    return keep_visible(span, passes, first, count)


@kernel
def refine_by_leg(view: ViewGeometry, passes: Passes, first: int, count: int) -> None:
    """Move the candidates from `first` on to their closest approaches, ready for `keep_visible`.

    Unlike in `confirm_passes`, only the first Newton step is taken for all. Each leg then iterates
    until it alone has converged, so its result does not depend on the other legs.
    """
    prepare_newton(passes, first, count)
    stepped_rad = passes.newton[4]
    stop = count if _refine_candidates(view, passes, first, count) == 0 else first
    while stop < count:
        if not stepped_rad[stop] > CONVERGED_RAD:
            stop += 1
            continue
        start = passes.leg[stop]
        while stop < count and passes.leg[stop] == start:
            stop += 1
        for _ in range(MAX_NEWTON_STEPS - 1):
            if _refine_candidates(view, passes, start, stop) == 0:
                break


@kernel
def keep_visible(span: Span, passes: Passes, first: int, count: int) -> int:
    """Drop repeated candidates, and those out of view or outside the span. Return the new count."""
    kept, last_leg, last_s = first, -1, 0.0
    for k in range(np.uint64(first), np.uint64(count)):
        time_s, cos_central_angle = passes.time_s[k], passes.cos_central_angle[k]
        own_leg = passes.leg[k]
        leg, at = passes.legs[np.uint64(own_leg)], np.uint64(kept)
        # Where two windows meet, both may propose the same pass.
        repeated = (own_leg == last_leg) & (abs(time_s - last_s) < 1 / leg.anomaly_rate_rad_s)
        last_leg, last_s = own_leg, time_s
        kept += (
            (cos_central_angle >= leg.min_cos_central_angle)
            & (not repeated)
            & (time_s >= leg.start_s)
            & (time_s < leg.end_s)
            & in_daily_hours(span, time_s)
        )
        passes.time_s[at], passes.cos_central_angle[at] = time_s, cos_central_angle
        passes.satellite[at], passes.radius_km[at] = leg.satellite, leg.radius_km
    return kept


@kernel
def find_passes(
    view: ViewGeometry,
    satellite: int,
    bearing_rad: float,
    anomaly_rad: float,
    span: Span,
    passes: Passes,
    count: int,
) -> int:
    """Append one satellite's passes whose closest approach is in the span. Return the new count."""
    proposed = propose_passes(view, satellite, bearing_rad, anomaly_rad, span, passes, count)
    return confirm_passes(view, span, passes, count, proposed) if proposed > count else count
