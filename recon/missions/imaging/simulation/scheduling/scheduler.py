"""Call the compiled scheduler from Python, and keep the memory and the cells that it needs."""

import copy
import functools
import math
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.tracks import Tracks
from recon.missions.imaging.manoeuvres.trajectories import Trajectories
from recon.missions.imaging.metrics.figures import Figures, figure_flags
from recon.missions.imaging.simulation.purchases import Purchases
from recon.missions.imaging.simulation.scheduling.demand import DemandBuilder
from recon.missions.imaging.simulation.scheduling.inputs import (
    NONE,
    FlownFleet,
    LifeDemand,
    Settings,
)
from recon.missions.imaging.simulation.scheduling.offered_scenes import list_offered_scenes
from recon.missions.imaging.simulation.scheduling.state import (
    Measuring,
    OutOfRoom,
    Sizes,
    State,
    new_state,
)
from recon.missions.imaging.simulation.scheduling.timelines import fly_timelines
from recon.missions.imaging.spacecraft.fleet import Fleet, flown_sensors
from recon.missions.imaging.spacecraft.operations import Rules

_PERFORMANCE, _SURVEY_FRACTION = map(Figures._fields.index, ("performance", "survey_fraction"))
_FIRST_TRANSFERS = 4096
# For each resolution that a job asks for: the least width and length of the acquisitions.
_SceneSizes = tuple[tuple[float, float], ...]


class Life(NamedTuple):
    """One deck's true events, and the satellites as they fly in it."""

    fleet: Fleet
    trajectories: Trajectories
    deck: Records
    skies: Records
    tracks: Tracks | None
    purchases: Purchases | None = None
    # The `limits_id` of sensors that are not flown here, but that the cells of areas must suit.
    other_sensors: frozenset[int] = frozenset()


class PeriodSchedule(NamedTuple):
    """The schedule of one period. Its arrays are those of `State`, and refer to each other."""

    demand: LifeDemand
    # By request. Only the rows of `requests` belong to this period.
    progress: Records
    requests: range
    accesses: Records
    acquisitions: Records
    covers: Records
    transfers: Records
    # By event of this period: its figures and its usable images.
    figures: dict[int, Figures]
    images: dict[int, Records]


class _Memory(threading.local):
    """The state of one thread, which only grows."""

    def __init__(self, sizes: Sizes) -> None:
        self.sizes = sizes
        self.arrays: tuple[State, Measuring] | None = None

    def of(self, satellites: int, demand: LifeDemand) -> tuple[State, Measuring]:
        needed = satellites, len(demand.requests), demand.mosaic_rows
        sizes = self.sizes
        present = sizes.satellites, sizes.requests, sizes.mosaic_rows
        if self.arrays is None or any(map(int.__gt__, needed, present)):
            names = "satellites", "requests", "mosaic_rows"
            enough = (max(2 ** n.bit_length(), m) for n, m in zip(needed, present, strict=True))
            self.sizes = sizes._replace(**dict(zip(names, enough, strict=True)))
            self.arrays = new_state(self.sizes)
        return self.arrays

    def double(self, name: str) -> None:
        self.sizes, self.arrays = self.sizes._replace(**{name: 2 * getattr(self.sizes, name)}), None


class Scheduler:
    """Schedules any satellites on any deck under one job's settings."""

    def __init__(
        self, rules: Rules, settings: Settings, mode_names: list[str], builder: DemandBuilder
    ) -> None:
        self.rules, self.settings, self.mode_names, self._builder = (
            rules,
            settings,
            mode_names,
            builder,
        )
        self._memory = _Memory(Sizes(stations=len(settings.links.stations)))
        self._demands: dict[tuple[_SceneSizes, int], DeckCache[LifeDemand]] = {}
        self.scene_sizes = functools.cache(self._scene_sizes)

    def with_settings(self, settings: Settings) -> "Scheduler":
        """Return a scheduler for the same requests and modes, with other limits."""
        other = copy.copy(self)
        other.settings, other._memory = (
            settings,
            _Memory(Sizes(stations=len(settings.links.stations))),
        )
        return other

    def fly(self, life: Life, wanted: Record) -> Floats:
        """Schedule a life. Return for each event its `Figures`, and then each survey's share.

        Surveys are sampled only if `survey_fraction` is wanted.
        """
        sensors, flown = self._sensors_of(life)
        is_sampled = wanted["survey_fraction"] or self._builder.events.are_absent
        demand = self._demand_of(life.deck, flown, self._builder.sampling.runs * bool(is_sampled))
        by_event = self._empty_figures(life)
        periods = 0, len(demand.periods) - 1
        by_survey = self._fly(life, sensors, demand, periods, wanted, by_event, self._memory)
        if not len(by_survey):
            return by_event
        by_event[:, _SURVEY_FRACTION] = by_survey.mean()
        if self._builder.events.are_absent:
            by_event[:, _PERFORMANCE] = by_survey.mean()
        return np.hstack([by_event, np.tile(by_survey, (len(by_event), 1))])

    def schedules(self, life: Life, survey_runs: int | None = None) -> Iterator[PeriodSchedule]:
        """Yield a life's whole schedule, a period at a time. `survey_runs` replaces the job's."""
        sensors, flown = self._sensors_of(life)
        demand = self._demand_of(life.deck, flown, survey_runs or self._builder.sampling.runs)
        by_event = self._empty_figures(life)
        memory = _Memory(self._memory.sizes._replace(transfers=_FIRST_TRANSFERS))
        wanted = figure_flags(Figures._fields)
        for period in range(len(demand.periods) - 1):
            self._fly(life, sensors, demand, (period, period + 1), wanted, by_event, memory)
            state, measuring = memory.of(len(life.fleet.satellites), demand)
            requests = range(*demand.periods[period : period + 2])
            events = {k: event for k in requests if (event := demand.requests[k]["event"]) != NONE}
            spans = state.progress[["first_image", "stop_image"]]
            yield PeriodSchedule(
                demand,
                state.progress.copy(),
                requests,
                state.accesses[: state.counts["accesses"]].copy(),
                state.acquisitions[: state.counts["acquisitions"]].copy(),
                state.covers[: state.counts["covers"]].copy(),
                state.transfers[: state.counts["transfers"]].copy(),
                {event: Figures(*by_event[event].tolist()) for event in events.values()},
                {e: measuring.images[slice(*spans[k])].copy() for k, e in events.items()},
            )

    def list_offers(
        self, life: Life, with_repeats: bool, offers: Records, cells: Records
    ) -> tuple[int, int]:
        """Schedule a provider's life, and fill in its offers and their cells. Return how many."""
        sensors, flown = self._sensors_of(life)
        demand, flight = self._demand_of(life.deck, flown, 0), FlownFleet(*life[:2], sensors)
        given = self.rules, self.settings, flight, demand, life.deck, life.skies, life.tracks
        while True:
            state, measuring = self._memory.of(len(life.fleet.satellites), demand)
            try:
                return list_offered_scenes(
                    *given, with_repeats, offers, cells, measuring.images[:1], state
                )
            except OutOfRoom as full:
                self._memory.double(full.args[0])

    @staticmethod
    def _empty_figures(life: Life) -> Floats:
        return np.full((len(life.deck), len(Figures._fields)), math.nan)

    def _fly(
        self,
        life: Life,
        sensors: Ints,
        demand: LifeDemand,
        periods: tuple[int, int],
        wanted: Record,
        by_event: Floats,
        memory: _Memory,
    ) -> Floats:
        """Fill in the events' figures, and return the periods' part of each survey's share."""
        flight = FlownFleet(life.fleet, life.trajectories, sensors)
        of_deck = demand, life.deck, life.skies, life.tracks, life.purchases
        given = self.rules, self.settings, flight, *of_deck, periods, wanted
        by_survey = np.empty(len(self._builder.sampling.surveys))
        while True:
            try:
                fly_timelines(
                    *given, by_event, by_survey, *memory.of(len(life.fleet.satellites), demand)
                )
            except OutOfRoom as full:
                memory.double(full.args[0])
            else:
                # The weights add up to 1 only within rounding errors.
                return by_survey.round(12)

    def _sensors_of(self, life: Life) -> tuple[Ints, frozenset[int]]:
        """Return each shell's row of SENSOR, and the `limits_id` of all that cells must suit."""
        rows = np.searchsorted(
            self.settings.sensors["limits_id"], life.fleet.platforms["limits_id"]
        )
        return rows, flown_sensors(life.fleet) | life.other_sensors

    def _demand_of(self, deck: Records, sensors: frozenset[int], survey_runs: int) -> LifeDemand:
        """Return a deck's demand, with cells that suit some sensors."""
        key = self.scene_sizes(sensors), survey_runs * bool(self._builder.sampling.surveys)
        if key not in self._demands:
            scenes = functools.cache(functools.partial(self._scene_km, sensors))
            self._demands[key] = DeckCache(
                lambda deck: self._builder.demand_of(deck, scenes, survey_runs),
                # There are several caches, so they share the usual limit.
                lambda demand: 8 * (demand.requests.nbytes + demand.parts.nbytes),
            )
        return self._demands[key].of(deck)

    def _scene_sizes(self, sensors: frozenset[int]) -> _SceneSizes:
        """Return what decides the cells. It is equal for sets of sensors that share their cells."""
        events = self._builder.events
        needs_m = [kind.resolution_m for kind in events.kinds if events.have_areas]
        needs_m += [survey.resolution_m for survey in self._builder.sampling.surveys]
        return tuple(self._scene_km(sensors, need_m) for need_m in needs_m)

    def _scene_km(self, sensors: frozenset[int], resolution_m: float) -> tuple[float, float]:
        """Return the least width and length among some sensors' widest modes of a resolution."""
        width_km = longest_km = math.inf
        table = self.settings.sensors
        for sensor in table[np.isin(table["limits_id"], [*sensors])]:
            modes = self.settings.modes[sensor["first_mode"] : sensor["stop_mode"]]
            if len(sharp := modes[~(modes["resolution_m"] > resolution_m)]):
                width_km = min(width_km, sharp[0]["width_km"])
                longest_km = min(longest_km, sharp[0]["longest_km"])
        return width_km, longest_km
