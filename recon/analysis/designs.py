"""Tables of designs, in which each row may name its own architecture and pattern."""

import dataclasses
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from recon.analysis import design_warnings
from recon.engine.architecture import Architecture, Entry
from recon.errors import InputError
from recon.files.tables import Row, read_table
from recon.missions import architecture_homes
from recon.missions.catalogue import architecture_class, restore_problem
from recon.names import column_key

_OVERRIDES = ("architecture", "pattern")

DesignSource = Path | str | Iterable[Mapping[str, Any]]


def read_designs(problem: Architecture, source: DesignSource) -> list[Entry]:
    """Read and check all designs of a file, or of dictionaries, before any is scored."""
    if isinstance(source, Path | str):
        columns = getattr(problem.job, "variables", None)
        known = [*(type(columns).model_fields if columns else ()), *_OVERRIDES]
        rows = [_emptied(row, known) for row in read_table(Path(source), known)]
        if not rows:
            raise InputError(f"{source}: the table has no designs")
    else:
        given = [source] if isinstance(source, Mapping) else list(source)
        if not all(isinstance(cells, Mapping) for cells in given):
            raise InputError("designs must be a file name, or dictionaries by column name")
        rows = [Row(f"design {number}", cells) for number, cells in enumerate(given, 1)]

    problems: dict[tuple[str, ...], Architecture] = {("", ""): problem}
    entries = []
    for row in rows:
        names = tuple(column_key(row.text(column)) for column in _OVERRIDES)
        if names not in problems:
            pairs = zip(_OVERRIDES, names, strict=True)
            changes = {f"constellation.{column}": name for column, name in pairs if name}
            if (
                names[0] in architecture_homes()
                and architecture_class(names[0]).schema is not problem.schema
            ):
                raise row.error(f"a {names[0]} design needs a job of its own kind")
            problems[names] = restore_problem(problem.resolved_job(), row.place, changes)
        entries.append(Entry(row, problems[names], problems[names].from_row(row)))
    if entries:
        design_warnings.warn_of_ignored_columns(entries)
        design_warnings.warn_of_misspelt_headings(entries[0].row, _OVERRIDES)
        design_warnings.warn_of_contradictions(entries)
        design_warnings.warn_of_bounds(problem, entries)
    return entries


def _emptied(row: Row, columns: list[str]) -> Row:
    """Empty the design cells that R and pandas fill in when they have no value."""
    empty = {
        heading: ""
        for heading, cell in row.cells.items()
        if cell in ("NA", "NaN", "nan") and column_key(heading) in columns
    }
    return dataclasses.replace(row, cells={**row.cells, **empty})
