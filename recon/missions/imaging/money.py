"""Dollars of different years, and payments at different times."""

import datetime
import functools
import math
from importlib import resources
from typing import Annotated

from pydantic import AfterValidator

# That of the thesis's prices, and of a job that names none.
THESIS_YEAR = 2010
_OCTOBER = 10


@functools.cache
def _price_index() -> dict[int, float]:
    text = resources.files("recon").joinpath("data/price-index.csv").read_text(encoding="ascii")
    rows = [line.split(",") for line in text.splitlines() if not line.startswith("#")]
    return {int(year): float(index) for year, index, _ in rows}


def last_index_year() -> int:
    """Return the last fiscal year of the shipped price index."""
    return max(_price_index())


def known_year(year: int) -> int:
    """Refuse a fiscal year that is before the index, or has not begun."""
    today, first, last = datetime.date.today(), min(_price_index()), last_index_year()
    current = today.year + (today.month >= _OCTOBER)
    if not first <= year <= max(last, current):
        raise ValueError(
            f"{year} is not a fiscal year from {first} to the current one, {current}; "
            f"the price index runs from {first} to {last}"
        )
    return year


DollarYear = Annotated[int, AfterValidator(known_year)]


def inflation(from_year: int | None, to_year: int | None) -> float:
    """Return what a dollar of one fiscal year is in those of another, by the CPI-U.

    A year after the index takes its latest value.
    """
    before, after = (
        _price_index()[min(year or THESIS_YEAR, last_index_year())] for year in (from_year, to_year)
    )
    return after / before


def annuity_years(years: float, discount_rate: float) -> float:
    """Return the present value of one dollar a year, paid evenly: (1 − (1 + r)⁻ᵀ) / ln(1 + r)."""
    force = math.log1p(discount_rate)
    return -math.expm1(-force * years) / force if force else years
