"""pymoo's and SciPy's optimizers as routines. Each minimizes over a unit cube of `size` axes."""

import contextlib
import queue
import threading
from typing import Any

import numpy as np

from recon.arrays import Floats
from recon.missions.regional.job import RegionalSearch
from recon.missions.regional.routines import Routine


def genetic(size: int, settings: RegionalSearch, rng: np.random.Generator) -> Routine[Floats]:
    """Run pymoo's genetic algorithm, and return the best point."""
    from pymoo.algorithms.soo.nonconvex.ga import GA

    # The optimizer never evaluates a design twice anyway.
    return _ask_and_tell(GA(settings.population, eliminate_duplicates=False), size, settings, rng)


def swarm(
    size: int, settings: RegionalSearch, rng: np.random.Generator, hint: Floats | None = None
) -> Routine[Floats]:
    """Run pymoo's particle swarm, with one particle starting at the hint. Return the best point."""
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    start = rng.random((settings.population, size))
    if hint is not None:
        start[0] = hint
    return _ask_and_tell(PSO(settings.population, sampling=start), size, settings, rng)


def _ask_and_tell(
    algorithm: Any, size: int, settings: RegionalSearch, rng: np.random.Generator
) -> Routine[Floats]:
    """Run a pymoo algorithm until it stalls, and return the best point."""
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    cube = Problem(n_var=size, n_obj=1, xl=0.0, xu=1.0)
    algorithm.setup(cube, termination=NoTermination(), seed=int(rng.integers(2**31)))
    best_cost, stalled = np.inf, 0
    while stalled < settings.stall_generations:
        members = algorithm.ask()
        costs = yield members.get("X")
        members.set("F", costs[:, None])
        algorithm.tell(infills=members)
        gained = costs.min() < best_cost - settings.stall_gain
        best_cost, stalled = (costs.min(), 0) if gained else (best_cost, stalled + 1)
    return algorithm.opt[0].X


def annealing(size: int, settings: RegionalSearch, rng: np.random.Generator) -> Routine[None]:
    """Run SciPy's generalized annealing.

    SciPy calls the cost function itself, so it runs in a thread that waits for each cost.
    """
    from scipy.optimize import dual_annealing

    requests: queue.SimpleQueue[Floats | Exception | None] = queue.SimpleQueue()
    replies: queue.SimpleQueue[float | None] = queue.SimpleQueue()

    def cost(point: Floats) -> float:
        requests.put(point[None].copy())
        if (value := replies.get()) is None:
            raise GeneratorExit
        return value

    def anneal() -> None:
        try:
            with contextlib.suppress(GeneratorExit):
                dual_annealing(
                    cost,
                    [(0, 1)] * size,
                    maxiter=settings.annealing_evaluations,
                    maxfun=settings.annealing_evaluations,
                    initial_temp=settings.annealing_temperature,
                    no_local_search=True,
                    seed=rng,
                )
            requests.put(None)
        except Exception as error:
            requests.put(error)

    threading.Thread(target=anneal, daemon=True).start()
    try:
        while (request := requests.get()) is not None:
            if isinstance(request, Exception):
                raise request
            replies.put(float((yield request)[0]))
    finally:
        replies.put(None)
