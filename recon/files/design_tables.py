"""The rows of a table of designs."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path

from recon.errors import InputError
from recon.files.tables import Row, read_table
from recon.names import column_key

# The columns with which a row overrides its job.
OVERRIDES = ("architecture", "pattern")


def read_design_table(path: Path, variables: Iterable[str]) -> list[Row]:
    """Read a table that has at least one design."""
    known = [*variables, *OVERRIDES]
    if not (rows := [_emptied(row, known) for row in read_table(path, known)]):
        raise InputError(f"{path}: the table has no designs")
    return rows


def _emptied(row: Row, columns: list[str]) -> Row:
    """Empty the design cells that R and pandas fill in when they have no value."""
    empty = {
        heading: ""
        for heading, cell in row.cells.items()
        if cell in ("NA", "NaN", "nan") and column_key(heading) in columns
    }
    return dataclasses.replace(row, cells={**row.cells, **empty})
