"""Which passes a satellite can use: those that it can point at while it is in service."""

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.spacecraft import Platform
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit
from recon.visibility.passes import Passes, View, view_of
from recon.visibility.spans import Span, part_of
from recon.visibility.viewing import footprint_rad


@kernel
def reach_rad(platform: Platform, radius_km: float) -> float:
    """Return the central angle out to which a platform sees from some radius."""
    return footprint_rad(EARTH, radius_km, platform.min_elevation_rad, platform.max_off_nadir_rad)


@kernel
def view_from(
    platform: Platform, radius_km: float, inclination_rad: float, latitude_rad: float
) -> View:
    """Return when a platform in some orbit can see a latitude."""
    orbit = circular_orbit(EARTH, radius_km, inclination_rad)
    return view_of(EARTH, orbit, latitude_rad, reach_rad(platform, radius_km))


@inline_kernel
def while_in_service(span: Span, satellite: Record, zero_s: float) -> Span:
    """Return the part of a span in which a satellite works. The span counts from `zero_s`."""
    return part_of(
        span,
        max(span.start_s, satellite.service_start_s - zero_s),
        min(span.end_s, satellite.service_end_s - zero_s),
    )


@kernel
def keep_in_service(
    span: Span, satellites: Records, zero_s: float, passes: Passes, first: int, count: int
) -> int:
    """Drop the passes from `first` on that are outside their service; return the new count."""
    kept = first
    for k in range(first, count):
        time_s, satellite = passes.time_s[k], passes.satellite[k]
        passes.time_s[kept], passes.satellite[kept] = time_s, satellite
        passes.cos_central_angle[kept] = passes.cos_central_angle[k]
        passes.radius_km[kept] = passes.radius_km[k]
        service = while_in_service(span, satellites[satellite], zero_s)
        kept += service.start_s <= time_s < service.end_s
    return kept
