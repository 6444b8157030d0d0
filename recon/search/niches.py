"""A search that keeps the best design of each kind at each part of the front, and refines them.

A *niche* is a family of designs near one member of the archive. A design's *lag* is by how many
ε all its objectives must improve for it to reach the front. Parents are drawn by exp(−lag / T).
The temperature T of a clan falls with the evaluations that this clan has had, so one that is
behind gets a fair trial before it is left alone.

At first all members of the archive get about as many children. Where the front is steep, few
members stand for a long stretch of it, so a mature search shares them out by length. It also
tries leaps, and gives each family the fair trial that a clan gets. Throughout, the top of the
front gets more, as the ends do in NSGA-II.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.search.archive import archive_of, update_archive
from recon.search.base import Search, Task
from recon.search.moves import Breeder, Habits, ParentBatch, pick
from recon.search.settings import SearchSettings
from recon.search.state import SearchState

# In `extra`: the front at a finer resolution than the archive's, against which lags are taken.
_FINE_FRONT = "fine_front"
# A violation of this size counts as a lag of 1.
_VIOLATION_PER_LAG = 0.02
_FAMILIES_PER_CLAN = 4
# Lags below this are noise.
_NEGLIGIBLE_LAG = 0.3
# A good design that is younger than so many evaluations has up to so many times more children,
# which spreads a discovery along the front before the next is made.
_YOUTH_EVALUATIONS, _YOUTH_BONUS = 300, 4.0
_ATTEMPTS = 10
# The members within so many ε of the best in the first objective get so many more children.
_TOP_EPSILONS, _TOP_SHARE = 1.0, 0.2
# The search is *mature* after so many evaluations for each member of the archive, times the root
# of the number of clans, since those help each other.
_MATURE_AT = 90
# Each starting design stands for so many earlier evaluations, up to a limit, so that the search
# does not begin by trying all clans again.
_HEAD_START, _EVALUATIONS_PER_START, _MAX_HEAD_START = "head_start", 20, 4000


class _Elites(NamedTuple):
    """The best design of each niche, with its odds as a parent and its place on the front."""

    numbers: Ints
    odds: Floats
    places: Floats


class NicheSearch(Search):
    """Each generation has half as many designs as the first, and none that was tried before."""

    def __init__(
        self, task: Task, settings: SearchSettings, state: SearchState | None, habits: Habits
    ) -> None:
        super().__init__(task, settings, state)
        self._habits = habits
        # These follow from the evaluations, of which they know the first `_counted`.
        self._tried: set[bytes] = set()
        self._by_clan: Counter[bytes] = Counter()
        self._by_family: Counter[bytes] = Counter()
        self._counted = 0
        if state is None and task.start is not None and len(task.start):
            earlier = min(_EVALUATIONS_PER_START * len(task.start), _MAX_HEAD_START)
            self.state.extra[_HEAD_START] = np.array([earlier])
        self._head_start = int(self.state.extra.get(_HEAD_START, [0])[0])

    def _next_generation(self, evaluated: Ints) -> Floats:
        state = self.state
        if not self.task.space.free.any():
            return state.waiting
        self._judge_convergence()
        self._take_note(evaluated)
        elites = self._elites(np.union1d(np.union1d(state.population, state.archive), evaluated))
        state.population = elites.numbers
        size = self.settings.initial_population // 2
        children: dict[bytes, Floats] = {}
        # Only a space that is nearly used up needs several attempts.
        for _ in range(_ATTEMPTS):
            bred = self._bred(elites, 3 * size // 2) if len(elites.numbers) else self._random(size)
            rows = {row.tobytes(): row for row in self.task.repair(bred)}
            children |= {key: row for key, row in rows.items() if key not in self._tried}
            if len(children) >= size:
                break
        return np.reshape(list(children.values())[:size], (-1, len(self.task.space.variables)))

    @property
    def _mature(self) -> bool:
        enough = _MATURE_AT * len(self.state.archive) * math.sqrt(len(self._by_clan))
        return len(self.state.evaluations) > enough > 0

    @property
    def _members(self) -> Ints:
        """The designs that mark the parts of the front."""
        return self.state.extra[_FINE_FRONT] if self._mature else self.state.archive

    def _take_note(self, evaluated: Ints) -> None:
        state, evaluations = self.state, self.state.evaluations
        rows, self._counted = evaluations["design"][self._counted :], len(evaluations)
        self._tried.update(map(np.ndarray.tobytes, rows))
        self._by_clan.update(map(np.ndarray.tobytes, self._habits.clans(rows)))
        self._by_family.update(map(np.ndarray.tobytes, self._kin(rows)))
        # A front of three objectives has so many designs that it needs to be no finer.
        fineness = (8 if self._mature else 4) if len(self.task.epsilons) == 2 else 2
        state.extra[_FINE_FRONT], _ = update_archive(
            state.extra.get(_FINE_FRONT, evaluated[:0]),
            evaluated[evaluations["violation"][evaluated] == 0],
            evaluations["objectives"],
            self.task.epsilons / fineness,
        )

    def _kin(self, rows: Floats) -> Floats:
        """Return the labels of designs' clans and families together."""
        return np.hstack([self._habits.clans(rows), self._habits.families(rows)])

    def _standing(self, numbers: Ints) -> tuple[Floats, Ints, Floats]:
        """Return the lag of designs, the member nearest each, and its place.

        The last objective has no say in nearness. Places run from 0 to 1 in each other one.
        """
        state, epsilons = self.state, self.task.epsilons
        lag = state.evaluations["violation"][numbers] / _VIOLATION_PER_LAG
        if not len(state.archive):
            return lag - min(lag.min(), 1e9), np.zeros(len(lag), int), np.zeros((len(lag), 1))
        ours, front, members = (
            state.evaluations["objectives"][rows] / epsilons
            for rows in (numbers, state.extra[_FINE_FRONT], self._members)
        )
        behind = np.minimum.reduce([ours[:, [k]] - front[:, k] for k in range(len(epsilons))])
        lag += np.maximum(behind.max(axis=1), np.where(lag > 0, 0, -np.inf))
        apart = sum(np.abs(ours[:, [k]] - members[:, k]) for k in range(len(epsilons) - 1))
        nearest = np.argmin(apart, axis=1)
        return lag, nearest, (members[:, :-1].argsort(0).argsort(0) / len(members))[nearest]

    def _elites(self, numbers: Ints) -> _Elites:
        """Return the elites among some evaluations, the likeliest parent first."""
        lag, nearest, places = self._standing(numbers)
        rows = self.state.evaluations["design"][numbers]
        clan = _labels(nearest, self._habits.clans(rows))
        # The newer of two equal designs wins, so that a niche can wander over level ground.
        order = np.lexsort((-numbers, lag))
        order = order[np.isfinite(lag[order])]
        order = order[_ranks(_labels(clan, self._habits.families(rows))[order]) == 0]
        order = order[_ranks(clan[order]) < _FAMILIES_PER_CLAN]
        odds = self._odds(numbers[order], lag[order], clan[order], nearest[order])
        kept = np.argsort(-odds, kind="stable")[: self.settings.max_population]
        return _Elites(numbers[order][kept], odds[kept], places[order][kept])

    def _odds(self, numbers: Ints, lag: Floats, clan: Ints, nearest: Ints) -> Floats:
        """Share out the children: among the parts of the front, their clans, and the families."""
        evaluations = self.state.evaluations
        clans = self._habits.clans(evaluations["design"][numbers])
        effort = np.array([self._by_clan[labels.tobytes()] for labels in clans], float)
        clan_temperature = 2.5 * (300 / (effort + self._head_start / 10)) ** 0.7
        family_temperature = np.full(len(lag), 1500 / (len(evaluations) + self._head_start))
        if self._mature:
            kin = self._kin(evaluations["design"][numbers])
            own = np.array([self._by_family[labels.tobytes()] for labels in kin], float)
            family_temperature = np.maximum(family_temperature, (100 / own) ** 0.7)
        best = np.full(clan.max(initial=0) + 1, np.inf)
        np.minimum.at(best, clan, lag)
        odds = np.exp((best[clan] - lag) / family_temperature)
        odds /= np.bincount(clan, odds)[clan]
        odds *= np.exp(-np.maximum(best[clan] - _NEGLIGIBLE_LAG, 0) / clan_temperature) + 1e-12
        # A part of the front where several clans vie gets a little more than the others.
        odds /= np.bincount(nearest, odds)[nearest] ** 0.8
        if self._mature:
            odds *= _lengths(evaluations["objectives"][self._members])[nearest]
        odds = self._with_top_favoured(odds, nearest)
        age = (len(evaluations) - numbers) / _YOUTH_EVALUATIONS
        return odds * (1 + _YOUTH_BONUS * np.exp(-age - np.maximum(lag, 0) / clan_temperature))

    def _with_top_favoured(self, odds: Floats, nearest: Ints) -> Floats:
        """Give a further share to the top of the front, as only that can make the front longer."""
        if not len(self.state.archive):
            return odds
        leading = self.state.evaluations["objectives"][self._members, 0] / self.task.epsilons[0]
        at_top = (leading <= leading.min() + _TOP_EPSILONS)[nearest]
        if not (own := odds[at_top].sum()):
            return odds
        return odds * (1 + at_top * _TOP_SHARE * odds.sum() / own)

    def _bred(self, elites: _Elites, count: int) -> Floats:
        """Return children of the elites, each by a move drawn at random."""
        rng, breeder = self.state.generator, Breeder(self.task.space, self._habits, self._mature)
        broods = [
            breeder.children(move, self._brood(elites, size))
            for move, size in zip(
                breeder.moves, rng.multinomial(count, breeder.shares), strict=True
            )
            if size
        ]
        return rng.permutation(np.concatenate(broods))

    def _brood(self, elites: _Elites, count: int) -> ParentBatch:
        rng, rows = self.state.generator, self.state.evaluations["design"][elites.numbers]
        parents = rng.choice(len(rows), count, p=elites.odds / elites.odds.sum())

        def mates(reach: float, draws: int, alike: bool) -> Floats:
            apart = np.abs(elites.places[parents, None] - elites.places).sum(axis=2)
            odds = elites.odds * np.exp(-apart / reach)
            # A design that has no fit mate takes what there is.
            odds[np.arange(count), parents] *= 1e-9
            if alike:
                choices = rows[:, self.task.space.unordered]
                odds[(choices[parents, None] != choices).any(axis=2)] *= 1e-6
            return rows[pick(odds.cumsum(axis=1), draws, rng)]

        return ParentBatch(
            rows[parents], mates, rng, len(self.state.evaluations) + self._head_start
        )


def _lengths(front: Floats) -> Floats:
    """Return how much of a front each design stands for: by its neighbours, as NSGA-II does."""
    lengths = np.full(len(front), 1e-9)
    for values in front.T:
        order = np.argsort(values, kind="stable")
        padded = np.pad(values[order], 1, mode="edge")
        lengths[order] += np.square((padded[2:] - padded[:-2]) / (np.ptp(values) or 1))
    return np.sqrt(lengths)


def _labels(first: Ints, others: Floats) -> Ints:
    """Return a number for each different row of some columns."""
    labels = first
    for column in others.T:
        values, places = np.unique(column, return_inverse=True)
        labels = labels * len(values) + places
    return np.unique(labels, return_inverse=True)[1]


def _ranks(labels: Ints) -> Ints:
    """Return how many before each have the same label."""
    order, ranks = np.argsort(labels, kind="stable"), np.empty(len(labels), int)
    ranks[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return ranks


def best_buys(state: SearchState, epsilons: Floats) -> Ints:
    """Return as many designs as the archive has, chosen from a finer front of two objectives.

    The archive keeps the cheapest design that just reaches each ε-box, and so misses the last
    design before a jump in cost. Here the design that alone dominates the least area is dropped,
    again and again. A positive objective counts by its logarithm, which spreads them evenly.
    """
    if len(epsilons) != 2 or not len(state.archive):
        return state.archive
    objectives = state.evaluations["objectives"]
    front = archive_of(
        np.flatnonzero(state.evaluations["violation"] == 0), objectives, epsilons / 8
    )
    front = front[np.argsort(objectives[front, 0])]
    x, y = (np.log(own) if own.min() > 0 else own for own in objectives[front].T)
    while len(front) > max(len(state.archive), 2):
        least = 1 + np.argmin((x[2:] - x[1:-1]) * (y[:-2] - y[1:-1]))
        front, x, y = (np.delete(values, least) for values in (front, x, y))
    return front
