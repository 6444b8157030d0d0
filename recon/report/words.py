"""Formatting of numbers, positions and lists for a reader."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from recon.engine.requirements import Requirement
from recon.files.tables import cell_text


def is_number(value: Any) -> bool:
    """Return whether a cell holds a number, and is not empty."""
    return isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)


def precision(value: float, least: int, notation: str, limits: Sequence[Requirement]) -> int:
    """Return the least precision at which rounding does not change which limits a value meets.

    The `notation` is that of a format: "f" counts decimals, and "g" significant digits.
    """

    def limits_met(figure: float) -> list[bool]:
        return [limit.is_met(figure) for limit in limits]

    return next(
        digits
        for digits in itertools.count(least)
        if limits_met(float(f"{value:.{digits}{notation}}")) == limits_met(value)
    )


def exact(limit: float) -> str:
    """Return a number that a user has stated, with all its digits."""
    return f"{limit:,.15g}".replace("-", "−")


def number(value: Any, largest: float | None = None, limits: Sequence[Requirement] = ()) -> str:
    """Return a cell with about three digits, or with the decimals that suit a column's largest.

    It gets more if rounding would carry it across one of the `limits`.
    """
    if not is_number(value):
        return cell_text(value)
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    size = abs(value) if largest is None else largest
    if 0 < size < 0.01 or size >= 1e12:
        return f"{value:.{precision(value, 3, 'g', limits)}g}"
    whole = isinstance(value, int) or not size or (largest is None and value == round(value))
    decimals = 0 if whole or size >= 100 else 1 if size >= 10 else 2 if size > 1 else 3
    decimals += 0 < size < 0.1
    # A coverage fraction just below 1 must not be rounded up to 1.
    while 0 < value < 1 and size <= 1 and round(value, decimals) == 1:
        decimals += 1
    return f"{value:,.{precision(value, decimals, 'f', limits)}f}".replace("-", "−")


def money(amount_musd: float) -> str:
    """Return an amount such as `$412M`."""
    return f"{'−' * (amount_musd < 0)}${number(abs(amount_musd))}M"


def share(fraction: float) -> str:
    """Return a fraction as a percentage, which is 100% only if nothing is missing."""
    return f"{min(100 * fraction, 100 if fraction >= 1 else 99.9):.3g}%"


def count(amount: float, noun: str, plural: str = "") -> str:
    """Return `1 plane` or `3 planes`."""
    return f"{number(amount)} {noun if amount == 1 else plural or noun + 's'}"


def satellites_bought(row: Mapping[str, Any]) -> str:
    """Return a design's description or, if it has none, its number of satellites."""
    return row.get("description") or count(row["satellites"], "satellite")


def listing(names: Iterable[str], most: int = 6) -> str:
    """Return `a, b and c`, without repeats, and cut short if there are many."""
    shown = list(dict.fromkeys(names))
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
