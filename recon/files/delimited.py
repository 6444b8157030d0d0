"""Split delimited text into cells, a block at a time."""

import csv
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from recon.errors import InputError, warn
from recon.files.text import MAX_LINE_LENGTH

# The number of a row's first line, and its cells.
Line = tuple[int, list[Any]]


class TextBlock(NamedTuple):
    """A block of whole lines of a table, which begins at the start of a row."""

    text: str
    first_line: int
    delimiter: str


# A faster parser. It returns the number of lines that it has read, or 0 if it declines the block.
FastParser = Callable[[TextBlock], int]


def is_blank(cells: list[Any]) -> bool:
    """Return whether a row holds nothing."""
    return not any(str(cell).strip() for cell in cells)


def batches_of(
    path: Path, blocks: Iterable[str], first_line: int, delimiter: str, fast_parser: FastParser
) -> Iterator[list[Line]]:
    """Yield each block's rows. A row cut off inside a quoted cell is carried to the next block."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    rest, width = "", None
    for block in blocks:
        text_block = TextBlock(rest + block, first_line, delimiter)
        width = width or text_block.text.partition("\n")[0].count(delimiter) + 1
        rest = ""
        if not (lines := fast_parser(text_block)):
            rows, rest = _split(path, text_block, width, last=False)
            lines = text_block.text.count("\n") - rest.count("\n")
            yield rows
        first_line += lines
    if rest and width:
        yield _split(path, TextBlock(rest, first_line, delimiter), width, last=True)[0]


def _split(path: Path, text_block: TextBlock, width: int, last: bool) -> tuple[list[Line], str]:
    """Return the result of `_rows`, with a second try without quoting for tabs and bars."""
    try:
        return _rows(path, text_block, width, last, csv.QUOTE_MINIMAL)
    except InputError:
        # In files separated by tabs or bars, quotation marks are often ordinary characters.
        if text_block.delimiter not in "\t|":
            raise
        return _rows(path, text_block, width, last, csv.QUOTE_NONE)


def _rows(
    path: Path, text_block: TextBlock, width: int, last: bool, quoting: Any
) -> tuple[list[Line], str]:
    """Return the rows that are neither blank nor comments, and the text of an unfinished one."""
    lines = text_block.text.split("\n")
    rows: list[Line] = []
    skipped: list[int] = []
    done, exhausted = 0, False

    def uncommented() -> Iterator[str]:
        nonlocal exhausted
        for index, line in enumerate(lines):
            # Within a quoted cell, # is text.
            is_comment = index == done and line.startswith("#")
            # One that looks like a row may be a label such as #1.
            if is_comment and line.count(text_block.delimiter) + 1 >= width > 1:
                skipped.append(text_block.first_line + index)
            yield "\n" if is_comment else f"{line}\n"
        exhausted = True

    reader = csv.reader(
        uncommented(),
        delimiter=text_block.delimiter,
        skipinitialspace=True,
        strict=True,
        quoting=quoting,
    )
    try:
        for cells in reader:
            if not is_blank(cells):
                rows.append((text_block.first_line + done, cells))
            done = reader.line_num
    except csv.Error as error:
        if last or not exhausted:
            cause = "a quotation mark is not closed" if exhausted else error
            raise InputError(f"{path}, line {text_block.first_line + done}: {cause}") from error
    if skipped:
        more = f", and so are {len(skipped) - 1:,} more" * (len(skipped) > 1)
        warn(f"{path}, line {skipped[0]} is skipped, as it starts with #{more}")
    return rows, "\n".join(lines[done:])
