"""Cold and warm starts beside those of an earlier commit: python -m benchmarks.cold_start

Each start is a `recon run` of a few designs on one rank. A cold one has an empty compile cache,
and a warm one has the cache that it left. Processes run one at a time, and the versions take turns.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.against_release import RELEASE
from scripts.checkout import ROOT, checked_out

JOBS = ("quickstart.toml", "quickstart-static.toml")
FEW_DESIGNS = ("--set", "search.max_evaluations=40", "--set", "search.initial_population=20")
TURNS = 3


class Start(NamedTuple):
    """What one process took, and its result."""

    cpu_s: float
    wall_s: float
    # Until it said that it was compiling, or NaN.
    first_word_s: float
    front: str


def _children_cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def start(package: Path, job: str, cache: str) -> Start:
    """Run a job afresh with the package in a folder."""
    command = [sys.executable, "-P", "-m", "recon", "run", str(ROOT / "jobs" / job), "--ranks=1"]
    env = os.environ | {"PYTHONPATH": str(package), "NUMBA_CACHE_DIR": cache}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as folder:
        before_cpu_s, before_s = _children_cpu_s(), time.perf_counter()
        with subprocess.Popen([*command, *FEW_DESIGNS], cwd=folder, env=env, **pipes) as process:
            said = [(line, time.perf_counter() - before_s) for line in process.stderr]
            front = process.stdout.read()
        cpu_s, wall_s = _children_cpu_s() - before_cpu_s, time.perf_counter() - before_s
    if process.returncode:
        sys.exit("".join(line for line, _ in said))
    first_word_s = next((at_s for line, at_s in said if line.startswith("Compiling")), math.nan)
    return Start(cpu_s, wall_s, first_word_s, front)


def cold_and_warm(package: Path, job: str) -> tuple[Start, Start]:
    """Run a job twice with a new cache."""
    with tempfile.TemporaryDirectory() as cache:
        return start(package, job, cache), start(package, job, cache)


def print_row(job: str, cache: str, old: Start, new: Start) -> None:
    """Print a start beside that of the earlier commit."""
    cells = [
        job,
        cache,
        f"{old.cpu_s:.1f} s",
        f"{new.cpu_s:.1f} s",
        f"{new.cpu_s / old.cpu_s:.2f}",
        f"{new.wall_s / old.wall_s:.2f}",
        "none" if math.isnan(new.first_word_s) else f"{new.first_word_s:.1f} s",
        str(old.front == new.front),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(commit: str) -> None:
    """Print the best of each job's cold starts, and of its warm ones."""
    print(
        f"| Job | Cache | CPU, {commit} | CPU, now | Ratio | Wall ratio | First word | Same front |"
    )
    print("|---" * 8 + "|")
    with checked_out(commit) as release:
        # An installed package has its bytecode, and a fresh checkout has none.
        for package in (release, ROOT):
            subprocess.run(
                [sys.executable, "-m", "compileall", "-q", package / "recon"], check=True
            )
        for job in JOBS:
            turns = [
                (*cold_and_warm(release, job), *cold_and_warm(ROOT, job)) for _ in range(TURNS)
            ]
            old_cold, old_warm, new_cold, new_warm = map(min, zip(*turns, strict=True))
            print_row(job, "cold", old_cold, new_cold)
            print_row(job, "warm", old_warm, new_warm)


if __name__ == "__main__":
    compare(*sys.argv[1:] or [RELEASE])
