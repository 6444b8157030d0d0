"""One run on many ranks, simulated: python -m benchmarks.scaling [check]

`check` sets the simulator beside real runs on two ranks instead.
"""

import copy
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.cases import JOB
from benchmarks.simulator import Recorder, Recording, play, useful_s
from benchmarks.wire import Wire, measure_wire
from recon.cluster import pool as pools
from recon.cluster.blocks import Block, longest_first
from recon.cluster.launcher import find_mpiexec
from recon.cluster.pool import Pool
from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from recon.engine.monte_carlo import DeckSet
from recon.engine.optimizer import Optimizer
from recon.engine.scoring import Scorer, draw_decks
from recon.missions.catalogue import load_problem

WORKERS, GENERATIONS, TURNS = (16, 64, 256, 1024), {24: 8, 512: 2}, 5
# A generation is a batch of screenings and one of simulations. The first also sends the decks.
_FIRST = 2


def problem_with(architecture: str, decks: int) -> Any:
    """Return scenario 1."""
    settings = {"constellation.architecture": architecture, "monte_carlo.decks": decks}
    return load_problem(JOB, settings)


def under_way(architecture: str) -> Any:
    """Return the state of a search whose population has reached its usual size."""
    problem = problem_with(architecture, decks=2)
    optimizer, scorer = Optimizer(problem), Scorer(problem, draw_decks(problem, DeckSet.SEARCH))
    while len(optimizer.search.state.evaluations) < 5000:
        optimizer.step(scorer)
    return optimizer.search.state


def search_on(pool: Pool, state: Any, architecture: str, decks: int, generations: int) -> float:
    """Go on with a search, and return the time of the generations after the first."""
    problem = problem_with(architecture, decks)
    optimizer = Optimizer(problem, copy.deepcopy(state))
    scorer = Scorer(problem, draw_decks(problem, DeckSet.SEARCH), pool)
    optimizer.step(scorer)
    start_s = time.perf_counter()
    for _ in range(generations):
        optimizer.step(scorer)
    return time.perf_counter() - start_s


def record(*case: Any) -> list[Recording]:
    """Return the batches of `search_on`."""
    search_on(recorder := Recorder(), *case)
    return recorder.recordings


def unsorted(work: np.ndarray, workers: int) -> list[Block]:
    """Cut the same blocks, and leave them in task order."""
    return sorted(longest_first(work, workers))


def static_split(work: np.ndarray, workers: int) -> list[Block]:
    """Give each worker one block."""
    edges = np.unique(np.arange(workers + 1) * len(work) // workers).tolist()
    return list(map(Block, edges[:-1], edges[1:]))


def many_ranks() -> None:
    """Print the useful share of all ranks' time, rank 0 included."""
    wire, state = measure_wire().over_ethernet(), under_way("reconfigurable")
    print(f"Simulated. {len(state.archive)} in the archive. {wire}\n")
    print("| Decks | Workers | Sorted blocks | Unsorted blocks | Static split | Speed-up |")
    print("|---|---|---|---|---|---|")
    for decks, generations in GENERATIONS.items():
        recordings = record(state, "reconfigurable", decks, generations)
        for workers in WORKERS:
            gains = [
                useful_s(recordings[_FIRST:])
                / min(play(recordings, workers + 1, wire, cut)[_FIRST:].sum() for _ in range(TURNS))
                for cut in (longest_first, unsorted, static_split)
            ]
            cells = " | ".join(f"{gain / (workers + 1):.0%}" for gain in gains)
            print(f"| {decks} | {workers} | {cells} | {gains[0]:.0f} |", flush=True)


def _compared(pool: Pool, wire: Wire) -> Iterator[str]:
    """Yield a row for each case. With few decks, messages and waits weigh the most."""
    for architecture, decks in (("reconfigurable", 24), ("static", 24), ("static", 1)):
        case = under_way(architecture), architecture, decks, 4 if decks > 1 else 20
        for role, threshold in (("works", 2), ("only dispatches", 1)):
            with mock.patch.object(pools, "MAX_RANKS_WITH_WORKING_MASTER", threshold):
                # Turns alternate, so that both meet the same load.
                turns = [
                    (search_on(pool, *case), play(record(*case), 2, wire)[_FIRST:].sum())
                    for _ in range(TURNS)
                ]
            real_s, simulated_s = np.min(turns, axis=0)
            times = f"{real_s:.2f} s | {simulated_s:.2f} s | {simulated_s / real_s - 1:+.0%}"
            yield f"| {architecture} | {decks} | {role} | {times} |"


def check(wire: Wire) -> None:
    """On two ranks, print real times beside simulated ones."""
    with join(StopRequest()) as pool:
        if pool:
            print("| Architecture | Decks | Rank 0 | Real | Simulated | Error |")
            print("|---|---|---|---|---|---|")
            for row in _compared(pool, wire):
                print(row, flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["check"]:
            again = [sys.executable, "-m", "benchmarks.scaling", "check", *map(str, measure_wire())]
            subprocess.run([find_mpiexec(), "-n", "2", *again], check=True)
        case ["check", *wire]:
            check(Wire(*map(float, wire)))
        case _:
            many_ranks()
