"""The memory of a lifetime, which kernels are handed because they allocate none.

Memory that a job does not use is None. numba drops the branches that an argument of None rules
out, so the kernels that would use that memory are never compiled.
"""

import math
import threading
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.memory import check_memory
from recon.missions.imaging.campaign.assignment import Menu, Programme, empty_menu, empty_programme
from recon.missions.imaging.campaign.bookings import BOOKING, Bookings, empty_bookings
from recon.missions.imaging.campaign.logbook import STINT, Logbook, empty_logbook
from recon.missions.imaging.campaign.options import Options, empty_options
from recon.missions.imaging.campaign.state import FleetState, commission, empty_state
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.timetable import Ledger, empty_ledger
from recon.missions.imaging.figures import Figures
from recon.missions.imaging.observation.album import Album
from recon.missions.imaging.observation.images import Film, empty_film
from recon.missions.imaging.rules import Rules
from recon.orbits.bodies import DAY_S
from recon.visibility.passes import Passes, empty_passes

Memory = TypeVar("Memory")
# For so few satellites, counting those in service takes longer than the saved memory is worth.
_FEW_SATELLITES = 100
# What the arrays take for each day of a satellite's passes and images, for each day of a slot on
# the repeat track, and for each option.
_SATELLITE_DAY_BYTES, _SLOT_DAY_BYTES, _OPTION_BYTES = 5700, 32, 96


class Desk(NamedTuple):
    """The memory of a decision."""

    options: Options
    menu: Menu
    ledger: Ledger
    # Two rows in which to sort the moves.
    by_drift: Ints
    # None under the greedy assignment.
    programme: Programme | None


class Workspace(NamedTuple):
    """After an event it holds that event's details."""

    state: FleetState
    # Each satellite's chosen option, or NONE.
    moves: Ints
    passes: Passes
    film: Film
    # None for a fleet that never moves.
    desk: Desk | None
    # After a lifetime, the mean of each figure.
    means: Floats


class LoggedWorkspace(NamedTuple):
    """A workspace for a life with further stages."""

    state: FleetState
    moves: Ints
    passes: Passes
    film: Film
    desk: Desk | None
    means: Floats
    logbook: Logbook
    bookings: Bookings


class Capacity(NamedTuple):
    """The most that a workspace must hold."""

    satellites: int
    # Those that serve at some time during one event. Replacements make the others many more.
    in_service: int
    slots: int
    drifts: int
    options: int
    days: int
    manoeuvres: bool
    dynamic_programming: bool
    # Only a life with further stages needs these three. The stints are those of one satellite.
    events: int = 0
    stints: int = 0
    bookings: int = 0
    album_images: int = 0

    def beside(self, album: Album | None) -> "Capacity":
        """Return this with room for an album's images."""
        return self if album is None else Capacity(*self[:-1], album.room)


def capacity_for(rules: Rules, system: System, days: int) -> Capacity:
    """Return what events of up to so many days need, rounded up so that it seldom grows."""
    routes, satellites = system.routes, len(system.fleet.satellites)
    # A response that does not begin with a day touches one more.
    days += 1
    in_service = most_in_service(system.fleet.satellites, days + 1)
    sides = max(routes.tracks["sides"].tolist(), default=0)
    slots = 2 * sides * routes.repeat_days * in_service if len(routes.drifts) else 0
    # A slot has at most one option for each route, and for each of its passes.
    per_slot = min(len(routes.drifts), math.ceil(1.1 * days / routes.repeat_days) + 1)
    counts = satellites, in_service, slots, len(routes.drifts) | 63, slots * per_slot
    satellites, in_service, slots, drifts, options = (1 << n.bit_length() for n in counts)
    manoeuvres, programme = len(routes.tracks) > 0, rules.dynamic_programming
    return Capacity(satellites, in_service, slots, drifts, options, days, manoeuvres, programme)


def most_in_service(satellites: Records, days: float) -> int:
    """Return a bound on how many satellites serve at some time within any span of so many days."""
    if len(satellites) <= _FEW_SATELLITES:
        return len(satellites)
    starts_s, ends_s = np.sort(satellites["service_start_s"]), np.sort(satellites["service_end_s"])
    # The count is highest in a span that ends just as a service starts.
    ended = np.searchsorted(ends_s, starts_s - days * DAY_S)
    return max(int((np.arange(1, len(starts_s) + 1) - ended).max()), 1)


def _check_memory(capacity: Capacity) -> None:
    """Refuse a workspace that does not fit, and name the keys behind its largest part."""
    states = capacity.in_service * capacity.options * capacity.dynamic_programming
    bytes_by_keys = {
        "events.duration_days or constraints.max_satellites": (
            capacity.in_service * (capacity.days + 8) * _SATELLITE_DAY_BYTES
            + capacity.slots * capacity.days * _SLOT_DAY_BYTES
            + capacity.options * _OPTION_BYTES
        ),
        'constraints.max_satellites, or set operations.assignment = "greedy"': 24 * states,
        "spacecraft.lifetime_years, constraints.max_satellites or the number of events in a year": (
            capacity.satellites * capacity.stints * STINT.itemsize
            + capacity.bookings * BOOKING.itemsize
        ),
    }
    keys = max(bytes_by_keys, key=bytes_by_keys.__getitem__)
    check_memory(sum(bytes_by_keys.values()), "simulating one life of a design", keys)


def new_workspace(capacity: Capacity) -> Workspace:
    """Return a workspace that nothing else has."""
    _check_memory(capacity)
    passes = empty_passes(capacity.in_service, capacity.days)
    return Workspace(
        empty_state(capacity.satellites),
        np.zeros(capacity.satellites, np.int64),
        passes,
        empty_film(len(passes.time_s) + capacity.album_images),
        _empty_desk(capacity) if capacity.manoeuvres else None,
        np.zeros(len(Figures._fields)),
    )


def new_logged_workspace(capacity: Capacity) -> LoggedWorkspace:
    """Return such a workspace with a logbook."""
    workspace = new_workspace(capacity)
    return LoggedWorkspace(
        *workspace,
        empty_logbook(capacity.satellites, capacity.stints),
        empty_bookings(capacity.bookings, capacity.events, len(workspace.film.images)),
    )


def _empty_desk(capacity: Capacity) -> Desk:
    satellites, in_service, slots, drifts, options, days = capacity[:6]
    return Desk(
        empty_options(slots, drifts, options, days),
        empty_menu(in_service, slots, options),
        empty_ledger(slots, days),
        np.zeros((2, satellites), np.int64),
        empty_programme(satellites, in_service, options) if capacity.dynamic_programming else None,
    )


def start_life(rules: Rules, system: System, days: int, album: Album | None = None) -> Workspace:
    """Return a workspace of its own for a system, with full tanks."""
    workspace = new_workspace(capacity_for(rules, system, days).beside(album))
    commission(system.fleet, workspace.state)
    return workspace


class Workspaces(threading.local, Generic[Memory]):
    """Keeps one problem's workspace between lifetimes. Each thread gets its own."""

    def __init__(self, new: Callable[[Capacity], Memory]) -> None:
        self._new = new
        self._capacity = Capacity(0, 0, 0, 0, 0, 0, False, False)
        self._served: set[Capacity] = set()
        self._workspace: Memory

    def of(self, capacity: Capacity) -> Memory:
        """Return the workspace, grown if need be. One for each size would fill the memory."""
        if capacity not in self._served:
            if (enough := Capacity._make(map(max, capacity, self._capacity))) != self._capacity:
                self._capacity, self._workspace = enough, self._new(enough)
            self._served.add(capacity)
        return self._workspace
