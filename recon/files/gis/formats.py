"""Which format a geographic file has, and which of its layers is meant.

A *layer* is a part of a file that can be read by itself: a table of a GeoPackage, a folder of KML,
a list in JSON, or a variable or band of a grid. Its name follows the file's: `areas.gpkg/floods`.
"""

import contextlib
import re
import shlex
import tempfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from recon.errors import InputError
from recon.files.archives import (
    MAX_CATALOGUE_BYTES,
    MAX_FILE_BYTES,
    byte_blocks,
    members_of,
    on_disk,
)
from recon.files.signatures import binary_format
from recon.names import hint_for

_LAYERED = {".gpkg", ".kml", ".kmz", ".nc", ".nc4", ".tif", ".tiff", ".json"}
_HEAD_BYTES = 4096
_MAX_LISTED = 30
_MARKUP = r"(?=<(\?xml|!--|!doctype|\w[\w:]*(\s+[\w:]+=|>\s*<))).*?<(!doctype |\w+:)?"
# How the formats that are text begin.
_BEGINNINGS = {
    "JSON": r"\{|\[\s*\{",
    "ASCII grid": r"(ncols|nrows|[xy]ll(corner|center)|cellsize|dx|dy|nodata_value)\s",
    "HURDAT2": r"[A-Z]{2}\d{6},[^,\n]*,\s*\d+[,\s]*\d{8},",
    "ATCF": r"[A-Z]{2},\s*\d\d?,\s*\d{10},",
    "KML": _MARKUP + r"kml\b",
    "QuakeML": _MARKUP + r"quakeml\b",
    "GeoRSS": _MARKUP + r"(rss|feed|RDF)\b",
    "GPX": _MARKUP + r"gpx\b",
    "GML": _MARKUP + r"FeatureCollection\b",
    "HTML": _MARKUP + r"html\b",
    "XML": _MARKUP + r"\w",
}
# Formats that are told only so as to say what to do with them.
UNREAD = (
    "GeoRSS",
    "GPX",
    "GML",
    "HTML",
    "XML",
    "Arrow",
    "FlatGeobuf",
    "NetCDF-5",
    "File Geodatabase",
)
_BY_SUFFIX = {".json": "JSON", ".geojson": "JSON", ".asc": "ASCII grid"}


def files_in(path: Path) -> list[Path]:
    """Return each data file of a zip archive. Any other file, and a KMZ, stands for itself."""
    return [path] if path.suffix.lower() == ".kmz" else members_of(path, MAX_CATALOGUE_BYTES)


def split_layer(path: Path) -> tuple[Path, str]:
    """Return the file to which a path leads, and the name of a layer in it or an empty one."""
    for file in reversed(path.parents):
        if _LAYERED & set(map(str.lower, file.suffixes)) and not file.is_dir():
            return file, path.relative_to(file).as_posix()
    return path, ""


def chosen_layer(path: Path, names: Collection[str], wanted: str, noun: str = "layer") -> str:
    """Return the layer that is named, or else the only one."""
    if not names:
        raise InputError(f"{path}: holds no {noun} with any data")
    if wanted and wanted not in names:
        raise InputError(f"{path} holds no {noun} {wanted}; {hint_for(wanted, names)}")
    first, *others = names
    if others and not wanted:
        listing = ", ".join([*[*names][:_MAX_LISTED], *["..."] * (len(names) > _MAX_LISTED)])
        raise InputError(f"{path} holds the {noun}s {listing}; name one, as in {path / first}")
    return wanted or first


def format_of(path: Path) -> str:
    """Return the name of a file's format, which is "table" unless it shows another."""
    if path.suffix.lower() == ".kmz":
        return "KML"
    if path.suffix.lower() == ".dbf":
        return "shapefile"
    if any(folder.suffix == ".gdb" and not folder.is_dir() for folder in path.parents):
        return "File Geodatabase"
    head = _head_bytes(path)
    if name := binary_format(head):
        # NetCDF-4 is HDF5, and so is a run file.
        return "NetCDF" if name == "HDF5" and path.suffix != ".h5" else name
    text = first_lines(path)
    begun = (name for name, start in _BEGINNINGS.items() if re.match(start, text, re.I | re.S))
    return next(begun, _BY_SUFFIX.get(path.suffix.lower(), "table"))


def first_lines(path: Path) -> str:
    """Return a file's beginning, in which ASCII is right in any encoding."""
    return _head_bytes(path).replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff \t\r\n")


def _head_bytes(path: Path) -> bytes:
    return next(byte_blocks(path, MAX_CATALOGUE_BYTES, MAX_FILE_BYTES), b"")[:_HEAD_BYTES]


def unread_format_error(path: Path, name: str) -> InputError:
    """Return the error for a format that Recon knows but does not read, with what to do."""
    path = on_disk(path)
    command = shlex.join(["ogr2ogr", str(path.with_suffix(".gpkg")), str(path)])
    advice = {
        "HTML": "it is a web page, so download the data file itself",
        "XML": "save it as CSV or GeoJSON",
        "Arrow": "save it as Parquet",
        "NetCDF-5": "convert it with `nccopy -k nc4`",
    }.get(name, f"convert it with GDAL's `{command}`")
    return InputError(f"{path}: Recon does not read {name}; {advice}")


@contextlib.contextmanager
def private_copies(files: Mapping[str, Path], max_bytes: int = MAX_FILE_BYTES) -> Iterator[Path]:
    """Yield a temporary folder that holds some files, unpacked and under the given names.

    GDAL reads from there, as it acts on a file's name and on the files beside it.
    """
    with tempfile.TemporaryDirectory() as folder:
        for name, path in files.items():
            try:
                with Path(folder, name).open("wb") as copy:
                    copy.writelines(byte_blocks(path, max_bytes, MAX_FILE_BYTES))
            except OSError as error:
                raise InputError(f"{path}: cannot copy it to {folder}: {error.strerror}") from error
        yield Path(folder)
