"""Score a search's best designs on the final decks, and keep those that stay non-dominated."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from recon.arrays import Floats, Ints
from recon.engine.architecture import Architecture
from recon.engine.optimizer import MARGINS
from recon.engine.requirements import UNBUILDABLE, margins_of, shortfall
from recon.engine.run_file import Scores
from recon.engine.scoring import Scorer
from recon.search.archive import Update, archive_of, update_archive
from recon.search.selection import non_dominated
from recon.search.state import SearchState
from recon.search.variables import Space

# Each round selects designs by their results on the final decks, so many rounds would bias those.
_REPLACEMENT_ROUNDS = 3
_NEAR_MISSES = 10


def score_front(state: SearchState, scorer: Scorer) -> Scores:
    """Score the finalists on the scorer's decks, and return what is still a front, best last.

    One objective has no front, so then all that are feasible are returned.
    """
    problem = scorer.problem
    scores = _with_replacements(state, scorer, problem.finalists(state))
    if problem.requirements and not len(_feasible(scores)):
        scores = near_misses(state, scorer)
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
    samples = {name: np.vstack([own, others.samples[name]]) for name, own in scores.samples.items()}
    joint = Scores(scores.rows + others.rows, samples)
    members, newcomers = _feasible(scores), len(scores.rows) + _feasible(others)
    _, updates = update_archive(members, newcomers, _minimized(problem, joint), problem.epsilons)
    return joint.take(np.concatenate([members, newcomers[updates == Update.NEW_BOX]]))


def _score(state: SearchState, scorer: Scorer, numbers: Ints) -> Scores:
    problem = scorer.problem
    designs = Space(problem.variables).designs(state.evaluations["design"][numbers])
    scores = scorer.score(designs)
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
    objectives = problem.objectives
    values = [[row[objective.name] for objective in objectives] for row in scores.rows]
    return np.reshape(values, (len(values), len(objectives))) * [
        objective.sign for objective in objectives
    ]
