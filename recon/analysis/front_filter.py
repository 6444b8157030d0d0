"""The designs of a front that meet a condition (`recon front --where`)."""

from pathlib import Path

from recon.errors import InputError
from recon.files.columns.filters import rows_meeting
from recon.files.columns.table import ColumnTable
from recon.files.conditions import columns_in, parse_condition
from recon.files.tables import Row, Table, written


class FrontFilter:
    """A condition in the language of `events.where`."""

    def __init__(self, text: str) -> None:
        try:
            self._condition = parse_condition(text)
        except ValueError as error:
            raise InputError(f"--where: {error}") from None

    @property
    def columns(self) -> list[str]:
        """The columns that the condition names."""
        return list(columns_in(self._condition))

    def numbers(self, rows: Table, path: Path) -> list[int]:
        """Return the numbers, counted from 1, of the rows that meet it."""
        as_text = [
            Row(f"{path}, design {number}", {name: written(cell) for name, cell in row.items()})
            for number, row in enumerate(rows, 1)
        ]
        met = rows_meeting(ColumnTable.of_rows(path, as_text), self._condition, "--where")
        return (met.nonzero()[0] + 1).tolist()
