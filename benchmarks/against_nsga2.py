"""Recon's search beside pymoo's NSGA-II on scenario 1: python -m benchmarks.against_nsga2

Both get the variables of the pattern `best`, and the same repair, decks, trial and budget. The
same rule picks the finalists from all that each has evaluated, and the final decks score them.
"""

import sys
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.indicators.hv import HV

from recon.arrays import Floats, Ints
from recon.engine.final_front import score_front
from recon.engine.monte_carlo import DeckSet
from recon.engine.optimizer import Optimizer
from recon.engine.scoring import Scorer, draw_decks
from recon.files.tables import Table
from recon.missions.catalogue import load_problem
from recon.search.base import Search

JOB = Path(__file__).parents[1] / "jobs" / "legge2014" / "scenario-1.toml"
BUDGETS, SEEDS, WORST_MUSD = (5000, 20_000), (1, 2, 3, 4, 5), 3000
SETTINGS: dict[str, object] = {"constellation.pattern": "best", "monte_carlo.trial_decks": 3}


class PymooNsga2(Search):
    """NSGA-II with pymoo's defaults, in the unit cube."""

    def _first_generation(self) -> Floats:
        size = int(self.task.space.free.sum())
        cube = Problem(n_var=size, n_obj=2, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._algorithm = NSGA2().setup(cube, seed=self.settings.seed, termination=NoTermination())
        return self._ask()

    def _ask(self) -> Floats:
        self._children = self._algorithm.ask()
        return self.task.space.from_cube(self._children.get("X"))

    def _next_generation(self, evaluated: Ints) -> Floats:
        rows = self.state.evaluations[evaluated]
        self._children.set("X", self.task.space.to_cube(rows["design"]))
        self._children.set("F", np.nan_to_num(rows["objectives"], nan=1e9, posinf=1e9))
        self._children.set("G", np.minimum(rows["violation"], 1e9)[:, None])
        self._algorithm.tell(infills=self._children)
        return self._ask()


def hypervolume(rows: Table) -> float:
    """Return the share of the box up to performance 1 and `WORST_MUSD` that a front dominates."""
    points = [(1 - row["performance"], row["cost_musd"] / WORST_MUSD) for row in rows]
    return HV(np.ones(2))(np.array(points))


def hypervolumes(architecture: str, seed: int, with_pymoo: bool) -> list[float]:
    """Return the hypervolume after each budget."""
    settings = SETTINGS | {
        "constellation.architecture": architecture,
        "search.max_evaluations": BUDGETS[-1],
        "search.stop_improvement_percent": 0.0,
        "search.seed": seed,
    }
    problem = load_problem(JOB, settings)
    if with_pymoo:
        problem.new_search = lambda task, state: PymooNsga2(task, problem.job.search)
    optimizer, scorer = Optimizer(problem), Scorer(problem, draw_decks(problem, DeckSet.SEARCH))
    final, volumes = Scorer(problem, draw_decks(problem, DeckSet.FINAL)), []
    for budget in BUDGETS:
        optimizer.search.settings = problem.job.search.model_copy(
            update={"max_evaluations": budget}
        )
        while not optimizer.search.done:
            optimizer.step(scorer)
        volumes.append(hypervolume(score_front(optimizer.search.state, final).rows))
    return volumes


def main() -> None:
    """Print the mean and range over seeds."""
    print("| Architecture | Evaluations | Recon | NSGA-II | Seeds won |\n|---|---|---|---|---|")
    for architecture in sys.argv[1:] or ("static", "reconfigurable"):
        both = [[hypervolumes(architecture, s, pymoo) for s in SEEDS] for pymoo in (False, True)]
        for budget, (ours, theirs) in zip(BUDGETS, np.transpose(both, (2, 0, 1)), strict=True):
            cells = [f"{v.mean():.4f} ({v.min():.4f} to {v.max():.4f})" for v in (ours, theirs)]
            won = f"{(ours > theirs).sum()} of {len(SEEDS)}"
            print(f"| {architecture} | {budget:,} | {' | '.join(cells)} | {won} |", flush=True)


if __name__ == "__main__":
    main()
