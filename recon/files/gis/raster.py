"""A grid as its file has it, the checks on its values, and its conversion if it is in degrees."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.geography.grids import Grid

# What a cell's value is, which says how cells are merged: amounts add up, densities are averaged
# with missing cells as zero, and shares are averaged over the cells that have one.
Quantity = Literal["amount", "density", "share"]
# What is kept of a GeoTIFF or NetCDF grid: for the whole world, cells of 0.125°.
MAX_KEPT_CELLS = 4_200_000
# Larger numbers are fill values, such as 1e20 and the largest that 32 bits hold.
_MAX_AMOUNT = 1e19
_INTEGER_FILLS = (255, 32767, 65535, 2**31 - 1, 2**32 - 1)


class Raster(NamedTuple):
    """Cells in a file's own coordinate system. A cell without data is NaN."""

    values: Floats
    # a to f in x = a column + b row + c and y = d column + e row + f, from the first cell's corner.
    affine: tuple[float, ...]
    system: str | None = None

    def transposed(self) -> "Raster":
        """Return the raster with x and y swapped."""
        a, b, c, d, e, f = self.affine
        return Raster(self.values.T, (e, d, f, b, a, c), self.system)


def with_cells_scaled(affine: Sequence[float], wider: float, higher: float) -> tuple[float, ...]:
    """Return the affine terms of a raster with the same corner, but larger or smaller cells."""
    a, b, c, d, e, f = affine[:6]
    return a * wider, b * higher, c, d * wider, e * higher, f


def check_values(path: Path, values: np.ndarray, top: int = 0, left: int = 0) -> None:
    """Refuse negative and huge values in a part of a grid, and warn of likely fill values."""
    if (wrong := (values < 0) | (values > _MAX_AMOUNT)).any():
        row, column = divmod(int(wrong.argmax()), values.shape[1])
        raise InputError(
            f"{path}: row {top + row + 1}, column {left + column + 1} holds {values[wrong][0]:g}, "
            "which is not an amount; if it marks missing data, declare it as the NODATA_value"
        )
    if (largest := np.fmax.reduce(values, axis=None)) in _INTEGER_FILLS:
        warn(f"{path}: {largest:.0f} is read as an amount; should it be the NODATA_value?")


def fits_the_globe(raster: Raster) -> bool:
    """Return whether a raster's coordinates can be degrees, with its rows along the parallels."""
    (width, skew_x, west, skew_y, step, y), (rows, columns) = raster.affine, raster.values.shape
    # Cells that are centred on a pole reach beyond it, and a rounded size adds up.
    within_poles = max(abs(y), abs(y + rows * step)) <= 90.01 + min(abs(step) / 2, 15)
    # A map of the world may repeat its first column at its end.
    within_a_turn = abs(west) <= 375 and (columns - 1) * abs(width) <= 360.05 and abs(width) <= 360
    return within_poles and within_a_turn and not (skew_x or skew_y)


def grid_in_degrees(path: Path, raster: Raster) -> Grid:
    """Return a raster whose coordinates are longitude and latitude as a grid."""
    (width, _, x, _, step, y), values = raster.affine, raster.values
    west, east = sorted([x, x + values.shape[1] * width])
    south, north = sorted([y, y + len(values) * step])
    if not fits_the_globe(raster):
        raise InputError(
            f"{path}: x runs from {west:.10g} to {east:.10g} and y from "
            f"{south:.10g} to {north:.10g}, which does not fit the globe; is it projected, in "
            "metres, or are its longitudes out of order? Export it with its coordinate system"
        )
    values = values[:: 1 if step < 0 else -1, :: 1 if width > 0 else -1]
    return Grid(values[:, : int(360.05 / abs(width))], west, north, abs(width), abs(step))
