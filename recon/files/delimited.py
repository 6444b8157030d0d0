"""Cut delimited text into cells, a block at a time."""

import csv
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from recon.errors import InputError, warn

# The number of a row's first line, and its cells.
Line = tuple[int, list[Any]]


class Passage(NamedTuple):
    """Whole lines of a table, from the start of a row."""

    text: str
    first_line: int
    delimiter: str


# Reads a passage by quicker means and returns its number of lines, or leaves it and returns 0.
Shortcut = Callable[[Passage], int]


def is_blank(cells: list[Any]) -> bool:
    """Return whether a row holds nothing."""
    return not any(str(cell).strip() for cell in cells)


def batches_of(
    path: Path, blocks: Iterable[str], first_line: int, delimiter: str, shortcut: Shortcut
) -> Iterator[list[Line]]:
    """Yield each block's rows. One that the block's end cuts in a quoted cell joins the next."""
    rest, width = "", None
    for block in blocks:
        passage = Passage(rest + block, first_line, delimiter)
        width = width or passage.text.partition("\n")[0].count(delimiter) + 1
        rest = ""
        if not (lines := shortcut(passage)):
            rows, rest = _split(path, passage, width, last=False)
            lines = passage.text.count("\n") - rest.count("\n")
            yield rows
        first_line += lines
    if rest and width:
        yield _split(path, Passage(rest, first_line, delimiter), width, last=True)[0]


def _split(path: Path, passage: Passage, width: int, last: bool) -> tuple[list[Line], str]:
    try:
        return _rows(path, passage, width, last, csv.QUOTE_MINIMAL)
    except InputError:
        # Those who separate by tabs or bars often give quotation marks no meaning.
        if passage.delimiter not in "\t|":
            raise
        return _rows(path, passage, width, last, csv.QUOTE_NONE)


def _rows(
    path: Path, passage: Passage, width: int, last: bool, quoting: Any
) -> tuple[list[Line], str]:
    """Return the rows that are neither blank nor comments, and the text of an unfinished one."""
    lines = passage.text.split("\n")
    rows: list[Line] = []
    skipped: list[int] = []
    done, exhausted = 0, False

    def uncommented() -> Iterator[str]:
        nonlocal exhausted
        for index, line in enumerate(lines):
            # Within a quoted cell, # is text.
            is_comment = index == done and line.startswith("#")
            # One that looks like a row may be a label such as #1.
            if is_comment and line.count(passage.delimiter) + 1 >= width > 1:
                skipped.append(passage.first_line + index)
            yield "\n" if is_comment else f"{line}\n"
        exhausted = True

    reader = csv.reader(
        uncommented(),
        delimiter=passage.delimiter,
        skipinitialspace=True,
        strict=True,
        quoting=quoting,
    )
    try:
        for cells in reader:
            if not is_blank(cells):
                rows.append((passage.first_line + done, cells))
            done = reader.line_num
    except csv.Error as error:
        if last or not exhausted:
            cause = "a quotation mark is not closed" if exhausted else error
            raise InputError(f"{path}, line {passage.first_line + done}: {cause}") from error
    if skipped:
        more = f", and so are {len(skipped) - 1:,} more" * (len(skipped) > 1)
        warn(f"{path}, line {skipped[0]} is skipped, as it starts with #{more}")
    return rows, "\n".join(lines[done:])
