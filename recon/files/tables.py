"""Tables as users save them, and as Recon writes them."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from recon.errors import InputError, warn
from recon.files.text import read_text

_DELIMITERS = ",;\t|"
# How far down the header may be, below titles and notes.
_MAX_TITLE_LINES = 50
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def column_key(heading: str) -> str:
    """Return a heading as columns are named: `Altitude (km)` is `altitude_km`."""
    return re.sub(r"[\W_]+", "_", heading.lower()).strip("_")


@dataclass(frozen=True)
class Row:
    """One row, with where it came from."""

    place: str
    # By heading, as given.
    cells: Mapping[str, Any]
    # The marks with which the file's numbers are sure to write decimals.
    decimal_marks: str = "."

    def heading(self, column: str) -> str | None:
        """Return the heading under which a column was given."""
        if column in self.cells:
            return column
        return next((heading for heading in self.cells if column_key(heading) == column), None)

    def text(self, column: str) -> str:
        """Return a cell without surrounding space; empty if it is missing."""
        heading = self.heading(column)
        return "" if heading is None else cell_text(self.cells[heading]).strip()

    def number(self, column: str) -> float:
        """Return a cell that must hold a number."""
        text = self.text(column)
        if not text:
            lack = "is missing" if self.heading(column) is None else "is empty"
            raise self.error(f"the column {column} {lack}")
        if _MAYBE_THOUSANDS.fullmatch(text) and self.decimal_marks != text[-4]:
            raise self.error(f"{column} = {text} could be a decimal or thousands; write it plainly")
        plain = text.replace("−", "-").replace(",", ".")
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise self.error(f"{column} = {text!r} is not a number")
        return float(plain)

    def whole_number(self, column: str) -> int:
        """Return a cell that must hold a whole number."""
        number = self.number(column)
        if not number.is_integer():
            raise self.error(f"{column} = {number} is not a whole number")
        return int(number)

    def error(self, cause: str) -> InputError:
        """Return an error that names this row."""
        return InputError(f"{self.place}: {cause}")


def read_table(path: Path, known_columns: Collection[str]) -> list[Row]:
    """Read a table whose header is the line that names the most of `known_columns`."""
    lines = read_text(path).split("\n")
    header_index, delimiter = _find_header(path, lines, known_columns)
    lines = _without_comments(path, lines, header_index, delimiter)
    (_, headings), *records = _records(path, lines, header_index, delimiter)
    headings = [heading.strip() for heading in headings]
    keys = [column_key(heading) or heading for heading in headings if heading]
    if repeated := sorted({key for key in keys if keys.count(key) > 1}):
        raise InputError(f"{path}, line {header_index + 1}: two columns are named {repeated[0]}")

    marks = _decimal_marks((cell for _, cells in records for cell in cells), delimiter)
    last_named = max(index for index, heading in enumerate(headings) if heading)
    # A first column without a heading is a row index.
    headings = [heading or f"column_{index + 1}" for index, heading in enumerate(headings)]
    rows = []
    for line, cells in records:
        if len(cells) <= last_named or any(cell.strip() for cell in cells[last_named + 1 :]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, but {last_named + 1} named columns"
            )
        named = dict(zip(headings[: last_named + 1], cells, strict=False))
        rows.append(Row(f"{path}, line {line}", named, marks))
    return rows


def _find_header(path: Path, lines: list[str], known: Collection[str]) -> tuple[int, str]:
    best_count, best = 0, (0, ",")
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            count = len({column_key(cell) for cell in line.split(delimiter)}.intersection(known))
            if count > best_count and not line.startswith("#"):
                best_count, best = count, (index, delimiter)
    if not best_count:
        examples = ", ".join(list(known)[:4])
        raise InputError(f"{path}: found no header line; expected columns such as {examples}")
    return best


def _without_comments(path: Path, lines: list[str], header: int, delimiter: str) -> list[str]:
    """Blank the lines that start with #. One that looks like a row may be a label such as #1."""
    for number, line in enumerate(lines[header:], header + 1):
        if line.startswith("#") and line.count(delimiter) == lines[header].count(delimiter) > 0:
            warn(f"{path}, line {number} is skipped, as it starts with #")
    return ["" if line.startswith("#") else line for line in lines]


def _records(
    path: Path, lines: list[str], first: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row that is not blank."""
    source = io.StringIO("\n".join(lines[first:]))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield first + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {first + reader.line_num}: {error}") from error


def _decimal_marks(cells: Iterable[str], delimiter: str) -> str:
    """Return the marks in the numbers that cannot be thousands; failing any, the usual mark."""
    marks: set[str] = set()
    for cell in map(str.strip, cells):
        if _NUMBER.fullmatch(cell.replace(",", ".")) and not _MAYBE_THOUSANDS.fullmatch(cell):
            marks.update(mark for mark in ".," if mark in cell)
    return "".join(sorted(marks)) or ("" if delimiter == ";" else ".")


def cell_text(value: Any) -> str:
    """Return a value as a cell. Numbers keep all their digits, so they read back exactly."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the columns of any row, in the order in which they first appear."""
    return list(dict.fromkeys(column for row in rows for column in row))


def write_csv(rows: Sequence[Mapping[str, Any]], file: TextIO) -> None:
    """Write rows under one header."""
    columns = columns_of(rows)
    writer = csv.writer(file, lineterminator="\n")
    if rows:
        writer.writerow(columns)
    writer.writerows([cell_text(row.get(column)) for column in columns] for row in rows)
