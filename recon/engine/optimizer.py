"""Drive a problem's search one generation at a time."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.engine.architecture import Architecture
from recon.engine.requirements import margins_of, ranked_violation, shortfall
from recon.engine.scoring import Scorer, total_violation
from recon.engine.trial import Trial, choose_rivals
from recon.errors import InputError
from recon.search.base import Task
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# In a search's `extra`: each evaluation's margin on each simulated requirement.
MARGINS = "margins"


class Optimizer:
    """Runs a search, and reuses earlier results so that no design is evaluated twice."""

    def __init__(
        self, problem: Architecture, state: SearchState | None = None, start: Sequence[Design] = ()
    ) -> None:
        """A new search scores the designs of `start` first."""
        problem.check_search()
        self._problem, self._space = problem, Space(problem.variables)
        task = Task(self._space, problem.epsilons, self._repair, self._space.rows(start))
        self.search = problem.new_search(task, state)
        self._trial = Trial(self._space)
        designs = self.search.state.evaluations["design"]
        self._seen = {design.tobytes(): number for number, design in enumerate(designs)}

    def _repair(self, rows: Floats) -> Floats:
        space = self._space
        repaired = space.rows([self._problem.repair(design) for design in space.designs(rows)])
        if not ((repaired >= space.low) & (repaired <= space.high)).all():
            raise InputError("the problem's repair returned a design outside the bounds")
        return repaired

    def step(self, scorer: Scorer) -> int:
        """Evaluate one generation, and return its simulations. If that raises, nothing changes."""
        if self._problem.job.monte_carlo.trial_decks:
            choose_rivals(self.search.state)
        rows, known = self.search.ask(), self.search.state.evaluations
        # The evaluation from which each row takes its results: an old one, or the first like it.
        fresh: dict[bytes, int] = {}
        sources = np.array(
            [
                self._seen[key] if key in self._seen else fresh.setdefault(key, number)
                for number, key in enumerate(map(np.ndarray.tobytes, rows), len(known))
            ]
        )
        places = np.array(list(fresh.values()), int) - len(known)
        before = scorer.simulations
        objectives, violation, margins = self._evaluate(scorer, self._space.designs(rows[places]))

        def by_row(old: Floats, new: Floats) -> Floats:
            values, is_old = np.zeros((len(rows), *new.shape[1:])), sources < len(known)
            values[places] = new
            values[~is_old] = values[sources[~is_old] - len(known)]
            values[is_old] = old[sources[is_old]]
            return values

        self._seen |= fresh
        if margins.shape[1]:
            old = self.search.state.extra.get(MARGINS, margins[:0])
            self.search.state.extra[MARGINS] = np.concatenate([old, by_row(old, margins)])
        self.search.tell(
            by_row(known["objectives"], objectives), by_row(known["violation"], violation)
        )
        return scorer.simulations - before

    def _evaluate(self, scorer: Scorer, designs: list[Design]) -> tuple[Floats, Floats, Floats]:
        """Return the minimized objectives, the violations and the simulated margins.

        A design that its screening shows to be infeasible skips the decks.
        """
        problem, screenings = self._problem, scorer.screen(designs)
        violation = np.array([total_violation(screening) for screening in screenings], float)
        simulated_requirements = problem.simulated_requirements()
        screened_requirements = [
            requirement
            for requirement in problem.requirements
            if requirement not in simulated_requirements
        ]
        screened = shortfall(margins_of(screened_requirements, [one.figures for one in screenings]))
        simulated = {name: np.full(len(designs), np.nan) for name in problem.searched_columns()}
        feasible = np.flatnonzero((violation == 0) & (screened == 0))
        if simulated and len(feasible):
            to_simulate = [designs[k] for k in feasible], [screenings[k] for k in feasible]
            if problem.job.monte_carlo.trial_decks:
                results = self._trial.run(scorer, *to_simulate, self.search.state)
            else:
                results = scorer.summarize(scorer.simulate(*to_simulate))
            for name, values in results.items():
                simulated[name][feasible] = values
        margins = np.zeros((len(designs), len(simulated_requirements)))
        for place, requirement in enumerate(simulated_requirements):
            margins[:, place] = requirement.margin(simulated[requirement.column])
        if problem.requirements:
            violation = ranked_violation(violation, screened, shortfall(margins))
        return scorer.minimized(screenings, simulated), violation, margins
