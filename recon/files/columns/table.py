"""A table that is stored by column, with a selection of its rows."""

import dataclasses
import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recon.arrays import Bools, Floats, Ints
from recon.errors import InputError, warn
from recon.files.columns.cells import (
    Cells,
    Parsed,
    as_text,
    distinct,
    matching,
    parse_cells,
    plain_numbers,
    release_memory,
)
from recon.files.columns.fixable_errors import FixableError
from recon.files.conditions import spell_column, spell_text
from recon.files.numerals import (
    MAYBE_THOUSANDS,
    AmbiguousDecimalMark,
    decimal_marks_of,
    is_numeral,
    parse_number,
)
from recon.files.tables import Row, columns_of, unique_headings, written
from recon.names import column_key, hint_for

# A condition that leaves out bad cells lists them, up to so many.
_MAX_LISTED = 5
SAMPLE_ROWS = 200
# Suffixes of numbers, as in a damage of 2.5M.
_FACTORS = {"K": 10**3, "M": 10**6, "B": 10**9}

# Picks the headings whose columns are needed.
Needed = Callable[[Sequence[str]], Collection[str]]


@dataclass(frozen=True)
class ColumnTable:
    """The columns that are needed, as text without surrounding space."""

    path: Path
    columns: dict[str, Cells]
    # The first rows of every column, needed or not.
    sample: Mapping[str, Sequence[str]]
    # Names where a row of the file came from, by its index.
    origin: Callable[[int], str]
    # The indices of the rows that are chosen, in order.
    rows: Ints
    # As in a `Row`.
    decimal_marks: str = "."
    repeated: frozenset[str] = frozenset()
    # Set only if the job gives `decimal_mark`; it is never guessed.
    thousands_mark: str = ""
    # The headings of latitude and longitude, if the format settles them.
    position: tuple[str, str] | None = None
    # The heading under which the rows of one storm agree, if the format settles it.
    id_heading: str | None = None
    # Whether the format prescribes UTC, so that `events.time_zone` does not apply.
    is_utc: bool = False

    @classmethod
    def of_rows(cls, path: Path, rows: Sequence[Row]) -> Self:
        """Return rows by column. They need not all have the same headings."""
        given = columns_of(row.cells for row in rows)
        headings, repeated = unique_headings([name or "_" for name in given])
        texts = {
            heading: [_encodable_text(row.cells.get(name)) for row in rows]
            for heading, name in zip(headings, given, strict=False)
        }
        columns = {heading: pa.array(cells, pa.string()) for heading, cells in texts.items()}
        sample = {heading: cells[:SAMPLE_ROWS] for heading, cells in texts.items()}
        marks = decimal_marks_of(cell for row in rows for cell in row.cells.values()) or "."
        origin = [row.place for row in rows].__getitem__
        return cls(path, columns, sample, origin, np.arange(len(rows)), marks, repeated)

    @classmethod
    def of_arrow(
        cls,
        path: Path,
        top: pa.Table,
        rows: int,
        noun: str,
        needed: Needed = lambda headings: headings,
        read: Callable[[str], pa.Array] | None = None,
    ) -> Self:
        """Return typed columns as text. Messages call a row by `noun` and its number.

        With `read`, which gives a whole column by its name, `top` need hold only the first rows.
        """
        headings, repeated = unique_headings([name or "_" for name in top.column_names])
        names = dict(zip(headings, top.column_names, strict=True))
        wanted = {*headings[:1], *needed(headings)}
        columns = {
            heading: as_text(read(names[heading]) if read else top.column(index))
            for index, heading in enumerate(headings)
            if heading in wanted
        }
        firsts = [column[:SAMPLE_ROWS] for column in top.columns]
        sample = {h: as_text(cells).to_pylist() for h, cells in zip(headings, firsts, strict=True)}
        texts = (
            sample[h]
            for h, cells in zip(headings, firsts, strict=True)
            if "string" in str(cells.type)
        )
        marks = decimal_marks_of(text for cells in texts for text in cells) or "."

        def origin(index: int) -> str:
            return f"{path}, {noun} {index + 1}"

        return cls(path, columns, sample, origin, np.arange(rows), marks, repeated)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headings(self) -> list[str]:
        """All that the file has, in order."""
        return list(self.sample)

    def only(self, which: Bools | slice) -> Self:
        """Return the table with some of its rows."""
        if not isinstance(which, slice) and which.all():
            return self
        return dataclasses.replace(self, rows=self.rows[which])

    def whole(self) -> Self:
        """Return the table with all rows of the file."""
        return dataclasses.replace(self, rows=np.arange(len(next(iter(self.columns.values())))))

    def with_empty(self, headings: Sequence[str]) -> Self:
        """Return the table with further columns, which hold nothing."""
        blank = {heading: pa.repeat("", len(self.whole())) for heading in headings}
        sample = {**self.sample, **dict.fromkeys(headings, ())}
        return dataclasses.replace(self, columns=self.columns | blank, sample=sample)

    def release(self) -> None:
        """Free the cells once they are read, also in the selections made from this table."""
        self.columns.clear()
        release_memory()

    def find(self, name: str) -> str | None:
        """Return the heading that a name stands for, in any letter case and punctuation."""
        heading = heading_named(name, self.headings)
        if heading and column_key(heading) in self.repeated:
            warn(f"{self.path}: two columns are named {heading}, and the first is read")
        return heading

    def require(self, name: str, purpose: str) -> str:
        """Return the heading that a name stands for, or raise and suggest the nearest."""
        if (heading := self.find(name)) is None:
            remark = hint_for(name, self.headings)
            raise InputError(f"{self.path}: there is no column {name} {purpose}; {remark}")
        return heading

    def cells(self, *headings: str, separator: str = " ") -> Cells:
        """Return the chosen rows of a column, or of several joined."""
        columns = [self.columns[heading] for heading in headings]
        if len(columns[0]) != len(self.rows):
            columns = [column.take(self.rows) for column in columns]
        return pc.binary_join_element_wise(*columns, separator) if headings[1:] else columns[0]

    def text(self, heading: str, index: int) -> str:
        """Return the cell of a chosen row."""
        return self.columns[heading][int(self.rows[index])].as_py()

    def place(self, index: int) -> str:
        """Return where a chosen row came from, such as `fires.csv, line 7`."""
        return self.origin(int(self.rows[index]))

    def numbers(self, heading: str) -> Parsed:
        """Read a column as numbers, and refuse one that could be read two ways."""
        cells = self.cells(heading)
        known = plain_numbers(cells)
        unsure = ",." if len(self.decimal_marks) != 1 else ",.".replace(self.decimal_marks, "")
        known[matching(cells, MAYBE_THOUSANDS.replace("[.,]", f"[{unsure}]"))] = np.nan

        unclear: list[tuple[str, AmbiguousDecimalMark]] = []

        def parse(text: str) -> float:
            factor = _FACTORS.get(text[-1], 1) if text[:-1].replace(".", "").isdecimal() else 1
            if factor > 1:
                warn(f"{self.path}: under {heading}, {text[-1]} is read as times {factor:,}")
                return parse_number(text[:-1]) * factor
            try:
                return parse_number(text, self.decimal_marks, self.thousands_mark)
            except AmbiguousDecimalMark as error:
                unclear.append((text, error))
                raise

        parsed = parse_cells(cells, parse, known)
        for text, error in unclear[:1]:
            cause = f"{self.place(cells.index(text).as_py())}: {heading} = {error}"
            raise FixableError(cause, {"decimal_mark": self._likely_mark()}, "write it plainly")
        return parsed

    def _likely_mark(self) -> str:
        """Return the decimal mark that the file shows for sure, or else the more frequent one."""
        numerals = [cell for cells in self.sample.values() for cell in cells if is_numeral(cell)]
        marks = self.decimal_marks or ".,"
        return max(marks, key=lambda mark: sum(mark in numeral for numeral in numerals))

    def checked(self, parsed: Parsed, heading: str, label: str = "", valid_if: str = "") -> Floats:
        """Return a column's values, or raise if one is unreadable. `label` prefixes the cause."""
        if parsed.first_error:
            raise self.row_error(
                parsed.unreadable, f"{label}{parsed.first_error}", [heading], valid_if
            )
        return parsed.values

    def row_error(
        self, bad: Bools, cause: str, headings: Sequence[str], valid_if: str = ""
    ) -> InputError:
        """Return an error for the first of the `bad` rows, with a `where` that would skip them all.

        `valid_if` is a condition that good cells meet, with `{}` for the column. It is suggested if
        the bad values are too many to list.
        """
        bad_rows, name = self.only(bad), spell_column(headings[0])
        _, codes = distinct(bad_rows.cells(*headings, separator="\t"))
        firsts = np.unique(codes, return_index=True)[1][: _MAX_LISTED + 1].tolist()
        test = functools.partial(_excluding_condition, bad_rows, headings)
        listed = " and ".join(map(test, firsts[:_MAX_LISTED]))
        condition = valid_if.format(name) if valid_if and firsts[_MAX_LISTED:] else listed
        others = f" ({len(bad_rows) - 1:,} more are like it)" * (len(bad_rows) > 1)
        message = f"{bad_rows.place(0)}{others}: {cause}"
        return InputError(message) if bad.all() else FixableError(message, {"where": condition})


def heading_named(name: str, headings: Sequence[str]) -> str | None:
    """Return the heading that is a name or, failing that, differs in case and punctuation only."""
    alike = (heading for heading in headings if column_key(heading) == (column_key(name) or name))
    return name if name in headings else next(alike, None)


def _excluding_condition(table: ColumnTable, headings: Sequence[str], index: int) -> str:
    """Return a condition that excludes the rows with the same cells as a given one."""
    tests = [f"{spell_column(h)} != {spell_text(table.text(h, index))}" for h in headings]
    return f"({' or '.join(tests)})" if tests[1:] else tests[0]


def _encodable_text(cell: Any) -> str:
    # JSON can spell half of a character.
    return written(cell).strip().encode(errors="replace").decode()
