"""The cells of a table file, from its header down: delimited text, or an Excel workbook."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from recon.errors import InputError
from recon.files.archives import MAX_FILE_BYTES, ZIP, read_bytes
from recon.files.delimited import FastParser, Line, batches_of, is_blank
from recon.files.text import text_blocks

# How far down the header may be, below titles and notes, and how far below it rows are sought.
_MAX_TITLE_LINES, _LOOK_AHEAD_LINES = 200, 10
# A file without line ends must not take long to refuse.
_MAX_HEADER_LENGTH = 200_000
# In the order in which they are preferred.
_DELIMITERS = ",;\t| "
_NUMERAL = re.compile(r'[\s"]*[+-]?\d[\d.,]*[\s"°NSEW]*')

# Counts how many of some cells are headings that the caller expects.
HeaderScore = Callable[[Iterable[str]], int]


class Sheet(NamedTuple):
    """The header and the rows that are not blank."""

    # The prefix of a line number in messages, such as "designs.csv, line".
    origin: str
    header: list[Any]
    first_rows: list[Line]
    # The rest is read as it is asked for.
    later_rows: Iterator[list[Line]]
    # The decimal mark that its numbers have unless they show otherwise; empty if in doubt.
    usual_mark: str


def read_sheet(
    path: Path,
    score: HeaderScore,
    max_bytes: int = MAX_FILE_BYTES,
    fast_parser: FastParser = lambda text_block: 0,
    encoding: str | None = None,
) -> Sheet | None:
    """Return the table whose header scores best, or None if no line scores at all."""
    if (content := read_bytes(path, max_bytes)).startswith(ZIP):
        return _workbook_sheet(path, content, score)
    blocks = text_blocks(path, content, encoding)
    lines = [""]
    while len(lines) <= _MAX_TITLE_LINES + _LOOK_AHEAD_LINES and (block := next(blocks, "")):
        lines[-1:] = block.split("\n")
    if not (found := _find_header(lines, score)):
        return None
    index, delimiter = found
    above = [
        (k, text.split(delimiter)) for k, text in enumerate(lines[:index], 1) if text[:1] != "#"
    ]
    _refuse_a_table_above(f"{path}, line", above, score)
    lines[index] = lines[index].lstrip("# " if lines[index].startswith("#") else "")
    blocks = itertools.chain(["\n".join(lines[index:])], blocks)
    batches = batches_of(path, blocks, index + 1, delimiter, fast_parser)
    (_, header), *rows = next(filter(None, batches))
    return Sheet(f"{path}, line", header, rows, batches, "" if delimiter == ";" else ".")


def _find_header(lines: list[str], score: HeaderScore) -> tuple[int, str] | None:
    """Return the header's index and delimiter. Some services start it with #, like a comment."""

    def header_rank(line: str, delimiter: str) -> tuple[int, bool, bool]:
        cells = line[:_MAX_HEADER_LENGTH].split(delimiter)
        return score(cells), delimiter != " ", not any(map(_NUMERAL.fullmatch, cells))

    ranks = {}
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        below = next(filter(str.strip, lines[index + 1 : index + _LOOK_AHEAD_LINES]), "")
        for delimiter in _DELIMITERS:
            if (own := header_rank(line, delimiter))[0]:
                # Among equals, a header is not a title, and has rows of its own width below it.
                ranks[index, delimiter] = (
                    own,
                    not line.startswith("#"),
                    header_rank(below, delimiter) < own,
                    line.count(delimiter) == below.count(delimiter) > 0,
                    line.count(delimiter) > 0,
                )
    return max(ranks, key=ranks.__getitem__, default=None)


def _refuse_a_table_above(origin: str, lines: list[Line], score: HeaderScore) -> None:
    """Raise if the lines above the header, which are skipped as titles, hold another table."""
    filled = [line for line in lines if not is_blank(line[1])]
    for (number, cells), (_, below) in itertools.pairwise(filled):
        if score(map(str, cells)) > 1 and any(_NUMERAL.fullmatch(str(cell)) for cell in below):
            raise InputError(
                f"{origin} {number}: a table starts here, and another one below it; "
                "put their rows under one header"
            )


def _workbook_sheet(path: Path, content: bytes, score: HeaderScore) -> Sheet | None:
    """Return the one sheet of a workbook that has the expected header, or None."""
    from recon.files.workbooks import read_workbook

    # Each sheet's best score, the place of that line, and all lines.
    found: dict[str, tuple[int, int, list[Line]]] = {}
    for name, rows in read_workbook(path, content).items():
        lines = [line for line in enumerate(rows, 1) if not is_blank(line[1])]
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
    return Sheet(origin, lines[header][1], lines[header + 1 :], iter(()), "")
