"""Genetic searches for one objective over whole and real variables."""

import numpy as np
from numpy.random import Generator

from recon.arrays import Floats, Ints
from recon.search.base import Search

# A step's standard deviation is log-uniform between these shares of a variable's range.
_STEP_RANGE = (1e-3, 0.3)


def gaussian_steps(
    shape: tuple[int, ...], rng: Generator, sizes: tuple[float, float] = _STEP_RANGE
) -> Floats:
    """Return Gaussian steps in the unit cube, with log-uniform standard deviations in `sizes`.

    They come in all sizes, so no step size has to adapt.
    """
    low, high = np.log(sizes)
    return np.exp(rng.uniform(low, high, shape)) * rng.normal(size=shape)


class Genetic(Search):
    """Ranking and tournament selection for a search with one objective."""

    def _order(self, rows: Ints) -> Ints:
        """Return the indices that sort `rows` by violation, then objective, then index."""
        results = self.state.evaluations[rows]
        return np.lexsort((results["objectives"][:, 0], results["violation"]))

    def _winners(self, ranked: Ints, shape: tuple[int, ...], entrants: int) -> Ints:
        """Return an array of tournament winners from `ranked`, which is sorted best first."""
        return ranked[self.state.generator.integers(len(ranked), size=(entrants, *shape)).min(0)]
