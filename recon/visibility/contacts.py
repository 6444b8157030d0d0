"""When a circular orbit is next in view of a ground station, and for how long."""

import math

import numpy as np

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import DAY_S, HOUR_S, Body
from recon.orbits.secular import Orbit, turn_rate_rad_s
from recon.orbits.trig import sin_cos
from recon.visibility.orbit_frame import daily_circle
from recon.visibility.passes import Passes, find_passes
from recon.visibility.spans import Span
from recon.visibility.view_geometry import ViewGeometry, view_geometry
from recon.visibility.viewing import footprint_rad

STATION = np.dtype(
    [
        ("latitude_rad", float),
        ("longitude_rad", float),
        ("min_elevation_rad", float),
        # Until then its antenna serves another satellite.
        ("busy_until_s", float),
    ]
)
# Most waits are short, so all stations are first searched over a short time. A longer time is
# searched in steps.
_FIRST_SEARCH_S, _STEP_S = HOUR_S, 3 * HOUR_S
# A contact of a few seconds is too short to estimate the rate over the ground from.
_GRAZING_RAD = 0.003


@kernel
def next_contact(
    body: Body,
    orbit: Orbit,
    node_longitude_rad: float,
    anomaly_rad: float,
    stations: Records,
    now_s: float,
    within_s: float,
    passes: Passes,
) -> tuple[float, int]:
    """Return the wait until a satellite is above the mask of a station that is free, and which.

    The angles are those at `now_s`. Beyond `within_s`, the wait is infinite and the station -1.
    """
    soonest_s, mask_rad, max_angle_rad, found = math.inf, -1.0, 0.0, -1
    bearing_rate = turn_rate_rad_s(body, orbit)
    for horizon_s in (min(within_s, _FIRST_SEARCH_S), within_s):
        soonest_s = horizon_s
        for number, station in enumerate(stations):
            if station.min_elevation_rad != mask_rad:
                mask_rad = station.min_elevation_rad
                max_angle_rad = footprint_rad(body, orbit.radius_km, mask_rad, math.pi / 2)
            busy_s = max(station.busy_until_s - now_s, 0.0)
            bearing_rad = station.longitude_rad - node_longitude_rad + bearing_rate * busy_s
            circle = daily_circle(station.latitude_rad, orbit.inclination_rad)
            off_plane = circle.z_offset - circle.z_amplitude * sin_cos(bearing_rad)[0]
            # Most stations cannot come near enough to the orbit's plane in time.
            near_rad = max_angle_rad + bearing_rate * circle.z_amplitude * soonest_s
            if abs(off_plane) <= near_rad and busy_s < soonest_s:
                view = view_geometry(body, orbit, station.latitude_rad, max_angle_rad)
                then_rad = anomaly_rad + orbit.anomaly_rate_rad_s * busy_s
                rise_s = busy_s + _rise_s(
                    view, max_angle_rad, bearing_rad, then_rad, soonest_s - busy_s, passes
                )
                if rise_s < soonest_s:
                    soonest_s, found = rise_s, number
        if found >= 0:
            return soonest_s, found
        if horizon_s == within_s:
            break
    return math.inf, -1


@kernel
def contact_left_s(
    body: Body,
    orbit: Orbit,
    node_longitude_rad: float,
    anomaly_rad: float,
    station: Record,
    passes: Passes,
) -> float:
    """Return how long a satellite that is above a station's mask stays there."""
    max_angle_rad = footprint_rad(body, orbit.radius_km, station.min_elevation_rad, math.pi / 2)
    view = view_geometry(body, orbit, station.latitude_rad, max_angle_rad)
    bearing_rad = station.longitude_rad - node_longitude_rad
    half_s = _longest_half_s(view, max_angle_rad)
    span = Span(-half_s, half_s, 0.0, DAY_S, 0.0)
    if not find_passes(view, 0, bearing_rad, anomaly_rad, span, passes, 0):
        return 0.0
    return max(_mask_crossing_s(view, bearing_rad, anomaly_rad, passes, 1.0), 0.0)


@kernel
def _rise_s(
    view: ViewGeometry,
    max_angle_rad: float,
    bearing_rad: float,
    anomaly_rad: float,
    latest_s: float,
    passes: Passes,
) -> float:
    """Return when a satellite is next in one station's view; infinity if long after `latest_s`."""
    if _cos_central_angle(view, bearing_rad, anomaly_rad, 0.0) >= view.min_cos_central_angle:
        return 0.0
    start_s, end_s = 0.0, latest_s + _longest_half_s(view, max_angle_rad)
    while start_s < end_s and view.candidates_per_window > 0:
        span = Span(start_s, min(start_s + _STEP_S, end_s), 0.0, DAY_S, 0.0)
        if find_passes(view, 0, bearing_rad, anomaly_rad, span, passes, 0):
            return max(_mask_crossing_s(view, bearing_rad, anomaly_rad, passes, -1.0), 0.0)
        start_s += _STEP_S
    return math.inf


@inline_kernel
def _longest_half_s(view: ViewGeometry, max_angle_rad: float) -> float:
    """Return a bound on the time from a contact's start to its closest approach."""
    return max_angle_rad / (view.anomaly_rate_rad_s - view.bearing_rate_rad_s)


@kernel
def _mask_crossing_s(
    view: ViewGeometry, bearing_rad: float, anomaly_rad: float, passes: Passes, side: float
) -> float:
    """Return when the first of `passes` rises, if `side` is -1, or sets, if it is 1.

    A time t from a closest approach at the central angle A, the cosine of that angle is nearly
    cos A cos(w t). The rate w over the ground is first guessed, then measured at the guessed time.
    """
    peak_s, cos_peak = passes.time_s[0], passes.cos_central_angle[0]
    half_rad = math.acos(view.min_cos_central_angle / cos_peak)
    guess_s = half_rad / view.anomaly_rate_rad_s
    cosine = _cos_central_angle(view, bearing_rad, anomaly_rad, peak_s + side * guess_s)
    swept_rad = math.acos(min(cosine / cos_peak, 1.0))
    half_s = guess_s * half_rad / swept_rad if swept_rad > _GRAZING_RAD else guess_s
    return peak_s + side * half_s


@inline_kernel
def _cos_central_angle(
    view: ViewGeometry, bearing_rad: float, anomaly_rad: float, time_s: float
) -> float:
    """Return the cosine of the central angle, x cos u + y sin u; see `orbit_frame`."""
    sin_bearing, cos_bearing = sin_cos(bearing_rad + view.bearing_rate_rad_s * time_s)
    sin_u, cos_u = sin_cos(anomaly_rad + view.anomaly_rate_rad_s * time_s)
    x, y = view.x_amplitude * cos_bearing, view.y_amplitude * sin_bearing + view.y_offset
    return x * cos_u + y * sin_u
