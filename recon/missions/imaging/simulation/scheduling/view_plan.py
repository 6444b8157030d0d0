"""Plan the acquisitions of one request on one pass, around those that are planned already."""

import math

from recon.arrays import Floats, Record, Records
from recon.geography.cells import first_cell
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.blocks import (
    NO_STRIP,
    Strip,
    bounds_of,
    is_empty,
    joined,
    place_of,
    strip_of,
    take_wanted,
)
from recon.missions.imaging.simulation.scheduling.inputs import NONE
from recon.missions.imaging.simulation.scheduling.sequence import (
    Timeline,
    aim,
    end_s,
    imaging_left_s,
    insert,
    opening_at,
    trim_to_fit,
    try_at,
)
from recon.missions.imaging.simulation.scheduling.state import MAX_PLANNED, Plan
from recon.missions.imaging.simulation.scheduling.strips import (
    SceneSize,
    choose_corridor,
    next_strip,
    scene_around,
    scene_size,
)

# A mode that is narrower than so many cells would be credited with cells that it only grazes.
_MIN_CELLS_ACROSS = 2.0


@kernel
def add_to_map(
    timeline: Timeline,
    modes: Records,
    view: Record,
    plan: Plan,
    count: int,
    most: int,
    histogram: Floats,
) -> tuple[int, float]:
    """Add acquisitions of a view's pending cells to the `count` that are planned, up to `most`.

    Return the new count, and the area that they add.
    """
    blocks, bounds = plan.blocks[view.first_block : view.stop_block], NO_STRIP
    for block in blocks:
        block.wanted = block.pending
        if block.wanted:
            bounds = joined(bounds, bounds_of(block))
    stop, area_km2, mode = count, 0.0, _quickest_mode(timeline.sensor, modes, view, bounds)
    if mode != NONE and not is_empty(bounds):
        size = scene_size(modes, mode, view)
        scene = scene_around(view, size, bounds)
        if _add_scene(timeline, view, size, scene, plan, count):
            stop, area_km2 = count + 1, take_wanted(blocks, scene)
    if stop == count:
        stop, area_km2 = _add_in_best_mode(timeline, modes, view, plan, count, most, histogram)
    for block in blocks:
        block.pending = block.wanted
    return stop, area_km2


@kernel
def add_repeat(timeline: Timeline, modes: Records, view: Record, plan: Plan, count: int) -> bool:
    """Add one scene of an event that needs no more of a map, or cannot get it, if that fits."""
    target = _most_central_cell(plan.blocks[view.first_block : view.stop_block])
    mode = _quickest_mode(timeline.sensor, modes, view, target)
    size = scene_size(modes, mode if mode != NONE else _finest_mode(timeline.sensor, modes), view)
    return _add_scene(timeline, view, size, scene_around(view, size, target), plan, count)


@inline_kernel
def is_sharp_enough(mode: Record, view: Record) -> bool:
    """Return whether a mode's images count towards the map of a view."""
    return view.needed_m > 0 and not mode.resolution_m > view.needed_m


@inline_kernel
def largest_share(sensor: Record, modes: Records, view: Record) -> float:
    """Return about the share of a view's area that one acquisition can hold."""
    side_km, share = math.sqrt(view.area_km2), 0.0
    for mode in modes[sensor.first_mode : sensor.stop_mode]:
        if is_sharp_enough(mode, view):
            share = max(share, min(mode.width_km / side_km, 1) * min(mode.longest_km / side_km, 1))
    return share


@kernel
def _quickest_mode(sensor: Record, modes: Records, view: Record, bounds: Strip) -> int:
    """Return the quickest mode that is sharp enough and has all of some bounds in one scene."""
    best, best_s = NONE, math.inf
    # Among equals, the narrowest is taken.
    for number in range(sensor.first_mode, sensor.stop_mode):
        mode, size = modes[number], scene_size(modes, number, view)
        holds = bounds.to_km - bounds.from_km <= size.length_km
        holds &= bounds.left_km - bounds.right_km <= size.width_km
        if holds and is_sharp_enough(mode, view) and mode.seconds <= best_s:
            best, best_s = number, mode.seconds
    return best


@inline_kernel
def _finest_mode(sensor: Record, modes: Records) -> int:
    for number in range(sensor.first_mode, sensor.stop_mode):
        if modes[number].resolution_m == sensor.finest_m:
            return number
    return sensor.first_mode


@kernel
def _most_central_cell(blocks: Records) -> Strip:
    """Return the place of a cell in view, in the block that is nearest to the middle of all."""
    bounds, best_km2, best = NO_STRIP, math.inf, blocks[0]
    for block in blocks:
        bounds = joined(bounds, bounds_of(block))
    for block in blocks:
        along_km = block.along_km - (bounds.from_km + bounds.to_km) / 2
        across_km = block.across_km - (bounds.right_km + bounds.left_km) / 2
        if along_km**2 + across_km**2 < best_km2:
            best_km2, best = along_km**2 + across_km**2, block
    along_km, across_km = place_of(best, first_cell(best.in_view)[0])
    return Strip(along_km, along_km, across_km, across_km)


@kernel
def _add_scene(
    timeline: Timeline, view: Record, size: SceneSize, scene: Strip, plan: Plan, count: int
) -> bool:
    """Insert a scene where the pass then ends soonest. Return whether it fits anywhere."""
    trial, planned, best, best_s = plan.trial[0], plan.planned[:count], NONE, math.inf
    aim(trial, view, size, scene)
    for place in range(count if view.is_fixed else 1, min(count + 1, MAX_PLANNED - 1)):
        fit = try_at(timeline.sensor, view, trial, planned, place)
        is_better = fit.late_s <= 0 and fit.finish_s < best_s
        if is_better and trial.seconds <= imaging_left_s(timeline, view, planned, end_s(trial)):
            best, best_s = place, fit.finish_s
    if best == NONE or count == MAX_PLANNED:
        return False
    if best != count:
        try_at(timeline.sensor, view, trial, planned, best)
    insert(plan.trial, plan.planned, count, best)
    return True


@kernel
def _add_in_best_mode(
    timeline: Timeline,
    modes: Records,
    view: Record,
    plan: Plan,
    count: int,
    most: int,
    histogram: Floats,
) -> tuple[int, float]:
    """Plan a view in each mode that might map the most, and keep the plan that does."""
    sensor, blocks = timeline.sensor, plan.blocks[view.first_block : view.stop_block]
    best, last, best_km2, stop = NONE, NONE, 0.0, count
    fastest_km2_s = longest_km = 0.0
    for k in range(count):
        plan.before_mode[k] = plan.planned[k]
    # The last turn repeats the best mode, if another was tried after it.
    for turn in range(sensor.first_mode, sensor.stop_mode + 1):
        number = turn if turn < sensor.stop_mode else best
        if number in (NONE, last) or not is_sharp_enough(modes[number], view):
            continue
        size = scene_size(modes, number, view)
        rate_km2_s = size.width_km * size.scan_km_s
        may_be_better = best == NONE or rate_km2_s > fastest_km2_s or size.longest_km > longest_km
        is_resolved = last == NONE or size.width_km >= _MIN_CELLS_ACROSS * view.cell_km
        if number != best and not (may_be_better and is_resolved):
            continue
        for k in range(count if last != NONE else 0):
            plan.planned[k] = plan.before_mode[k]
        for block in blocks:
            block.wanted = block.pending
        stop, area_km2 = _add_strips(timeline, view, blocks, size, plan, count, most, histogram)
        if area_km2 > best_km2 * (1 + 1e-9):
            best, best_km2 = number, area_km2
        fastest_km2_s, longest_km = max(fastest_km2_s, rate_km2_s), max(longest_km, size.longest_km)
        last = number
    return stop, best_km2


@kernel
def _add_strips(
    timeline: Timeline,
    view: Record,
    blocks: Records,
    size: SceneSize,
    plan: Plan,
    count: int,
    most: int,
    histogram: Floats,
) -> tuple[int, float]:
    """Fill each opening of the pass in turn. Return the new count, and the area that is added."""
    trial, place, area_km2 = plan.trial[0], count if view.is_fixed else 1, 0.0
    # The blocks of the present corridor come first. Zero means that one is yet to be chosen.
    near = 0
    while place <= count < min(most, MAX_PLANNED) and area_km2 < view.pending_km2 * (1 - 1e-9):
        planned, strip, added_km2, is_new = plan.planned[:count], NO_STRIP, 0.0, near == 0
        opening = opening_at(timeline, view, planned, place)
        time_s = min(min(opening.until_s, view.end_s) - opening.from_s, opening.seconds)
        if time_s >= size.length_km / size.scan_km_s:
            near = (
                choose_corridor(view, blocks, size, opening, plan.spare_block) if is_new else near
            )
            strip = next_strip(view, blocks[:near], size, opening, histogram)
        if not is_empty(strip) and trim_to_fit(timeline, view, size, strip, trial, planned, place):
            added_km2 = take_wanted(blocks[:near], strip_of(trial))
        if added_km2 > 0:
            insert(plan.trial, plan.planned, count, place)
            count, area_km2, place = count + 1, area_km2 + added_km2, place + 1
        else:
            # The same opening is tried once more, with another corridor.
            place, near = place + (is_new or near == len(blocks)), 0
    return count, area_km2
