"""The two times of each day at which a target is near enough to an orbit's plane to be seen.

In the frame of `orbit_frame`, a target circles through (x, y, z) as its bearing Δ grows. It can be
seen only while its distance |z| from the orbit's plane is below the sine of the footprint's angle.
That gives two *windows* a day, on the ascending and the descending side. The satellite is *abeam*
of the target when its anomaly equals atan2(y, x).
"""

import math
from typing import NamedTuple

from recon.arrays import Floats
from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import TURN_RAD, Body
from recon.orbits.secular import Orbit, turn_rate_rad_s
from recon.orbits.trig import sin_cos
from recon.visibility.orbit_frame import DailyCircle, daily_circle


class ViewGeometry(NamedTuple):
    """What depends only on an orbit's radius and inclination and on the target's latitude."""

    radius_km: float
    bearing_rate_rad_s: float
    anomaly_rate_rad_s: float
    min_cos_central_angle: float
    x_amplitude: float
    y_amplitude: float
    y_offset: float
    # The bearing and the abeam anomaly at the start of the ascending and the descending window.
    opening_bearing_rad: tuple[float, float]
    opening_abeam_rad: tuple[float, float]
    # How much the satellite's anomaly gains on the abeam anomaly during a window, and how fast.
    gain_rad: float
    gain_rate_rad_s: float
    # How far from the abeam anomaly a closest approach can be.
    margin_rad: float
    candidates_per_window: int


# An orbit that never sees its target.
NEVER_IN_VIEW = ViewGeometry(
    0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, (0.0, 0.0), (0.0, 0.0), 0.0, 1.0, 0.0, 0
)


@kernel
def view_geometry(
    body: Body, orbit: Orbit, latitude_rad: float, footprint_rad: float
) -> ViewGeometry:
    """Return the viewing geometry of an orbit over a latitude, with its two daily windows."""
    circle = daily_circle(latitude_rad, orbit.inclination_rad)
    sin_footprint, cos_footprint = sin_cos(footprint_rad)
    # At a pole, or under an equatorial orbit, z is constant: the windows are all day or never.
    z_amplitude = max(circle.z_amplitude, 1e-12)
    sin_opening = (circle.z_offset - sin_footprint) / z_amplitude
    sin_closing = (circle.z_offset + sin_footprint) / z_amplitude
    reachable = sin_opening < 1 and sin_closing > -1
    opening_rad, opening_abeam_rad = _window_edge(circle, sin_opening)
    closing_rad, closing_abeam_rad = _window_edge(circle, sin_closing)

    bearing_rate = turn_rate_rad_s(body, orbit)
    window_s = max((closing_rad - opening_rad) / bearing_rate, 1e-6)
    gain_rad = orbit.anomaly_rate_rad_s * window_s - (closing_abeam_rad - opening_abeam_rad)
    slowest_gain_rate = orbit.anomaly_rate_rad_s - bearing_rate / cos_footprint
    margin_rad = sin_footprint / cos_footprint * bearing_rate / slowest_gain_rate
    return ViewGeometry(
        orbit.radius_km,
        bearing_rate,
        orbit.anomaly_rate_rad_s,
        cos_footprint,
        circle.x_amplitude,
        circle.y_amplitude,
        circle.y_offset,
        (opening_rad, math.pi - closing_rad),
        (opening_abeam_rad, math.pi - closing_abeam_rad),
        gain_rad,
        gain_rad / window_s,
        margin_rad,
        1 + int((gain_rad + 2 * margin_rad) / TURN_RAD) if reachable else 0,
    )


@inline_kernel
def _window_edge(circle: DailyCircle, sin_bearing: float) -> tuple[float, float]:
    """Return the bearing and the abeam anomaly at one end of the ascending window."""
    # Near the turning latitude the clip makes the two windows meet.
    sin_bearing = min(max(sin_bearing, -1.0), 1.0)
    x = abs(circle.x_amplitude) * math.sqrt(1 - sin_bearing**2)
    return math.asin(sin_bearing), math.atan2(circle.y_amplitude * sin_bearing + circle.y_offset, x)


# The length of the row that `store_view` writes. Its first number is the radius.
VIEW_COLUMNS = 15


@inline_kernel
def store_view(view: ViewGeometry, row: Floats) -> None:
    """Write a view into a row of numbers, since a kernel can keep no array of named tuples."""
    row[0], row[1], row[2], row[3], row[4], row[5], row[6] = view[:7]
    (row[7], row[8]), (row[9], row[10]) = view.opening_bearing_rad, view.opening_abeam_rad
    row[11], row[12], row[13], row[14] = view[9:]


@inline_kernel
def load_view(row: Floats) -> ViewGeometry:
    """Return the view that `store_view` has written into a row."""
    bearings_rad, abeams_rad = (row[7], row[8]), (row[9], row[10])
    return ViewGeometry(
        row[0],
        row[1],
        row[2],
        row[3],
        row[4],
        row[5],
        row[6],
        bearings_rad,
        abeams_rad,
        row[11],
        row[12],
        row[13],
        int(row[14]),
    )
