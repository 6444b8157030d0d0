"""When circular orbits rise and set over sites, for any body, height and sense of rotation.

With u the anomaly and Δ the bearing of `orbit_frame`, the angle A between a satellite and a
site at latitude φ follows from (Gagliano eqs. 2.7-2.9, corrected)

    cos A = cos φ cos Δ cos u + (cos φ cos i sin Δ + sin φ sin i) sin u.

That is a sum of three sinusoids in time, so its curvature has a bound. Each step goes as far as
the bound proves that nothing rises or sets. So no pass is lost between steps, and the steps
close in on a crossing as fast as Newton's. `passes` is quicker, but needs low, fast orbits.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from recon.arrays import Floats, Ints
from recon.jit import allocating_kernel, inline_kernel, kernel
from recon.orbits.bodies import Body
from recon.orbits.secular import Orbit, turn_rate_rad_s
from recon.orbits.trig import sin_cos
from recon.visibility.orbit_frame import DailyCircle, daily_circle
from recon.visibility.viewing import footprint_rad

# A rise or a set is found up to this much late.
RESOLUTION_S = 0.01


class ShellMotion(NamedTuple):
    """The rates and the footprint that satellites of one radius and inclination share."""

    inclination_rad: float
    anomaly_rate_rad_s: float
    bearing_rate_rad_s: float
    footprint_rad: float


class MovingShell(NamedTuple):
    """Satellites of one radius and inclination, with their angles at time zero."""

    motion: ShellMotion
    # Measured from the meridian of longitude zero.
    node_rad: Floats
    anomaly_rad: Floats

    def later(self, time_s: float) -> Self:
        """Return the same satellites, with time zero moved to `time_s`."""
        return self._replace(
            node_rad=self.node_rad - self.motion.bearing_rate_rad_s * time_s,
            anomaly_rad=self.anomaly_rad + self.motion.anomaly_rate_rad_s * time_s,
        )

    def backwards(self) -> Self:
        """Return the same satellites with time reversed, to search the past."""
        inclination_rad, anomaly_rate, bearing_rate, footprint = self.motion
        return self._replace(
            motion=ShellMotion(inclination_rad, -anomaly_rate, -bearing_rate, footprint)
        )


def motion_of(body: Body, orbit: Orbit, min_elevation_rad: float) -> ShellMotion:
    """Return an orbit's rates, and its footprint for a minimum elevation."""
    return ShellMotion(
        orbit.inclination_rad,
        orbit.anomaly_rate_rad_s,
        turn_rate_rad_s(body, orbit),
        footprint_rad(body, orbit.radius_km, min_elevation_rad, math.pi / 2),
    )


class RiseSetGeometry(NamedTuple):
    """The constants of the search for rises and sets, for one motion and one latitude."""

    anomaly_rate_rad_s: float
    bearing_rate_rad_s: float
    sin_footprint: float
    cos_footprint: float
    circle: DailyCircle
    max_curvature_s2: float


@kernel
def rise_set_geometry(motion: ShellMotion, latitude_rad: float) -> RiseSetGeometry:
    """Prepare the search for rises and sets over one latitude."""
    circle = daily_circle(latitude_rad, motion.inclination_rad)
    _, cos_inclination = sin_cos(motion.inclination_rad)
    sin_footprint, cos_footprint = sin_cos(motion.footprint_rad)
    anomaly_rate, bearing_rate = motion.anomaly_rate_rad_s, motion.bearing_rate_rad_s
    # The sum of each sinusoid's amplitude times the square of its rate.
    max_curvature_s2 = (
        abs(circle.x_amplitude * (1 + cos_inclination)) / 2 * (anomaly_rate - bearing_rate) ** 2
        + abs(circle.x_amplitude * (1 - cos_inclination)) / 2 * (anomaly_rate + bearing_rate) ** 2
        + abs(circle.y_offset) * anomaly_rate**2
    )
    return RiseSetGeometry(
        anomaly_rate,
        bearing_rate,
        sin_footprint,
        cos_footprint,
        circle,
        # It is a divisor, and would be zero for a satellite that is stationary over the site.
        max(max_curvature_s2, 1e-30),
    )


@inline_kernel
def _visibility(
    geometry: RiseSetGeometry, bearing_rad: float, anomaly_rad: float
) -> tuple[bool, float]:
    """Return whether the satellite is in view, and a time for which that cannot change."""
    circle = geometry.circle
    sin_bearing, cos_bearing = sin_cos(bearing_rad)
    sin_anomaly, cos_anomaly = sin_cos(anomaly_rad)
    x, y = circle.x_amplitude * cos_bearing, circle.y_offset + circle.y_amplitude * sin_bearing
    margin = x * cos_anomaly + y * sin_anomaly - geometry.cos_footprint
    slope = geometry.anomaly_rate_rad_s * (y * cos_anomaly - x * sin_anomaly)
    slope += geometry.bearing_rate_rad_s * (
        circle.y_amplitude * cos_bearing * sin_anomaly
        - circle.x_amplitude * sin_bearing * cos_anomaly
    )
    seen, curvature = margin >= 0, geometry.max_curvature_s2
    receding = slope if seen else -slope
    safe_step_s = (receding + math.sqrt(receding**2 + 2 * curvature * abs(margin))) / curvature
    # A site far from the orbit's plane must first turn towards it, which can take weeks.
    beyond = abs(circle.z_offset - circle.z_amplitude * sin_bearing) - geometry.sin_footprint
    if beyond > 0:
        safe_step_s = max(
            safe_step_s, beyond / abs(circle.z_amplitude * geometry.bearing_rate_rad_s)
        )
    return seen, safe_step_s


@kernel
def next_rise_or_set_s(
    geometry: RiseSetGeometry,
    bearing_rad: float,
    anomaly_rad: float,
    seen: bool,
    time_s: float,
    end_s: float,
) -> float:
    """Return the first time from `time_s` at which being in view equals `seen`, or else `end_s`."""
    while time_s < end_s:
        seen_now, safe_step_s = _visibility(
            geometry,
            bearing_rad + geometry.bearing_rate_rad_s * time_s,
            anomaly_rad + geometry.anomaly_rate_rad_s * time_s,
        )
        if seen_now == seen:
            return time_s
        time_s += safe_step_s + RESOLUTION_S
    return end_s


class Windows(NamedTuple):
    """The intervals in view, clipped to the span asked for, sorted by site, satellite and time."""

    site: Ints
    satellite: Ints
    rise_s: Floats
    set_s: Floats


@allocating_kernel
def access_windows(
    shell: MovingShell, latitude_rad: Floats, longitude_rad: Floats, end_s: float
) -> Windows:
    """Return every window of every satellite over every site, from time zero to `end_s`."""
    found = []
    for site in range(len(latitude_rad)):
        geometry = rise_set_geometry(shell.motion, latitude_rad[site])
        for satellite in range(len(shell.node_rad)):
            bearing_rad = longitude_rad[site] - shell.node_rad[satellite]
            anomaly_rad = shell.anomaly_rad[satellite]
            time_s, rise_s, seen = 0.0, 0.0, False
            while time_s < end_s:
                seen = not seen
                time_s = next_rise_or_set_s(geometry, bearing_rad, anomaly_rad, seen, time_s, end_s)
                if not seen:
                    found.append((site, satellite, rise_s, time_s))
                rise_s = time_s
    count = len(found)
    windows = Windows(
        np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count), np.empty(count)
    )
    for k in range(count):
        windows.site[k], windows.satellite[k], windows.rise_s[k], windows.set_s[k] = found[k]
    return windows


@kernel
def wait_s(shell: MovingShell, latitude_rad: float, longitude_rad: float, end_s: float) -> float:
    """Return how long a site waits until any satellite is in sight; `end_s` at the most."""
    geometry = rise_set_geometry(shell.motion, latitude_rad)
    for satellite in range(len(shell.node_rad)):
        bearing_rad = longitude_rad - shell.node_rad[satellite]
        end_s = next_rise_or_set_s(
            geometry, bearing_rad, shell.anomaly_rad[satellite], True, 0.0, end_s
        )
    return end_s
