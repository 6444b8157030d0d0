"""Score a search's best designs on the final decks, and keep those that stay non-dominated."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from recon.arrays import Floats, Ints
from recon.engine.architecture import Architecture
from recon.engine.confirmation import Confirmation
from recon.engine.needless_parts import (
    each_design_once,
    simplest_within_limits,
    without_unused_parts,
)
from recon.engine.optimizer import MARGINS
from recon.engine.question import goal_of
from recon.engine.requirements import UNBUILDABLE, margins_of, shortfall
from recon.engine.run_file import Scores
from recon.engine.scoring import Scorer
from recon.search.archive import Update, archive_of, update_archive
from recon.search.race_results import RaceResults
from recon.search.selection import non_dominated
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# Each round selects designs by their results on the final decks, so many rounds would bias those.
_REPLACEMENT_ROUNDS = 3
_NEAR_MISSES = 10
_RUNNERS_UP = 6
# Within a budget, a design that costs more than this share of the leader's price is its rival.
_RIVAL_PRICE_SHARE = 0.9


def score_front(state: SearchState, scorer: Scorer) -> Scores:
    """Score the finalists on the scorer's decks, and return what is still a front, best last.

    One objective has no front, so then all that are feasible are returned.
    """
    results = RaceResults.of(state)
    if results and results.question.has_need:
        return _front_with_need(state, results, scorer)
    if results and results.question.has_answer:
        return _front_with_budget(state, results, scorer)
    finalists = scorer.problem.finalists(state)
    return _front_of(state, scorer, _with_replacements(state, scorer, finalists))


def _front_with_budget(state: SearchState, results: RaceResults, scorer: Scorer) -> Scores:
    """Return a front with the leader or, without one, with the cheapest feasible designs."""
    problem, prices, budget = scorer.problem, results.records["price"], results.question.budget
    finalists = problem.finalists(state)
    if (leader := results.leader) is not None:
        # A choice among near equals by their figures on these decks would flatter those figures.
        own = prices[finalists]
        is_rival = (own > _RIVAL_PRICE_SHARE * prices[leader]) & (own <= budget)
        finalists = np.r_[leader, finalists[~is_rival & (finalists != leader)]]
    elif len(problem.objectives) == 1:
        feasible = np.flatnonzero(state.evaluations["violation"] == 0)
        finalists = feasible[np.argsort(prices[feasible], kind="stable")[:_RUNNERS_UP]]
    front = _front_of(state, scorer, _with_replacements(state, scorer, finalists))
    if front.rows and math.isfinite(budget):
        price_column, goal = problem.price_column or "", goal_of(problem)
        assert goal
        within = [row for row in front.rows if row[price_column] <= budget]
        row = min(within, key=lambda one: goal.sign * one[goal.name], default=None)
        row = row or min(front.rows, key=lambda one: one[price_column])
        bought = {name: row.get(name) for name in ("description", "satellites")}
        front.findings = {"budget": budget, "bought": bought | {"price": row[price_column]}}
    return front


def _front_with_need(state: SearchState, results: RaceResults, scorer: Scorer) -> Scores:
    """Return a front whose cheapest design is the confirmed answer, if there is one."""
    problem, confirmation = scorer.problem, Confirmation(state, results, scorer)
    price_column, winner = problem.price_column or "", confirmation.winner()
    has_front = len(problem.objectives) > 1
    finalists = problem.finalists(state) if has_front else results.runners_up[:_RUNNERS_UP]
    if winner:
        [design] = _designs(state, problem, np.array([winner.number]))
        design, scores = simplest_within_limits(scorer, design, winner.decks)
        scores = _as_front_rows(problem, [design], scores)
        price = scores.rows[0][price_column]
        others = _with_replacements(
            state, scorer, finalists[results.records["price"][finalists] > price]
        )
        scores = _joined(
            scores, others.take(np.flatnonzero([row[price_column] > price for row in others.rows]))
        )
    else:
        scores = _with_replacements(state, scorer, finalists)
    front = _front_of(state, scorer, scores)
    price = min((row[price_column] for row in front.rows), default=math.inf)
    if not (winner and problem.purchased_quantities):
        front.findings = confirmation.findings(winner, price)
        return front
    # The final decks decide what it buys, and may have shown a provider to be needless.
    front.findings = confirmation.findings(winner, results.records["price"][winner.number])
    answer, row = front.findings["answer"], scores.rows[0]
    answer |= {name: row[name] for name in answer if name in row} | {"price": row[price_column]}
    return front


def _front_of(state: SearchState, scorer: Scorer, scores: Scores) -> Scores:
    """Return the scored designs that are feasible and not dominated."""
    problem = scorer.problem
    if problem.requirements and not len(_feasible(scores)):
        scores = near_misses(state, scorer)
    scores = each_design_once(problem, scores)
    minimized, feasible = _minimized(problem, scores), _feasible(scores)
    # Of finalists that tie, the first comes last.
    several = len(problem.objectives) > 1
    kept = feasible[non_dominated(minimized[feasible])] if several else feasible[::-1]
    return problem.chosen(state, scores.take(kept[np.argsort(-minimized[kept, 0], kind="stable")]))


def near_misses(state: SearchState, scorer: Scorer) -> Scores:
    """Score the designs that came nearest to the requirements, at most one from each ε-box.

    They meet the model's own constraints. The nearest on the scorer's decks comes first.
    """
    evaluations, problem = state.evaluations, scorer.problem
    margins = state.extra.get(MARGINS, np.zeros((len(evaluations), 1)))
    order = np.lexsort((-margins.min(axis=1), evaluations["violation"]))
    order = order[evaluations["violation"][order] < UNBUILDABLE]
    boxes = np.nan_to_num(np.floor(evaluations["objectives"][order] / problem.epsilons))
    firsts = np.sort(np.unique(boxes, axis=0, return_index=True)[1])
    scores = _score(state, scorer, order[firsts[:_NEAR_MISSES]])
    missed = shortfall(margins_of(problem.requirements, scores.rows))
    return scores.take(np.argsort(missed, kind="stable"))


def _with_replacements(state: SearchState, scorer: Scorer, finalists: Ints) -> Scores:
    """Score the finalists, and add replacements for those that miss a requirement on these decks.

    A search drives designs right up to a limit on its own decks. The margin that they lose on fresh
    decks is the margin that their replacements must have.
    """
    problem, evaluations = scorer.problem, state.evaluations
    scores = latest = _score(state, scorer, finalists)
    requirements, tried = problem.simulated_requirements(), finalists
    wanted = np.zeros(len(requirements))
    for _ in range(_REPLACEMENT_ROUNDS):
        final = margins_of(requirements, latest.rows)
        if not (final < 0).any():
            break
        lost = state.extra[MARGINS][finalists] - final
        for place in np.flatnonzero((final < 0).any(axis=0)):
            wanted[place] = np.median(lost[final[:, place] < 0, place])
        safe = (evaluations["violation"] == 0) & (state.extra[MARGINS] >= wanted).all(axis=1)
        best = archive_of(np.flatnonzero(safe), evaluations["objectives"], problem.epsilons)
        finalists = np.setdiff1d(best, tried)
        tried, latest = np.union1d(tried, finalists), _score(state, scorer, finalists)
        scores = _with_new_boxes(problem, scores, latest)
    return scores


def _with_new_boxes(problem: Architecture, scores: Scores, others: Scores) -> Scores:
    """Return the feasible `scores`, and the feasible `others` that reach a new ε-box."""
    if not others.rows:
        return scores
    joint = _joined(scores, others)
    members, newcomers = _feasible(scores), len(scores.rows) + _feasible(others)
    _, updates = update_archive(members, newcomers, _minimized(problem, joint), problem.epsilons)
    return joint.take(np.concatenate([members, newcomers[updates == Update.NEW_BOX]]))


def _joined(scores: Scores, others: Scores) -> Scores:
    if not (scores.rows and others.rows):
        return scores if scores.rows else others
    samples = {name: np.vstack([own, others.samples[name]]) for name, own in scores.samples.items()}
    return Scores(scores.rows + others.rows, samples)


def _designs(state: SearchState, problem: Architecture, numbers: Ints) -> list[Design]:
    return Space(problem.variables).designs(state.evaluations["design"][numbers])


def _score(state: SearchState, scorer: Scorer, numbers: Ints) -> Scores:
    """Score some evaluations' designs."""
    designs = [
        without_unused_parts(scorer, one) for one in _designs(state, scorer.problem, numbers)
    ]
    return _as_front_rows(scorer.problem, designs, scorer.score(designs))


def _as_front_rows(problem: Architecture, designs: Sequence[Design], scores: Scores) -> Scores:
    """Return scores with their designs' own columns, and with the main figures first."""
    first = [*problem.headline, *(requirement.column for requirement in problem.requirements)]
    rows = [
        problem.to_row(design) | _moved_forward(row, first)
        for design, row in zip(designs, scores.rows, strict=True)
    ]
    return Scores(rows, scores.samples)


def _moved_forward(row: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """Move the named columns before `feasible`, since a terminal shows a front up to that one."""
    objectives = itertools.takewhile(lambda name: name != "feasible", row)
    return {name: row[name] for name in (*objectives, *names) if name in row} | row


def _feasible(scores: Scores) -> Ints:
    return np.flatnonzero([row["feasible"] for row in scores.rows])


def _minimized(problem: Architecture, scores: Scores) -> Floats:
    """Return the objectives by scored design, with the sign turned for those that are maximized."""
    objectives = problem.objectives
    values = [[goal.sign * row[goal.name] for goal in objectives] for row in scores.rows]
    return np.reshape(values, (len(values), len(objectives)))
