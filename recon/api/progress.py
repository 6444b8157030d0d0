"""Progress on standard error: one changing line in a notebook or a terminal, or else a log."""

import contextlib
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from recon.analysis.progress import ShowProgress, display, sparse_log
from recon.api.wording import warn_or_log
from recon.engine.readout import ProgressReport
from recon.engine.study_runner import StudyListener
from recon.errors import WARNING

_BAR_CHARACTERS = 20
# A notebook's server drops output that comes too fast.
_REDRAW_S = 0.2


@contextlib.contextmanager
def progress_listener(shown: bool) -> Iterator[StudyListener]:
    """Yield a listener that shows a run's progress or, unless `shown`, passes on only messages."""
    if not shown:
        yield _QuietListener()
        return
    line = _ProgressLine()
    is_live = "ipykernel" in sys.modules or sys.stderr.isatty()
    with display(line.say, line.indicator if is_live else lambda: sparse_log(line.say)) as listener:
        yield listener


class _QuietListener:
    """A listener that passes on messages, and shows no progress."""

    def say(self, message: str) -> None:
        warn_or_log(message)

    def expect(self, work_s: Mapping[Path, float]) -> None:
        pass

    def show(self, path: Path, latest: ProgressReport | None) -> None:
        pass


class _ProgressLine:
    """A progress bar that is redrawn after a carriage return, so a notebook needs no widget."""

    def __init__(self) -> None:
        self._characters, self._next_s = 0, 0.0

    def say(self, message: str) -> None:
        self._clear()
        if message.startswith(WARNING):
            warn_or_log(message)
        else:
            print(message, file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def indicator(self) -> Iterator[ShowProgress]:
        try:
            yield self._draw
        finally:
            self._clear()

    def _draw(self, share: float, short_text: str, long_text: str) -> None:
        if (now_s := time.monotonic()) >= self._next_s:
            self._next_s = now_s + _REDRAW_S
            text = f"[{'#' * round(share * _BAR_CHARACTERS):<{_BAR_CHARACTERS}}] {short_text}"
            print(f"\r{text:<{self._characters}}", end="", file=sys.stderr, flush=True)
            self._characters = len(text)

    def _clear(self) -> None:
        if self._characters:
            print(f"\r{' ' * self._characters}\r", end="", file=sys.stderr, flush=True)
            self._characters = 0
