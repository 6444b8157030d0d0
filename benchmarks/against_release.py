"""Lifetimes beside those of an earlier commit, in one run: python -m benchmarks.against_release

Each version flies in a process of its own. They take turns, so that both meet the same load.
"""

import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

from scripts.checkout import ROOT, checked_out

RELEASE = "aa8b5e8"
TURNS = 60
CASES = [
    (job, architecture, satellites)
    for job in ("thesis", "today")
    for architecture in ("static", "reconfigurable")
    for satellites in (6, 24, 240)
]


def fly_on_request(today: str) -> None:
    """Answer each case's number with the time and the sum of 24 lifetimes."""
    import numpy as np

    from benchmarks.cases import JOB, walker_row
    from recon.analysis.designs import read_designs
    from recon.missions.catalogue import load_problem

    warnings.simplefilter("ignore")
    jobs, flights = {"thesis": load_problem(JOB), "today": load_problem(Path(today))}, []
    for job, architecture, satellites in CASES:
        row = walker_row(architecture, satellites)
        if job == "today":
            row |= {"pattern": "symmetric", "platform": "microsat", "reconfiguration_dv_mps": 200}
        [(_, problem, design)] = read_designs(jobs[job], [row])
        decks = [problem.draw_deck(np.random.default_rng(seed)) for seed in range(24)]
        flights.append((problem.simulate, problem.prepare(design), decks))
    for line in sys.stdin:
        simulate, prepared, decks = flights[int(line)]
        start_s = time.perf_counter()
        results = [simulate(prepared, deck) for deck in decks]
        took_s = (time.perf_counter() - start_s) / len(decks)
        total = sum(result["performance"] for result in results)
        print(took_s, total, flush=True)


def start(package: Path, older: Path) -> subprocess.Popen[str]:
    """Start a process that flies the package in a folder, on a job that the older can read."""
    return subprocess.Popen(
        [sys.executable, "-P", __file__, "--fly", older / "jobs" / "today" / "job.toml"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(package), str(ROOT)])},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process: subprocess.Popen[str], case: int) -> tuple[float, ...]:
    """Return the time of a lifetime, and the sum of the results."""
    print(case, file=process.stdin, flush=True)
    return tuple(map(float, process.stdout.readline().split()))


def compare(commit: str) -> None:
    """Print the best time of each version in each case."""
    print(f"| Job | Lifetime | Satellites | {commit} | Now | Speed | Results differ by |")
    print("|---|---|---|---|---|---|---|")
    with checked_out(commit) as older, start(older, older) as old, start(ROOT, older) as new:
        for case, labels in enumerate(CASES):
            turns = [(ask(old, case), ask(new, case)) for _ in range(TURNS)]
            (old_s, old_sum), (new_s, new_sum) = map(min, zip(*turns, strict=True))
            times = f"{1e3 * old_s:.3f} ms | {1e3 * new_s:.3f} ms | {old_s / new_s:.2f}×"
            cells = *map(str, labels), times, f"{abs(new_sum / old_sum - 1):.0e}"
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--fly"]:
        fly_on_request(sys.argv[2])
    else:
        compare(*sys.argv[1:] or [RELEASE])
