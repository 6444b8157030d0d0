"""Cost against availability, from runs that differ in `coverage.max_gap_s` or `min_fraction`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.engine.requirements import Requirement
from recon.engine.run_file import RunData
from recon.engine.stored_tables import typed_job
from recon.files.jobs import flatten
from recon.report import words
from recon.report.chapter import Chapter
from recon.report.charts import STYLES, Axis, Chart, Layer
from recon.search.selection import non_dominated
from recon.settings import Section
from recon.visibility.availability import Availability

_MAY_DIFFER = ("coverage.max_gap_s", "coverage.min_fraction", "search.", "solver.", "pearls.")


class _CoverageJob(Section):
    coverage: Availability


class TradePoint(NamedTuple):
    """One run's required availability, and its design, whose cost is the column `objective`."""

    run: str
    architecture: str
    coverage: Availability
    # The job's other keys. Runs can be compared only if these are equal.
    other_inputs: dict[str, Any]
    row: Mapping[str, Any]
    objective: str

    @classmethod
    def of(cls, run: str, data: RunData, row: Mapping[str, Any]) -> "TradePoint":
        """Return the point of a run that has a `[coverage]` table."""
        coverage = typed_job(_CoverageJob, data.job, data.origin).coverage
        inputs = {key: value for key, value in flatten(data.job) if not key.startswith(_MAY_DIFFER)}
        objective = data.problem["objectives"][0]["name"]
        return cls(run, data.common.architecture, coverage, inputs, row, objective)

    @property
    def limits(self) -> tuple[float, float]:
        """The longest gap and the least fraction allowed."""
        return _limits(self.coverage)


def _limits(coverage: Availability) -> tuple[float, float]:
    """Return the longest gap and the least fraction allowed. Continuous coverage is 0 and 1."""
    if not coverage.allows_gaps:
        return 0.0, 1.0
    return (
        np.inf if coverage.max_gap_s is None else coverage.max_gap_s,
        coverage.min_fraction or 0.0,
    )


def availability_text(coverage: Availability) -> str:
    """Describe the availability that a job's `[coverage]` table requires."""
    gap_s, share = _limits(coverage)
    if gap_s == 0:
        return "without a break"
    parts = [f"for at least {words.exact(100 * share)}% of the area and the time"] * bool(share)
    if gap_s < np.inf:
        size_s, unit = (3600, "h") if gap_s >= 7200 else (60, "min") if gap_s >= 600 else (1, "s")
        # A rounded limit would promise more, or less, than the job asks for.
        if not math.isclose(round(gap_s / size_s, 2) * size_s, gap_s):
            size_s, unit = 1, "s"
        parts.append(f"with no gap above {words.exact(gap_s / size_s)} {unit}")
    return ", ".join(parts)


def availability_limits(coverage: Availability, gap_columns: Sequence[str]) -> list[Requirement]:
    """Return the availability that a `[coverage]` table requires, as limits on columns."""
    gap_s, share = _limits(coverage)
    gaps = [Requirement(column, "max", gap_s) for column in gap_columns if gap_s < np.inf]
    return [Requirement("checked_fraction", "min", share), *gaps]


def non_dominated_points(points: Sequence[TradePoint]) -> list[TradePoint]:
    """Return the runs for which no stricter run is as cheap, the strictest first."""
    minimized = np.array([(b.limits[0], -b.limits[1], b.row[b.objective]) for b in points])
    kept = non_dominated(np.nan_to_num(minimized))
    return [points[k] for k in sorted(kept, key=lambda k: tuple(minimized[k]))]


def trade_charts(chapters: Sequence[Chapter]) -> list[Chart]:
    """Return the chart of each set of chapters whose runs differ in availability alone."""
    groups: list[list[TradePoint]] = []
    for chapter in chapters:
        goal = chapter.objectives[0]
        if hasattr(chapter.job, "coverage") and chapter.entries and not goal["maximize"]:
            one = TradePoint.of(chapter.label, chapter.first.data, chapter.suggested.row)
            if group := next(
                (own for own in groups if own[0].other_inputs == one.other_inputs), None
            ):
                group.append(one)
            else:
                groups.append([one])
    groups = [group for group in groups if len({one.limits for one in group}) > 1]
    objectives = dict.fromkeys(group[0].objective for group in groups)
    return [
        _trade_chart([g for g in groups if g[0].objective == name], chapters[0])
        for name in objectives
    ]


def _trade_chart(groups: list[list[TradePoint]], chapter: Chapter) -> Chart:
    objective, layers = groups[0][0].objective, []
    by_gap = all(one.limits[0] < np.inf for group in groups for one in group) and any(
        len({one.limits[0] for one in group if one.limits[1] < 1}) > 1 or len(group) == 2
        for group in groups
    )
    for group, style in zip(groups, STYLES, strict=False):
        front = non_dominated_points(group)
        x = [one.limits[0] / 60 if by_gap else 100 * one.limits[1] for one in front]
        y = [one.row[objective] for one in front]
        tips = [
            f"{one.run}\n{words.number(price)}, {availability_text(one.coverage)}"
            for one, price in zip(front, y, strict=True)
        ]
        name = chapter.glossary.title(group[0].architecture)
        layers += [Layer("line", x, y, style), Layer("points", x, y, style, name, tips=tips)]
    return Chart(
        f"trade-{objective.partition('_')[0]}",
        "What availability costs",
        Axis("Longest gap allowed (min)", from_zero=True) if by_gap else Axis("Cover required (%)"),
        chapter.glossary.axis(objective, True),
        layers,
        "Each mark is a run. One that a stricter run matches is left out.",
        "full",
    )
