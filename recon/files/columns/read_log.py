"""A log of which columns of a file were read and which rows were left out, shown to the user."""

from dataclasses import dataclass, field

from recon.arrays import Bools
from recon.errors import warn
from recon.files.columns.table import ColumnTable


@dataclass
class ReadLog:
    """What was read from one file. Each step of reading adds to it."""

    name: str
    rows: int = 0
    noun: str = "row"
    # The heading that was read for each role, such as latitude or date.
    columns: dict[str, str] = field(default_factory=dict)
    # The number of rows that were left out, for each reason.
    left_out: dict[str, int] = field(default_factory=dict)
    # Further sentences, without their full stops.
    remarks: list[str] = field(default_factory=list)

    def leave_out(self, table: ColumnTable, which: Bools, why: str) -> ColumnTable:
        """Return the table without some rows, and log them as left out."""
        self.count(int(which.sum()), why)
        return table.only(~which)

    def count(self, rows: int, why: str) -> None:
        """Log a number of rows as left out."""
        if rows:
            self.left_out[why] = self.left_out.get(why, 0) + rows

    def __str__(self) -> str:
        columns = ", ".join(f"{role} from {heading}" for role, heading in self.columns.items())
        losses = ", ".join(f"{rows:,} {why}" for why, rows in self.left_out.items())
        sentences = [f"{self.name}: {counted(self.rows, self.noun)} read"]
        sentences += [f"Columns: {columns}"] * bool(columns)
        sentences += [f"Left out: {losses}"] * bool(losses)
        return f"{'. '.join(sentences + self.remarks)}."


def counted(number: int, noun: str) -> str:
    """Return a count with its noun, such as `1 row` or `2,000 rows`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def warn_of_rows(table: ColumnTable, which: Bools, remark: str) -> None:
    """If `which` marks any rows, warn with their number and the place of the first."""
    if which.any():
        first = table.place(int(which.argmax()))
        warn(f"{which.sum():,} of {len(table):,} rows {remark}. The first is {first}.")
