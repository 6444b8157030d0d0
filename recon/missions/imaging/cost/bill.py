"""A bill: all that a design pays for, item by item. Every cost column is a sum of items."""

from enum import StrEnum
from typing import NamedTuple

from recon.missions.imaging.cost.payments import Payments, shares_by_year


class CostCategory(StrEnum):
    """What an item pays for. The value is the column that sums such items."""

    DEVELOPMENT = "development_cost_musd"
    PRODUCTION = "production_cost_musd"
    LAUNCH = "launch_cost_musd"
    OPERATIONS = "operations_cost_musd"
    REPLACEMENT = "replacement_cost_musd"
    IMAGERY = "imagery_cost_musd"


class BillItem(NamedTuple):
    """A quantity at a unit price, in the dollars of the job's year."""

    category: CostCategory
    quantity: float
    price_musd: float
    payments: Payments
    # Its present value over its face value.
    discount_factor: float = 1.0
    # In a launch plan: the index of the launch before which it is paid, if any.
    launch: int | None = None

    @property
    def face_value_musd(self) -> float:
        """Its cost, whenever it is paid."""
        return self.quantity * self.price_musd

    @property
    def present_value_musd(self) -> float:
        """Its cost, discounted to the start of the life."""
        return self.face_value_musd * self.discount_factor


Bill = list[BillItem]


def cost_columns(bill: Bill) -> dict[str, float]:
    """Return the present value of each category that is on a bill, and `cost_musd` of them all."""
    sums: dict[CostCategory, float] = {}
    for item in bill:
        sums[item.category] = sums.get(item.category, 0.0) + item.present_value_musd
    return {"cost_musd": sum(sums.values(), 0.0)} | {kind.value: sums[kind] for kind in sums}


def spending_by_year(bill: Bill, discount_rate: float = 0.0) -> dict[int, float]:
    """Return what is paid in each year, in face value or, given the job's rate, present value."""
    spending: dict[int, float] = {}
    for item in bill:
        if musd := item.present_value_musd if discount_rate else item.face_value_musd:
            for year, share in shares_by_year(item.payments, discount_rate).items():
                spending[year] = spending.get(year, 0.0) + share * musd
    return spending


def peak_year_musd(bill: Bill) -> float:
    """Return the most that is paid in one year."""
    return max(spending_by_year(bill).values(), default=0.0)
