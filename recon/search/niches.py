"""A search that keeps the best design of each kind at each part of the front, and refines them.

The problem sorts designs into *niche classes*, and each class into *families* (see `moves`). A
*niche* is the designs of one family that are nearest to one member of the archive. A design's *lag*
is by how many ε all its objectives must improve for it to reach the front. Parents are drawn with
the weight exp(−lag / T). The temperature T of a class falls with the evaluations that it has had,
so a class that starts badly is still explored before it is dropped.

At first all members of the archive get about as many children. Where the front is steep, a few
members cover a long stretch of it, so a mature search shares children out by crowding distance. It
also tries large moves, and gives each family a temperature of its own. Throughout, the end of the
front that is best in the first objective gets more children, as the ends do in NSGA-II.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.search.archive import archive_of, update_archive
from recon.search.base import Search, Task
from recon.search.moves import Breeder, ParentBatch, SearchHints, pick
from recon.search.settings import SearchSettings
from recon.search.state import SearchState

# In `extra`: the front at a finer resolution than the archive's, against which lags are taken.
_FINE_FRONT = "fine_front"
# A violation of this size counts as a lag of 1.
_VIOLATION_PER_LAG = 0.02
_FAMILIES_PER_CLASS = 4
# Lags below this are noise.
_NEGLIGIBLE_LAG = 0.3
# A good new design has up to this many times more children, fading over this many evaluations. That
# spreads an improvement along the front before the next is made.
_RECENT_EVALUATIONS, _RECENT_BONUS = 300, 4.0
_ATTEMPTS = 10
# The members within this many ε of the best in the first objective get this extra share of the
# children.
_TOP_EPSILONS, _TOP_SHARE = 1.0, 0.2
# The search is *mature* after this many evaluations for each member of the archive, times the
# square root of the number of classes, since progress in one class helps the others.
_MATURE_AT = 90
# Each starting design counts as this many earlier evaluations, up to a limit, so that a warm start
# does not explore all classes again.
_HEAD_START, _EVALUATIONS_PER_START, _MAX_HEAD_START = "head_start", 20, 4000


class Elites(NamedTuple):
    """The best design of each niche: its evaluation number, weight as a parent, and position."""

    numbers: Ints
    weights: Floats
    positions: Floats


class NicheSearch(Search):
    """Each generation has half as many designs as the first, and none that was tried before."""

    repairs_children = True

    def __init__(
        self, task: Task, settings: SearchSettings, state: SearchState | None, hints: SearchHints
    ) -> None:
        super().__init__(task, settings, state)
        self._hints = hints
        # These are derived from the first `_counted` evaluations, and so need not be saved.
        self._tried: set[bytes] = set()
        self._evaluations_by_class: Counter[bytes] = Counter()
        self._evaluations_by_family: Counter[bytes] = Counter()
        self._counted = 0
        if state is None and task.start is not None and len(task.start):
            earlier = min(_EVALUATIONS_PER_START * len(task.start), _MAX_HEAD_START)
            self.state.extra[_HEAD_START] = np.array([earlier])
        self._head_start = int(self.state.extra.get(_HEAD_START, [0])[0])

    def _next_generation(self, evaluated: Ints) -> Floats:
        if not self.task.space.free.any():
            return self.state.waiting
        self._judge_convergence()
        elites, size = self._updated_elites(evaluated), self.settings.initial_population // 2
        return self._untried_children(elites, size, self._is_mature)

    def _updated_elites(self, evaluated: Ints) -> Elites:
        """Take in a generation's evaluations, and make the elites the population."""
        state = self.state
        self._record_generation(evaluated)
        elites = self._elites(np.union1d(np.union1d(state.population, state.archive), evaluated))
        state.population = elites.numbers
        return elites

    def _untried_children(self, elites: Elites, size: int, with_large_moves: bool) -> Floats:
        """Return up to `size` repaired designs that are new; random ones if there are no elites."""
        children: dict[bytes, Floats] = {}
        # Only a space that is nearly used up needs several attempts.
        for _ in range(_ATTEMPTS):
            offspring = (
                self._offspring(elites, 3 * size // 2, with_large_moves)
                if len(elites.numbers)
                else self._random_rows(size)
            )
            # Repair takes time, so the spare offspring get it only if they are needed.
            for part in np.split(offspring, [size, 5 * size // 4]):
                if len(children) < size:
                    rows = {row.tobytes(): row for row in self.task.repair(part)}
                    children |= {key: row for key, row in rows.items() if key not in self._tried}
            if len(children) >= size:
                break
        return np.reshape(list(children.values())[:size], (-1, len(self.task.space.variables)))

    @property
    def _is_mature(self) -> bool:
        enough = _MATURE_AT * len(self.state.archive) * math.sqrt(len(self._evaluations_by_class))
        return len(self.state.evaluations) > enough > 0

    @property
    def _members(self) -> Ints:
        """The designs that divide the front into parts: each part is what is nearest to one."""
        return self.state.extra[_FINE_FRONT] if self._is_mature else self.state.archive

    def _record_generation(self, evaluated: Ints) -> None:
        """Count the new evaluations by class and family, and add them to the fine front."""
        state, evaluations = self.state, self.state.evaluations
        rows, self._counted = evaluations["design"][self._counted :], len(evaluations)
        self._tried.update(map(np.ndarray.tobytes, rows))
        self._evaluations_by_class.update(map(np.ndarray.tobytes, self._hints.niche_classes(rows)))
        self._evaluations_by_family.update(map(np.ndarray.tobytes, self._family_labels(rows)))
        # A front of three objectives has so many designs that it needs to be no finer.
        fineness = (8 if self._is_mature else 4) if len(self.task.epsilons) == 2 else 2
        state.extra[_FINE_FRONT], _ = update_archive(
            state.extra.get(_FINE_FRONT, evaluated[:0]),
            evaluated[evaluations["violation"][evaluated] == 0],
            evaluations["objectives"],
            self.task.epsilons / fineness,
        )

    def _family_labels(self, rows: Floats) -> Floats:
        """Return each design's labels of class and family, side by side."""
        return np.hstack([self._hints.niche_classes(rows), self._hints.families(rows)])

    def _locate(self, numbers: Ints) -> tuple[Floats, Ints, Floats]:
        """Return each design's lag, its nearest member, and that member's position on the front.

        Distance ignores the last objective. A position is a rank from 0 to 1 in each other one.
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
        apart = np.abs(ours[:, None, :-1] - members[:, :-1]).sum(axis=2)
        nearest = np.argmin(apart, axis=1)
        return lag, nearest, (members[:, :-1].argsort(0).argsort(0) / len(members))[nearest]

    def _elites(self, numbers: Ints) -> Elites:
        """Return the elites among some evaluations, the likeliest parent first."""
        lag, nearest, positions = self._locate(numbers)
        rows = self.state.evaluations["design"][numbers]
        niche_class = labels_of(nearest, self._hints.niche_classes(rows))
        # The newer of two equal designs wins, so that a niche can wander over level ground.
        order = np.lexsort((-numbers, lag))
        order = order[np.isfinite(lag[order])]
        order = order[
            rank_within_label(labels_of(niche_class, self._hints.families(rows))[order]) == 0
        ]
        order = order[rank_within_label(niche_class[order]) < _FAMILIES_PER_CLASS]
        weights = self._parent_weights(
            numbers[order], lag[order], niche_class[order], nearest[order]
        )
        kept = np.argsort(-weights, kind="stable")[: self.settings.max_population]
        return Elites(numbers[order][kept], weights[kept], positions[order][kept])

    def _parent_weights(
        self, numbers: Ints, lag: Floats, niche_class: Ints, nearest: Ints
    ) -> Floats:
        """Return each elite's weight as a parent: by part of the front, then class, then family."""
        evaluations = self.state.evaluations
        niche_classes = self._hints.niche_classes(evaluations["design"][numbers])
        effort = np.array(
            [self._evaluations_by_class[labels.tobytes()] for labels in niche_classes], float
        )
        class_temperature = 2.5 * (300 / (effort + self._head_start / 10)) ** 0.7
        family_temperature = np.full(len(lag), 1500 / (len(evaluations) + self._head_start))
        if self._is_mature:
            families = self._family_labels(evaluations["design"][numbers])
            own = np.array(
                [self._evaluations_by_family[labels.tobytes()] for labels in families], float
            )
            family_temperature = np.maximum(family_temperature, (100 / own) ** 0.7)
        best = np.full(niche_class.max(initial=0) + 1, np.inf)
        np.minimum.at(best, niche_class, lag)
        weights = np.exp((best[niche_class] - lag) / family_temperature)
        weights /= np.bincount(niche_class, weights)[niche_class]
        weights *= (
            np.exp(-np.maximum(best[niche_class] - _NEGLIGIBLE_LAG, 0) / class_temperature) + 1e-12
        )
        # A part of the front where several classes compete gets a little more than the others.
        weights /= np.bincount(nearest, weights)[nearest] ** 0.8
        if self._is_mature:
            weights *= _crowding_distances(evaluations["objectives"][self._members])[nearest]
        weights = self._with_top_favoured(weights, nearest)
        age = (len(evaluations) - numbers) / _RECENT_EVALUATIONS
        return weights * (1 + _RECENT_BONUS * np.exp(-age - np.maximum(lag, 0) / class_temperature))

    def _with_top_favoured(self, weights: Floats, nearest: Ints) -> Floats:
        """Add weight where the first objective is best, as only that can extend the front."""
        if not len(self.state.archive):
            return weights
        leading = self.state.evaluations["objectives"][self._members, 0] / self.task.epsilons[0]
        at_top = (leading <= leading.min() + _TOP_EPSILONS)[nearest]
        if not (own := weights[at_top].sum()):
            return weights
        return weights * (1 + at_top * _TOP_SHARE * weights.sum() / own)

    def _offspring(self, elites: Elites, count: int, with_large_moves: bool) -> Floats:
        """Return children of the elites, each by a move drawn at random."""
        rng, breeder = self.state.generator, Breeder(self.task.space, self._hints, with_large_moves)
        rows = self._hints.for_breeding(self.state.evaluations["design"][elites.numbers])
        sizes = zip(breeder.moves, rng.multinomial(count, breeder.shares), strict=True)
        batches = [
            breeder.children(move, self._draw_parents(elites, rows, size))
            for move, size in sizes
            if size
        ]
        children = self._hints.from_breeding(np.concatenate(batches))
        return rng.permutation(self.task.space.nearest(children))

    def _draw_parents(self, elites: Elites, rows: Floats, count: int) -> ParentBatch:
        """Draw `count` parents from the elites, whose designs are `rows`, by their weights."""
        rng = self.state.generator
        parents = rng.choice(len(rows), count, p=elites.weights / elites.weights.sum())

        def mates(distance: float, draws: int, alike: bool) -> Floats:
            apart = np.abs(elites.positions[parents, None] - elites.positions).sum(axis=2)
            weights = elites.weights * np.exp(-apart / distance)
            # These weights are tiny but not zero, so that a parent always finds a mate.
            weights[np.arange(count), parents] *= 1e-9
            if alike:
                choices = rows[:, self.task.space.unordered]
                weights[(choices[parents, None] != choices).any(axis=2)] *= 1e-6
            return rows[pick(weights.cumsum(axis=1), draws, rng)]

        return ParentBatch(
            rows[parents], mates, rng, len(self.state.evaluations) + self._head_start
        )


def _crowding_distances(front: Floats) -> Floats:
    """Return the length of front between each design's neighbours, like NSGA-II's crowding."""
    lengths = np.full(len(front), 1e-9)
    for values in front.T:
        order = np.argsort(values, kind="stable")
        padded = np.pad(values[order], 1, mode="edge")
        lengths[order] += np.square((padded[2:] - padded[:-2]) / (np.ptp(values) or 1))
    return np.sqrt(lengths)


def labels_of(first: Ints, others: Floats) -> Ints:
    """Return a label for each row, equal for rows that agree in `first` and all of `others`."""
    labels = first
    for column in others.T[(others != others[:1]).any(axis=0)]:
        values, places = np.unique(column, return_inverse=True)
        labels = labels * len(values) + places
    return np.unique(labels, return_inverse=True)[1]


def rank_within_label(labels: Ints) -> Ints:
    """Return, for each entry, how many earlier entries have the same label."""
    order, ranks = np.argsort(labels, kind="stable"), np.empty(len(labels), int)
    ranks[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return ranks


def thinned_front(state: SearchState, epsilons: Floats) -> Ints:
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
