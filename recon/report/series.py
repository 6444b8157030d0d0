"""The designs of a report, and the series into which its charts group them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.files.tables import Row
from recon.report import words
from recon.report.charts import Layer, Style
from recon.report.source import ReportRun
from recon.search.variables import Design


@dataclass(eq=False)
class DesignEntry:
    """One design of a run's front, with its number in the report."""

    source: ReportRun
    # Its index in the run's front.
    index: int
    # Counted from 1 through the whole report.
    number: int = 0

    @property
    def row(self) -> dict[str, Any]:
        """Its columns, as `recon front` gives them."""
        return self.source.scores.rows[self.index]

    def text(self, column: str) -> str:
        """Return one of its cells with the unit, such as `$80.5M`."""
        return self.source.glossary.quantity(column, self.row[column])

    @property
    def design(self) -> Design:
        """Its variables, as its run's problem takes them."""
        assert self.source.problem is not None
        return self.source.problem.from_row(Row(self.source.name, self.row))


class Series(NamedTuple):
    """Designs that are drawn in one style: those of one run, or the best of several."""

    name: str
    style: Style
    sources: list[ReportRun]
    entries: list[DesignEntry]

    def column(self, name: str) -> Floats:
        """Return a column of numbers, with NaN where a design has none."""
        cells = [entry.row.get(name) for entry in self.entries]
        return np.array([cell if words.is_number(cell) else math.nan for cell in cells], float)

    def points(self, x: Floats, y: Floats, name: str = "", size: float | None = None) -> Layer:
        """Return the designs as points that the reader can click."""
        numbers = [entry.number for entry in self.entries]
        return Layer("points", x, y, self.style, name, size, designs=numbers)


def entries_of(source: ReportRun) -> list[DesignEntry]:
    """Return all designs of a run."""
    return [DesignEntry(source, index) for index in range(len(source.scores.rows))]
