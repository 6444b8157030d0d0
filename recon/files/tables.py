"""Tables as users save them, and as Recon writes them."""

import csv
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from recon.errors import InputError
from recon.files.delimited import Line
from recon.files.numerals import (
    AmbiguousDecimalMark,
    decimal_marks_of,
    is_numeral,
    parse_number,
    unambiguous_text,
)
from recon.files.sheets import Sheet, read_sheet
from recon.files.summaries import is_summary
from recon.names import column_key

MAX_ROWS = 2_000_000
# Of a table that is held row by row.
MAX_CELLS = 20_000_000
MISSING_WORDS = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown"}
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, or holds a word such as `NA`."""
    return text.lower() in MISSING_WORDS


def is_unnamed(heading: str) -> bool:
    """Return whether a column had no heading, so that the reader or pandas made one up."""
    return bool(re.fullmatch(r"(column|unnamed)_\d+", column_key(heading)))


@dataclass(frozen=True)
class Row:
    """One row, with where it came from."""

    place: str
    # By heading, as given.
    cells: Mapping[str, Any]
    # The decimal marks that the file is known to use.
    decimal_marks: str = "."
    # Names that several columns had. They are refused only if they are asked for.
    repeated: frozenset[str] = frozenset()

    def heading(self, column: str) -> str | None:
        """Return the heading under which a column was given."""
        if self.repeated and column_key(column) in self.repeated:
            raise self.error(f"two columns are named {column_key(column)}")
        if column in self.cells:
            return column
        return next((heading for heading in self.cells if column_key(heading) == column), None)

    def text(self, column: str) -> str:
        """Return a cell without surrounding space; empty if it is missing."""
        heading = self.heading(column)
        return "" if heading is None else self.under(heading)

    def under(self, heading: str) -> str:
        """Return the text under an exact heading, even if other columns had the same name."""
        return cell_text(self.cells[heading]).strip()

    def number(self, column: str) -> float:
        """Return a cell that must hold a number."""
        text, heading = self.text(column), self.heading(column)
        if heading is None or not text:
            raise self.error(f"the column {column} is {'missing' if heading is None else 'empty'}")
        try:
            return parse_number(written(self.cells[heading]).strip(), self.decimal_marks)
        except ValueError as error:
            advice = "; write it plainly" * isinstance(error, AmbiguousDecimalMark)
            raise self.error(f"{column} = {error}{advice}") from None

    def with_decimal_points(self) -> dict[str, Any]:
        """Return the cells, with decimal commas made points if the file is known to use commas."""
        sure = self.decimal_marks == ","
        return {
            heading: cell.replace(",", ".") if sure and is_numeral(cell) else cell
            for heading, cell in self.cells.items()
        }

    def whole_number(self, column: str) -> int:
        """Return a cell that must hold a whole number."""
        number = self.number(column)
        if not number.is_integer():
            raise self.error(f"{column} = {number} is not a whole number")
        return int(number)

    def error(self, cause: str) -> InputError:
        """Return an error that names this row."""
        return InputError(f"{self.place}: {cause}")


def read_table(
    path: Path, known_columns: Collection[str], meaning: Callable[[str], str] = column_key
) -> list[Row]:
    """Read a table. Its header is the line on which `meaning` finds most of `known_columns`."""
    known = set(known_columns)
    sheet = read_sheet(path, lambda cells: len(known.intersection(map(meaning, cells))))
    if sheet is None:
        examples = ", ".join(list(known_columns)[:4])
        raise InputError(f"{path}: found no header line; expected columns such as {examples}")
    lines: list[Line] = []
    cell_count = 0
    for batch in itertools.chain([sheet.first_rows], sheet.later_rows):
        lines += batch
        cell_count += sum(len(cells) for _, cells in batch)
        if len(lines) > MAX_ROWS:
            raise InputError(f"{path}: more rows than the limit of {MAX_ROWS:,}")
        if cell_count > MAX_CELLS:
            raise InputError(f"{path}: more cells than the limit of {MAX_CELLS:,}")
    headings, repeated, marks = layout_of(sheet, lines)
    pad_summaries(lines, len(headings))
    rows = []
    for line, cells in checked_rows(sheet, lines, len(headings)):
        named = dict(zip(headings, map(unescape_formula, cells), strict=False))
        rows.append(Row(f"{sheet.origin} {line}", named, marks, repeated))
    return rows


def pad_summaries(lines: Iterable[Line], width: int) -> None:
    """Pad rows such as `Total,25` with empty cells, as they often end after their last sum."""
    for _, cells in lines:
        if len(cells) < width and any(map(is_summary, cells)):
            cells += [""] * (width - len(cells))


def layout_of(sheet: Sheet, lines: list[Line]) -> tuple[list[str], frozenset[str], str]:
    """Return the headings, the names that several columns had, and the sure decimal marks."""
    # R writes no heading over its row numbers.
    numbered = [cells[0] for _, cells in lines] == [str(k + 1) for k in range(max(len(lines), 2))]
    width = len(sheet.header) + 1
    lacks_one = numbered and all(len(cells) == width and cells[-1] for _, cells in lines)
    marks = decimal_marks_of(cell for _, cells in lines for cell in cells) or sheet.usual_mark
    return *unique_headings([""] * lacks_one + sheet.header), marks


def checked_rows(sheet: Sheet, lines: Iterable[Line], width: int) -> Iterator[Line]:
    """Yield the rows, each of which must fit the header."""
    for line, cells in lines:
        if len(cells) < width or any(cell_text(cell).strip() for cell in cells[width:]):
            hint = "; if it is a note, start it with #" * (len(cells) == 1)
            cause = f"{len(cells)} cells, but {width} named columns{hint}"
            raise InputError(f"{sheet.origin} {line}: {cause}")
        # Exports that were pasted together repeat their header.
        if cells != sheet.header:
            yield line, cells


def unique_headings(cells: list[Any]) -> tuple[list[str], frozenset[str]]:
    """Return a heading of its own for each column, and the names that came more than once."""
    given = [cell_text(unescape_formula(cell)).strip() for cell in cells]
    while given and not given[-1]:
        given.pop()
    headings: dict[str, str] = {}
    repeated = set()
    for index, heading in enumerate(given, 1):
        heading = heading or f"column_{index}"
        while (key := column_key(heading) or heading) in headings:
            repeated.add(key)
            heading += f"_{index}"
        headings[key] = heading
    return list(headings.values()), frozenset(repeated)


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_number = is_numeral(text) or text == "-inf"
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def unescape_formula(cell: Any) -> Any:
    """Undo `spreadsheet_safe`."""
    guarded = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell, 1)
    return cell[1:] if guarded else cell


def cell_text(value: Any) -> str:
    """Return a value as a cell. Numbers keep all their digits, so they read back exactly."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def written(cell: Any) -> str:
    """Return a cell as text. A workbook's or JSON's number is written so as to be unambiguous."""
    text = cell_text(cell)
    return unambiguous_text(cell) if text and isinstance(cell, float) else text


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the columns of any row, in the order in which they first appear."""
    return list(dict.fromkeys(column for row in rows for column in row))


def write_csv(rows: Sequence[Mapping[str, Any]], file: TextIO) -> None:
    """Write rows under one header."""
    columns = columns_of(rows)
    writer = csv.writer(file, lineterminator="\n")
    if rows:
        writer.writerow(map(spreadsheet_safe, columns))
    for row in rows:
        writer.writerow(spreadsheet_safe(cell_text(row.get(column))) for column in columns)


Table = list[dict[str, Any]]
