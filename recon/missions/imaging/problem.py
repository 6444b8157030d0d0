"""The imaging problem: it answers the engine's calls by handing each to one of its parts.

space         the variables of a design's satellites, their rows in a table, and their shells
sourcing      the same for whole designs, which may also buy images, or own nothing
pricer        masses, launches and the bill
costs         the whole bill, with bought images, and the columns that need no deck
constraints   the limits that need no deck
lives         the simulation of one design on one deck
"""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from recon.arrays import Ints
from recon.engine.architecture import Architecture, Derived
from recon.engine.figures import VERDICT, figure_of
from recon.engine.problem import Screening
from recon.engine.requirements import requirements_of
from recon.engine.run_file import Deck
from recon.engine.statistic import Statistic, cells_of, padded
from recon.errors import InputError
from recon.files.jobs import Draft
from recon.files.tables import Row, columns_of
from recon.missions.imaging.cost.launch import Launch
from recon.missions.imaging.design.columns import job_key
from recon.missions.imaging.design.constraints import DesignConstraints
from recon.missions.imaging.design.costs import DesignCosts
from recon.missions.imaging.design.hardware import PlannedShell, planned_fleet
from recon.missions.imaging.design.imagery import Quantities
from recon.missions.imaging.design.job_checks import (
    check_before_search,
    check_on_loading,
    warnings_for_run_file,
)
from recon.missions.imaging.design.launch_delays import LaunchDelays
from recon.missions.imaging.design.patterns import Layout
from recon.missions.imaging.design.plan_listings import plan_listings
from recon.missions.imaging.design.plan_table import folded_plans, lists_launches
from recon.missions.imaging.design.pricer import FleetPricer, PricedFleet
from recon.missions.imaging.design.service import as_launched
from recon.missions.imaging.design.setbacks import LOST, loss_columns, with_setbacks, without_losses
from recon.missions.imaging.design.sourcing import HardwareKey, Sourcing, hardware_key
from recon.missions.imaging.design.space import (
    DesignSpace,
    OneLayerSpace,
    hardware_names,
    launch_names,
)
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.tracks import fixes_deg
from recon.missions.imaging.job.layers import PLAN_MARK, owns_nothing
from recon.missions.imaging.job.objectives import (
    COST_P80,
    class_figures_of,
    figures_of,
    is_of_surveys,
    is_optional_column,
    is_simulated,
    named_columns,
    objectives_of,
    percentiles_of,
    price_column,
    search_method,
    searches_dates,
)
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.hardware import years_after_index
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.metrics.figures import FigureRequest
from recon.missions.imaging.observation.geometry import reach_rad
from recon.missions.imaging.scenario.decks import draw_deck, statistic_over
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.scenario.lives import LifeRunner, Prepared
from recon.missions.imaging.scenario.simulator_setup import simulator_for
from recon.missions.imaging.simulation.response import Response
from recon.missions.imaging.spacecraft.fleet import PLATFORM, Fleet, shells_of
from recon.orbits.bodies import EARTH, YEAR_S
from recon.orbits.orbiting import Companions, Listing, Occasion, Orbiting
from recon.orbits.shells import Shell
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design
from recon.visibility.passes import MAX_ALTITUDE_KM

_SCREENING_S = 0.0002
_PREPARED_DESIGNS = 128


class Imaging(Architecture, Orbiting):
    """An architecture gives `shells`, and either `names` or a `design_space` of its own."""

    schema = ImagingJob
    job: ImagingJob
    headline = ("satellites", "performance", "performance_low", "performance_high", "cost_musd")
    hints = MappingProxyType(
        {
            "max_revisit_hours": "That limit applies up to constraints.revisit_latitude_deg.",
            "propellant_kg": "The platform's tank does not hold the design's total_dv_mps.",
            "thrust_n": "The engine is weaker than the drag.",
            "flights_per_year": "A rideshare has fewer flights in a year than the design takes.",
            "early_decay": "Without an engine, the satellite comes down before its life ends.",
        }
    )
    # Whether `shells` gives the orbits that are flown, whatever the events.
    fixed_orbits = True
    # Roughly what a unit of `work` takes for each day of an event.
    work_s_per_day = 25e-9
    # How the variables of `names` give the number of satellites.
    layout = Layout()

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        self.space = self.design_space()
        self.sourcing = Sourcing(self.space)
        self.variables = self.sourcing.variables
        self.objectives = list(objectives_of(job))
        self.requirements = requirements_of(job.requirements)
        percentiles = [one.column for one in percentiles_of(job)]
        self.simulated_figures = [*figures_of(job), *class_figures_of(job), *percentiles]
        self.pooled_percentiles = percentiles * (job.monte_carlo.statistic == "pooled")
        self._method = search_method(job)
        self.price_column = price_column(job) if self._method == "racing" else None
        if COST_P80 not in named_columns(job):
            self.changeable_tables += ("uncertainty",)
        self.tolerated_losses = job.reliability.tolerate_losses
        self.has_slow_requirements = (
            any(map(is_of_surveys, job.requirements))
            and not any(map(is_of_surveys, job.search.objectives))
            and not job.events.are_absent
        )
        self.simulator = simulator_for(job)
        self.rules = self.simulator.rules
        self.existing = ExistingFleet(job, self.simulator) if job.fleet.elements else None
        self.pricer = FleetPricer(job, self.launchers())
        self.costs = DesignCosts(self.sourcing, self.pricer, lambda other: type(self)(other).costs)
        self.purchased_quantities = self.costs.imagery.quantities
        self.constraints = DesignConstraints(
            job, self.space.hardware, self.existing, checks_revisit=self.fixed_orbits
        )
        self.lives = LifeRunner(job, self.simulator, self.existing, self.purchased_quantities)
        self._no_routes = no_routes()
        chooses_dates = searches_dates(job) and not isinstance(self.space, OneLayerSpace)
        self._delays = (
            LaunchDelays(self.space, self.pricer, self.costs.shells_and_price)
            if chooses_dates
            else None
        )
        # The columns beyond the cost that the search needs of a screening.
        self._asked = [c for c in named_columns(job) if c != "cost_musd" and not is_simulated(c)]
        # Pricing gives the masses, the arrivals, and who shares a launch.
        self._prepare_needs_pricing = bool(
            job.loses_satellites
            or job.has_spirals
            or job.launch.rideshares
            or job.reliability.has_setbacks
        )
        # The plain plans list the same satellites with one set of providers after another.
        self._recently_checked = functools.lru_cache(1)(self._check_hardware)
        self._recently_prepared = functools.lru_cache(_PREPARED_DESIGNS)(self._prepare_anew)

    # What an architecture chooses

    def design_space(self) -> DesignSpace:
        """Return the part that bounds, reads and decodes designs."""
        return OneLayerSpace(self.job, self.layout, self.names, self.shells)

    def names(self, row: Row | None = None) -> list[str]:
        """Return the variables of the search, or of the design in a row."""
        raise NotImplementedError("an architecture without its own design_space needs names")

    def hardware_names(self) -> list[str]:
        """Return the variable that chooses the satellites, if the job leaves a choice."""
        return hardware_names(self.job)

    def launch_names(self) -> list[str]:
        """Return the variable that chooses the launch, if the job has rideshares."""
        return launch_names(self.job)

    def launchers(self) -> Launch:
        """Return the vehicles and rideshares on offer."""
        return self.job.launch

    def lowest_radius_km(self, design: Design, fleet: Fleet) -> float:
        """Return the lowest orbit in which the design works."""
        return min(fleet.shells["radius_km"].tolist())

    def within_hardware(self, design: Design) -> Design:
        """Return a repaired design with the architecture's own variables fit to its platforms."""
        return design

    def system_with(self, fleet: Fleet, design: Design) -> System:
        """Return satellites with the manoeuvres that a design allows them. By default, none."""
        return System(fleet, self._no_routes, 0.0)

    def work(self, satellites: int) -> float:
        """Return the relative time that the simulation of one life takes."""
        return 4.0 + satellites

    def footprint_rad(self, radius_km: float, design: Design | None = None) -> float:
        """Return the Earth central angle out to which a design's sensor sees, or the job's."""
        [platform] = np.array([self.space.hardware.platform(design or {})], PLATFORM)
        return reach_rad(platform, radius_km)

    # Screening

    def screen(self, design: Design) -> Screening:
        if violations := self.sourcing.violations(design):
            return Screening(violations=violations)
        return self._screening_of(design, self._asked)

    def describe(self, design: Design) -> Screening:
        return self._screening_of(design, None)

    def priced(self, design: Design) -> PricedFleet:
        """Return a design's masses, launches and bill. Of its images, that has only the fees."""
        return self.costs.shells_and_price(design)[1]

    def _check_hardware(self, key: HardwareKey) -> tuple[dict[str, float], float]:
        """Return the limits that a design's satellites break, and the work of simulating them."""
        shells, priced = self.costs.shells_and_price(design := dict(key))
        work = self.work(len(priced.working.satellites))
        if not shells:
            return {}, work
        lowest_km = self.lowest_radius_km(design, priced.working)
        return self.constraints.violations(shells, priced, lowest_km), work

    def _screening_of(self, design: Design, wanted: Sequence[str] | None) -> Screening:
        figures = self.costs.columns(design, wanted)
        if of_design := [name for name in self._asked if name not in figures]:
            cells = self.sourcing.cells(design)
            figures |= {name: cells.get(name, math.nan) for name in of_design}
        return Screening(figures, *self._recently_checked(hardware_key(design)))

    def with_purchases(
        self, design: Design, screening: Screening, quantities: Quantities
    ) -> Screening:
        figures = self.costs.with_images(design, screening.figures, quantities)
        return Screening(figures, screening.violations, screening.work)

    def mean_purchases(self, design: Design, decks: Sequence[Deck]) -> Quantities:
        """Return how much a design buys in a life, on average over some decks."""
        if not (prepared := self.prepare(design)).providers:
            return {}
        lives = [self.simulate_objectives(prepared, deck) for deck in decks]
        names = self.purchased_quantities
        return {name: float(np.mean([life[name] for life in lives])) for name in names}

    def simpler_designs(self, design: Design) -> list[Design]:
        return self.sourcing.with_one_provider_less(design)

    # Simulation

    def single_losses(self, design: Design) -> list[Design]:
        whole, lost = without_losses(design)
        working = range(len(self.priced(whole).working.satellites))
        return [whole | {LOST: (*lost, k)} for k in working if k not in lost] or [design]

    def loss_columns(self, design: Design) -> dict[str, str]:
        return loss_columns(design)

    def draw_deck(self, rng: np.random.Generator) -> Deck:
        return draw_deck(self.job, rng)

    def statistic_over(self, decks: Sequence[Deck]) -> Statistic:
        return statistic_over(self.job, decks)

    def prepare(self, design: Design) -> Prepared:
        return self._recently_prepared(tuple(design.items()))

    def _prepare_anew(self, variables: tuple[tuple[str, Any], ...]) -> Prepared:
        design, lost = without_losses(dict(variables))
        if owns_nothing(design):
            prepared = self.prepare_empty_design()
        elif self._prepare_needs_pricing or PLAN_MARK in design:
            prepared = self._prepare_launched(design, *self.costs.shells_and_price(design), lost)
        else:
            prepared = self.prepare_shells(design, self.space.decode(design))
        return prepared._replace(providers=self.sourcing.providers_of(design))

    def prepare_shells(self, design: Design, shells: Sequence[PlannedShell]) -> Prepared:
        """Prepare undated shells, such as real satellites', with a design's manoeuvres."""
        if self._prepare_needs_pricing:
            return self._prepare_launched(design, shells, self.pricer.price(shells))
        return self.lives.prepare(self.system_with(planned_fleet(shells), design))

    def _prepare_launched(
        self,
        design: Design,
        shells: Sequence[PlannedShell],
        priced: PricedFleet,
        lost: Sequence[int] = (),
    ) -> Prepared:
        launched = as_launched(self.pricer.launch, shells, priced)
        fleet, launches = with_setbacks(*launched, self.job.reliability, lost)
        return self.lives.prepare(self.system_with(fleet, design), launches)

    def system(self, design: Design) -> System:
        """Return a design in the form that kernels take."""
        return self.prepare(design).system

    def prepare_empty_design(self) -> Prepared:
        """Return a design without satellites, which leaves an existing fleet to fly alone."""
        orbits = Shell(EARTH.radius_km + MAX_ALTITUDE_KM, 0.0, np.zeros(0), np.zeros(0))
        fleet = planned_fleet([self.space.hardware.equip(orbits, {})])
        return self.lives.prepare(System(fleet, self._no_routes, 0.0))

    def _request(self, columns: Sequence[str]) -> FigureRequest:
        return FigureRequest(columns, self.pooled_percentiles, self.job.events.class_names)

    @functools.cached_property
    def _searched_figures(self) -> FigureRequest:
        # Not in __init__, where a subclass has yet to add its objectives.
        return self._request(list(map(figure_of, self.searched_columns())))

    @functools.cached_property
    def _objective_figures(self) -> FigureRequest:
        return self._request(self.simulated_objectives())

    @functools.cached_property
    def _all_figures(self) -> FigureRequest:
        return self._request(self.simulated_figures)

    def simulate(self, design: Prepared, deck: Deck) -> dict[str, Any]:
        return self.lives.figures(design, deck, self._searched_figures)

    def simulate_objectives(self, design: Prepared, deck: Deck) -> dict[str, Any]:
        return self.lives.figures(design, deck, self._objective_figures)

    def simulate_in_full(self, design: Prepared, deck: Deck) -> dict[str, Any]:
        return self.lives.figures(design, deck, self._all_figures)

    def simulate_in_parts(
        self, design: Prepared, deck: Deck, parts: Ints
    ) -> dict[int, dict[str, Any]]:
        """Return all figures for each part of one life's events. `parts` has each event's."""
        return self.lives.figures_by_part(design, deck, self._all_figures, parts)

    def summarized(self, lives: Sequence[tuple[Deck, Mapping[str, Any]]]) -> dict[str, Any]:
        """Return the columns of the job's statistic, given each life's events and figures."""
        columns: dict[str, Any] = {}
        statistic = self.statistic_over([events for events, _ in lives])
        for name in columns_of(figures for _, figures in lives):
            if name in self.purchased_quantities:
                continue
            # A part of a life may lack a class of events.
            having = [number for number, (_, figures) in enumerate(lives) if name in figures]
            samples = [lives[number][1][name] for number in having]
            if name in self.pooled_percentiles:
                samples = [padded(values, statistic.events.max()) for values in samples]
            own = statistic.on_decks(np.array(having))
            columns |= cells_of(own.columns(name, np.array([samples])))
        return columns

    def trace(self, prepared: Prepared, deck: Deck) -> Iterator[Response]:
        """Simulate one life, and yield the details of each event."""
        return self.lives.trace(prepared, deck)

    def baseline(self, decks: Sequence[Deck]) -> dict[str, Any] | None:
        """Return the row of the existing fleet alone. It has no cost, as it is paid for."""
        if not self.existing:
            return None
        prepared = self.prepare_empty_design()
        figures = self.summarized([(deck, self.simulate_in_full(prepared, deck)) for deck in decks])
        # The revisit limit holds for a fleet in orbit, even in a job for rapid launch.
        excess = self.constraints.revisit_excess(prepared.system.fleet)
        broken = ["max_revisit_hours"] if excess > 0 else []
        needs = self.simulated_requirements()
        broken += [need.key for need in needs if need.margin(figures[need.column]) < 0]
        figures |= {"satellites": len(self.existing.satellites), "cost_musd": None}
        verdict = dict(zip(VERDICT, (not broken, " ".join(broken)), strict=True))
        return {name: figures[name] for name in self.headline} | verdict | figures

    # Orbits

    def shells_in_service(self, design: Design) -> list[Shell]:
        """Return a design's shells with each satellite's planned span of service."""
        if not (planned := self.sourcing.decode(design)):
            return []
        shells = shells_of(as_launched(self.pricer.launch, planned, self.pricer.price(planned))[0])
        if self.job.reliability.replacement == "relaunch":
            return shells
        return [
            shell._replace(
                service_end_s=(own.launch_years or 0.0) * YEAR_S + own.platform.design_life_s
            )
            for shell, own in zip(shells, planned, strict=True)
        ]

    def listings(self, design: Design, occasion: Occasion | None) -> list[Listing]:
        if owns_nothing(design):
            return []
        if PLAN_MARK not in design:
            return super().listings(design, occasion)
        return plan_listings(self.job, self.space.decode(design), self.shells_in_service(design))

    def companions(self) -> Companions | None:
        if not self.existing:
            return None
        sets = [satellite.element_set() for satellite in self.existing.satellites]
        return Companions(sets, self.existing.start_s)

    # Tables of designs

    def design_rows(self, rows: list[Row]) -> list[Row]:
        if not lists_launches(rows) or all(map(self._is_design, rows)):
            return rows
        # Any other architecture with fixed orbits is a way to place static satellites.
        is_static = isinstance(self.space, OneLayerSpace) and self.fixed_orbits
        return folded_plans(rows, "static" if is_static else self.job.constellation.architecture)

    def _is_design(self, row: Row) -> bool:
        try:
            self.from_row(row)
        except InputError:
            return False
        return True

    def to_row(self, design: Design) -> dict[str, Any]:
        return self.sourcing.to_row(design)

    def from_row(self, row: Row) -> Design:
        return self.sourcing.from_row(row)

    def pattern_of(self, row: Row) -> str:
        return self.space.pattern_of(row)

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        return self.sourcing.ignored_columns(row, design)

    def stale_columns(self, row: Row, design: Design) -> list[str]:
        return list(filter(is_optional_column, row.cells))

    def derived_cells(self, design: Design) -> list[Derived]:
        return self.sourcing.derived_cells(design)

    def bounds_key(self, name: str) -> str:
        return job_key(name)

    # The search

    def repair(self, design: Design) -> Design:
        return self.sourcing.repair(design, self._repair_satellites)

    def _repair_satellites(self, design: Design) -> Design:
        design = self.within_hardware(self.space.repair(design))
        return self._delays.delayed(design) if self._delays else design

    def finalists(self, state: SearchState) -> Ints:
        if self._method == "epsilon_nsga2":
            return super().finalists(state)
        from recon.search.niches import thinned_front

        return thinned_front(state, self.epsilons)

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        if self._method == "epsilon_nsga2":
            return super().new_search(task, state)
        # Only rank 0 searches.
        from recon.engine.question import question_of
        from recon.missions.imaging.design.searches import search_with_mutations

        question = question_of(self) if self._method == "racing" else None
        return search_with_mutations(task, self.job.search, state, question)

    def plain_plans(self, decks: Sequence[Deck]) -> list[Design]:
        from recon.missions.imaging.design.plain_plans import plain_plans

        if self._method != "racing":
            return []
        places_deg = np.column_stack([own.ravel() for own in fixes_deg(np.concatenate(decks))[1:]])
        return self.sourcing.plain_plans(plain_plans(self.space, places_deg))

    def starting_designs(self) -> list[Design]:
        from recon.missions.imaging.design.warm_start import read_start

        given = read_start(self.sourcing, self.job.search.start_from, self.design_rows)
        # The designs that own nothing are few, and each is unlike all others.
        return given + self.sourcing.designs_that_only_buy()

    def evaluation_s(self) -> float:
        job = self.job
        least, most = map(self.space.layout.count, self.space.extremes())
        # A front spreads over all the sizes that are allowed.
        satellites = (least + min(most, job.constraints.max_satellites)) // 2
        events = job.spacecraft.lifetime_years * job.events.per_year
        days = job.monte_carlo.decks * events * job.events.longest_days
        return _SCREENING_S + self.work_s_per_day * self.work(satellites) * days

    def warm_up(self) -> None:
        design, _ = self.space.extremes()
        if self.space.layout.count(design) <= self.job.constraints.max_satellites:
            self.screen(design)
            # Not a drawn deck, for which this rank would have to read the catalogues.
            self.simulate(self.prepare(design), one_event(self.job.events.kinds[0], 1.0, 0.0, 0.0))

    # The job and its warnings

    @classmethod
    def from_draft(cls, draft: Draft) -> Self:
        problem = super().from_draft(draft)
        check_on_loading(problem.space, draft)
        return problem

    def resolved_job(self) -> dict[str, Any]:
        job = super().resolved_job()
        # A later release has a longer price index, which must not change this job's costs.
        if late := years_after_index(self.job):
            job["cost"]["last_index_year"] = self.job.cost.index_year(late[0])
        return job

    def check_search(self) -> None:
        check_before_search(self.sourcing)

    def file_notes(self) -> list[str]:
        return self.job.events.file_notes()

    def notes(self) -> list[str]:
        warnings = warnings_for_run_file(self.sourcing, self.existing)
        return [*self.job.events.notes(self.job.spacecraft.lifetime_years), *warnings]
