"""Tables of designs, in which each row may name its own architecture and pattern."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from recon.errors import InputError
from recon.files.tables import Row, column_key, read_table
from recon.problems.base import Architecture
from recon.problems.catalogue import restore_problem
from recon.search.variables import Design

_OVERRIDES = ("architecture", "pattern")

DesignSource = Path | str | Iterable[Mapping[str, Any]]


class Entry(NamedTuple):
    """One row of a table, with its design and the problem that scores it."""

    row: Row
    problem: Architecture
    design: Design


def read_designs(problem: Architecture, source: DesignSource) -> list[Entry]:
    """Read and check all designs of a file, or of dictionaries, before any is scored."""
    if isinstance(source, Path | str):
        columns = getattr(problem.job, "variables", None)
        known = [*(type(columns).model_fields if columns else ()), *_OVERRIDES]
        rows = read_table(Path(source), known)
        if not rows:
            raise InputError(f"{source}: the table has no designs")
    else:
        rows = [Row(f"design {number}", cells) for number, cells in enumerate(source, 1)]

    problems: dict[tuple[str, ...], Architecture] = {("", ""): problem}
    entries = []
    for row in rows:
        names = tuple(column_key(row.text(column)) for column in _OVERRIDES)
        if names not in problems:
            pairs = zip(_OVERRIDES, names, strict=True)
            changes = {f"constellation.{column}": name for column, name in pairs if name}
            problems[names] = restore_problem(problem.resolved_job(), row.place, changes)
        entries.append(Entry(row, problems[names], problems[names].from_row(row)))
    return entries
