"""A search beside a fleet of 40, and without it: python -m benchmarks.beside_fleet [FLEET.tle]

Without a file, the fleet is made up. The two searches take turns, so that a busy machine slows
both alike. Each is timed from its job to its scored front, without imports and compiling.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.against_nsga2 import JOB
from recon.engine.final_front import score_front
from recon.engine.optimizer import Optimizer
from recon.engine.runner import inputs_of
from recon.engine.scoring import Scorer
from recon.files.tle import tle_text
from recon.missions.catalogue import load_problem
from recon.orbits.element_sets import ElementSet

EVALUATIONS = 3000
CASES = {
    "`best`, 3 trial decks": {"constellation.pattern": "best", "monte_carlo.trial_decks": 3},
    "`symmetric`": {},
}


def made_up_fleet(count: int) -> list[ElementSet]:
    """Return satellites near 550 km, of which three quarters are sun-synchronous."""
    rng, epoch_s = np.random.default_rng(1), 1.75e9
    return [
        ElementSet(
            f"S{k}",
            70_000 + k,
            epoch_s,
            round(rng.uniform(14.9, 15.2), 8),
            0.001,
            97.6 if k % 4 else 53.0,
            *rng.uniform(0, 360, 3).round(4).tolist(),
        )
        for k in range(count)
    ]


class Spent(NamedTuple):
    """What a search took."""

    time_s: float
    lifetimes: int


def stages(job: Path, settings: dict[str, object]) -> Iterator[int]:
    """Do all that a run does but save. After each generation, yield its lifetimes so far."""
    problem = load_problem(job, settings)
    inputs, optimizer = inputs_of(problem), Optimizer(problem)
    problem.baseline(inputs.final_decks)
    scorer = Scorer(problem, inputs.decks)
    while not optimizer.search.done:
        optimizer.step(scorer)
        yield len(inputs.decks) * int((optimizer.search.state.evaluations["violation"] == 0).sum())
    score_front(optimizer.search.state, Scorer(problem, inputs.final_decks))


def efforts(*jobs: tuple[Path, dict[str, object]]) -> list[Spent]:
    """Return the processor time of each job, and the lifetimes of its feasible designs."""
    running = {number: stages(*job) for number, job in enumerate(jobs)}
    spent = [Spent(0.0, 0)] * len(jobs)
    while running:
        for number, steps in list(running.items()):
            start_s = time.process_time()
            if (lifetimes := next(steps, None)) is None:
                lifetimes = spent[number].lifetimes
                del running[number]
            spent[number] = Spent(spent[number].time_s + time.process_time() - start_s, lifetimes)
    return spent


def times_s(*settings: dict[str, object]) -> list[float]:
    """Return the processor time of scenario 1 under each of some settings."""
    return [one.time_s for one in efforts(*((JOB, own) for own in settings))]


def main() -> None:
    """Print a row for each architecture and case."""
    warnings.simplefilter("ignore")
    print("| Architecture | Pattern | Alone, s | Beside, s | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        (made_up := Path(folder, "fleet.tle")).write_text(tle_text(made_up_fleet(40)))
        fleet = {"fleet.file": (sys.argv[1:] or [str(made_up)])[0], "fleet.aperture_m": 0.3}
        for architecture in ("static", "reconfigurable"):
            for name, case in CASES.items():
                job = case | {"constellation.architecture": architecture}
                times_s(*(job | more | {"search.max_evaluations": 100} for more in ({}, fleet)))
                job["search.max_evaluations"] = EVALUATIONS
                alone_s, beside_s = times_s(job, job | fleet)
                cells = f"{alone_s:.1f} | {beside_s:.1f} | {beside_s / alone_s:.2f}"
                print(f"| {architecture} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
