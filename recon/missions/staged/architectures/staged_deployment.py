"""What to launch now, when the next market is unknown (Lee 2018)."""

import functools
import math
from typing import Any

import numpy as np

from recon.arrays import Ints
from recon.engine.architecture import Architecture, Derived, read_variable
from recon.engine.problem import Objective, Screening
from recon.files.tables import Row
from recon.missions.staged.baselines import baseline_costs
from recon.missions.staged.flowers import Flower
from recon.missions.staged.job import StagedDeploymentJob, StagedVariables
from recon.missions.staged.planner import Planner, Tranche
from recon.missions.staged.scenarios import Stage, with_shares
from recon.missions.staged.search import GENES, PlanSearch
from recon.missions.staged.verification import CoverageVerifier
from recon.orbits.bodies import EARTH
from recon.orbits.orbiting import Listing, Occasion, Orbiting
from recon.orbits.shells import Shell
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real, Space, Variable

_MAX_GIVEN_SATELLITES = 10_000
# Of the cheapest plans, so many are considered, and so many are verified.
_MAX_CANDIDATES, _MAX_VERIFIED = 20_000, 30
_ON_ONE_DATE = (
    "the stages of all scenarios are given at the same date, although they are "
    "launched years apart and exclude each other. A later stage is in its names."
)
COSTS = ("expected_cost_musd", "worst_cost_musd", "all_at_once_musd", "global_musd")


class StagedDeployment(Architecture, Orbiting):
    """One orbit for each stage of the scenario tree. The satellites follow from the orbits."""

    schema = StagedDeploymentJob
    objectives = (Objective("expected_cost_musd", 1e-6),)
    # Scoring uses these bounds too: the baselines are the cheapest orbits within them.
    scoring_bounds = ("repeat_orbits", "inclination_deg")
    job: StagedDeploymentJob

    def __init__(self, job: StagedDeploymentJob) -> None:
        super().__init__(with_shares(job))
        self._planner, self._verifier = Planner(self.job), CoverageVerifier(self.job)
        self.stages = self._planner.stages
        counts = (stage.column("satellites") for stage in self.stages)
        self.headline = (*counts, *COSTS, "checked_gap_s", "drift_gap_s")
        self.headline += ("checked_fraction",) * job.coverage.allows_gaps
        self._columns = [[stage.column(gene) for gene in GENES] for stage in self.stages]
        self._genes = {stage.column(gene): gene for stage in self.stages for gene in GENES}
        self.variables = [variable for stage in self.stages for variable in self._variables(stage)]

    def file_notes(self) -> list[str]:
        return [note for region in self.job.regions for note in region.notes]

    def _variables(self, stage: Stage) -> list[Variable]:
        orbits, inclination, raan, anomaly = map(stage.column, GENES)
        bounds = self.job.variables
        return [
            Integer(orbits, *bounds.repeat_orbits),
            Real(inclination, bounds.inclination_deg[0], bounds.inclination_deg[1], 2),
            Real(raan, 0.0, 360.0, 2),
            # Time zero can be put where the first seed satellite is at its node, without loss.
            Real(anomaly, 0.0, 360.0 if stage.added else 0.0, 2),
        ]

    def tranches(self, design: Design) -> list[Tranche]:
        """Return what each stage launches. A design from a table may fix the counts."""
        seeds = [self._planner.seed(*map(design.__getitem__, columns)) for columns in self._columns]
        counts = [design.get(stage.column("satellites")) for stage in self.stages]
        return self._planner.tranches(seeds, counts)

    def _verified_tranches(self, design: Design) -> list[Tranche]:
        """Return the tranches, verified if the job allows gaps.

        A stage that fails gets more satellites until it passes, unless the design fixes its count.
        """
        tranches, rules, verifier = self.tranches(design), self.job.coverage, self._verifier
        if not rules.allows_gaps:
            return tranches
        covers, drifting = [], rules.max_gap_s is not None and not rules.stages_in_step
        for index, stage in enumerate(self.stages):
            column, is_free = stage.column("satellites"), stage.column("satellites") not in design
            while True:
                flowers = [tranches[k].flower for k in stage.path]
                passes = not verifier.shortfall(verifier.measure(stage, flowers, drifting))
                in_orbit = sum(flower.satellites for flower in flowers)
                if passes or not (is_free and in_orbit < self.job.constraints.max_satellites):
                    break
                design = design | {column: tranches[index].flower.satellites + 1}
                tranches = self.tranches(design)
            covers.append(passes)
        return [one._replace(covers=own) for one, own in zip(tranches, covers, strict=True)]

    def finalists(self, state: SearchState) -> Ints:
        """Return the plan that is cheapest after verification.

        The search favours plans whose coverage the estimate overstates. So after a plan fails, the
        next must have an estimate that exceeds the requirement by that plan's error.
        """
        rules, results = self.job.coverage, state.evaluations
        if not (rules.allows_gaps and rules.min_fraction and len(state.archive)):
            return state.archive
        feasible = np.flatnonzero(results["violation"] == 0)
        ranked = feasible[np.argsort(results["objectives"][feasible, 0], kind="stable")]
        estimate_error = np.zeros(len(self.stages))
        best, best_musd, checks = state.archive[0], math.inf, _MAX_VERIFIED
        for number in ranked[:_MAX_CANDIDATES]:
            if results["objectives"][number, 0] >= best_musd or not checks:
                break
            [design] = Space(self.variables).designs(results["design"][[number]])
            paths = self._flowers_in_orbit(self.tranches(design))
            estimated = np.array(
                [self._estimated_fraction(*pair) for pair in zip(self.stages, paths, strict=True)]
            )
            if (estimated - estimate_error < rules.min_fraction).any():
                continue
            found = [
                self._verifier.measure(*pair, False).fraction
                for pair in zip(self.stages, paths, strict=True)
            ]
            estimate_error = np.where(
                np.less(found, rules.min_fraction), estimated - found, estimate_error
            )
            screening, checks = self._screening(self._verified_tranches(design)), checks - 1
            cost_musd = screening.figures["expected_cost_musd"]
            if cost_musd < best_musd and max(screening.violations.values()) <= 0:
                best, best_musd = number, cost_musd
        return np.array([best])

    def _flowers_in_orbit(self, tranches: list[Tranche]) -> list[list[Flower]]:
        """Return the flowers that are in orbit after each stage."""
        return [[tranches[index].flower for index in stage.path] for stage in self.stages]

    def _estimated_fraction(self, stage: Stage, flowers: list[Flower]) -> float:
        """Return the search's estimate of the covered fraction in the worst region a stage adds."""
        in_step = self.job.coverage.stages_in_step
        samples = self._planner.requirement_added_by(stage).samples
        return min(sample.covered_fraction(flowers, in_step) for sample in samples)

    def shells(self, design: Design) -> list[Shell]:
        """Return a shell for each stage, even an empty one, with all their angles at one time."""
        return [tranche.flower.shell() for tranche in self._verified_tranches(design)]

    def listings(self, design: Design, occasion: Occasion | None) -> list[Listing]:
        return [
            Listing(
                shell,
                {"stage": stage.name or "first", "launch_year": stage.year},
                stage.name,
                _ON_ONE_DATE if stage.added else "",
            )
            for stage, shell in zip(self.stages, self.shells(design), strict=True)
        ]

    def screen(self, design: Design) -> Screening:
        return self._screening(self.tranches(design))

    def _screening(self, tranches: list[Tranche]) -> Screening:
        pairs = zip(self.stages, tranches, strict=True)
        expected_musd = math.fsum(stage.probability * tranche.cost_musd for stage, tranche in pairs)
        most = max(
            sum(tranches[index].flower.satellites for index in scenario.path)
            for scenario in self._planner.scenarios
        )
        flown = [tranche.flower for tranche in tranches if tranche.flower.satellites]
        violations = self._planner.orbit_violations(flown) | {
            "coverage": sum(not tranche.covers for tranche in tranches),
            "max_satellites": most / self.job.constraints.max_satellites - 1,
        }
        return Screening({"expected_cost_musd": expected_musd}, violations)

    def describe(self, design: Design) -> Screening:
        tranches = self._verified_tranches(design)
        screening = self._screening(tranches)
        totals_musd = {
            scenario: sum(tranches[index].cost_musd for index in scenario.path)
            for scenario in self._planner.scenarios
        }
        worst = max(totals_musd, key=totals_musd.__getitem__)
        results = list(map(self._verifier.measure, self.stages, self._flowers_in_orbit(tranches)))
        figures = {
            **screening.figures,
            "worst_cost_musd": totals_musd[worst],
            "worst_scenario": worst.name,
            **self._baselines,
            "checked_fraction": min(result.fraction for result in results),
            "checked_gap_s": max(result.gap_s for result in results),
            "drift_gap_s": max(result.drift_gap_s for result in results),
        }
        for stage, tranche in zip(self.stages, tranches, strict=True):
            own = _stage_figures(tranche)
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
                bounded = gene in StagedVariables.model_fields
                design[column] = (
                    read_variable(row, StagedVariables, gene, column)
                    if bounded
                    else row.number(column)
                )
        return design

    def derived_cells(self, design: Design) -> list[Derived]:
        cells = []
        for stage, columns in zip(self.stages, self._columns, strict=True):
            if design.get(stage.column("satellites")) != 0:
                seed = self._planner.seed(*map(design.__getitem__, columns))
                altitude_km = seed.radius_km - EARTH.radius_km
                cause = f"{columns[0]} and the inclination give {altitude_km:.1f}"
                cells.append(Derived(stage.column("altitude_km"), altitude_km, cause, 1.0))
        return cells

    def bounds_key(self, name: str) -> str:
        return self._genes.get(name, name)

    def warm_up(self) -> None:
        design = dict.fromkeys((variable.name for variable in self.variables), 4)
        self._verifier.warm_up(self.tranches(design)[0].flower)

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        return PlanSearch(task, state, self._planner)


def _stage_figures(tranche: Tranche) -> dict[str, Any]:
    flower, masses = tranche.flower, tranche.masses
    satellite = {
        "altitude_km": flower.radius_km - EARTH.radius_km,
        "dry_mass_kg": masses.dry_kg,
        "launch_mass_kg": sum(masses),
    }
    return {
        "satellites": flower.satellites,
        **(satellite if flower.satellites else dict.fromkeys(satellite, math.nan)),
        "stage_cost_musd": tranche.cost_musd,
    }


ARCHITECTURE = StagedDeployment
