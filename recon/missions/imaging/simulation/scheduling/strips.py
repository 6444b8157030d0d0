"""Choose the next scene or strip of a pass: the one that maps the most for the time it takes.

The wanted cells are counted in a histogram whose bins are a quarter of an acquisition each way.
The best four by four bins are then moved up against the cells at their edge, so that neighbouring
strips meet without a gap or much overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.geography.cells import ALL_CELLS, QUARTER_OF_CELLS, cell_count, first_cell
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.blocks import (
    NO_STRIP,
    Strip,
    bounds_of,
    cells_within,
    is_empty,
    joined,
    place_of,
    touches,
    wanted_bounds,
)
from recon.missions.imaging.simulation.scheduling.state import HISTOGRAM_BINS

# The bins that an acquisition has each way.
_BINS = 4
# With more wanted cells than this, only so many bins around the most promising block are counted.
_MOST_CELLS, _NEAR_ROWS, _NEAR_COLUMNS = 1000, 8, 24
_FEW_BLOCKS = 100
# If a bin holds so many cells, a quarter of those of a whole block are enough to count.
_SAMPLED_CELLS_IN_BIN = 16
# About the time to turn to another strip. A gap that takes longer to pass is left out.
_TURN_S = 5.0
_HAIR_KM = 1e-4


class SceneSize(NamedTuple):
    """A mode as one pass has it."""

    mode: int
    width_km: float
    length_km: float
    longest_km: float
    scan_km_s: float
    resolution_m: float


class Opening(NamedTuple):
    """The part of a timeline into which an acquisition is to go."""

    # The end of the acquisition before it and the latest start of the one after, with settling.
    from_s: float
    until_s: float
    # Where the one before it looks across the track; NaN if there is time to turn anywhere.
    across_km: float
    slew_s_per_km: float
    settle_s: float
    # The imaging that duty and storage allow.
    seconds: float


class _Choice(NamedTuple):
    """The best bins, and whether less is wanted beyond their right side and their beginning."""

    strip: Strip
    is_edge_on_right: bool
    is_edge_at_start: bool


@inline_kernel
def scene_size(modes: Records, number: int, view: Record) -> SceneSize:
    """Return one of the modes. That of a fixed sensor follows from its orbit."""
    mode = modes[number]
    width_km = 2 * view.reach_km if view.is_fixed else mode.width_km
    scan_km_s = view.speed_km_s if view.is_fixed else mode.length_km / mode.seconds
    resolution_m = view.resolution_m if math.isnan(mode.resolution_m) else mode.resolution_m
    return SceneSize(number, width_km, mode.length_km, mode.longest_km, scan_km_s, resolution_m)


@inline_kernel
def lead_at_km(view: Record, across_km: float) -> float:
    """Return how far ahead or behind the sensor can look, at some distance from the track."""
    return math.sqrt(max(view.lead_km**2 - across_km**2, 0.0))


@kernel
def scene_around(view: Record, size: SceneSize, bounds: Strip) -> Strip:
    """Return one scene that is centred on some bounds, as far as the field of regard allows."""
    middle_km = (bounds.from_km + bounds.to_km) / 2
    right_km, left_km = _lane(view, size, (bounds.right_km + bounds.left_km - size.width_km) / 2)
    return Strip(middle_km - size.length_km / 2, middle_km + size.length_km / 2, right_km, left_km)


@inline_kernel
def _lane(view: Record, size: SceneSize, right_km: float) -> tuple[float, float]:
    """Return the two sides of a strip, moved and if need be cut to lie in the field of regard."""
    low_km, high_km = -view.reach_km, view.reach_km
    if view.blind_km > 0:
        is_left = right_km + size.width_km / 2 > 0
        low_km, high_km = (view.blind_km, high_km) if is_left else (low_km, -view.blind_km)
    right_km = max(min(right_km, high_km - size.width_km), low_km)
    return right_km, min(right_km + size.width_km, high_km)


@inline_kernel
def _reachable(view: Record, opening: Opening) -> Strip:
    """Return a bound on the ground that can be imaged in an opening."""
    return Strip(
        view.speed_km_s * (opening.from_s - view.pass_s) - view.lead_km,
        view.speed_km_s * (opening.until_s - view.pass_s) + view.lead_km,
        -view.reach_km,
        view.reach_km,
    )


@kernel
def choose_corridor(
    view: Record, blocks: Records, size: SceneSize, opening: Opening, spare: Records
) -> int:
    """Move the blocks of the most promising corridor along the track to the front. Return how many.

    A narrow sensor over a large region thus keeps to one corridor, which spares turns and searches.
    """
    half_km = _NEAR_COLUMNS * size.width_km / _BINS / 2
    if len(blocks) < _FEW_BLOCKS or view.reach_km - view.blind_km < 3 * half_km:
        return len(blocks)
    seconds = size.longest_km / size.scan_km_s
    seed, count = (
        _most_promising_block(view, blocks, opening, _reachable(view, opening), seconds),
        0,
    )
    corridor = Strip(-math.inf, math.inf, seed.right_km - half_km, seed.left_km + half_km)
    for k in range(len(blocks)):
        if blocks[k].wanted and touches(blocks[k], corridor):
            spare[0] = blocks[k]
            blocks[k] = blocks[count]
            blocks[count] = spare[0]
            count += 1
    return count


@kernel
def next_strip(
    view: Record, blocks: Records, size: SceneSize, opening: Opening, histogram: Floats
) -> Strip:
    """Return the best acquisition for an opening, by a rough timing. It may be empty."""
    reachable = _reachable(view, opening)
    bounds, cells = NO_STRIP, 0
    for block in blocks:
        if block.wanted and touches(block, reachable):
            bounds, cells = joined(bounds, bounds_of(block)), cells + cell_count(block.wanted)
    longest_km = min(size.longest_km, opening.seconds * size.scan_km_s)
    if cells == 0 or longest_km < size.length_km:
        return NO_STRIP
    from_km, to_km = max(bounds.from_km, reachable.from_km), min(bounds.to_km, reachable.to_km)
    right_km, left_km = max(bounds.right_km, -view.reach_km), min(bounds.left_km, view.reach_km)
    length_km = max(min(longest_km, to_km - from_km), size.length_km)
    row_km, column_km = length_km / _BINS, size.width_km / _BINS
    rows = max(math.ceil((to_km - from_km) / row_km - 1e-9), _BINS)
    columns = max(math.ceil((left_km - right_km) / column_km - 1e-9), _BINS)
    if cells > _MOST_CELLS or (rows + 3) * (columns + 3) > HISTOGRAM_BINS:
        seed = _most_promising_block(view, blocks, opening, reachable, length_km / size.scan_km_s)
        if is_empty(seed):
            return NO_STRIP
        if rows > _NEAR_ROWS:
            rows, from_km = _NEAR_ROWS, max(from_km, seed.from_km - row_km)
        if columns > _NEAR_COLUMNS:
            columns = _NEAR_COLUMNS
            right_km = max(right_km, seed.right_km - column_km * _NEAR_COLUMNS / 2)
    window = Strip(from_km, from_km + rows * row_km, right_km, right_km + columns * column_km)
    _count_wanted(blocks, window, rows, columns, histogram)
    choice = _best_bins(view, size, opening, window, rows, columns, histogram)
    if is_empty(choice.strip):
        return NO_STRIP
    return _fitted_to_cells(view, blocks, size, choice, reachable.from_km, longest_km, opening)


@inline_kernel
def _idle_s(
    view: Record, opening: Opening, from_km: float, across_km: float, busy_s: float
) -> float:
    """Return the time that is lost before an acquisition can begin; infinity if it is too late."""
    turn_km = abs(across_km - opening.across_km)
    slew_s = opening.slew_s_per_km * turn_km if turn_km > 0 else 0.0
    abeam_s = view.pass_s + from_km / view.speed_km_s
    lead_s = lead_at_km(view, across_km) / view.speed_km_s
    if abeam_s + lead_s + busy_s / _BINS < opening.from_s + slew_s:
        return math.inf
    wait_s = abeam_s - lead_s - max(opening.from_s, view.start_s)
    # A wait costs little if duty or storage run out before the pass does.
    return max(slew_s, wait_s * min(opening.seconds / (view.end_s - view.start_s), 0.5))


@kernel
def _most_promising_block(
    view: Record, blocks: Records, opening: Opening, reachable: Strip, seconds: float
) -> Strip:
    """Return a wanted cell of the block that has the most of them for the time to reach it."""
    best, found = 0.0, NO_STRIP
    for block in blocks:
        area_km2 = block.cell_km2 * cell_count(block.wanted)
        if area_km2 > best * (seconds + opening.settle_s) and touches(block, reachable):
            along_km, across_km = place_of(block, first_cell(block.wanted)[0])
            idle_s = _idle_s(view, opening, along_km, across_km, 0.0)
            rate = area_km2 / (seconds + opening.settle_s + idle_s)
            if rate > best:
                best, found = rate, Strip(along_km, along_km, across_km, across_km)
    return found


@kernel
def _count_wanted(
    blocks: Records, window: Strip, rows: int, columns: int, histogram: Floats
) -> None:
    """Fill `histogram` with the summed-area table of the wanted cells in and around a window.

    It has `rows + 3` by `columns + 3` entries: zeros, a bin before the window, and one after it.
    """
    row_km = (window.to_km - window.from_km) / rows
    column_km = (window.left_km - window.right_km) / columns
    around = Strip(
        window.from_km - row_km,
        window.to_km + row_km,
        window.right_km - column_km,
        window.left_km + column_km,
    )
    stride, per_row, per_column = columns + 3, 1 / row_km, 1 / column_km
    histogram[: (rows + 3) * stride] = 0.0
    for block in blocks:
        cells = block.wanted & cells_within(block, around) if block.wanted else np.uint64(0)
        each_km2 = block.cell_km2
        if cells == ALL_CELLS and each_km2 * _SAMPLED_CELLS_IN_BIN < row_km * column_km:
            cells, each_km2 = QUARTER_OF_CELLS, 4 * each_km2
        while cells:
            cell, cells = first_cell(cells)
            along_km, across_km = place_of(block, cell)
            row = min(int((along_km - around.from_km) * per_row), rows + 1)
            column = min(int((across_km - around.right_km) * per_column), columns + 1)
            histogram[np.uint64((row + 1) * stride + column + 1)] += each_km2
    for row in range(1, rows + 3):
        so_far = 0.0
        for place in range(np.uint64(row * stride + 1), np.uint64((row + 1) * stride)):
            so_far += histogram[place]
            histogram[place] = so_far + histogram[place - np.uint64(stride)]


@inline_kernel
def _summed(table: Floats, stride: int, row: int, rows: int, column: int, columns: int) -> float:
    """Return the area in some bins. The window's first bin is in row 0 and column 0."""
    low, high = (row + 1) * stride + column + 1, (row + rows + 1) * stride + column + 1
    upper = table[np.uint64(high + columns)] - table[np.uint64(high)]
    return upper - table[np.uint64(low + columns)] + table[np.uint64(low)]


@kernel
def _best_bins(
    view: Record,
    size: SceneSize,
    opening: Opening,
    window: Strip,
    rows: int,
    columns: int,
    table: Floats,
) -> _Choice:
    """Return the bins with the most area for their time. Those that split the rest count less."""
    row_km, stride = (window.to_km - window.from_km) / rows, columns + 3
    busy_s = _BINS * row_km / size.scan_km_s + opening.settle_s
    # Sums and differences of the table leave rounding errors in empty bins.
    least_km2 = 1e-9 * table[(rows + 3) * stride - 1]
    best, choice = 0.0, _Choice(NO_STRIP, True, True)
    for column in range(columns - _BINS + 1):
        right_km = window.right_km + column * size.width_km / _BINS
        for row in range(rows - _BINS + 1):
            area_km2 = _summed(table, stride, row, _BINS, column, _BINS)
            if area_km2 <= max(best * busy_s * (not view.begins_pair), least_km2):
                continue
            on_right = _summed(table, stride, row, _BINS, column - 1, 1)
            on_left = _summed(table, stride, row, _BINS, column + _BINS, 1)
            before = _summed(table, stride, row - 1, 1, column, _BINS)
            after = _summed(table, stride, row + _BINS, 1, column, _BINS)
            worth_km2 = max(
                area_km2 - min(on_right, on_left) - min(before, after) / 2, area_km2 / 2
            )
            if view.begins_pair:
                to_right, to_left = min(column, _BINS), min(columns - column - _BINS, _BINS)
                on_left = _summed(table, stride, row, _BINS, column + _BINS, to_left)
                on_right = _summed(table, stride, row, _BINS, column - to_right, to_right)
                # The slightly greater weight puts the larger of the two first.
                worth_km2 = area_km2 + 0.99 * max(on_left, on_right)
            from_km = window.from_km + row * row_km
            idle_s = _idle_s(view, opening, from_km, right_km + size.width_km / 2, busy_s)
            rate = worth_km2 / (busy_s + idle_s)
            if rate > best:
                strip = Strip(from_km, from_km + _BINS * row_km, right_km, right_km + size.width_km)
                best, choice = rate, _Choice(strip, on_right <= on_left, before <= after)
    return choice


@kernel
def _fitted_to_cells(
    view: Record,
    blocks: Records,
    size: SceneSize,
    choice: _Choice,
    earliest_km: float,
    longest_km: float,
    opening: Opening,
) -> Strip:
    """Move chosen bins up against their outermost cells, and give them the length of their cells.

    The true edge lies a little beyond the outermost cell: by about a cell's area over the length
    of that edge.
    """
    cells = wanted_bounds(blocks, choice.strip)
    if is_empty(cells):
        return NO_STRIP
    beside_km = _margin_km(view.cell_km, cells.to_km - cells.from_km)
    beyond_km = _margin_km(view.cell_km, size.width_km)
    spare_km = size.width_km - (cells.left_km - cells.right_km)
    right_km = cells.right_km - min(beside_km, spare_km / 2)
    if not choice.is_edge_on_right:
        right_km = cells.left_km + min(beside_km, spare_km / 2) - size.width_km
    right_km, left_km = _lane(view, size, right_km)

    from_km = cells.from_km - beyond_km
    if not choice.is_edge_at_start:
        from_km = min(cells.to_km + beyond_km - longest_km, from_km)
    from_km = max(from_km, min(earliest_km, cells.from_km - _HAIR_KM))
    lane = wanted_bounds(blocks, Strip(from_km, from_km + longest_km, right_km, left_km))
    if is_empty(lane):
        return NO_STRIP
    gap_km = max(size.length_km, (opening.settle_s + _TURN_S) * size.scan_km_s, 8 * beyond_km)
    last_km = _last_before_gap_km(blocks, lane, max(gap_km, longest_km / 60))
    first_km = max(lane.from_km - beyond_km, from_km)
    last_km = min(last_km + beyond_km, first_km + longest_km)
    short_km = size.length_km - (last_km - first_km)
    if short_km > 0:
        # A scene is longer than these cells. It reaches into the side where more may be wanted.
        first_km = max(first_km - short_km * (not choice.is_edge_at_start), min(first_km, from_km))
        last_km = first_km + size.length_km
    return Strip(first_km, last_km, right_km, left_km)


@inline_kernel
def _margin_km(cell_km: float, edge_km: float) -> float:
    return min(cell_km / 2, 1.5 * cell_km**2 / max(edge_km, _HAIR_KM)) + _HAIR_KM


@kernel
def _last_before_gap_km(blocks: Records, lane: Strip, gap_km: float) -> float:
    """Return where the wanted cells of a lane end, or first leave a whole bin of `gap_km` empty."""
    if lane.to_km - lane.from_km < 2 * gap_km:
        return lane.to_km
    filled = np.uint64(0)
    for block in blocks:
        cells = block.wanted & cells_within(block, lane) if block.wanted else np.uint64(0)
        while cells:
            cell, cells = first_cell(cells)
            filled |= np.uint64(1) << np.uint64((place_of(block, cell)[0] - lane.from_km) / gap_km)
    end_km = lane.from_km + gap_km * first_cell(~filled)[0]
    if end_km > lane.to_km:
        return lane.to_km
    return wanted_bounds(blocks, Strip(lane.from_km, end_km, lane.right_km, lane.left_km)).to_km
