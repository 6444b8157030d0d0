"""What became of a table's columns and rows, for the user to check."""

from dataclasses import dataclass, field

from recon.arrays import Bools
from recon.errors import warn
from recon.files.columns.table import ColumnTable


@dataclass
class Account:
    """The readers of one file fill it in."""

    name: str
    rows: int = 0
    # The headings that were read, by what they were read as.
    columns: dict[str, str] = field(default_factory=dict)
    # How many rows were left out, by why.
    left_out: dict[str, int] = field(default_factory=dict)

    def leave_out(self, table: ColumnTable, which: Bools, why: str) -> ColumnTable:
        """Count some rows, and return the table without them."""
        self.count(int(which.sum()), why)
        return table.only(~which)

    def count(self, rows: int, why: str) -> None:
        """Count rows that are left out."""
        if rows:
            self.left_out[why] = self.left_out.get(why, 0) + rows

    def __str__(self) -> str:
        columns = ", ".join(f"{role} from {heading}" for role, heading in self.columns.items())
        losses = ", ".join(f"{rows:,} {why}" for why, rows in self.left_out.items())
        sentences = [f"{self.name}: {counted(self.rows, 'row')} read"]
        sentences += [f"Columns: {columns}"] * bool(columns) + [f"Left out: {losses}"] * bool(
            losses
        )
        return f"{'. '.join(sentences)}."


def counted(number: int, noun: str) -> str:
    """Return a number with its noun."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def warn_of_rows(table: ColumnTable, which: Bools, remark: str) -> None:
    """Count some rows in a warning, and point to the first."""
    if which.any():
        first = table.place(int(which.argmax()))
        warn(f"{which.sum():,} of {len(table):,} rows {remark}. The first is {first}.")
