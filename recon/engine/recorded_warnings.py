"""Keep a copy of warnings, so that a run file or a report can show them later."""

import contextlib
import threading
import warnings
from collections.abc import Iterator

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
