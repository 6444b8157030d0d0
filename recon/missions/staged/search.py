"""A mixed-integer genetic search over the orbits of a scenario tree.

A first stage can be judged only once the later stages have been fitted to it, so a plain search
converges on the first one that looks good. Here first stages with the same orbits a day and
satellites form a *family*. Those that are also alike in inclination and ground track form a
*niche*, which keeps its best plan. Families that have had few offspring are favoured.
"""

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.missions.staged.planner import Planner
from recon.search.base import Task
from recon.search.genetic import Genetic, gaussian_steps
from recon.search.state import SearchState

# The variables of each stage, in their order, and the scale of a mutation of each.
GENES = ("repeat_orbits", "inclination_deg", "raan_deg", "anomaly_deg")
_NUDGE_SCALES = (15, 90, 90, 360)
_ORBITS, _INCLINATION, _NODE, _ANOMALY = range(len(GENES))
_TRACK_BAND_DEG = 60
_TOURNAMENT_SIZE = 3
_NEIGHBOURS = 8
# One generation in so many takes its parents from the best plans of all families.
_ELITE_EVERY = 8
# The share of mutations that change the first stage.
_FIRST_STAGE_SHARE = 0.2
# A plan costs at least its first stage. If that is the only one, the floor is this share of its
# cost, as a better orbit may save the rest.
_SINGLE_STAGE_FLOOR = 0.75

# A niche's identity, a floor on the cost of its plans, and its number of offspring so far.
_NICHE = np.dtype([("kind", float, (4,)), ("floor_musd", float), ("children", np.int64)])


class PlanSearch(Genetic):
    """A genetic search that changes one stage of each parent. Its population is sorted by niche."""

    def __init__(self, task: Task, state: SearchState | None, planner: Planner) -> None:
        self._planner = planner
        self._previous_stage = np.array([stage.path[-2:][0] for stage in planner.stages])
        super().__init__(task, planner.job.search, state)

    def _first_generation(self) -> Floats:
        return self._rows(self._random_plans(self.settings.initial_population))

    def _next_generation(self, evaluated: Ints) -> Floats:
        state, count = self.state, self.settings.initial_population
        niches = self._select_survivors(evaluated)
        elite_only = len(state.history) % _ELITE_EVERY == 0
        family = np.arange(len(niches)) if elite_only else self._promising_family(niches)
        ranked = family[self._order(state.population[family])]
        tournament_size = max(len(ranked) // 3, 1) if elite_only else _TOURNAMENT_SIZE
        parents = self._winners(ranked, (count,), tournament_size)
        np.add.at(niches["children"], parents, 1)
        # Later stages that suit one niche are likely to suit its neighbours.
        mates = (parents + state.generator.integers(-_NEIGHBOURS, _NEIGHBOURS + 1, count)) % len(
            niches
        )
        plans = (self._plans(state.population[indices]) for indices in (parents, mates))
        return self._rows(self._mutated(*plans))

    def _promising_family(self, niches: Records) -> Ints:
        """Return the niches of the family with the lowest optimistic cost.

        That is floor + √share × (cost − floor), where share is the family's part of all
        evaluations.
        """
        results = self.state.evaluations[self.state.population]
        families = np.unique(niches["kind"][:, :2], axis=0, return_inverse=True)[1].ravel()
        share = np.bincount(families, niches["children"])[families] / len(self.state.evaluations)
        above_floor_musd = results["objectives"][:, 0] - niches["floor_musd"]
        optimistic_musd = niches["floor_musd"] + np.sqrt(share) * above_floor_musd
        return np.flatnonzero(
            families == families[np.lexsort((optimistic_musd, results["violation"]))[0]]
        )

    def _select_survivors(self, evaluated: Ints) -> Records:
        """Keep the best plan of each niche, and return the niches' records."""
        state = self.state
        # The newer of two equal plans wins, so that a niche can cross a plateau.
        rows = np.concatenate([evaluated, state.population])
        niches = self._niches_of(evaluated)
        niches = np.concatenate([niches, state.extra.get("niches", niches[:0])])
        order = self._order(rows)
        _, best, owners = np.unique(
            niches["kind"][order], axis=0, return_index=True, return_inverse=True
        )
        state.population, kept = rows[order[best]], niches[order[best]]
        kept["children"] = np.bincount(owners.ravel(), niches["children"][order])
        state.extra["niches"] = kept
        return kept

    def _niches_of(self, rows: Ints) -> Records:
        """Classify plans by their first stage's orbits a day, satellites, inclination and track."""
        planner, first, niches = self._planner, self._plans(rows)[:, 0], np.zeros(len(rows), _NICHE)
        if len(self._previous_stage) > 1:
            tranches = [planner.first_tranche(planner.seed(*genes)) for genes in first.tolist()]
            satellites = [tranche.flower.satellites for tranche in tranches]
            niches["floor_musd"] = [tranche.cost_musd for tranche in tranches]
        else:
            # The workers have priced it already, and only the best count matters.
            satellites = [0] * len(rows)
            niches["floor_musd"] = (
                _SINGLE_STAGE_FLOOR * self.state.evaluations["objectives"][rows, 0]
            )
        band = first[:, _INCLINATION] // planner.job.search.niche_inclination_deg
        track = first[:, _ORBITS] * first[:, _NODE] // _TRACK_BAND_DEG
        niches["kind"] = np.column_stack([first[:, _ORBITS], satellites, band, track])
        return niches

    def _mutated(self, plans: Floats, mates: Floats) -> Floats:
        """Change one stage of each plan, in one of several ways."""
        rng, count = self.state.generator, len(plans)
        plan, stage = np.arange(count), self._stages_to_change(plans)
        own, mate, drawn = (
            source[plan, stage] for source in (plans, mates, self._random_plans(count))
        )
        # A stage in the previous stage's orbit stays in step with it, which may save satellites.
        previous = plans[plan, self._previous_stage[stage]]
        orbits = (own, self._nudged(own), self._nudged(mate), previous)
        rephased = [np.hstack([orbit[:, :_NODE], drawn[:, _NODE:]]) for orbit in orbits]
        nudged = [self._nudged(source) for source in (own, own, own, mate)]
        variants = np.array([drawn, drawn, drawn, mate, *nudged, *rephased])
        plans[plan, stage] = variants[rng.integers(len(variants), size=count), plan]
        return plans

    def _stages_to_change(self, plans: Floats) -> Ints:
        """Draw the stage to mutate in each plan.

        Later stages are weighted by their part in the expected cost, which is all they can save.
        """
        weights = np.ones(plans.shape[:2])
        if len(self._previous_stage) > 1:
            distinct, indices = np.unique(plans, axis=0, return_inverse=True)
            parts = np.array([self._expected_musd(plan) for plan in distinct])[indices.ravel()]
            weights[:, 1:] = parts[:, 1:] * (1 - _FIRST_STAGE_SHARE)
            weights[:, 0] = parts[:, 1:].sum(axis=1) * _FIRST_STAGE_SHARE
        # The largest weight over an exponential variate is a draw in proportion to the weights.
        return (weights / self.state.generator.exponential(size=weights.shape)).argmax(axis=1)

    def _expected_musd(self, plan: Floats) -> list[float]:
        """Return each stage's cost times its probability."""
        planner = self._planner
        tranches = planner.tranches([planner.seed(*genes) for genes in plan.tolist()])
        pairs = zip(planner.stages, tranches, strict=True)
        return [stage.probability * tranche.cost_musd for stage, tranche in pairs]

    def _random_plans(self, count: int) -> Floats:
        """Draw plans at random, but favour inclinations that need a small plane change."""
        plans, others = self._random_rows(2 * count).reshape(2, count, -1, len(GENES))
        parking_deg = self._planner.job.spacecraft.parking_inclination_deg
        plane_changes_deg = [
            np.abs(draw[..., _INCLINATION] - parking_deg) for draw in (plans, others)
        ]
        return np.where((plane_changes_deg[0] <= plane_changes_deg[1])[..., None], plans, others)

    def _nudged(self, stages: Floats) -> Floats:
        """Move about half of each stage's variables, by steps of all sizes."""
        rng = self.state.generator
        return (
            stages
            + gaussian_steps(stages.shape, rng) * (rng.random(stages.shape) < 0.5) * _NUDGE_SCALES
        )

    def _plans(self, rows: Ints) -> Floats:
        """Return the designs of some evaluations, by plan, stage and variable."""
        return self.state.evaluations["design"][rows].reshape(len(rows), -1, len(GENES))

    def _rows(self, plans: Floats) -> Floats:
        """Return valid design rows, with one node for all first stages on the same ground track."""
        space = self.task.space
        plans[..., _NODE:] %= 360
        plans[:, 0, _NODE] %= 360 / plans[:, 0, _ORBITS].round().clip(space.low[0], space.high[0])
        return space.from_cube(space.to_cube(plans.reshape(len(plans), -1)))
