"""What a job asks of a racing search, and the best answer so far in words."""

import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.engine.architecture import Architecture
from recon.engine.problem import Objective, Screening
from recon.engine.requirements import margins_of, shortfall
from recon.search.race_results import Question, RaceResults
from recon.search.state import SearchState
from recon.search.variables import Space


def question_of(problem: Architecture) -> Question:
    """Return what a problem asks of a racing search."""
    objectives = [objective.name for objective in problem.objectives]
    if problem.simulated_requirements() and problem.price_column in objectives:
        return Question(has_need=True)
    if not goal_of(problem):
        return Question()
    if budget := getattr(problem.job.report, "budget_musd", None):
        return Question(budget=budget)
    is_limited = any(need.end == "max" for need in problem.requirements)
    return Question(budget=math.inf) if is_limited or len(objectives) == 1 else Question()


def goal_of(problem: Architecture) -> Objective | None:
    """Return the objective that ranks the designs within a budget: the first simulated one."""
    return next((objective for objective in problem.objectives if objective.simulated), None)


def screened_shortfall(problem: Architecture, screenings: Sequence[Screening]) -> Floats:
    """Return by how much each design misses the requirements that need no deck."""
    simulated = problem.simulated_requirements()
    limits = [need for need in problem.requirements if need not in simulated]
    return shortfall(margins_of(limits, [screening.figures for screening in screenings]))


def prices_of(problem: Architecture, screenings: Sequence[Screening]) -> Floats:
    """Return each design's price in a race. It is infinite if it misses such a requirement."""
    prices = np.array([one.figures.get(problem.price_column or "") for one in screenings], float)
    return np.where(screened_shortfall(problem, screenings) == 0, prices, math.inf)


def leader_text(problem: Architecture, state: SearchState) -> str:
    """Describe a racing search's best design so far, or else the nearest to the need."""
    if not ((results := RaceResults.of(state)) and results.question.has_answer):
        return ""
    is_best = (leader := results.leader) is not None
    numbers = np.array([leader]) if is_best else results.best_up_to(math.inf)[:1]
    if not len(numbers):
        return ""
    [design] = Space(problem.variables).designs(state.evaluations["design"][numbers])
    figures = problem.describe(design).figures
    bought = figures.get("description") or f"{figures.get('satellites')} satellites"
    [price] = results.records["price"][numbers]
    return f"{'best' if is_best else 'nearest'} so far: {price:.1f} $M for {bought}"
