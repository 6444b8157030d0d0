"""The rows of a table of designs."""

import dataclasses
from collections.abc import Callable, Iterable
from pathlib import Path

from recon.errors import InputError, warn
from recon.files.summaries import MAX_SUMMARY_ROWS, is_closing_summary, is_summary
from recon.files.tables import Row, is_missing, read_table
from recon.names import column_key

# The columns with which a row overrides its job.
OVERRIDES = ("architecture", "pattern")


def read_design_table(
    path: Path, variables: Iterable[str], variable_of: Callable[[str], str] = str
) -> list[Row]:
    """Read a table that has at least one design. `variable_of` gives a column's variable."""
    known = [*variables, *OVERRIDES]

    def meaning(heading: str) -> str:
        return variable_of(column_key(heading))

    rows = [_clear_na(row, known, meaning) for row in read_table(path, known, meaning)]
    if not (rows := without_summaries(rows)):
        raise InputError(f"{path}: the table has no designs")
    return rows


def without_summaries(rows: list[Row]) -> list[Row]:
    """Leave out closing rows such as `Total`, and warn of any such row that is read as a design."""
    count = len(rows)
    while count > max(len(rows) - MAX_SUMMARY_ROWS, 1) and not _has_override(rows[count - 1]):
        last, above = rows[count - 1], rows[: count - 1]
        sample = {
            heading: [row.under(heading) for row in above if heading in row.cells]
            for heading in last.cells
        }
        if not is_closing_summary(_cell_texts(last), sample, last.place):
            break
        count -= 1
    for row in rows[:count]:
        if is_summary(label := next(iter(_cell_texts(row)), "")) and not _has_override(row):
            warn(f"{row.place}: the row is read as a design, although it says {label!r}")
    return rows[:count]


def _cell_texts(row: Row) -> list[str]:
    return list(map(row.under, row.cells))


def _has_override(row: Row) -> bool:
    """Return whether a row has an architecture or a pattern, which a summary row never has."""
    texts = map(row.text, OVERRIDES)
    return any(text[:1].isalpha() and not (is_missing(text) or is_summary(text)) for text in texts)


def _clear_na(row: Row, columns: list[str], meaning: Callable[[str], str]) -> Row:
    """Empty the cells of design columns in which R or pandas wrote `NA` or `NaN`."""
    empty = {
        heading: ""
        for heading, cell in row.cells.items()
        if cell in ("NA", "NaN", "nan") and meaning(heading) in columns
    }
    return dataclasses.replace(row, cells={**row.cells, **empty})
