"""Tables with a column of geometries: GeoParquet, and areas in well-known text or GeoJSON."""

import json
import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from recon.errors import InputError
from recon.files.archives import MAX_CATALOGUE_BYTES
from recon.files.columns.cells import matching
from recon.files.columns.read_log import ReadLog
from recon.files.columns.table import SAMPLE_ROWS, ColumnTable, Needed
from recon.files.gis.features import MapLayer, geometries_of_wkb, layer_of
from recon.files.gis.formats import private_copies
from recon.files.gis.json_files import geometry_of
from recon.files.position_columns import PositionNames, geometry_heading
from recon.files.tables import is_missing

# As many as the largest catalogue in text may have.
_MAX_PARQUET_ROWS = 50_000_000
_SRID = re.compile(r"SRID=(\d+);\s*", re.IGNORECASE)
# Text that the faster reader of single points does not take.
_AREA_OR_COLLECTION = (
    r"(?is)(srid=\d+;\s*)?(multi|polygon|geometrycollection).*\(.*"
    r'|\{.*"(multi\w+|polygon|geometrycollection)".*'
)


def read_parquet(path: Path, needed: Needed, log: ReadLog) -> MapLayer | ColumnTable:
    """Return the features of GeoParquet, or a plain Parquet file as a table."""
    import pyarrow.parquet

    with private_copies({"table": path}, MAX_CATALOGUE_BYTES) as folder:
        try:
            with pyarrow.parquet.ParquetFile(folder / "table") as file:
                return _parquet_content(path, file, needed, log)
        except InputError:
            raise
        except (pa.ArrowException, OSError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{path}: not a readable Parquet file ({error})") from None


def _parquet_content(
    path: Path, file: "pa.parquet.ParquetFile", needed: Needed, log: ReadLog
) -> MapLayer | ColumnTable:
    rows, groups = file.metadata.num_rows, map(file.metadata.row_group, range(file.num_row_groups))
    unpacked_bytes = sum(group.total_byte_size for group in groups)
    if rows > _MAX_PARQUET_ROWS or unpacked_bytes > MAX_CATALOGUE_BYTES:
        raise InputError(
            f"{path}: above the limit of {_MAX_PARQUET_ROWS:,} rows, or unpacks to more than the "
            f"limit of {MAX_CATALOGUE_BYTES // 10**6:,} MB"
        )
    if not rows:
        raise InputError(f"{path}: the table has no rows")
    top = pa.table(next(file.iter_batches(SAMPLE_ROWS)))
    # GeoParquet 1.1, section "Metadata". Without it, a binary column such as `geom` is WKB.
    geo = json.loads((file.metadata.metadata or {}).get(b"geo", "{}"))
    binary = (n for n in top.column_names if "geom" in n and isinstance(top[n][0].as_py(), bytes))
    name = geo.get("primary_column") or next(binary, None)
    about = geo.get("columns", {}).get(name, {})
    if about.get("encoding", "WKB") != "WKB":
        raise InputError(f"{path}: its geometry is encoded as GeoArrow; save it as WKB")
    top = (top.drop_columns(name) if name else top).flatten()
    table = ColumnTable.of_arrow(
        path, top, rows, "row", needed, lambda column: file.read([column]).flatten().column(0)
    )
    if not name:
        return table
    system = about.get("crs")
    system = json.dumps(system) if isinstance(system, dict) else system
    return layer_of(table, geometries_of_wkb(path, file.read([name]).column(0)), system, log)


def layer_of_table(table: ColumnTable, names: PositionNames, log: ReadLog) -> MapLayer:
    """Return a table as points or, if its positions are a column of other geometries, as those."""
    if table.position or not (heading := geometry_heading(table, names)):
        for unread, cells in table.sample.items():
            if any(re.match(_AREA_OR_COLLECTION, cell) for cell in cells[:1]):
                log.remarks.append(f"The areas under {unread} are not read, as rows have positions")
        return MapLayer(log, table)
    cells = table.cells(heading)
    other_system = matching(cells, r"(?is)srid=.*") & ~matching(cells, r"(?is)srid=4326;.*")
    if not (other_system.any() or matching(cells, _AREA_OR_COLLECTION).any()):
        return MapLayer(log, table)
    geometries, codes = np.full(len(table), None), set()
    for index, text in enumerate(cells.to_pylist()):
        if srid := _SRID.match(text):
            codes.add(int(srid[1]))
        try:
            geometries[index] = _geometry_of_text(text[srid.end() if srid else 0 :])
        except (ValueError, RecursionError, NotImplementedError, shapely.GEOSException) as error:
            cause = f"{heading} = {text[:40]!r} is no whole geometry ({error})"
            # Excel cuts a cell off at 32,767 characters.
            hint = "; was it cut short by a spreadsheet?" * (32_700 < len(text) < 32_768)
            raise InputError(f"{table.place(index)}: {cause}{hint}") from None
    if len(codes) > 1:
        raise InputError(f"{table.path}: {heading} mixes the SRIDs {sorted(codes)}")
    log.columns["shape"] = heading
    return layer_of(table, geometries, f"EPSG:{codes.pop()}" if codes else None, log)


def _geometry_of_text(text: str) -> shapely.Geometry | None:
    if text.startswith("{"):
        return geometry_of(json.loads(text))
    if is_missing(text):
        return None
    # Closing an open ring passes over all errors, so the second reading raises them.
    return shapely.from_wkt(text, on_invalid="fix") or shapely.from_wkt(text)
