"""Turn SIGUSR1, SIGTERM and Ctrl-C into a request to save and stop."""

import _thread
import atexit
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any

from recon.errors import Stopped

# Windows has no SIGUSR1, and only Windows has SIGBREAK, which is Ctrl-Break.
STOP_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGUSR1", "SIGTERM", "SIGINT", "SIGBREAK")
    if hasattr(signal, name)
)
# Long enough for a callback to have returned.
_REPEAT_AFTER_S = 0.01


class StopRequest:
    """A flag that signals set. Launchers repeat signals, so a second one changes nothing."""

    def __init__(self) -> None:
        self.requested = False
        self._at_once = False
        self._last_signal = signal.SIGINT

    def listen(self) -> dict[signal.Signals, Any]:
        """Catch the signals, if this is the main thread. Return the previous handlers."""
        numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
        return {number: signal.signal(number, self._handle_signal) for number in numbers}

    def listen_until_exit(self) -> None:
        """Catch the signals for good, so that a late one cannot change the exit code."""
        # As Python shuts down it removes its handlers, but leaves ignored signals ignored.
        for number in self.listen():
            atexit.register(signal.signal, number, signal.SIG_IGN)

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Catch the signals within a `with` block."""
        before = self.listen()
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler or signal.SIG_DFL)

    @contextlib.contextmanager
    def at_once(self) -> Iterator[None]:
        """Let a signal raise `Stopped` on the spot, during long work that has nothing to save."""
        self._at_once = True
        try:
            if self.requested:
                raise Stopped
            with self._repeating_ignored_signals():
                yield
        except Exception:
            # A library may have wrapped the interruption in an error of its own.
            if self.requested:
                raise Stopped from None
            raise
        finally:
            self._at_once = False

    @contextlib.contextmanager
    def _repeating_ignored_signals(self) -> Iterator[None]:
        """Send the signal again if Python ignores its `Stopped`, as it does in LLVM's callbacks."""
        usual, repeats = sys.unraisablehook, []

        def repeat(dropped: "sys.UnraisableHookArgs") -> None:
            if not isinstance(dropped.exc_value, Stopped):
                return usual(dropped)
            repeats.append(timer := threading.Timer(_REPEAT_AFTER_S, self._signal_again))
            return timer.start()

        sys.unraisablehook = repeat
        try:
            yield
        finally:
            sys.unraisablehook = usual
            for timer in repeats:
                timer.cancel()
                timer.join()

    def _signal_again(self) -> None:
        self._at_once = True
        _thread.interrupt_main(self._last_signal)

    def _handle_signal(self, number: int, frame: FrameType | None) -> None:
        self.requested, self._last_signal = True, signal.Signals(number)
        if self._at_once:
            self._at_once = False
            raise Stopped
