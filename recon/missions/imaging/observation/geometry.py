"""Which passes a satellite can use: those that it can point at while it is in service."""

import math

import numpy as np

from recon.arrays import Record
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit
from recon.orbits.trig import sin_cos
from recon.visibility.orbit_frame import DailyCircle
from recon.visibility.passes import Passes
from recon.visibility.spans import Span, part_of
from recon.visibility.view_geometry import ViewGeometry, view_geometry
from recon.visibility.viewing import footprint_rad


@kernel
def reach_rad(platform: Platform, radius_km: float) -> float:
    """Return the central angle out to which a platform sees from some radius."""
    limits_rad = platform.min_elevation_rad, platform.max_off_nadir_rad
    return min(footprint_rad(EARTH, radius_km, *limits_rad), platform.max_reach_rad)


@inline_kernel
def blind_rad(platform: Platform, radius_km: float) -> float:
    """Return the central angle from the ground track within which a radar sees nothing."""
    return footprint_rad(EARTH, radius_km, platform.max_elevation_rad, math.pi / 2)


@kernel
def cross_track_rad(platform: Platform, radius_km: float) -> float:
    """Return the central angle from the ground track at which a platform best sees a target.

    That is zero for a telescope, and the middle of its band of elevations for a radar.
    """
    if not platform.is_radar:
        return 0.0
    elevation_rad = (platform.min_elevation_rad + platform.max_elevation_rad) / 2
    return footprint_rad(EARTH, radius_km, elevation_rad, math.pi / 2)


@kernel
def view_from(
    platform: Platform, radius_km: float, inclination_rad: float, latitude_rad: float
) -> ViewGeometry:
    """Return the geometry from which the passes of a circular orbit over a latitude are found."""
    orbit = circular_orbit(EARTH, radius_km, inclination_rad)
    return view_geometry(EARTH, orbit, latitude_rad, reach_rad(platform, radius_km))


@inline_kernel
def while_in_service(span: Span, satellite: Record, zero_s: float) -> Span:
    """Return the part of a span in which a satellite works. The span counts from `zero_s`."""
    return part_of(
        span,
        max(span.start_s, satellite.service_start_s - zero_s),
        min(span.end_s, satellite.service_end_s - zero_s),
    )


@kernel
def mark_outside_band(
    platform: Platform, circle: DailyCircle, passes: Passes, first: int, count: int
) -> None:
    """Mark the refined candidates that are too steep for a radar, or on its blind side.

    Candidates `first` to `count - 1` are tested, and `keep_visible` then drops the marked ones.
    The orbit's pole is to the left of the flight, so a target is on the left if its z is positive.
    """
    radius_km, cos_blind = 0.0, 1.0
    for k in range(np.uint64(first), np.uint64(count)):
        leg, on_left = passes.legs[np.uint64(passes.leg[k])], True
        if leg.radius_km != radius_km:
            radius_km, cos_blind = leg.radius_km, math.cos(blind_rad(platform, leg.radius_km))
        if platform.looks_left != platform.looks_right:
            sin_bearing, _ = sin_cos(leg.bearing_rad + leg.bearing_rate_rad_s * passes.time_s[k])
            on_left = circle.z_offset > circle.z_amplitude * sin_bearing
        cos_angle = passes.cos_central_angle[k]
        is_seen = is_in_band(platform, on_left, cos_angle, cos_blind)
        passes.cos_central_angle[k] = cos_angle if is_seen else -1.0


@inline_kernel
def is_in_band(platform: Platform, on_left: bool, cos_angle: float, cos_blind: float) -> bool:
    """Return whether a radar can look at a target that is within its reach."""
    return (platform.looks_left if on_left else platform.looks_right) & (cos_angle <= cos_blind)
