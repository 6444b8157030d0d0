"""Legge's modified ε-NSGA-II (section 5.2)."""

import numpy as np

from recon.arrays import Floats, Ints
from recon.search.base import Search
from recon.search.operators import breed, polynomial_mutation, thesis_operators, uniform_mutation
from recon.search.selection import best_first, tournament


class EpsilonNsga2(Search):
    """NSGA-II with an ε-box archive that supplies parents, and restarts that resize it."""

    def _next_generation(self, evaluated: Ints) -> Floats:
        state = self.state
        if not self.task.space.free.any():
            return state.waiting
        self._select_survivors(evaluated)
        record = state.history[-1]
        record["epsilon_progress"] = self._epsilon_progress()
        self._judge_convergence()
        stagnant = record["epsilon_progress"] < self.settings.min_progress
        record["restart"] = len(state.archive) > 0 and (
            stagnant or self._population_needs_resizing()
        )
        return self._restart() if record["restart"] else self._offspring()

    def _select_survivors(self, evaluated: Ints) -> None:
        """Keep the best of parents and children, in best-first order."""
        state = self.state
        candidates = np.concatenate([state.population, evaluated])
        injected = len(state.history) > 1 and state.history["restart"][-2]
        size = len(candidates) if injected else len(evaluated)
        rows = state.evaluations[candidates]
        order = best_first(rows["objectives"], rows["violation"], size, state.generator)
        state.population = candidates[order]

    def _epsilon_progress(self) -> float:
        """Return the recent new boxes per archive member, or NaN soon after a restart."""
        generations = self.settings.progress_generations
        recent = self.state.history[-generations:]
        if len(recent) < generations or recent["restart"].any() or not len(self.state.archive):
            return np.nan
        return recent["new_boxes"].sum() / len(self.state.archive)

    def _wanted_size(self) -> int:
        settings = self.settings
        size = round(settings.population_ratio * len(self.state.archive))
        return min(max(size, settings.min_population), settings.max_population)

    def _population_needs_resizing(self) -> bool:
        departure = len(self.state.population) / self._wanted_size() - 1
        return abs(departure) > self.settings.population_tolerance

    def _restart(self) -> Floats:
        """Keep the archive as the population, and return mutants of it to fill that up."""
        state, size = self.state, self._wanted_size()
        # Even an archive beyond the largest population leaves places for mutants.
        state.population = state.generator.permutation(state.archive)[: size * 3 // 4]
        parents = state.generator.choice(state.archive, (1, size - len(state.population)))
        return self.task.space.from_cube(uniform_mutation(self._points(parents), state.generator))

    def _offspring(self) -> Floats:
        """Make a child for each member, each by an operator drawn at random."""
        state, space, rng = self.state, self.task.space, self.state.generator
        operators = thesis_operators(int(space.free.sum()))
        counts = rng.multinomial(len(state.population), [1 / len(operators)] * len(operators))
        batches = []
        for operator, count in zip(operators, counts, strict=True):
            if count:
                parents = tournament(state.population, (operator.parents, count), rng)
                if len(state.archive):
                    parents[0] = state.archive[rng.integers(len(state.archive), size=count)]
                points = self._points(parents)
                batches.append(breed(operator, points, space.unordered[space.free], rng))
        children = np.concatenate(batches)
        # The first batch comes from uniform mutation, and is not mutated again.
        children[counts[0] :] = polynomial_mutation(children[counts[0] :], rng)
        return space.from_cube(rng.permutation(children))

    def _points(self, rows: Ints) -> Floats:
        """Return the designs of some evaluations as points in the unit cube."""
        return self.task.space.to_cube(self.state.evaluations["design"][rows])
