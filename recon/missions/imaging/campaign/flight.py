"""Fly one shell through a response, and append its passes to the workspace."""

import math

from recon.arrays import Ints, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.campaign.drifts import orbit_of
from recon.missions.imaging.campaign.options import NONE, arrival
from recon.missions.imaging.campaign.state import FleetState
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import Desk
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import event_start_s, response_span
from recon.missions.imaging.fleet import Fleet
from recon.missions.imaging.observation.geometry import (
    keep_in_service,
    view_from,
    while_in_service,
)
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.visibility.passes import (
    NO_VIEW,
    Passes,
    View,
    confirm_by_leg,
    confirm_passes,
    propose_passes,
    view_of,
)
from recon.visibility.spans import Span, part_of

# An option's index fits in so many bits.
_KEY_BITS = 32


@kernel
def fly_in_place(
    fleet: Fleet,
    index: int,
    event: Event,
    span: Span,
    state: FleetState,
    moves: Ints,
    passes: Passes,
    count: int,
) -> int:
    """Append the passes of a shell's satellites that are in their global orbit throughout a span.

    Until time zero, all are.
    """
    shell, latitude_rad = fleet.shells[index], math.radians(event.latitude_deg)
    start_s, tasked = event_start_s(event), span.end_s > 0
    first, view, viewed = count, NO_VIEW, False
    for satellite in range(shell.first, shell.stop):
        service = while_in_service(span, fleet.satellites[satellite], start_s)
        if (tasked and moves[satellite] != NONE) or service.start_s >= service.end_s:
            continue
        # Often no satellite of a shell needs the view.
        if not viewed:
            platform, viewed = fleet.platforms[index], True
            view = view_from(platform, shell.radius_km, shell.inclination_rad, latitude_rad)
        bearing_rad, anomaly_rad = state.bearing_rad[satellite], state.anomaly_rad[satellite]
        count = propose_passes(view, satellite, bearing_rad, anomaly_rad, service, passes, count)
    return confirm_passes(view, span, passes, first, count)


@kernel
def fly_moves(
    system: System,
    index: int,
    event: Event,
    state: FleetState,
    moves: Ints,
    desk: Desk | None,
    passes: Passes,
    count: int,
) -> int:
    """Append the passes of a shell's moved satellites, and charge them for the trip.

    They observe while they drift, but not between two burns. They come home to their old
    anomaly, and keep the node drift (Legge section 3.5.6).
    """
    if desk is None:
        return count
    fleet, drifts, options = system.fleet, system.routes.drifts, desk.options.rows
    shell, track, first = fleet.shells[index], system.routes.tracks[index], count
    span, start_s = response_span(event), event_start_s(event)
    latitude_rad = math.radians(event.latitude_deg)
    home = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
    track_view = view_of(EARTH, orbit_of(track, shell), latitude_rad, track.reach_rad)
    own_moves = moves[shell.first : shell.stop]

    # Satellites in one drift orbit share its view, which costs more than their few passes.
    view, viewed = track_view, NONE
    for move in desk.by_drift[0, : _sort_by_drift(own_moves, options, desk.by_drift)]:
        option, drift = options[move], drifts[options[move].drift]
        if option.drift != viewed:
            view = view_of(EARTH, orbit_of(drift, shell), latitude_rad, drift.reach_rad)
            viewed = option.drift
        leg = part_of(span, drift.leave_s, drift.leave_s + option.wait_s)
        turned_rad, flown_rad = drift.leave_bearing_rad, drift.leave_anomaly_rad
        count = _propose_leg(
            view, leg, option.satellite, turned_rad, flown_rad, state, passes, count
        )

    cut_short = False
    for move in own_moves:
        if move == NONE:
            continue
        option, satellite = options[move], options[move].satellite
        arrival_s, turned_rad, flown_rad = arrival(drifts[option.drift], option.wait_s)
        leg = part_of(span, arrival_s, span.end_s)
        count = _propose_leg(
            track_view, leg, satellite, turned_rad, flown_rad, state, passes, count
        )
        cut_short |= fleet.satellites[satellite].service_end_s < start_s + span.end_s

        turned_rad += track.bearing_rate_rad_s * (span.end_s - arrival_s)
        state.raan_shift_rad[satellite] += turn_rate_rad_s(EARTH, home) * span.end_s - turned_rad
        state.reserve_mps[satellite] -= option.dv_mps
    count = confirm_by_leg(track_view, span, passes, first, count)
    if cut_short:
        return keep_in_service(span, fleet.satellites, start_s, passes, first, count)
    return count


@kernel
def _sort_by_drift(moves: Ints, options: Records, memory: Ints) -> int:
    """List the options among some moves by route in `memory[0]`, and return their number.

    An option's place is the number of smaller keys. Counting them has no branch to mispredict.
    """
    listed, keys, count = memory[0], memory[1], 0
    for move in moves:
        if move != NONE:
            keys[count] = options[move].drift << _KEY_BITS | move
            count += 1
    for key in keys[:count]:
        place = 0
        for other in range(count):
            place += keys[other] < key
        listed[place] = key & (1 << _KEY_BITS) - 1
    return count


@inline_kernel
def _propose_leg(
    view: View,
    leg: Span,
    satellite: int,
    turned_rad: float,
    flown_rad: float,
    state: FleetState,
    passes: Passes,
    count: int,
) -> int:
    """Append the proposals of one leg, given the bearing and anomaly that passed before it."""
    bearing_rad = state.bearing_rad[satellite] + turned_rad
    anomaly_rad = state.anomaly_rad[satellite] + flown_rad
    bearing_rad -= view.bearing_rate_rad_s * leg.start_s
    anomaly_rad -= view.anomaly_rate_rad_s * leg.start_s
    return propose_passes(view, satellite, bearing_rad, anomaly_rad, leg, passes, count)
