"""What the imaging architectures share: how a design is priced, checked and flown."""

import functools
import math
from collections.abc import Iterator, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Records
from recon.engine.figures import figure_of
from recon.engine.problem import Screening
from recon.engine.run_file import Deck
from recon.missions.imaging.campaign.drifts import no_routes
from recon.missions.imaging.campaign.lifetime import fly_lifetime
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.trace import Response, trace
from recon.missions.imaging.campaign.workspace import Capacity, Workspaces, capacity_for
from recon.missions.imaging.cost.estimate import CostModel, Estimate, cost_columns, estimates
from recon.missions.imaging.design_space import DesignSpace
from recon.missions.imaging.events.decks import Needs, one_event
from recon.missions.imaging.events.event import AT_MIDNIGHT, Event, events_of
from recon.missions.imaging.figures import Questionnaire
from recon.missions.imaging.fleet import Fleet, fleet_of
from recon.missions.imaging.goals import (
    is_simulated,
    named_columns,
)
from recon.missions.imaging.job import (
    THESIS_PARAMETERS,
    ImagingJob,
)
from recon.missions.imaging.layouts import count_satellites
from recon.missions.imaging.revisit import longest_gap_s
from recon.missions.imaging.rules import rules_of
from recon.missions.imaging.spacecraft import Platform, telescope_platform
from recon.orbits.bodies import EARTH, HOUR_S, YEAR_DAYS
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.search.variables import Design, Space
from recon.visibility.viewing import footprint_rad

_SCREENING_S = 0.0002


class Prepared(NamedTuple):
    """A design that is ready to fly."""

    system: System
    capacity: Capacity
    # What `for_deck` needs, if the fleet depends on the deck.
    stock: Any = None


class Imaging(DesignSpace, Orbiting):
    """A subclass names its variables and turns a design into shells."""

    headline = ("satellites", "performance", "performance_low", "performance_high", "cost_musd")
    usual_parameters = THESIS_PARAMETERS
    hints = MappingProxyType(
        {"max_revisit_hours": "That limit applies up to constraints.revisit_latitude_deg."}
    )
    # Whether `shells` gives the orbits that are flown, whatever the events.
    fixed_orbits = True
    # Roughly what a unit of `work` takes for each day of an event.
    work_s_per_day = 25e-9

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        # What a screening must give beyond the cost.
        self._asked = [c for c in named_columns(job) if c != "cost_musd" and not is_simulated(c)]
        self.rules = rules_of(
            job.observation, job.operations, job.spacecraft.lifetime_years, job.events.season_s
        )
        self.launch = job.launch
        self._workspaces = Workspaces()
        self._no_routes = no_routes()
        self._cost_model: CostModel | None = None

    def platforms(self, design: Design, shells: Sequence[Shell]) -> list[Platform]:
        """Return what each shell's satellites are: by default, all have the design's telescope."""
        job, reserve_mps = self.job, design.get("reconfiguration_dv_mps", 0.0)
        one = telescope_platform(job.spacecraft, job.observation, design["aperture_m"], reserve_mps)
        return [one] * len(shells)

    def fleet(self, design: Design, shells: Sequence[Shell]) -> Fleet:
        """Return shells with a design's platforms."""
        return fleet_of(shells, self.platforms(design, shells))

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

    def footprint_rad(self, radius_km: float) -> float:
        """Return the central angle out to which a satellite sees."""
        limits_deg = self.job.observation.min_elevation_deg, self.job.observation.max_off_nadir_deg
        return footprint_rad(EARTH, radius_km, *map(math.radians, limits_deg))

    def lowest_radius_km(self, design: Design, fleet: Fleet) -> float:
        """Return the lowest orbit in which the design works."""
        return min(fleet.shells["radius_km"].tolist())

    def work(self, satellites: int) -> float:
        """Return the relative time of one lifetime."""
        return 4.0 + satellites

    def evaluation_s(self) -> float:
        job, space = self.job, Space(self.variables)
        least, most = map(count_satellites, space.designs(np.array([space.low, space.high])))
        # A front spreads over all the sizes that are allowed.
        satellites = (least + min(most, job.constraints.max_satellites)) // 2
        events = job.spacecraft.lifetime_years * YEAR_DAYS / job.events.mean_interval_days
        days = job.monte_carlo.decks * events * job.events.longest_days
        return _SCREENING_S + self.work_s_per_day * self.work(satellites) * days

    def screen(self, design: Design) -> Screening:
        satellites = count_satellites(design)
        # The search proposes many designs that are far too large to be worth building.
        if (excess := satellites / self.job.constraints.max_satellites - 1) > 0:
            return Screening(violations={"max_satellites": 1 + excess})
        budgets, violations = self._assess(design)
        if self._asked:
            return self._described(design, budgets, violations)
        cost_musd = sum(budget.cost_musd for budget in budgets)
        return Screening({"cost_musd": cost_musd}, violations, self.work(satellites))

    def describe(self, design: Design) -> Screening:
        return self._described(design, *self._assess(design))

    def _described(
        self, design: Design, budgets: list[Estimate], violations: dict[str, float]
    ) -> Screening:
        satellites = count_satellites(design)
        figures = {
            "satellites": satellites,
            "global_altitude_km": self.shells(design)[0].radius_km - EARTH.radius_km,
            **cost_columns(budgets, satellites, self.launch.vehicles),
        }
        if own := [name for name in self._asked if name not in figures]:
            cells = self.design_cells(design)
            figures |= {name: cells.get(name, math.nan) for name in own}
        return Screening(figures, violations, self.work(satellites))

    def _assess(self, design: Design) -> tuple[list[Estimate], dict[str, float]]:
        """Return the cost of each platform, and by what share each limit is broken."""
        limits, fleet = self.job.constraints, self.fleet(design, self.shells(design))
        budgets = estimates(self.cost_model(), fleet)
        lowest_km = self.lowest_radius_km(design, fleet) - EARTH.radius_km
        propulsion_fraction = max(budget.mass.propulsion_fraction for budget in budgets)
        shares = {
            "max_satellites": len(fleet.satellites) / limits.max_satellites - 1,
            # The allowance is for the rounding in a radius.
            "min_altitude_km": 1 - (lowest_km + 1e-9) / limits.min_altitude_km,
            "max_propulsion_fraction": propulsion_fraction / limits.max_propulsion_fraction - 1,
            "max_revisit_hours": self.revisit_excess(fleet),
            "launch_vehicles": float(any(math.isinf(b.launch_cost_musd) for b in budgets)),
        }
        return budgets, {name: share for name, share in shares.items() if share > 0}

    def cost_model(self) -> CostModel:
        """Return the job's cost tables in the form that kernels take."""
        if self._cost_model is None:
            self._cost_model = CostModel(
                self.job.spacecraft.record(),
                self.job.cost.record(),
                self.launch.record(),
                self.launch.vehicle_records(),
                self.job.constraints.max_propulsion_fraction,
            )
        return self._cost_model

    def revisit_excess(self, fleet: Fleet) -> float:
        """Return by what share the longest wait between events exceeds its limit."""
        limits = self.job.constraints
        limit_s = limits.max_revisit_hours * HOUR_S
        points = math.ceil(limits.revisit_latitude_deg / limits.revisit_step_deg) + 1
        latitude_rad = math.radians(limits.revisit_latitude_deg)
        return longest_gap_s(fleet, limit_s, points, latitude_rad) / limit_s - 1

    def draw_deck(self, rng: np.random.Generator) -> Deck:
        return self.job.events.draw_deck(self.job.spacecraft.lifetime_years, rng)

    def deck_rows(self, deck: Deck) -> list[dict[str, Any]]:
        rows = super().deck_rows(deck)
        # Needs that a job may leave unset are shown only if it sets them.
        for name, default in Event._field_defaults.items():
            unset = all(getattr(kind, name) in (None, default) for kind in self.job.events.kinds)
            for row in rows:
                if unset:
                    del row[name]
                elif row[name] == AT_MIDNIGHT:
                    row[name] = None
        return rows

    def notes(self) -> list[str]:
        return self.job.events.notes(self.job.spacecraft.lifetime_years)

    def system(self, design: Design) -> System:
        """Return a design in the form that kernels take."""
        return System(self.fleet(design, self.shells(design)), self._no_routes, 0.0)

    def prepare(self, design: Design) -> Prepared:
        system = self.system(design)
        return Prepared(system, capacity_for(self.rules, system, self.job.events.longest_days))

    def for_deck(self, prepared: Prepared, deck: Records) -> System:
        """Return what flies against one deck."""
        return prepared.system

    @functools.cached_property
    def _searched(self) -> Questionnaire:
        # Not in __init__, where a subclass has yet to add its objectives.
        return Questionnaire([figure_of(column) for column in self.searched_columns()])

    @functools.cached_property
    def _everything(self) -> Questionnaire:
        return Questionnaire(self.simulated_figures)

    def simulate(self, design: Prepared, deck: Deck) -> dict[str, float]:
        return self._fly(design, deck, self._searched)

    def simulate_in_full(self, design: Prepared, deck: Deck) -> dict[str, float]:
        return self._fly(design, deck, self._everything)

    def _fly(self, prepared: Prepared, deck: Deck, asked: Questionnaire) -> dict[str, float]:
        deck, workspace = events_of(deck), self._workspaces.of(prepared.capacity)
        system, by_event = self.for_deck(prepared, deck), asked.room_for(len(deck))
        fly_lifetime(self.rules, system, deck, asked.wanted, by_event, workspace)
        return asked.filled(workspace.means, by_event)

    def trace(self, prepared: Prepared, deck: Deck) -> Iterator[Response]:
        """Fly the same lifetime as `simulate`, and yield the details of each event."""
        return trace(self.rules, self.for_deck(prepared, deck), deck)

    def warm_up(self) -> None:
        space = Space(self.variables)
        [design] = space.designs(space.low[None])
        if count_satellites(design) <= self.job.constraints.max_satellites:
            self.screen(design)
            # Not a drawn deck, for which this rank would have to read the catalogues.
            self.simulate(self.prepare(design), one_event(self.job.events.kinds[0], 1.0, 0.0, 0.0))
