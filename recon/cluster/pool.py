"""A master: hand out blocks, longest first, and refill each worker as it replies."""

import functools
import pickle
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.arrays import Floats
from recon.cluster.blocks import Block, longest_first
from recon.cluster.messages import AddWorkers, Batch, BlockRequest, Command, Link, Reply
from recon.cluster.polling import run_block
from recon.cluster.signals import StopRequest
from recon.errors import InputError, Stopped

# With more ranks, a master that runs tasks delays the workers by more than it contributes.
MAX_RANKS_WITH_WORKING_MASTER = 16
# How long workers get to drop their blocks before the job is aborted.
CANCEL_TIMEOUT_S = 5.0


def master_works(ranks: int) -> bool:
    """Return whether the master of a pool of this size also runs tasks."""
    return ranks <= MAX_RANKS_WITH_WORKING_MASTER


class Pool:
    """The master's view of its workers: by default all ranks but 0. Without a link it has none."""

    cut = staticmethod(longest_first)

    def __init__(
        self,
        link: Link | None = None,
        stop: StopRequest | None = None,
        workers: Sequence[int] | None = None,
    ) -> None:
        self.link, self.stop = link, stop or StopRequest()
        workers = range(1, link.ranks if link else 1) if workers is None else workers
        self.ranks = 1 + len(workers)
        # Totals so far: the ranks' time in tasks, and this rank's time within `map`.
        self.busy_s = self.mapping_s = 0.0
        # False while the dispatcher has the workers, and afterwards if some are stuck.
        self.workers_tracked = True
        self._idle = list(reversed(workers))
        self._busy: set[int] = set()
        self._queue: deque[Block] = deque()
        self._results: NDArray[Any] = np.empty(0)
        self._shared: Any = None
        self._shared_to_send = _SendOnce(None)
        self._batch: Any = None

    def share(self, shared: Any) -> None:
        """Set the data that the following batches run against."""
        self._shared, self._shared_to_send = shared, _SendOnce(shared)

    def map(self, batch: Batch, work: Floats) -> NDArray[Any]:
        """Return the results of a batch in task order, given an estimate of each task's work."""
        start_s = time.perf_counter()
        self._results = np.empty(len(work), batch.dtype)
        self._batch = batch
        works = master_works(self.ranks)
        if len(work):
            self._queue = deque(self.cut(work, self.ranks - (not works)))
        try:
            self._serve_workers()
            while works and self._queue:
                block, block_start_s = self._queue.popleft(), time.perf_counter()
                results = run_block(batch.part(block), self._shared, self._serve_workers)
                self._collect(Reply(block.start, results, time.perf_counter() - block_start_s))
                self._serve_workers()
            self._wait_for_replies()
        finally:
            self._queue.clear()
            self.mapping_s += time.perf_counter() - start_s
        return self._results

    def _wait_for_replies(self) -> None:
        since_s = time.perf_counter()
        while self.link and self._busy:
            self.link.pause(time.perf_counter() - since_s)
            waiting = len(self._queue) + len(self._busy)
            self._serve_workers()
            if len(self._queue) + len(self._busy) < waiting:
                since_s = time.perf_counter()

    def _serve_workers(self) -> bool:
        """Take the waiting replies, and give every idle worker a block."""
        if self.stop.requested:
            raise Stopped
        while self.link:
            while self._idle and self._queue:
                rank, block = self._idle[-1], self._queue.popleft()
                part = _pickled(self._batch.part(block))
                self.link.send(
                    rank, BlockRequest(block.start, part, self._shared_to_send.pickle_for(rank))
                )
                self._busy.add(self._idle.pop())
            if (reply := self._receive()) is None:
                break
            self._collect(reply)
        return True

    def _receive(self) -> Reply | None:
        """Take one waiting message. Return it if it is a reply, and obey it if it is rank 0's."""
        rank, message = (self.link and self.link.poll()) or (0, None)
        if isinstance(message, Reply):
            self._busy.remove(rank)
            self._idle.append(rank)
            return message
        if isinstance(message, AddWorkers):
            self._idle += message.workers
            self.ranks += len(message.workers)
        elif message is Command.STOP:
            self.stop.requested = True
        return None

    def _collect(self, reply: Reply) -> None:
        """Store a block's results, or raise the error or the stop that it met."""
        if reply.failure is not None:
            raise reply.failure
        if reply.results is None:
            # The signal reached a worker first, or alone.
            self.stop.requested = True
            raise Stopped
        results = reply.results
        values = (
            np.frombuffer(results, self._results.dtype) if isinstance(results, bytes) else results
        )
        self._results[reply.start : reply.start + len(values)] = values
        self.busy_s += reply.busy_s

    def recall(self, timeout_s: float) -> bool:
        """Cancel the blocks of an interrupted batch, and return whether all workers are idle."""
        if self.link:
            for rank in self._busy:
                self.link.send(rank, Command.CANCEL)
            since_s = time.perf_counter()
            while self._busy and (idle_s := time.perf_counter() - since_s) < timeout_s:
                if self._receive() is None:
                    self.link.pause(idle_s)
        return self.workers_tracked and not self._busy

    def dismiss(self) -> None:
        """Tell the workers to exit. They must all be idle."""
        while self.link and self._idle:
            self.link.send(self._idle.pop(), Command.DISMISS)


def _pickled(content: Any) -> bytes:
    try:
        return pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"a problem must be picklable to run under MPI: {error}") from error


class _SendOnce:
    """An object that is pickled once, if at all, and sent to each rank once."""

    def __init__(self, content: Any) -> None:
        self._content = content
        self._sent_to: set[int] = set()

    @functools.cached_property
    def _pickle(self) -> bytes:
        return _pickled(self._content)

    def pickle_for(self, rank: int) -> bytes | None:
        """Return the pickle to send to a rank, or None if that rank has it already."""
        if rank in self._sent_to:
            return None
        self._sent_to.add(rank)
        return self._pickle
