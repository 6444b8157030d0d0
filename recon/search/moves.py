"""The mutation and crossover operators of the search by niches.

A *move* is one such operator: it takes a batch of parents, and returns one child of each as a row.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats, Ints
from recon.search.genetic import gaussian_steps
from recon.search.variables import Space

# A step's standard deviation is log-uniform between these shares of a range or a value.
_STEP_RANGE = (0.004, 0.15)
# Steps shrink with the root of the evaluations, and have the sizes above at this many.
_NOMINAL_STEP_AT = 4000
# How far mates come from, as a share of the front.
_NEAR, _FAR = 0.09, 0.22
# How many mates a median is taken over.
_MATES_PER_MEDIAN = 5
# The chance that a coupling is applied to a child.
_COUPLING_CHANCE = 0.85


class Coupling(NamedTuple):
    """Two coupled columns: the follower is usually scaled in proportion to the leader's change."""

    follower: int
    leader: int


class ParentBatch(NamedTuple):
    """The parents of some children, and what else a move may use."""

    parents: Floats
    # mates(distance, draws, alike) returns other designs by draw and parent. They come from about
    # that distance along the front and, if `alike`, share the parent's unordered choices.
    mates: Callable[[float, int, bool], Floats]
    rng: Generator
    evaluations: int


Move = Callable[[ParentBatch], Floats]


class SearchHints(NamedTuple):
    """What a problem knows of how its variables are related. It only speeds the search up."""

    # Each returns a few labels for each row. A niche class is a kind of design that has to be tuned
    # separately, and a family is the designs of one class that have the same counts.
    niche_classes: Callable[[Floats], Floats]
    families: Callable[[Floats], Floats]
    couplings: Sequence[Coupling] = ()
    # The columns that are mutated by a share of their value, and not of their range.
    proportional: Sequence[int] = ()
    # The problem's own moves, each with its share of the children.
    moves: Sequence[tuple[Move, float]] = ()
    # Further moves that go far and seldom succeed. Only a mature search uses them.
    large_moves: Sequence[tuple[Move, float]] = ()
    # Given parents and children, adjusts the children's other variables in place after a move.
    adjust_children: Callable[[Floats, Floats, Generator], None] = lambda *_: None
    # Returns which rows are of a kind with which the answer is compared. A racing search also seeks
    # the best of that kind.
    is_reference: Callable[[Floats], Bools] | None = None
    # Returns for each row one that serves at least as well in every life, which may be itself.
    stronger: Callable[[Floats], Floats] = lambda rows: rows
    # These convert rows to the variables in which the moves work, and back. They have the same
    # bounds as the design's own variables, but depend less on each other.
    for_breeding: Callable[[Floats], Floats] = lambda rows: rows
    from_breeding: Callable[[Floats], Floats] = lambda rows: rows


class Breeder:
    """Makes children by the general moves and the problem's own, each with a share of them."""

    def __init__(self, space: Space, hints: SearchHints, with_large_moves: bool) -> None:
        self._space, self._hints = space, hints
        self._real, self._whole = space.free & ~space.whole, space.free & space.whole
        on_reals = [
            (self._gaussian_step, 0.18),
            (self._extrapolate, 0.11),
            (self._step_to_median, 0.14),
        ]
        moves = [(self._crossover, 0.12), (self._redraw, 0.03), *hints.moves]
        moves += on_reals if self._real.any() else []
        moves += [(self._step_whole_variable, 0.24)] if self._whole.any() else []
        moves += hints.large_moves if with_large_moves else []
        self.moves: list[Move] = [move for move, _ in moves]
        self.shares = np.array([share for _, share in moves]) / sum(share for _, share in moves)

    def children(self, move: Move, batch: ParentBatch) -> Floats:
        """Return a child of each parent, within the bounds."""
        parents, rng = batch.parents, batch.rng
        children = self._within_bounds(move(batch))
        self._hints.adjust_children(parents, children, rng)
        for follower, leader in self._hints.couplings:
            coupled = rng.random(len(parents)) < _COUPLING_CHANCE
            children[coupled, follower] *= children[coupled, leader] / parents[coupled, leader]
        return self._within_bounds(children)

    def _within_bounds(self, rows: Floats) -> Floats:
        return self._space.from_cube(self._space.to_cube(rows))

    def _mates(self, batch: ParentBatch, distance: float, draws: int, alike: bool) -> Floats:
        """Draw mates, and rescale each coupled follower to the parent's value of its leader."""
        mates = batch.mates(distance, draws, alike)
        for follower, leader in self._hints.couplings:
            mates[..., follower] *= batch.parents[:, leader] / mates[..., leader]
        return mates

    def _gaussian_step(self, batch: ParentBatch) -> Floats:
        """Move a real variable or a few, by steps of all sizes."""
        parents, rng = batch.parents, batch.rng
        scale = np.tile(self._space.high - self._space.low, (len(parents), 1))
        own = list(self._hints.proportional)
        scale[:, own] = 1.3 * np.maximum(parents[:, own], 0.05 * scale[:, own])
        scale *= np.sqrt(_NOMINAL_STEP_AT / max(batch.evaluations, _NOMINAL_STEP_AT / 10))
        steps = scale * gaussian_steps(parents.shape, rng, _STEP_RANGE)
        return parents + steps * _random_mask(self._real, len(parents), 0.9, rng)

    def _extrapolate(self, batch: ParentBatch) -> Floats:
        """Go towards a neighbour or away from it, in half of the real variables."""
        parents, rng = batch.parents, batch.rng
        [mates] = self._mates(batch, _NEAR, 1, alike=True)
        steps = (mates - parents) * rng.normal(0, 0.6, (len(parents), 1))
        return parents + steps * (self._real & (rng.random(parents.shape) < 0.5))

    def _step_to_median(self, batch: ParentBatch) -> Floats:
        """Step towards the median of several mates, which averages out their random errors."""
        parents, rng = batch.parents, batch.rng
        medians = np.median(self._mates(batch, _FAR, _MATES_PER_MEDIAN, alike=True), axis=0)
        steps = (medians - parents) * rng.uniform(0.5, 1.5, parents.shape)
        return parents + steps * (self._real & (rng.random(parents.shape) < 0.5))

    def _crossover(self, batch: ParentBatch) -> Floats:
        """Take a third of the variables from another design of any kind."""
        [mates] = self._mates(batch, _FAR, 1, alike=False)
        return np.where(batch.rng.random(mates.shape) < 1 / 3, mates, batch.parents)

    def _redraw(self, batch: ParentBatch) -> Floats:
        """Draw a variable anew from its whole range."""
        count, rng = len(batch.parents), batch.rng
        drawn = self._space.from_cube(rng.random((count, self._space.free.sum())))
        return np.where(_random_mask(self._space.free, count, 0.4, rng), drawn, batch.parents)

    def _step_whole_variable(self, batch: ParentBatch) -> Floats:
        """Change one whole variable. Small counts, which a step changes much, are chosen less."""
        parents, rng, space = batch.parents, batch.rng, self._space
        weights = self._whole * np.where(space.unordered, 1.5, np.abs(parents).clip(1, 6))
        column = pick(weights.cumsum(axis=1), 1, rng)[0]
        steps = rng.choice([-1, 1], len(parents)) * rng.geometric(0.4, len(parents))
        places, children = (np.arange(len(parents)), column), parents.copy()
        redrawn = rng.integers(space.low[column], space.high[column] + 1)
        children[places] = np.where(space.unordered[column], redrawn, parents[places] + steps)
        return children


def pick(cumulative: Floats, draws: int, rng: Generator) -> Ints:
    """Draw weighted column indices, by draw and row, from each row's cumulative weights."""
    thresholds = rng.random((draws, len(cumulative), 1)) * cumulative[:, -1:]
    return (cumulative < thresholds).sum(axis=2)


def _random_mask(allowed: Bools, count: int, further: float, rng: Generator) -> Bools:
    """Return a mask of one allowed variable in each row, and on average up to `further` more."""
    mask = allowed & (rng.random((count, len(allowed))) < further / len(allowed))
    mask[np.arange(count), rng.choice(np.flatnonzero(allowed), count)] = True
    return mask
