"""XML documents: the placemarks of a folder in KML, and the earthquakes in QuakeML."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from recon.errors import InputError, warn
from recon.files.archives import MAX_FILE_BYTES, members_of
from recon.files.gis.formats import chosen_layer
from recon.files.nesting import MAX_DEPTH, too_deep
from recon.files.tables import Row
from recon.files.text import read_text

_KML_NAMESPACE = "http://www.opengis.net/kml/2.2"
# The name by which all folders of a KML file are taken together.
_ALL_FOLDERS = "all"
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


def one_kml_folder(path: Path, wanted: str) -> ElementTree.ElementTree:
    """Return a plain KML document with the placemarks of one folder and of the folders in it."""
    files = [
        one
        for one in members_of(path, MAX_FILE_BYTES)
        if one == path or one.suffix.lower() == ".kml"
    ]
    roots = list(map(read_xml, files))
    if len(roots) == 1 and roots[0].find(".//NetworkLink") is not None:
        warn(f"{path} links to other files, which are not read")
    found = [one for root in roots for one in _placemarks(root, ())]
    paths = dict.fromkeys(folders for folders, _ in found)
    names = dict.fromkeys("/".join(own[: k + 1]) for own in paths for k in range(len(own)))
    if wanted or len(paths) > 1:
        chosen_layer(path, [*names, _ALL_FOLDERS], wanted, "folder")
    root = ElementTree.Element("kml", xmlns=_KML_NAMESPACE)
    document = ElementTree.SubElement(root, "Document")
    document.extend(schema for one in roots for schema in one.iter("Schema"))
    for folders, placemark in found:
        if wanted not in names or f"{'/'.join(folders)}/".startswith(f"{wanted}/"):
            document.append(placemark)
    # A point beside a polygon only carries its label.
    for shapes in document.iterfind(".//MultiGeometry[Polygon]"):
        shapes[:] = [shape for shape in shapes if shape.tag != "Point"]
    return ElementTree.ElementTree(root)


def _placemarks(
    element: ElementTree.Element, folders: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], ElementTree.Element]]:
    """Yield each placemark, with the names of the folders that lead to it."""
    for child in element:
        if child.tag == "Placemark":
            yield folders, child
        elif child.tag == "Document" and element.tag == "kml":
            yield from _placemarks(child, folders)
        elif child.tag in ("Folder", "Document"):
            yield from _placemarks(
                child, (*folders, child.findtext("name", "").strip() or "Untitled")
            )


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
