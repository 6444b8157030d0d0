"""The limits of `[constraints]` and of the hardware, which are checked before any event."""

import functools
import math
from collections.abc import Sequence

from recon.arrays import Floats, Record
from recon.missions.imaging.cost.estimate import Estimate
from recon.missions.imaging.design.flights import overbooked
from recon.missions.imaging.design.hardware import HardwareCatalogue, PlannedShell
from recon.missions.imaging.design.pricer import PricedFleet
from recon.missions.imaging.design.revisit import longest_gap_s, open_gaps_s
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import EARTH, HOUR_S, YEAR_S
from recon.orbits.drag import decay_s, drag_m_s2

# A shortfall of delta-v is a share of the tank, or of this if the tank is smaller or absent.
_SMALL_TANK_MPS = 100.0
# Allows for the rounding in a radius.
_ROUNDING_KM = 1e-9


class DesignConstraints:
    """Measures by what share of each limit a design breaks it."""

    def __init__(
        self,
        job: ImagingJob,
        hardware: HardwareCatalogue,
        existing: ExistingFleet | None,
        checks_revisit: bool,
    ) -> None:
        self._job, self._existing, self._checks_revisit = job, existing, checks_revisit
        limits = job.constraints
        self._revisit_limit_s = limits.max_revisit_hours * HOUR_S
        points = math.ceil(limits.revisit_latitude_deg / limits.revisit_step_deg) + 1
        self._revisit_grid = points, math.radians(limits.revisit_latitude_deg)
        self._hardware = hardware
        self._limits_flights = any(ride.flights_per_year for ride in job.launch.rideshares)

    def violations(
        self, shells: Sequence[PlannedShell], priced: PricedFleet, lowest_radius_km: float
    ) -> dict[str, float]:
        """Return the limits that are broken, given the lowest orbit in which the design works."""
        job, limits, fleet = self._job, self._job.constraints, priced.working
        lowest_km = lowest_radius_km - EARTH.radius_km
        sized = [] if job.platforms else priced.estimates
        propulsion_fraction = max((one.mass.propulsion_fraction for one in sized), default=0)
        shares = {
            "max_satellites": len(fleet.satellites) / limits.max_satellites - 1,
            "min_altitude_km": 1 - (lowest_km + _ROUNDING_KM) / limits.min_altitude_km,
            "max_propulsion_fraction": propulsion_fraction / limits.max_propulsion_fraction - 1,
            "max_revisit_hours": self.revisit_excess(fleet) if self._checks_revisit else 0.0,
            "launch_vehicles": float(any(math.isinf(e.launch_cost_musd) for e in priced.estimates)),
        }
        if job.platforms or job.spacecraft.thrust_n:
            shares |= self._hardware_excess(shells, priced)
        if self._limits_flights:
            shares["flights_per_year"] = len(overbooked(shells)) / len(shells)
        if limits.max_disposal_years:
            ratio = priced.disposal_s / YEAR_S / limits.max_disposal_years
            shares["max_disposal_years"] = math.log(max(ratio, 1))
        return {name: share for name, share in shares.items() if share > 0}

    def _hardware_excess(
        self, shells: Sequence[PlannedShell], priced: PricedFleet
    ) -> dict[str, float]:
        """Return by what share the worst shell asks more of its satellites than they can do."""
        lifetime_s = self._job.spacecraft.lifetime_years * YEAR_S
        worst: dict[str, float] = {}
        for shell, platform, estimate in zip(
            shells, priced.working.platforms, priced.estimates_by_shell(), strict=True
        ):
            radius_km = float(shell.orbits.radius_km)
            ceiling_km = self._hardware.ceiling_km(shell.platform_name)
            shares = propulsion_violations(platform, radius_km, estimate, lifetime_s)
            altitude_km = radius_km - EARTH.radius_km - _ROUNDING_KM
            shares["max_altitude_km"] = altitude_km / ceiling_km - 1
            worst = {name: max(share, worst.get(name, 0.0)) for name, share in shares.items()}
        return worst

    def revisit_excess(self, fleet: Fleet) -> float:
        """Return by what share the longest gap between passes, outside events, is too long."""
        limit_s = self._revisit_limit_s
        return (
            longest_gap_s(fleet, limit_s, *self._revisit_grid, self._existing_gaps_s) / limit_s - 1
        )

    @functools.cached_property
    def _existing_gaps_s(self) -> Floats | None:
        """The gaps that the existing fleet leaves for a design to close."""
        if not self._existing:
            return None
        return open_gaps_s(self._existing.fleet, self._revisit_limit_s, *self._revisit_grid)


def propulsion_violations(
    platform: Record, radius_km: float, estimate: Estimate, lifetime_s: float
) -> dict[str, float]:
    """Return by what share a satellite lacks propellant, thrust against drag, or orbital life."""
    tank_mps, ballistic_kg_m2 = platform["tank_mps"], platform["ballistic_coefficient_kg_m2"]
    shares = dict.fromkeys(("propellant_kg", "thrust_n", "early_decay"), 0.0)
    if platform["is_bought"]:
        shares["propellant_kg"] = (estimate.total_dv_mps - tank_mps) / max(
            tank_mps, _SMALL_TANK_MPS
        )
    if platform["thrust_n"] and math.isfinite(wet_kg := estimate.mass.wet_mass_kg):
        shares["thrust_n"] = 1 - platform["thrust_n"] / (
            wet_kg * drag_m_s2(radius_km, ballistic_kg_m2)
        )
    if tank_mps == 0:
        life_s = min(platform["design_life_s"], lifetime_s)
        shares["early_decay"] = 1 - decay_s(radius_km, ballistic_kg_m2) / life_s
    return {name: float(share) for name, share in shares.items()}
