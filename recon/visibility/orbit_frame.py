"""The circle that a site travels each day, in an orbit's frame. Used by `passes` and `sight`.

Let the *bearing* Δ be the site's right ascension minus the orbit's node; it grows linearly with
time. With x towards the node and z along the orbit's pole, a site at latitude φ lies at

    x = cos φ cos Δ,   y = sin φ sin i + cos φ cos i sin Δ,   z = sin φ cos i − cos φ sin i sin Δ.

A satellite at anomaly u is then an angle A from it, with cos A = x cos u + y sin u.
"""

from typing import NamedTuple

from recon.jit import inline_kernel
from recon.orbits.trig import sin_cos


class DailyCircle(NamedTuple):
    """x = x₁ cos Δ, y = y₀ + y₁ sin Δ and z = z₀ − z₁ sin Δ, as offsets and amplitudes."""

    x_amplitude: float
    y_offset: float
    y_amplitude: float
    z_offset: float
    z_amplitude: float


@inline_kernel
def daily_circle(latitude_rad: float, inclination_rad: float) -> DailyCircle:
    """Return the circle of any site at a latitude."""
    sin_latitude, cos_latitude = sin_cos(latitude_rad)
    sin_inclination, cos_inclination = sin_cos(inclination_rad)
    return DailyCircle(
        cos_latitude,
        sin_latitude * sin_inclination,
        cos_latitude * cos_inclination,
        sin_latitude * cos_inclination,
        cos_latitude * sin_inclination,
    )
