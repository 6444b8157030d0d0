"""The memory of a lifetime, which kernels are handed because they allocate none.

Memory that a job does not use is None. numba drops the branches that an argument of None rules
out, so the kernels that would use that memory are never compiled.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.memory import check_memory
from recon.missions.imaging.manoeuvres.decision import TaskingWorkspace, empty_tasking
from recon.missions.imaging.manoeuvres.fleet_state import FleetState, empty_state
from recon.missions.imaging.manoeuvres.stages import STAGE
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import SEGMENT, Trajectories, empty_trajectories
from recon.missions.imaging.metrics.figures import Figures
from recon.missions.imaging.metrics.layered_persistence import (
    SAMPLE,
    PersistenceBuffer,
    empty_persistence_buffer,
)
from recon.missions.imaging.observation.images import ImageBuffer, empty_image_buffer
from recon.missions.imaging.simulation.schedule import ACQUISITION, Schedule, empty_schedule
from recon.missions.imaging.spacecraft.operations import Rules
from recon.orbits.bodies import DAY_S
from recon.visibility.passes import Passes, empty_passes
from recon.visibility.view_geometry import VIEW_COLUMNS

# For so few satellites, counting those in service takes longer than the saved memory is worth.
_FEW_SATELLITES = 100
# Enough for the global orbit, the repeat track and the drift orbits that are usually taken.
_VIEWS = 32
# What the arrays take for each day of a satellite's passes and images, for each day of a slot on
# the repeat track, and for each option.
_SATELLITE_DAY_BYTES, _SLOT_DAY_BYTES, _OPTION_BYTES = 5700, 32, 96


class Workspace(NamedTuple):
    """The memory of one life. After an event it holds that event's details."""

    state: FleetState
    # Each satellite's chosen option, or NONE.
    moves: Ints
    # Room for one stage, for a job without optional steps, whose decks list none.
    stage: Record
    # None for a fleet that never moves.
    tasking: TaskingWorkspace | None
    trajectories: Trajectories
    # The views of the orbits that one shell flies during an event.
    views: Floats
    passes: Passes
    image_buffer: ImageBuffer
    # None for a job with neither the layered persistence nor optional steps.
    persistence_buffer: PersistenceBuffer | None
    # Stands for the baseline samples of a job that has none.
    no_samples: Records
    # None for a job without optional steps.
    schedule: Schedule | None
    # After a lifetime, the mean of each figure.
    means: Floats


class Capacity(NamedTuple):
    """The most that a workspace must hold of a design, and which parts of a life it needs."""

    satellites: int
    # The most that are in service during one event. With replacements, that is far fewer than all.
    in_service: int
    slots: int
    drifts: int
    options: int
    days: int
    manoeuvres: bool
    dynamic_programming: bool
    layered_persistence: bool
    # Whether night or cloud can spoil any of its images.
    needs_sky: bool = True


class DeckCapacity(NamedTuple):
    """The most that a workspace must hold of a deck."""

    # Trajectory segments of each satellite that can manoeuvre.
    segments: int
    # Zero for a job without optional steps, which keeps no schedule.
    events: int
    acquisitions: int
    # The images of one event that an existing fleet takes, and that providers offer.
    other_images: int


def capacity_for(rules: Rules, system: System, days: int) -> Capacity:
    """Return the capacity for events of up to `days`, rounded up so that it seldom has to grow."""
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
    uses = len(routes.tracks) > 0, rules.dynamic_programming, rules.layered_persistence
    needs_sky = not all(system.fleet.platforms["is_radar"].tolist())
    return Capacity(satellites, in_service, slots, drifts, options, days, *uses, needs_sky)


def most_in_service(satellites: Records, days: float) -> int:
    """Return a bound on how many satellites serve at some time within any span of so many days."""
    if len(satellites) <= _FEW_SATELLITES:
        return len(satellites)
    starts_s, ends_s = np.sort(satellites["service_start_s"]), np.sort(satellites["service_end_s"])
    # The count is highest in a span that ends just as a service starts.
    ended = np.searchsorted(ends_s, starts_s - days * DAY_S)
    return max(int((np.arange(1, len(starts_s) + 1) - ended).max()), 1)


def _check_memory(capacity: Capacity, of_deck: DeckCapacity) -> None:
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
            capacity.satellites * capacity.manoeuvres * of_deck.segments * SEGMENT.itemsize
            + of_deck.acquisitions * ACQUISITION.itemsize
        ),
    }
    keys = max(bytes_by_keys, key=bytes_by_keys.__getitem__)
    check_memory(sum(bytes_by_keys.values()), "simulating one life of a design", keys)


def new_workspace(capacity: Capacity, of_deck: DeckCapacity) -> Workspace:
    """Allocate a workspace, or raise `NotEnoughMemory`."""
    _check_memory(capacity, of_deck)
    passes = empty_passes(capacity.in_service, capacity.days)
    images = len(passes.time_s) + of_deck.other_images
    is_layered = capacity.layered_persistence
    return Workspace(
        empty_state(capacity.satellites),
        np.zeros(capacity.satellites, np.int64),
        np.zeros(1, STAGE)[0],
        empty_tasking(*capacity[:6], capacity.dynamic_programming) if capacity.manoeuvres else None,
        empty_trajectories(capacity.satellites, of_deck.segments if capacity.manoeuvres else 1),
        np.empty((_VIEWS, VIEW_COLUMNS)),
        passes,
        empty_image_buffer(images),
        empty_persistence_buffer(images) if is_layered or of_deck.events else None,
        np.empty(0, SAMPLE),
        empty_schedule(of_deck.acquisitions, of_deck.events, images) if of_deck.events else None,
        np.zeros(len(Figures._fields)),
    )


class Workspaces(threading.local):
    """Keeps one problem's workspace between lifetimes. Each thread gets its own."""

    def __init__(self) -> None:
        self._size = Capacity(0, 0, 0, 0, 0, 0, False, False, False), DeckCapacity(0, 0, 0, 0)
        self._known_to_fit: set[tuple[Capacity, DeckCapacity]] = set()
        self._workspace: Workspace

    def of(self, capacity: Capacity, of_deck: DeckCapacity) -> Workspace:
        """Return the workspace, grown if need be. One for each size would fill the memory."""
        if (capacity, of_deck) not in self._known_to_fit:
            enough = (
                Capacity._make(map(max, capacity, self._size[0])),
                DeckCapacity._make(map(max, of_deck, self._size[1])),
            )
            if enough != self._size:
                self._workspace, self._size = new_workspace(*enough), enough
            self._known_to_fit.add((capacity, of_deck))
        return self._workspace
