"""The messages between a master and its workers, and the interface that carries them."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from recon.cluster.blocks import Block
from recon.errors import EvaluationError
from recon.memory import NotEnoughMemory


class Batch(Protocol):
    """Numbered tasks that any rank can run, in any order, with the same results."""

    @property
    def dtype(self) -> np.dtype:
        """The type of a task's result."""

    def part(self, block: Block) -> "Batch":
        """Return a block's tasks with only the data that they need, to be sent to a worker."""

    def run(self, shared: Any) -> Iterator[Any]:
        """Yield the result of each task."""


class BlockRequest(NamedTuple):
    """A block to run. `shared` is a pickle, sent only if the worker lacks it."""

    start: int
    # A pickle too, so that a worker that cannot read it can still say so.
    part: bytes
    shared: bytes | None


class Command(Enum):
    """Messages with no content: cancel the block, end the worker, and save and stop."""

    CANCEL = auto()
    DISMISS = auto()
    STOP = auto()


class AddWorkers(NamedTuple):
    """To the master of a group: add these ranks to your pool."""

    workers: list[int]


class Reply(NamedTuple):
    """A block's results. There are none after a failure, a cancellation or a signal."""

    start: int
    results: bytes | list[Any] | NDArray[Any] | None
    busy_s: float
    failure: EvaluationError | NotEnoughMemory | None = None

    @classmethod
    def of(cls, start: int, results: NDArray[Any] | None, busy_s: float) -> "Reply":
        """Pack results. Rank 0 reads thousands of replies, and bytes unpickle much faster."""
        if results is None:
            return cls(start, None, busy_s)
        return cls(
            start, results.tolist() if results.dtype == object else results.tobytes(), busy_s
        )


class Link(Protocol):
    """A way to reach the other ranks."""

    ranks: int

    def send(self, rank: int, message: Any) -> None:
        """Send a message."""

    def post(self, rank: int, message: Any) -> None:
        """Send a message without waiting, to a rank that may be busy for long."""

    def poll(self) -> tuple[int, Any] | None:
        """Return a sender and its message, if one is waiting."""

    def pause(self, idle_s: float) -> None:
        """Wait briefly between polls. `idle_s` is the time since the last message."""


def idle_sleep_s(idle_s: float) -> float:
    """Return how long to sleep between polls: not at all at first, then longer and longer."""
    return 0.0 if idle_s < 0.0002 else min(idle_s / 50, 0.002)
