"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from recon.analysis import progress
from recon.analysis.progress import Display, Draw
from recon.cli.output import is_terminal, note


def display() -> contextlib.AbstractContextManager[Display]:
    """Return what shows the progress of runs."""
    return progress.display(note, _gauge)


def share_done(what: str) -> contextlib.AbstractContextManager[Callable[[float], None]]:
    """Return what shows the share of some other work that is done."""
    return progress.share_done(what, _gauge)


def _gauge() -> contextlib.AbstractContextManager[Draw]:
    return _bar() if is_terminal(sys.stderr) else progress.sparse_log(note)


@contextlib.contextmanager
def _bar() -> Iterator[Draw]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(bar_width=None), TextColumn("{task.fields[text]}")
    console = Console(stderr=True, force_terminal=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=1.0, text="")
        yield lambda share, brief, full: bar.update(task, completed=share, text=brief)
