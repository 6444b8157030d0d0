"""A run's main columns, and a summary of it as text or HTML. Nothing is scored."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from recon.engine.requirements import requirements_of
from recon.engine.run_file import RunData
from recon.files.tables import Table, cell_text
from recon.missions.hooks import result_hooks
from recon.report import words

_MAX_ROWS, _MAX_COLUMNS = 10, 8


def main_columns(
    data: RunData, rows: Table, asked: Sequence[str] = (), percentiles: Sequence[int] = ()
) -> list[str]:
    """Return the columns for a screen, the most important first."""
    # The design and its objectives come before `feasible`, and the breakdown after it.
    columns = list(rows[0])
    leading = [
        c for c in columns[: columns.index("feasible")] if c not in ("architecture", "pattern")
    ]
    goals = [goal["name"] for goal in data.problem["objectives"]]
    required = list(data.common.requirements)
    usual = result_hooks(data.job).main_columns(percentiles)
    ends = [f"{name}_{end}" for name in goals for end in ("low", "high")]
    return [*goals, *required, *asked, *usual, *ends, *leading]


def summary(data: RunData, state: str) -> str:
    """Return what a run is, how far it has come, and what its front spans."""
    kind = data.common.problem.name if data.common.problem else data.common.architecture
    done, cap = len(data.search.evaluations), data.common.search.max_evaluations
    if data.front is None:
        return f"{kind}, {state} at {done:,} of at most {cap:,} evaluations"
    ending = "converged" if data.search.converged else state
    text = f"{kind}, {ending} after {words.count(done, 'evaluation')}"
    if not (rows := data.front.rows):
        return f"{text}; no feasible design"
    spans = (_column_range_text(data, goal["name"], rows) for goal in data.problem["objectives"])
    return f"{text}; {words.count(len(rows), 'design')} with {', '.join(spans)}"


def _column_range_text(data: RunData, column: str, rows: Table) -> str:
    values = [row[column] for row in rows]
    ends = (_cell_text(data, column, end) for end in (min(values), max(values)))
    return f"{column} " + " to ".join(dict.fromkeys(ends))


def _cell_text(data: RunData, column: str, value: Any) -> str:
    limits = [need for need in requirements_of(data.common.requirements) if need.column == column]
    return words.number(value, limits=limits)


def summary_html(name: str, data: RunData, state: str) -> str:
    """Return the summary, and a table of up to ten designs spread along the front."""
    heading = f"<p><strong>{escape(name)}</strong>: {escape(summary(data, state))}</p>"
    if not (rows := data.front.rows if data.front else []):
        return heading
    wanted = dict.fromkeys(main_columns(data, rows))
    columns = [c for c in wanted if any(cell_text(row.get(c)) for row in rows)][:_MAX_COLUMNS]
    places = np.linspace(0, len(rows) - 1, min(len(rows), _MAX_ROWS)).round().astype(int)
    body = "".join(
        _html_row(
            "td", [str(place + 1), *(_cell_text(data, c, rows[place].get(c)) for c in columns)]
        )
        for place in places
    )
    head = _html_row("th", ["design", *columns])
    rest = f"<p><code>.front</code> has all {len(rows):,} designs, with all their columns.</p>"
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    return heading + table + rest * (len(places) < len(rows))


def _html_row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
