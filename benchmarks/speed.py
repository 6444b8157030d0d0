"""Speed as ratios from one run, on an idle machine: python -m benchmarks.speed

TAT-C and brahe come with the `benchmarks` extra.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import recon
from benchmarks import peers
from benchmarks.cases import JOB, walker_row
from benchmarks.stepping import stepped_lifetime
from recon.analysis.designs import read_designs
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.missions.catalogue import load_problem
from recon.missions.imaging.design import constraints, pricer
from recon.missions.imaging.simulation import simulator

RUN_EVALUATIONS = 3000


def seconds(call: Callable[[], Any], number: int = 1, repeat: int = 40) -> float:
    """Return the best time of a call. The first, which may compile, is never the best."""
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def show(measure: str, ours: str, result: str) -> None:
    """Print a row of the table."""
    print(f"| {measure} | {ours} | {result} |", flush=True)


def passes() -> None:
    """Time the pass finders."""
    ours = peers.recon_passes()
    ours_s = seconds(ours, 1000)
    rivals = {
        "Skyfield": peers.skyfield_passes,
        "TAT-C": peers.tatc_passes,
        "brahe": peers.brahe_passes,
    }
    for name, set_up in rivals.items():
        try:
            theirs = set_up()
        except ImportError:
            show(f"Passes, against {name}", "", "not installed")
            continue
        found, theirs_s = theirs(), seconds(theirs, repeat=2)
        show(
            f"Passes, against {name} ({theirs_s:.2f} s, {found} found)",
            f"{1e6 * ours_s:.1f} µs, {ours()} found",
            f"{theirs_s / ours_s:,.0f}×",
        )


def walker_case(architecture: str, satellites: int) -> tuple[Any, dict]:
    """Return the problem and the design of a Walker pattern at 500 km and 58°."""
    return read_designs(load_problem(JOB), [walker_row(architecture, satellites)])[0][1:]


def lifetime_s(architecture: str, satellites: int, decks: list) -> float:
    """Return the mean time of a lifetime."""
    problem, design = walker_case(architecture, satellites)
    prepared = problem.prepare(design)
    return seconds(
        lambda: [problem.simulate(prepared, deck) for deck in decks], repeat=2400 // satellites
    ) / len(decks)


def lifetimes() -> None:
    """Time lifetimes and the screening."""
    problem, design = walker_case("static", 24)
    decks, [shell] = draw_decks(problem, DeckSet.SEARCH), problem.shells(design)
    case = shell, design["aperture_m"], problem.footprint_rad(shell.radius_km)
    numpy_s = seconds(lambda: [stepped_lifetime(*case, deck) for deck in decks[:3]], repeat=3) / 3
    # The same number of events for both.
    numpy_s *= sum(map(len, decks)) / len(decks) / (sum(map(len, decks[:3])) / 3)
    for architecture in ("static", "reconfigurable"):
        small_s, large_s = (lifetime_s(architecture, count, decks) for count in (24, 240))
        name = f"{architecture.capitalize()} lifetime"
        against = f"{name}, against static NumPy ({numpy_s:.2f} s)"
        show(against, f"{1e3 * small_s:.3f} ms", f"{numpy_s / small_s:,.0f}×")
        larger = f"{name}, 240 over 24 satellites"
        show(larger, f"{1e3 * large_s:.2f} ms", f"{large_s / small_s:.1f}×")
    screen_s = seconds(lambda: problem.screen(design), 100)
    share = screen_s / (24 * lifetime_s("static", 24, decks))
    show("Screening, over 24 static lifetimes", f"{1e3 * screen_s:.2f} ms", f"{share:.1%}")


@contextlib.contextmanager
def run_file() -> Iterator[Path]:
    """Yield a path for a run that is not kept."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "run.h5")


def command(ranks: int, *settings: str) -> tuple[float, float]:
    """Run scenario 1. Return the wall time, and the peak memory of the largest process in MB."""
    with run_file() as out, out.with_suffix(".log").open("w+") as log:
        words = ["run", str(JOB), "--out", str(out), "--ranks", str(ranks)]
        words += [word for setting in settings for word in ("--set", setting)]
        start_s = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "recon", *words],
            stdout=subprocess.DEVNULL,
            stderr=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            raise RuntimeError(f"recon {' '.join(words)} failed:\n{log.read()}")
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return time.perf_counter() - start_s, kilobytes / 1000


def compiled_share(architecture: str) -> float:
    """Return the share of a one-rank run that is spent in calls of the three model kernels."""
    total_s = 0.0

    def clocked(kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            nonlocal total_s
            start_s = time.perf_counter()
            result = kernel(*arguments)
            total_s += time.perf_counter() - start_s
            return result

        return call

    settings = {
        "constellation.architecture": architecture,
        "search.max_evaluations": RUN_EVALUATIONS,
    }
    load_problem(JOB, settings).warm_up()
    with (
        run_file() as out,
        mock.patch.object(simulator, "fly_lifetime", clocked(simulator.fly_lifetime)),
        mock.patch.object(constraints, "longest_gap_s", clocked(constraints.longest_gap_s)),
        mock.patch.object(pricer, "estimates", clocked(pricer.estimates)),
    ):
        run = recon.run(JOB, out, settings=settings)
        return total_s / run.status["wall_s"]


def runs() -> None:
    """Measure the overhead of a run."""
    for architecture in ("static", "reconfigurable"):
        show(f"Compiled share of a {architecture} run", "", f"{compiled_share(architecture):.0%}")
    tiny = "search.max_evaluations=1", "monte_carlo.final_decks=1"
    start_s = min(command(1, *tiny)[0] for _ in range(3))
    show("A whole run of one evaluation, kernels cached", f"{start_s:.1f} s", "")


def cores() -> None:
    """Time the quickstart on one core and on two."""
    one_s, two_s = (command(n, f"search.max_evaluations={2 * RUN_EVALUATIONS}")[0] for n in (1, 2))
    show(
        f"Quickstart on two cores, against one ({one_s:.0f} s)",
        f"{two_s:.0f} s",
        f"{one_s / two_s:.2f}×",
    )


def thesis_scale() -> None:
    """Time runs of the thesis's size, and measure the memory of one ten times as long."""
    for architecture in ("static", "reconfigurable"):
        whole = f"constellation.architecture={architecture}", "search.stop_improvement_percent=0"
        wall_s, _ = command(2, *whole)
        show(f"20,000 {architecture} designs × 24 decks on two cores", f"{wall_s:.0f} s", "")
    # Memory grows with the evaluations, not with their length, so these are kept short.
    _, megabytes = command(
        1,
        "search.max_evaluations=200000",
        "search.stop_improvement_percent=0",
        "monte_carlo.decks=1",
        "spacecraft.lifetime_years=0.25",
        "constraints.revisit_step_deg=20",
    )
    show("Peak memory of rank 0 at 200,000 evaluations", f"{megabytes:.0f} MB", "")


if __name__ == "__main__":
    parts = {
        "passes": passes,
        "lifetimes": lifetimes,
        "runs": runs,
        "cores": cores,
        "thesis": thesis_scale,
    }
    print("| Measure | Recon | Ratio |\n|---|---|---|")
    for part in sys.argv[1:] or parts:
        parts[part]()
