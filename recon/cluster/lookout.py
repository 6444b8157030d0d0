"""Run a block's tasks, and look up from them often enough to hear of a stop."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.cluster.messages import Batch

# How often a busy rank looks for messages and signals.
_LOOK_UP_S = 0.0005
_LONG_CALL_LOOK_UP_S = 0.01


class _Abandoned(BaseException):
    """Ends a block. It is no `Exception`, so that a task cannot take it for a fault of its own."""


class _Lookout:
    def __init__(self, carry_on: Callable[[], bool]) -> None:
        self._carry_on, self._next_s = carry_on, time.perf_counter() + _LOOK_UP_S

    def look(self) -> None:
        if time.perf_counter() > self._next_s:
            try:
                if not self._carry_on():
                    raise _Abandoned
            except Exception as error:
                raise _Abandoned from error
            self._next_s = time.perf_counter() + _LOOK_UP_S


_ON_DUTY: ContextVar[_Lookout | None] = ContextVar("lookout", default=None)


def call_while_looking_up(call: Callable[[], object], cancel: Callable[[], object]) -> None:
    """Make a long call that releases the GIL, and meanwhile heed messages and signals.

    If the task is no longer wanted, this asks the call to end and does not return. The run is
    then saved at once. Only the exit waits, since a library cannot be unloaded while it runs.
    """
    caller = ThreadPoolExecutor(1)
    future = caller.submit(call)
    caller.shutdown(wait=False)
    try:
        while not wait([future], _LONG_CALL_LOOK_UP_S).done:
            if lookout := _ON_DUTY.get():
                lookout.look()
    except BaseException:
        cancel()
        raise
    future.result()


def run_block(part: Batch, shared: Any, carry_on: Callable[[], bool]) -> NDArray[Any] | None:
    """Run a block. Give it up if `carry_on` says no, or raises."""
    results, lookout = [], _Lookout(carry_on)
    before = _ON_DUTY.set(lookout)
    try:
        for result in part.run(shared):
            results.append(result)
            lookout.look()
    except _Abandoned as abandoned:
        if abandoned.__cause__:
            raise abandoned.__cause__ from None
        return None
    finally:
        _ON_DUTY.reset(before)
    return np.array(results, part.dtype)
