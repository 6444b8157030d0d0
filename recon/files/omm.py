"""Orbit mean-elements messages (CCSDS 502.0-B): KVN and XML, and the catalogues' JSON."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from recon.errors import InputError
from recon.files.nesting import parse_json
from recon.files.tables import Row
from recon.orbits.element_sets import ElementSet
from recon.orbits.utc import date_of

# The metadata values that are valid for SGP4. The first of each is what Recon writes.
SGP4_METADATA = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEMEOFDATE", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
}
# The keywords of an `ElementSet`'s orbit, in its order, with their units.
ELEMENT_UNITS = {
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/ER",
}
_KVN_LINE = re.compile(r"(\w+)\s*=\s*(.*)")
_WITH_UNIT = re.compile(r"([^\[]*)\[(.*)\]")

# The sections of one message, each with its keywords.
Message = Mapping[str, Mapping[str, Any]]


def read_kvn(path: Path, text: str) -> list[Row]:
    """Return the keywords of each message, of one or of several that follow each other."""
    messages: list[tuple[str, dict[str, str]]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{path}, line {number}"
        if not line or line.upper().startswith(("COMMENT", "#", "META_START", "META_STOP")):
            continue
        if not (match := _KVN_LINE.fullmatch(line)):
            raise InputError(f"{place}: expected KEYWORD = value, not {line[:40]!r}")
        keyword, value, unit = match[1].upper(), match[2], ""
        if keyword == "CCSDS_OMM_VERS":
            messages.append((place, {}))
        elif not messages:
            raise InputError(f"{place}: an OMM starts with CCSDS_OMM_VERS, not with {keyword}")
        if keyword in ELEMENT_UNITS and (match := _WITH_UNIT.fullmatch(value)):
            value, unit = match.groups()
        _add_keyword(messages[-1][1], place, keyword, value, unit)
    return [_standard_row(place, cells) for place, cells in messages]


def read_xml(path: Path, text: str) -> list[Row]:
    """Return the keywords of an `omm`, or of each one in an `ndm`."""
    # Entities can expand without bound, and no OMM has them.
    if "<!DOCTYPE" in text.upper():
        raise InputError(f"{path}: not an OMM, as it declares a document type. Is it a web page?")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    rows = []
    for number, message in enumerate(root.iter("omm"), 1):
        place, cells = f"{path}, message {number}", dict[str, str]()
        for node in message.iter():
            if node.tag.isupper() and node.tag not in ("COMMENT", "USER_DEFINED"):
                _add_keyword(cells, place, node.tag, node.text or "", node.get("units", ""))
            elif node.get("parameter") == "DECAY_DATE":
                cells["decay_date"] = node.text or ""
        rows.append(_standard_row(place, cells))
    return rows


def _add_keyword(cells: dict[str, str], place: str, keyword: str, value: str, unit: str) -> None:
    expected = ELEMENT_UNITS.get(keyword)
    if unit and expected and unit.strip().lower() != expected.lower():
        raise InputError(f"{place}: {keyword} is in {unit}, but an OMM gives it in {expected}")
    if (column := keyword.removeprefix("USER_DEFINED_").lower()) in cells:
        raise InputError(f"{place}: {keyword} is given twice in one message")
    cells[column] = value


def _standard_row(place: str, cells: dict[str, str]) -> Row:
    """Return the row of a KVN or XML message, which must have all the metadata.

    Only the catalogues' JSON and CSV, which hold nothing but SGP4, may leave metadata out.
    """
    row = Row(place, cells)
    if missing := [keyword for keyword in SGP4_METADATA if not row.text(keyword.lower())]:
        raise row.error(f"{missing[0]} is missing, so the meaning of the elements is unknown")
    return row


def read_json(path: Path, text: str) -> list[Row]:
    """Return the keywords of an object, or of each one in a list."""
    content = parse_json(text, path)
    rows = []
    for number, cells in enumerate(content if isinstance(content, list) else [content], 1):
        place = f"{path}, message {number}"
        if not (isinstance(cells, dict) and "epoch" in map(str.lower, cells)):
            raise InputError(f"{place}: not an OMM, which has keywords such as EPOCH")
        rows.append(Row(place, {keyword.lower(): value for keyword, value in cells.items()}))
    return rows


def sgp4_message(elements: ElementSet) -> Message:
    """Return the message of an element set."""
    orbit = dict(zip(ELEMENT_UNITS, elements[3:-1], strict=True))
    drag = {"BSTAR": orbit.pop("BSTAR"), "MEAN_MOTION_DOT": 0.0, "MEAN_MOTION_DDOT": 0.0}
    return {
        "metadata": {
            "OBJECT_NAME": elements.name,
            "OBJECT_ID": "UNKNOWN",
            **{keyword: values[0] for keyword, values in SGP4_METADATA.items()},
        },
        "meanElements": {"EPOCH": date_of(elements.epoch_s), **orbit},
        "tleParameters": {
            "EPHEMERIS_TYPE": 0,
            "CLASSIFICATION_TYPE": "U",
            "NORAD_CAT_ID": elements.norad_id,
            "ELEMENT_SET_NO": 0,
            "REV_AT_EPOCH": 0,
            **drag,
        },
    }


def omm_text(messages: Iterable[Message]) -> str:
    """Return XML, the one form in which the standard lets a file hold many messages."""
    header = {"CREATION_DATE": datetime.now(UTC), "ORIGINATOR": "Recon"}
    root = ElementTree.Element("ndm")
    for message in messages:
        omm = ElementTree.SubElement(root, "omm", id="CCSDS_OMM_VERS", version="2.0")
        _add_section(omm, "header", header)
        segment = ElementTree.SubElement(ElementTree.SubElement(omm, "body"), "segment")
        _add_section(segment, "metadata", message["metadata"])
        data = ElementTree.SubElement(segment, "data")
        for name, keywords in message.items():
            if name != "metadata":
                _add_section(data, name, keywords)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_section(parent: ElementTree.Element, name: str, keywords: Mapping[str, Any]) -> None:
    section = ElementTree.SubElement(parent, name)
    for keyword, value in keywords.items():
        # The sgp4 library reads a date in this form only.
        text = f"{value:%Y-%m-%dT%H:%M:%S.%f}" if isinstance(value, datetime) else str(value)
        ElementTree.SubElement(section, keyword).text = text
