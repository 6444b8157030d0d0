"""A column's cells as an Arrow array of text, and their values as NumPy arrays.

Plain cells are converted all at once, for speed. Each other distinct text goes once through the
parser of a single cell, which defines what is valid.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recon.arrays import Bools, Floats, Ints
from recon.files.numerals import MAYBE_THOUSANDS
from recon.files.tables import MISSING_WORDS, is_missing

Cells: TypeAlias = pa.Array


class Parsed(NamedTuple):
    """A value for each cell; NaN where it is missing or unreadable."""

    values: Floats
    unreadable: Bools
    # Why the first unreadable cell could not be read.
    first_error: ValueError | None


def release_memory() -> None:
    """Return Arrow's unused memory to the system, so that NumPy can have it."""
    pa.default_memory_pool().release_unused()


def to_numpy(array: pa.Array) -> np.ndarray:
    """Return numbers or truth values as an array that may be changed."""
    return array.to_numpy(zero_copy_only=False, writable=True)


def as_text(column: pa.Array | pa.ChunkedArray) -> Cells:
    """Return values of any type as cells. Those that have no text, such as lists, are empty."""
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=False)
    if pa.types.is_string(column.type):
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:
            # A shapefile cuts text off at a number of bytes, also within a character.
            given = column.cast(pa.binary()).fill_null(b"").to_pylist()
            column = pa.array([cell.decode(errors="replace") for cell in given])
    try:
        cells = pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null(""))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.repeat("", len(column))
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # As `unambiguous_text` does, so that decimals are not taken for thousands.
        padded = pc.binary_join_element_wise(cells, "0", "")
        cells = pc.if_else(matching(cells, MAYBE_THOUSANDS), padded, cells)
        cells = pc.if_else(equal_to(cells, "nan"), "", cells)
    return cells


def matching(cells: Cells, pattern: str) -> Bools:
    """Return which cells a regular expression matches whole."""
    return to_numpy(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def equal_to(cells: Cells, text: str) -> Bools:
    """Return which cells hold exactly a text."""
    return to_numpy(pc.equal(cells, text.encode(errors="replace").decode()))


def distinct(cells: Cells) -> tuple[Cells, Ints]:
    """Return the distinct texts in order of appearance, and each cell's index among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def missing(cells: Cells) -> Bools:
    """Return which cells are empty, or hold a word such as `NA`."""
    return to_numpy(pc.is_in(pc.ascii_lower(cells), pa.array(sorted(MISSING_WORDS))))


def rewritten(cells: Cells, which: Bools, rewrite: Callable[[str], str]) -> Cells:
    """Return the cells, with `rewrite` applied to those that `which` marks."""
    if not which.any():
        return cells
    texts, codes = distinct(cells.filter(which))
    new = pa.array(list(map(rewrite, texts.to_pylist())), pa.string()).take(codes)
    return pc.replace_with_mask(cells, pa.array(which), new)


def plain_numbers(cells: Cells) -> Floats:
    """Return the cells that are plain decimals, with a point or a comma. The others are NaN."""
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        plain = matching(cells, r"-?\d+([.,]\d+)?")
        numbers = pc.if_else(plain, pc.replace_substring(cells, ",", "."), "nan").cast(pa.float64())
    values = to_numpy(numbers)
    values[np.isinf(values)] = np.nan
    return values


def parse_cells(cells: Cells, parse: Callable[[str], float], known: Floats | None = None) -> Parsed:
    """Parse each cell whose value in `known` is NaN, or all cells if that is not given."""
    values = np.full(len(cells), np.nan) if known is None else known
    rest = np.isnan(values)
    texts, codes = distinct(cells.filter(rest))
    found, failed, first_error = np.full(len(texts), np.nan), np.zeros(len(texts), bool), None
    for index, text in enumerate(texts.to_pylist()):
        try:
            found[index] = np.nan if is_missing(text) else parse(text)
        except ValueError as error:
            failed[index], first_error = True, first_error or error
    unreadable = np.zeros(len(cells), bool)
    values[rest], unreadable[rest] = found[codes], failed[codes]
    return Parsed(values, unreadable, first_error)
