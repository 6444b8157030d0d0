"""Genetic searches for one objective over whole and real variables."""

import numpy as np
from numpy.random import Generator

from recon.arrays import Floats, Ints
from recon.search.base import Search

# A nudge's deviation lies between these shares of a variable's range, evenly in the logarithm.
_NUDGE_RANGE = (1e-3, 0.3)


def nudges(
    shape: tuple[int, ...], rng: Generator, sizes: tuple[float, float] = _NUDGE_RANGE
) -> Floats:
    """Return steps in the unit cube. They come in all sizes, so no step size has to adapt."""
    low, high = np.log(sizes)
    return np.exp(rng.uniform(low, high, shape)) * rng.normal(size=shape)


class Genetic(Search):
    """What they share: an order of merit, and tournaments."""

    def _order(self, rows: Ints) -> Ints:
        """Return the places of rows best first: by violation, then objective, then place."""
        results = self.state.evaluations[rows]
        return np.lexsort((results["objectives"][:, 0], results["violation"]))

    def _winners(self, ranked: Ints, shape: tuple[int, ...], entrants: int) -> Ints:
        """Return the winners of tournaments among so many entrants each."""
        return ranked[self.state.generator.integers(len(ranked), size=(entrants, *shape)).min(0)]
