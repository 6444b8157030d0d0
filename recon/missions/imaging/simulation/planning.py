"""Decide on the manoeuvres for one event, and append them to the satellites' trajectories."""

import math

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.missions.imaging.manoeuvres.decision import Decision, TaskingWorkspace, decide
from recon.missions.imaging.manoeuvres.options import NONE
from recon.missions.imaging.manoeuvres.return_to_slot import ReturnRule, return_to_slot
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import (
    Trajectories,
    angles_rad,
    last_segment,
    record_transfer,
)
from recon.missions.imaging.simulation.links import command_time_s
from recon.missions.imaging.simulation.optional_steps import OptionalSteps
from recon.missions.imaging.simulation.workspace import Workspace
from recon.missions.imaging.spacecraft.operations import Rules
from recon.orbits.bodies import right_ascension_rad


@kernel
def plan(
    rules: Rules,
    steps: OptionalSteps | None,
    system: System,
    event: Event,
    skies: Records | None,
    whole_menu: bool,
    tasking: TaskingWorkspace | None,
    workspace: Workspace,
) -> Decision:
    """Choose and record the manoeuvres for an event, and return the decision.

    Events must be planned in order of their starts. A satellite leaves once it is back from earlier
    events and, if the job's commands wait for a link, has the order.

    Args:
        skies: The event's days, or None without optional `steps`.
        whole_menu: Whether to list even the taskings that cannot be chosen.
        tasking: `workspace.tasking`. As an argument, None keeps the decision from being compiled.
        workspace: Its `trajectories`, `moves` and propellant `state` are updated.
    """
    fleet = system.fleet
    state = workspace.state
    trajectories = workspace.trajectories
    moves = workspace.moves
    response_start_s = event_start_s(event)
    for satellite in range(len(fleet.satellites)):
        home = last_segment(trajectories, satellite)
        depart_s = max(home.start_s - response_start_s, 0.0)
        if steps is not None and tasking is not None and steps.links.commands_wait:
            commanded_s = command_time_s(
                steps.links, fleet, trajectories, event, satellite, workspace.passes
            )
            depart_s = max(depart_s, commanded_s)
        state.depart_s[satellite], time_s = depart_s, response_start_s + depart_s
        target_rad = right_ascension_rad(math.radians(event.longitude_deg), time_s)
        angles = angles_rad(home, target_rad, time_s)
        state.bearing_rad[satellite], state.anomaly_rad[satellite] = angles
    if tasking is None:
        return Decision(0.0, 0, 0)
    moves[:] = NONE
    decision = decide(rules, system, event, whole_menu, state, tasking, moves, skies)
    end_s = response_start_s + counted_span(event).end_s
    for satellite in range(len(fleet.satellites)):
        if moves[satellite] != NONE:
            option = tasking.options.rows[moves[satellite]]
            state.reserve_mps[satellite] -= option.dv_mps
            _record_route(
                system, option, response_start_s + state.depart_s[satellite], trajectories
            )
            state.reserve_mps[satellite] -= return_to_slot(
                _return_rule_of(steps),
                system,
                satellite,
                end_s,
                state.reserve_mps[satellite],
                trajectories,
            )
    return decision


@inline_kernel
def _return_rule_of(steps: OptionalSteps | None) -> ReturnRule | None:
    if steps is None:
        return None
    return steps.return_rule


@inline_kernel
def _record_route(
    system: System, option: Record, depart_s: float, trajectories: Trajectories
) -> None:
    """Append an option's transfer to the drift orbit, its wait, and its transfer to the track."""
    satellite, shell = option.satellite, trajectories.shell[option.satellite]
    drift_km = system.routes.drifts[option.drift].radius_km
    track_km = system.routes.tracks[shell].radius_km
    acceleration_m_s2 = system.fleet.platforms[shell].acceleration_m_s2
    drift_start_s = record_transfer(trajectories, satellite, depart_s, drift_km, acceleration_m_s2)
    record_transfer(
        trajectories, satellite, drift_start_s + option.wait_s, track_km, acceleration_m_s2
    )
