"""When a circular orbit is next in view of a ground station."""

import math

import numpy as np

from recon.arrays import Records
from recon.jit import kernel
from recon.orbits.bodies import DAY_S, HOUR_S, Body
from recon.orbits.secular import Orbit
from recon.visibility.passes import Passes, View, find_passes, view_of
from recon.visibility.spans import Span
from recon.visibility.viewing import footprint_rad

STATION = np.dtype(
    [("latitude_rad", float), ("longitude_rad", float), ("min_elevation_rad", float)]
)
# Most waits are short, so the search goes a step at a time.
_STEP_S = 3 * HOUR_S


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
    """Return how soon a satellite is above any station's mask; infinity if not within some time."""
    soonest_s, mask_rad, reach_rad = within_s, -1.0, 0.0
    cos_inclination = math.cos(orbit.inclination_rad)
    for station in stations:
        if station.min_elevation_rad != mask_rad:
            mask_rad = station.min_elevation_rad
            reach_rad = footprint_rad(body, orbit.radius_km, mask_rad, math.pi / 2)
        view = view_of(body, orbit, station.latitude_rad, reach_rad)
        if view.meetings_per_window > 0:
            bearing_rad = station.longitude_rad - node_longitude_rad
            soonest_s = _rise_s(
                view, cos_inclination, reach_rad, bearing_rad, anomaly_rad, soonest_s, passes
            )
    return soonest_s if soonest_s < within_s else math.inf


@kernel
def _rise_s(
    view: View,
    cos_inclination: float,
    reach_rad: float,
    bearing_rad: float,
    anomaly_rad: float,
    latest_s: float,
    passes: Passes,
) -> float:
    """Return when a satellite is next in one station's view, or else `latest_s`.

    Near a closest approach at the central angle A, the cosine of that angle is cos A cos(w t). The
    rate w is that over the ground: w² = n² − 2 n ω cos i + ω² cos² φ.
    """
    rate, spin = view.anomaly_rate_rad_s, view.bearing_rate_rad_s
    sweep_rad_s = math.sqrt(
        rate**2 - 2 * rate * spin * cos_inclination + (spin * view.x_amplitude) ** 2
    )
    longest_half_s = reach_rad / sweep_rad_s
    start_s = -longest_half_s
    while start_s < latest_s + longest_half_s:
        span = Span(start_s, min(start_s + _STEP_S, latest_s + longest_half_s), 0.0, DAY_S, 0.0)
        for k in range(find_passes(view, 0, bearing_rad, anomaly_rad, span, passes, 0)):
            half_s = (
                math.acos(view.min_cos_central_angle / passes.cos_central_angle[k]) / sweep_rad_s
            )
            if passes.time_s[k] + half_s > 0:
                latest_s = min(latest_s, max(passes.time_s[k] - half_s, 0.0))
        start_s += _STEP_S
    return latest_s
