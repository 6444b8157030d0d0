"""What a racing search is asked, and what it has learnt of each design.

A *race* simulates designs in *rounds* of ever more decks, and drops some after each round. With a
*need*, which is a requirement on a simulated figure, it seeks the cheapest design that meets it.
With a *budget* instead, it seeks the best design within that.
"""

import math
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from recon.arrays import Bools, Floats, Ints, Records
from recon.search.state import SearchState

# Keys of a search's `extra`. The plain plans are those that can be built, the cheapest first.
RESULTS, QUESTION = "race_results", "race_question"
PLAIN_PLANS, PLAIN_PRICES = "plain_plans", "plain_prices"
MAX_ROUNDS = 5
# Prices that differ by less than this share count as equal.
SAME_PRICE = 0.005
# A candidate with a margin of so many standard errors will probably be confirmed.
_LIKELY_ERRORS = 2.0
RESULT = np.dtype(
    [
        # Infinite for a design that its screening rules out.
        ("price", float),
        # The last round that it reached, from 0; -1 if it was in no race.
        ("round", np.int64),
        ("decks", np.int64),
        # By round; more is better. With a need, a design that just meets it scores about 0.
        ("scores", float, (MAX_ROUNDS,)),
        # With a need: the score's standard deviation from deck to deck.
        ("deviation", float),
        ("verdict", np.int64),
    ]
)


class Verdict(IntEnum):
    """What the decks have shown of a design and the need."""

    UNDECIDED = 0
    FAILS = 1
    MEETS = 2
    # Its margin is small even on all the decks, so fresh ones may not confirm it.
    BARELY_MEETS = 3


class Question(NamedTuple):
    """What a racing search answers. With neither a need nor a budget, it only maps the front."""

    has_need: bool = False
    # Infinite if the job's other limits take its place.
    budget: float = math.nan

    @property
    def has_answer(self) -> bool:
        """Whether it singles out one design."""
        return self.has_need or not math.isnan(self.budget)


def unraced(prices: Floats) -> Records:
    """Return the results of designs that have only been priced."""
    results = np.zeros(len(prices), RESULT)
    results["price"], results["round"], results["scores"] = prices, -1, math.nan
    return results


def last_scores(records: Records) -> Floats:
    """Return each design's score in the last round that it reached; NaN if it was in no race."""
    return records["scores"][np.arange(len(records)), records["round"]]


def _cautious_scores(records: Records) -> Floats:
    """Return the last scores less three standard errors, as the best on few decks are lucky."""
    scores = last_scores(records)
    best = np.argsort(-scores, kind="stable")[: max(len(scores) // 4, 1)]
    return scores - 3 * np.mean(records["deviation"][best]) / np.sqrt(records["decks"])


class RaceResults(NamedTuple):
    """A result for each evaluation of a search, and the question by which they are ranked."""

    records: Records
    question: Question

    @classmethod
    def of(cls, state: SearchState) -> Self | None:
        """Return the results of a racing search; None for any other."""
        if RESULTS not in state.extra:
            return None
        has_need, budget = state.extra[QUESTION].tolist()
        return cls(state.extra[RESULTS], Question(bool(has_need), budget))

    def among(self, is_kept: Bools) -> Self:
        """Return the results as if all other designs had been ruled out by their screening."""
        records = self.records.copy()
        records[~is_kept] = unraced(np.array([math.inf]))
        return self._replace(records=records)

    @property
    def meeting(self) -> Ints:
        """The designs that clearly meet the need, the cheapest first."""
        numbers = np.flatnonzero(self.records["verdict"] == Verdict.MEETS)
        return numbers[np.argsort(self.records["price"][numbers], kind="stable")]

    @property
    def candidates(self) -> list[int]:
        """The cheapest design that clearly meets the need, then ever cheaper and less sure ones."""
        prices, found = self.records["price"], self.meeting[:1].tolist()
        for number in self.best_first(
            np.flatnonzero(self.records["verdict"] == Verdict.BARELY_MEETS)
        ).tolist():
            if not found or prices[number] < (1 - SAME_PRICE) * prices[found[-1]]:
                found.append(number)
        return found

    @property
    def narrow_candidates(self) -> Ints:
        """The candidates whose margin is too small to be sure of, the cheapest first."""
        return np.array(self.candidates[len(self.meeting[:1]) :][::-1], int)

    @property
    def runners_up(self) -> Ints:
        """For each clearly higher price than the leader's, a design that seems to meet the need."""
        prices, leader = self.records["price"], self.leader
        numbers = np.flatnonzero((last_scores(self.records) >= 0) & np.isfinite(prices))
        found, last = [], 0.0 if leader is None else prices[leader]
        for number in numbers[np.argsort(prices[numbers], kind="stable")].tolist():
            if prices[number] > (1 + SAME_PRICE) * last:
                found.append(number)
                last = prices[number]
        return np.array(found, int)

    @property
    def leader(self) -> int | None:
        """The best answer so far."""
        records = self.records
        if self.question.has_need:
            return next(reversed(self.candidates), None)
        if (last := records["round"].max(initial=-1)) < 0:
            return None
        scores = np.nan_to_num(records["scores"][:, last], nan=-math.inf, neginf=-math.inf)
        return int(scores.argmax()) if scores.max() > -math.inf else None

    @property
    def price_cap(self) -> float:
        """The highest price at which a design can still become the answer."""
        if not self.question.has_need:
            return self.question.budget
        return (1 - SAME_PRICE) * self.records["price"][self.meeting].min(initial=math.inf)

    @property
    def challengers_price_cap(self) -> float:
        """The highest price worth breeding for: that of a candidate that is likely confirmed."""
        records = self.records[self.candidates]
        errors = records["deviation"] / np.sqrt(records["decks"])
        likely = records["price"][last_scores(records) >= _LIKELY_ERRORS * errors]
        return min(self.price_cap, (1 + SAME_PRICE) * likely.min(initial=math.inf))

    def scores_to_beat(self, prices: Floats) -> Floats:
        """With a need: return for each price the best score of the candidates that cost no more.

        Without such a candidate it is 0, at which a design just meets the need.
        """
        rivals = self.records[self.candidates]
        is_rival = rivals["price"] <= (1 + SAME_PRICE) * prices[:, None]
        return (is_rival * last_scores(rivals)).max(axis=1, initial=0)

    def most_promising(self) -> Ints:
        """Return the raced designs up to the price cap, those nearest to being the answer first."""
        numbers = self.best_up_to(self.challengers_price_cap)
        if not (self.question.has_need and len(numbers)):
            return numbers
        records = self.records[numbers]
        leads = _cautious_scores(records) - self.scores_to_beat(records["price"])
        # These could become the answer with a little more margin.
        narrow, numbers = self.narrow_candidates, numbers[np.argsort(-leads, kind="stable")]
        return np.r_[narrow[np.isin(narrow, numbers)], numbers[~np.isin(numbers, narrow)]]

    def gain_since(self, count: int) -> float:
        """Return by what share the leader beats that of the first evaluations; inf if unknown."""
        before, now = self._replace(records=self.records[:count]).leader, self.leader
        if before is None or now is None:
            return math.inf
        if self.question.has_need:
            old, new = -self.records["price"][[before, now]]
        else:
            old, new = self.records["scores"][[before, now], self.records["round"][before]]
        return float((new - old) / (abs(old) or 1))

    def best_up_to(self, price: float) -> Ints:
        """Return the raced designs up to some price, the most promising first."""
        records = self.records
        return self.best_first(
            np.flatnonzero((records["round"] >= 0) & (records["price"] <= price))
        )

    def best_first(self, numbers: Ints) -> Ints:
        """Sort raced designs by their last scores, allowing for the decks on which those rest."""
        if not len(numbers):
            return numbers
        records = self.records[numbers]
        return numbers[np.lexsort((-records["round"], -_cautious_scores(records)))]
