"""Two-line element sets, with or without a line for the name.

The columns are checked here, since the sgp4 library reads a damaged line as other numbers.
"""

import calendar
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sgp4.alpha5 import from_alpha5
from sgp4.exporter import export_tle
from sgp4.io import compute_checksum

from recon.errors import InputError, warn
from recon.files.tables import Row
from recon.orbits.bodies import DAY_S
from recon.orbits.element_sets import ElementSet
from recon.orbits.utc import date_of

# Loose enough that a damaged line is refused rather than taken for a name.
_ELEMENT_LINE = re.compile(r"[12] +[A-Z]?\d+[A-Z]? .*\d\.\d{4}")
_LENGTH = 69
_MOST_NAMED_LINES = 10
_YEARS = range(1957, 2057)
_ANGLE = r" +\d{1,3}\.\d{4}"
# A catalogue number above 99999 in five characters: A0123 is 100123.
ALPHA5 = r"[A-HJ-NP-Z][0-9]{4}"
_NUMBER = rf" *\d+|{ALPHA5}"


class _Line(NamedTuple):
    place: str
    text: str

    def field(self, name: str, first: int, last: int, pattern: str) -> str:
        """Return the text of some columns, counted from 1."""
        if not re.fullmatch(pattern, text := self.text[first - 1 : last], re.ASCII):
            raise InputError(f"{self.place}: columns {first}-{last} hold {text!r}, not {name}")
        return text


def read_tle(path: Path, text: str) -> list[Row]:
    """Return each element set under the keywords of an OMM."""
    rows, name = [], None
    skipped: list[_Line] = []
    lines = _content_lines(path, text)
    for line in lines:
        if not _ELEMENT_LINE.match(line.text):
            skipped += [name] if name else []
            name = line
            continue
        if line.text[0] == "2":
            raise InputError(f"{line.place}: line 2 of an element set, without its line 1")
        second = next(lines, None)
        if not (second and second.text[0] == "2" and _ELEMENT_LINE.match(second.text)):
            raise InputError(f"{line.place}: line 1 of an element set, without its line 2")
        title = name.text.removeprefix("0 ").strip() if name else ""
        rows.append(Row(line.place, {"object_name": title, **_fields(line, second)}))
        name = None
    _warn_of_skipped([*skipped, name] if name else skipped)
    return rows


def _content_lines(path: Path, text: str) -> Iterator[_Line]:
    # Text that was copied from a web page has no-break spaces.
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield _Line(f"{path}, line {number}", line.strip())


def _warn_of_skipped(lines: list[_Line]) -> None:
    for line in lines[:_MOST_NAMED_LINES]:
        warn(f"{line.place} is skipped, as no element set follows it: {line.text[:40]!r}")
    if others := lines[_MOST_NAMED_LINES:]:
        warn(f"{others[0].place} is skipped too, as one of {len(others):,} more such lines")


def _fields(first: _Line, second: _Line) -> dict[str, object]:
    """Check the two lines of a set, and return its values by their OMM keywords."""
    for line in first, second:
        _check_line(line)
    numbers = [from_alpha5(line.field("a number", 3, 7, _NUMBER)) for line in (first, second)]
    if numbers[0] != numbers[1]:
        raise InputError(f"{second.place}: satellite {numbers[1]}, but line 1 is of {numbers[0]}")
    drag = first.field("a drag term", 54, 61, r"[ +-][ \d]{4}\d[ +-]\d").replace(" ", "0")
    return {
        "norad_cat_id": numbers[0],
        "epoch": _epoch_text(first),
        "bstar": int(drag[:6]) / 1e5 * 10.0 ** int(drag[6:]),
        "ephemeris_type": first.field("an ephemeris type", 62, 64, r" [ \d] "),
        "inclination": second.field("an inclination", 8, 16, _ANGLE),
        "ra_of_asc_node": second.field("a node", 17, 25, _ANGLE),
        "eccentricity": int(second.field("an eccentricity", 26, 33, r" +\d+")) / 1e7,
        "arg_of_pericenter": second.field("an argument of perigee", 34, 42, _ANGLE),
        "mean_anomaly": second.field("a mean anomaly", 43, 51, _ANGLE),
        "mean_motion": second.field("a mean motion", 52, 63, r" +\d+\.\d{8}"),
    }


def _check_line(line: _Line) -> None:
    """Check a line's length, characters and checksum."""
    if len(line.text) != _LENGTH:
        raise InputError(
            f"{line.place}: {len(line.text)} characters, but a line of elements has {_LENGTH}. "
            "Its columns are fixed, so every space counts."
        )
    line.field("plain text", 1, _LENGTH, "[ -~]*")
    if line.text[-1] != str(checksum := compute_checksum(line.text)):
        raise InputError(
            f"{line.place}: the checksum is {line.text[-1]}, but the line adds up to {checksum}. "
            "Fetch the set again or delete it; if you edited the line, correct its last digit."
        )


def _epoch_text(line: _Line) -> str:
    text = line.field("an epoch", 18, 33, r" [ \d]\d *\d+\.\d{8} ")
    year, day = _YEARS[(int(text[:3]) - _YEARS[0]) % 100], float(text[3:])
    # Sets from the first hours of a year have been published as a further day of the last.
    if not 1 <= day < 367 + calendar.isleap(year):
        raise InputError(f"{line.place}: {year} has no day {int(day)}")
    return date_of(datetime(year, 1, 1, tzinfo=UTC).timestamp() + (day - 1) * DAY_S).isoformat()


def tle_text(sets: Iterable[ElementSet]) -> str:
    """Return sets in three lines each."""
    lines = []
    for elements in sets:
        if date_of(elements.epoch_s).year not in _YEARS:
            raise InputError(f"a TLE's epoch is from {_YEARS[0]} to {_YEARS[-1]}; an OMM's is not")
        lines += [elements.name, *export_tle(elements.model(elements.norad_id or 0))]
    return "\n".join([*lines, ""])
