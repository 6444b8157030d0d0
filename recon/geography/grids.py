"""Rasters in longitude and latitude."""

import math
from dataclasses import dataclass

import numpy as np

from recon.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Grid:
    """Cells by row from the north and by column from the west. A cell without data is NaN."""

    values: Floats
    west_deg: float
    north_deg: float
    width_deg: float
    height_deg: float

    def holds(self, latitude_deg: Floats, longitude_deg: Floats) -> Bools:
        """Return which places lie within the grid's extent."""
        rows, columns = self.values.shape
        down_deg, along_deg = self.north_deg - latitude_deg, (longitude_deg - self.west_deg) % 360
        within_rows = (down_deg >= 0) & (down_deg <= rows * self.height_deg)
        return within_rows & (along_deg <= columns * self.width_deg)

    def at(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Interpolate between the cells' centres. Off the map or without data, it is NaN."""
        rows, columns = self.values.shape
        down = (self.north_deg - latitude_deg) / self.height_deg
        along = (longitude_deg - self.west_deg) % 360 / self.width_deg
        wraps = columns * self.width_deg > 360 - self.width_deg / 2

        (row, south), (column, east) = np.divmod(down - 0.5, 1), np.divmod(along - 0.5, 1)
        # The place's own cell, and then the four whose centres surround it.
        row = np.array([down, row, row, row + 1, row + 1]).clip(0, rows - 1)
        column = np.array([along, column, column + 1, column, column + 1])
        column = column % columns if wraps else column.clip(0, columns - 1)
        values = self.values[row.astype(int), column.astype(int)]
        own, near = values[0], np.where(np.isnan(values[1:]), values[0], values[1:])
        north, west = 1 - south, 1 - east
        blend = sum(np.array([north * west, north * east, south * west, south * east]) * near)
        return np.where(self.holds(latitude_deg, longitude_deg) & ~np.isnan(own), blend, np.nan)

    def cells(self) -> tuple[Floats, Floats]:
        """Return the cells above zero as boxes, and their values."""
        row, column = np.nonzero(self.values > 0)
        return self.boxes_deg(row, column), self.values[row, column]

    def boxes_deg(self, row: Ints, column: Ints) -> Floats:
        """Return some cells as rows of west, south, east and north."""
        west_deg = self.west_deg + column * self.width_deg
        north_deg = self.north_deg - row * self.height_deg
        south_deg, north_deg = np.clip([north_deg - self.height_deg, north_deg], -90, 90)
        return np.column_stack([west_deg, south_deg, west_deg + self.width_deg, north_deg])

    def pieces(self, size_deg: float) -> tuple[Floats, Floats, Floats]:
        """Resample to about `size_deg`. Return each non-zero cell's latitude, longitude, value.

        Small cells are added up and large ones are split evenly, so the total stays the same.
        """
        amounts, centres_deg = np.nan_to_num(self.values), []
        for axis, cell_deg in enumerate((self.height_deg, self.width_deg)):
            cells, parts = max(int(size_deg / cell_deg), 1), math.ceil(cell_deg / size_deg)
            firsts = np.arange(0, amounts.shape[axis], cells)
            edges = np.append(firsts, amounts.shape[axis])
            edges = np.interp(np.arange(len(firsts) * parts + 1) / parts, range(len(edges)), edges)
            centres_deg.append(cell_deg * (edges[:-1] + edges[1:]) / 2)
            amounts = np.repeat(np.add.reduceat(amounts, firsts, axis) / parts, parts, axis)
        row, column = np.nonzero(amounts)
        down_deg, along_deg = centres_deg[0][row], centres_deg[1][column]
        return self.north_deg - down_deg, self.west_deg + along_deg, amounts[row, column]
