"""When a circular orbit is next in view of a ground station."""

import math

import numpy as np

from recon.arrays import Records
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
    [("latitude_rad", float), ("longitude_rad", float), ("min_elevation_rad", float)]
)
# Most waits are short, so all stations are first searched over a short time. A longer time is
# searched in steps.
_FIRST_SEARCH_S, _STEP_S = HOUR_S, 3 * HOUR_S
# A contact of a few seconds is too short to estimate the rate over the ground from.
_GRAZING_RAD = 0.003


@kernel
def wait_for_contact_s(
    body: Body,
    orbit: Orbit,
    node_longitude_rad: float,
    anomaly_rad: float,
    stations: Records,
    within_s: float,
    passes: Passes,
) -> float:
    """Return the time until a satellite is above any station's mask; infinity beyond `within_s`."""
    soonest_s, mask_rad, max_angle_rad = math.inf, -1.0, 0.0
    bearing_rate = turn_rate_rad_s(body, orbit)
    for horizon_s in (min(within_s, _FIRST_SEARCH_S), within_s):
        soonest_s = horizon_s
        for station in stations:
            if station.min_elevation_rad != mask_rad:
                mask_rad = station.min_elevation_rad
                max_angle_rad = footprint_rad(body, orbit.radius_km, mask_rad, math.pi / 2)
            bearing_rad = station.longitude_rad - node_longitude_rad
            circle = daily_circle(station.latitude_rad, orbit.inclination_rad)
            off_plane = circle.z_offset - circle.z_amplitude * sin_cos(bearing_rad)[0]
            # Most stations cannot come near enough to the orbit's plane in time.
            if abs(off_plane) <= max_angle_rad + bearing_rate * circle.z_amplitude * soonest_s:
                view = view_geometry(body, orbit, station.latitude_rad, max_angle_rad)
                soonest_s = _rise_s(
                    view, max_angle_rad, bearing_rad, anomaly_rad, soonest_s, passes
                )
        if soonest_s < horizon_s:
            return soonest_s
        if horizon_s == within_s:
            break
    return math.inf


@kernel
def _rise_s(
    view: ViewGeometry,
    max_angle_rad: float,
    bearing_rad: float,
    anomaly_rad: float,
    latest_s: float,
    passes: Passes,
) -> float:
    """Return when a satellite is next in one station's view, or else `latest_s`.

    A time t from a closest approach at the central angle A, the cosine of that angle is nearly
    cos A cos(w t). The rate w over the ground is first guessed, then measured at the guessed rise.
    """
    if _cos_central_angle(view, bearing_rad, anomaly_rad, 0.0) >= view.min_cos_central_angle:
        return 0.0
    start_s = 0.0
    end_s = latest_s + max_angle_rad / (view.anomaly_rate_rad_s - view.bearing_rate_rad_s)
    while start_s < end_s and view.candidates_per_window > 0:
        span = Span(start_s, min(start_s + _STEP_S, end_s), 0.0, DAY_S, 0.0)
        if find_passes(view, 0, bearing_rad, anomaly_rad, span, passes, 0):
            peak_s, cos_peak = passes.time_s[0], passes.cos_central_angle[0]
            half_rad = math.acos(view.min_cos_central_angle / cos_peak)
            guess_s = half_rad / view.anomaly_rate_rad_s
            cosine = _cos_central_angle(view, bearing_rad, anomaly_rad, peak_s - guess_s)
            swept_rad = math.acos(min(cosine / cos_peak, 1.0))
            half_s = guess_s * half_rad / swept_rad if swept_rad > _GRAZING_RAD else guess_s
            return min(max(peak_s - half_s, 0.0), latest_s)
        start_s += _STEP_S
    return latest_s


@inline_kernel
def _cos_central_angle(
    view: ViewGeometry, bearing_rad: float, anomaly_rad: float, time_s: float
) -> float:
    """Return the cosine of the central angle, x cos u + y sin u; see `orbit_frame`."""
    sin_bearing, cos_bearing = sin_cos(bearing_rad + view.bearing_rate_rad_s * time_s)
    sin_u, cos_u = sin_cos(anomaly_rad + view.anomaly_rate_rad_s * time_s)
    x, y = view.x_amplitude * cos_bearing, view.y_amplitude * sin_bearing + view.y_offset
    return x * cos_u + y * sin_u
