"""What a lifetime simulation is given: the rules, the system, and room to work in."""

import functools
import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.campaign.assignment import Menu, room_for_menu
from recon.campaign.drifts import Routes
from recon.campaign.options import OPTION, FleetState, Options
from recon.campaign.settings import Observation, Operations
from recon.orbits.bodies import YEAR_S
from recon.orbits.fleet import Fleet
from recon.orbits.passes import Passes, room_for_passes


class Rules(NamedTuple):
    """What the job fixes for all designs."""

    observation: Observation
    operations: Operations
    lifetime_s: float
    solar_weighting: bool
    dynamic_programming: bool
    # Time since the March equinox at the start of life. Only the height of the Sun depends on it.
    season_s: float


class System(NamedTuple):
    """What one design fixes for all decks."""

    fleet: Fleet
    aperture_m: float
    routes: Routes
    reserve_mps: float
    decision_weight: float


class Images(NamedTuple):
    """One event's observations in time order, each with its place among the passes."""

    time_s: Floats
    quality: Floats
    source: Ints
    # Room for the sort, and for the resolution of each pass in the passes' order.
    buckets: Ints
    resolution_m: Floats


class Workspace(NamedTuple):
    """All the memory of a lifetime. After an event it holds that event's details."""

    state: FleetState
    # Each satellite's chosen option, or NONE.
    moves: Ints
    passes: Passes
    images: Images
    options: Options
    menu: Menu
    timetable_arrays: Floats


def rules_of(
    observation: Observation, operations: Operations, lifetime_years: float, season_s: float = 0.0
) -> Rules:
    """Return the job's tables in the form that kernels take."""
    return Rules(
        observation.record(),
        operations.record(),
        lifetime_years * YEAR_S,
        observation.illumination == "solar_elevation",
        operations.assignment == "dynamic_programming",
        season_s,
    )


def workspace_for(system: System, days: int) -> Workspace:
    """Return room for a system's events of up to so many days. Like systems share one."""
    routes = system.routes
    slots = 2 * routes.repeat_days * len(system.fleet.raan_rad) if len(routes.drifts) else 0
    # A slot has at most one option for each route, and for each of its passes.
    per_slot = min(len(routes.drifts), math.ceil(1.1 * days / routes.repeat_days) + 1)
    sizes = len(system.fleet.raan_rad), slots, slots * per_slot
    return _workspace(*(1 << size.bit_length() for size in sizes), days)


@functools.lru_cache(maxsize=64)
def _workspace(satellites: int, slots: int, options: int, days: int) -> Workspace:
    passes = room_for_passes(satellites, days)
    size = len(passes.time_s)
    return Workspace(
        FleetState(*np.zeros((4, satellites))),
        np.zeros(satellites, np.int64),
        passes,
        Images(
            np.empty(size),
            np.empty(size),
            np.empty(size, np.int64),
            np.empty(4 * size + 2, np.int64),
            np.empty(size),
        ),
        # Rows are a little longer than a power of two, so that they do not collide in the cache.
        Options(np.zeros(options, OPTION), np.zeros((days, slots + 8))),
        room_for_menu(satellites, options),
        np.zeros((3, days + 1, slots + 8)),
    )
