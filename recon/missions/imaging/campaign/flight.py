"""Fly one shell through a response, and append its passes to the workspace."""

import math

from recon.arrays import Ints
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.campaign.assignment import NONE
from recon.missions.imaging.campaign.options import arrival
from recon.missions.imaging.campaign.state import FleetState
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import Desk
from recon.missions.imaging.events.event import Event, event_start_s, response_span
from recon.missions.imaging.fleet import Fleet
from recon.missions.imaging.observation.geometry import (
    any_in_service,
    keep_in_service,
    view_from,
    while_in_service,
)
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.visibility.passes import Passes, Span, View, confirm_passes, find_passes, propose_passes


@kernel
def fly_in_place(
    fleet: Fleet,
    index: int,
    event: Event,
    state: FleetState,
    moves: Ints,
    passes: Passes,
    count: int,
) -> int:
    """Append the passes of a shell's satellites that stay in their global orbit."""
    shell, latitude_rad = fleet.shells[index], math.radians(event.latitude_deg)
    span, start_s = response_span(event), event_start_s(event)
    if not any_in_service(span, fleet.satellites[shell.first : shell.stop], start_s):
        return count
    view = view_from(fleet.platforms[index], shell.radius_km, shell.inclination_rad, latitude_rad)
    first, cut_short = count, False
    for satellite in range(shell.first, shell.stop):
        service = while_in_service(span, fleet.satellites[satellite], start_s)
        if moves[satellite] == NONE and service.start_s < service.end_s:
            bearing_rad, anomaly_rad = state.bearing_rad[satellite], state.anomaly_rad[satellite]
            count = propose_passes(
                view, satellite, bearing_rad, anomaly_rad, service, passes, count
            )
            cut_short |= service.start_s > span.start_s or service.end_s < span.end_s
    count = confirm_passes(view, span, passes, first, count)
    if cut_short:
        return keep_in_service(span, fleet.satellites, start_s, passes, first, count)
    return count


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
    fleet = system.fleet
    shell, platform, track = (
        fleet.shells[index],
        fleet.platforms[index],
        system.routes.tracks[index],
    )
    span, start_s = response_span(event), event_start_s(event)
    inclination_rad, latitude_rad = shell.inclination_rad, math.radians(event.latitude_deg)
    home = circular_orbit(EARTH, shell.radius_km, inclination_rad)
    track_view = view_from(platform, track.radius_km, inclination_rad, latitude_rad)
    for satellite in range(shell.first, shell.stop):
        if moves[satellite] == NONE:
            continue
        option = desk.options.rows[moves[satellite]]
        drift, first = system.routes.drifts[option.drift], count
        drift_view = view_from(platform, drift.radius_km, inclination_rad, latitude_rad)
        leg = _part(span, drift.leave_s, drift.leave_s + option.wait_s)
        turned_rad, flown_rad = drift.leave_bearing_rad, drift.leave_anomaly_rad
        count = _fly_leg(drift_view, leg, satellite, turned_rad, flown_rad, state, passes, count)

        arrival_s, turned_rad, flown_rad = arrival(drift, option.wait_s)
        leg = _part(span, arrival_s, span.end_s)
        count = _fly_leg(track_view, leg, satellite, turned_rad, flown_rad, state, passes, count)
        if fleet.satellites[satellite].service_end_s < start_s + span.end_s:
            count = keep_in_service(span, fleet.satellites, start_s, passes, first, count)

        turned_rad += track_view.bearing_rate_rad_s * (span.end_s - arrival_s)
        state.raan_shift_rad[satellite] += turn_rate_rad_s(EARTH, home) * span.end_s - turned_rad
        state.reserve_mps[satellite] -= option.dv_mps
    return count


@inline_kernel
def _fly_leg(
    view: View,
    leg: Span,
    satellite: int,
    turned_rad: float,
    flown_rad: float,
    state: FleetState,
    passes: Passes,
    count: int,
) -> int:
    """Append the passes of one leg, given the bearing and anomaly that passed before it."""
    bearing_rad = state.bearing_rad[satellite] + turned_rad
    anomaly_rad = state.anomaly_rad[satellite] + flown_rad
    bearing_rad -= view.bearing_rate_rad_s * leg.start_s
    anomaly_rad -= view.anomaly_rate_rad_s * leg.start_s
    return find_passes(view, satellite, bearing_rad, anomaly_rad, leg, passes, count)


@inline_kernel
def _part(span: Span, start_s: float, end_s: float) -> Span:
    return Span(start_s, end_s, span.daily_from_s, span.daily_to_s)
