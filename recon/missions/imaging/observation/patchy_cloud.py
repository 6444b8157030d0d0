"""Cloud over an area (docs/areas.md). Every place is cloudy for the same share of the time.

The area is divided into square weather *systems*. Each draws its weather anew after twice the
correlation time: all clear, all cloudy, or *broken* into square patches that are drawn one by one.
Draws are hashes of a seed, a place and a time, so all designs meet the same sky.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record
from recon.geography.cells import CELL_EAST, CELL_NORTH, first_cell
from recon.hashing import hashed, share_of
from recon.jit import inline_kernel, kernel


class CloudScales(NamedTuple):
    """The job's keys for cloud over an area."""

    system_km: float
    patch_km: float
    broken_fraction: float
    persistence_s: float


class Weather(NamedTuple):
    """The sky over one plane of `geography.cells` at one time."""

    seed: np.uint64
    time_s: float
    cloud_fraction: float
    # An event's own place keeps the sky that it would have as a point.
    is_centre_given: bool
    is_centre_clear: bool


@kernel
def clear_cells(
    scales: CloudScales, weather: Weather, block: Record, block_km: float, cells: np.uint64
) -> np.uint64:
    """Return those of some cells of a block that are free of cloud."""
    east = _square_at(block.east_km, scales.system_km)
    north = _square_at(block.north_km, scales.system_km)
    system = hashed(hashed(weather.seed, east), north)
    sky = hashed(system, math.floor(weather.time_s / (2 * scales.persistence_s) + share_of(system)))
    has_centre = weather.is_centre_given and east == 0 and north == 0
    is_clear = weather.is_centre_clear if has_centre else share_of(sky) >= weather.cloud_fraction
    if share_of(hashed(sky, -1)) >= scales.broken_fraction:
        return cells if is_clear else np.uint64(0)
    clear = np.uint64(0)
    while cells:
        cell, cells = first_cell(cells)
        bit = np.uint64(1) << np.uint64(cell)
        east = _square_at(block.east_km + block_km * CELL_EAST[cell], scales.patch_km)
        north = _square_at(block.north_km + block_km * CELL_NORTH[cell], scales.patch_km)
        if has_centre and east == 0 and north == 0:
            clear |= bit * np.uint64(is_clear)
        else:
            patch = hashed(sky, (east << 24) + north + (1 << 50))
            clear |= bit * np.uint64(share_of(patch) >= weather.cloud_fraction)
    return clear


@inline_kernel
def _square_at(place_km: float, side_km: float) -> int:
    """Return the number of the square that holds a coordinate. Square 0 is centred on 0."""
    return math.floor(place_km / side_km + 0.5)
