"""Simulate designs on only as many decks as it takes to judge them.

With a need, a design leaves the race once a confidence interval of a required figure lies on one
side of its limit. Bred designs are also thinned after each round, as in successive halving
(Jamieson and Talwalkar 2016). With a budget, the best few are compared with the leader on more
decks.
"""

import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Bools, Floats, Ints, Records
from recon.engine.architecture import Architecture
from recon.engine.figures import figure_of
from recon.engine.monte_carlo import DeckSet
from recon.engine.problem import Objective, Screening
from recon.engine.run_file import Deck
from recon.engine.scoring import Scorer, draw_decks
from recon.search.race_results import SAME_PRICE, Question, RaceResults, Verdict, last_scores
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# Each round has so many times the decks of the one before.
_GROWTH = 3
# With a need, the first round has `monte_carlo.decks` over this.
_FIRST_ROUND_DIVISOR = 4
# The share of the bred designs that goes on after a round.
_SURVIVING_SHARE = 0.25
# A design clearly meets the need if it is four standard errors within the limit. That allows for
# the luck of the best among many, and leaves enough margin for the confirmation. One standard error
# on all the decks makes it worth trying to confirm.
_CLEAR_TAIL, _NARROW_TAIL = 3e-5, 0.16
# With a budget, by round: the share of a generation that may go on, and by what share of the
# leader's score a design may be behind it.
_CONTENDERS = ((0.08, 0.02), (0.03, 0.01))

Samples = dict[str, Floats]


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


def draw_extra_decks(
    problem: Architecture, decks: Sequence[Deck], final_decks: Sequence[Deck]
) -> tuple[list[Deck], list[Deck]]:
    """Return the search decks and the final decks that a race may need beyond the usual ones."""
    question = question_of(problem) if problem.price_column else Question()
    # A replay without chance has the same deck every time.
    if not question.has_answer or len({deck.tobytes() for deck in (*decks, *final_decks)}) == 1:
        return [], []
    most = problem.job.monte_carlo.most_decks(sum(map(len, decks)) / len(decks))
    if not question.has_need:
        enough = min(most // 2, len(decks) * _GROWTH ** len(_CONTENDERS))
        return draw_decks(problem, DeckSet.SEARCH, range(len(decks), enough)), []
    return (
        draw_decks(problem, DeckSet.SEARCH, range(len(decks), most // 2)),
        draw_decks(problem, DeckSet.FINAL, range(len(final_decks), most)),
    )


def verdicts(scorer: Scorer, samples: Samples, tail: float | None) -> Ints:
    """Return for each design whether it meets all simulated requirements, or fails one.

    A verdict is wrong with a chance of at most `tail`. If that is None, the estimates decide.
    """
    needs, statistic = scorer.problem.simulated_requirements(), scorer.statistic
    meets, fails = np.array(True), np.array(False)
    for need in needs:
        figure = figure_of(need.column)
        estimate = scorer.column(need.column, samples)
        ends = estimate[None]
        if tail is not None:
            ends = statistic.interval(figure, samples[figure], tail / len(needs))
        meets = meets & (need.margin(estimate) >= 0) & (need.margin(ends) >= 0).all(axis=0)
        outside = (need.margin(ends) < 0) & ~np.isnan(ends)
        fails = fails | np.isnan(estimate) | outside[0 if need.end == "max" else -1]
    return np.where(meets, Verdict.MEETS, np.where(fails, Verdict.FAILS, Verdict.UNDECIDED))


class Entrants:
    """Some designs, and the samples of those that are still in the race."""

    def __init__(
        self, scorer: Scorer, designs: Sequence[Design], screenings: Sequence[Screening]
    ) -> None:
        self._scorer, self._designs, self._screenings = scorer, designs, screenings
        self.places, self.decks = np.arange(len(designs)), 0
        self.samples: Samples = {}

    def simulate_up_to(self, decks: int) -> None:
        """Simulate those in the race on the decks that they have not met, up to a number."""
        new = self._scorer.simulate(
            [self._designs[k] for k in self.places.tolist()],
            [self._screenings[k] for k in self.places.tolist()],
            range(self.decks, decks),
        )
        for name, values in new.items():
            self.samples[name] = np.hstack([self.samples[name], values]) if self.decks else values
        self.decks = decks

    def keep(self, among_those_left: Ints) -> None:
        """Take all others out of the race."""
        self.places = self.places[among_those_left]
        self.samples = {name: own[among_those_left] for name, own in self.samples.items()}


def _rounds(scorer: Scorer) -> list[int]:
    """Return the decks of each round from `monte_carlo.decks` on. The last has them all."""
    usual, most = len(scorer.decks), scorer.most_decks
    return sorted({*(min(usual * _GROWTH**k, most) for k in range(3)), most})


def race_for_need(
    scorer: Scorer,
    designs: Sequence[Design],
    screenings: Sequence[Screening],
    results: Records,
    rivals: Records | None,
) -> dict[str, Floats]:
    """Test designs against the need. Fill in their `results`, and return the searched columns.

    Bred designs have `rivals`, the results of the candidates so far, and are thinned. Objectives
    are those on `monte_carlo.decks` at most, so that they compare with other designs'.
    """
    problem, usual = scorer.problem, len(scorer.decks)
    rounds = sorted({min(max(usual // _FIRST_ROUND_DIVISOR, 2), usual), *_rounds(scorer)})
    tail = (1 - problem.job.monte_carlo.confidence) / len(rounds)
    required = {need.column for need in problem.simulated_requirements()}
    columns = {name: np.full(len(designs), math.nan) for name in problem.searched_columns()}
    entrants, cheapest = Entrants(scorer, designs, screenings), math.inf
    for number, decks in enumerate(rounds):
        entrants.simulate_up_to(decks)
        places, samples = entrants.places, entrants.samples
        for name in columns if decks <= usual else required:
            columns[name][places] = scorer.column(name, samples)
        found = _verdicts_in_race(scorer, samples, decks, tail)
        scores, results["deviation"][places] = _scores(scorer, samples)
        results["scores"][places, number], results["verdict"][places] = scores, found
        results["round"][places], results["decks"][places] = number, decks
        prices = results["price"][places]
        cheapest = prices[found == Verdict.MEETS].min(initial=cheapest)
        going_on = np.flatnonzero((found == Verdict.UNDECIDED) & (prices < cheapest))
        if rivals is not None:
            if decks > usual:
                going_on = going_on[_may_beat(rivals, number, prices[going_on], scores[going_on])]
            room = math.ceil(len(designs) * _SURVIVING_SHARE ** (number + 1))
            going_on = np.sort(going_on[np.argsort(-scores[going_on], kind="stable")[:room]])
        if not len(going_on):
            break
        entrants.keep(going_on)
    return columns


def _may_beat(rivals: Records, round_number: int, prices: Floats, scores: Floats) -> Bools:
    """Return whether designs may do better than every rival that costs no more."""
    then, at_last = rivals["scores"][:, round_number], last_scores(rivals)
    # A rival may have been lucky in this round. A design that ties with it is all but the same.
    is_ahead = (scores[:, None] > np.minimum(then, at_last)) & (scores[:, None] != then)
    return (is_ahead | (rivals["price"] > (1 + SAME_PRICE) * prices[:, None])).all(axis=1)


def _verdicts_in_race(scorer: Scorer, samples: Samples, decks: int, failing_tail: float) -> Ints:
    """Return the verdicts after a round on so many decks."""
    usual, is_last = len(scorer.decks), decks == scorer.most_decks
    if is_last and decks == usual:
        return verdicts(scorer, samples, None)
    fails = verdicts(scorer, samples, failing_tail) == Verdict.FAILS
    found = np.where(fails, Verdict.FAILS, Verdict.UNDECIDED)
    if is_last:
        found[verdicts(scorer, samples, _NARROW_TAIL) == Verdict.MEETS] = Verdict.BARELY_MEETS
    # Rare events are too likely to be missing from the first round's few decks.
    if decks >= usual:
        found[verdicts(scorer, samples, _CLEAR_TAIL) == Verdict.MEETS] = Verdict.MEETS
    return found


def _scores(scorer: Scorer, samples: Samples) -> tuple[Floats, Floats]:
    """Return each design's least mean slack in any need, and that slack's deviation by deck."""
    statistic = scorer.statistic
    slacks = [
        statistic.slack(need, samples[figure_of(need.column)])
        for need in scorer.problem.simulated_requirements()
    ]
    means = np.array([statistic.mean(slack) for slack in slacks])
    errors = np.array([statistic.standard_error(slack) for slack in slacks])
    least = means.argmin(axis=0), np.arange(means.shape[1])
    return means[least], errors[least] * math.sqrt(slacks[0].shape[1])


def race_for_budget(
    scorer: Scorer,
    designs: Sequence[Design],
    screenings: Sequence[Screening],
    results: Records,
    usual_values: Floats,
    earlier: RaceResults,
) -> None:
    """Fill in the `results` of designs, given their goal's values on `monte_carlo.decks`."""
    goal, leader = goal_of(scorer.problem), earlier.leader
    assert goal
    entrants, scores = Entrants(scorer, designs, screenings), -goal.sign * usual_values
    for number, decks in enumerate(_rounds(scorer)[: 1 + len(_CONTENDERS)]):
        if number:
            share, lag = _CONTENDERS[number - 1]
            best = np.argsort(-scores, kind="stable")[: math.ceil(share * len(designs))]
            if leader is not None:
                theirs = earlier.records["scores"][leader, number - 1]
                best = best[scores[best] >= theirs - lag * abs(theirs)]
            if not len(best):
                break
            entrants.keep(np.sort(best))
            entrants.simulate_up_to(decks)
            scores = -goal.sign * scorer.column(goal.name, entrants.samples)
        places = entrants.places
        results["scores"][places, number] = np.nan_to_num(scores, nan=-math.inf)
        results["round"][places], results["decks"][places] = number, decks
