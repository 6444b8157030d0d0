"""Decide on one event among others, and write the moves into the logbook."""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.campaign.decision import Decision, Desk, decide
from recon.missions.imaging.campaign.delivery import ordered_s
from recon.missions.imaging.campaign.homing import ReturnRule, come_home
from recon.missions.imaging.campaign.logbook import (
    Logbook,
    angles_rad,
    last_stint,
    log_transfer,
)
from recon.missions.imaging.campaign.optional_steps import OptionalSteps
from recon.missions.imaging.campaign.options import NONE
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import Workspace
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.missions.imaging.rules import Rules
from recon.orbits.bodies import right_ascension_rad


@kernel
def plan(
    rules: Rules,
    steps: OptionalSteps | None,
    system: System,
    event: Event,
    skies: Records | None,
    whole_menu: bool,
    desk: Desk | None,
    workspace: Workspace,
) -> Decision:
    """Decide on an event, and log the moves. Each begins once its satellite is free and told."""
    fleet, state, logbook, moves = system.fleet, workspace.state, workspace.logbook, workspace.moves
    zero_s = event_start_s(event)
    for satellite in range(len(fleet.satellites)):
        home = last_stint(logbook, satellite)
        depart_s = max(home.start_s - zero_s, 0.0)
        if steps is not None and desk is not None and steps.links.commands_wait:
            heard_s = ordered_s(steps.links, fleet, logbook, event, satellite, workspace.passes)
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
            state.reserve_mps[satellite] -= option.dv_mps
            _log_way_out(system, option, zero_s + state.depart_s[satellite], logbook)
            state.reserve_mps[satellite] -= come_home(
                _return_rule(steps), system, satellite, end_s, state.reserve_mps[satellite], logbook
            )
    return decision


@inline_kernel
def _return_rule(steps: OptionalSteps | None) -> ReturnRule | None:
    if steps is None:
        return None
    return steps.return_rule


@inline_kernel
def _log_way_out(system: System, option: Record, depart_s: float, logbook: Logbook) -> None:
    satellite, shell = option.satellite, logbook.shell[option.satellite]
    drift_km, track_km = (
        system.routes.drifts[option.drift].radius_km,
        system.routes.tracks[shell].radius_km,
    )
    acceleration_m_s2 = system.fleet.platforms[shell].acceleration_m_s2
    drifts_s = log_transfer(logbook, satellite, depart_s, drift_km, acceleration_m_s2)
    log_transfer(logbook, satellite, drifts_s + option.wait_s, track_km, acceleration_m_s2)
