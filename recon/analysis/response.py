"""The operator's menu for one event (Legge Figure 3-42)."""

import math
from typing import Any

import numpy as np

from recon.analysis.runs import Table
from recon.arrays import Record, Records
from recon.campaign.assignment import list_plan
from recon.campaign.decks import EVENT, Events, Needs
from recon.campaign.imaging import ideal_utility
from recon.campaign.lifetime import event_start_s
from recon.campaign.mission import System
from recon.campaign.options import arrival
from recon.campaign.replay import replay
from recon.errors import InputError
from recon.orbits.bodies import DAY_S, EARTH, HOUR_S, YEAR_DAYS
from recon.orbits.transfers import hohmann_burns_mps
from recon.problems.architectures.reconfigurable import Reconfigurable
from recon.problems.designs import Entry


def one_event(needs: Needs, time_days: float, latitude_deg: float, longitude_deg: float) -> Records:
    """Return a deck that holds one event."""
    deck = np.zeros(1, EVENT)
    deck["time_days"] = time_days
    deck["latitude_deg"], deck["longitude_deg"] = latitude_deg, longitude_deg
    for name in Needs.model_fields:
        deck[name] = getattr(needs, name)
    return deck


def _needs(events: Events, number: int | None) -> Needs:
    """Return the class of event with a number, counted from 1, or else the only one."""
    kinds = events.kinds
    if number is None and len(kinds) == 1:
        return kinds[0]
    if number is None or not 1 <= number <= len(kinds):
        raise InputError(f"choose one of the job's {len(kinds)} class(es) with --event-class")
    return kinds[number - 1]


def response_menu(
    entry: Entry, target_deg: tuple[float, float], time_days: float, event_class: int | None
) -> Table:
    """Return a row for each satellite of each plan, for a fleet with full tanks.

    Times count from the first burns, at the first local midnight from `time_days` on.
    """
    problem = entry.problem
    if not isinstance(problem, Reconfigurable):
        raise entry.row.error("only a reconfigurable design can respond by moving")
    if not 0 <= time_days <= (life_days := problem.job.spacecraft.lifetime_years * YEAR_DAYS):
        raise InputError(f"day {time_days:g} is outside the life of 0 to {life_days:g} days")
    deck = one_event(_needs(problem.job.events, event_class), time_days, *target_deg)
    system, room, _ = problem.prepare(entry.design)
    outcome = next(replay(problem.rules, system, deck, room, whole_menu=True)).outcome
    start_s = event_start_s(deck[0])
    # The menu's utility leaves sunlight out, so its ideal does too.
    ideal = ideal_utility(problem.rules._replace(solar_weighting=False), deck[0], start_s)

    table: Table = []
    menu = room.menu
    for moved in range(outcome.stages + 1):
        plan = {
            "satellites_moved": moved,
            "chosen": moved == outcome.moved,
            "utility": float(menu.utility[moved]),
            "utility_share": float(menu.utility[moved] / ideal),
            "total_dv_mps": float(menu.dv_mps[moved]),
            "start_days": start_s / DAY_S,
        }
        list_plan(menu, moved, menu.last_option[moved])
        options = np.sort(room.options.rows[menu.listed[:moved]], order="satellite")
        table += [plan | _move(system, option) for option in options] or [plan]
    return table


def _move(system: System, option: Record) -> dict[str, Any]:
    """Describe one satellite's trip. Burns are along the flight direction."""
    shell = np.searchsorted(system.fleet.shells["stop"], option["satellite"], side="right")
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
        "satellite": int(option["satellite"]) + 1,
        "track": "ascending" if option["ascending"] else "descending",
        "drift_altitude_km": float(drift["radius_km"]) - EARTH.radius_km,
        "track_altitude_km": float(track_km) - EARTH.radius_km,
        "dv_mps": float(option["dv_mps"]),
        "first_pass_hours": first_pass_hours,
        "first_pass_local_hour": math.fmod(first_pass_hours, 24),
    }
    for number, (time_s, burn_mps) in enumerate(zip(times_s, burns_mps, strict=True), 1):
        row[f"burn_{number}_hours"] = float(time_s) / HOUR_S
        row[f"burn_{number}_mps"] = burn_mps + 0.0
    return row
