"""The race for a budget: designs are compared with the best so far on the same decks."""

import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Bools, Floats, Ints, Records
from recon.engine.entrants import Entrants
from recon.engine.problem import Screening
from recon.engine.question import goal_of
from recon.engine.race import HOPED_ERRORS, Race
from recon.engine.scoring import Scorer
from recon.search.race_results import Verdict, last_scores
from recon.search.racing import RacingSearch
from recon.search.variables import Design

# A round of so few decks comes before the usual ones, and drops only the hopeless designs.
_FEWEST_DECKS = 2
# By round: the share of a generation that may go on, and by what share of the leader's score a
# design may be behind it.
_CONTENDERS = ((1.0, 0.15), (0.25, 0.08), (0.06, 0.01), (0.02, 0.0))
# After the first of those, a design goes on only if `HOPED_ERRORS` standard errors more would put
# it ahead of the leader by this share. Near copies of the leader thus leave early.
_LEAST_GAIN = 0.002


class BudgetRace(Race):
    """Some decks are easier than others, so the leader runs too, as the last entrant.

    A design's score is the leader's on all decks, plus the difference between the two on these.
    """

    def __init__(
        self,
        scorer: Scorer,
        search: RacingSearch,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        results: Records,
    ) -> None:
        earlier = search.results
        leader = earlier.leader
        self._leader_score = None if leader is None else last_scores(earlier.records)[leader]
        if leader is not None and designs:
            rows = search.state.evaluations["design"][[leader]]
            designs = [*designs, *search.task.space.designs(rows)]
            screenings = [*screenings, screenings[0]]
        super().__init__(scorer, search, designs, screenings, results)
        # The first round uses this entry of `_CONTENDERS`: 1 if it has so few decks anyway.
        self._first_rule = int(self._rounds[0] <= _FEWEST_DECKS)
        self._rounds = [_FEWEST_DECKS] * (1 - self._first_rule) + self._rounds
        self._objectives_only = scorer.problem.has_slow_requirements

    def _judge_round(self, entrants: Entrants, number: int) -> Ints:
        goal = goal_of(self._scorer.problem)
        assert goal
        scores, by_deck = -goal.sign * entrants.column(goal.name), entrants.by_deck(goal.name)
        if self._leader_score is not None:
            scores = scores[:-1] - scores[-1] + self._leader_score
            by_deck = (by_deck - by_deck[-1])[:-1]
        places, is_valid = entrants.places[: len(scores)], np.isfinite(scores)
        prices = self.results["price"][places]
        # What a design buys may have taken it over the budget.
        is_valid &= np.isfinite(prices) & (prices <= self._earlier.price_cap)
        rule = min(self._first_rule + number, len(_CONTENDERS) - 1)
        # The fewest decks say little of the requirements. But without a leader, the best design
        # that meets them sets the bar.
        tests_requirements = rule or self._leader_score is None
        if tests_requirements and not self._objectives_only:
            is_valid &= (entrants.verdicts(None) == Verdict.MEETS)[: len(scores)]
        scores[~is_valid] = -math.inf
        self.results["deviation"][places] = deviations = np.nan_to_num(by_deck.std(axis=1))
        errors = deviations / math.sqrt(entrants.decks)
        best = self._contenders(scores, errors, rule)
        is_tested = np.full(len(scores), not self._objectives_only)
        while tests_requirements and len(untested := best[~is_tested[best]]):
            is_tested[untested] = True
            scores[untested[~self._meet_requirements(places[untested], number)]] = -math.inf
            best = self._contenders(scores, errors, rule)
        self.results["scores"][places, number] = scores
        return self._first_unalike(best, by_deck, _CONTENDERS[rule][0]) if rule else best

    def _contenders(self, scores: Floats, errors: Floats, rule: int) -> Ints:
        """Return the entrants that may yet win, the most promising first."""
        best = np.argsort(-scores - errors, kind="stable")[: np.isfinite(scores).sum()]
        to_beat, (_, lag) = scores.max(), _CONTENDERS[rule]
        if self._leader_score is not None:
            to_beat = self._leader_score
            if rule:
                hoped = scores + HOPED_ERRORS / rule * errors
                best = best[hoped[best] > to_beat + _LEAST_GAIN * abs(to_beat)]
        allowed = lag * np.abs(scores[best]) + errors[best] * (not rule)
        return best[to_beat - scores[best] <= allowed]

    def _meet_requirements(self, places: Ints, number: int) -> Bools:
        """Test designs on the decks of the round before. In the last, more may follow.

        One that has clearly met the requirements is not tested again.
        """
        meets = self.results["verdict"][places] == Verdict.MEETS
        if not len(unsure := places[~meets]):
            return meets
        entrants, problem = self._entrants(unsure), self._scorer.problem
        is_last = number == len(self._rounds) - 1
        for decks in self._rounds[max(number - 1, 0) :][: 1 + is_last]:
            entrants.simulate_up_to(decks)
            verdicts = entrants.verdicts(1 - problem.job.monte_carlo.confidence)
            if (verdicts != Verdict.UNDECIDED).all():
                break
        for need in problem.simulated_requirements():
            self.columns[need.column][unsure] = entrants.column(need.column)
        self.results["verdict"][unsure[verdicts == Verdict.MEETS]] = Verdict.MEETS
        meets[~meets] = entrants.verdicts(None) == Verdict.MEETS
        return meets
