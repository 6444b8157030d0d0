"""Delay the launches of a proposed plan until each year has the flights and the money for them."""

from collections.abc import Callable, Sequence

from recon.missions.imaging.cost.bill import Bill, spending_by_year
from recon.missions.imaging.cost.payments import before_launch, shares_by_year
from recon.missions.imaging.design.columns import bounds_of
from recon.missions.imaging.design.flights import overbooked
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.plan_shells import date_of_launch
from recon.missions.imaging.design.pricer import FleetPricer, PricedFleet
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.job.calendar import MONTHS_A_YEAR, years_between
from recon.missions.imaging.job.layers import launch_prefix
from recon.missions.imaging.job.objectives import PEAK_YEAR
from recon.search.variables import Design


class LaunchDelays:
    """Repairs the months of plans, in a job whose search chooses them."""

    def __init__(
        self,
        space: DesignSpace,
        pricer: FleetPricer,
        decode_and_price: Callable[[Design], tuple[Sequence[PlannedShell], PricedFleet]],
    ) -> None:
        self._space, self._pricer, job = space, pricer, space.job
        self._decode_and_price = decode_and_price
        limits = job.requirements.get(PEAK_YEAR)
        self._cap_musd = limits.max if limits else None
        # By month, up to the last that the search may choose: the time of a launch.
        dates = [
            date_of_launch({"month": k}, job.start) for k in range(bounds_of(job, "month")[1] + 1)
        ]
        self._years = [years_between(job.start, date) if date else None for date in dates]
        # The same for each year's share of what is paid before that launch.
        self._shares = [
            shares_by_year((before_launch(years, job.cost.build_years),)) for years in self._years
        ]

    def delayed(self, design: Design) -> Design:
        """Return a repaired plan with the least delays found. If none will do, it is unchanged."""
        if self._space.violations(design):
            return design
        if self._cap_musd is None:
            shells, priced = self._space.decode(design), None
        else:
            decoded, priced = self._decode_and_price(design)
            shells = list(decoded)
        names = [launch_prefix(number) + "month" for number in range(1, len(shells) + 1)]
        months = [design[name] for name in names]
        bill = priced.bill if priced else []
        # Each round delays one launch by a month or more, so the rounds end.
        while delay := self._for_flights(shells) or self._for_money(bill, months):
            index, month = delay
            if month >= len(self._years):
                return design
            shell, months[index] = shells[index], month
            assert shell.launch
            launch = shell.launch._replace(time_years=self._years[month])
            shells[index] = shell._replace(launch=launch)
            bill = self._pricer.bill_with_dates(shells, priced) if priced else []
        delayed = design | dict(zip(names, months, strict=True))
        return design if delayed == design else self._space.repair(delayed)

    def _for_flights(self, shells: list[PlannedShell]) -> tuple[int, int] | None:
        """Return a launch that its rideshare has no flight for, and a month of the next year."""
        for index, flight in overbooked(shells).items():
            return index, max(MONTHS_A_YEAR * flight.year, 1)
        return None

    def _for_money(self, bill: Bill, months: list[int]) -> tuple[int, int] | None:
        """Return the last launch paid in the first year over the cap, and its month to meet it.

        A month beyond the last says that no delay helps.
        """
        if (cap_musd := self._cap_musd) is None:
            return None
        spending, never = spending_by_year(bill), len(self._years)
        if (year := min((y for y in spending if spending[y] > cap_musd), default=None)) is None:
            return None
        paying = [(month, k) for k, month in enumerate(months) if year in self._shares[month]]
        if not paying:
            return 0, never
        month, index = max(paying)
        price_musd = sum(item.face_value_musd for item in bill if item.launch == index)
        room_musd = cap_musd - spending[year] + price_musd * self._shares[month][year]
        for later in range(month + 1, never):
            shares = self._shares[later]
            fits_alone = price_musd * max(shares.values()) <= cap_musd
            if fits_alone and price_musd * shares.get(year, 0.0) <= max(room_musd, 0.0):
                return index, later
        return index, never
