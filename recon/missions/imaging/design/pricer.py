"""Draw up a design's bill: satellites and spares, their launches, operations and replacements."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.cost.bill import Bill, BillItem, CostCategory
from recon.missions.imaging.cost.deployment import Launchers
from recon.missions.imaging.cost.estimate import CostModel, Estimate, estimates, shells_by_platform
from recon.missions.imaging.cost.launch import SEAT, Launch, vehicle_seats
from recon.missions.imaging.cost.rideshare import NO_RIDE, fare_musd, ride_records
from recon.missions.imaging.design.hardware import PlannedShell, planned_fleet
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import THESIS_YEAR, annuity_years, inflation
from recon.missions.imaging.spacecraft.failures import LaunchAssignment, expected_relaunches
from recon.missions.imaging.spacecraft.fleet import SATELLITE, Fleet, fleet_of, shells_of
from recon.missions.imaging.spacecraft.reliability import LifetimeLaw
from recon.missions.imaging.spacecraft.sizing import disposal_of
from recon.orbits.bodies import EARTH, YEAR_DAYS, YEAR_S
from recon.orbits.transfers import radius_below_km

# More launches than a shell can have, spares included.
_LAUNCHES_BY_SHELL = 4096


class PricedFleet(NamedTuple):
    """A design's satellites, with their masses, their launches and the bill."""

    working: Fleet
    # The same with spares, which follow the satellites of their shell.
    bought: Fleet
    # One for each different platform.
    estimates: list[Estimate]
    # The seat of each satellite of `bought`. Empty without rideshares, platforms and failures.
    manifest: Records
    bill: Bill
    # The longest time that a satellite takes to come down. NaN unless the job limits it.
    disposal_s: float

    def estimates_by_shell(self) -> list[Estimate]:
        """Return the estimate of each shell's platform."""
        owners = zip(shells_by_platform(self.bought), self.estimates, strict=True)
        found = {shell: estimate for shells, estimate in owners for shell in shells}
        return [found[shell] for shell in range(len(found))]


class FleetPricer:
    """Prices designs under one job, with the vehicles and rideshares of `launch`."""

    def __init__(self, job: ImagingJob, launch: Launch) -> None:
        self.job, self.launch, year = job, launch, job.cost.index_year(job.cost.dollar_year)
        vehicles = [job.cost.with_index_year(vehicle) for vehicle in launch.vehicles]
        rideshares = [job.cost.with_index_year(rideshare) for rideshare in launch.rideshares]
        launchers = Launchers(
            launch.record(),
            launch.model_copy(update={"vehicles": vehicles}).vehicle_records(year),
            ride_records(rideshares, year),
        )
        self._model = CostModel(
            job.spacecraft.record(),
            job.cost.record(),
            launchers,
            job.constraints.max_propulsion_fraction,
            inflation(job.cost.index_year(THESIS_YEAR), year),
        )
        self._policy = job.reliability.replenishment(job.spacecraft.lifetime_years)
        self._relaunches = functools.cache(expected_relaunches)
        # By vehicle and then by rideshare: whether all who take it, of any shell, share one flight.
        self.is_one_flight = np.r_[
            np.zeros(len(launch.vehicles), bool), np.isfinite(launchers.rides["raan_rad"])
        ]
        self._ride_numbers = {ride.name: k for k, ride in enumerate(launch.rideshares)}
        self._spares = job.reliability.spares_by_layer
        self._has_manifest = bool(job.platforms or launch.rideshares or job.loses_satellites)

    def price(self, shells: Sequence[PlannedShell]) -> PricedFleet:
        """Size a design's satellites, book their launches, and list all that is paid for."""
        working = planned_fleet(shells)
        bought = self._with_spares(working) if self._spares else working
        rides = [self._ride_numbers[s.rideshare.name] if s.rideshare else NO_RIDE for s in shells]
        manifest = np.zeros(len(bought.satellites) * self._has_manifest, SEAT)
        by_platform = estimates(self._model, bought, np.array(rides), manifest)
        bill: Bill = []
        replacements: Bill = []
        for own, estimate in zip(shells_by_platform(bought), by_platform, strict=True):
            production = BillItem(
                CostCategory.PRODUCTION, estimate.production_units, estimate.first_unit_cost_musd
            )
            launches = self._launches(estimate, bought, own, manifest)
            development = BillItem(CostCategory.DEVELOPMENT, 1, estimate.development_cost_musd)
            bill += [development, production, *launches]
            if self._policy.relaunches:
                singly = self._single_launches(estimate, bought, own, manifest)
                law = LifetimeLaw(*(bought.platforms[k].item(own[0]) for k in LifetimeLaw._fields))
                replacements += self._replacements(
                    law, [production, *launches], [production, *singly]
                )
        if self.job.cost.has_operations:
            bill += self._operations(bought)
        disposal_s = (
            self._disposal_s(working) if self.job.constraints.max_disposal_years else math.nan
        )
        return PricedFleet(working, bought, by_platform, manifest, bill + replacements, disposal_s)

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

    def _launches(
        self, estimate: Estimate, fleet: Fleet, own: list[int], manifest: Records
    ) -> Bill:
        """Return the flights and the rideshare seats that launch the shells `own` of a platform."""
        # A shell's dedicated flights are one item, as their mix is chosen for the whole shell.
        items = [
            BillItem(CostCategory.LAUNCH, 1, musd) for musd in estimate.dedicated_musd.tolist()
        ]
        for shell in own if self._ride_numbers else ():
            items += self._seats(estimate, fleet, shell, manifest)
        return items

    def _seats(self, estimate: Estimate, fleet: Fleet, shell: int, manifest: Records) -> Bill:
        """Return the item for a shell's rideshare seats, if it has any."""
        launchers, (*_, first, stop) = self._model.launchers, fleet.shells.item(shell)
        vehicles = manifest["vehicle"][first:stop].tolist()
        rides = [k - len(launchers.vehicles) for k in vehicles if k >= len(launchers.vehicles)]
        if not rides:
            return []
        seat_musd = fare_musd(launchers.rides[rides[0]], estimate.mass.wet_mass_kg)
        return [BillItem(CostCategory.LAUNCH, len(rides), seat_musd)]

    def _single_launches(
        self, estimate: Estimate, fleet: Fleet, own: list[int], manifest: Records
    ) -> Iterator[BillItem]:
        """Yield the launches of a platform's satellites one by one: a seat, or a whole vehicle."""
        if math.isinf(estimate.cost_musd):
            return
        launchers, mass = self._model.launchers, estimate.mass
        for shell in own:
            radius_km, inclination_rad, first, stop = fleet.shells.item(shell)
            seats = self._seats(estimate, fleet, shell, manifest)
            yield from seats
            if others := stop - first - sum(item.quantity for item in seats):
                capacity = vehicle_seats(
                    launchers.launch,
                    launchers.vehicles,
                    radius_below_km(EARTH, radius_km, estimate.deployment_dv_mps),
                    inclination_rad,
                    mass.wet_mass_kg,
                    mass.stowed_volume_m3,
                )
                prices_musd = launchers.vehicles["cost_musd"][capacity > 0].tolist()
                yield BillItem(CostCategory.LAUNCH, others, min(prices_musd, default=math.inf))

    def _replacements(self, law: LifetimeLaw, together: Bill, singly: Bill) -> Iterator[BillItem]:
        """Yield the expected replacements of a platform's satellites, over the whole life.

        `together` is the price of replacing all of them at once, and `singly` of one at a time.
        """
        policy, category = self._policy, CostCategory.REPLACEMENT
        expected = self._relaunches(law, policy, 0.0)
        discounted = self._relaunches(law, policy, self.job.cost.discount_rate)
        for items, times, present in zip((together, singly), expected, discounted, strict=True):
            factor = present / times if times else 1.0
            for item in items:
                # What cannot be built or launched stays infinitely dear, however seldom it fails.
                quantity = item.quantity * times if math.isfinite(item.price_musd) else 1
                yield BillItem(category, quantity, item.price_musd, 0.0, policy.lifetime_s, factor)

    def _operations(self, fleet: Fleet) -> Iterator[BillItem]:
        """Yield the years of operations. Satellites are paid for as planned, even if they fail."""
        cost, life_s = self.job.cost, self._policy.lifetime_s
        growth = inflation(*map(cost.index_year, (cost.operations_dollar_year, cost.dollar_year)))

        def yearly(count: int, price_musd: float, end_s: float) -> BillItem:
            years = end_s / YEAR_S
            factor = annuity_years(years, cost.discount_rate) / years
            return BillItem(
                CostCategory.OPERATIONS, count * years, growth * price_musd, 0.0, end_s, factor
            )

        antennas_musd = YEAR_DAYS * cost.station_minutes_per_day * cost.station_usd_per_minute / 1e6
        yield yearly(1, cost.operations_musd_per_year, life_s)
        for (*_, first, stop), design_life_s in zip(
            fleet.shells.tolist(), fleet.platforms["design_life_s"].tolist(), strict=True
        ):
            end_s = life_s if self._policy.relaunches else min(life_s, design_life_s)
            yield yearly(stop - first, cost.operations_musd_per_satellite_year, end_s)
            yield yearly(stop - first - self._spares, antennas_musd, end_s)

    def _disposal_s(self, fleet: Fleet) -> float:
        pairs = zip(fleet.platforms, fleet.shells["radius_km"].tolist(), strict=True)
        return max(disposal_of(self._model.spacecraft, *pair).time_s for pair in pairs)

    def as_launched(self, priced: PricedFleet) -> tuple[Fleet, LaunchAssignment]:
        """Return the working fleet with its accelerations and arrivals, and who shares a launch."""
        fleet = priced.working
        platforms, satellites = fleet.platforms.copy(), fleet.satellites.copy()
        wet_kg = [estimate.mass.wet_mass_kg for estimate in priced.estimates_by_shell()]
        # An infinite mass would give zero acceleration, which stands for impulsive burns.
        platforms["acceleration_m_s2"] = platforms["thrust_n"] / np.minimum(wet_kg, 1e12)
        shells, count = priced.bought.shells, len(priced.bought.satellites)
        seats = priced.manifest if self._has_manifest else np.zeros(count, SEAT)
        shell = np.repeat(np.arange(len(shells)), shells["stop"] - shells["first"])
        own = len(self.is_one_flight) + shell * _LAUNCHES_BY_SHELL + seats["launch"]
        launches = np.where(self.is_one_flight[seats["vehicle"]], seats["vehicle"], own)
        spare = shells["stop"][:, None] + np.arange(-self._spares, 0)
        arrivals_s = np.delete(seats["arrival_s"], spare.ravel())
        born_s = np.maximum(satellites["service_start_s"], 0.0)
        launch_assignment = LaunchAssignment(
            np.delete(launches, spare.ravel()), launches[spare], born_s
        )
        satellites["service_start_s"] = np.maximum(satellites["service_start_s"], arrivals_s)
        return Fleet(fleet.shells, platforms, satellites), launch_assignment
