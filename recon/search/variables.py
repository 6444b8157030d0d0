"""Typed design variables, and the space they span."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.search.checks import check_field, check_name, is_number

# A value for each variable, by name.
Design = dict[str, Any]


@dataclass(frozen=True)
class Real:
    """A real number from `low` to `high`, optionally rounded to so many decimals."""

    name: str
    low: float
    high: float
    decimals: int | None = None

    def __post_init__(self) -> None:
        _check_range(self)
        check_field(self, "decimals", "an integer or None", lambda d: isinstance(d, int | None))


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    name: str
    low: int
    high: int

    def __post_init__(self) -> None:
        _check_range(self)


@dataclass(frozen=True)
class Choice:
    """One of several strings, in no order."""

    name: str
    options: Sequence[str]

    def __post_init__(self) -> None:
        check_name(self)
        check_field(self, "options", "a list of strings", _are_strings)


def _check_range(variable: Real | Integer) -> None:
    check_name(variable)
    for end in ("low", "high"):
        check_field(variable, end, "one number", is_number)


def _are_strings(options: object) -> bool:
    return isinstance(options, Sequence) and all(isinstance(option, str) for option in options)


Variable = Real | Integer | Choice


class Space:
    """Converts between designs, rows of numbers, and the unit cube in which operators work.

    A row holds a choice as its index. The cube leaves out variables that have one value only.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        names = [variable.name for variable in variables]
        if not names or len(set(names)) < len(names):
            raise InputError(f"a problem needs variables with distinct names, not {names}")
        self.low, self.high = np.array([_bounds(variable) for variable in variables], float).T
        self.free = self.low < self.high
        self.whole = np.array([not isinstance(variable, Real) for variable in variables])
        self.unordered = np.array([isinstance(variable, Choice) for variable in variables])
        # Half a step beyond each end gives all whole numbers an equal share of the cube.
        self._origin = (self.low - 0.5 * self.whole)[self.free]
        self._width = (self.high - self.low + self.whole)[self.free]
        decimals = [one.decimals if isinstance(one, Real) else 0 for one in variables]
        self._columns_by_decimals = {
            places: [k for k, own in enumerate(decimals) if own == places]
            for places in set(decimals)
            if places is not None
        }

    def to_cube(self, rows: Floats) -> Floats:
        """Scale rows to the unit cube."""
        return (rows[..., self.free] - self._origin) / self._width

    def from_cube(self, points: Floats) -> Floats:
        """Return the nearest valid rows, also for points outside the cube."""
        rows = np.tile(self.low, (len(points), 1))
        rows[:, self.free] = self._origin + points * self._width
        return self.nearest(rows)

    def nearest(self, rows: Floats) -> Floats:
        """Return the valid rows that are nearest to some rows."""
        rows = rows.copy()
        for decimals, columns in self._columns_by_decimals.items():
            rows[:, columns] = rows[:, columns].round(decimals)
        # Adding zero turns -0.0 into 0.0, so that equal designs have equal bytes.
        return rows.clip(self.low, self.high) + 0.0

    def designs(self, rows: Floats) -> list[Design]:
        """Return each row as a dictionary of typed values by variable name."""
        names = [variable.name for variable in self.variables]
        columns = [_values_of(variable, rows[:, k]) for k, variable in enumerate(self.variables)]
        return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]

    def rows(self, designs: Sequence[Mapping[str, Any]]) -> Floats:
        """Return designs as rows of numbers: the inverse of `designs`."""
        rows = np.empty((len(designs), len(self.variables)))
        for column, variable in enumerate(self.variables):
            values = [design[variable.name] for design in designs]
            if isinstance(variable, Choice):
                values = [variable.options.index(value) for value in values]
            rows[:, column] = values
        return rows


def _bounds(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Choice):
        options = variable.options
        if isinstance(options, str) or not options:
            raise InputError(f"{variable.name}: the options must be a list of strings")
        return 0, len(options) - 1
    low, high = variable.low, variable.high
    if not (math.isfinite(low) and math.isfinite(high) and low <= high):
        raise InputError(f"{variable.name}: {low} to {high} is not a finite, rising range")
    if isinstance(variable, Integer) and (low % 1 or high % 1):
        raise InputError(f"{variable.name}: {low} and {high} must be whole numbers")
    return low, high


def _values_of(variable: Variable, column: Floats) -> list[Any]:
    if isinstance(variable, Real):
        return column.tolist()
    whole = column.astype(int).tolist()
    return [variable.options[k] for k in whole] if isinstance(variable, Choice) else whole
