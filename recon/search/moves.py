"""How the search by niches makes a child of a parent. A move takes rows and returns rows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats, Ints
from recon.search.genetic import nudges
from recon.search.variables import Space

# A nudge's deviation lies between these shares of a range or a value, evenly in the logarithm.
_NUDGE_RANGE = (0.004, 0.15)
# Nudges are larger until so many evaluations, and smaller from then on.
_USUAL_NUDGE_AT = 4000
# How far mates come from, as a share of the front.
_NEAR, _FAR = 0.09, 0.22
_COUNCIL = 5
_TIE_CHANCE = 0.85


class Tie(NamedTuple):
    """Of two columns, the follower mostly changes in proportion to the leader."""

    follower: int
    leader: int


class ParentBatch(NamedTuple):
    """The parents of some children, and what a move may draw on."""

    parents: Floats
    # Given a reach, a number and whether they must share the choices: mates by draw and parent.
    mates: Callable[[float, int, bool], Floats]
    rng: Generator
    evaluations: int


Move = Callable[[ParentBatch], Floats]


class Habits(NamedTuple):
    """What a problem knows of how its variables hang together. It bears on speed alone."""

    # Each gives rows a few labels. A clan is a kind of design that has to be tuned by itself,
    # and a family is a part of it with the same counts.
    clans: Callable[[Floats], Floats]
    families: Callable[[Floats], Floats]
    ties: Sequence[Tie] = ()
    # The columns of which a share matters, and not a difference.
    proportional: Sequence[int] = ()
    # The problem's own moves, each with its share of the children.
    moves: Sequence[tuple[Move, float]] = ()
    # Further ones that go far and seldom succeed, for a search that has little left to tune.
    leaps: Sequence[tuple[Move, float]] = ()
    # Given parents and children, changes the children in place to suit what a move has changed.
    settle: Callable[[Floats, Floats, Generator], None] = lambda parents, children, rng: None


class Breeder:
    """The moves that suit any problem, and then those of one."""

    def __init__(self, space: Space, habits: Habits, leaping: bool) -> None:
        self._space, self._habits = space, habits
        self._real, self._whole = space.free & ~space.whole, space.free & space.whole
        on_reals = [(self._nudge, 0.18), (self._extrapolate, 0.11), (self._consult, 0.14)]
        moves = [(self._cross, 0.12), (self._redraw, 0.03), *habits.moves]
        moves += on_reals * bool(self._real.any()) + [(self._count, 0.24)] * bool(self._whole.any())
        moves += habits.leaps if leaping else []
        self.moves: list[Move] = [move for move, _ in moves]
        self.shares = np.array([share for _, share in moves]) / sum(share for _, share in moves)

    def children(self, move: Move, brood: ParentBatch) -> Floats:
        """Return a child of each parent, within the bounds."""
        parents, rng = brood.parents, brood.rng
        children = self._bounded(move(brood))
        self._habits.settle(parents, children, rng)
        for follower, leader in self._habits.ties:
            tied = rng.random(len(parents)) < _TIE_CHANCE
            children[tied, follower] *= children[tied, leader] / parents[tied, leader]
        return self._bounded(children)

    def _bounded(self, rows: Floats) -> Floats:
        return self._space.from_cube(self._space.to_cube(rows))

    def _mates(self, brood: ParentBatch, reach: float, draws: int, alike: bool) -> Floats:
        """Return mates as they would be with the parents' values of the ties' leaders."""
        mates = brood.mates(reach, draws, alike)
        for follower, leader in self._habits.ties:
            mates[..., follower] *= brood.parents[:, leader] / mates[..., leader]
        return mates

    def _nudge(self, brood: ParentBatch) -> Floats:
        """Move a real variable or a few, by steps of all sizes."""
        parents, rng = brood.parents, brood.rng
        scale = np.tile(self._space.high - self._space.low, (len(parents), 1))
        own = list(self._habits.proportional)
        scale[:, own] = 1.3 * np.maximum(parents[:, own], 0.05 * scale[:, own])
        scale *= np.sqrt(_USUAL_NUDGE_AT / max(brood.evaluations, _USUAL_NUDGE_AT / 10))
        steps = scale * nudges(parents.shape, rng, _NUDGE_RANGE)
        return parents + steps * _some(self._real, len(parents), 0.9, rng)

    def _extrapolate(self, brood: ParentBatch) -> Floats:
        """Go towards a neighbour or away from it, in half of the real variables."""
        parents, rng = brood.parents, brood.rng
        [mates] = self._mates(brood, _NEAR, 1, alike=True)
        steps = (mates - parents) * rng.normal(0, 0.6, (len(parents), 1))
        return parents + steps * (self._real & (rng.random(parents.shape) < 0.5))

    def _consult(self, brood: ParentBatch) -> Floats:
        """Go to the median of several others, which averages out what luck has made of each."""
        parents, rng = brood.parents, brood.rng
        medians = np.median(self._mates(brood, _FAR, _COUNCIL, alike=True), axis=0)
        steps = (medians - parents) * rng.uniform(0.5, 1.5, parents.shape)
        return parents + steps * (self._real & (rng.random(parents.shape) < 0.5))

    def _cross(self, brood: ParentBatch) -> Floats:
        """Take a third of the variables from another design of any kind."""
        [mates] = self._mates(brood, _FAR, 1, alike=False)
        return np.where(brood.rng.random(mates.shape) < 1 / 3, mates, brood.parents)

    def _redraw(self, brood: ParentBatch) -> Floats:
        """Draw a variable anew from its whole range."""
        count, rng = len(brood.parents), brood.rng
        drawn = self._space.from_cube(rng.random((count, self._space.free.sum())))
        return np.where(_some(self._space.free, count, 0.4, rng), drawn, brood.parents)

    def _count(self, brood: ParentBatch) -> Floats:
        """Step one whole number, and seldom a small one, to which a step is a leap."""
        parents, rng, space = brood.parents, brood.rng, self._space
        odds = self._whole * np.where(space.unordered, 1.5, np.abs(parents).clip(1, 6))
        column = pick(odds.cumsum(axis=1), 1, rng)[0]
        steps = rng.choice([-1, 1], len(parents)) * rng.geometric(0.4, len(parents))
        places, children = (np.arange(len(parents)), column), parents.copy()
        redrawn = rng.integers(space.low[column], space.high[column] + 1)
        children[places] = np.where(space.unordered[column], redrawn, parents[places] + steps)
        return children


def pick(cumulative: Floats, draws: int, rng: Generator) -> Ints:
    """Return columns by draw and row, given the running sums of their odds in each row."""
    thresholds = rng.random((draws, len(cumulative), 1)) * cumulative[:, -1:]
    return (cumulative < thresholds).sum(axis=2)


def _some(allowed: Bools, count: int, further: float, rng: Generator) -> Bools:
    """Mark one allowed variable in each row, and on average up to so many further ones."""
    marks = allowed & (rng.random((count, len(allowed))) < further / len(allowed))
    marks[np.arange(count), rng.choice(np.flatnonzero(allowed), count)] = True
    return marks
