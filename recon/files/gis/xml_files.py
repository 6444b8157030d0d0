"""XML documents, and the earthquakes of one in QuakeML."""

from pathlib import Path
from xml.etree import ElementTree

from recon.errors import InputError
from recon.files.nesting import MAX_DEPTH, too_deep
from recon.files.tables import Row
from recon.files.text import read_text

# The columns, named as in the USGS's tables, and where an event, origin or magnitude has them.
_QUAKEML_COLUMNS = {
    "origin": {
        "time": "time/value",
        "latitude": "latitude/value",
        "longitude": "longitude/value",
        "depth_m": "depth/value",
    },
    "magnitude": {"mag": "mag/value", "magType": "type"},
    "event": {"type": "type", "place": "description/text"},
}


def read_xml(path: Path) -> ElementTree.Element:
    """Return a document's root, with the namespaces taken off all names."""
    try:
        root = ElementTree.fromstring(read_text(path).lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    level = [root]
    for _ in range(MAX_DEPTH):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {name: text for name, text in element.items() if "}" not in name}
        level = [child for element in level for child in element]
    if level:
        raise too_deep(path)
    return root


def read_quakeml(path: Path) -> list[Row]:
    """Return a row for each earthquake, with its preferred origin and magnitude."""
    rows = []
    for number, event in enumerate(read_xml(path).iterfind("eventParameters/event"), 1):
        cells = {"id": event.get("publicID")}
        for tag, columns in _QUAKEML_COLUMNS.items():
            part = event if tag == "event" else _preferred(event, tag)
            cells |= {name: part.findtext(child) for name, child in columns.items()}
        rows.append(Row(f"{path}, event {number}", cells))
    return rows


def _preferred(event: ElementTree.Element, tag: str) -> ElementTree.Element:
    """Return the origin or magnitude that an event prefers, or else its first or an empty one."""
    wanted = event.findtext(f"preferred{tag.title()}ID", "").strip()
    given = event.findall(tag) or [ElementTree.Element(tag)]
    return next((one for one in given if one.get("publicID") == wanted), given[0])
