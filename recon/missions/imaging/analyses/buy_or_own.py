"""Score the best designs that a run has found of each kind: owning, buying, and both."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.engine.optimizer import MARGINS
from recon.engine.run_file import Deck, RunData
from recon.engine.scoring import Scorer
from recon.missions.imaging.events.event import true_events
from recon.missions.imaging.job.layers import OWNS, PROVIDERS
from recon.missions.imaging.problem import Imaging
from recon.search.race_results import RaceResults
from recon.search.selection import non_dominated
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# Of each kind: so many of the cheapest feasible designs, and so many along its own front.
_CHEAPEST, _ALONG_FRONT = 3, 4


class BreakEven(NamedTuple):
    """The events a year at which buying costs as much as some design, and those of the job."""

    events_per_year: float
    usual_events_per_year: float


def further_rows(problem: Imaging, data: RunData, owned: Design | None) -> list[dict[str, Any]]:
    """Score designs to compare with a run's front, on its final decks.

    They are the providers alone, the search's best with and without any, and `owned` with the
    fewest and the most. All are within the job's bounds.
    """
    designs = problem.sourcing.designs_that_only_buy()
    designs += problem.sourcing.with_other_providers(owned) if owned else []
    # A run that was made with other bounds has other rows.
    if data.problem["variables"] == problem.outline()["variables"]:
        tried = Space(problem.variables).designs(data.search.evaluations["design"])
        for buys in (False, True):
            of_kind = np.flatnonzero([one[OWNS] and bool(one[PROVIDERS]) == buys for one in tried])
            designs += [tried[k] for k in _best_tried(problem, data.search, of_kind).tolist()]
    scores = Scorer(problem, data.final_decks).score(designs)
    return [problem.to_row(design) | row for design, row in zip(designs, scores.rows, strict=True)]


def _best_tried(problem: Imaging, state: SearchState, numbers: Ints) -> Ints:
    """Return a few of some evaluations: the cheapest feasible ones, and the best for their cost."""
    costs, shortcomings = _costs_and_shortcomings(problem, state)
    budget_musd = problem.job.report.budget_musd or math.inf
    numbers = numbers[np.isfinite(costs + shortcomings)[numbers]]
    if not len(numbers):
        return numbers
    numbers = numbers[np.argsort(costs[numbers], kind="stable")]
    feasible = numbers[state.evaluations["violation"][numbers] == 0]
    if (costs[numbers] <= budget_musd).any():
        numbers = numbers[costs[numbers] <= budget_musd]
    front = numbers[np.sort(non_dominated(np.column_stack([costs, shortcomings])[numbers]))]
    spread = front[np.linspace(0, len(front) - 1, _ALONG_FRONT).round().astype(int)]
    return np.union1d(feasible[:_CHEAPEST], spread)


def _costs_and_shortcomings(problem: Imaging, state: SearchState) -> tuple[Floats, Floats]:
    """Return each evaluation's cost, and a figure of its images that is the less the better."""
    objectives = state.evaluations["objectives"]
    unknown = np.full(len(objectives), math.nan)
    by_goal = list(zip(problem.objectives, objectives.T, strict=True))
    costs = next((column for goal, column in by_goal if goal.name.startswith("cost_")), unknown)
    if results := RaceResults.of(state):
        costs = results.records["price"]
    if MARGINS in state.extra:
        return costs, -state.extra[MARGINS].min(axis=1)
    return costs, next((column for goal, column in by_goal if goal.simulated), unknown)


def break_even(
    problem: Imaging, buying: Design, buying_musd: float, owning_musd: float, decks: Sequence[Deck]
) -> BreakEven | None:
    """Return where buying everything costs as much as owning; None if no image has a price.

    The cost of the images grows in proportion to the events. Fees and satellites cost the same.
    """
    fees_musd, years = problem.costs.cost_musd(buying, {}), problem.job.spacecraft.lifetime_years
    if buying_musd <= fees_musd:
        return None
    usual = float(np.mean([len(true_events(deck)) for deck in decks])) / years
    return BreakEven(usual * max(owning_musd - fees_musd, 0.0) / (buying_musd - fees_musd), usual)
