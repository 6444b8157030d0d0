"""GeoTIFF and NetCDF grids, read by GDAL through rasterio, and coarsened as they are read."""

import contextlib
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
from rasterio.transform import Affine

from recon.errors import InputError, warn
from recon.files.archives import MAX_CATALOGUE_BYTES
from recon.files.gis.coordinate_systems import needs_transforming, transformer_from
from recon.files.gis.formats import chosen_layer, private_copies
from recon.files.gis.grids import (
    Quantity,
    Raster,
    check_amounts,
    fits_the_globe,
    grid_in_degrees,
    with_cells_scaled,
)
from recon.files.gis.netcdf import checked_copy, has_latitude_last
from recon.geography.grids import Grid

# What is kept of a grid: for the whole world, cells of 0.125°.
MAX_KEPT_CELLS = 4_200_000
# A world grid at 500 m, and the most that GDAL must unpack at once.
_MAX_CELLS, _MAX_BLOCK_CELLS = 4_000_000_000, 100_000_000
_WINDOW_CELLS = 4_000_000
# A coarse grid is split into about so many cells before it is warped, as their edges bend.
_MIN_WARPED_CELLS = 100_000
_MONTHS = 12


def read_rasters(path: Path, format_name: str, layer: str, quantity: Quantity) -> list[Grid]:
    """Return the grid of the band that is named, or of the only one. Shares may have twelve."""
    *variable, band = layer.split("/") if layer[-1:].isdecimal() else [layer, ""]
    if not band.isdecimal():
        variable, band = [layer], ""
    with _opened(path, format_name, "/".join(variable)) as (file, place, is_transposed):
        if file.transform.is_identity or file.transform.is_degenerate:
            raise InputError(f"{place}: it does not say where its cells lie; export a regular grid")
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
            warn(f"{place}: its twelve bands are read as the months from January on")
        else:
            bands = [chosen_layer(place, bands, band, "band")]
        rasters = [_coarsened(place, file, int(number), quantity) for number in bands]
    rasters = [raster.transposed() if is_transposed else raster for raster in rasters]
    return [reprojected(place, raster, quantity) for raster in rasters]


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
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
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
        check_amounts(path, values, rows.start, columns.start)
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
    return Raster(totals, affine, file.crs and file.crs.to_string())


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


def reprojected(path: Path, raster: Raster, quantity: Quantity) -> Grid:
    """Return a raster of any coordinate system as a grid in longitude and latitude."""
    if not (raster.system and needs_transforming(raster.system)):
        return grid_in_degrees(path, raster)
    rows, columns = raster.values.shape
    with transformer_from(path, raster.system) as (source, transformer):
        # Datums differ by far less than a cell.
        from_greenwich = source.prime_meridian and not source.prime_meridian.longitude
        if source.is_geographic and from_greenwich and fits_the_globe(raster):
            return grid_in_degrees(path, raster)
        lattice = np.meshgrid(np.linspace(0, columns, 201), np.linspace(0, rows, 201), 1)
        x, y = np.tensordot(np.reshape(raster.affine, (2, 3)), lattice, 1)[..., 0]
        west, south, east, north = _bounds_deg(path, *transformer.transform(x, y))
    parts = max(int(math.sqrt(_MIN_WARPED_CELLS / (rows * columns))), 1)
    fine = np.kron(raster.values, np.full((parts, parts), parts**-2 if quantity == "amount" else 1))
    cells = min(2 * fine.size, MAX_KEPT_CELLS)
    size_deg = math.sqrt((east - west) * (north - south) / cells)
    values = np.full([max(int(deg / size_deg), 1) for deg in (north - south, east - west)], np.nan)
    target = (east - west) / values.shape[1], 0, west, 0, (south - north) / len(values), north
    rasterio.warp.reproject(
        fine,
        values,
        src_transform=Affine(*with_cells_scaled(raster.affine, 1 / parts, 1 / parts)),
        src_crs=source.to_wkt(),
        src_nodata=np.nan,
        dst_transform=Affine(*target),
        dst_crs=f"+proj=longlat +datum=WGS84 +lon_wrap={(west + east) / 2}",
        dst_nodata=np.nan,
        # In MB, though summing takes some twelve times as much.
        warp_mem_limit=8,
        resampling=rasterio.warp.Resampling["sum" if quantity == "amount" else "nearest"],
    )
    return grid_in_degrees(path, Raster(values, target))


def _bounds_deg(path: Path, longitude: np.ndarray, latitude: np.ndarray) -> list[float]:
    """Return west, south, east and north of a lattice over a grid, with a margin of one step."""
    on_globe = np.isfinite(longitude + latitude)
    if on_globe.sum() < 2:
        raise InputError(f"{path}: its cells do not lie on the globe")
    if not on_globe.all():
        return [-180, -90, 180, 90]
    longitude = min(longitude, longitude % 360, key=np.ptp)
    margin_deg = max(abs(np.diff(latitude, axis=axis)).max() for axis in (0, 1))
    west, east = longitude.min() - margin_deg, longitude.max() + margin_deg
    south, north = max(latitude.min() - margin_deg, -90), min(latitude.max() + margin_deg, 90)
    return [west, south, east, north] if east - west < 300 else [-180, south, 180, north]
