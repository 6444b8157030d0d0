"""A search that tries the plain plans first, and then breeds designs to beat the best of them.

Prices need no decks. So it proposes more designs than it simulates, and is told their prices first.
Its generations come in stages:

1. A sample of the plain plans, spread over all prices.
2. The list of plain plans that could answer the question. With a need, the cheapest comes first.
3. *Challengers*, which are bred from the most promising designs up to the price cap. If there are
   several objectives, generations of the search by niches come between these, to refine the front.

A problem may have a *reference* kind of design, with which the answer is to be compared. While the
best design is of another kind, some generations pursue the same question among that kind alone.
"""

from enum import IntEnum

import numpy as np

from recon.arrays import Bools, Floats, Ints, Records
from recon.search.base import Task
from recon.search.moves import SearchHints
from recon.search.niches import Elites, NicheSearch, labels_of, rank_within_label
from recon.search.plain_list import PlainList
from recon.search.race_results import (
    QUESTION,
    RESULTS,
    SAME_PRICE,
    Question,
    RaceResults,
    unraced,
)
from recon.search.settings import SearchSettings
from recon.search.state import SearchState

# In `extra`: the stage of the waiting designs; and where the plain plans are in the first stage's.
_STAGE, _PLAIN_SPAN = "race_stage", "plain_span"
# In `extra`: how many generations in a row are for the reference kind, from the waiting one on.
_FOR_REFERENCE = "race_for_reference"
# So often a generation is for the reference kind. So many in a row are, if the last one for the
# answer had nothing left to try.
_REFERENCE_PERIOD = 4
# The effort on the whole front in a job with a need, with a budget and with neither. Each is the
# number of plain plans tried for it, and the period of the generations that refine it.
_FRONT_WITH_NEED, _FRONT_WITH_BUDGET, _FRONT_ALONE = (150, 8), (300, 8), (1000, 1)
# A generation of challengers has this share of `initial_population`. Each gives about one step
# forward, so many small ones get further than few large ones.
_CHALLENGERS_SHARE = 0.4
# With a budget, plain plans are listed down to this share of the dearest of their class within it.
_NEAR_BUDGET = 0.8
# The weights as parents of the best designs of one family.
_WITHIN_FAMILY = np.array([0.45, 0.2, 0.12, 0.08, 0.06, 0.05, 0.04])
# A family's weight halves after so many evaluations without a better design.
_HALVING_EVALUATIONS = 40
# The weights as parents of the cheapest designs that meet the need, beside 1 for all the others.
_DEARER_WEIGHTS = np.array([0.35, 0.1, 0.05])
_MAX_PARENTS = 120


class RaceStage(IntEnum):
    """Where the designs of a generation come from."""

    SAMPLE = 0
    LIST = 1
    CHALLENGERS = 2
    FRONT = 3


class RacingSearch(NicheSearch):
    """In each generation: `ask`, price the designs, `choose` among them, and `tell_race`."""

    def __init__(
        self,
        task: Task,
        settings: SearchSettings,
        state: SearchState | None,
        hints: SearchHints,
        question: Question,
    ) -> None:
        """A resumed search keeps the question with which it began."""
        super().__init__(task, settings, state, hints)
        if state is None:
            self.state.extra[QUESTION] = np.array(question, float)
            self.state.extra[RESULTS] = unraced(np.zeros(0))
            self.state.extra[_STAGE] = np.array([RaceStage.SAMPLE])

    @property
    def stage(self) -> RaceStage:
        """The stage of the designs that `ask` returns."""
        return RaceStage(self.state.extra[_STAGE][0])

    @property
    def results(self) -> RaceResults:
        """What the races have shown so far, of the designs with which the waiting ones compete."""
        results = RaceResults.of(self.state)
        assert results
        if not self._is_for_reference:
            return results
        return results.among(self._competes(self.state.evaluations["design"]))

    @property
    def _is_for_reference(self) -> bool:
        return bool(self.state.extra.get(_FOR_REFERENCE, [0])[0])

    def _competes(self, rows: Floats) -> Bools:
        """Return which designs are of the kind that the present generation is for."""
        is_reference = self._hints.is_reference if self._is_for_reference else None
        return is_reference(rows) if is_reference else np.ones(len(rows), bool)

    @property
    def _effort_on_front(self) -> tuple[int, int]:
        if (question := self.results.question).has_need:
            return _FRONT_WITH_NEED
        return _FRONT_WITH_BUDGET if question.has_answer else _FRONT_ALONE

    def _first_generation(self) -> Floats:
        start, plain = (
            self.state.waiting if rows is None else rows
            for rows in (self.task.start, self.task.plain)
        )
        self.state.extra[_PLAIN_SPAN] = np.cumsum([len(start), len(plain)])
        return np.concatenate([start, plain, self._random_rows(self.settings.initial_population)])

    def ask(self) -> Floats:
        """Return all waiting designs, even beyond the cap: only those chosen count towards it."""
        return self.state.waiting

    def choose(self, prices: Floats) -> Ints:
        """Return which designs to simulate, given their prices. Choosing changes nothing."""
        room = self.settings.max_evaluations - len(self.state.evaluations)
        if self.stage is RaceStage.SAMPLE:
            first, stop = self.state.extra[_PLAIN_SPAN]
            size = min(self.settings.initial_population, room)
            plain = _spread(self._plain_places(prices), size)
            places = np.r_[:first, plain, stop : stop + size - len(plain)]
            return places[_first_of_each(self.state.waiting[places])][:room]
        if self.stage is RaceStage.CHALLENGERS:
            cap = self.results.challengers_price_cap
            prices = np.where(self._competes(self.state.waiting), prices, np.inf)
            within = np.flatnonzero(np.isfinite(prices) & (prices <= cap))
            return within[:room] if len(within) else np.argmin(prices, keepdims=True)
        return np.arange(len(prices))[:room]

    def _plain_places(self, prices: Floats) -> Ints:
        """Return the first generation's plain plans that can be built, the cheapest first."""
        places = np.arange(*self.state.extra[_PLAIN_SPAN])
        places = places[_first_of_each(self.state.waiting[places])]
        places = places[np.isfinite(prices[places])]
        return places[np.argsort(prices[places], kind="stable")]

    def tell_race(
        self, prices: Floats, results: Records, objectives: Floats, violation: Floats
    ) -> None:
        """Take the prices of all the designs asked for, and the results of those chosen."""
        state = self.state
        if self.stage is RaceStage.SAMPLE:
            places = self._plain_places(prices)
            rows = state.waiting[places]
            PlainList.store(state, rows, prices[places], self._hints.stronger(rows))
        state.waiting = state.waiting[self.choose(prices)]
        state.extra[RESULTS] = np.concatenate([state.extra[RESULTS], results])
        self.tell(objectives, violation)

    def _next_generation(self, evaluated: Ints) -> Floats:
        elites, size = self._updated_elites(evaluated), self.settings.initial_population
        self._choose_kind(len(evaluated))
        stage, rows = RaceStage.LIST, self._untried_plain_plans()[:size]
        if not len(rows) and self.task.space.free.any():
            if not self._is_for_reference:
                self._judge_convergence()
            _, period = self._effort_on_front
            is_turn_of_front = len(self.task.epsilons) > 1 and not len(self.state.history) % period
            if not is_turn_of_front and (parents := self._parents_of_challengers()):
                count = round(_CHALLENGERS_SHARE * size)
                stage, rows = RaceStage.CHALLENGERS, self._untried_children(parents, count, True)
            if not len(rows):
                stage, rows = (
                    RaceStage.FRONT,
                    self._untried_children(elites, size // 2, self._is_mature),
                )
        self.state.extra[_STAGE] = np.array([stage])
        return rows

    def _choose_kind(self, last_size: int) -> None:
        """Decide whether the next generation is for the reference kind."""
        if not (is_reference := self._hints.is_reference):
            return
        state, turns = self.state, int(self.state.extra.get(_FOR_REFERENCE, [0])[0])
        state.extra[_FOR_REFERENCE] = np.array([0])
        leader = self.results.leader if self.results.question.has_answer else None
        if leader is None or is_reference(state.evaluations["design"][[leader]])[0]:
            return
        is_turn = not len(state.history) % _REFERENCE_PERIOD
        new_turns = _REFERENCE_PERIOD if last_size <= 1 else int(is_turn)
        state.extra[_FOR_REFERENCE] = np.array([turns - 1 if turns else new_turns])

    def _judge_convergence(self) -> None:
        """The front may have converged while the answer still improves."""
        super()._judge_convergence()
        results, window = self.results, self.settings.stop_window_evaluations
        if self.state.converged and results.question.has_answer:
            gain = results.gain_since(len(results.records) - window)
            self.state.converged = results.leader is None or gain < SAME_PRICE

    def _untried_plain_plans(self) -> Floats:
        """Return the plain plans that are still to be tried, in their order."""
        plans = PlainList.of(self.state)
        rows, prices, is_settled = plans.rows, plans.prices, plans.fails
        results, places = self.results, np.flatnonzero(self._competes(rows))
        if results.question.has_need:
            listed = places[prices[places] <= results.price_cap]
        else:
            listed = places[prices[places] <= results.question.budget]
            if not self._is_for_reference:
                is_within = plans.is_tried & (plans.records["price"] <= results.question.budget)
                is_settled = is_within[plans.stronger]
            classes = labels_of(0 * listed, self._hints.niche_classes(rows[listed]))
            dearest = np.zeros(len(listed))
            np.maximum.at(dearest, classes, prices[listed])
            listed = listed[prices[listed] >= _NEAR_BUDGET * dearest[classes]][::-1]
            if results.leader is None:
                # If nothing within the budget will do, the cheapest design that does is of use.
                listed = np.r_[listed, places[prices[places] < self._least_feasible_price]]
        if len(self.task.epsilons) > 1 and not self._is_for_reference:
            count, _ = self._effort_on_front
            listed = np.r_[listed, _spread(places, count)]
        return plans.to_try(listed, is_settled)

    @property
    def _least_feasible_price(self) -> float:
        is_feasible = self.state.evaluations["violation"] == 0
        return float(self.results.records["price"][is_feasible].min(initial=np.inf))

    def _parents_of_challengers(self) -> Elites | None:
        """Return the best designs of each family up to the price cap, weighted by their ranks."""
        results = self.results
        if not len(numbers := results.most_promising()):
            return None
        if not results.question.has_need and results.leader is None:
            # None meets the requirements, so those that come nearest to them lead.
            violations = self.state.evaluations["violation"][numbers]
            numbers = numbers[np.argsort(violations, kind="stable")]
        labels = self._family_labels(self.state.evaluations["design"][numbers])
        classes = labels_of(
            0 * numbers, self._hints.niche_classes(self.state.evaluations["design"][numbers])
        )
        families = _in_order_of_appearance(labels_of(0 * numbers, labels))
        places = rank_within_label(families)
        kept = np.flatnonzero(places < len(_WITHIN_FAMILY))
        leads = np.flatnonzero(places == 0)
        # By family: its rank among all, and among those of its class, and that class's rank.
        in_class, of_class = (
            rank_within_label(classes[leads]),
            _in_order_of_appearance(classes[leads]),
        )
        by_family = (
            1 / (1 + np.arange(len(leads))) ** 1.5 + 0.25 / ((1 + in_class) * (1 + of_class)) ** 1.5
        )
        since_best = np.bincount(families, numbers > numbers[leads][families])
        by_family /= 1 + since_best / _HALVING_EVALUATIONS
        if results.question.has_need:
            # Many families buy the same things, and would together starve those of other prices.
            prices = np.sort(results.records["price"][numbers])
            own = results.records["price"][numbers[leads]]
            low, high = np.searchsorted(prices, np.outer([1 - SAME_PRICE, 1 + SAME_PRICE], own))
            by_family /= 1 + (high - low) / _HALVING_EVALUATIONS
        weights = by_family[families[kept]] * _WITHIN_FAMILY[places[kept]]
        likeliest = np.argsort(-weights, kind="stable")[:_MAX_PARENTS]
        kept, weights = kept[likeliest], weights[likeliest]
        dearer = np.array([*results.candidates[::-1], *results.meeting[1:]], int)
        dearer = dearer[results.records["price"][dearer] > results.challengers_price_cap]
        dearer = dearer[: len(_DEARER_WEIGHTS)]
        return Elites(
            np.r_[numbers[kept], dearer],
            np.r_[weights / weights.sum(), _DEARER_WEIGHTS[: len(dearer)]],
            # Mates mostly come from the parent's own family.
            0.1 * np.sqrt(np.r_[families[kept], 0 * dearer])[:, None],
        )


def _spread(places: Ints, count: int) -> Ints:
    """Return at most `count` of some places, evenly spread over them."""
    return places[np.linspace(0, len(places) - 1, min(count, len(places))).round().astype(int)]


def _first_of_each(rows: Floats) -> Ints:
    """Return the places of the rows that repeat no earlier one."""
    return np.sort(np.unique(rows, axis=0, return_index=True)[1])


def _in_order_of_appearance(labels: Ints) -> Ints:
    """Renumber labels from 0, in the order in which they first appear."""
    _, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return firsts.argsort().argsort()[inverse]
