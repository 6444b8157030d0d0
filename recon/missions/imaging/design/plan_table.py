"""Fold a table with a row for each launch into one with a row for each plan."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from recon.files.design_tables import OVERRIDES
from recon.files.tables import Row, is_missing, is_unnamed
from recon.missions.imaging.job.layers import LAUNCH_PLAN, PLAN_MARK, PROVIDERS, launch_prefix
from recon.names import column_key

PLAN = "plan"
# These hold for a whole plan. Any of its rows may give them.
_OF_WHOLE_PLAN = (
    *OVERRIDES,
    PROVIDERS,
    *("repeat_orbits", "repeat_days", "aperture_m", "reconfiguration_dv_mps", "decision_weight"),
)
# A table with one of these has a row for each design, whatever its column `plan` says.
_OF_WHOLE_DESIGNS = ("satellites_per_plane", "satellites_per_event", "anomaly_1_deg", PLAN_MARK)


@dataclasses.dataclass(frozen=True)
class PlanRow(Row):
    """A plan as one row. It keeps the rows of its launches, so that an error names their lines."""

    launches: Sequence[Row] = ()
    # By each column of the whole plan that is filled in: the row that gives it.
    sources: dict[str, Row] = dataclasses.field(default_factory=dict)


def lists_launches(rows: Sequence[Row]) -> bool:
    """Return whether a table has the columns of one with a row for each launch."""
    columns = {column_key(heading) for row in rows for heading in row.cells}
    # One satellite in each plane is the older pattern that has `satellites` and no `planes`.
    is_restricted = "anomaly_step_deg" in columns and "planes" not in columns
    return (
        {PLAN, "satellites"} <= columns
        and not (is_restricted or columns.intersection(_OF_WHOLE_DESIGNS))
        and all(column_key(row.text("pattern")) in ("", LAUNCH_PLAN) for row in rows)
    )


def folded_plans(rows: Sequence[Row], architecture: str) -> list[Row]:
    """Return a row for each plan, in the order of their first launches.

    `architecture` is that of a plan which names none.
    """
    plans: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        # A spreadsheet with merged cells names a plan only on its first row.
        if not (name := row.text(PLAN) or name):
            raise row.error(f"the column {PLAN} is empty; name the plan that this launch is of")
        plans.setdefault(name, []).append(row)
    most = max(map(len, plans.values()))
    return [_folded(name, launches, most, architecture) for name, launches in plans.items()]


def _folded(name: str, launches: list[Row], most: int, architecture: str) -> PlanRow:
    """Return a plan's row, with the columns of `most` launches so that all rows have the same."""
    first, sources = launches[0], _sources(name, launches)
    label = first.cells[first.heading(PLAN) or PLAN]
    cells: dict[str, Any] = {PLAN: label, "architecture": architecture, "pattern": LAUNCH_PLAN}
    cells |= {column: row.cells[row.heading(column) or column] for column, row in sources.items()}
    for number in range(1, most + 1):
        is_given = number <= len(launches)
        for heading, cell in (launches[number - 1] if is_given else first).cells.items():
            key = column_key(heading)
            if key not in (PLAN, *_OF_WHOLE_PLAN, "") and not is_unnamed(heading):
                cells[launch_prefix(number) + key] = cell if is_given else ""
    return PlanRow(first.place, cells, first.decimal_marks, launches=launches, sources=sources)


def _sources(name: str, launches: list[Row]) -> dict[str, Row]:
    """Return the row that gives each column of a whole plan, and refuse rows that disagree."""
    sources: dict[str, Row] = {}
    for column in _OF_WHOLE_PLAN:
        read = Row.text if column in (*OVERRIDES, PROVIDERS) else Row.number
        for row in (row for row in launches if not is_missing(row.text(column))):
            if read(row, column) != read(source := sources.setdefault(column, row), column):
                raise row.error(
                    f"{column} = {row.text(column)}, but an earlier launch of the plan {name} has "
                    f"{source.text(column)}; it must be the same for a whole plan"
                )
    return sources
