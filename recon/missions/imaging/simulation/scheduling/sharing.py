"""Share out a pass among its requests: by rank, and within a rank by the share that is mapped."""

import math

from recon.arrays import Floats, Ints, Record
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.inputs import NONE, Settings
from recon.missions.imaging.simulation.scheduling.sequence import Timeline
from recon.missions.imaging.simulation.scheduling.state import MAX_PLANNED, Plan
from recon.missions.imaging.simulation.scheduling.view_plan import add_repeat, add_to_map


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
        view.pending_km2, view.is_served = view.wanted_km2, False
        view.next_share = view.wanted_km2 / view.area_km2
        for block in plan.blocks[view.first_block : view.stop_block]:
            block.pending = block.needed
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

    Each next acquisition goes to the view whose share it may raise the most. Then each event that
    has none gets a scene.
    """
    while True:
        best, best_share, rivals = NONE, 0.0, 0
        for number in turns[first:stop]:
            view = plan.views[number]
            if view.next_share > 1e-9 and _may_be_served(settings, view, turns, plan):
                rivals += 1
                if view.next_share > best_share * (1 + 1e-6):
                    best, best_share = number, view.next_share
        if best == NONE:
            break
        view, plan.trial[0].view_number = plan.views[best], best
        most = count + 1 if rivals > 1 and view.is_event else MAX_PLANNED
        count, added_km2 = add_to_map(timeline, settings.modes, view, plan, count, most, histogram)
        view.pending_km2 -= added_km2
        view.is_served |= added_km2 > 0
        # Strips are taken the best first, so the next adds no more than this one has.
        view.next_share = min(view.pending_km2, added_km2) / view.area_km2 * (count == most)
    for number in turns[first:stop]:
        view, plan.trial[0].view_number = plan.views[number], number
        if view.is_event and not view.is_served and _may_be_served(settings, view, turns, plan):
            view.is_served = add_repeat(timeline, settings.modes, view, plan, count)
            count += view.is_served
    return count


@inline_kernel
def _may_be_served(settings: Settings, view: Record, turns: Ints, plan: Plan) -> bool:
    """Return whether `operations.targets_per_pass` leaves a view its turn."""
    if settings.pass_limit.targets == 0 or view.is_served or view.is_fixed or not view.is_event:
        return True
    served = 0
    for number in turns:
        served += plan.views[number].is_served and plan.views[number].is_event
    return served < settings.pass_limit.targets
