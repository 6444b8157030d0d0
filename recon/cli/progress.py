"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from recon.analysis import progress
from recon.analysis.progress import Display, ShowProgress
from recon.cli.output import is_terminal, note


def display() -> contextlib.AbstractContextManager[Display]:
    """Return a context with a display of the progress of runs."""
    return progress.display(note, _bar_or_log)


def share_done(what: str) -> contextlib.AbstractContextManager[Callable[[float], None]]:
    """Return a context with a function that shows the fraction done of other work."""
    return progress.share_done(what, _bar_or_log)


def _bar_or_log() -> contextlib.AbstractContextManager[ShowProgress]:
    return _bar() if is_terminal(sys.stderr) else progress.sparse_log(note)


@contextlib.contextmanager
def _bar() -> Iterator[ShowProgress]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    # The text can hold a user's names of platforms.
    columns = BarColumn(bar_width=None), TextColumn("{task.fields[text]}", markup=False)
    console = Console(stderr=True, force_terminal=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=1.0, text="")
        yield lambda share, short_text, long_text: bar.update(
            task, completed=share, text=short_text
        )
