"""A bill: all that a design pays for, item by item. Every cost column is a sum of items."""

from enum import StrEnum
from typing import NamedTuple


class CostCategory(StrEnum):
    """What an item pays for. The value is the column that sums such items."""

    DEVELOPMENT = "development_cost_musd"
    PRODUCTION = "production_cost_musd"
    LAUNCH = "launch_cost_musd"
    OPERATIONS = "operations_cost_musd"
    REPLACEMENT = "replacement_cost_musd"


class BillItem(NamedTuple):
    """A quantity at a unit price, in the dollars of the job's year."""

    category: CostCategory
    quantity: float
    price_musd: float
    # It is paid between these times, which count from the start of the life.
    start_s: float = 0.0
    end_s: float = 0.0
    # Its present value over its face value.
    discount_factor: float = 1.0

    @property
    def present_value_musd(self) -> float:
        """Its cost, discounted to the start of the life."""
        return self.quantity * self.price_musd * self.discount_factor


Bill = list[BillItem]


def cost_columns(bill: Bill) -> dict[str, float]:
    """Return the present value of each category that is on a bill, and `cost_musd` of them all."""
    columns: dict[str, float] = {}
    for item in bill:
        name = item.category.value
        columns[name] = columns.get(name, 0.0) + item.present_value_musd
    return {"cost_musd": sum(columns.values()), **columns}
