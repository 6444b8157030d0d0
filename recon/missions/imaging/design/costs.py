"""A whole design's bill and its columns of cost: for its own satellites, and for bought images."""

import functools
from collections.abc import Callable, Collection, Mapping
from typing import Any

from recon.missions.imaging.cost.bill import Bill, cost_columns, peak_year_musd
from recon.missions.imaging.design.cost_percentile import CostPercentile
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.imagery import (
    IMAGES_BOUGHT,
    ImageryPricer,
    Quantities,
    scenes_in,
)
from recon.missions.imaging.design.pricer import FleetPricer, PricedFleet
from recon.missions.imaging.design.screened_columns import screened_columns
from recon.missions.imaging.design.sourcing import HardwareKey, Sourcing, hardware_key
from recon.missions.imaging.job.objectives import COST_P80, PEAK_YEAR, searches_dates
from recon.missions.imaging.job.schema import ImagingJob
from recon.search.variables import Design

# A search that chooses dates prices all its plain plans to repair them, and only then screens them.
_PRICED_DESIGNS, _PRICED_DATED_PLANS = 512, 8192


class DesignCosts:
    """Prices the designs of one job. What they buy is known only from their simulations."""

    def __init__(
        self, sourcing: Sourcing, pricer: FleetPricer, under: Callable[[ImagingJob], "DesignCosts"]
    ) -> None:
        """`under` returns the costs of the same designs under a job with other prices."""
        self._job, self._sourcing, self._pricer, self._under = sourcing.job, sourcing, pricer, under
        self.imagery = ImageryPricer(self._job)
        # A search repairs and screens a design, and then prepares it for each round of its race.
        kept = _PRICED_DATED_PLANS if searches_dates(self._job) else _PRICED_DESIGNS
        self._recently_priced = functools.lru_cache(kept)(self._decode_and_price)

    def _decode_and_price(self, key: HardwareKey) -> tuple[list[PlannedShell], PricedFleet]:
        shells = self._sourcing.decode(dict(key))
        return shells, self._pricer.price(shells)

    def shells_and_price(self, design: Design) -> tuple[list[PlannedShell], PricedFleet]:
        """Return a design's shells, and their masses, launches and bill with providers' fees."""
        shells, priced = self._recently_priced(hardware_key(design))
        if providers := self._sourcing.providers_of(design):
            priced = priced._replace(bill=[*priced.bill, *self.imagery.fees(providers)])
        return shells, priced

    def bill(self, design: Design, quantities: Quantities) -> Bill:
        """Return the whole bill of a design that buys so many images."""
        return self.shells_and_price(design)[1].bill + self.imagery.images(quantities)

    def cost_musd(self, design: Design, quantities: Quantities) -> float:
        """Return the whole cost of a design that buys so many images."""
        return cost_columns(self.bill(design, quantities))["cost_musd"]

    def columns(self, design: Design, wanted: Collection[str] | None = None) -> dict[str, Any]:
        """Return a design's columns that need no deck, before it buys any image.

        Given some `wanted` columns, it may leave out all others but `cost_musd`.
        """
        shells, priced = self.shells_and_price(design)
        if wanted is None or {*wanted} - {COST_P80, PEAK_YEAR}:
            names = [self._job.providers[k].name for k in self._sourcing.providers_of(design)]
            columns = screened_columns(self._pricer, shells, priced, names)
        else:
            columns = {"cost_musd": cost_columns(priced.bill)["cost_musd"]}
            columns |= {PEAK_YEAR: peak_year_musd(priced.bill)} if PEAK_YEAR in wanted else {}
        if (wanted is None or COST_P80 in wanted) and self._job.has_price_ranges:
            columns[COST_P80] = self._percentile.of(design, {}, columns["cost_musd"])
        return columns

    def with_images(
        self, design: Design, columns: Mapping[str, Any], quantities: Quantities
    ) -> Mapping[str, Any]:
        """Return such columns of a design, once it has bought so many images."""
        if not (images := self.imagery.images(quantities)):
            return columns
        added = cost_columns(images) | {IMAGES_BOUGHT: scenes_in(quantities)}
        found = {**columns, **{name: columns.get(name, 0.0) + added[name] for name in added}}
        if PEAK_YEAR in found:
            found[PEAK_YEAR] = peak_year_musd(self.bill(design, quantities))
        if COST_P80 in found:
            found[COST_P80] = self._percentile.of(design, quantities, found["cost_musd"])
        return found

    @functools.cached_property
    def _percentile(self) -> CostPercentile:
        return CostPercentile(self._job, lambda job: self._under(job).cost_musd)
