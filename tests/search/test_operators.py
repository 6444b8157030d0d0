"""Our operators draw from the same distributions as Platypus's."""

import random

import numpy as np
import platypus
import pytest
from scipy import stats

from recon.search import operators

PARENTS = np.array([[0.4, 0.5, 0.45], [0.5, 0.55, 0.5], [0.45, 0.42, 0.56], [0.55, 0.5, 0.4]])
DRAWS = 1500


def ours(operator, parents):
    sets = np.repeat(PARENTS[:parents, None], DRAWS, axis=1)
    return operator(sets, np.random.default_rng(0))


def theirs(operator, parents):
    problem = platypus.Problem(3, 1)
    problem.types[:] = platypus.Real(0, 1)
    solutions = [platypus.Solution(problem) for _ in range(parents)]
    for solution, values in zip(solutions, PARENTS, strict=False):
        solution.variables[:] = values.tolist()
    random.seed(0)
    return np.array([operator.evolve(list(solutions))[0].variables[:] for _ in range(DRAWS)])


def test_simplex_crossover_against_platypus():
    mine, peer = ours(operators.simplex, 4), theirs(platypus.SPX(4, 1, expansion=2.0), 4)
    for variable in range(3):
        assert stats.ks_2samp(mine[:, variable], peer[:, variable]).pvalue > 0.001


def test_undx_has_the_moments_that_define_it():
    children = ours(operators.unimodal_normal, 3) - PARENTS[:2].mean(axis=0)
    axis = PARENTS[1] - PARENTS[0]
    along = children @ axis / (axis @ axis)
    distance = np.linalg.norm(np.cross(PARENTS[2] - PARENTS[0], axis)) / np.linalg.norm(axis)
    across = np.linalg.norm(children - np.outer(along, axis), axis=1) / distance
    assert (along.mean(), along.std()) == pytest.approx((0, 0.5), abs=0.03)
    assert np.sqrt(np.mean(across**2) / 2) == pytest.approx(0.35 / np.sqrt(3), rel=0.05)


def test_differential_evolution_mixes_the_target_with_one_mutant():
    children = ours(operators.differential, 4)
    mutant = PARENTS[1] + 0.5 * (PARENTS[2] - PARENTS[3])
    assert ((children == PARENTS[0]) | (children == mutant)).all()
    assert np.mean(children == mutant) == pytest.approx(0.6 + 0.4**3 / 3, abs=0.02)


def test_uniform_mutation_always_changes_something():
    changed = ours(operators.uniform_mutation, 1) != PARENTS[0]
    assert changed.any(axis=1).all()
    assert changed.mean() == pytest.approx(1 / 3 + (2 / 3) ** 3 / 3, abs=0.02)


@pytest.mark.parametrize("operator", operators.thesis_operators(3), ids=lambda o: o.vary.__name__)
def test_identical_parents_give_finite_children_and_categories_are_inherited(operator):
    rng, unordered = np.random.default_rng(0), np.array([False, False, True])
    parents = np.full((operator.parents, 50, 3), 0.25)
    assert np.isfinite(operators.breed(operator, parents, unordered, rng)).all()
    if operator.parents > 1:
        parents[1:] = 0.75
        assert set(operators.breed(operator, parents, unordered, rng)[:, 2]) == {0.25, 0.75}
