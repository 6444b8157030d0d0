"""The best tracks of tropical cyclones in the text formats HURDAT2 and ATCF, as rows."""

import re
from pathlib import Path

from recon.errors import InputError
from recon.files.tables import Row
from recon.files.text import read_text

_STORM = re.compile(r"([A-Z]{2}\d{6}),\s*([^,]*?)\s*,\s*(\d+)[,\s]*")
_COLUMNS = ("date", "time", "record", "status", "latitude", "longitude", "wind_kt", "pressure_mb")
_UNKNOWN = ("-99", "-999")
# Basin, number, hour, minutes, technique, forecast hour, and the position in tenths of a degree.
_ATCF_START = re.compile(
    r"([A-Z]{2}),(\d\d?),(\d{10}),(\d{0,2}),(\w+),-?\d+,(\d+[NS]),(\d+[EW])(,|$)"
)
# The further columns that are read, by their place in a line.
_ATCF_COLUMNS = {"wind_kt": 8, "pressure_mb": 9, "status": 10, "name": 27}


def read_hurdat(path: Path) -> list[Row]:
    """Return a row for each point. Each storm has a line with its id, name and number of rows."""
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


def read_atcf(path: Path) -> list[Row]:
    """Return a row for each point of a b-deck, which repeats a point for each radius of wind."""
    rows: dict[tuple[str, str], Row] = {}
    storm_id = ""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        place, cells = f"{path}, line {number}", [cell.strip() for cell in line.split(",")]
        if not any(cells):
            continue
        if not (match := _ATCF_START.match(",".join(cells).upper())):
            raise InputError(f"{place}: expected an ATCF line, with a position such as 141N, 452W")
        basin, count, hour, minutes, technique, *position, _ = match.groups()
        if technique != "BEST":
            raise InputError(f"{place}: {technique} is a forecast; give the best track, or b-deck")
        # A storm keeps its id over the new year.
        storm, year = f"{basin}{count:0>2}", hour[:4]
        if storm_id != f"{storm}{int(year) - (hour[4:6] == '01')}":
            storm_id = storm + year
        time = f"{year}-{hour[4:6]}-{hour[6:8]}T{hour[8:]}:{minutes:0>2}"
        latitude, longitude = (f"{int(tenths[:-1]) / 10}{tenths[-1]}" for tenths in position)
        own = {"id": storm_id, "time": time, "latitude": latitude, "longitude": longitude}
        own |= {name: "".join(cells[index : index + 1]) for name, index in _ATCF_COLUMNS.items()}
        rows.setdefault((storm_id, time), Row(place, own))
    return list(rows.values())
