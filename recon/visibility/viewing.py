"""The triangle of a satellite, a target and the body's centre (Legge section 3.1.3)."""

import math

from recon.jit import inline_kernel, kernel
from recon.orbits.bodies import Body


@kernel
def footprint_rad(
    body: Body, radius_km: float, min_elevation_rad: float, max_off_nadir_rad: float
) -> float:
    """Return the central angle out to which a target is seen (Legge eqs. 3.18 and 3.19).

    It is 90° − ε − η, where the elevation ε and the off-nadir angle η obey sin η = (R / r) cos ε.
    The tighter of their two limits decides.
    """
    sin_horizon = body.radius_km / radius_km
    off_nadir_rad = math.asin(sin_horizon * math.cos(min_elevation_rad))
    if off_nadir_rad <= max_off_nadir_rad:
        return math.pi / 2 - min_elevation_rad - off_nadir_rad
    return math.asin(math.sin(max_off_nadir_rad) / sin_horizon) - max_off_nadir_rad


@inline_kernel
def ground_sample_m(
    body: Body, radius_km: float, cos_central_angle: float, diffraction_rad: float
) -> float:
    """Return the geometric mean of the resolutions along and across the view (Legge eq. 3.24).

    That is θ L / √(sin ε), for the diffraction angle θ = 1.22 λ / D, range L and elevation ε.
    """
    height_km = radius_km * cos_central_angle - body.radius_km
    range_km = math.sqrt(radius_km**2 - body.radius_km**2 - 2 * body.radius_km * height_km)
    sin_elevation = max(height_km / range_km, 1e-12)
    return 1000 * diffraction_rad * range_km / math.sqrt(sin_elevation)


@inline_kernel
def sin_incidence(body: Body, radius_km: float, cos_central_angle: float) -> float:
    """Return the sine of the angle between the view and the target's vertical: r sin λ / L."""
    height_km = radius_km * cos_central_angle - body.radius_km
    beside_km = radius_km * math.sqrt(max(1 - cos_central_angle**2, 0.0))
    return beside_km / math.hypot(height_km, beside_km)
