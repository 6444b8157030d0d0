"""Shapefiles, GeoPackages, KML and Esri JSON, read by GDAL through pyogrio.

pyogrio lets GDAL try any driver. So each format is handed over in a form that only its own driver
takes, and in which it names no other file and no address.
"""

import contextlib
import json
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyogrio

from recon.errors import InputError, warn
from recon.files.archives import SHAPEFILE_PARTS, companion_files
from recon.files.columns.read_log import ReadLog
from recon.files.columns.table import ColumnTable
from recon.files.gis.features import MapLayer, geometries_of_wkb, layer_of
from recon.files.gis.formats import chosen_layer, private_copies
from recon.files.gis.xml_files import one_kml_folder

_SPATIAL_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\([\w\s,"]*\)', re.IGNORECASE
)
_GDAL_ERRORS = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError


def read_shapefile(path: Path, log: ReadLog, encoding: str | None) -> MapLayer:
    """Read a shapefile, with the files that belong to it."""
    parts = companion_files(path, SHAPEFILE_PARTS)
    if lacking := [suffix for suffix in (".shp", ".shx") if suffix not in parts]:
        raise InputError(f"{path}: a shapefile is several files, and its {lacking[0]} is missing")
    if ".prj" not in parts:
        warn(f"{path} has no .prj file, so it is read as longitude and latitude in WGS 84")
    with private_copies({f"layer{suffix}": part for suffix, part in parts.items()}) as folder:
        # GDAL takes the lost features of a broken download as empty ones.
        with (copy := folder / "layer.shp").open("rb") as file:
            stated_bytes = 2 * int.from_bytes(file.read(28)[24:], "big")
        if copy.stat().st_size < stated_bytes:
            raise InputError(f"{path}: cut short; its header states {stated_bytes:,} bytes")
        return _read_with_gdal(path, str(copy), "", log, encoding=encoding)


def read_geopackage(path: Path, layer: str, log: ReadLog) -> MapLayer:
    """Read one layer of a GeoPackage."""
    if (journal := Path(f"{path}-wal")).is_file() and journal.stat().st_size:
        warn(f"{path} is open in another program, whose latest edits are not read; close it there")
    with private_copies({"layer.gpkg": path}) as folder:
        try:
            with contextlib.closing(sqlite3.connect(folder / "layer.gpkg")) as database:
                database.execute("SELECT * FROM gpkg_contents LIMIT 0")
                query = "SELECT name, sql FROM sqlite_master WHERE sql LIKE 'CREATE%VIRTUAL%USING%'"
                virtual_tables = database.execute(query).fetchall()
        except sqlite3.Error as error:
            raise InputError(f"{path}: not a readable GeoPackage ({error})") from None
        for name, definition in virtual_tables:
            if not _SPATIAL_INDEX.fullmatch(definition):
                raise InputError(
                    f"{path}: {name} is a virtual table, which may read another file; "
                    "export the layer that you need"
                )
        return _read_with_gdal(path, f"{folder}/layer.gpkg", layer, log)


def read_kml(path: Path, layer: str, log: ReadLog) -> MapLayer:
    """Read one folder of a KML or KMZ file, with the folders in it."""
    with tempfile.TemporaryDirectory() as folder:
        one_kml_folder(path, layer).write(copy := f"{folder}/layer.kml", "utf-8")
        return _read_with_gdal(path / layer, copy, "", log)


def read_esri_json(path: Path, document: dict[str, Any], log: ReadLog) -> MapLayer:
    """Read the features that an ArcGIS service gives as `f=json`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "layer.json").write_text(json.dumps(document))
        return _read_with_gdal(path, f"ESRIJSON:{folder}/layer.json", "", log)


def _read_with_gdal(path: Path, copy: str, wanted: str, log: ReadLog, **options: Any) -> MapLayer:
    """Read the layer that is wanted, or the only one with features, from a file's copy."""
    with _reported_under(path):
        filled = [
            name
            for name, geometry_type in pyogrio.list_layers(copy)
            if geometry_type and pyogrio.read_info(copy, name)["features"]
        ]
        name = chosen_layer(path, filled, wanted)
        about, table = pyogrio.read_arrow(copy, name, datetime_as_string=True, **options)
    column = about["geometry_name"] or "wkb_geometry"
    origin = path / wanted
    properties = ColumnTable.of_arrow(origin, table.drop_columns(column), len(table), "feature")
    if garbled := [c for cells in properties.sample.values() for c in cells if "\ufffd" in c]:
        warn(f"{path}: some text is garbled, as in {garbled[0][:40]!r}; set events.encoding")
    return layer_of(properties, geometries_of_wkb(origin, table[column]), about["crs"], log)


@contextlib.contextmanager
def _reported_under(path: Path) -> Iterator[None]:
    """Give GDAL's errors and warnings under the name of the user's file, not of the copy."""

    def plain(message: object) -> str:
        return re.sub(r"\S*[/\\]layer\.\w+", path.name, str(message))

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            warnings.filterwarnings(
                "ignore", "Measured .* geometry|.*(Assuming ESRI|is deprecated)"
            )
            yield
    except UnicodeError:
        raise InputError(f"{path}: its names are not UTF-8; set events.encoding") from None
    except (*_GDAL_ERRORS, OSError) as error:
        raise InputError(f"{path}: not readable: {plain(error)}") from None
    if messages := list(dict.fromkeys(plain(one.message) for one in caught)):
        warn(f"{path}: {messages[0]}" + f" ({len(messages) - 1:,} more)" * bool(messages[1:]))
