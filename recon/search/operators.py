"""The variation operators of Legge's Table 5.1, in the unit cube.

Each takes parents as [parent, child, variable] and returns one child for each set. The first
parent comes from the archive. Children may leave the cube; the caller clips them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from pymoo.operators.crossover.pcx import pcx
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from recon.arrays import Bools, Floats


def mutated_places(shape: tuple[int, ...], rng: Generator) -> Bools:
    """Mark each of n variables with probability 1/n."""
    return rng.random(shape) < 1 / shape[-1]


def _at_least_one(places: Bools, rng: Generator) -> Bools:
    """Mark a variable where none is, since a copy of the parent would be a wasted evaluation."""
    unmarked = np.flatnonzero(~places.any(axis=1))
    places[unmarked, rng.integers(places.shape[1], size=len(unmarked))] = True
    return places


def uniform_mutation(parents: Floats, rng: Generator) -> Floats:
    """Redraw some variables from their whole range."""
    shape = parents[0].shape
    return np.where(_at_least_one(mutated_places(shape, rng), rng), rng.random(shape), parents[0])


def simulated_binary(parents: Floats, rng: Generator) -> Floats:
    """SBX with distribution index 20, on nine pairs in ten."""
    _, children, size = parents.shape
    ones = np.ones((children, 1))
    # In a pair that is crossed, each variable is crossed, and then swapped, with even odds.
    crossed = 0.5 * (rng.random((children, 1)) < 0.9)
    low, high = np.zeros(size), np.ones(size)
    return cross_sbx(parents, low, high, 20 * ones, crossed, 0.5 * ones, random_state=rng)[0]


def unimodal_normal(parents: Floats, rng: Generator) -> Floats:
    """UNDX: spread along the axis of two parents, and across it by the third's distance."""
    first, second, third = parents
    axis = second - first
    direction = axis / np.maximum(np.linalg.norm(axis, axis=1, keepdims=True), 1e-300)

    def across(vectors: Floats) -> Floats:
        return vectors - direction * (vectors * direction).sum(axis=1, keepdims=True)

    distance = np.linalg.norm(across(third - first), axis=1, keepdims=True)
    sideways = across(rng.normal(0, 0.35 / math.sqrt(first.shape[1]), first.shape))
    return (first + second) / 2 + rng.normal(0, 0.5, distance.shape) * axis + distance * sideways


def parent_centric(parents: Floats, rng: Generator) -> Floats:
    """PCX around the first parent, with both deviations 0.1."""
    deviation = np.full((parents.shape[1], 1), 0.1)
    return pcx(parents, deviation, deviation, index=0, random_state=rng)


def differential(parents: Floats, rng: Generator) -> Floats:
    """DE/rand/1/bin with CR = 0.6 and F = 0.5."""
    target, base, plus, minus = parents
    crossed = _at_least_one(rng.random(target.shape) < 0.6, rng)
    return np.where(crossed, base + 0.5 * (plus - minus), target)


def simplex(parents: Floats, rng: Generator) -> Floats:
    """SPX: a uniform draw from the parents' simplex, enlarged by √(n + 1)."""
    count, children, size = parents.shape
    centre = parents.mean(axis=0)
    weights = rng.dirichlet(np.ones(count), children).T
    return centre + math.sqrt(size + 1) * (weights[..., None] * (parents - centre)).sum(axis=0)


def polynomial_mutation(points: Floats, rng: Generator) -> Floats:
    """Mutate each of n variables with probability 1/n and distribution index 100."""
    count, size = points.shape
    index, chance = np.full(count, 100.0), np.full(count, 1 / size)
    low, high = np.zeros(size), np.ones(size)
    return mut_pm(points.clip(0, 1), low, high, index, chance, False, random_state=rng)


class Operator(NamedTuple):
    """A way to make children, and how many parents it takes."""

    vary: Callable[[Floats, Generator], Floats]
    parents: int


def thesis_operators(size: int) -> list[Operator]:
    """Return the six operators for so many variables."""
    return [
        Operator(uniform_mutation, 1),
        Operator(simulated_binary, 2),
        Operator(unimodal_normal, 3),
        Operator(parent_centric, 3),
        Operator(differential, 4),
        Operator(simplex, size + 1),
    ]


def breed(operator: Operator, parents: Floats, unordered: Bools, rng: Generator) -> Floats:
    """Apply an operator. For an unordered variable, a crossover copies one parent's value."""
    children = operator.vary(parents, rng)
    if operator.parents > 1 and unordered.any():
        donors = rng.integers(len(parents), size=(1, len(children), unordered.sum()))
        children[:, unordered] = np.take_along_axis(parents[..., unordered], donors, axis=0)[0]
    return children
