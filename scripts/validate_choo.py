"""Run the searches of Choo (2023), and print the tables of docs/regional.md.

python scripts/validate_choo.py methods|examples FOLDER

FOLDER keeps the run files. Start with an empty one, as a finished run takes no time.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

import recon

JOBS = Path(__file__).parents[1] / "jobs" / "choo2023"
SEEDS = range(1, 11)
# Table 9: the mean coverage and the mean minutes.
METHODS = {
    "response_surface": (0.0180662, 46.7),
    "genetic": (0.0180710, 86.3),
    "annealing": (0.0180661, 151.4),
    "swarm": (0.0180644, 49.2),
}
# Tables 22 and 23: the satellites of the string of pearls and of the Walker constellation.
EXAMPLES = {
    "ecuador": (6, 7),
    "falkland-islands": (7, 8),
    "uruguay": (7, 7),
    "norway": (7, 10),
    "egypt": (8, 7),
    "kenya": (6, 7),
    "madagascar": (6, 7),
    "malaysia": (6, 7),
    "new-zealand": (7, 9),
    "japan": (7, 10),
    "australia": (6, 10),
    "skjmp": (6, 10),
}


def _best(job: str, out: Path, settings: dict[str, Any]) -> dict[str, Any]:
    """Return a run's design, with its evaluations and CPU time."""
    start_s = time.process_time()
    run = recon.run(JOBS / f"{job}.toml", out, settings=settings)
    [design] = run.front
    return design | {"cpu_s": time.process_time() - start_s, "tried": run.status["evaluations"]}


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def methods(folder: Path) -> None:
    """Compare the four methods on the New Zealand orbit."""
    _print_row("Method", "Worst", "Mean", "Best", "Designs", "CPU s", "Thesis: mean", "Minutes")
    for method, published in METHODS.items():
        runs = [
            _best(
                "new-zealand-orbit",
                folder / f"{method}-{seed}.h5",
                {"search.method": method, "search.seed": seed},
            )
            for seed in SEEDS
        ]
        shares = [run["coverage_fraction"] for run in runs]
        spread = (f"{figure(shares):.6f}" for figure in (min, statistics.mean, max))
        work = (round(statistics.mean(run[name] for run in runs)) for name in ("tried", "cpu_s"))
        _print_row(f"`{method}`", *spread, *work, f"{published[0]:.6f}", published[1])


def examples(folder: Path) -> None:
    """Design both constellations for each of the twelve examples."""
    track = ("L:M", "Inclination", "Gap s", "CPU s")
    _print_row("Job", "Table 22", "Pearls", "Bound", *track, "Table 23", "Walker", "T/P/F", *track)
    for job, (table_22, table_23) in EXAMPLES.items():
        pearls, walker = (
            _best(job, folder / f"{job}-{name}.h5", {"constellation.architecture": name})
            for name in ("string_of_pearls", "regional_walker")
        )
        described = "{repeat_orbits}:{repeat_days} | {inclination_deg:.1f}° | {longest_gap_s:g}"
        described += " | {cpu_s:.0f}"
        _print_row(
            f"`{job}`",
            table_22,
            "{satellites} | {satellites_lower_bound}".format(**pearls),
            described.format(**pearls),
            table_23,
            "{satellites} | {satellites}/{planes}/{phasing}".format(**walker),
            described.format(**walker),
        )


if __name__ == "__main__":
    table, runs = sys.argv[1], Path(sys.argv[2])
    runs.mkdir(parents=True, exist_ok=True)
    {"methods": methods, "examples": examples}[table](runs)
