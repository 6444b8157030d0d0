import copy

import numpy as np
import pytest
from pymoo.indicators.hv import HV

from recon.errors import InputError
from recon.search.base import Task
from recon.search.epsilon_nsga2 import EpsilonNsga2
from recon.search.selection import best_first
from recon.search.settings import SearchSettings
from recon.search.variables import Choice, Integer, Real, Space
from tests.processes import long
from tests.search import problems
from tests.search.problems import finish, start


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[long] * (n != "constr")) for n in problems.PROBLEMS]
)
@long
def test_hypervolume_against_platypus(name):
    """A small case. benchmarks/search_quality.py runs the usual 30 variables."""
    volume, seeds, size, evaluations = HV(np.full(2, 1.1)), (1, 2, 3), 6, 3000
    peer = np.mean([volume(problems.platypus_front(name, size, s, evaluations)) for s in seeds])
    fronts = [problems.recon_front(name, size, s, evaluations) for s in seeds]
    assert np.mean([volume(front) for front in fronts]) >= 0.99 * peer


def test_a_search_continued_from_any_cap_equals_an_unbroken_one():
    whole = finish(start("constr", max_evaluations=1500), "constr")
    assert whole.history["restart"].sum() >= 2
    state = None
    for cap in (1, 99, 100, 137, 800, 1500):
        state = finish(start("constr", copy.deepcopy(state), max_evaluations=cap), "constr")
        assert len(state.evaluations) == cap
    assert state.evaluations.tobytes() == whole.evaluations.tobytes()
    assert state.archive.tolist() == whole.archive.tolist()


def test_restarts_have_both_triggers_and_size_the_population_four_to_one():
    history = finish(
        start("constr", max_evaluations=9000, stop_improvement_percent=0), "constr"
    ).history
    before, restart, after = history[:-2], history[1:-1], history[2:]
    wanted = np.maximum(4 * restart["archive"], 24)
    size = np.where(before["restart"], np.maximum(4 * before["archive"], 24), before["population"])
    lopsided, stagnant = abs(size / wanted - 1) > 0.25, restart["epsilon_progress"] < 0.2
    assert (restart["restart"] == (lopsided | stagnant)).all()
    assert (lopsided & ~stagnant).any()
    assert (stagnant & ~lopsided).any()
    restarted = restart["restart"]
    assert (restart["population"] == restart["archive"])[restarted].all()
    injected = after["evaluations"] - restart["evaluations"]
    assert (injected == wanted - restart["archive"])[restarted].all()


def test_the_search_stops_when_the_improvement_rate_falls_below_2_5():
    state = finish(start("constr", max_evaluations=10**6), "constr")
    updates = np.count_nonzero(state.evaluations["archive_update"][-2500:])
    assert state.converged
    assert state.history["improvement_percent"][-1] == pytest.approx(
        4 * updates / len(state.archive)
    )
    assert (
        state.history["improvement_percent"][-1] < 2.5 <= state.history["improvement_percent"][-2]
    )


MIXED = Space(
    [Real("x", -1, 1, 2), Integer("n", 1, 9), Choice("c", ["a", "b", "c", "d"]), Real("p", 3, 3)]
)


def test_mixed_variables_stay_valid_and_nan_is_infeasible():
    task = Task(MIXED, np.array([0.05, 0.05]), lambda rows: rows)
    search = EpsilonNsga2(task, SearchSettings(max_evaluations=1500))
    while not search.done:
        x, n, c, pinned = search.ask().T
        assert (abs(x) <= 1).all() and (x == x.round(2)).all() and (pinned == 3).all()
        assert set(n) <= set(range(1, 10)) and set(c) <= {0, 1, 2, 3}
        penalty = abs(n - 7) + (c != 2)
        first = np.where(x < -0.5, np.nan, x + penalty)
        search.tell(
            np.column_stack([first, penalty - x]), np.where(x > 0.9, np.nan, np.maximum(x - 0.5, 0))
        )
    front = MIXED.designs(search.state.evaluations["design"][search.state.archive])
    assert {(design["n"], design["c"]) for design in front} == {(7, "c")}
    assert all(abs(design["x"]) <= 0.5 for design in front)
    assert len(front) > 10


def test_a_tiny_feasible_region_is_found_by_following_the_violation():
    search = start("zdt1", size=5, max_evaluations=4000)
    while not search.done:
        x = search.ask()
        search.tell(x[:, :2] * [1, -1], np.maximum(abs(x - 0.3).max(axis=1) - 0.02, 0))
    assert (search.state.evaluations["violation"][:100] > 0).all()
    assert len(search.state.archive) > 0


def test_feasible_designs_rank_before_infeasible_ones_whatever_their_objectives():
    objectives = np.array([[0, 0], [9, 9], [0, 0], [5, 5], [np.nan, 0]], float)
    order = best_first(objectives, np.array([2, 0, 1, 0, np.inf]), 5, np.random.default_rng(0))
    assert order.tolist() == [3, 1, 2, 0, 4]


def test_whole_numbers_are_drawn_evenly():
    rows = MIXED.from_cube(np.random.default_rng(0).random((9000, 3)))
    assert np.bincount(rows[:, 1].astype(int))[1:] == pytest.approx(1000, rel=0.1)
    assert (MIXED.from_cube(MIXED.to_cube(rows)) == rows).all()
    assert (MIXED.rows(MIXED.designs(rows)) == rows).all()


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ([], "needs variables"),
        ([Real("x", 1, 0)], "x: 1 to 0 is not a finite, rising range"),
        ([Real("x", 0, np.inf)], "x: 0 to inf is not a finite"),
        ([Integer("n", 0.5, 2)], "must be whole numbers"),
        ([Choice("c", "ab")], "must be a list of strings"),
        ([Real("x", 0, 1)] * 2, "distinct names"),
    ],
)
def test_bad_variables_are_refused(variables, cause):
    with pytest.raises(InputError, match=cause):
        Space(variables)
