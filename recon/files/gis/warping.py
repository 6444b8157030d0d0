"""From a raster in any coordinate system to a grid in longitude and latitude."""

import math
from pathlib import Path

import numpy as np
import rasterio.warp
from rasterio.transform import Affine

from recon.errors import InputError
from recon.files.gis.coordinate_systems import needs_transforming, transformer_from
from recon.files.gis.raster import (
    MAX_KEPT_CELLS,
    Quantity,
    Raster,
    fits_the_globe,
    grid_in_degrees,
    with_cells_scaled,
)
from recon.geography.grids import Grid

# A coarse grid is split into about so many cells before it is warped, as their edges bend.
_MIN_WARPED_CELLS = 100_000


def reprojected(path: Path, raster: Raster, quantity: Quantity) -> Grid:
    """Return a raster of any coordinate system as a grid in longitude and latitude."""
    if not (raster.system and needs_transforming(raster.system)):
        return grid_in_degrees(path, raster)
    rows, columns = raster.values.shape
    with transformer_from(path, raster.system) as (source, transformer):
        # Datums differ by far less than a cell.
        from_greenwich = source.prime_meridian and not source.prime_meridian.longitude
        if (
            source.is_geographic
            and not source.is_derived
            and from_greenwich
            and fits_the_globe(raster)
        ):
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
