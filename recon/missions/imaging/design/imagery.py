"""The items of a bill for bought images: each provider's fee, scenes and square kilometres."""

import math
from collections.abc import Iterator, Mapping, Sequence

from recon.missions.imaging.cost.bill import Bill, BillItem, CostCategory
from recon.missions.imaging.cost.payments import Payment, discount_factor
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import inflation

IMAGES_BOUGHT = "images_bought"
# By the names of `ImageryPricer.quantities`: how much a design buys in a life, on average.
Quantities = Mapping[str, float]


class ImageryPricer:
    """Prices what a design buys. An image is paid for in the year of its event."""

    def __init__(self, job: ImagingJob) -> None:
        self._job, life_years = job, job.spacecraft.lifetime_years
        years = [Payment(k, min(k + 1, life_years)) for k in range(math.ceil(life_years))]
        # By name, in the order of `ImageMarket.quantities`: the item for one unit of a quantity.
        self._units = {
            f"provider{index + 1}_year{number}_{unit}": self._item(index, 1, usd / 1e6, year)
            for index, provider in enumerate(job.providers)
            for number, year in enumerate(years, 1)
            for unit, usd in (("scenes", provider.usd_per_scene), ("km2", provider.usd_per_km2))
        }
        self.quantities = list(self._units)

    def _item(self, index: int, quantity: float, price_musd: float, payment: Payment) -> BillItem:
        cost = self._job.cost
        years = self._job.providers[index].dollar_year or cost.dollar_year, cost.dollar_year
        price_musd *= inflation(*map(cost.index_year, years))
        factor = discount_factor((payment,), cost.discount_rate)
        return BillItem(CostCategory.IMAGERY, quantity, price_musd, (payment,), factor)

    def fees(self, providers: Sequence[int]) -> Iterator[BillItem]:
        """Yield what is paid to some providers, however little is bought."""
        years = self._job.spacecraft.lifetime_years
        for index in providers:
            musd = self._job.providers[index].musd_per_year
            yield self._item(index, years, musd, Payment(0.0, years))

    def images(self, quantities: Quantities) -> Bill:
        """Return what is paid for scenes and areas."""
        units = self._units
        return [units[name]._replace(quantity=own) for name, own in quantities.items() if own]


def scenes_in(quantities: Quantities) -> float:
    """Return the number of scenes that are bought."""
    return sum((own for name, own in quantities.items() if name.endswith("_scenes")), 0.0)
