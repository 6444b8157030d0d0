"""What to launch now, when the next market is unknown (Lee 2018)."""

import functools
import math
from typing import Any

from recon.files.tables import Row
from recon.orbits.bodies import EARTH
from recon.orbits.fleet import Shell
from recon.problems.base import Architecture, Objective, Screening, read_variable
from recon.problems.staged.baselines import baseline_costs
from recon.problems.staged.check import Check
from recon.problems.staged.job import StagedDeploymentJob, Variables
from recon.problems.staged.planner import Launch, Planner
from recon.problems.staged.scenarios import Stage, with_shares
from recon.problems.staged.search import GENES, PlanSearch
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real, Variable

_MAX_GIVEN_SATELLITES = 10_000
COSTS = ("expected_cost_musd", "worst_cost_musd", "all_at_once_musd", "global_musd")


class StagedDeployment(Architecture):
    """One orbit for each stage of the scenario tree. The satellites follow from the orbits."""

    schema = StagedDeploymentJob
    objectives = (Objective("expected_cost_musd", 1e-6),)
    job: StagedDeploymentJob

    def __init__(self, job: StagedDeploymentJob) -> None:
        super().__init__(with_shares(job))
        self._planner, self._check = Planner(self.job), Check(self.job)
        self.stages = self._planner.stages
        counts = (stage.column("satellites") for stage in self.stages)
        self.headline = (*counts, *COSTS, "checked_gap_s", "drift_gap_s")
        self._columns = [[stage.column(gene) for gene in GENES] for stage in self.stages]
        self.variables = [variable for stage in self.stages for variable in self._variables(stage)]

    def _variables(self, stage: Stage) -> list[Variable]:
        orbits, inclination, raan, anomaly = map(stage.column, GENES)
        bounds = self.job.variables
        return [
            Integer(orbits, *bounds.repeat_orbits),
            Real(inclination, bounds.inclination_deg[0], bounds.inclination_deg[1], 2),
            Real(raan, 0.0, 360.0, 2),
            # Starting the clock at the first seed's node loses no plan.
            Real(anomaly, 0.0, 360.0 if stage.added else 0.0, 2),
        ]

    def launches(self, design: Design) -> list[Launch]:
        """Return what each stage launches. A design from a table may fix the counts."""
        seeds = [self._planner.seed(*map(design.__getitem__, columns)) for columns in self._columns]
        counts = [design.get(stage.column("satellites")) for stage in self.stages]
        return self._planner.launches(seeds, counts)

    def shells(self, design: Design) -> list[Shell]:
        """Return a shell for each stage, even an empty one, with all their angles at one time."""
        return [launch.flower.shell() for launch in self.launches(design)]

    def screen(self, design: Design) -> Screening:
        return self._screening(self.launches(design))

    def _screening(self, launches: list[Launch]) -> Screening:
        pairs = zip(self.stages, launches, strict=True)
        expected_musd = math.fsum(stage.probability * launch.cost_musd for stage, launch in pairs)
        most = max(
            sum(launches[place].flower.satellites for place in scenario.path)
            for scenario in self._planner.scenarios
        )
        flown = [launch.flower for launch in launches if launch.flower.satellites]
        violations = self._planner.orbit_violations(flown) | {
            "coverage": sum(not launch.covers for launch in launches),
            "max_satellites": most / self.job.constraints.max_satellites - 1,
        }
        return Screening({"expected_cost_musd": expected_musd}, violations)

    def describe(self, design: Design) -> Screening:
        launches = self.launches(design)
        screening = self._screening(launches)
        totals_musd = {
            scenario: sum(launches[place].cost_musd for place in scenario.path)
            for scenario in self._planner.scenarios
        }
        worst = max(totals_musd, key=totals_musd.__getitem__)
        verdicts = [
            self._check.verdict(stage, [launches[place].flower for place in stage.path])
            for stage in self.stages
        ]
        figures = {
            **screening.figures,
            "worst_cost_musd": totals_musd[worst],
            "worst_scenario": worst.name,
            **self._baselines,
            "checked_fraction": min(verdict.fraction for verdict in verdicts),
            "checked_gap_s": max(verdict.gap_s for verdict in verdicts),
            "drift_gap_s": max(verdict.drift_gap_s for verdict in verdicts),
        }
        for stage, launch in zip(self.stages, launches, strict=True):
            own = _stage_figures(launch)
            if stage.added and stage in totals_musd:
                own |= {"probability": stage.probability, "total_musd": totals_musd[stage]}
            figures |= {stage.column(name): value for name, value in own.items()}
        return Screening(figures, screening.violations)

    @functools.cached_property
    def _baselines(self) -> dict[str, float]:
        return baseline_costs(self._planner)

    def from_row(self, row: Row) -> Design:
        design: Design = {}
        for stage, columns in zip(self.stages, self._columns, strict=True):
            if row.text(count := stage.column("satellites")):
                design[count] = row.whole_number(count)
                if not 0 <= design[count] <= _MAX_GIVEN_SATELLITES:
                    raise row.error(f"{count} must be from 0 to {_MAX_GIVEN_SATELLITES}")
            if design.get(count) == 0 and not any(map(row.text, columns)):
                # A stage that launches nothing needs no orbit.
                design |= dict(zip(columns, (1, 0.0, 0.0, 0.0), strict=True))
                continue
            for gene, column in zip(GENES, columns, strict=True):
                bounded = gene in Variables.model_fields
                design[column] = (
                    read_variable(row, Variables, gene, column) if bounded else row.number(column)
                )
        return design

    def warm_up(self) -> None:
        self.screen(dict.fromkeys((variable.name for variable in self.variables), 4))

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        return PlanSearch(task, state, self._planner)


def _stage_figures(launch: Launch) -> dict[str, Any]:
    flower, masses = launch.flower, launch.masses
    craft = {
        "altitude_km": flower.radius_km - EARTH.radius_km,
        "dry_mass_kg": masses.dry_kg,
        "launch_mass_kg": sum(masses),
    }
    return {
        "satellites": flower.satellites,
        **(craft if flower.satellites else dict.fromkeys(craft, math.nan)),
        "stage_cost_musd": launch.cost_musd,
    }


ARCHITECTURE = StagedDeployment
