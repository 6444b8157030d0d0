"""What the imaging architectures share: how a design is flown against decks."""

import functools
from collections.abc import Iterator, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, Self, cast

import numpy as np

from recon.arrays import Records
from recon.engine.figures import VERDICT, figure_of
from recon.engine.run_file import Deck
from recon.errors import WARNING, warn
from recon.files.jobs import Draft
from recon.missions.imaging.design.patterns import count_satellites
from recon.missions.imaging.design.result_warnings import as_searched, search_warnings
from recon.missions.imaging.design.screening import Screened
from recon.missions.imaging.events.decks import Needs, one_event
from recon.missions.imaging.events.event import events_of
from recon.missions.imaging.job.schema import (
    ImagingJob,
)
from recon.missions.imaging.job.sensitivity_keys import parameters_of
from recon.missions.imaging.job_warnings.fleet import fleet_cautions
from recon.missions.imaging.job_warnings.hardware import idle_hardware_keys, years_after_index
from recon.missions.imaging.job_warnings.sensors import dark_windows, idle_sensor_keys
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.metrics.baseline_images import BaselineImages
from recon.missions.imaging.metrics.figures import FigureRequest
from recon.missions.imaging.scenario.decks import draw_deck, without_idle_fields
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.scenario.simulator_setup import simulator_for
from recon.missions.imaging.simulation.response import Response
from recon.missions.imaging.simulation.workspace import Capacity, capacity_for
from recon.missions.imaging.spacecraft.failures import LaunchAssignment, with_failures
from recon.missions.imaging.spacecraft.fleet import Fleet, fleet_of
from recon.orbits.bodies import EARTH, YEAR_DAYS
from recon.orbits.orbiting import Companions
from recon.orbits.shells import Shell
from recon.search.variables import Design, Space
from recon.visibility.passes import MAX_ALTITUDE_KM

_SCREENING_S = 0.0002


class Prepared(NamedTuple):
    """A design that is ready to fly."""

    system: System
    capacity: Capacity
    # What `launched` needs, if the events decide the orbits.
    stock: Any = None
    # None if no satellite can be lost.
    launch_assignment: LaunchAssignment | None = None


class Imaging(Screened):
    """A subclass names its variables and turns a design into shells."""

    headline = ("satellites", "performance", "performance_low", "performance_high", "cost_musd")
    hints = MappingProxyType(
        {
            "max_revisit_hours": "That limit applies up to constraints.revisit_latitude_deg.",
            "propellant_kg": "The platform's tank does not hold the design's total_dv_mps.",
            "thrust_n": "The engine is weaker than the drag.",
            "early_decay": "Without an engine, the satellite comes down before its life ends.",
        }
    )
    # Whether `shells` gives the orbits that are flown, whatever the events.
    fixed_orbits = True
    # Roughly what a unit of `work` takes for each day of an event.
    work_s_per_day = 25e-9

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        self.simulator = simulator_for(job)
        self.rules = self.simulator.rules
        self.existing = ExistingFleet(job, self.simulator) if job.fleet.elements else None
        self._no_routes, self._longest_days = no_routes(), job.events.longest_days
        self._loses = job.loses_satellites
        # The bill has the masses, the arrivals, and who shares a launch.
        self._bill_bears_on_flight = self._loses or job.has_spirals or bool(job.launch.rideshares)
        self.usual_parameters = parameters_of(job)

    @classmethod
    def from_draft(cls, draft: Draft) -> Self:
        problem = super().from_draft(draft)
        for text in problem._idle_keys():
            warn(text)
        problem.job.fleet.warn_of_idle_keys()
        return problem

    def resolved_job(self) -> dict[str, Any]:
        job = super().resolved_job()
        # A later release has a longer price index, which must not change this job's costs.
        if late := years_after_index(self.job):
            job["cost"]["last_index_year"] = self.job.cost.index_year(late[0])
        return job

    def _idle_keys(self) -> list[str]:
        return [*idle_sensor_keys(self.job), *idle_hardware_keys(self.job)]

    def fleet_warnings(self) -> list[str]:
        """Return the warnings on what the existing fleet is taken to be. They may read files."""
        cautions = fleet_cautions(self.job, self.existing) if self.existing else []
        return [caution.removeprefix(WARNING) for caution in cautions]

    def companions(self) -> Companions | None:
        if not self.existing:
            return None
        sets = [satellite.element_set() for satellite in self.existing.satellites]
        return Companions(sets, self.existing.start_s)

    def check_search(self) -> None:
        super().check_search()
        for text in search_warnings(as_searched(self.job, self.variables)):
            warn(text)

    def check_decks(self) -> None:
        self.job.events.warn_of_idle_keys()

    def changes_to_vary(self, key: str, value: float) -> dict[str, Any]:
        section, _, name = key.partition(".")
        events = self.job.events
        if section != "events" or not events.classes or name not in Needs.model_fields:
            return {key: value}
        # Classes of event hold their own copies of what they ask for, so those are scaled too.
        factor, classes = value / getattr(events, name), [k.model_dump() for k in events.classes]
        return {key: value, "events.classes": [k | {name: k[name] * factor} for k in classes]}

    def evaluation_s(self) -> float:
        job, space = self.job, Space(self.variables)
        least, most = map(count_satellites, space.designs(np.array([space.low, space.high])))
        # A front spreads over all the sizes that are allowed.
        satellites = (least + min(most, job.constraints.max_satellites)) // 2
        events = job.spacecraft.lifetime_years * YEAR_DAYS / job.events.mean_interval_days
        days = job.monte_carlo.decks * events * job.events.longest_days
        return _SCREENING_S + self.work_s_per_day * self.work(satellites) * days

    def draw_deck(self, rng: np.random.Generator) -> Deck:
        return draw_deck(self.job, rng)

    def deck_rows(self, deck: Deck) -> list[dict[str, Any]]:
        return without_idle_fields(self.job, super().deck_rows(deck))

    def deck_notes(self) -> list[str]:
        """Return the notes and warnings on the events alone."""
        return self.job.events.notes(self.job.spacecraft.lifetime_years)

    def notes(self) -> list[str]:
        searched = as_searched(self.job, self.variables)
        # Not in check_search, since the rank that leads a run may lack the input files.
        from_files = [*dark_windows(searched, searched.sensors), *self.fleet_warnings()]
        for text in from_files:
            warn(text)
        texts = [*from_files, *search_warnings(searched), *self._idle_keys()]
        return [*self.deck_notes(), *(WARNING + text for text in texts)]

    def system_with(self, fleet: Fleet, design: Design) -> System:
        """Return any satellites with a design's way to respond."""
        return System(fleet, self._no_routes, 0.0)

    def system(self, design: Design) -> System:
        """Return a design in the form that kernels take."""
        return self.prepare_shells(design, self.shells(design)).system

    def prepare(self, design: Design) -> Prepared:
        return self.prepare_shells(design, self.shells(design))

    def prepare_shells(self, design: Design, shells: Sequence[Shell]) -> Prepared:
        """Make any orbits ready to fly, with a design's platforms and its way to respond."""
        fleet, launch_assignment = self.fleet(design, shells), None
        if self._bill_bears_on_flight:
            fleet, launch_assignment = self.pricer.as_flown(fleet, self.buy(design, fleet))
        system = self.system_with(fleet, design)
        return Prepared(
            system,
            self._capacity(system),
            launch_assignment=launch_assignment if self._loses else None,
        )

    def _capacity(self, system: System) -> Capacity:
        return capacity_for(self.rules, system, self._longest_days)

    def nothing_new(self) -> Prepared:
        """Return a design without satellites, which leaves an existing fleet to fly alone."""
        shells = [Shell(EARTH.radius_km + MAX_ALTITUDE_KM, 0.0, np.zeros(0), np.zeros(0))]
        system = System(fleet_of(shells, [self.platform_of({})]), self._no_routes, 0.0)
        return Prepared(system, self._capacity(system))

    def baseline(self, decks: Sequence[Deck]) -> dict[str, Any] | None:
        """Return the row of the existing fleet alone. It has no cost, as it is paid for."""
        if not self.existing:
            return None
        prepared, summary = self.nothing_new(), self.job.monte_carlo.columns
        lives = [self.simulate_in_full(prepared, deck) for deck in decks]
        figures: dict[str, Any] = {}
        for name in lives[0]:
            figures |= summary(name, np.array([life[name] for life in lives]))
        # Unlike a rapid launch, a fleet in orbit is not exempt.
        broken = ["max_revisit_hours"] * (Imaging.revisit_excess(self, prepared.system.fleet) > 0)
        needs = self.simulated_requirements()
        broken += [need.key for need in needs if need.margin(figures[need.column]) < 0]
        figures |= {"satellites": len(self.existing.satellites), "cost_musd": None}
        verdict = dict(zip(VERDICT, (not broken, " ".join(broken)), strict=True))
        return {name: figures[name] for name in self.headline} | verdict | figures

    def launched(self, prepared: Prepared, deck: Records) -> System:
        """Return what is launched for one deck, before any failure."""
        return prepared.system

    def launch_assignment_of(self, prepared: Prepared, system: System) -> LaunchAssignment:
        """Return which launch each of those satellites is on."""
        return cast(LaunchAssignment, prepared.launch_assignment)

    def for_deck(self, prepared: Prepared, deck: Records) -> System:
        """Return what flies against one deck."""
        system = self.launched(prepared, deck)
        if prepared.launch_assignment is None:
            return system
        launch_assignment, seed = (
            self.launch_assignment_of(prepared, system),
            events_of(deck)["failure_seed"][0],
        )
        return system._replace(
            fleet=with_failures(system.fleet, launch_assignment, self.pricer.policy, seed)
        )

    @functools.cached_property
    def _searched(self) -> FigureRequest:
        # Not in __init__, where a subclass has yet to add its objectives.
        return FigureRequest([figure_of(column) for column in self.searched_columns()])

    @functools.cached_property
    def _everything(self) -> FigureRequest:
        return FigureRequest(self.simulated_figures)

    def simulate(self, design: Prepared, deck: Deck) -> dict[str, float]:
        return self._fly(design, deck, self._searched)

    def simulate_in_full(self, design: Prepared, deck: Deck) -> dict[str, float]:
        return self._fly(design, deck, self._everything)

    def _fly(self, prepared: Prepared, deck: Deck, asked: FigureRequest) -> dict[str, float]:
        deck = events_of(deck)
        system, by_event = self.for_deck(prepared, deck), asked.room_for(len(deck))
        capacity = (
            prepared.capacity if prepared.launch_assignment is None else self._capacity(system)
        )
        means = self.simulator.fly(
            system, capacity, deck, self._baseline_images(deck), asked.wanted, by_event
        )
        return asked.filled(means, by_event)

    def trace(self, prepared: Prepared, deck: Deck) -> Iterator[Response]:
        """Fly the same lifetime as `simulate`, and yield the details of each event."""
        deck = events_of(deck)
        return self.simulator.trace(
            self.for_deck(prepared, deck), deck, self._baseline_images(deck)
        )

    def _baseline_images(self, deck: Records) -> BaselineImages | None:
        return self.existing.baseline_images_by_deck.of(deck) if self.existing else None

    def warm_up(self) -> None:
        space = Space(self.variables)
        [design] = space.designs(space.low[None])
        if count_satellites(design) <= self.job.constraints.max_satellites:
            self.screen(design)
            # Not a drawn deck, for which this rank would have to read the catalogues.
            self.simulate(self.prepare(design), one_event(self.job.events.kinds[0], 1.0, 0.0, 0.0))
