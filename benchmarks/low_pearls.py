"""Pearls over Poland, beside the first release: python -m benchmarks.low_pearls [SEED ...]

The two versions run at the same time, each in one process, and this one again until the release
has ended. So both meet the same load. A time is the processor's for the whole command.
"""

import csv
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.checkout import ROOT, checked_out

FIRST_RELEASE = "bd8e6f4"
# That release knows no altitudes.
JOB = (ROOT / "jobs" / "availability" / "poland.toml").read_text(encoding="utf-8")
JOB = JOB.replace("altitude_km = [300.0, 1500.0]", "semi_major_axis_km = [6678.137, 7878.137]")


def start(package: Path, folder: Path, seed: str, evaluations: int = 1_000_000) -> subprocess.Popen:
    """Start a search with the package in a folder."""
    out = Path(tempfile.mkdtemp(dir=folder)) / "run.h5"
    settings = ["--set", f"search.seed={seed}", "--set", f"search.max_evaluations={evaluations}"]
    command = [sys.executable, "-P", "-m", "recon", "run", "job.toml", "--ranks", "1", "--out", out]
    environment = os.environ | {"PYTHONPATH": str(package)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    return subprocess.Popen([*command, *settings], cwd=folder, env=environment, **pipes)


def outcome(process: subprocess.Popen) -> tuple[float, str]:
    """Wait for a search, and return its processor time and its satellites."""
    [row] = csv.DictReader(io.StringIO(process.stdout.read()))
    usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, row["satellites"]


def has_ended(process: subprocess.Popen) -> bool:
    """Look without reaping it, which would lose its times."""
    return os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None


def main() -> None:
    """Print a row for each seed."""
    print("| Seed | Release | Its satellites | Now | Its satellites | Speed |\n" + "|---" * 6 + "|")
    with checked_out(FIRST_RELEASE) as release, tempfile.TemporaryDirectory() as name:
        ((folder := Path(name)) / "job.toml").write_text(JOB, encoding="utf-8")
        # These fill the compile caches.
        for process in [start(package, folder, "1", 4) for package in (release, ROOT)]:
            outcome(process)
        for seed in sys.argv[1:] or ["1"]:
            theirs, ours = start(release, folder, seed), []
            while not has_ended(theirs):
                ours.append(outcome(start(ROOT, folder, seed)))
            (then_s, then), now_s = outcome(theirs), sum(one[0] for one in ours) / len(ours)
            cells = (
                f"{then_s:.0f} s | {then} | {now_s:.1f} s | {ours[0][1]} | {then_s / now_s:.1f}×"
            )
            print(f"| {seed} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
