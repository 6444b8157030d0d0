"""A study on two cores, beside two processes with half each: python -m benchmarks.study_sharing

The halves are alike but for their seeds, which is the best split that a user could make by hand.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import recon
from benchmarks.cases import JOB

TURNS = 3
STUDY = """
[[runs]]
jobs = '{job}'
set.search.max_evaluations = 2000
vary.constellation.architecture = ["reconfigurable", "static"]
vary.constellation.pattern = ["symmetric", "restricted_asymmetric"]
seeds = {seeds}
"""


def run_at_once(folder: Path, parts: list[list[int]], ranks: int) -> tuple[float, dict[str, str]]:
    """Start a study for each list of seeds, and return the time for all and each run's front."""
    start_s, processes = time.perf_counter(), []
    for number, seeds in enumerate(parts):
        study = folder / f"{number}.toml"
        study.write_text(STUDY.format(job=JOB, seeds=seeds), encoding="utf-8")
        command = [sys.executable, "-m", "recon", "run", study, f"--ranks={ranks}"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=folder, **quiet))
    if {process.wait() for process in processes} != {0}:
        sys.exit("a study failed")
    took_s = time.perf_counter() - start_s
    return took_s, {path.name: repr(recon.load(path).front) for path in folder.glob("*/*.h5")}


def main() -> None:
    """Print each turn."""
    print("| Runs | Two processes | One study | Ratio | Same fronts |\n|---|---|---|---|---|")
    for _ in range(TURNS):
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
            apart_s, expected = run_at_once(Path(one), [[1], [2]], ranks=1)
            shared_s, fronts = run_at_once(Path(other), [[1, 2]], ranks=2)
        times = f"{apart_s:.1f} s | {shared_s:.1f} s | {shared_s / apart_s:.3f}"
        print(f"| {len(fronts)} | {times} | {fronts == expected} |", flush=True)


if __name__ == "__main__":
    main()
