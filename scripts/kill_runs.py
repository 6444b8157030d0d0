"""Kill runs at random moments, and check that each resumes to the front of an unbroken run.

    python scripts/kill_runs.py --kills 100 --seed 1

Each victim runs a small job on one to three ranks and saves after every generation. It goes on
from the last victim's file, and a copy of what it leaves is finished here. Linux only.
"""

import argparse
import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import recon
from recon.cluster.launcher import find_mpiexec
from recon.files.atomic import temporary_files

JOB = Path(__file__).parents[1] / "jobs" / "legge2014" / "scenario-1.toml"
SETTINGS = {
    "search.max_evaluations": 900,
    "search.initial_population": 60,
    "monte_carlo.decks": 2,
    "monte_carlo.final_decks": 6,
    "spacecraft.lifetime_years": 1.0,
}
_SAVING_OFTEN = """
from recon import cli
from recon.engine import runner
runner._MIN_CHECKPOINT_INTERVAL_S = runner._WORK_PER_SAVE = 0
cli.main()
"""
PATIENCE_S = 240


class Kill(NamedTuple):
    """What was done to one victim, and what came of it."""

    ranks: int
    rank: int
    evaluations: int
    in_save: bool
    identical: bool


def wait_until(condition: Callable[[], object], pause_s: float = 0.02) -> None:
    """Wait for something that must happen."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"waited {PATIENCE_S} s in vain")
        time.sleep(pause_s)


def _status(pid: int | str) -> list[str]:
    """Return a process's state, parent and so on; nothing once it is gone."""
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return []


def lives(pid: int) -> bool:
    """Return whether a process has yet to end."""
    return _status(pid)[:1] not in ([], ["Z"])


def family(pid: int) -> list[int]:
    """Return a process and its descendants."""
    parents = {int(path.name): _status(path.name)[1:2] for path in Path("/proc").glob("[0-9]*")}
    found = [pid]
    for member in found:
        found += [child for child, parent in parents.items() if parent == [str(member)]]
    return found


def ranks_of(pid: int) -> dict[int, int]:
    """Return the process of each rank under a launcher; without one, the process is rank 0."""
    ranks = {}
    for member in family(pid):
        with contextlib.suppress(OSError):
            for variable in Path(f"/proc/{member}/environ").read_bytes().split(b"\0"):
                if variable.startswith((b"PMI_RANK=", b"PMIX_RANK=")):
                    ranks.setdefault(int(variable.partition(b"=")[2]), member)
    return ranks or {0: pid}


def _kill_one(path: Path, ranks: int, rank: int, in_save: bool, rng: random.Random) -> bool:
    """Start a victim and kill a rank. Return False if the victim finished first."""
    launch = [find_mpiexec(), "-n", str(ranks)] if ranks > 1 else []
    words = ["run", JOB, "--out", path, f"--ranks={ranks}"]
    words += [f"--set={key}={value}" for key, value in SETTINGS.items()]
    command = [*launch, sys.executable, "-c", _SAVING_OFTEN, *words]
    log = path.parent.with_suffix(".log")
    with log.open("w") as output:
        victim = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)

    def ended_or(condition: Callable[[], object]) -> Callable[[], object]:
        return lambda: victim.poll() is not None or condition()

    wait_until(ended_or(lambda: log.read_text().count(" evaluations, ")), 0.005)
    processes = ranks_of(victim.pid)
    # Most get as far as their first generation, and the rest are killed as they warm up.
    if in_save or rng.random() < 0.85:
        saved_ns = path.stat().st_mtime_ns
        wait_until(ended_or(lambda: path.stat().st_mtime_ns != saved_ns), 0.002)
    time.sleep(rng.uniform(0, 0.15))
    if in_save:
        wait_until(ended_or(lambda: temporary_files(path)), 0)
    with contextlib.suppress(ProcessLookupError, KeyError):
        if victim.poll() is None:
            os.kill(processes[rank], signal.SIGKILL)
    code = victim.wait(PATIENCE_S)
    wait_until(lambda: not any(map(lives, processes.values())))
    if code in (1, 2):
        raise RuntimeError(log.read_text())
    return code != 0 and recon.load(path).status["state"] != "finished"


def _outcome(run: recon.Run) -> str:
    # As text, since a NaN does not equal itself.
    return repr((run.front, run.evaluations, run.history))


def kill_runs(folder: Path, count: int, seed: int) -> Iterator[Kill]:
    """Yield so many kills. Every third aims at rank 0 while it saves."""
    rng = random.Random(seed)
    expected = _outcome(recon.run(JOB, folder / "unbroken.h5", settings=SETTINGS))
    path = folder / "victim" / "run.h5"
    for number in range(count):
        ranks, in_save = rng.randint(1, 3), number % 3 == 0
        rank = 0 if in_save else rng.randrange(ranks)
        while not _kill_one(path, ranks, rank, in_save, rng):
            if _outcome(recon.run(JOB, path, settings=SETTINGS)) != expected:
                raise RuntimeError("a run that outlived its kills has another front")
            shutil.rmtree(path.parent)
        copy = shutil.copytree(path.parent, folder / "copy") / path.name
        evaluations, interrupted = (
            recon.load(copy).status["evaluations"],
            bool(temporary_files(copy)),
        )
        identical = _outcome(recon.run(JOB, copy, settings=SETTINGS)) == expected
        shutil.rmtree(copy.parent)
        yield Kill(ranks, rank, evaluations, interrupted, identical)


def main() -> None:
    """Print each kill and a summary, and fail unless all fronts are identical."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    kills = []
    with tempfile.TemporaryDirectory() as folder:
        for kill in kill_runs(Path(folder), options.kills, options.seed):
            print(kill, flush=True)
            kills.append(kill)
    identical = sum(kill.identical for kill in kills)
    print(
        f"{identical} of {len(kills)} resumed to the identical front; "
        f"{sum(kill.in_save for kill in kills)} were killed in the middle of a save."
    )
    sys.exit(identical < len(kills))


if __name__ == "__main__":
    main()
