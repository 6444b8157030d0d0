"""Decide on one event among others, and write the moves into the logbook."""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.campaign.decision import Decision, decide
from recon.missions.imaging.campaign.delivery import ordered_s
from recon.missions.imaging.campaign.logbook import (
    Logbook,
    angles_rad,
    change_orbit,
    last_stint,
)
from recon.missions.imaging.campaign.options import NONE, arrival
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import Desk, LoggedWorkspace
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.missions.imaging.ground import Links
from recon.missions.imaging.rules import Rules
from recon.orbits.bodies import right_ascension_rad


@kernel
def plan(
    rules: Rules,
    links: Links,
    system: System,
    event: Event,
    skies: Records,
    whole_menu: bool,
    desk: Desk | None,
    workspace: LoggedWorkspace,
) -> Decision:
    """Decide on an event, and log the moves. Each begins once its satellite is free and told."""
    fleet, state, logbook, moves = system.fleet, workspace.state, workspace.logbook, workspace.moves
    zero_s = event_start_s(event)
    for satellite in range(len(fleet.satellites)):
        home = last_stint(logbook, satellite)
        depart_s = max(home.start_s - zero_s, 0.0)
        if links.commands_wait and desk is not None:
            heard_s = ordered_s(links, fleet, logbook, event, satellite, workspace.passes)
            depart_s = max(depart_s, heard_s)
        state.depart_s[satellite], time_s = depart_s, zero_s + depart_s
        target_rad = right_ascension_rad(math.radians(event.longitude_deg), time_s)
        angles = angles_rad(home, target_rad, time_s)
        state.bearing_rad[satellite], state.anomaly_rad[satellite] = angles
    if desk is None:
        return Decision(0.0, 0, 0)
    moves[:] = NONE
    decision = decide(rules, system, event, whole_menu, state, desk, moves, skies)
    end_s = zero_s + counted_span(event).end_s
    for satellite in range(len(fleet.satellites)):
        if moves[satellite] != NONE:
            option = desk.options.rows[moves[satellite]]
            _log_move(system, option, zero_s + state.depart_s[satellite], end_s, logbook)
            state.reserve_mps[satellite] -= option.dv_mps
    return decision


@inline_kernel
def _log_move(
    system: System, option: Record, depart_s: float, end_s: float, logbook: Logbook
) -> None:
    """Log a trip. The satellite comes home to its old anomaly, and keeps the node drift."""
    satellite, drift = option.satellite, system.routes.drifts[option.drift]
    home, track = last_stint(logbook, satellite), system.routes.tracks[logbook.shell[satellite]]
    drifts_s, arrives_s = depart_s + drift.leave_s, depart_s + arrival(drift, option.wait_s)[0]
    leave_km, join_km = home.radius_km + drift.radius_km, drift.radius_km + track.radius_km
    change_orbit(logbook, satellite, depart_s, leave_km / 2, False)
    change_orbit(logbook, satellite, drifts_s, drift.radius_km, True)
    change_orbit(logbook, satellite, drifts_s + option.wait_s, join_km / 2, False)
    change_orbit(logbook, satellite, arrives_s, track.radius_km, True)
    change_orbit(logbook, satellite, end_s, home.radius_km, True)
    last_stint(logbook, satellite).anomaly_rad = home.anomaly_rad
