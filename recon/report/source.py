"""The runs from which a report is made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from recon.engine.architecture import Architecture
from recon.engine.report_settings import ReportWithBudget
from recon.engine.run_file import RunData, Scores
from recon.report.glossary import Glossary
from recon.settings import Section


@dataclass(eq=False)
class ReportRun:
    """One run, with what the report needs to know about it."""

    name: str
    data: RunData
    # In its architecture's schema. For a user's own problem, it is `data.common`.
    job: Section
    # The titles and units of its columns.
    glossary: Glossary
    # None if only the user's program knows the problem, or if its job no longer loads.
    problem: Architecture | None = None
    # The indices of the job's regions whose file is missing. One point stands in for that file.
    lost_regions: set[int] = field(default_factory=set)
    scores: Scores = field(default_factory=Scores)
    # Whether the scores are those of `recon front`, and not the search's own.
    final: bool = True
    remarks: list[str] = field(default_factory=list)
    # The warnings printed about its job, each with the prefix `WARNING`.
    warnings: list[str] = field(default_factory=list)
    # Why it has no front, if it has none.
    why_no_design: str = ""
    # The designs that come nearest to the requirements, if none meets them.
    nearest: list[dict[str, Any]] = field(default_factory=list)

    @property
    def architecture(self) -> str:
        """The architecture; empty for a user's own problem."""
        return self.data.common.architecture

    @property
    def no_design_text(self) -> str:
        """A remark that it has no front, and why."""
        lack = "design that meets the requirements" if self.nearest else "feasible design"
        return f"{self.name} has no {lack}. {self.why_no_design}"


def report_settings(sources: Sequence[ReportRun]) -> ReportWithBudget:
    """Return the keys of `[report]`, each from the first run that sets it."""
    tables = [source.data.common.report for source in reversed(sources)]
    return ReportWithBudget(**{key: value for table in tables for key, value in table if value})
