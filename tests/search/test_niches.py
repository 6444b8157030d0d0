"""The search by niches on problems whose fronts are known."""

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem

from recon.search.base import Task
from recon.search.moves import SearchHints
from recon.search.niches import NicheSearch, thinned_front
from recon.search.settings import SearchSettings
from recon.search.variables import Choice, Real, Space


def search(
    variables, objectives_of, epsilons, evaluations, violation_of=lambda rows: 0 * rows[:, 0]
):
    space = Space(variables)
    habits = SearchHints(lambda rows: rows[:, space.unordered], lambda rows: rows[:, :0])
    settings = SearchSettings(max_evaluations=evaluations, stop_improvement_percent=0.0)
    found = NicheSearch(Task(space, np.array(epsilons), lambda rows: rows), settings, None, habits)
    while not found.done:
        found.tell(objectives_of(found.ask()), violation_of(found.ask()))
    return found.state


def reals(count):
    return [Real(f"x{k}", 0, 1) for k in range(count)]


@pytest.mark.parametrize(
    ("name", "options", "epsilons"),
    [("zdt1", {}, [0.02] * 2), ("zdt3", {}, [0.02] * 2), ("dtlz2", {"n_obj": 3}, [0.05] * 3)],
)
def test_it_comes_near_the_true_front(name, options, epsilons):
    problem = get_problem(name, n_var=8, **options)
    state = search(reals(8), problem.evaluate, epsilons, 4000)
    volume = HV(np.full(len(epsilons), 1.1))
    assert volume(state.evaluations["objectives"][state.archive]) > 0.96 * volume(
        problem.pareto_front()
    )


def test_a_kind_that_starts_badly_gets_its_chance():
    def objectives_of(rows):
        # The second kind is better only once four variables are within a few percent.
        hard = 0.5 * np.abs(rows[:, 2:] - 0.3).sum(axis=1)
        return np.column_stack([rows[:, 1], 1 - rows[:, 1] + np.where(rows[:, 0], hard, 0.08)])

    state = search([Choice("kind", ["easy", "hard"]), *reals(5)], objectives_of, [0.02] * 2, 4000)
    assert state.evaluations["design"][state.archive, 0].mean() > 0.9


def test_it_finds_a_small_feasible_region():
    def violation_of(rows):
        return np.maximum(np.abs(rows[:, 1:] - 0.7).max(axis=1) - 0.02, 0)

    state = search(reals(5), lambda rows: rows[:, :1] * [1, -1], [0.05] * 2, 3000, violation_of)
    assert len(state.archive) > 15


def test_the_best_buys_hold_the_last_design_before_a_jump_in_cost():
    def objectives_of(rows):
        return np.column_stack([-rows[:, 0], 100 + 200 * rows[:, 0] + 80 * (rows[:, 0] > 0.59)])

    state = search(reals(1), objectives_of, [0.1, 5], 1000)
    kept, chosen = (
        state.evaluations["design"][rows, 0]
        for rows in (state.archive, thinned_front(state, np.array([0.1, 5])))
    )
    assert len(chosen) == len(kept)
    assert kept[kept <= 0.59].max() < 0.55 < 0.575 < chosen[chosen <= 0.59].max()
