"""Standard test problems, for Recon and for Platypus."""

import random

import numpy as np
import platypus

from recon.search.base import Task
from recon.search.epsilon_nsga2 import EpsilonNsga2
from recon.search.settings import SearchSettings
from recon.search.variables import Real, Space


def _zdt(shape):
    def evaluate(x):
        distance = 1 + 9 * x[:, 1:].mean(axis=1)
        second = distance * shape(x[:, 0], x[:, 0] / distance)
        return np.column_stack([x[:, 0], second]), np.zeros(len(x))

    return evaluate


def _constr(x):
    """Deb's CONSTR, scaled to objectives of about one."""
    first, second = 0.1 + 0.9 * x[:, 0], 5 * x[:, 1]
    broken = np.maximum(6 - second - 9 * first, 0) + np.maximum(1 + second - 9 * first, 0)
    return np.column_stack([first, (1 + second) / first / 9]), broken


PROBLEMS = {
    "zdt1": _zdt(lambda first, share: 1 - np.sqrt(share)),
    "zdt2": _zdt(lambda first, share: 1 - share**2),
    "zdt3": _zdt(lambda first, share: 1 - np.sqrt(share) - share * np.sin(10 * np.pi * first)),
    "constr": _constr,
}
EPSILON = 0.01


def _variables(name, size):
    return 2 if name == "constr" else size


def start(name, state=None, size=30, **settings):
    space = Space([Real(f"x{k}", 0, 1) for k in range(_variables(name, size))])
    task = Task(space, np.full(2, EPSILON), lambda rows: rows)
    return EpsilonNsga2(task, SearchSettings(**settings), state)


def finish(search, name):
    while not search.done:
        search.tell(*PROBLEMS[name](search.ask()))
    return search.state


def recon_front(name, size, seed, evaluations):
    state = finish(start(name, size=size, seed=seed, max_evaluations=evaluations), name)
    return state.evaluations["objectives"][state.archive]


def platypus_front(name, size, seed, evaluations):
    def evaluate(x):
        objectives, violation = PROBLEMS[name](np.array([x]))
        return objectives[0].tolist(), violation.tolist()

    problem = platypus.Problem(_variables(name, size), 2, 1, evaluate)
    problem.types[:], problem.constraints[:] = platypus.Real(0, 1), "<=0"
    random.seed(seed)
    algorithm = platypus.EpsNSGAII(problem, [EPSILON] * 2)
    algorithm.run(evaluations)
    return np.array([one.objectives[:] for one in algorithm.result if one.feasible])
