"""The manoeuvre plans for one event, from moving no satellite to moving all (Legge Figure 3-42)."""

import functools
import math
from typing import Any

from recon.argument_names import argument
from recon.arrays import Record, Records
from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.tables import Table
from recon.missions.hooks import ResponseEvent
from recon.missions.imaging.architectures.reconfigurable import Reconfigurable
from recon.missions.imaging.design.columns import assumed_manoeuvres
from recon.missions.imaging.events.classes import Needs
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.settings import EventSettings
from recon.missions.imaging.events.timeline import (
    event_start_s,
    local_time_s,
    order_ready_s,
    response_span,
)
from recon.missions.imaging.job.mean_elements import circular_states_of
from recon.missions.imaging.manoeuvres.assignment import list_tasking, merit
from recon.missions.imaging.manoeuvres.options import arrival
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.metrics.persistence import ideal_utility
from recon.missions.imaging.scenario.simulator_setup import simulator_for, start_utc_s
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.spacecraft.fleet import shell_of
from recon.missions.imaging.spacecraft.sensors import RADAR_KEYS
from recon.orbits.bodies import DAY_S, EARTH, HOUR_S, YEAR_DAYS
from recon.orbits.shells import Shell
from recon.orbits.transfers import hohmann_burns_mps
from recon.orbits.utc import midnight_s, utc_text
from recon.search.variables import Design


def _event_class(events: EventSettings, chosen: int | str | None) -> Needs:
    """Return the class of event with a name or a number, counted from 1, or else the only one."""
    kinds, labels = events.kinds, events.class_labels or ["1"]
    if chosen is None and len(kinds) == 1:
        return kinds[0]
    for number, (kind, label) in enumerate(zip(kinds, labels, strict=True), 1):
        if str(chosen) in (str(number), label):
            return kind
    known = ", ".join(labels)
    raise InputError(f"choose one of the job's classes with {argument('event_class')}: {known}")


def design_responses(
    problem: Reconfigurable, design: Design, event: ResponseEvent, start_s: float | None
) -> Table:
    """Return a row for each moved satellite of each plan, for a design with full tanks."""
    if not (shells := problem.sourcing.decode(design)):
        return []
    if start_s is not None and any(shell.launch_years is not None for shell in shells):
        # A plan with dates is not deployed anew: the start is a time in its life.
        zero_s = start_utc_s(problem.job)
        event = event._replace(time_days=event.time_days + (start_s - zero_s) / DAY_S)
        start_s = zero_s
    deck = _deck(problem, event, start_s or 0.0)
    system = problem.system(design)
    if late := int((system.fleet.satellites["service_start_s"] > event_start_s(deck[0])).sum()):
        warn(
            f"{late} satellite(s) are yet to be launched, or on their way to their planes; see "
            f"{argument('time_days')}"
        )
    labels = [{"satellite": k + 1} for k in range(len(system.fleet.satellites))]
    return _plan_rows(
        problem, system, deck, labels, None if start_s is None else midnight_s(start_s)
    )


def fleet_responses(
    problem: Reconfigurable, fleet: RealFleet, event: ResponseEvent, start_s: float
) -> Table:
    """Return such rows for real satellites, which SGP4 propagates to the earliest burn."""
    deck, zero_s = _deck(problem, event, start_s), midnight_s(start_s)
    depart_s = order_ready_s(deck[0]) if deck[0]["warning_hours"] else 0.0
    burns_s = event_start_s(deck[0]) + depart_s
    states = circular_states_of(fleet, zero_s + burns_s, response_span(deck[0]).end_s - depart_s)
    shells = [state.shell(burns_s) for _, state in states]
    system = _with_assumed_hardware(problem, simulator_for(problem.job, zero_s), shells, deck)
    labels = [{"satellite": one.name, "norad_id": one.norad_id} for one, _ in states]
    return _plan_rows(problem, system, deck, labels, zero_s)


def _with_assumed_hardware(
    problem: Reconfigurable, simulator: Simulator, shells: list[Shell], deck: Records
) -> System:
    """Give real satellites a reserve, a platform and a repeat track. Warn of what is assumed."""
    variables, fleet = problem.job.variables, problem.job.fleet
    for name in ("sensor", *RADAR_KEYS):
        stated = {getattr(table, name) for table in (fleet, *fleet.groups)}
        if stated - {None, usual := getattr(problem.job.observation, name)}:
            warn(
                f"the menu is for observation.{name} = {usual!r}, whatever [fleet] says. Set that "
                "key, and choose the satellites that it suits."
            )
    design = assumed_manoeuvres(problem.job)
    if platforms := variables.platform or problem.job.choices_for("platform"):
        if len(platforms) > 1:
            raise InputError(
                "say which platform the satellites are: set variables.platform to one of "
                + ", ".join(platforms)
            )
        design["platform"] = platforms[0]

    def system_on(track: str) -> System:
        # The plans ignore resolution, so any aperture gives the same ones.
        whole = design | {"repeat_track": track, "aperture_m": variables.aperture_m[1]}
        equipped = [problem.space.hardware.equip(orbits, whole) for orbits in shells]
        return problem.prepare_shells(whole, equipped).system

    def best_merit(track: str) -> float:
        decision, tasking, _ = simulator.menu(system_on(track), deck)
        utility, dv_mps = tasking.menu.utility[decision.moved], tasking.menu.dv_mps[decision.moved]
        return merit(utility, dv_mps, decision.weight)

    design["repeat_track"] = max(variables.repeat_track, key=best_merit)
    if free := [name for name in design if len(set(getattr(variables, name) or ())) > 1]:
        assumed = ", ".join(f"variables.{name}={design[name]}" for name in free)
        warn(
            f"assuming {assumed}. Pin your fleet's values in the job, or with "
            f"{argument('settings')}."
        )
    return system_on(design["repeat_track"])


def _deck(problem: Reconfigurable, event: ResponseEvent, start_s: float) -> Records:
    """Return a deck that holds just this event."""
    target_deg, time_days, event_class = event
    if not 0 <= time_days <= (life_days := problem.job.spacecraft.lifetime_years * YEAR_DAYS):
        raise InputError(f"day {time_days:g} is outside the life of 0 to {life_days:g} days")
    needs = _event_class(problem.job.events, event_class)
    most_hours = 24 * time_days + (needs.tasking_delay_hours or 0.0)
    if needs.warning_hours > most_hours:
        warn(
            f"no satellite moves before the start, so {most_hours:g} h of the warning's "
            f"{needs.warning_hours:g} are used. For all of it, make {argument('time_days')} at "
            f"least {needs.warning_hours / 24:g}, from an earlier {argument('start')}."
        )
        needs = needs.model_copy(update={"warning_hours": most_hours})
    return one_event(needs, time_days + (start_s - midnight_s(start_s)) / DAY_S, *target_deg)


def _plan_rows(
    problem: Reconfigurable, system: System, deck: Records, labels: Table, zero_s: float | None
) -> Table:
    """Return the plans' rows. Hours count from the response's start, and may be negative."""
    decision, tasking, depart_s = simulator_for(problem.job, zero_s).menu(system, deck)
    start_s = event_start_s(deck[0])
    # A plan's utility leaves sunlight out, so its ideal does too.
    ideal = ideal_utility(problem.rules._replace(solar_weighting=False), deck[0])

    burns_utc_s = None if zero_s is None else zero_s + start_s

    # Most options are part of many plans.
    @functools.cache
    def move_cells(index: int) -> dict[str, Any]:
        option = tasking.options.rows[index]
        manoeuvre = _move(system, option, deck[0], float(depart_s[option["satellite"]]))
        return labels[option["satellite"]] | _dated(manoeuvre, burns_utc_s)

    table: Table = []
    menu, owners = tasking.menu, tasking.options.rows["satellite"]
    for moved in range(decision.largest + 1):
        totals: dict[str, Any] = {
            "satellites_moved": moved,
            "chosen": moved == decision.moved,
            "utility": float(menu.utility[moved]),
            "utility_share": float(menu.utility[moved] / ideal),
            "total_dv_mps": float(menu.dv_mps[moved]),
            "start_days": start_s / DAY_S,
        }
        if burns_utc_s is not None:
            totals["start_utc"] = utc_text(burns_utc_s)
        list_tasking(menu, tasking.programme, moved)
        listed = sorted(menu.listed[:moved].tolist(), key=owners.__getitem__)
        table += [totals | move_cells(index) for index in listed] or [totals]
    return table


def _dated(move: dict[str, Any], burns_utc_s: float | None) -> dict[str, Any]:
    """Add each of a move's times in UTC, if there is a date."""
    if burns_utc_s is None:
        return move
    return move | {
        name.replace("_hours", "_utc"): utc_text(burns_utc_s + hours * HOUR_S)
        for name, hours in move.items()
        if name.endswith("_hours")
    }


def _move(system: System, option: Record, event: Record, depart_s: float) -> dict[str, Any]:
    """Describe one satellite's manoeuvre. Burns and thrust arcs are along the flight direction."""
    shell = shell_of(system.fleet, option["satellite"])
    home_km = system.fleet.shells["radius_km"][shell]
    track_km = system.routes.tracks["radius_km"][shell]
    drift = system.routes.drifts[option["drift"]]
    arrival_s = arrival(drift, option["wait_s"])[0]
    times_s = 0.0, drift["leave_s"], arrival_s - drift["join_s"], arrival_s
    burns_mps = (
        *hohmann_burns_mps(EARTH, home_km, drift["radius_km"]),
        *hohmann_burns_mps(EARTH, drift["radius_km"], track_km),
    )
    first_pass_hours = float(option["first_pass_s"]) / HOUR_S
    row = {
        "track": "ascending" if option["ascending"] else "descending",
        "drift_altitude_km": float(drift["radius_km"]) - EARTH.radius_km,
        "track_altitude_km": float(track_km) - EARTH.radius_km,
        "dv_mps": float(option["dv_mps"]),
        "first_pass_hours": first_pass_hours,
        "first_pass_local_hour": math.fmod(first_pass_hours + local_time_s(event) / HOUR_S, 24),
    }
    if system.fleet.platforms["is_radar"][shell]:
        row["look_side"] = "left" if option["left"] else "right"
    hours = [float(depart_s + time_s) / HOUR_S for time_s in times_s]
    if acceleration_m_s2 := float(system.fleet.platforms["acceleration_m_s2"][shell]):
        for number, first in enumerate((0, 2), 1):
            dv_mps = burns_mps[first] + burns_mps[first + 1]
            row[f"arc_{number}_start_hours"], row[f"arc_{number}_end_hours"] = hours[
                first : first + 2
            ]
            row[f"arc_{number}_mps"] = dv_mps + 0.0
        return row | {"acceleration_m_s2": acceleration_m_s2}
    for number, (hour, burn_mps) in enumerate(zip(hours, burns_mps, strict=True), 1):
        row[f"burn_{number}_hours"] = hour
        row[f"burn_{number}_mps"] = burn_mps + 0.0
    return row
