"""Simulate designs on only as many decks as it takes to judge them.

With a need, a design leaves the race once a confidence interval of a required figure lies on one
side of its limit. Bred designs, and all that compete for a budget, are also thinned after each
round, as in successive halving (Jamieson and Talwalkar 2016).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.engine.architecture import Architecture
from recon.engine.entrants import Entrants
from recon.engine.monte_carlo import DeckSet
from recon.engine.problem import Screening
from recon.engine.question import prices_of, question_of
from recon.engine.run_file import Deck
from recon.engine.scoring import Scorer, draw_decks
from recon.search.race_results import Question, Verdict
from recon.search.racing import RaceStage, RacingSearch
from recon.search.variables import Design

# The search has `monte_carlo.max_decks` over this.
_SEARCH_DECKS_DIVISOR = 5
# The first round has `monte_carlo.decks` over this.
_FIRST_ROUND_DIVISOR = 4
# Each later round has so many times the decks of the one before.
_GROWTH = 3
# With a need: the share of the bred designs that goes on after a round.
_SURVIVING_SHARE = 0.25
# A bred design goes on only if so many standard errors more would let it beat its rivals.
# The second round allows half as many, the third a third, and so on.
HOPED_ERRORS = 3.0
# A design clearly meets the need if it is four standard errors within the limit. That allows for
# the luck of the best among many, and leaves enough margin for the confirmation.
_CLEAR_TAIL = 3e-5
# Two designs are alike if they differ by less than this share of the deviation from deck to deck.
_ALIKE = 0.35


def draw_extra_decks(
    problem: Architecture, decks: Sequence[Deck], final_decks: Sequence[Deck]
) -> tuple[list[Deck], list[Deck]]:
    """Return the search decks and the final decks that a race may need beyond the usual ones."""
    question = question_of(problem) if problem.price_column else Question()
    if not question.has_answer or _are_all_alike([*decks, *final_decks]):
        return [], []
    most = problem.job.monte_carlo.most_decks(sum(map(len, decks)) / len(decks))
    if not question.has_need:
        enough = min(most // _SEARCH_DECKS_DIVISOR, len(decks) * _GROWTH**2)
        return draw_decks(problem, DeckSet.SEARCH, range(len(decks), enough)), []
    return (
        draw_decks(problem, DeckSet.SEARCH, range(len(decks), most // _SEARCH_DECKS_DIVISOR)),
        draw_decks(problem, DeckSet.FINAL, range(len(final_decks), most)),
    )


def _are_all_alike(decks: Sequence[Deck]) -> bool:
    """Return whether there is only one deck, as in a replay without chance."""
    return len({deck.tobytes() for deck in decks}) == 1


def _rounds(scorer: Scorer) -> list[int]:
    """Return the decks of each round. The second has `monte_carlo.decks`, and the last has all."""
    usual, most = len(scorer.decks), scorer.most_decks
    first = min(max(usual // _FIRST_ROUND_DIVISOR, 2), usual)
    return sorted({first, *(min(usual * _GROWTH**k, most) for k in range(3)), most})


class Race(ABC):
    """The race of one generation's designs. `run` fills in their `results` and `columns`."""

    # Whether the entrants are simulated without the figures that only requirements need.
    _objectives_only = False

    def __init__(
        self,
        scorer: Scorer,
        search: RacingSearch,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        results: Records,
    ) -> None:
        """`results` has the designs' prices. Any further design runs only for comparison."""
        self._scorer, self._search, self._earlier = scorer, search, search.results
        self._designs, self._screenings = designs, screenings
        self._rounds, self.results = _rounds(scorer), results
        names = scorer.problem.searched_columns()
        # Objectives rest on `monte_carlo.decks` at most, so that they compare with other designs'.
        self.columns = {name: np.full(len(results), math.nan) for name in names}

    def run(self) -> None:
        """Race the designs until none is left, or the decks are used up."""
        entrants = self._entrants(np.arange(len(self._designs)), self._objectives_only)
        for number, decks in enumerate(self._rounds if len(self.results) else ()):
            entrants.simulate_up_to(decks)
            self._record_round(entrants, number)
            if not len(going_on := self._judge_round(entrants, number)):
                return
            entrants.keep(
                np.union1d(going_on, np.flatnonzero(entrants.places >= len(self.results)))
            )

    def _entrants(self, places: Ints, objectives_only: bool = False) -> Entrants:
        # On the same first decks, children would inherit the luck of their parents.
        first_deck = len(self._search.state.history) * len(self._scorer.decks)
        designs = [self._designs[k] for k in places.tolist()]
        screenings = [self._screenings[k] for k in places.tolist()]
        return Entrants(self._scorer, designs, screenings, first_deck, objectives_only)

    def _record_round(self, entrants: Entrants, number: int) -> None:
        places = entrants.places[entrants.places < len(self.results)]
        self.results["round"][places], self.results["decks"][places] = number, entrants.decks
        problem = self._scorer.problem
        required = [need.column for need in problem.simulated_requirements()]
        always = *required, *problem.purchased_quantities
        for name in self.columns if entrants.decks <= len(self._scorer.decks) else always:
            if entrants.has_column(name):
                self.columns[name][places] = entrants.column(name)[: len(places)]
        if problem.purchased_quantities:
            self._add_purchases_to_prices(places)

    def _add_purchases_to_prices(self, places: Ints) -> None:
        screenings = self._scorer.with_purchases(
            [self._designs[k] for k in places.tolist()],
            [self._screenings[k] for k in places.tolist()],
            {name: values[places] for name, values in self.columns.items()},
        )
        self.results["price"][places] = prices_of(self._scorer.problem, screenings)

    @abstractmethod
    def _judge_round(self, entrants: Entrants, number: int) -> Ints:
        """Record a round's scores and verdicts, and return which of the entrants go on."""

    def _first_unalike(self, ordered: Ints, by_deck: Floats, share: float) -> Ints:
        """Return the first few entrants, but none that does about as an earlier one on each deck.

        Near copies of one design would otherwise fill a round.
        """
        kept: list[int] = []
        for entrant in ordered.tolist():
            if len(kept) >= share * len(self.results):
                break
            own = by_deck[entrant]
            if not (np.square(by_deck[kept] - own).mean(axis=1) < _ALIKE**2 * own.var()).any():
                kept.append(entrant)
        return np.array(kept, int)


class NeedRace(Race):
    """The race for a need."""

    def _judge_round(self, entrants: Entrants, number: int) -> Ints:
        results, places, slacks = self.results, entrants.places, entrants.slacks()
        scores, deviations = entrants.mean_and_deviation(slacks)
        results["scores"][places, number], results["deviation"][places] = scores, deviations
        prices = results["price"][places]
        # What a design buys may have taken it over a limit on its cost.
        verdicts = np.where(np.isfinite(prices), self._verdicts(entrants), Verdict.FAILS)
        results["verdict"][places] = verdicts
        cheapest = results["price"][results["verdict"] == Verdict.MEETS].min(initial=math.inf)
        going_on = np.flatnonzero((verdicts == Verdict.UNDECIDED) & (prices < cheapest))
        if self._search.stage in (RaceStage.SAMPLE, RaceStage.LIST):
            return going_on
        leads = scores - self._earlier.scores_to_beat(prices)
        errors = deviations * math.sqrt(1 / entrants.decks - 1 / self._scorer.most_decks)
        going_on = going_on[(leads + HOPED_ERRORS / (1 + number) * errors)[going_on] > 0]
        going_on = going_on[np.lexsort((prices[going_on], -leads[going_on]))]
        return self._first_unalike(going_on, slacks, _SURVIVING_SHARE ** (number + 1))

    def _verdicts(self, entrants: Entrants) -> Ints:
        scorer = self._scorer
        usual, is_last = len(scorer.decks), entrants.decks == scorer.most_decks
        if is_last and _are_all_alike(scorer.decks) and entrants.decks == usual:
            return entrants.verdicts(None)
        tail = (1 - scorer.problem.job.monte_carlo.confidence) / len(self._rounds)
        found = np.where(entrants.verdicts(tail) == Verdict.FAILS, Verdict.FAILS, Verdict.UNDECIDED)
        if is_last:
            found[entrants.verdicts(None) == Verdict.MEETS] = Verdict.BARELY_MEETS
        # Rare events are too likely to be missing from the first round's few decks.
        if entrants.decks >= usual:
            found[entrants.verdicts(_CLEAR_TAIL) == Verdict.MEETS] = Verdict.MEETS
        return found
