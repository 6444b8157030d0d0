"""The values in an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from recon.errors import InputError, warn
from recon.files.archives import check_members

MAX_CELLS = 5_000_000
# openpyxl makes an object for each cell of a merged or linked range.
MAX_MERGED_CELLS = 100_000
_RANGE = re.compile(rb"""<(?:\w+:)?(?:mergeCell|hyperlink)\s[^<>]*?\bref=["']([\w$]+:[\w$]+)""")


def read_workbook(path: Path, content: bytes) -> dict[str, list[list[Any]]]:
    """Return the rows of each visible sheet. Numbers stay numbers, and all else becomes text."""
    try:
        has_formulas = _check_and_find_formulas(path, content)
        values = _load_workbook(content, formulas=False)
        formulas = _load_workbook(content, formulas=True) if has_formulas else values
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook can fail anywhere in the zip, XML and spreadsheet layers.
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from error
    return {
        sheet.title: _rows(path, sheet, formulas[sheet.title])
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    }


def _check_and_find_formulas(path: Path, content: bytes) -> bool:
    """Refuse other archives and huge ones, and return whether there are formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path}: an archive within an archive; unpack it first")
        check_members(path, archive.infolist())
        names = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        sheets = list(map(archive.read, names))
    # Loading takes minutes at these limits, so the cells are counted in the XML.
    if any(sheet.count(b"<c ") > MAX_CELLS for sheet in sheets):
        raise InputError(
            f"{path}: a sheet is above the limit of {MAX_CELLS:,} cells; save it as CSV"
        )
    sizes = (CellRange(ref.decode()).size for sheet in sheets for ref in _RANGE.findall(sheet))
    if sum(size["rows"] * size["columns"] for size in sizes) > MAX_MERGED_CELLS:
        raise InputError(
            f"{path}: its merged or linked ranges are above the limit of {MAX_MERGED_CELLS:,} "
            "cells; save it as CSV"
        )
    return any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets)


def _load_workbook(content: bytes, formulas: bool) -> Any:
    # Its remarks are about styles and extensions, which hold no values.
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(content), data_only=not formulas)


def _rows(path: Path, sheet: Any, formulas: Any) -> list[list[Any]]:
    """Return a sheet's values. `formulas` is the same sheet, loaded with its formulas."""
    place = f"{path}, sheet {sheet.title!r}"
    if sheet.max_row * sheet.max_column > MAX_CELLS:
        raise InputError(
            f"{place}: its range {sheet.dimensions} is above the limit of {MAX_CELLS:,} cells; "
            "save it as CSV"
        )
    if hidden := sum(bool(row.hidden) for row in sheet.row_dimensions.values()):
        warn(f"{place}: {hidden} hidden or filtered row(s) are read like the others")
    # `iter_rows` would make an object of every empty cell up to a stray one far away.
    width = sheet.max_column
    rows: list[list[Any]] = [[""] * width for _ in range(sheet.max_row)]
    for (row_number, column_number), cell in sheet._cells.items():
        rows[row_number - 1][column_number - 1] = _cell_value(cell, formulas)
    # A cell that is merged downwards gives its value to each of its rows.
    for merged in sheet.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows


def _cell_value(cell: Any, formulas: Any) -> Any:
    value = cell.value
    if value is None and cell.data_type == "n":
        # A formula that was never calculated has no value, and must not pass for an empty cell.
        value = formulas.cell(cell.row, cell.column).value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else value if isinstance(value, int | float) else str(value)
