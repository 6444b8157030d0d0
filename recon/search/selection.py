"""NSGA-II ranking with constraints, and tournaments."""

import numpy as np
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from recon.arrays import Floats, Ints


def best_first(objectives: Floats, violation: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Return the best designs: feasible ones by front and crowding, then others by violation."""
    front, crowding = np.full(len(violation), np.inf), np.zeros(len(violation))
    feasible = np.flatnonzero(violation == 0)
    if len(feasible):
        fronts = NonDominatedSorting().do(objectives[feasible], n_stop_if_ranked=count)
        for rank, members in enumerate(fronts):
            front[feasible[members]] = rank
            crowding[feasible[members]] = calc_crowding_distance(objectives[feasible[members]])
    return np.lexsort((rng.random(len(violation)), -crowding, front, violation))[:count]


def tournament(ranked: Ints, shape: tuple[int, ...], rng: np.random.Generator) -> Ints:
    """Pick from a population in best-first order. As in Borg, 2% of it enters each contest."""
    entrants = max(2, round(0.02 * len(ranked)))
    return ranked[rng.integers(len(ranked), size=(entrants, *shape)).min(axis=0)]


def non_dominated(objectives: Floats) -> Ints:
    """Return the rows that no other row dominates, in their order."""
    if not len(objectives):
        return np.zeros(0, np.int64)
    return np.sort(NonDominatedSorting().do(objectives, only_non_dominated_front=True))
