"""Tables as a terminal shows them: rounded, and aligned under stacked headings."""

import shutil
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from recon.files.tables import cell_text, columns_of

if TYPE_CHECKING:
    from recon.engine.requirements import Requirement

Rows = Sequence[Mapping[str, Any]]
# The words of a column's heading, and its cells.
_Column = tuple[list[str], list[str]]

_SHORT_WORDS = {
    "satellites": "sats",
    "performance": "perf",
    "altitude": "alt",
    "inclination": "incl",
    "aperture": "aper",
    "reconfiguration": "reconf",
}


def in_panels(rows: Rows, names: Sequence[str]) -> str:
    """Lay out some columns. A table that is too wide becomes numbered panels."""
    columns = list(_non_empty_columns(rows, names).values())
    depth, panels = max(len(words) for words, _ in columns), [columns]
    if not _fits_terminal(columns):
        numbers = ["row"], [str(number) for number in range(1, len(rows) + 1)]
        panels = [[numbers]]
        for column in columns:
            if len(panels[-1]) > 1 and not _fits_terminal([*panels[-1], column]):
                panels.append([numbers])
            panels[-1].append(column)
    return "\n\n".join(_aligned_table(panel, depth) for panel in panels)


def in_one_table(rows: Rows, wanted: Sequence[str], numbers: Sequence[int] = ()) -> tuple[str, int]:
    """Return a table of as many wanted columns as fit, dropping the last first, and their count."""
    first = [(["design"], list(map(str, numbers)))] if numbers else []
    columns = _non_empty_columns(rows, wanted)
    if not _fits_terminal([*first, *columns.values()]):
        for words, _ in columns.values():
            words[:] = [_SHORT_WORDS.get(word, word) for word in words]
    while len(columns) > 1 and not _fits_terminal([*first, *columns.values()]):
        columns.popitem()
    shown = [*first, *(columns[name] for name in columns_of(rows) if name in columns)]
    return _aligned_table(shown, max(len(words) for words, _ in shown)), len(columns)


def _non_empty_columns(rows: Rows, names: Sequence[str]) -> dict[str, _Column]:
    """Return those of some columns that are not empty."""
    cells = {name: [_rounded_text(row.get(name)) for row in rows] for name in names}
    return {name: (name.split("_"), texts) for name, texts in cells.items() if any(texts)}


def _rounded_text(value: Any) -> str:
    if isinstance(value, float) and cell_text(value):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.{5 if abs(value) >= 1 else 3}g}"
    return cell_text(value)


def unrounded_near_limits(rows: Rows, requirements: Sequence["Requirement"]) -> Rows:
    """Write out in full each cell that rounding would carry across a requirement."""

    def unrounded_cells(row: Mapping[str, Any]) -> dict[str, str]:
        return {
            need.column: repr(value)
            for need in requirements
            if isinstance(value := row.get(need.column), float)
            and need.is_met(float(_rounded_text(value) or "nan")) != need.is_met(value)
        }

    return [{**row, **unrounded_cells(row)} for row in rows]


def _column_width(column: _Column) -> int:
    words, texts = column
    return max(map(len, [*words, *texts]))


def _fits_terminal(columns: Sequence[_Column]) -> bool:
    width = sum(_column_width(column) + 2 for column in columns) - 2
    return width <= shutil.get_terminal_size().columns


def _aligned_table(columns: Sequence[_Column], depth: int) -> str:
    stacks = []
    for words, texts in columns:
        width = _column_width((words, texts))
        lines = [*[""] * (depth - len(words)), *words, "-" * width, *texts]
        stacks.append([line.rjust(width) for line in lines])
    return "\n".join("  ".join(line).rstrip() for line in zip(*stacks, strict=True)).lstrip("\n")
