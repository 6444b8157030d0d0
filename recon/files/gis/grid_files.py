"""Read a grid of any format."""

from pathlib import Path

from recon.errors import InputError
from recon.files.archives import companion_files
from recon.files.gis.ascii_grids import read_ascii_grid
from recon.files.gis.formats import format_of, split_layer
from recon.files.gis.raster import Quantity, fits_the_globe, grid_in_degrees
from recon.files.text import read_text
from recon.geography.grids import Grid


def is_grid(path: Path) -> bool:
    """Return whether a file holds a grid, and not points or areas."""
    file, _ = split_layer(path)
    if (name := format_of(file)) == "NetCDF":
        from recon.files.gis.netcdf import holds_places

        return not holds_places(file)
    return name in ("GeoTIFF", "ASCII grid")


def read_grid(path: Path, quantity: Quantity = "amount") -> Grid:
    """Read a grid, none of whose values may be negative."""
    return read_grids(path, quantity)[0]


def read_grids(path: Path, quantity: Quantity) -> list[Grid]:
    """Read a grid or, from a file of shares that has twelve bands, one for each month."""
    file, layer = split_layer(path)
    if (name := format_of(file)) in ("GeoTIFF", "NetCDF"):
        from recon.files.gis.gdal_grids import read_bands

        return read_bands(file, name, layer, quantity)
    if name not in ("ASCII grid", "table"):
        raise InputError(f"{path}: expected a GeoTIFF, NetCDF or Esri ASCII grid, but found {name}")
    raster = read_ascii_grid(path)
    if fits_the_globe(raster) or not (beside := companion_files(path, [".prj"])):
        return [grid_in_degrees(path, raster)]
    from recon.files.gis.warping import reprojected

    return [reprojected(path, raster._replace(system=read_text(beside[".prj"])), quantity)]
