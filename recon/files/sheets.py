"""The cells of a table file, from its header down: delimited text, or an Excel workbook."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from recon.errors import InputError, warn
from recon.files.text import decode_text, read_bytes

MAX_ROWS = 2_000_000
# How far down the header may be, below titles and notes.
_MAX_TITLE_LINES = 200
# A file without line ends must not take long to refuse.
_MAX_HEADER_LENGTH = 200_000
# In the order in which they are preferred.
_DELIMITERS = ",;\t| "
_NUMERAL = re.compile(r'[\s"]*[+-]?\d[\d.,]*[\s"°NSEW]*')

# Counts how many of some cells are headings that the caller expects.
HeaderScore = Callable[[Iterable[str]], int]
# A line's number and its cells.
Line = tuple[int, list[Any]]


class Sheet(NamedTuple):
    """The header and the rows that are not blank."""

    # What precedes a number to name a line, such as "designs.csv, line".
    origin: str
    lines: list[Line]
    # The decimal mark that its numbers have unless they show otherwise; empty if in doubt.
    usual_mark: str


def read_sheet(path: Path, score: HeaderScore) -> Sheet | None:
    """Return the table whose header scores best, or None if no line scores at all."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _workbook_sheet(path, content, score)
    text = decode_text(path, content)
    if text.count("\n") > MAX_ROWS + _MAX_TITLE_LINES:
        raise InputError(f"{path}: more rows than the limit of {MAX_ROWS:,}")
    lines = text.split("\n")
    if not (header := _find_header(lines, score)):
        return None
    index, delimiter = header
    above = [
        (k, text.split(delimiter)) for k, text in enumerate(lines[:index], 1) if text[:1] != "#"
    ]
    _refuse_a_table_above(f"{path}, line", above, score)
    lines[index] = lines[index].lstrip("# " if lines[index].startswith("#") else "")
    lines = _without_comments(path, lines, index, delimiter)
    try:
        records = list(_records(path, lines, index, delimiter, quotes=True))
    except InputError:
        # Those who separate by tabs or bars often give quotation marks no meaning.
        if delimiter not in "\t|":
            raise
        records = list(_records(path, lines, index, delimiter, quotes=False))
    return Sheet(f"{path}, line", records, "" if delimiter == ";" else ".")


def _find_header(lines: list[str], score: HeaderScore) -> tuple[int, str] | None:
    """Return the header's index and delimiter. Some services start it with #, like a comment."""

    def merit(line: str, delimiter: str) -> tuple[int, bool, bool]:
        cells = line[:_MAX_HEADER_LENGTH].split(delimiter)
        return score(cells), delimiter != " ", not any(map(_NUMERAL.fullmatch, cells))

    ranks = {}
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        below = next((text for text in lines[index + 1 : index + 10] if text.strip()), "")
        for delimiter in _DELIMITERS:
            if (own := merit(line, delimiter))[0]:
                # Among equals, a header is not a title, and has rows of its own width below it.
                ranks[index, delimiter] = (
                    own,
                    not line.startswith("#"),
                    merit(below, delimiter) < own,
                    line.count(delimiter) == below.count(delimiter) > 0,
                    line.count(delimiter) > 0,
                )
    return max(ranks, key=ranks.__getitem__, default=None)


def _refuse_a_table_above(origin: str, lines: list[Line], score: HeaderScore) -> None:
    """What lies above the header is skipped as titles, which another table must not be."""
    filled = [line for line in lines if not _is_blank(line[1])]
    for (number, cells), (_, below) in itertools.pairwise(filled):
        if score(map(str, cells)) > 1 and any(_NUMERAL.fullmatch(str(cell)) for cell in below):
            raise InputError(
                f"{origin} {number}: a table starts here, and another one below it; "
                "put their rows under one header"
            )


def _without_comments(path: Path, lines: list[str], header: int, delimiter: str) -> list[str]:
    """Blank the lines that start with #. One that looks like a row may be a label such as #1."""
    for number, line in enumerate(lines[header:], header + 1):
        if line.startswith("#") and line.count(delimiter) >= lines[header].count(delimiter) > 0:
            warn(f"{path}, line {number} is skipped, as it starts with #")
    return ["" if line.startswith("#") else line for line in lines]


def _records(
    path: Path, lines: list[str], first: int, delimiter: str, quotes: bool
) -> Iterator[Line]:
    source = io.StringIO("\n".join(lines[first:]))
    quoting: Any = csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE
    reader = csv.reader(
        source, delimiter=delimiter, skipinitialspace=True, strict=True, quoting=quoting
    )
    try:
        for cells in reader:
            if not _is_blank(cells):
                yield first + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {first + reader.line_num}: {error}") from error


def _is_blank(cells: list[Any]) -> bool:
    return not any(str(cell).strip() for cell in cells)


def _workbook_sheet(path: Path, content: bytes, score: HeaderScore) -> Sheet | None:
    from recon.files.workbooks import read_workbook

    # Each sheet's best score, the place of that line, and all lines.
    found: dict[str, tuple[int, int, list[Line]]] = {}
    for name, rows in read_workbook(path, content).items():
        lines = [line for line in enumerate(rows, 1) if not _is_blank(line[1])]
        scores = [score(map(str, cells)) for _, cells in lines[:_MAX_TITLE_LINES]]
        if best := max(scores, default=0):
            found[name] = best, scores.index(best), lines
    if not found:
        return None
    # One heading alone may be a sheet of notes that explains the columns.
    enough = min(2, max(best for best, *_ in found.values()))
    name, *others = (name for name, (best, *_) in found.items() if best >= enough)
    if others:
        raise InputError(
            f"{path}: the sheets {name!r} and {others[0]!r} both hold such a table; "
            "hide or remove all but one"
        )
    origin, (_, header, lines) = f"{path}, sheet {name!r}, row", found[name]
    _refuse_a_table_above(origin, lines[:header], score)
    return Sheet(origin, lines[header:], "")
