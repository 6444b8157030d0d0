"""Share out a pass among its requests: by rank, and within a rank by the share that is mapped."""

import math

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.hashing import hashed, share_of
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.inputs import NONE, Settings
from recon.missions.imaging.simulation.scheduling.sequence import Timeline
from recon.missions.imaging.simulation.scheduling.state import MAX_PLANNED, Plan
from recon.missions.imaging.simulation.scheduling.view_plan import (
    add_repeat,
    add_to_map,
    largest_share,
)

# What a later pass might map counts this much, as it is neither as soon nor as sure.
_WEIGHT_OF_LATER = 0.85
# Events that compete for a pass get so many attempts, if the first has only a few acquisitions.
# With more of those, one wrong choice loses little.
_ATTEMPTS, _FEW_ACQUISITIONS = 48, 6
# A plan that leaves less than this share of the areas unmapped is good enough.
_SMALL_LOSS = 0.03
# A share of an area that is only a rounding error.
_NEGLIGIBLE = 1e-9


@kernel
def share_out(
    settings: Settings, timeline: Timeline, views: int, plan: Plan, histogram: Floats
) -> int:
    """Plan the first `views` of a pass, and return the length of `plan.planned`."""
    turns = plan.turns[:views]
    for number, view in enumerate(plan.views[:views]):
        place = number
        while place > 0 and _goes_before(view, plan.views[turns[place - 1]]):
            turns[place], place = turns[place - 1], place - 1
        turns[place] = number
        view.is_served = False
    if timeline.last == NONE:
        plan.planned[0].start_s, plan.planned[0].seconds = -math.inf, 0.0
    else:
        plan.planned[0] = timeline.acquisitions[timeline.last]
    count, first = 1, 0
    for stop in range(1, views + 1):
        if stop == views or plan.views[turns[stop]].rank != plan.views[turns[first]].rank:
            count = _plan_rank(settings, timeline, turns, first, stop, plan, count, histogram)
            first = stop
    return count


@inline_kernel
def _goes_before(view: Record, other: Record) -> bool:
    """Among equal ranks, the smaller area goes first."""
    return view.rank > other.rank or (view.rank == other.rank and view.area_km2 < other.area_km2)


@kernel
def _plan_rank(
    settings: Settings,
    timeline: Timeline,
    turns: Ints,
    first: int,
    stop: int,
    plan: Plan,
    count: int,
    histogram: Floats,
) -> int:
    """Plan the views `turns[first:stop]`, and return the new length of the plan.

    If the first attempt leaves some of an event unmapped, further ones are made, and the best is
    kept.
    """
    for k in range(count):
        plan.before_rank[k] = plan.planned[k]
    start, usual, attempt, attempts, best, best_worth = count, 0, 0, 1, 0, 0.0
    # The last turn repeats the best attempt, if another was made after it.
    while attempt < attempts + (best < attempts - 1):
        for k in range(start if attempt else 0):
            plan.planned[k] = plan.before_rank[k]
        own = attempt if attempt < attempts else best
        count = _attempt(settings, timeline, turns, first, stop, own, plan, start, histogram)
        usual = count - start if attempt == 0 else usual
        worth = _worth(settings.modes, timeline.sensor, plan.views, turns[first:stop], usual)
        left = 0.0
        for number in turns[first:stop]:
            left += plan.views[number].pending_km2 / plan.views[number].area_km2
        if worth > best_worth + _NEGLIGIBLE:
            best, best_worth = own, worth
        if left < _SMALL_LOSS and own == best:
            break
        if attempt == 0 and plan.views[turns[first]].is_event and usual:
            attempts = _attempts_for(stop - first, usual)
        attempt += 1
    return _add_repeats(settings, timeline, turns, first, stop, plan, count)


@kernel
def _add_repeats(
    settings: Settings,
    timeline: Timeline,
    turns: Ints,
    first: int,
    stop: int,
    plan: Plan,
    count: int,
) -> int:
    """Give a scene to each event that has no acquisition, the longest waiting first."""
    while True:
        best, best_s = NONE, math.inf
        for number in turns[first:stop]:
            view = plan.views[number]
            if view.is_event and not view.is_served and view.served_s < best_s:
                best, best_s = number, view.served_s
        if best == NONE:
            return count
        view, plan.trial[0].view_number = plan.views[best], best
        # It gets one try.
        view.served_s = math.inf
        if _may_be_served(settings, view, turns, plan):
            view.is_served = add_repeat(timeline, settings.modes, view, plan, count)
            count += view.is_served


@inline_kernel
def _attempts_for(events: int, acquisitions: int) -> int:
    """Return how many attempts are worth their time, given the acquisitions of the first."""
    if events == 1:
        # Only whether it begins with a pair can differ, and that matters less with more strips.
        return 2 if acquisitions == 2 else 1
    return _ATTEMPTS if acquisitions <= _FEW_ACQUISITIONS else 1


@kernel
def _worth(modes: Records, sensor: Record, views: Records, numbers: Ints, later: int) -> float:
    """Return the shares that a plan maps of some views, and what `later` acquisitions may add.

    Those cross each area in another direction, so each holds the same part of what is left.
    """
    worth = 0.0
    for number in numbers:
        view = views[number]
        planned = (view.wanted_km2 - view.pending_km2) / view.area_km2
        worth += planned
        view.next_share = min(view.later_share, view.unordered_share - planned)
    for _ in range(later if len(numbers) > 1 else 0):
        best, best_share = numbers[0], 0.0
        for number in numbers:
            share = views[number].next_share * largest_share(sensor, modes, views[number])
            if share > best_share:
                best, best_share = number, share
        views[best].next_share -= best_share
        worth += _WEIGHT_OF_LATER * best_share
    return worth


@kernel
def _attempt(
    settings: Settings,
    timeline: Timeline,
    turns: Ints,
    first: int,
    stop: int,
    attempt: int,
    plan: Plan,
    count: int,
    histogram: Floats,
) -> int:
    """Give each next acquisition to the view whose share it may raise the most, until none fits.

    Later attempts weigh the views at random, and begin some of them with a pair of strips.
    """
    bits = np.uint64(attempt)
    for number in turns[first:stop]:
        view, bits = plan.views[number], hashed(bits, 0)
        view.pending_km2, view.is_served = view.wanted_km2, False
        view.next_share = view.wanted_km2 / view.area_km2
        view.begins_pair = attempt == 1 or (attempt > 1 and share_of(bits) < 0.5)
        for block in plan.blocks[view.first_block : view.stop_block]:
            block.pending = block.needed
    while True:
        best, best_worth, rivals = NONE, 0.0, 0
        for number in turns[first:stop]:
            view = plan.views[number]
            if view.next_share > _NEGLIGIBLE and _may_be_served(settings, view, turns, plan):
                bits, rivals = hashed(bits, 0), rivals + 1
                weight = (1 - share_of(bits)) ** 2 if attempt > 1 else 1.0
                worth = weight * view.next_share / (1 + view.later_share)
                if worth > best_worth * (1 + 1e-6):
                    best, best_worth = number, worth
        if best == NONE:
            return count
        view, plan.trial[0].view_number = plan.views[best], best
        is_singly = view.is_event and (rivals > 1 or view.begins_pair)
        most = count + 1 if is_singly else MAX_PLANNED
        count, added_km2 = add_to_map(timeline, settings.modes, view, plan, count, most, histogram)
        view.pending_km2, view.begins_pair = view.pending_km2 - added_km2, False
        view.is_served |= added_km2 > 0
        # Strips are taken the best first, so the next adds no more than this one has.
        view.next_share = min(view.pending_km2, added_km2) / view.area_km2 * (count == most)


@inline_kernel
def _may_be_served(settings: Settings, view: Record, turns: Ints, plan: Plan) -> bool:
    """Return whether `operations.targets_per_pass` leaves a view its turn."""
    if settings.pass_limit.targets == 0 or view.is_served or view.is_fixed or not view.is_event:
        return True
    served = 0
    for number in turns:
        served += plan.views[number].is_served and plan.views[number].is_event
    return served < settings.pass_limit.targets
