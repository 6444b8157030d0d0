"""Which cells of the blocks in view lie in a rectangle of the pass's frame."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record, Records
from recon.geography.cells import ALL_CELLS, CELL_EAST, CELL_NORTH, cell_count, first_cell
from recon.jit import inline_kernel, kernel


class Strip(NamedTuple):
    """A rectangle in the frame of a pass. It is empty if it ends before it begins."""

    from_km: float
    to_km: float
    right_km: float
    left_km: float


NO_STRIP = Strip(math.inf, -math.inf, math.inf, -math.inf)


@inline_kernel
def strip_of(acquisition: Record) -> Strip:
    """Return an acquisition's footprint."""
    return Strip(acquisition.from_km, acquisition.to_km, acquisition.right_km, acquisition.left_km)


@inline_kernel
def is_empty(strip: Strip) -> bool:
    """Return whether a strip holds nothing."""
    return strip.to_km < strip.from_km


@inline_kernel
def joined(one: Strip, other: Strip) -> Strip:
    """Return the smallest strip that holds two."""
    return Strip(
        min(one.from_km, other.from_km),
        max(one.to_km, other.to_km),
        min(one.right_km, other.right_km),
        max(one.left_km, other.left_km),
    )


@inline_kernel
def bounds_of(block: Record) -> Strip:
    """Return the smallest strip that holds a whole block."""
    return Strip(
        block.along_km - block.half_along_km,
        block.along_km + block.half_along_km,
        block.across_km - block.half_across_km,
        block.across_km + block.half_across_km,
    )


@inline_kernel
def touches(block: Record, strip: Strip) -> bool:
    """Return whether a block may have cells in a strip."""
    own = bounds_of(block)
    return (
        (own.left_km >= strip.right_km)
        & (own.right_km <= strip.left_km)
        & (own.to_km >= strip.from_km)
        & (own.from_km <= strip.to_km)
    )


@inline_kernel
def place_of(block: Record, cell: int) -> tuple[float, float]:
    """Return how far along and across the track a cell of a block lies."""
    east, north = CELL_EAST[np.uint64(cell)], CELL_NORTH[np.uint64(cell)]
    return (
        block.along_km + east * block.along_east_km + north * block.along_north_km,
        block.across_km + east * block.across_east_km + north * block.across_north_km,
    )


@inline_kernel
def cells_within(block: Record, strip: Strip) -> np.uint64:
    """Return the bits of a block's cells that lie in a strip."""
    if not touches(block, strip):
        return np.uint64(0)
    if joined(strip, bounds_of(block)) == strip:
        return ALL_CELLS
    return _cells_cut_by(block, strip)


@kernel
def _cells_cut_by(block: Record, strip: Strip) -> np.uint64:
    cells = np.uint64(0)
    for cell in range(64):
        along_km, across_km = place_of(block, cell)
        inside = (along_km >= strip.from_km) & (along_km <= strip.to_km)
        inside &= (across_km >= strip.right_km) & (across_km <= strip.left_km)
        cells |= np.uint64(inside) << np.uint64(cell)
    return cells


@kernel
def wanted_bounds(blocks: Records, within: Strip) -> Strip:
    """Return the smallest strip that holds the wanted cells within another."""
    bounds = NO_STRIP
    for block in blocks:
        cells = block.wanted & cells_within(block, within) if block.wanted else np.uint64(0)
        while cells:
            cell, cells = first_cell(cells)
            along_km, across_km = place_of(block, cell)
            bounds = joined(bounds, Strip(along_km, along_km, across_km, across_km))
    return bounds


@kernel
def take_wanted(blocks: Records, strip: Strip) -> float:
    """Mark the wanted cells in a strip as planned, and return their area."""
    area_km2 = 0.0
    for block in blocks:
        if block.wanted:
            cells = block.wanted & cells_within(block, strip)
            block.wanted &= ~cells
            area_km2 += block.cell_km2 * cell_count(cells)
    return area_km2
