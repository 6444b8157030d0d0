"""Tables by column, for tests."""

from pathlib import Path

from recon.files.columns.table import ColumnTable
from recon.files.tables import Row


def table_with(**columns):
    """Return a table with some columns of cells."""
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    named = [Row(f"row {k}", dict(zip(columns, cells, strict=True))) for k, cells in rows]
    return ColumnTable.of_rows(Path("table"), named)
