"""The job's keys for a sensor, and the aperture and pointing limits that follow from them."""

import math
from typing import Literal, Self

from pydantic import model_validator

from recon.jit import kernel_or_numpy
from recon.missions.imaging.money import THESIS_YEAR, DollarYear
from recon.missions.imaging.spacecraft.collection import CollectionLimits
from recon.orbits.bodies import EARTH
from recon.settings import Section, key

_RAYLEIGH_FACTOR = 1.22
# By kind of sensor: the usual wavelength, and the range in which one is plausible.
USUAL_NM = {"optical": 500.0, "thermal": 10_000.0}
PLAUSIBLE_NM = {"optical": (100, 3000), "thermal": (3000, 20_000)}
RADAR_KEYS = ("min_incidence_deg", "max_incidence_deg", "look_side", "slant_resolution_m")
_MAX_APERTURE_M = 5.0


@kernel_or_numpy
def blur_rad(wavelength_nm: float, aperture_m: float) -> float:
    """Return the angle 1.22 λ / D that a telescope resolves."""
    return _RAYLEIGH_FACTOR * 1e-9 * wavelength_nm / aperture_m


class Sensor(CollectionLimits):
    """What takes the images."""

    sensor: Literal["optical", "thermal", "radar"] = "optical"
    """Cloud stops the first two, and only the first can need the Sun. See [sensors](../sensors.md).
    A radar takes its mass and price from `[radar]`."""
    min_elevation_deg: float = key(60.0, 0, 89.9)
    """Lowest elevation of the satellite, seen from the target."""
    max_off_nadir_deg: float = key(45.0, 0.1, 90)
    """Field of regard. It binds only at low elevation limits."""
    wavelength_nm: float = key(USUAL_NM["optical"], 100, 20000)
    """Wavelength for the diffraction limit. Unset, a thermal sensor's is 10,000."""
    swath_km: float | None = key(None, 0.1, 5000)
    """Fixes the sensor at nadir, in place of both pointing limits. With `reference_altitude_km`,
    the swath is that at this altitude, and grows with height."""
    nadir_resolution_m: float | None = key(None, 0.01, 10_000)
    """Resolution straight down from `reference_altitude_km`. It fixes the aperture, which is then
    no variable."""
    reference_altitude_km: float | None = key(None, 100, 5000)
    """Altitude at which `nadir_resolution_m` and `swath_km` hold."""
    min_incidence_deg: float = key(20.0, 1, 89)
    """Radar: steepest look, from the vertical at the target, at closest approach."""
    max_incidence_deg: float = key(40.0, 1, 89)
    """Radar: flattest look. The band replaces both pointing limits. The default is that of ICEYE's
    spot mode at full quality (product specification, 2026)."""
    look_side: Literal["both", "left", "right"] = "both"
    """Radar: the side of its flight to which it can look."""
    slant_resolution_m: float = key(0.5, 0.01, 1000)
    """Radar: resolution along the line of sight. On the ground it is this over the sine of the
    incidence. The default is that of ICEYE's 1 m spot mode."""

    @model_validator(mode="before")
    @classmethod
    def _apply_thermal_wavelength_default(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("sensor") == "thermal":
            return {"wavelength_nm": USUAL_NM["thermal"]} | given
        return given

    @model_validator(mode="after")
    def _check_sensor_keys(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        """Refuse keys that contradict each other."""
        if self.min_incidence_deg >= self.max_incidence_deg:
            raise ValueError("min_incidence_deg must be less than max_incidence_deg")
        if self.is_radar and (self.swath_km or self.nadir_resolution_m):
            raise ValueError(
                "a radar is blind straight down, so it has no swath_km or nadir_resolution_m; "
                "set min_incidence_deg, max_incidence_deg and slant_resolution_m"
            )
        self.check_limits(is_fixed=bool(self.swath_km))
        if self.nadir_resolution_m and not self.reference_altitude_km:
            raise ValueError("nadir_resolution_m needs the reference_altitude_km at which it holds")
        if (aperture_m := self.stated_aperture_m or 0) > _MAX_APERTURE_M:
            raise ValueError(
                f"nadir_resolution_m = {self.nadir_resolution_m:g} at wavelength_nm = "
                f"{self.wavelength_nm:g} takes an aperture of {aperture_m:.3g} m, above the limit "
                f"of {_MAX_APERTURE_M:g}"
            )

    @property
    def is_radar(self) -> bool:
        """Whether it looks sideways, needs no sunlight, and sees through cloud."""
        return self.sensor == "radar"

    @property
    def stated_aperture_m(self) -> float | None:
        """The aperture D = 1.22 λ h / resolution that `nadir_resolution_m` needs; 0 for a radar."""
        if self.is_radar:
            return 0.0
        if not (self.nadir_resolution_m and self.reference_altitude_km):
            return None
        at_one_metre_m = blur_rad(self.wavelength_nm, 1.0) * 1000 * self.reference_altitude_km
        return at_one_metre_m / self.nadir_resolution_m

    @property
    def pointing_rad(self) -> tuple[float, float, float]:
        """The least elevation, the largest off-nadir angle and the largest central angle."""
        free_rad = math.pi / 2
        if self.is_radar:
            return math.radians(90 - self.max_incidence_deg), free_rad, free_rad
        if not self.swath_km:
            limits_deg = self.min_elevation_deg, self.max_off_nadir_deg
            return math.radians(limits_deg[0]), math.radians(limits_deg[1]), free_rad
        edge_rad = self.swath_km / 2 / EARTH.radius_km
        if not self.reference_altitude_km:
            return 0.0, free_rad, edge_rad
        below = 1 + self.reference_altitude_km / EARTH.radius_km - math.cos(edge_rad)
        return 0.0, math.atan2(math.sin(edge_rad), below), free_rad


class RadarSatellite(Section):
    """A radar satellite, which the cost model cannot size. The defaults are illustrative."""

    mass_kg: float = key(110.0, 0.1, 1e5)
    """Mass without the propulsion system, which is added as for a telescope. Illustrative."""
    stowed_density_kg_m3: float = key(180.0, 1, 1e4)
    """Wet mass over stowed volume. Illustrative."""
    development_cost_musd: float = key(40.0, 0, 1e4)
    """Non-recurring cost. Illustrative."""
    unit_cost_musd: float = key(15.0, 0, 1e4)
    """Cost of the first unit, whatever its tank. `cost.learning_factor` applies. Illustrative."""
    dollar_year: DollarYear = THESIS_YEAR
    """Fiscal year of these two prices."""
