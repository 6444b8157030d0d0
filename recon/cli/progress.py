"""A run's progress: a bar on a terminal, and plain lines in a log."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from recon.cli.output import is_terminal, note

if TYPE_CHECKING:
    from recon.files.run_file import RunData

_LOG_INTERVAL_S = 5.0


def describe(progress: dict[str, Any]) -> str:
    """Return a run's progress in one line."""
    return (
        "{evaluations}/{max_evaluations} evaluations, generation {generations}, "
        "{archive} in the archive, {restarts} restarts"
    ).format(**progress)


@contextlib.contextmanager
def reporting() -> Iterator[Callable[["RunData"], None]]:
    """Yield a function that shows the state of a run."""
    from recon.analysis.runs import progress

    if not is_terminal(sys.stderr):
        last_s = -math.inf

        def log(run: "RunData") -> None:
            nonlocal last_s
            if time.monotonic() - last_s >= _LOG_INTERVAL_S:
                last_s = time.monotonic()
                note(f"{time.strftime('%H:%M:%S')} {describe(progress(run))}")

        yield log
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = BarColumn(bar_width=None), TextColumn("{task.description}"), TimeRemainingColumn()
    console = Console(stderr=True, force_terminal=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:

        def draw(run: "RunData") -> None:
            now = progress(run)
            done, total = now["evaluations"], now["max_evaluations"]
            if not bar.task_ids:
                bar.add_task("", total=total, completed=done)
            bar.update(bar.task_ids[0], completed=done, description=describe(now))

        yield draw
