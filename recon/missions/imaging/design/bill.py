"""All that a design buys: satellites and spares, their launches, operations and replacements."""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Ints, Records
from recon.missions.imaging.cost.deployment import Launchers
from recon.missions.imaging.cost.estimate import (
    CostModel,
    Estimate,
    cost_columns,
    estimates,
    shells_by_platform,
)
from recon.missions.imaging.cost.launch import SEAT, Launch, vehicle_seats
from recon.missions.imaging.cost.rideshare import fare_musd, ride_records
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import THESIS_YEAR, annuity_years, inflation
from recon.missions.imaging.spacecraft.failures import LaunchAssignment, expected_relaunches
from recon.missions.imaging.spacecraft.fleet import SATELLITE, Fleet, fleet_of, shells_of
from recon.missions.imaging.spacecraft.reliability import LifetimeLaw
from recon.missions.imaging.spacecraft.sizing import disposal_of
from recon.orbits.bodies import DAY_S, EARTH, YEAR_DAYS, YEAR_S
from recon.orbits.transfers import radius_below_km
from recon.report import words

# More than a shell can have, spares included.
_LAUNCHES_BY_SHELL = 4096


class Bill(NamedTuple):
    """A design's bill. In `fleet` and `manifest`, each shell's spares follow its satellites."""

    fleet: Fleet
    budgets: list[Estimate]
    # Empty, unless the job has rideshares, platforms or failures.
    manifest: Records
    # The columns of what is paid during the life.
    later_musd: dict[str, float]

    @property
    def cost_musd(self) -> float:
        """The present value of it all."""
        return sum(budget.cost_musd for budget in self.budgets) + sum(self.later_musd.values())

    def by_shell(self) -> list[Estimate]:
        """Return the estimate of each shell's platform."""
        owners = zip(shells_by_platform(self.fleet), self.budgets, strict=True)
        found = {shell: budget for shells, budget in owners for shell in shells}
        return [found[shell] for shell in range(len(found))]


class FleetPricer:
    """Prices fleets under one job."""

    def __init__(self, job: ImagingJob, launch: Launch) -> None:
        self._job, self._launch, year = job, launch, job.cost.index_year(job.cost.dollar_year)
        vehicles = [job.cost.with_index_year(vehicle) for vehicle in launch.vehicles]
        rideshares = [job.cost.with_index_year(rideshare) for rideshare in launch.rideshares]
        launchers = Launchers(
            launch.record(),
            launch.model_copy(update={"vehicles": vehicles}).vehicle_records(year),
            ride_records(rideshares, year),
        )
        self.model = CostModel(
            job.spacecraft.record(),
            job.cost.record(),
            launchers,
            job.constraints.max_propulsion_fraction,
            inflation(job.cost.index_year(THESIS_YEAR), year),
        )
        self.policy = job.reliability.replenishment(job.spacecraft.lifetime_years)
        self._relaunches = functools.cache(expected_relaunches)
        # By vehicle: whether all who take it, of any layer, are on the same flight.
        self._is_one_flight = np.r_[
            np.zeros(len(launch.vehicles), bool), np.isfinite(launchers.rides["raan_rad"])
        ]
        self._spares = job.reliability.spares_by_layer
        self._seats = bool(job.platforms or launch.rideshares or job.loses_satellites)

    def buy(self, fleet: Fleet, rides: Ints | None) -> Bill:
        """Return the bill of a fleet, whose shells may each name a rideshare."""
        fleet = self._with_spares(fleet) if self._spares else fleet
        manifest = np.zeros(len(fleet.satellites) * self._seats, SEAT)
        bill = Bill(fleet, estimates(self.model, fleet, rides, manifest), manifest, {})
        if self._job.cost.has_operations:
            bill.later_musd["operations_cost_musd"] = self._operations_musd(fleet)
        if self.policy.relaunches:
            bill.later_musd["replacement_cost_musd"] = self._relaunches_musd(bill)
        return bill

    def _with_spares(self, fleet: Fleet) -> Fleet:
        """Add spares, spread evenly over each shell's planes."""
        shells = []
        for shell in shells_of(fleet):
            count = len(shell.raan_rad)
            rows = np.r_[:count, np.arange(self._spares) * count // self._spares]
            shells.append(
                shell._replace(**{k: getattr(shell, k)[rows] for k in SATELLITE.names or ()})
            )
        return fleet_of(shells, fleet.platforms.tolist())

    def _operations_musd(self, fleet: Fleet) -> float:
        """A satellite is paid for as planned, whether or not it fails."""
        cost, life_s = self._job.cost, self.policy.lifetime_s
        antennas_musd = YEAR_DAYS * cost.station_minutes_per_day * cost.station_usd_per_minute / 1e6
        total_musd = cost.operations_musd_per_year * annuity_years(
            life_s / YEAR_S, cost.discount_rate
        )
        for shell, design_life_s in zip(
            fleet.shells, fleet.platforms["design_life_s"], strict=True
        ):
            count = int(shell["stop"] - shell["first"])
            years = (life_s if self.policy.relaunches else min(life_s, design_life_s)) / YEAR_S
            yearly_musd = count * cost.operations_musd_per_satellite_year
            yearly_musd += (count - self._spares) * antennas_musd
            total_musd += yearly_musd * annuity_years(years, cost.discount_rate)
        years_of_dollars = cost.operations_dollar_year, cost.dollar_year
        return total_musd * inflation(*map(cost.index_year, years_of_dollars))

    def _relaunches_musd(self, bill: Bill) -> float:
        """Return the expected cost. One that goes alone takes its rideshare, or a whole vehicle."""
        (shells, platforms, _), launchers, total_musd = bill.fleet, self.model.launchers, 0.0
        for own, budget in zip(shells_by_platform(bill.fleet), bill.budgets, strict=True):
            if math.isinf(budget.cost_musd):
                return math.inf
            law = LifetimeLaw(*(platforms[name].item(own[0]) for name in LifetimeLaw._fields))
            together, alone = self._relaunches(law, self.policy, self._job.cost.discount_rate)
            total_musd += (together + alone) * budget.production_cost_musd
            total_musd += together * budget.launch_cost_musd
            for radius_km, inclination_rad, first, stop in shells[own].tolist():
                mass = budget.mass.wet_mass_kg, budget.mass.stowed_volume_m3
                rides = bill.manifest["vehicle"][first:stop] - len(launchers.vehicles)
                if riders := int((rides >= 0).sum()):
                    total_musd += alone * riders * fare_musd(launchers.rides[rides.max()], mass[0])
                if others := stop - first - riders:
                    low_km = radius_below_km(EARTH, radius_km, budget.deployment_dv_mps)
                    orbit = low_km, inclination_rad
                    fits = vehicle_seats(launchers.launch, launchers.vehicles, *orbit, *mass) > 0
                    if not fits.any():
                        return math.inf
                    total_musd += alone * others * launchers.vehicles["cost_musd"][fits].min()
        return float(total_musd)

    def as_flown(self, fleet: Fleet, bill: Bill) -> tuple[Fleet, LaunchAssignment]:
        """Return the fleet that was bought, with each engine's acceleration and each arrival."""
        platforms, satellites = fleet.platforms.copy(), fleet.satellites.copy()
        wet_kg = [budget.mass.wet_mass_kg for budget in bill.by_shell()]
        # A satellite that cannot be built must not get impulsive burns for it.
        platforms["acceleration_m_s2"] = platforms["thrust_n"] / np.minimum(wet_kg, 1e12)
        shells, count = bill.fleet.shells, len(bill.fleet.satellites)
        seats = bill.manifest if self._seats else np.zeros(count, SEAT)
        shell = np.repeat(np.arange(len(shells)), shells["stop"] - shells["first"])
        own = len(self._is_one_flight) + shell * _LAUNCHES_BY_SHELL + seats["launch"]
        launches = np.where(self._is_one_flight[seats["vehicle"]], seats["vehicle"], own)
        spare = shells["stop"][:, None] + np.arange(-self._spares, 0)
        arrivals_s = np.delete(seats["arrival_s"], spare.ravel())
        born_s = np.maximum(satellites["service_start_s"], 0.0)
        launch_assignment = LaunchAssignment(
            np.delete(launches, spare.ravel()), launches[spare], born_s
        )
        satellites["service_start_s"] = np.maximum(satellites["service_start_s"], arrivals_s)
        return Fleet(fleet.shells, platforms, satellites), launch_assignment

    def columns(self, bill: Bill, names: Sequence[str]) -> dict[str, Any]:
        """Return a bill's columns, given what each shell's satellites are called."""
        job, launch, fleet = self._job, self._launch, bill.fleet
        vehicles = [*launch.vehicles, *launch.rideshares]
        columns = cost_columns(bill.budgets, len(fleet.satellites), vehicles, self._is_one_flight)
        columns |= {"cost_musd": bill.cost_musd, **bill.later_musd}
        if job.cost.dollar_year or job.has_later_prices:
            columns["dollar_year"] = job.cost.dollar_year or THESIS_YEAR
        if self._spares:
            columns["spares"] = self._spares * len(fleet.shells)
        if launch.rideshares:
            columns["last_arrival_days"] = float(bill.manifest["arrival_s"].max()) / DAY_S
        if job.constraints.max_disposal_years:
            columns["disposal_years"] = self.disposal_s(fleet) / YEAR_S
        if job.platforms or launch.rideshares:
            columns["description"] = "; ".join(
                self._shell_text(
                    name, bill.manifest[first:stop], math.isfinite(budget.launch_cost_musd)
                )
                for name, (*_, first, stop), budget in zip(
                    names, fleet.shells.tolist(), bill.by_shell(), strict=True
                )
            )
        return columns

    def disposal_s(self, fleet: Fleet) -> float:
        """Return the longest time that a satellite takes to come down."""
        pairs = zip(fleet.platforms, fleet.shells["radius_km"].tolist(), strict=True)
        return max(disposal_of(self.model.spacecraft, *pair).time_s for pair in pairs)

    def _shell_text(self, name: str, seats: Records, is_launched: bool) -> str:
        """Return the like of `8 microsat, 4 on the Transporter rideshare and 4 on 2 Electron`."""
        what = f"{len(seats) - self._spares} {name}"
        if self._spares:
            what += f" and {words.count(self._spares, 'spare')}"
        if not is_launched:
            return f"{what}, which nothing launches"
        vehicles, parts = [*self._launch.vehicles, *self._launch.rideshares], []
        riders = Counter(sorted(seats["vehicle"].tolist(), reverse=True))
        for vehicle, count in riders.items():
            flights = len(set(seats["launch"][seats["vehicle"] == vehicle].tolist()))
            way = f"{flights} {vehicles[vehicle].name}"
            if vehicle >= len(self._launch.vehicles):
                way = f"the {vehicles[vehicle].name} rideshare"
            parts.append(f"{count} on {way}" if len(riders) > 1 else f"on {way}")
        return f"{what}{',' * (len(riders) > 1)} {words.listing(parts)}"
