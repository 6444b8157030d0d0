"""HURDAT2, the National Hurricane Center's best tracks, as a table.

Each storm has a line with its id, its name and the number of rows that follow.
"""

import re
from pathlib import Path

from recon.errors import InputError
from recon.files.tables import Row
from recon.files.text import read_text

_STORM = re.compile(r"([A-Z]{2}\d{6}),\s*([^,]*?)\s*,\s*(\d+)[,\s]*")
_COLUMNS = ("date", "time", "record", "status", "latitude", "longitude", "wind_kt", "pressure_mb")
_UNKNOWN = ("-99", "-999")


def is_hurdat(head: str) -> bool:
    """Return whether a file starts as HURDAT2 does, with a storm's header and a track point."""
    first, second, *_ = *head.splitlines(), "", ""
    return bool(_STORM.fullmatch(first) and re.match(r"\s*\d{8},", second))


def read_hurdat(path: Path) -> list[Row]:
    """Return a row for each point of each track."""
    rows: list[Row] = []
    storm, left = {}, 0
    for number, line in enumerate(read_text(path).split("\n"), 1):
        place, cells = f"{path}, line {number}", [cell.strip() for cell in line.split(",")]
        if not any(cells):
            continue
        if not left and (header := _STORM.fullmatch(line.strip())):
            storm, left = {"id": header[1], "name": header[2]}, int(header[3])
        elif left and len(cells) >= len(_COLUMNS) and cells[0].isdecimal():
            known = ("" if cell in _UNKNOWN else cell for cell in cells)
            rows.append(Row(place, storm | dict(zip(_COLUMNS, known, strict=False))))
            left -= 1
        else:
            wanted = f"{left} more row(s) of {storm['id']}" if left else "the next storm's id"
            raise InputError(f"{place}: HURDAT2 has {wanted} here")
    if left:
        raise InputError(f"{path}: cut short, as {storm['id']} lacks {left} row(s)")
    return rows
