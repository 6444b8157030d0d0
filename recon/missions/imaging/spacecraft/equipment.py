"""The sensor keys that a satellite in orbit, or a platform on offer, may set for itself."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from recon.missions.imaging.spacecraft.collection import CollectionLimits
from recon.missions.imaging.spacecraft.operations import Observation
from recon.missions.imaging.spacecraft.sensors import USUAL_NM
from recon.settings import key


class Equipment(CollectionLimits):
    """Keys that are unset come from `[observation]`."""

    aperture_m: float | None = key(None, 0.001, 5)
    """Diameter of the telescope. In a fleet without it, every image is sharp enough."""
    min_elevation_deg: float | None = key(None, 0, 89.9)
    """In place of `observation.min_elevation_deg`."""
    max_off_nadir_deg: float | None = key(None, 0.1, 90)
    """In place of `observation.max_off_nadir_deg`. The tighter of the two limits decides."""
    sensor: Literal["optical", "thermal", "radar"] | None = None
    """In place of `observation.sensor`."""
    wavelength_nm: float | None = key(None, 100, 20000)
    """In place of `observation.wavelength_nm` or, for another kind of sensor, of its usual one."""
    swath_km: float | None = key(None, 0.1, 5000)
    """Fixes the sensor at nadir, with this swath. In a fleet, that is from its own altitude."""
    nadir_resolution_m: float | None = key(None, 0.01, 10_000)
    """Resolution straight down, in place of `aperture_m`. In a fleet, from its own altitude."""
    min_incidence_deg: float | None = key(None, 1, 89)
    """In place of `observation.min_incidence_deg`."""
    max_incidence_deg: float | None = key(None, 1, 89)
    """In place of `observation.max_incidence_deg`."""
    look_side: Literal["both", "left", "right"] | None = None
    """In place of `observation.look_side`."""
    slant_resolution_m: float | None = key(None, 0.01, 1000)
    """In place of `observation.slant_resolution_m`."""

    @model_validator(mode="after")
    def _check_resolution_is_given_once(self) -> Self:
        if self.aperture_m and self.nadir_resolution_m:
            raise ValueError("give aperture_m or nadir_resolution_m, not both")
        return self

    def stated_keys(self) -> dict[str, Any]:
        """Return those of the keys above that are set."""
        values = {name: getattr(self, name) for name in Equipment.model_fields}
        return {name: value for name, value in values.items() if value is not None}


def sensor_with(
    observation: Observation, own: Mapping[str, Any], reference_altitude_km: float | None
) -> Observation:
    """Return the job's sensor, overridden by the keys of `Equipment` in `own`.

    The job's own `swath_km` and `nadir_resolution_m` are not inherited. Its `modes` are, by a
    sensor of the same kind that points.
    """
    keys: dict[str, Any] = {
        "swath_km": None,
        "nadir_resolution_m": None,
        "reference_altitude_km": reference_altitude_km,
    }
    if (kind := own.get("sensor", observation.sensor)) != observation.sensor:
        keys["wavelength_nm"] = USUAL_NM.get(kind, observation.wavelength_nm)
    if kind != observation.sensor or "swath_km" in own:
        keys["modes"] = None
    stated = {name: own[name] for name in own if name in Observation.model_fields}
    return observation.model_copy(update=keys | stated)
