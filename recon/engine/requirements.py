"""Limits that a job sets on the columns of its designs."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from recon.arrays import Floats
from recon.settings import Section

# The shortfall of a figure that is missing or NaN.
_WORST_SHORTFALL = 1e6
# `ranked_violation` is at least this for a design that breaks the model's own constraints.
UNBUILDABLE = 2.0


class Limits(Section):
    """Limits on a numeric column of `recon evaluate`. A design outside them is infeasible."""

    min: float | None = None
    """Lowest value allowed."""
    max: float | None = None
    """Highest value allowed."""

    @model_validator(mode="before")
    @classmethod
    def _check_has_an_end(cls, given: Any) -> Any:
        if isinstance(given, int | float):
            raise ValueError(f"say which end {given:g} is, by adding .min or .max to the key")
        for name in given if isinstance(given, dict) else ():
            if name not in cls.model_fields:
                raise ValueError(f"it takes min and max, not {name}")
        return given

    @model_validator(mode="after")
    def _check_in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"its min of {self.min:g} is above its max of {self.max:g}")
        return self


class Requirement(NamedTuple):
    """One end of a column's limits."""

    column: str
    end: Literal["min", "max"]
    limit: float

    @property
    def key(self) -> str:
        """Its name in a job, and among a design's violations."""
        return f"requirements.{self.column}.{self.end}"

    def margin(self, value: Any) -> Floats:
        """Return how far values are inside the limit, as a share of it; negative if outside."""
        inside = np.asarray(value, float) - self.limit
        share = (inside if self.end == "min" else -inside) / (abs(self.limit) or 1.0)
        return np.fmax(share, -_WORST_SHORTFALL)

    def is_met(self, value: Any) -> bool:
        """Return whether one value is within the limit. A figure that does not exist is not."""
        return bool(self.margin(value) >= 0)


def requirements_of(table: Mapping[str, Limits]) -> list[Requirement]:
    """Return each end of the limits in a job's `[requirements]`."""
    ends: tuple[Literal["min", "max"], ...] = ("min", "max")
    return [
        Requirement(column, end, limit)
        for column in sorted(table)
        for end in ends
        if (limit := getattr(table[column], end)) is not None
    ]


def margins_of(requirements: Sequence[Requirement], rows: Sequence[Mapping[str, Any]]) -> Floats:
    """Return the margins by row and requirement."""
    columns = [
        requirement.margin([row.get(requirement.column) for row in rows])
        for requirement in requirements
    ]
    return np.reshape(columns, (len(requirements), len(rows))).T


def shortfall(margins: Floats) -> Floats:
    """Return the sum of the shares by which each design misses its requirements."""
    return np.maximum(-margins, 0).sum(axis=-1)


def ranked_violation(constraints: Floats, screened: Floats, simulated: Floats) -> Floats:
    """Combine three kinds of violation into one number by which to rank infeasible designs.

    It is below 1 for a design that misses only `simulated` requirements, from 1 to 2 for one that
    misses `screened` ones, and above 2 for one that breaks the model's own `constraints`.
    """
    missed = np.where(screened > 0, 1 + screened / (1 + screened), simulated / (1 + simulated))
    return np.where(constraints == 0, missed, UNBUILDABLE + constraints)
