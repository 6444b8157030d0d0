"""Real satellites from a TLE or OMM file, whose format is detected from its content."""

import contextlib
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from recon.errors import InputError, warn
from recon.files import omm, tle
from recon.files.archives import read_bytes
from recon.files.dates import parse_utc
from recon.files.tables import Row, read_table
from recon.files.text import decode_text
from recon.orbits.bodies import DAY_S
from recon.orbits.element_sets import ElementSet, UnusableOrbit

MAX_ELEMENT_SETS = 100_000
STALE_DAYS = 7
_COLUMNS = [keyword.lower() for keyword in omm.ELEMENT_UNITS]
_HEAD_CHARACTERS = 20_000
_KVN = re.compile(r"^ *(CCSDS_\w+_VERS|MEAN_MOTION) *=", re.MULTILINE | re.IGNORECASE)
_CSV = re.compile(r"ra[\W_]of[\W_]asc[\W_]node|norad[\W_]cat[\W_]id", re.IGNORECASE)
_JSON = re.compile(r"\s*(\{|\[\s*[\]{])")
# The epoch of a line 1, or the node and eccentricity of a line 2.
_TLE = re.compile(r'^[\s"]*(1\s.{9,20}\d{3}\.\d{8}\s|2\s.{12,25}\.\d{4}\s\d{7}\s)', re.MULTILINE)
_SGP4_EPHEMERIS_TYPES = ("", "0", "2", "3")
_PLACEHOLDER_NUMBERS = (0, 99999)
_LIMITS = {
    "mean_motion": (0.001, 20),
    "eccentricity": (0, 0.9999999),
    "inclination": (0, 180),
    "ra_of_asc_node": (-360, 360),
    "arg_of_pericenter": (-360, 360),
    "mean_anomaly": (-360, 360),
    "bstar": (-1000, 1000),
}

# One satellite's element sets, in order of their epochs.
History = list[ElementSet]


def read_satellites(path: Path) -> list[History] | None:
    """Return the satellites of a TLE or OMM file, or None if it is neither."""
    if (read := _reader(path)) is None:
        return None
    if not (rows := read()):
        raise InputError(f"{path}: the file has no element sets")
    sets, causes = [], []
    for row in rows:
        try:
            sets.append(_element_set(row))
        except UnusableOrbit as error:
            causes.append(
                f"{_satellite_name(row)} ({row.place.removeprefix(f'{path}, ')}): {error}"
            )
    leave_out(str(path), causes, len(sets))
    # A spreadsheet that saves a table of elements cuts their epochs short.
    if cut := [row for row in rows if not re.search(r"\d:\d\d:\d\d|T\d{6}", row.text("epoch"))]:
        warn(
            f"{cut[0].place}: the epoch {cut[0].text('epoch')} has no seconds, and nor have "
            f"{len(cut) - 1} more. If it was cut short, its passes are off by as much."
        )
    return _histories(path, sets)


def is_satellite_file(path: Path) -> bool:
    """Return whether a file looks like TLE or OMM. False for a pipe, which a check would drain."""
    with contextlib.suppress(InputError, OSError, ValueError):
        if path.is_file():
            with warnings.catch_warnings(action="ignore"):
                return _reader(path) is not None
    return False


def leave_out(origin: str, causes: Sequence[str], kept: int) -> None:
    """Name the satellites that cannot be used: in a warning, or in an error if no other is left."""
    listing = "".join(f"\n  {cause}" for cause in causes)
    if not kept:
        raise InputError(f"{origin}: no satellite can be used.{listing}")
    if causes:
        warn(f"{origin}: {len(causes)} of {len(causes) + kept} are left out.{listing}")


def warn_if_stale(origin: str, ages_days: Sequence[tuple[float, str]]) -> None:
    """Warn of old elements, given each satellite's greatest time from an epoch and its label."""
    if stale := [age for age in ages_days if age[0] > STALE_DAYS]:
        age_days, label = max(stale)
        warn(
            f"{origin}: {len(stale)} of {len(ages_days)} satellites are flown more than "
            f"{STALE_DAYS} days from their epochs. The most is {age_days:.1f} days, for {label}. "
            "Drag and manoeuvres can put a low satellite minutes off by then; use fresher elements."
        )


def label_of(elements: ElementSet) -> str:
    """Return a satellite's name for a message, with its number, as names are not unique."""
    known = elements.norad_id is None or elements.name == str(elements.norad_id)
    return elements.name if known else f"{elements.name} ({elements.norad_id})"


def _reader(path: Path) -> Callable[[], list[Row]] | None:
    """Return a function that reads a file's element sets, or None if it is not TLE or OMM."""
    content = read_bytes(path)
    if content.startswith(b"PK"):
        rows = read_table(path, [*_COLUMNS, "inclination_deg", "altitude_km"])
        return rows.copy if rows and any(map(_CSV.search, rows[0].cells)) else None
    text = decode_text(path, content)
    head = text[:_HEAD_CHARACTERS]
    if head.lstrip().startswith("<"):
        reader, mark = omm.read_xml, "</MEAN_ANOMALY>"
    elif _JSON.match(head):
        reader, mark = omm.read_json, '"MEAN_ANOMALY"'
    elif _KVN.search(head):
        reader, mark = omm.read_kvn, "MEAN_ANOMALY"
    elif _CSV.search(head):
        reader, mark = _read_csv, "\n"
    elif _TLE.search(head):
        reader, mark = tle.read_tle, "\n1 "
    else:
        return None

    def read() -> list[Row]:
        if (count := text.count(mark)) > MAX_ELEMENT_SETS:
            raise InputError(f"{path}: {count:,} element sets; the limit is {MAX_ELEMENT_SETS:,}")
        return reader(path, text)

    return read


def _read_csv(path: Path, text: str) -> list[Row]:
    return read_table(path, _COLUMNS)


def _satellite_name(row: Row) -> str:
    given = (row.text(column) for column in ("object_name", "norad_cat_id", "object_id"))
    name = next(filter(None, given), row.place.rpartition(", ")[2])
    return re.sub(r"[\s\0-\x1f]+", " ", name).strip()


def _element_set(row: Row) -> ElementSet:
    """Return a row's elements. Raise `UnusableOrbit` if SGP4 cannot take them."""
    for keyword, allowed in omm.SGP4_METADATA.items():
        if (value := row.text(keyword.lower())) and value.upper() not in allowed:
            raise UnusableOrbit(f"{keyword} is {value}, but SGP4 needs {allowed[0]}")
    if (kind := row.text("ephemeris_type")).removesuffix(".0") not in _SGP4_EPHEMERIS_TYPES:
        theory = "SGP4-XP" if kind == "4" else "another theory"
        raise UnusableOrbit(f"ephemeris type {kind} is for {theory}, not for SGP4")
    orbit = [row.number(column) for column in _COLUMNS]
    for column, number in zip(_COLUMNS, orbit, strict=True):
        low, high = _LIMITS[column]
        if not low <= number <= high:
            raise UnusableOrbit(f"{column.upper()} = {number:g} is not from {low} to {high}")
    norad_id = row.whole_number("norad_cat_id") if row.text("norad_cat_id") else None
    elements = ElementSet(_satellite_name(row), norad_id, _utc_s(row, "epoch"), *orbit)
    if row.text("decay_date"):
        return elements._replace(decayed_s=_utc_s(row, "decay_date") + DAY_S - 1)
    return elements


def _utc_s(row: Row, column: str) -> float:
    try:
        return parse_utc(row.text(column)).timestamp()
    except ValueError as error:
        raise row.error(f"{column.upper()}: {error}") from None


def _histories(path: Path, sets: list[ElementSet]) -> list[History]:
    """Return each satellite's sets, one for each epoch, and all under its newest name."""
    ambiguous = _numbers_of_several_satellites(path, sets)
    satellites: dict[tuple[int | None, str], list[ElementSet]] = defaultdict(list)
    for elements in sets:
        by_name = elements.norad_id is None or elements.norad_id in ambiguous
        satellites[elements.norad_id, elements.name if by_name else ""].append(elements)
    histories, renamed, replaced = [], [], []
    for own in satellites.values():
        own.sort(key=lambda elements: elements.epoch_s)
        # A set without a name has its number for one.
        names = [one.name for one in own if one.name != str(one.norad_id)] or [own[0].name]
        named = [elements._replace(name=names[-1]) for elements in own]
        history = list({elements.epoch_s: elements for elements in named}.values())
        if former := sorted(set(names) - {names[-1]}):
            renamed.append(f"\n  {label_of(history[-1])} was {', '.join(former)}")
        if len(set(named)) > len(history):
            replaced.append(label_of(history[-1]))
        histories.append(history)
    if renamed:
        warn(
            f"{path}: sets with one catalogue number are one satellite, under its newest name. "
            f"If these are different satellites, give them different numbers.{''.join(renamed)}"
        )
    if replaced:
        warn(
            f"{path}: different sets have the same epoch, and the last is used, for "
            f"{', '.join(sorted(replaced))}. If they are different satellites, name them apart."
        )
    return histories


def _numbers_of_several_satellites(path: Path, sets: list[ElementSet]) -> set[int]:
    """Return the numbers under which only the names tell satellites apart, and warn of them.

    Those are the placeholders of satellites yet to fly, and any number under which two names have
    different orbits at one epoch.
    """
    names: dict[int, set[str]] = defaultdict(set)
    first_at: dict[tuple[int, float], ElementSet] = {}
    ambiguous = set(_PLACEHOLDER_NUMBERS)
    for elements in sets:
        if (number := elements.norad_id) is not None:
            names[number].add(elements.name)
            first = first_at.setdefault((number, elements.epoch_s), elements)
            if first.name != elements.name and _orbit(first) != _orbit(elements):
                ambiguous.add(number)
    for number in sorted(ambiguous):
        if len(names[number]) > 1:
            warn(
                f"{path}: {', '.join(sorted(names[number]))} share the number {number}, but are "
                "kept apart. If that is one satellite, give its sets one name, or it counts twice."
            )
    return ambiguous


def _orbit(elements: ElementSet) -> list[float]:
    """Return the mean motion, eccentricity and angles, to the digits that every format has."""
    return [round(value, 4) for value in elements[3:9]]
