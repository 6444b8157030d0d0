"""What one satellite weighs and costs (Lee section 2.4 and eq. 28). Prices are of 2010."""

import math
from typing import NamedTuple, Self

from pydantic import model_validator

from recon.orbits.bodies import EARTH, STANDARD_GRAVITY_M_S2
from recon.orbits.transfers import departure_burn_mps, hohmann_dv_mps
from recon.settings import Section, key

# This is below every orbit of 15 revolutions a day, the most that a stage may have.
_LOWEST_ALTITUDE_KM = 450.0


class Masses(NamedTuple):
    """One satellite as it is launched. The kick motor's own structure is neglected."""

    dry_kg: float
    propellant_kg: float
    kick_propellant_kg: float


class Comsat(Section):
    """The satellite and its kick motor. The dry mass is scale × altitude_km^exponent − offset."""

    mass_scale_kg: float = key(325.4, 0, 1e6)
    """Scale of the dry mass, which is 325.4 h^0.255 − 1339.9 kg at h km in Lee's eq. 15."""
    mass_exponent: float = key(0.255, 0, 2)
    """Its exponent."""
    mass_offset_kg: float = key(1339.9, -1e6, 1e6)
    """Its offset."""
    specific_impulse_s: float = key(220.0, 50, 10_000)
    """Of the satellite's own thruster, which only disposes of it."""
    kick_specific_impulse_s: float = key(320.0, 50, 10_000)
    """Of the kick motor, which climbs from the parking orbit and then turns the plane."""
    parking_altitude_km: float = key(185.0, 100, 40_000)
    """Circular orbit in which the launcher leaves a satellite."""
    parking_inclination_deg: float = key(28.5, 0, 180)
    """Its inclination."""
    disposal_altitude_km: float = key(1500.0, 0, 50_000)
    """From this altitude up, a spent satellite climbs to a disposal orbit. Below, it re-enters."""
    disposal_radius_ratio: float = key(1.1, 1, 10)
    """Radius of the disposal orbit over that of the working orbit."""
    deorbit_perigee_km: float = key(75.0, 0, 400)
    """Perigee for re-entry. The thesis gives none, so this is Legge's."""

    @model_validator(mode="after")
    def _check_dry_mass_is_positive(self) -> Self:
        if self.dry_mass_kg(_LOWEST_ALTITUDE_KM) <= 0:
            raise ValueError(f"mass_offset_kg leaves no dry mass at {_LOWEST_ALTITUDE_KM:g} km")
        return self

    def dry_mass_kg(self, altitude_km: float) -> float:
        """Return the dry mass of a satellite that is designed for an altitude."""
        return self.mass_scale_kg * math.pow(altitude_km, self.mass_exponent) - self.mass_offset_kg

    def masses(self, dry_kg: float, radius_km: float, inclination_deg: float) -> Masses:
        """Add the propellant for an orbit (Lee eqs. 23 and 24).

        Each is m (exp(Δv / (g₀ Isp)) − 1), where m is the dry mass for disposal, and the fuelled
        satellite for the kick.
        """
        propellant_kg = dry_kg * _propellant_ratio(
            self._disposal_dv_mps(radius_km), self.specific_impulse_s
        )
        kick_propellant_kg = (dry_kg + propellant_kg) * _propellant_ratio(
            self._insertion_dv_mps(radius_km, inclination_deg), self.kick_specific_impulse_s
        )
        return Masses(dry_kg, propellant_kg, kick_propellant_kg)

    def _insertion_dv_mps(self, radius_km: float, inclination_deg: float) -> float:
        """Return the delta-v to climb, and turn the plane for 2 v sin(Δi / 2) (Lee eqs. 16-18)."""
        climb_mps = hohmann_dv_mps(EARTH, EARTH.radius_km + self.parking_altitude_km, radius_km)
        speed_mps = 1000 * math.sqrt(EARTH.mu_km3_s2 / radius_km)
        turn_rad = math.radians(abs(inclination_deg - self.parking_inclination_deg))
        return climb_mps + 2 * speed_mps * math.sin(turn_rad / 2)

    def _disposal_dv_mps(self, radius_km: float) -> float:
        """Return the delta-v to climb away if high, or else lower the perigee (Lee eqs. 19-21)."""
        if radius_km - EARTH.radius_km >= self.disposal_altitude_km:
            return hohmann_dv_mps(EARTH, radius_km, self.disposal_radius_ratio * radius_km)
        return -departure_burn_mps(EARTH, radius_km, EARTH.radius_km + self.deorbit_perigee_km)


def _propellant_ratio(dv_mps: float, specific_impulse_s: float) -> float:
    return math.expm1(dv_mps / (specific_impulse_s * STANDARD_GRAVITY_M_S2))


class Prices(Section):
    """Prices, in millions of dollars of 2010."""

    launch_musd_per_kg: float = key(0.007, 0, 100)
    """Price of launching the satellite and all propellant to the parking orbit."""
    manufacturing_musd_per_kg: float = key(0.09, 0, 100)
    """Price of the dry mass."""
    discount_fraction: float = key(0.1, 0, 1)
    """Yearly discount rate."""

    def present_musd(self, masses: Masses, year: float) -> float:
        """Return the present value of one satellite launched in some year (Lee eqs. 25, 28).

        That is (launch price × all mass + manufacturing price × dry mass) / (1 + rate)^year.
        """
        launch_musd = self.launch_musd_per_kg * sum(masses)
        manufacturing_musd = self.manufacturing_musd_per_kg * masses.dry_kg
        return (launch_musd + manufacturing_musd) / math.pow(1 + self.discount_fraction, year)
