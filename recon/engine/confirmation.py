"""Confirm a racing search's answer on the final decks, and record what the search has shown.

The search picks among thousands of designs, so its own verdicts are too hopeful. A few candidates
get a second test here, the surest first. They share the chance of error that the job's confidence
allows, and one that is confirmed passes its share on to the next. This is the fallback procedure
of multiple testing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Ints
from recon.engine.entrants import Entrants
from recon.engine.optimizer import MARGINS
from recon.engine.requirements import shortfall
from recon.engine.scoring import Scorer
from recon.engine.statistic import cells_of
from recon.search.plain_list import PlainList
from recon.search.race_results import SAME_PRICE, RaceResults, Verdict
from recon.search.state import SearchState
from recon.search.variables import Space


class FinalTest(NamedTuple):
    """The test of one evaluation's design on so many final decks."""

    number: int
    verdict: Verdict
    decks: int
    # The required figures, and the ends of their intervals.
    columns: dict[str, float]


class Confirmation:
    """Tests the designs of a search with a need on a scorer's decks, each at most once."""

    def __init__(self, state: SearchState, results: RaceResults, scorer: Scorer) -> None:
        self._state, self._results, self._scorer = state, results, scorer
        self._space = Space(scorer.problem.variables)
        self._tests: dict[int, FinalTest] = {}

    def winner(self) -> FinalTest | None:
        """Return the test of the cheapest design that is confirmed, if any is."""
        candidates = self._results.candidates
        # The surest gets half. One of the other shares is for a dearer design, in case all fail.
        share, passed_on, winner = 0.5 / max(len(candidates), 1), 0.5, None
        for place, number in enumerate(candidates):
            passed_on += share * bool(place)
            if (test := self._test(number, passed_on)).verdict == Verdict.MEETS:
                winner = test
            else:
                passed_on = 0.0
        for number in () if winner else self._results.meeting[1:2].tolist():
            if (test := self._test(number, share)).verdict == Verdict.MEETS:
                winner = test
        return winner

    def _test(self, number: int, share: float = 1.0, is_brief: bool = False) -> FinalTest:
        """Test a design with some share of the chance of error, unless it has been tested.

        A brief test leaves out the last look, which takes most of the decks.
        """
        if number in self._tests:
            return self._tests[number]
        scorer = self._scorer
        designs = self._space.designs(self._state.evaluations["design"][[number]])
        entrants = Entrants(scorer, designs, scorer.screen(designs))
        # At most half, so that a confirmed design's reported interval is within the limit too.
        chance = min(share, 0.5) * (1 - scorer.problem.job.monte_carlo.confidence)
        fewest, most = len(scorer.decks), scorer.most_decks
        looks = sorted({fewest, round(math.sqrt(fewest * most)), most})
        looks = looks[:2] if is_brief else looks
        for decks in looks:
            entrants.simulate_up_to(decks)
            tail = chance * decks / sum(looks) if most > fewest else None
            if verdict := Verdict(entrants.verdicts(tail)[0]):
                break
        columns = cells_of(entrants.required_columns())
        self._tests[number] = FinalTest(number, verdict, entrants.decks, columns)
        return self._tests[number]

    def findings(self, winner: FinalTest | None, price: float) -> dict[str, Any]:
        """Return what is known of the answer, and of the designs below its `price`."""
        scorer, plans = self._scorer, PlainList.of(self._state)
        is_cheaper = np.maximum(plans.prices, plans.records["price"]) < (1 - SAME_PRICE) * price
        cheaper = self._results.best_up_to((1 - SAME_PRICE) * price)
        is_sampled = scorer.most_decks > len(scorer.decks)
        return {
            "confidence": scorer.problem.job.monte_carlo.confidence if is_sampled else None,
            "has_design": math.isfinite(price),
            "answer": winner and self._summary(winner),
            "plain_plans": int(is_cheaper.sum()),
            "plain_failed": int(plans.fails[is_cheaper].sum()),
            "plain_untested": int((~plans.is_tried & ~plans.fails)[is_cheaper].sum()),
            "cheaper_designs": len(cheaper),
            "nearest_miss": self._summary(self._nearest_miss(cheaper)) if len(cheaper) else None,
        }

    def _nearest_miss(self, cheaper: Ints) -> FinalTest:
        """Test the most promising of some designs and, if it fails, the one nearest to the limits.

        The search's decks choose it, so that its figures on these are not flattered.
        """
        if (test := self._test(cheaper[0], is_brief=True)).verdict != Verdict.FAILS:
            return test
        failed = np.r_[
            cheaper[0], cheaper[self._results.records["verdict"][cheaper] == Verdict.FAILS]
        ]
        missed = shortfall(self._state.extra[MARGINS][failed])
        return self._test(failed[missed.argmin()], is_brief=True)

    def _summary(self, test: FinalTest) -> dict[str, Any]:
        problem = self._scorer.problem
        [design] = self._space.designs(self._state.evaluations["design"][[test.number]])
        figures = problem.describe(design).figures
        named = {name: figures.get(name) for name in ("description", "satellites")}
        price = float(self._results.records["price"][test.number])
        tested = {"decks": test.decks, "is_undecided": test.verdict != Verdict.FAILS}
        return {"price": price, **named, **tested, **test.columns}
