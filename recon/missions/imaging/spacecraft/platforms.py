"""The `[[platforms]]` tables: satellites that can be bought, with a fixed size and price."""

import math
from typing import Self

from pydantic import model_validator

from recon.missions.imaging.money import DollarYear, inflation
from recon.missions.imaging.shipped import Listed
from recon.missions.imaging.spacecraft.equipment import Equipment, sensor_with
from recon.missions.imaging.spacecraft.operations import Observation
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys
from recon.missions.imaging.spacecraft.sensors import RadarSatellite
from recon.missions.imaging.spacecraft.sizing import Platform, Spacecraft, platform_for
from recon.orbits.bodies import STANDARD_GRAVITY_M_S2
from recon.settings import key


class PlatformOffer(LifetimeKeys, Equipment, Listed):
    """A satellite on offer. With any, designs choose among them and size no telescope."""

    reference_altitude_km: float | None = key(None, 100, 5000)
    """Altitude at which `nadir_resolution_m` and `swath_km` hold."""
    max_altitude_km: float | None = key(None, 100, 5000)
    """Highest orbit for which the offer holds."""
    dry_mass_kg: float = key(..., 0.1, 1e5)
    """Mass with its engine and its empty tank."""
    volume_m3: float = key(..., 1e-4, 1e3)
    """Stowed volume."""
    ballistic_coefficient_kg_m2: float | None = key(None, 1, 1e4)
    """In place of `spacecraft.ballistic_coefficient_kg_m2`."""
    propellant_kg: float = key(..., 0, 1e5)
    """What the tank can hold. It is filled with what the design needs. Zero is for no engine."""
    specific_impulse_s: float | None = key(None, 10, 1e4)
    """Needed with a tank."""
    thrust_n: float | None = key(None, 1e-9, 1e9)
    """With it, transfers are spirals that take time. Unset, all burns are impulsive."""
    duty_fraction: float = key(1.0, 0.001, 1)
    """Share of the time for which the engine can thrust during a spiral."""
    unit_cost_musd: float = key(..., 0, 1e4)
    """Price of each satellite. No learning curve applies."""
    development_cost_musd: float = key(0.0, 0, 1e4)
    """One-off cost of a design that uses it."""
    dollar_year: DollarYear
    """Fiscal year of these two prices."""

    @model_validator(mode="after")
    def _check_propulsion_keys(self) -> Self:
        if self.propellant_kg and not self.specific_impulse_s:
            raise ValueError("propellant_kg needs a specific_impulse_s")
        if self.thrust_n and not self.propellant_kg:
            raise ValueError("thrust_n needs propellant_kg above zero")
        return self

    def sensor_under(self, observation: Observation) -> Observation:
        """Return its sensor, with the job's keys where it has none."""
        sensor = sensor_with(observation, self.stated_keys(), self.reference_altitude_km)
        sensor.check()
        if sensor.is_radar and self.aperture_m:
            raise ValueError("a radar has no aperture_m; set slant_resolution_m")
        if sensor.stated_aperture_m is None and not (self.aperture_m or sensor.modes):
            raise ValueError(
                "give aperture_m, nadir_resolution_m and reference_altitude_km, or modes"
            )
        return sensor

    def platform(
        self, spacecraft: Spacecraft, observation: Observation, dollar_year: int | None
    ) -> Platform:
        """Return the offer as a `Platform` with no reserve, priced in the dollars of some year."""
        sensor, price_factor = (
            self.sensor_under(observation),
            inflation(self.dollar_year, dollar_year),
        )
        with_sensor = platform_for(
            spacecraft, sensor, RadarSatellite(), self.aperture_m or 0.0, 0.0
        )
        impulse_s = self.specific_impulse_s or spacecraft.specific_impulse_s
        exhaust_mps = STANDARD_GRAVITY_M_S2 * impulse_s
        return with_sensor._replace(
            is_bought=True,
            bare_mass_kg=self.dry_mass_kg,
            volume_m3=self.volume_m3,
            ballistic_coefficient_kg_m2=self.ballistic_coefficient_kg_m2
            or spacecraft.ballistic_coefficient_kg_m2,
            specific_impulse_s=impulse_s,
            tank_mps=exhaust_mps * math.log1p(self.propellant_kg / self.dry_mass_kg),
            thrust_n=(self.thrust_n or 0.0) * self.duty_fraction,
            is_priced=True,
            development_cost_musd=price_factor * self.development_cost_musd,
            unit_cost_musd=price_factor * self.unit_cost_musd,
        )
