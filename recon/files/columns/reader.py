"""Read a table file by column, keeping only the columns that are needed.

Arrow's fast parser reads each block of text that has only ordinary rows. The first block, and any
with a comment, a blank row or a cell of several lines, goes through `delimited`.
"""

import collections
import csv
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from recon.arrays import Ints
from recon.errors import warn
from recon.files.archives import MAX_CATALOGUE_BYTES
from recon.files.columns.cells import Cells, equal_to, matching, release_memory, rewritten, to_numpy
from recon.files.columns.read_log import ReadLog
from recon.files.columns.table import SAMPLE_ROWS, ColumnTable, Needed
from recon.files.delimited import Line, TextBlock
from recon.files.sheets import HeaderScore, Sheet, read_sheet
from recon.files.summaries import MAX_SUMMARY_ROWS, is_closing_summary, is_note
from recon.files.tables import checked_rows, layout_of, pad_summaries, unescape_formula, written


def read_columns(
    path: Path, score: HeaderScore, needed: Needed, log: ReadLog, encoding: str | None = None
) -> ColumnTable | None:
    """Return the table whose header scores best, or None if no line scores at all."""
    builder = None

    def fast_parser(text_block: TextBlock) -> int:
        return builder.add_plain(text_block) if builder else 0

    if (sheet := read_sheet(path, score, MAX_CATALOGUE_BYTES, fast_parser, encoding)) is None:
        return None
    builder = _TableBuilder(sheet, needed)
    builder.add(sheet.first_rows)
    for lines in sheet.later_rows:
        builder.add(lines)
    table = builder.finish(path, log)
    release_memory()
    return table


class _TableBuilder:
    """Collects a sheet's rows, block by block, into a `ColumnTable`."""

    def __init__(self, sheet: Sheet, needed: Needed) -> None:
        self._sheet = sheet
        self._headings, self._repeated, self._marks = layout_of(sheet, sheet.first_rows)
        wanted = {self._headings[0], *needed(self._headings)}
        self._chunks: dict[int, list[Cells]] = {
            index: [] for index, heading in enumerate(self._headings) if heading in wanted
        }
        self._lines: list[Ints] = []
        self._top: list[list[str]] = []
        self._bottom: collections.deque[list[str]] = collections.deque(maxlen=MAX_SUMMARY_ROWS)
        # Trailing lines of plain text. They are an error if more rows follow them.
        self._notes: list[Line] = []
        # Rows may end in more delimiters than the header does.
        self._width = len(self._headings)

    def add(self, lines: list[Line]) -> None:
        """Add rows that are already split into cells."""
        width = len(self._headings)
        pad_summaries(lines, width)
        lines, self._notes = self._notes + lines, []
        while lines and width > 1 and len(self._notes) < MAX_SUMMARY_ROWS and is_note(lines[-1][1]):
            self._notes.insert(0, lines.pop())
        if not (lines := list(checked_rows(self._sheet, lines, width))):
            return
        numbers, rows = zip(*lines, strict=True)
        self._width = len(rows[-1])
        for index, chunks in self._chunks.items():
            cells = [row[index] for row in rows]
            texts = cells if set(map(type, cells)) == {str} else list(map(written, cells))
            chunks.append(_trim_and_unescape(pa.array(texts, pa.string())))
        self._lines.append(np.array(numbers))
        self._top += map(_stripped_cells, rows[: SAMPLE_ROWS - len(self._top)])
        self._bottom.extend(map(_stripped_cells, rows[-MAX_SUMMARY_ROWS:]))

    def add_plain(self, text_block: TextBlock) -> int:
        """Add a block by Arrow's parser, and return its number of rows; 0 if it is not plain."""
        # Cells beyond the headings are read only to see that they are empty.
        spare = range(len(self._headings), self._width)
        if self._notes or not self._top:
            return 0
        if (columns := _plain_columns(text_block, self._width, [*self._chunks, *spare])) is None:
            return 0
        columns = {index: _trim_and_unescape(cells) for index, cells in columns.items()}
        if not all(equal_to(columns.pop(index), "").all() for index in spare):
            return 0
        header = [""] * (len(self._headings) - len(self._sheet.header)) + self._sheet.header
        if _has_row(columns, [""] * self._width) or _has_row(columns, header):
            return 0
        for index, chunks in self._chunks.items():
            chunks.append(columns[index])
        self._lines.append(text_block.first_line + np.arange(len(columns[0])))
        last = text_block.text.removesuffix("\n").rsplit("\n", MAX_SUMMARY_ROWS)[-MAX_SUMMARY_ROWS:]
        rows = csv.reader(last, delimiter=text_block.delimiter)
        self._bottom.extend(map(_stripped_cells, rows))
        return len(columns[0])

    def finish(self, path: Path, log: ReadLog) -> ColumnTable:
        """Return the table without its closing summaries."""
        lines, origin = np.concatenate([np.zeros(0, int), *self._lines]), self._sheet.origin
        log.rows = count = len(lines)
        for line, [text] in self._notes:
            warn(f"{origin} {line}: the closing note {text[:60]!r} is left out")
        for row in reversed(self._bottom):
            if not is_closing_summary(
                row, self._top_cells(count - 1), f"{origin} {lines[count - 1]}"
            ):
                break
            count -= 1
        log.count(len(lines) - count, "as a summary")
        # One column at a time, so that the table is never in memory twice.
        columns = {
            self._headings[index]: pa.concat_arrays(
                [pa.array([], pa.string()), *self._chunks.pop(index)]
            )[:count]
            for index in list(self._chunks)
        }
        return ColumnTable(
            path,
            columns,
            self._top_cells(count),
            lambda index: f"{origin} {lines[index]}",
            np.arange(count),
            self._marks,
            self._repeated,
        )

    def _top_cells(self, rows: int) -> dict[str, list[str]]:
        return {h: [row[k] for row in self._top[:rows]] for k, h in enumerate(self._headings)}


def _stripped_cells(row: Sequence[object]) -> list[str]:
    return [written(cell).strip() for cell in row]


def _trim_and_unescape(cells: Cells) -> Cells:
    """Trim cells, and drop the apostrophe that keeps a spreadsheet from running one."""
    # One scan of the bytes shows that most columns need neither step.
    content = np.frombuffer(cells.buffers()[2] or b"", np.int8)
    if not len(content) or content.min() > ord("'"):
        return cells
    cells = pc.utf8_trim_whitespace(cells)
    guarded = to_numpy(pc.starts_with(cells, "'"))
    return rewritten(cells, guarded, lambda text: unescape_formula(text).strip())


def _plain_columns(text_block: TextBlock, width: int, wanted: list[int]) -> dict[int, Cells] | None:
    """Return some columns of a block, or None if Arrow might split it unlike Python's `csv`."""
    text, delimiter = text_block.text, text_block.delimiter
    if delimiter == " " or ("#" in text and "\n#" in f"\n{text}"):
        return None
    content = text.encode()
    if '"' not in text:
        return _parse_with_arrow(content, delimiter, width, wanted)
    # Both take about as long, and neither holds Python's lock.
    with ThreadPoolExecutor(1) as executor:
        plain = executor.submit(_is_plainly_quoted, content, delimiter)
        columns = _parse_with_arrow(content, delimiter, width, wanted)
    return columns if plain.result() else None


def _is_plainly_quoted(content: bytes, delimiter: str) -> bool:
    """Return whether each quoted cell fills its place between delimiters, on one line."""
    cell = rf'("([^"\n]|"")*"| *([^ "\n{delimiter}][^\n{delimiter}]*)?)'
    return bool(matching(pa.array([content]), rf"({cell}[{delimiter}\n])*{cell}")[0])


def _parse_with_arrow(
    content: bytes, delimiter: str, width: int, wanted: list[int]
) -> dict[int, Cells] | None:
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(content) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=list(map(str, wanted)),
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.column(0).num_chunks != 1:
        return None
    return {index: column.chunk(0) for index, column in zip(wanted, table.columns, strict=True)}


def _has_row(columns: dict[int, Cells], row: Sequence[str]) -> bool:
    """Return whether any row equals a given one in the columns that were read."""
    alike = np.ones(len(columns[0]), bool)
    for index, cells in columns.items():
        alike &= equal_to(cells, unescape_formula(row[index]).strip())
        if not alike.any():
            return False
    return True
