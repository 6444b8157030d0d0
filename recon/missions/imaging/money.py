"""Dollars of different years, and payments at different times."""

import functools
import math
from importlib import resources
from typing import Annotated

from pydantic import AfterValidator

# That of the thesis's prices, and of a job that names none.
THESIS_YEAR = 2010


@functools.cache
def _price_index() -> dict[int, float]:
    text = resources.files("recon").joinpath("data/price-index.csv").read_text(encoding="ascii")
    rows = [line.split(",") for line in text.splitlines() if not line.startswith("#")]
    return {int(year): float(index) for year, index, _ in rows}


def known_year(year: int) -> int:
    """Refuse a year that the index lacks."""
    if year not in (index := _price_index()):
        raise ValueError(f"the price index runs from {min(index)} to {max(index)}, not to {year}")
    return year


DollarYear = Annotated[int, AfterValidator(known_year)]


def inflation(from_year: int | None, to_year: int | None) -> float:
    """Return what a dollar of one fiscal year is in those of another, by the CPI-U."""
    from_year, to_year = from_year or THESIS_YEAR, to_year or THESIS_YEAR
    return 1.0 if from_year == to_year else _price_index()[to_year] / _price_index()[from_year]


def annuity_years(years: float, discount_rate: float) -> float:
    """Return the present value of one dollar a year, paid evenly: (1 − (1 + r)⁻ᵀ) / ln(1 + r)."""
    force = math.log1p(discount_rate)
    return -math.expm1(-force * years) / force if force else years
