"""Plan one pass of one satellite for the requests that it can see, and take its images.

More urgent requests of the next orbit are planned too, if the operator knows of them. That keeps
duty and storage for them, and they are planned anew when their own pass comes.
"""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.observation.resolution import resolution_utility
from recon.missions.imaging.simulation.links import next_link_s
from recon.missions.imaging.simulation.scheduling.downlink import send_until, wake
from recon.missions.imaging.simulation.scheduling.inputs import (
    NONE,
    FlownFleet,
    LifeDemand,
    Settings,
)
from recon.missions.imaging.simulation.scheduling.mosaic import (
    order_again,
    record_image,
    weather_of,
)
from recon.missions.imaging.simulation.scheduling.pass_view import view_access
from recon.missions.imaging.simulation.scheduling.recorder import (
    kept_from_s,
    make_room,
    most_urgent,
    store,
)
from recon.missions.imaging.simulation.scheduling.sequence import (
    Timeline,
    abeam_start_s,
    end_s,
    start_after_s,
)
from recon.missions.imaging.simulation.scheduling.sharing import share_out
from recon.missions.imaging.simulation.scheduling.state import MAX_VIEWS, OutOfRoom, State
from recon.missions.imaging.simulation.scheduling.strips import scene_size
from recon.missions.imaging.simulation.scheduling.view_plan import is_sharp_enough
from recon.orbits.bodies import EARTH, TURN_RAD

# The most that J2 makes an orbit longer than Kepler's law has it.
_PERIOD_MARGIN = 1.002


@kernel
def plan_pass(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    skies: Records,
    first: int,
    state: State,
) -> None:
    """Plan and take the acquisitions of an access, and of its satellite's that overlap it."""
    access, plan = state.accesses[first], state.plan
    satellite = state.satellites[access.satellite]
    period_s = _PERIOD_MARGIN * TURN_RAD * math.sqrt(satellite.radius_km**3 / EARTH.mu_km3_s2)
    sensor = settings.sensors[satellite.sensor]
    timeline = Timeline(sensor, period_s, state.acquisitions, satellite.last_acquisition)
    views = _view_requests(settings, flight, demand, timeline, first, state)
    if views == 0:
        return
    most_s = satellite.stored_s
    for view in plan.views[:views]:
        view.storage_s, most_s = sensor.storage_s, most_s + view.end_s - view.start_s
    if most_s > sensor.storage_s:
        send_until(settings, flight, demand, access.start_s, state)
        most_urgent(satellite, state.acquisitions, access.start_s, -math.inf)
    for view in plan.views[: views if most_s > sensor.storage_s else 0]:
        view.storage_s -= kept_from_s(satellite, state.acquisitions, view.rank, access.start_s)
    count = share_out(settings, timeline, views, plan, state.scratch.histogram)
    _take(settings, flight, demand, skies, access, count, state)


@kernel
def _view_requests(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    timeline: Timeline,
    first: int,
    state: State,
) -> int:
    """Fill in a view for each request that wants something of a pass. Return how many."""
    sensor, now_s = timeline.sensor, state.accesses[first].start_s
    turn_s = sensor.settle_s + sensor.slew_s_per_rad
    pass_end_s = state.accesses[first].end_s + turn_s
    if settings.pass_limit.targets:
        pass_end_s += settings.pass_limit.pass_s
    is_limited = min(sensor.duty_s, sensor.storage_s) < math.inf
    last_s = pass_end_s + (timeline.period_s if is_limited else pass_end_s - now_s)
    count, number, lowest_rank, state.counts.block_views = 0, first, 1 << 62, 0
    while number != NONE and count < MAX_VIEWS and state.accesses[number].start_s < last_s:
        access, view = state.accesses[number], state.plan.views[count]
        rank, is_later = demand.requests[access.request].rank, access.start_s >= pass_end_s
        is_known = access.ready_s <= now_s or number == first
        if is_known and not access.is_planned and (rank > lowest_rank or not is_later):
            access.is_planned = not is_later
            if _view_if_wanted(settings, flight, demand, number, now_s, view, state):
                view.is_later, count = is_later, count + 1
                lowest_rank = min(lowest_rank, rank)
                state.progress[access.request].requested += not is_later
        number = access.next if count else NONE
    return count


@kernel
def _view_if_wanted(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    number: int,
    now_s: float,
    view: Record,
    state: State,
) -> bool:
    """Fill in the view of an access, and return whether its request has any use for it."""
    access, links = state.accesses[number], settings.links
    request, progress = demand.requests[access.request], state.progress[access.request]
    fleet, trajectories, passes = flight.fleet, flight.trajectories, state.scratch.passes
    while progress.first_spoilt != NONE:
        spoilt, by_s = state.acquisitions[progress.first_spoilt], now_s
        ordered_s, satellite = spoilt.delivered_s, access.satellite
        if links.commands_wait and ordered_s < now_s:
            by_s -= links.order_lead_s
            ordered_s = next_link_s(links, fleet, trajectories, satellite, ordered_s, by_s, passes)
        if ordered_s >= by_s:
            break
        order_again(spoilt, state)
        progress.first_spoilt = spoilt.next_spoilt
    if request.event == NONE and progress.unordered_cells == 0:
        return False
    if not view_access(settings, flight, demand, number, view, state):
        return False
    if not view.is_event:
        return view.wanted_km2 > 0 and view.needed_m > 0
    finest_m = settings.sensors[state.satellites[access.satellite].sensor].finest_m
    coarseness = (finest_m if finest_m > 0 else view.resolution_m) / request.resolution_m
    return resolution_utility(coarseness, settings.tolerated_niirs_loss) > 0


@kernel
def _take(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    skies: Records,
    first: Record,
    count: int,
    state: State,
) -> None:
    """Move the planned acquisitions of this pass onto the satellite's timeline."""
    plan, satellite = state.plan, state.satellites[first.satellite]
    sensor, before = settings.sensors[satellite.sensor], plan.planned[0]
    is_radar = flight.fleet.platforms[flight.trajectories.shell[first.satellite]].is_radar
    if state.counts.acquisitions + count > len(state.acquisitions):
        raise OutOfRoom("acquisitions")
    for k in range(1, count):
        own = plan.planned[k]
        view = plan.views[own.view_number]
        if view.is_later or not (view.is_fixed or _retime(sensor, before, own, count == 2)):
            continue
        number, access, before = state.counts.acquisitions, state.accesses[own.access], own
        own.previous, own.next_spoilt = satellite.last_acquisition, NONE
        state.acquisitions[number], satellite.last_acquisition = plan.planned[k], number
        state.counts.acquisitions += 1
        taken, blocks = state.acquisitions[number], plan.blocks[view.first_block : view.stop_block]
        maps = is_sharp_enough(settings.modes[own.mode], view)
        weather = weather_of(demand, skies, access, settings.has_cloud and not is_radar)
        record_image(settings, demand, weather, blocks, maps, taken, state)
        state.progress[access.request].served += not access.is_served
        access.is_served, state.progress[access.request].served_s = True, taken.start_s
        if taken.is_usable:
            access.resolution_m = scene_size(settings.modes, own.mode, view).resolution_m
        store(satellite, state.acquisitions, number, demand.requests[access.request].expiry_s)
        make_room(satellite, sensor.storage_s, own.rank, first.start_s, state)
        wake(satellite, state.counts, end_s(taken))


@inline_kernel
def _retime(sensor: Record, before: Record, acquisition: Record, is_alone: bool) -> bool:
    """Give an acquisition its last start, and return whether it still fits.

    It may now follow another one than in the plan. One that is alone is taken abeam if it can be.
    """
    abeam_s = abeam_start_s(acquisition)
    for from_s in (abeam_s if is_alone else -math.inf, -math.inf):
        from_s = max(from_s, acquisition.start_s)
        start_s = start_after_s(sensor, before, before.start_s, acquisition, from_s)
        if start_s <= acquisition.latest_s:
            acquisition.start_s = start_s
            return True
    return False
