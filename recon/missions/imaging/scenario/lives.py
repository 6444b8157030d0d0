"""Simulate a design on one deck: apply the deck's launches and failures, and add the fleet."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.missions.imaging.events.event import events_of, true_events
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.metrics.baseline_images import BaselineImages
from recon.missions.imaging.metrics.figures import FigureRequest, Figures
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.scenario.offers import ImageMarket
from recon.missions.imaging.simulation.purchases import Purchases
from recon.missions.imaging.simulation.response import Response
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.simulation.workspace import Capacity, capacity_for
from recon.missions.imaging.spacecraft.failures import LaunchAssignment, with_failures
from recon.missions.imaging.spacecraft.fleet import Fleet, flown_sensors

if TYPE_CHECKING:
    from recon.missions.imaging.scenario.timelines import TimelineRunner
    from recon.missions.imaging.simulation.scheduling.scheduler import Life


class Prepared(NamedTuple):
    """What is worked out once for a design, and then used on every deck."""

    system: System
    capacity: Capacity
    # None if no satellite can be lost.
    launch_assignment: LaunchAssignment | None = None
    # If the events decide the orbits: returns the satellites of one deck, and their launches.
    launch_for_deck: Callable[[Records], tuple[Fleet, LaunchAssignment]] | None = None
    # The satellites as every deck leaves them. None if failures are random.
    on_every_deck: System | None = None
    # The indices of the providers from which it buys.
    providers: tuple[int, ...] = ()


class LifeRunner:
    """Hands the simulator all that one life of a design needs."""

    def __init__(
        self,
        job: ImagingJob,
        simulator: Simulator,
        existing: ExistingFleet | None,
        quantities: Sequence[str] = (),
    ) -> None:
        """`quantities` names what `ImageMarket.quantities` gives. All figures come with those."""
        self._nothing_bought = dict.fromkeys(quantities, 0.0)
        self._simulator, self._existing = simulator, existing
        self._longest_days, self._loses_satellites = job.events.longest_days, job.loses_satellites
        self._has_random_failures = job.has_random_failures
        self._policy = job.reliability.replenishment(job.spacecraft.lifetime_years)
        self._job, self._has_timelines = job, job.has_timelines
        self._has_false_warnings = job.events.has_false_warnings
        self._width = len(Figures._fields) + len(job.surveys)
        self._no_rows = np.empty((0, self._width))

    @functools.cached_property
    def timelines(self) -> "TimelineRunner":
        """What schedules the acquisitions one by one. Only a job that needs it imports it."""
        from recon.missions.imaging.scenario.timelines import TimelineRunner

        return TimelineRunner(self._job, self._simulator, self._existing)

    @functools.cached_property
    def market(self) -> ImageMarket:
        """The providers, and what they offer."""
        return ImageMarket(self._job, self._simulator, lambda: self.timelines)

    def prepare(self, system: System, launches: LaunchAssignment | None = None) -> Prepared:
        """Return a design's satellites with the size of the workspace that they need."""
        # A satellite that was launched before the start can end early, even if no other does.
        if launches and not (self._loses_satellites or (launches.born_s < 0).any()):
            launches = None
        if launches and self._has_random_failures:
            return Prepared(system, self._capacity(system), launches)
        flown = self._with_failures(system, launches, 0)
        return Prepared(system, self._capacity(flown), launches, on_every_deck=flown)

    def for_deck(self, prepared: Prepared, deck: Records) -> System:
        """Return the satellites as one deck leaves them: launched, failed and replaced."""
        system, launches = prepared.system, prepared.launch_assignment
        if prepared.launch_for_deck:
            fleet, own_launches = prepared.launch_for_deck(deck)
            system = system._replace(fleet=fleet)
            launches = None if launches is None else own_launches
        elif prepared.on_every_deck:
            return prepared.on_every_deck
        return self._with_failures(system, launches, events_of(deck[:1])["failure_seed"][0])

    def _with_failures(
        self, system: System, launches: LaunchAssignment | None, seed: int
    ) -> System:
        if launches is None:
            return system
        return system._replace(fleet=with_failures(system.fleet, launches, self._policy, seed))

    def figures(self, prepared: Prepared, deck: Records, asked: FigureRequest) -> dict[str, float]:
        """Simulate one life, and return the figures that are asked for."""
        events = true_events(deck) if self._has_false_warnings else deck
        by_event = np.empty((len(events), self._width)) if asked.needs_events else self._no_rows
        means, purchases = self._fly(prepared, deck, asked, by_event)
        figures = asked.filled(means, by_event, events)
        if not purchases:
            return figures | self._nothing_bought
        bought = zip(self._nothing_bought, self.market.quantities(purchases).tolist(), strict=True)
        return figures | dict(bought)

    def figures_by_event(self, prepared: Prepared, deck: Records, asked: FigureRequest) -> Floats:
        """Simulate one life, and return a row of `Figures` for each true event."""
        by_event = np.empty((len(true_events(deck)), self._width))
        self._fly(prepared, deck, asked, by_event)
        return by_event

    def figures_by_part(
        self, prepared: Prepared, deck: Records, asked: FigureRequest, parts: Ints
    ) -> dict[int, dict[str, Any]]:
        """Simulate one life, and return the figures of each part. `parts` has each true event's."""
        by_event, events = self.figures_by_event(prepared, deck, asked), true_events(deck)
        chosen = {part: parts == part for part in np.unique(parts).tolist()}
        return {
            part: asked.filled(by_event[own].mean(axis=0), by_event[own], events[own])
            for part, own in chosen.items()
        }

    def _fly(
        self, prepared: Prepared, deck: Records, asked: FigureRequest, by_event: Floats
    ) -> tuple[Floats, Purchases | None]:
        """Return the mean of each figure, and what is bought."""
        system = self.for_deck(prepared, deck)
        is_as_prepared = prepared.launch_assignment is None or system is prepared.on_every_deck
        capacity = prepared.capacity if is_as_prepared else self._capacity(system)
        wanted = asked.wanted_with_delivery if prepared.providers else asked.wanted
        if self._has_timelines:
            life = self._life_of(system, prepared.providers, deck, capacity)
            figures = self.timelines.scheduler.fly(life, wanted)
            by_event[:] = figures[: len(by_event)]
            return figures.sum(axis=0) / len(figures), life.purchases
        others = self._baseline_images(deck), self._purchases(prepared.providers, deck)
        return self._simulator.fly(system, capacity, deck, *others, wanted, by_event), others[1]

    def trace(self, prepared: Prepared, deck: Records) -> Iterator[Response]:
        """Simulate the same life, and yield the details of each true event."""
        system, providers = self.for_deck(prepared, deck), prepared.providers
        if self._has_timelines:
            return self.timelines.trace(system, self._life_of(system, providers, deck), deck)
        others = self._baseline_images(deck), self._purchases(providers, deck)
        return self._simulator.trace(system, deck, *others)

    def life_of(self, prepared: Prepared, deck: Records) -> "Life":
        """Return a design's satellites, the fleet's and the offers, as the scheduler takes them."""
        return self._life_of(self.for_deck(prepared, deck), prepared.providers, deck)

    def _life_of(
        self,
        system: System,
        providers: tuple[int, ...],
        deck: Records,
        capacity: Capacity | None = None,
    ) -> "Life":
        life = self.timelines.life_of(system, deck, capacity)
        if not providers:
            return life
        theirs = (self.market.flights[index].sensor_ids for index in providers)
        sensors = flown_sensors(life.fleet).union(*theirs)
        purchases = self.market.purchases(providers, deck, sensors)
        return life._replace(purchases=purchases, other_sensors=sensors)

    def _purchases(self, providers: tuple[int, ...], deck: Records) -> Purchases | None:
        return self.market.purchases(providers, deck) if providers else None

    def _baseline_images(self, deck: Records) -> BaselineImages | None:
        return self._existing.baseline_images_by_deck.of(deck) if self._existing else None

    def _capacity(self, system: System) -> Capacity:
        return capacity_for(self._simulator.rules, system, self._longest_days)
