"""Say that kernels are being compiled: one updating line on a terminal, a few lines in a log."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from recon.cli.output import is_terminal, note
from recon.compiling import WATCHER, is_first_rank

_TICK_S = 0.25
# Less compiling than this is not announced.
_NOTICEABLE_S = 0.5
# A command compiles in bursts, one for each kernel that it calls. A pause this long ends them.
_PAUSE_S = 1.5
_LOG_INTERVAL_S = 10.0


@contextlib.contextmanager
def announcing_compiles() -> Iterator[None]:
    """Tell the user of any long compile, on the first rank alone."""
    notice = CompileNotice()
    token = WATCHER.set(notice if is_first_rank() else None)
    try:
        yield
    finally:
        WATCHER.reset(token)
        notice.close()


class CompileNotice:
    """Shows the kernels compiled and the time spent. The total is unknown until the end.

    A thread keeps the time, since LLVM works for seconds on end.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._ticker: threading.Thread | None = None
        self._display: _StatusLine | _SparseLog | None = None
        self._cached, self._compiling, self._announced_before = True, False, False
        self._kernels, self._earlier_bursts_s, self._changed_s = 0, 0.0, clock()

    def begin(self, cached: bool) -> None:
        """Start a burst."""
        with self._lock:
            self._cached, self._compiling, self._changed_s = cached, True, self._clock()
        if self._ticker is None:
            self._ticker = threading.Thread(target=self._tick_until_closed, daemon=True)
            self._ticker.start()

    def advance(self) -> None:
        """Count a kernel."""
        with self._lock:
            self._kernels += 1

    def end(self, succeeded: bool) -> None:
        """End a burst, and leave the terminal to the command."""
        with self._lock:
            self._earlier_bursts_s = self._spent_s()
            self._compiling, self._changed_s = False, self._clock()
            if self._display:
                self._display.clear()
            if not succeeded:
                self._reset()

    def tick(self) -> None:
        """Show the progress of a long compile, or its summary after a pause."""
        with self._lock:
            if not self._compiling:
                if self._clock() - self._changed_s >= _PAUSE_S:
                    self._print_summary()
            elif (spent_s := self._spent_s()) >= _NOTICEABLE_S:
                self._display = self._display or self._announce()
                self._display.show(f"Compiling: {self._count_and_time()} so far", spent_s)

    def close(self) -> None:
        """Stop the timer, and print the summary if it is still to come."""
        self._closed.set()
        with self._lock:
            if self._compiling:
                self.end(succeeded=False)
            self._print_summary()

    def _tick_until_closed(self) -> None:
        while not self._closed.wait(_TICK_S):
            self.tick()

    def _spent_s(self) -> float:
        return self._earlier_bursts_s + (self._clock() - self._changed_s) * self._compiling

    def _count_and_time(self) -> str:
        return f"{self._kernels} kernel{'s' * (self._kernels != 1)} in {self._spent_s():.0f} s"

    def _announce(self) -> "_StatusLine | _SparseLog":
        what = "more kernels" if self._announced_before else "Recon's kernels for this processor"
        if self._cached:
            note(f"Compiling {what}. This happens only once: later starts use the cache.")
        else:
            note(f"Compiling {what}. They cannot be cached here, so this happens at every start.")
        self._announced_before = True
        return _StatusLine() if _takes_cursor_codes() else _SparseLog()

    def _print_summary(self) -> None:
        if self._display:
            note(f"Compiled {self._count_and_time()}.")
        self._reset()

    def _reset(self) -> None:
        self._display, self._kernels, self._earlier_bursts_s = None, 0, 0.0


def _takes_cursor_codes() -> bool:
    if not is_terminal(sys.stderr):
        return False
    from rich.console import Console

    console = Console(stderr=True, force_terminal=True)
    return not (console.is_dumb_terminal or console.legacy_windows)


class _SparseLog:
    """Shows a compile's progress in a log, as occasional whole lines."""

    def __init__(self) -> None:
        self._next_s = _LOG_INTERVAL_S

    def show(self, text: str, spent_s: float) -> None:
        if spent_s >= self._next_s:
            self._next_s = max(spent_s + _LOG_INTERVAL_S, 1.5 * spent_s)
            note(text)

    def clear(self) -> None:
        pass


class _StatusLine:
    """Shows a compile's progress on a terminal, as one line that is redrawn."""

    def show(self, text: str, spent_s: float) -> None:
        self._draw(text)

    def clear(self) -> None:
        self._draw("")

    def _draw(self, text: str) -> None:
        stream, line = sys.stderr, f"\r{text}\x1b[K\r"
        # While rich shows a bar, it stands in for the stream and redraws the cursor's line. So
        # this goes on the line below, and the cursor goes back up.
        if terminal := getattr(stream, "rich_proxied_file", None):
            stream, line = terminal, f"\n{line}\x1b[A"
        with contextlib.suppress(OSError):
            stream.write(line)
            stream.flush()
