"""GeoTIFF and NetCDF grids, read by GDAL through rasterio, and coarsened as they are read."""

import contextlib
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cftime
import numpy as np
import pyproj
import rasterio
import rasterio.warp

from recon.errors import InputError, warn
from recon.files.archives import MAX_CATALOGUE_BYTES
from recon.files.gis.formats import chosen_layer, private_copies
from recon.files.gis.netcdf import checked_copy, has_latitude_last
from recon.files.gis.raster import (
    MAX_KEPT_CELLS,
    Quantity,
    Raster,
    check_values,
    with_cells_scaled,
)
from recon.files.gis.warping import reprojected
from recon.files.numerals import is_numeral
from recon.geography.grids import Grid

# A world grid at 500 m, and the most that GDAL must unpack at once.
_MAX_CELLS, _MAX_BLOCK_CELLS = 4_000_000_000, 100_000_000
_WINDOW_CELLS = 4_000_000
_MONTHS = 12


def read_bands(path: Path, format_name: str, layer: str, quantity: Quantity) -> list[Grid]:
    """Return the grid of the band that is named, or of the only one. Shares may have twelve.

    `layer` is empty, or like `2`, `tcc` or `tcc/2`: a variable's name, a band's number, or both.
    """
    variable, _, band = layer.rpartition("/")
    if not band.isdecimal():
        variable, band = layer, ""
    with _opened(path, format_name, variable) as (file, place, is_transposed):
        if file.transform.is_identity or file.transform.is_degenerate:
            raise InputError(
                f"{place}: it does not say where its cells lie. A GeoTIFF needs its own position, "
                "and NetCDF evenly spaced latitudes and longitudes as its last two dimensions"
            )
        if (
            file.width * file.height > _MAX_CELLS
            or math.prod(file.block_shapes[0]) > _MAX_BLOCK_CELLS
        ):
            raise InputError(
                f"{place}: above the limit of {_MAX_CELLS:,} cells, or of {_MAX_BLOCK_CELLS:,} in "
                "a block; export it coarser, or in tiles"
            )
        bands = list(map(str, file.indexes))
        if quantity == "share" and len(bands) == _MONTHS and not band:
            bands = _in_order_of_months(place, file)
        else:
            bands = [chosen_layer(place, bands, band, "band")]
        rasters = [_coarsened(place, file, int(number), quantity) for number in bands]
    rasters = [raster.transposed() if is_transposed else raster for raster in rasters]
    return [reprojected(place, raster, quantity) for raster in rasters]


def _in_order_of_months(path: Path, file: Any) -> list[str]:
    """Return twelve bands from January on, by a NetCDF file's axis of time or of months."""
    tags = file.tags()
    axis = tags.get("NETCDF_DIM_EXTRA", "").strip("{}").partition(",")[0]
    steps = [float(file.tags(band).get(f"NETCDF_DIM_{axis}", "nan")) for band in file.indexes]
    if " since " in (units := tags.get(f"{axis}#units", "")) and not units.startswith("month"):
        dates = cftime.num2date(steps, units, tags.get(f"{axis}#calendar", "standard"))
        if len(set(steps := [date.month for date in dates])) < _MONTHS:
            raise InputError(f"{path}: its bands are not the twelve months; name one, as {path}/1")
    elif sorted(steps) != list(range(1, _MONTHS + 1)):
        warn(f"{path}: its twelve bands are read as the months from January on")
        steps = list(file.indexes)
    return [str(index + 1) for index in np.argsort(steps)]


def _system_of(file: Any) -> str | None:
    """Return a file's coordinate system. GDAL passes over some that NetCDF files declare."""
    if file.crs or not (mapping := file.tags(1).get("grid_mapping")):
        return file.crs and file.crs.to_string()
    declared = {
        key.removeprefix(f"{mapping}#"): float(text) if is_numeral(text) else text
        for key, text in file.tags().items()
        if key.startswith(f"{mapping}#")
    }
    is_named = declared.get("grid_mapping_name", "latitude_longitude") != "latitude_longitude"
    return pyproj.CRS.from_cf(declared).to_wkt() if is_named else None


@contextlib.contextmanager
def _opened(path: Path, format_name: str, variable: str) -> Iterator[tuple[Any, Path, bool]]:
    """Yield a file or its variable, opened by its own driver alone.

    With it come the path that names it, and whether its rows are longitudes.
    """
    with contextlib.ExitStack() as stack:
        if format_name == "NetCDF":
            copy, driver = stack.enter_context(checked_copy(path)), "netCDF"
        else:
            folder = stack.enter_context(private_copies({"data.tif": path}, MAX_CATALOGUE_BYTES))
            copy, driver = folder / "data.tif", "GTiff"
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=128_000_000))
        no_place = rasterio.errors.NotGeoreferencedWarning
        try:
            with warnings.catch_warnings(action="ignore", category=no_place):
                file = stack.enter_context(rasterio.open(copy, driver=driver))
                if file.count:
                    names = [file.tags(1).get("NETCDF_VARNAME", variable)]
                else:
                    names = [source.rpartition(":")[2] for source in file.subdatasets]
                    names = [name for name in names if not name.endswith(("_bnds", "_bounds"))]
                name = chosen_layer(path, names, variable, "variable")
                if not file.count:
                    source = f'NETCDF:"{copy}":{name}'
                    file = stack.enter_context(rasterio.open(source, driver=driver))
            yield file, path / variable, driver == "netCDF" and has_latitude_last(path, copy, name)
        except InputError:
            raise
        except (
            rasterio.errors.RasterioError,
            pyproj.exceptions.ProjError,
            KeyError,
            ValueError,
        ) as error:
            cause = str(error.__cause__ or error).replace(str(copy), path.name)
            raise InputError(f"{path}: not a readable {format_name} grid ({cause})") from None


def _coarsened(path: Path, file: Any, band: int, quantity: Quantity) -> Raster:
    """Read a band window by window, and merge its cells into at most `MAX_KEPT_CELLS`."""
    factor = math.ceil(math.sqrt(file.width * file.height / MAX_KEPT_CELLS))
    shape = [math.ceil(count / factor) for count in file.shape]
    # For each row and each column of the file, the one that it is merged into.
    merged_row, merged_column = (
        ((np.arange(count) + 0.5) * kept / count).astype(int)
        for count, kept in zip(file.shape, shape, strict=True)
    )
    totals, counts = np.zeros(shape), np.zeros(shape, np.float32)
    for rows, columns in _windows(file):
        cells = file.read(
            band, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True
        )
        known = ~np.ma.getmaskarray(cells) & ~np.isnan(cells.data)
        if not known.any():
            continue
        values = cells.data.real
        if (scale := (file.scales[band - 1], file.offsets[band - 1])) != (1, 0):
            values = values * scale[0] + scale[1]
            # Packing into whole numbers rounds a zero to just below it.
            values[(values < 0) & (values > -abs(scale[0]))] = 0
        values = np.where(known, values, 0)
        check_values(path, values, rows.start, columns.start)
        (down, row_starts), (along, column_starts) = (
            np.unique(merged, return_index=True)
            for merged in (merged_row[rows], merged_column[columns])
        )
        for sums, addends in ((totals, values), (counts, known)):
            by_column = np.add.reduceat(addends, column_starts, 1, dtype=float)
            sums[np.ix_(down, along)] += np.add.reduceat(by_column, row_starts, 0)
    totals[counts == 0] = np.nan
    if quantity == "density":
        totals /= np.outer(np.bincount(merged_row), np.bincount(merged_column))
    elif quantity == "share":
        totals /= counts
    affine = with_cells_scaled(file.transform, file.width / shape[1], file.height / shape[0])
    return Raster(totals, affine, _system_of(file))


def _windows(file: Any) -> Iterator[tuple[slice, slice]]:
    """Yield the rows and columns of windows that follow the blocks in which a file is stored."""
    block_rows, block_columns = file.block_shapes[0]
    width = min(file.width, block_columns * max(_WINDOW_CELLS // (block_rows * block_columns), 1))
    height = max(_WINDOW_CELLS // width, 1)
    height -= height % block_rows if height > block_rows else 0
    for top in range(0, file.height, height):
        for left in range(0, file.width, width):
            yield (
                slice(top, min(top + height, file.height)),
                slice(left, min(left + width, file.width)),
            )
