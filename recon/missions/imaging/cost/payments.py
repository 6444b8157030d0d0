"""When the items of a bill are paid. Times are in years from the start of the life."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from recon.missions.imaging.money import annuity_years


class Payment(NamedTuple):
    """A share of an item's price, paid evenly between two times, or at once if they are equal."""

    start_years: float
    end_years: float
    share: float = 1.0


Payments = tuple[Payment, ...]


def year_of(time_years: float) -> int:
    """Return the year that holds a time. The first of the life is 1, and the one before it 0."""
    return math.floor(time_years) + 1


def before_launch(launch_years: float | None, build_years: float) -> Payment:
    """Return the payment for a launch and its satellites. None is for those there at the start."""
    if launch_years is None:
        # Without a build time, they are still paid for before the life: in year 0.
        return Payment(-(build_years or 1.0), 0.0)
    return Payment(launch_years - build_years, launch_years)


def _present_share(payment: Payment, discount_rate: float) -> float:
    """Return a payment's share, discounted to the start. What is paid earlier keeps its value."""
    start, end, share = payment
    if start == end:
        return share * (1 + discount_rate) ** -max(start, 0.0)
    early, late = (annuity_years(max(time, 0.0), discount_rate) for time in (start, end))
    return share * (late - early + min(end, 0.0) - min(start, 0.0)) / (end - start)


@functools.lru_cache(maxsize=4096)
def discount_factor(payments: Payments, discount_rate: float) -> float:
    """Return the present value of an item over its face value."""
    if not discount_rate:
        return 1.0
    return sum(_present_share(payment, discount_rate) for payment in payments)


def _split_by_year(payment: Payment) -> Iterator[Payment]:
    start, end, share = payment
    if start == end:
        yield payment
        return
    for year in range(year_of(start), math.ceil(end) + 1):
        first, last = max(start, year - 1), min(end, year)
        yield Payment(first, last, share * (last - first) / (end - start))


@functools.lru_cache(maxsize=4096)
def shares_by_year(payments: Payments, discount_rate: float = 0.0) -> dict[int, float]:
    """Return each year's share of an item's face value or, at some rate, of its present value."""
    shares: dict[int, float] = defaultdict(float)
    for payment in payments:
        for part in _split_by_year(payment):
            shares[year_of(part.start_years)] += _present_share(part, discount_rate)
    total = sum(shares.values())
    return {year: share / total for year, share in shares.items()}
