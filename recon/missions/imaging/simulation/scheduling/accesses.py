"""List the passes near each request, and put those of all requests in order of time."""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import ALL_SENSORS, Event
from recon.missions.imaging.events.tracks import Tracks
from recon.missions.imaging.observation.images import order_in_time
from recon.missions.imaging.simulation.access import AccessTarget, find_accesses, place_deg
from recon.missions.imaging.simulation.links import may_image_from_s
from recon.missions.imaging.simulation.orders import OrderTerms, earliest_image_s, is_accepted
from recon.missions.imaging.simulation.scheduling.inputs import (
    NONE,
    FlownFleet,
    LifeDemand,
    Settings,
)
from recon.missions.imaging.simulation.scheduling.pass_view import (
    is_partly_lit,
    update_field_of_regard,
)
from recon.missions.imaging.simulation.scheduling.state import SEARCH_DAYS, OutOfRoom, State
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.spans import Span

_RADIUS_KM = EARTH.radius_km
# The Earth's turn slows a track by at most this speed.
_EQUATOR_KM_S = EARTH.rotation_rad_s * EARTH.radius_km


@kernel
def list_accesses(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    deck: Records,
    tracks: Tracks | None,
    number: int,
    state: State,
) -> None:
    """Append the accesses to one request. With waiting orders, they begin once those are up."""
    request, progress, passes = (
        demand.requests[number],
        state.progress[number],
        state.scratch.passes,
    )
    fleet, trajectories, zero_s = flight.fleet, flight.trajectories, request.zero_s
    progress.first_access = count = state.counts.accesses
    progress.later_share, links = 0.0, settings.links
    trajectories.command_time_s[: len(fleet.satellites)] = math.inf
    sensors = ALL_SENSORS if request.event == NONE else deck[request.event].sensors
    is_served = request.event != NONE or not settings.is_provider
    for index in range(request.first_part, request.stop_part if is_served else 0):
        part = demand.parts[index]
        circle = part.latitude_deg, part.longitude_deg, part.radius_km / _RADIUS_KM
        target = AccessTarget(*circle, zero_s, sensors, request.event)
        start_s = request.start_s
        while start_s < request.end_s:
            end_s = min(start_s + SEARCH_DAYS * DAY_S, request.end_s)
            span = Span(
                start_s, end_s, request.daily_from_s, request.daily_to_s, request.day_start_s
            )
            views, start_s = state.scratch.orbit_views, end_s
            found = find_accesses(fleet, target, tracks, span, None, trajectories, views, passes)
            if count + found > len(state.accesses):
                raise OutOfRoom("accesses")
            for k in range(found):
                access, satellite = state.accesses[count], state.satellites[passes.satellite[k]]
                access.request, access.part, access.satellite = number, index, passes.satellite[k]
                access.pass_s, access.ready_s = zero_s + passes.time_s[k], request.known_s
                if settings.is_provider and not _is_sold(
                    settings.terms, deck[request.event], access
                ):
                    continue
                platform = fleet.platforms[trajectories.shell[access.satellite]]
                update_field_of_regard(satellite, platform, passes.radius_km[k])
                sensor = settings.sensors[satellite.sensor]
                access.latitude_deg, access.longitude_deg = place_deg(
                    target, tracks, passes.time_s[k]
                )
                half_s = _half_window_s(satellite, platform, sensor, settings.modes, part.radius_km)
                access.start_s, access.end_s = access.pass_s - half_s, access.pass_s + half_s
                access.resolution_m, access.is_planned, access.is_served = 0.0, False, False
                beside_km = _RADIUS_KM * math.sqrt(max(2 - 2 * passes.cos_central_angle[k], 0.0))
                inside_km = satellite.reach_km - beside_km
                access.share_in_reach = min(0.5 + inside_km / (2 * part.radius_km + 1), 1.0)
                is_steep = beside_km < 0.97 * (satellite.blind_km - part.radius_km)
                is_coarse = request.event == NONE and sensor.finest_m > request.resolution_m
                is_dark = platform.needs_sun and not is_partly_lit(settings, access, part.radius_km)
                count += not (is_steep or is_coarse or is_dark)
    if links.commands_wait and request.event != NONE:
        event, stop, count = deck[request.event], count, progress.first_access
        for k in range(progress.first_access, stop):
            own = state.accesses[k]
            from_s = may_image_from_s(links, fleet, trajectories, event, own.satellite, passes)
            own.ready_s = max(zero_s + from_s, own.ready_s)
            if own.pass_s >= own.ready_s:
                state.accesses[count], count = state.accesses[k], count + 1
    progress.stop_access = state.counts.accesses = count


@inline_kernel
def _is_sold(terms: OrderTerms, event: Event, access: Record) -> bool:
    """Return whether a provider accepts an access, and let it begin only after the lead time."""
    access.ready_s = max(access.ready_s, earliest_image_s(terms, event))
    return is_accepted(terms, event, access.satellite, access.pass_s)


@inline_kernel
def _half_window_s(
    satellite: Record, platform: Platform, sensor: Record, modes: Records, radius_km: float
) -> float:
    """Return a bound on how long before or after its closest approach a part can be imaged."""
    speed_km_s = _RADIUS_KM * math.sqrt(EARTH.mu_km3_s2 / satellite.radius_km**3) - _EQUATOR_KM_S
    lead_km = 0.0 if platform.is_radar or platform.is_fixed else satellite.reach_km
    longest_s = 1.0
    for mode in modes[sensor.first_mode : sensor.stop_mode]:
        scenes = max(min(mode.longest_km, 2 * radius_km) / mode.length_km, 1.0)
        longest_s = max(longest_s, mode.seconds * scenes)
    return (radius_km + lead_km) / speed_km_s + longest_s


@kernel
def order_accesses(state: State) -> None:
    """Sort the accesses by start into `scratch.order`, and tell each of those that follow it."""
    count, scratch = state.counts.accesses, state.scratch
    first_s, last_s = math.inf, -math.inf
    for number, access in enumerate(state.accesses[:count]):
        scratch.times_s[number] = access.start_s = max(access.start_s, access.ready_s)
        first_s, last_s = min(first_s, access.start_s), max(last_s, access.start_s)
    order, span = scratch.order[:count], Span(first_s, last_s + 1, 0.0, 0.0, 0.0)
    order_in_time(scratch.times_s[:count], span, scratch.buckets, order)
    for place in range(count - 1, -1, -1):
        access = state.accesses[order[place]]
        satellite = state.satellites[access.satellite]
        access.next, satellite.first_access = satellite.first_access, order[place]
        progress = state.progress[access.request]
        access.later_share = progress.later_share
        progress.later_share = max(progress.later_share, access.share_in_reach)
