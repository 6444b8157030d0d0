"""Draw up a design's bill: satellites and spares, their launches, operations and replacements."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.cost.bill import Bill, BillItem, CostCategory
from recon.missions.imaging.cost.deployment import (
    ANY_VEHICLE,
    LAUNCH_CHOICE,
    LaunchChoice,
    Launchers,
    keep_chosen_vehicle,
)
from recon.missions.imaging.cost.estimate import CostModel, Estimate, estimates, shells_by_platform
from recon.missions.imaging.cost.launch import SEAT, Launch, vehicle_seats
from recon.missions.imaging.cost.payments import Payment, Payments, before_launch, discount_factor
from recon.missions.imaging.cost.relationships import production_units
from recon.missions.imaging.cost.replacements import relaunch_rates
from recon.missions.imaging.cost.rideshare import NO_RIDE, fare_musd, ride_records
from recon.missions.imaging.design.hardware import PlannedShell, planned_fleet
from recon.missions.imaging.job.layers import LAUNCH_PLAN
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import THESIS_YEAR, inflation
from recon.missions.imaging.spacecraft.fleet import (
    PLATFORM,
    SATELLITE,
    Fleet,
    Platform,
    fleet_of,
    shells_of,
)
from recon.missions.imaging.spacecraft.reliability import LifetimeLaw
from recon.missions.imaging.spacecraft.sizing import disposal_of
from recon.orbits.bodies import EARTH, YEAR_DAYS, YEAR_S
from recon.orbits.transfers import radius_below_km


class PricedFleet(NamedTuple):
    """A design's satellites, with their masses, their launches and the bill."""

    working: Fleet
    # The same with spares, which follow the satellites of their shell.
    bought: Fleet
    # One for each different platform.
    estimates: list[Estimate]
    # The seats of `bought`. Empty without rideshares, platforms, failures and plans.
    manifest: Records
    bill: Bill
    # The longest time that a satellite takes to come down. NaN unless the job limits it.
    disposal_s: float

    def estimates_by_shell(self) -> list[Estimate]:
        """Return the estimate of each shell's platform."""
        owners = zip(shells_by_platform(self.bought), self.estimates, strict=True)
        found = {shell: estimate for shells, estimate in owners for shell in shells}
        return [found[shell] for shell in range(len(found))]


class _Batch(NamedTuple):
    """Satellites of one platform that are paid for together: all its layers, or one launch's."""

    estimate: Estimate
    # By the index of each of its shells: the price of the dedicated flights.
    dedicated_musd: dict[int, float]
    production_units: float
    launch_years: float | None = None
    # Its index in a launch plan.
    launch: int | None = None


# The quantity and the unit price of something to pay for.
_Purchase = tuple[float, float]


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
        operations_years = job.cost.index_year(job.cost.operations_dollar_year), year
        self._operations_growth = inflation(*operations_years)
        self._ride_numbers = {ride.name: k for k, ride in enumerate(launch.rideshares)}
        self._vehicle_numbers = {vehicle.name: k for k, vehicle in enumerate(launch.vehicles)}
        self._disposal_s = functools.lru_cache(1024)(self._time_to_reentry_s)
        self._spares = job.reliability.spares_by_layer
        self._has_manifest = bool(
            job.platforms
            or job.providers
            or launch.rideshares
            or job.loses_satellites
            or job.reliability.has_setbacks
            or job.constellation.pattern == LAUNCH_PLAN
        )

    def price(self, shells: Sequence[PlannedShell]) -> PricedFleet:
        """Size a design's satellites, book their launches, and list all that is paid for."""
        working = planned_fleet(shells)
        if not shells:
            return PricedFleet(working, working, [], np.zeros(0, SEAT), [], 0.0)
        bought = self._with_spares(working) if self._spares else working
        choices = np.array(list(map(self._choice, shells)), LAUNCH_CHOICE)
        manifest = np.zeros(len(bought.satellites) * self._has_manifest, SEAT)
        by_platform = estimates(self._model, bought, choices, manifest)
        disposal_s = math.nan
        if self.job.constraints.max_disposal_years:
            disposal_s = max(self._disposal_s(s.platform, s.orbits.radius_km) for s in shells)
        bill = self._bill(shells, bought, by_platform, manifest)
        return PricedFleet(working, bought, by_platform, manifest, bill, disposal_s)

    def bill_with_dates(self, shells: Sequence[PlannedShell], priced: PricedFleet) -> Bill:
        """Return the bill of a priced plan whose `shells` have since been given other dates."""
        fees = [item for item in priced.bill if item.category is CostCategory.IMAGERY]
        return self._bill(shells, priced.bought, priced.estimates, priced.manifest) + fees

    def _choice(self, shell: PlannedShell) -> LaunchChoice:
        ride, launch = shell.rideshare, shell.launch
        number, raan_rad = NO_RIDE, None
        if ride:
            number = self._ride_numbers[ride.name]
            raan_rad = launch.raan_rad if launch else ride.raan_rad
        name = launch.vehicle_name if launch else None
        return LaunchChoice(
            number,
            math.nan if raan_rad is None else raan_rad,
            self._vehicle_numbers[name] if name else ANY_VEHICLE,
            shell.launch_years is not None,
        )

    def _bill(
        self,
        shells: Sequence[PlannedShell],
        bought: Fleet,
        by_platform: list[Estimate],
        manifest: Records,
    ) -> Bill:
        cost = self.job.cost
        bill: Bill = []
        replacements: Bill = []
        for own, estimate in zip(shells_by_platform(bought), by_platform, strict=True):
            for place, batch in enumerate(self._batches(shells, own, estimate)):
                payments = (before_launch(batch.launch_years, cost.build_years),)
                factor = discount_factor(payments, cost.discount_rate)
                production = batch.production_units, estimate.first_unit_cost_musd
                launches = self._launches(batch, bought, manifest)
                purchases: dict[CostCategory, list[_Purchase]] = {
                    CostCategory.DEVELOPMENT: []
                    if place
                    else [(1, estimate.development_cost_musd)],
                    CostCategory.PRODUCTION: [production],
                    CostCategory.LAUNCH: launches,
                }
                bill += [
                    BillItem(category, quantity, price_musd, payments, factor, batch.launch)
                    for category, of_category in purchases.items()
                    for quantity, price_musd in of_category
                ]
                if self._policy.relaunches:
                    singly = self._single_launches(batch, shells, bought, manifest)
                    replacements += self._replacements(
                        shells[own[0]], batch, [production, *launches], [production, *singly]
                    )
        if cost.has_operations:
            bill += self._operations(shells)
        return bill + replacements

    def _batches(
        self, shells: Sequence[PlannedShell], own: list[int], estimate: Estimate
    ) -> Iterator[_Batch]:
        """Yield the batches of the shells `own` of a platform, the earliest first."""
        dedicated_musd = dict(zip(own, estimate.dedicated_musd.tolist(), strict=True))
        if not shells[own[0]].launch:
            yield _Batch(estimate, dedicated_musd, estimate.production_units)
            return
        # With a learning curve, the first satellites that are built are the dearest.
        built, units_before = 0, 0.0
        for index in sorted(own, key=lambda index: shells[index].launch_years or 0.0):
            shell = shells[index]
            built += len(shell.orbits.raan_rad) + self._spares
            units = built if shell.platform.is_bought else production_units(self._model.cost, built)
            own_musd = {index: dedicated_musd[index]}
            yield _Batch(estimate, own_musd, units - units_before, shell.launch_years, index)
            units_before = units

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

    def _launches(self, batch: _Batch, fleet: Fleet, manifest: Records) -> list[_Purchase]:
        """Return the flights and the rideshare seats that launch a batch."""
        # A shell's dedicated flights are one item, as their mix is chosen for the whole shell.
        launches: list[_Purchase] = [(1, musd) for musd in batch.dedicated_musd.values()]
        for shell in batch.dedicated_musd if self._ride_numbers else ():
            launches += self._seats(batch.estimate, fleet, shell, manifest)
        return launches

    def _seats(
        self, estimate: Estimate, fleet: Fleet, shell: int, manifest: Records
    ) -> list[_Purchase]:
        """Return a shell's rideshare seats, if it has any."""
        launchers, (*_, first, stop) = self._model.launchers, fleet.shells.item(shell)
        vehicles = manifest["vehicle"][first:stop].tolist()
        rides = [k - len(launchers.vehicles) for k in vehicles if k >= len(launchers.vehicles)]
        if not rides:
            return []
        return [(len(rides), fare_musd(launchers.rides[rides[0]], estimate.mass.wet_mass_kg))]

    def _single_launches(
        self, batch: _Batch, shells: Sequence[PlannedShell], fleet: Fleet, manifest: Records
    ) -> Iterator[_Purchase]:
        """Yield the launches of a batch's satellites one by one: a seat, or a whole vehicle."""
        if math.isinf((estimate := batch.estimate).cost_musd):
            return
        launchers, mass = self._model.launchers, estimate.mass
        for shell in batch.dedicated_musd:
            radius_km, inclination_rad, first, stop = fleet.shells.item(shell)
            seats = self._seats(estimate, fleet, shell, manifest)
            yield from seats
            if others := stop - first - sum(quantity for quantity, _ in seats):
                capacity = vehicle_seats(
                    launchers.launch,
                    launchers.vehicles,
                    radius_below_km(EARTH, radius_km, estimate.deployment_dv_mps),
                    inclination_rad,
                    mass.wet_mass_kg,
                    mass.stowed_volume_m3,
                )
                keep_chosen_vehicle(capacity, self._choice(shells[shell]).vehicle)
                prices_musd = launchers.vehicles["cost_musd"][capacity > 0].tolist()
                yield others, min(prices_musd, default=math.inf)

    def _replacements(
        self, shell: PlannedShell, batch: _Batch, together: list[_Purchase], singly: list[_Purchase]
    ) -> Iterator[BillItem]:
        """Yield the expected replacements of a batch with some shell's platform, to the life's end.

        `together` is the price of replacing all of them at once, and `singly` of one at a time.
        """
        cost = self.job.cost
        law = LifetimeLaw(*(getattr(shell.platform, name) for name in LifetimeLaw._fields))
        rates = relaunch_rates(
            law, self._policy, batch.launch_years or 0.0, cost.build_years, cost.discount_rate
        )
        for purchases, (times, payments, factor) in zip((together, singly), rates, strict=True):
            for quantity, price_musd in purchases:
                # What cannot be built or launched stays infinitely dear, however seldom it fails.
                expected = quantity * times if math.isfinite(price_musd) else 1
                yield BillItem(CostCategory.REPLACEMENT, expected, price_musd, payments, factor)

    def _operations(self, shells: Sequence[PlannedShell]) -> Iterator[BillItem]:
        """Yield the years of operations. Satellites are paid for as planned, even if they fail."""
        cost, life_years = self.job.cost, self._policy.lifetime_s / YEAR_S

        def yearly(count: int, price_musd: float, start: float, end: float) -> BillItem:
            payments: Payments = (Payment(start, end),)
            return BillItem(
                CostCategory.OPERATIONS,
                count * (end - start),
                self._operations_growth * price_musd,
                payments,
                discount_factor(payments, cost.discount_rate),
            )

        antennas_musd = YEAR_DAYS * cost.station_minutes_per_day * cost.station_usd_per_minute / 1e6
        yield yearly(1, cost.operations_musd_per_year, 0.0, life_years)
        for shell in shells:
            count, launch_years = len(shell.orbits.raan_rad), shell.launch_years or 0.0
            start, end = max(launch_years, 0.0), life_years
            if not self._policy.relaunches:
                end = min(end, launch_years + shell.platform.design_life_s / YEAR_S)
            end = max(end, start)
            yield yearly(count + self._spares, cost.operations_musd_per_satellite_year, start, end)
            yield yearly(count, antennas_musd, start, end)

    def _time_to_reentry_s(self, platform: Platform, radius_km: float) -> float:
        [record] = np.array([platform], PLATFORM)
        return disposal_of(self._model.spacecraft, record, radius_km).time_s
