"""Record warnings: for a run file or a report to show later, or for another rank to show."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterator

from recon.errors import WARNING

# All threads share the state that `catch_warnings` swaps.
_ONE_THREAD = threading.RLock()


@contextlib.contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Yield a list that holds Recon's warnings, each prefixed with `WARNING`, after the block.

    They are recorded whatever the user's filters say, and are then issued as usual, once each.
    """
    recorded: list[str] = []
    with _ONE_THREAD:
        try:
            with warnings.catch_warnings(record=True, action="always", category=UserWarning) as met:
                yield recorded
        finally:
            for text, category in dict.fromkeys((str(w.message), w.category) for w in met or ()):
                if category is UserWarning:
                    recorded.append(WARNING + text)
                warnings.warn(text, category, stacklevel=3)


@contextlib.contextmanager
def forwarded_warnings(send: Callable[[str], None]) -> Iterator[Callable[[], None]]:
    """Hold back a block's warnings, and at its end send each on, prefixed with `WARNING`.

    The yielded function sends those held so far.
    """

    def send_all(caught: list[warnings.WarningMessage]) -> None:
        for one in caught:
            send(f"{WARNING}{one.message}")

    def restart() -> None:
        # Recording ends before the sending, as `send` may itself issue the warning to the user.
        recording.close()
        recording.callback(lambda: send_all(caught))
        caught = recording.enter_context(warnings.catch_warnings(record=True))

    with contextlib.ExitStack() as recording:
        restart()
        yield restart
