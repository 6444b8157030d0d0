"""A study on many ranks, simulated: python -m benchmarks.study_scaling DIR [--seeds 3]

DIR holds a finished study. Each of its runs gives its own totals, and a few of its generations
are flown again and recorded. The real allotment then hands out imaginary ranks, and each
generation takes what `simulator` says of its recording on the group's present size.
"""

import argparse
import functools
import heapq
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.cases import JOB
from benchmarks.simulator import Recorder, Recording, play, timed, useful_s
from benchmarks.wire import Wire, measure_wire
from recon.cluster.allotment import Allotment, Effort
from recon.cluster.messages import idle_sleep_s
from recon.cluster.pool import master_works
from recon.engine.effort import effort_after
from recon.engine.monte_carlo import DeckSet
from recon.engine.optimizer import Optimizer
from recon.engine.run_file import RunData, load_run, save_run
from recon.engine.scoring import Scorer, draw_decks, total_violation
from recon.missions.catalogue import restore_problem
from recon.search.variables import Space

# A run is cut into so many stretches, and the generation in the middle of each stands for it.
STRETCHES = 3


class MeasuredRun:
    """A finished run, as the time of each generation on any number of ranks."""

    def __init__(self, path: Path, wire: Wire) -> None:
        data, self._wire = load_run(path), wire
        self.problem, build_s = timed(restore_problem, data.job, str(path))
        self.problem.warm_up()
        # It is built twice: once to check it, and once by its leader.
        self.start_s = 2 * build_s + timed(self._start, data)[1]
        self.evaluations, self.totals = len(data.search.evaluations), data.totals
        samples = [self._sample(data, (k + 0.5) / STRETCHES) for k in range(STRETCHES)]
        self._recordings = [recordings for recordings, _ in samples]
        # Stretches have equal evaluations, and together the work that the run really took.
        repeats = np.array([1 / size for _, size in samples])
        self._useful_s = np.array(list(map(useful_s, self._recordings)))
        self._repeats = repeats * data.totals.busy_s / (repeats @ self._useful_s)
        self._times_s = functools.cache(self._play)

    def _start(self, data: RunData) -> None:
        Optimizer(self.problem)
        for deck_set in DeckSet:
            draw_decks(self.problem, deck_set)
        with tempfile.TemporaryDirectory() as folder:
            save_run(Path(folder, "run.h5"), data)

    def _sample(self, data: RunData, place: float) -> tuple[list[Recording], int]:
        """Record the generation at some share of the run, and return its size too."""
        rows = data.search.evaluations
        own = rows["generation"] == rows["generation"][int(place * len(rows))]
        _, firsts = np.unique(rows["design"], axis=0, return_index=True)
        fresh = np.sort(firsts[own[firsts]])
        designs = Space(self.problem.variables).designs(rows["design"][fresh])
        scorer = Scorer(self.problem, data.decks, recorder := Recorder())
        screened = zip(designs, scorer.screen(designs), strict=True)
        if feasible := [pair for pair in screened if total_violation(pair[1]) == 0]:
            scorer.simulate(*zip(*feasible, strict=True))
        return [recording._replace(serial_s=0.0) for recording in recorder.recordings], own.sum()

    def _play(self, stretch: int, ranks: int) -> tuple[float, float]:
        """Return a generation's time with the sending of the decks, and without."""
        recordings = self._recordings[stretch]
        first_s, later_s = play(2 * recordings, ranks, self._wire).reshape(2, -1).sum(axis=1)
        serial_s = self.totals.master_s / self._repeats.sum()
        return first_s + serial_s, later_s + serial_s

    def generations(self, group: list[int]) -> Iterator[tuple[float, Effort]]:
        """Yield each step's time on a group that may grow, and the effort that is then left."""
        yield self.start_s, effort_after(self.problem, 0, 0.0)
        size, done, busy_s = 0, 0.0, 0.0
        for stretch, repeats in enumerate(self._repeats):
            for share in np.diff([*np.arange(repeats), repeats]):
                first_s, later_s = self._times_s(stretch, len(group))
                time_s = share * later_s + (first_s - later_s) * (len(group) > size)
                size = len(group)
                done += share / repeats * self.evaluations / STRETCHES
                busy_s += share * self._useful_s[stretch]
                yield time_s, effort_after(self.problem, int(done), busy_s)


def study_s(runs: list[MeasuredRun], ranks: int, wire: Wire) -> float:
    """Return the time from the first run's start to the last one's end."""
    efforts = [effort_after(run.problem, 0, 0.0) for run in runs]
    allotment = Allotment(range(not master_works(ranks), ranks), efforts)
    # A leader's word finds rank 0 asleep, and so does rank 0's word a free rank.
    hand_over_s = 2 * (wire.latency_s + idle_sleep_s(np.inf))
    steps: dict[int, Iterator] = {}
    events: list[tuple[float, int, Effort]] = []

    def assign_free_ranks(now_s: float) -> None:
        gained, took_s = timed(allotment.assign_free_ranks)
        for number in gained.keys() - steps.keys():
            steps[number] = runs[number].generations(allotment.groups[number])
            heapq.heappush(events, (now_s + took_s + hand_over_s, number, efforts[number]))

    assign_free_ranks(now_s := 0.0)
    while events:
        now_s, number, effort = heapq.heappop(events)
        allotment.revise(number, effort)
        if step := next(steps[number], None):
            heapq.heappush(events, (now_s + step[0], number, step[1]))
        else:
            allotment.release(number)
            assign_free_ranks(now_s)
    return now_s


def start_up_s() -> float:
    """Return the time of a real study of next to nothing on two ranks: imports and kernels."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(f"[[runs]]\njobs = '{JOB}'\nseeds = [1, 2]\n", encoding="utf-8")
        command = [sys.executable, "-m", "recon", "run", study, "--out", folder, "--ranks=2"]
        command += ["--set=search.max_evaluations=1", "--set=monte_carlo.final_decks=1"]
        start_s = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start_s


def main() -> None:
    """Print the useful share of all ranks' time, rank 0 included."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="how many runs each stands for")
    parser.add_argument("--ranks", type=int, nargs="+", default=[16, 64, 256, 1024, 4096])
    arguments, wire = parser.parse_args(), measure_wire().over_ethernet()
    measured = [MeasuredRun(path, wire) for path in sorted(arguments.folder.glob("*.h5"))]
    runs, loading_s = measured * arguments.seeds, min(start_up_s() for _ in range(3))
    busy_s = sum(run.totals.busy_s for run in runs)
    print(f"Simulated. {len(runs)} runs, {busy_s:.0f} s of tasks, {loading_s:.1f} s to start.\n")
    print("| Ranks | Time | Efficiency | With the start of the processes |\n|---|---|---|---|")
    for ranks in arguments.ranks:
        took_s = study_s(runs, ranks, wire)
        shares = (f"{busy_s / ranks / time_s:.1%}" for time_s in (took_s, took_s + loading_s))
        print(f"| {ranks} | {took_s:.1f} s | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
