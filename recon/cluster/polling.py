"""Run a block's tasks, and poll between them for messages and stop requests."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.cluster.messages import Batch

# How often a busy rank polls for messages and signals.
_POLL_INTERVAL_S = 0.0005
_LONG_CALL_POLL_INTERVAL_S = 0.01


class _Abandoned(BaseException):
    """Ends a block. It is not an `Exception`, so that a task's own handlers do not catch it."""


class _Poller:
    """Calls `should_continue` at intervals, and abandons the block if that is false or raises."""

    def __init__(self, should_continue: Callable[[], bool]) -> None:
        self._should_continue = should_continue
        self._next_s = time.perf_counter() + _POLL_INTERVAL_S

    def poll(self) -> None:
        if time.perf_counter() > self._next_s:
            try:
                if not self._should_continue():
                    raise _Abandoned
            except Exception as error:
                raise _Abandoned from error
            self._next_s = time.perf_counter() + _POLL_INTERVAL_S


_CURRENT_POLLER: ContextVar[_Poller | None] = ContextVar("poller", default=None)


def call_while_polling(call: Callable[[], object], cancel: Callable[[], object]) -> None:
    """Make a long call that releases the GIL, and meanwhile poll for messages and signals.

    If the task is cancelled, this calls `cancel` and raises without waiting, so that the run is
    saved at once. Only the process's exit waits, since a library cannot be unloaded while it runs.
    """
    caller = ThreadPoolExecutor(1)
    future = caller.submit(call)
    caller.shutdown(wait=False)
    try:
        while not wait([future], _LONG_CALL_POLL_INTERVAL_S).done:
            if poller := _CURRENT_POLLER.get():
                poller.poll()
    except BaseException:
        cancel()
        raise
    future.result()


def run_block(part: Batch, shared: Any, should_continue: Callable[[], bool]) -> NDArray[Any] | None:
    """Return the results of a block's tasks, or None once `should_continue` returns false."""
    results, poller = [], _Poller(should_continue)
    before = _CURRENT_POLLER.set(poller)
    try:
        for result in part.run(shared):
            results.append(result)
            poller.poll()
    except _Abandoned as abandoned:
        if abandoned.__cause__:
            raise abandoned.__cause__ from None
        return None
    finally:
        _CURRENT_POLLER.reset(before)
    return np.array(results, part.dtype)
