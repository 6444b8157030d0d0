"""Gagliano's genetic algorithm (section 2.4), and the best design of each Walker pattern."""

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.missions.single_target.job import TargetSearch
from recon.missions.single_target.patterns import AllowedPatterns
from recon.search.base import Task
from recon.search.genetic import Genetic, gaussian_steps
from recon.search.state import SearchState

# A design's columns are its altitude and inclination, and then these.
_PATTERN, _SATELLITES = slice(2, 5), 2


def best_of_each_pattern(evaluations: Records, rows: Ints) -> Ints:
    """Return one feasible row for each pattern, best first. Fewer satellites win a tie."""
    rows = rows[evaluations["violation"][rows] == 0]
    designs, fitness = evaluations["design"][rows], evaluations["objectives"][rows, 0]
    order = np.lexsort((rows, designs[:, _SATELLITES], fitness))
    _, firsts = np.unique(designs[order, _PATTERN], axis=0, return_index=True)
    return rows[order[np.sort(firsts)]]


class TournamentSearch(Genetic):
    """A genetic search over Walker patterns and their orbits.

    Each trait of a child comes from a tournament's winner; planes and phasing are drawn anew. That
    alone never fine-tunes an orbit and forgets its best designs, so a share of each generation
    varies the best patterns so far, which are kept as the population.
    """

    settings: TargetSearch

    def __init__(
        self,
        task: Task,
        settings: TargetSearch,
        state: SearchState | None,
        patterns: AllowedPatterns,
    ) -> None:
        self._patterns = patterns
        super().__init__(task, settings, state)

    def _first_generation(self) -> Floats:
        return self._with_drawn_patterns(super()._first_generation())

    def _next_generation(self, evaluated: Ints) -> Floats:
        state, size = self.state, self.settings.initial_population
        if not self.task.space.free.any():
            return state.waiting
        candidates = np.concatenate([state.population, evaluated])
        state.population = best_of_each_pattern(state.evaluations, candidates)[:size]
        refined = round(self.settings.refine_fraction * size) if len(state.population) else 0
        return np.concatenate([self._breed(evaluated, size - refined), self._refine_best(refined)])

    def _breed(self, evaluated: Ints, count: int) -> Floats:
        """Return children whose variables each come from a tournament's winner, or are mutated."""
        state, settings = self.state, self.settings
        traits = np.arange(len(self.task.space.variables))
        entrants = max(1, round(settings.tournament_fraction * len(evaluated)))
        parents = self._winners(evaluated[self._order(evaluated)], (count, len(traits)), entrants)
        children = state.evaluations["design"][parents, traits]
        mutated = state.generator.random(children.shape) < settings.mutation_fraction
        return self._with_drawn_patterns(np.where(mutated, self._random_rows(count), children))

    def _refine_best(self, count: int) -> Floats:
        """Nudge the orbits of good designs, and give half of them another number of satellites."""
        state, space, rng = self.state, self.task.space, self.state.generator
        entrants = max(1, round(self.settings.tournament_fraction * len(state.population)))
        parents = state.evaluations["design"][self._winners(state.population, (count,), entrants)]
        points = space.to_cube(parents)
        children = space.from_cube(points + gaussian_steps(points.shape, rng))
        children[:, _PATTERN] = parents[:, _PATTERN]
        resized = children[: count // 2]
        resized[:, _SATELLITES] += rng.integers(-4, 5, len(resized))
        self._with_drawn_patterns(resized)
        return children

    def _with_drawn_patterns(self, rows: Floats) -> Floats:
        """Give each row random planes and phasing that suit its satellites, in place."""
        for row in rows:
            row[_PATTERN] = self._patterns.draw(int(row[_SATELLITES]), self.state.generator)
        return rows
