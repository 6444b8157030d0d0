"""Rank 0: hand out blocks, longest first, and refill each worker as it replies."""

import pickle
import time
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.arrays import Floats
from recon.cluster.blocks import Block, longest_first
from recon.cluster.messages import Batch, Command, Link, Order, Reply, run_block
from recon.cluster.signals import StopRequest
from recon.errors import EvaluationError, InputError, Stopped

# With more ranks, the replies that a working master delays cost more than its core gives.
MAX_RANKS_WITH_WORKING_MASTER = 16


class Pool:
    """The ranks of a job, seen from rank 0. Without a link it is this process alone."""

    cut = staticmethod(longest_first)

    def __init__(self, link: Link | None = None, stop: StopRequest | None = None) -> None:
        self._link, self.stop = link, stop or StopRequest()
        self.ranks = link.ranks if link else 1
        # Totals so far: the ranks' time in tasks, and this rank's time within `map`.
        self.busy_s = self.mapping_s = 0.0
        self._idle = list(range(self.ranks - 1, 0, -1))
        self._busy: set[int] = set()
        self._queue: deque[Block] = deque()
        self._results: NDArray[Any] = np.empty(0)
        self._shared: Any = None
        self._shared_parcel = self._batch_parcel = _Parcel(None)

    def share(self, shared: Any) -> None:
        """Set the data that the following batches run against."""
        self._shared = shared
        if self._link:
            self._shared_parcel = _Parcel(shared)

    def map(self, batch: Batch, work: Floats) -> NDArray[Any]:
        """Return the results of a batch in task order, given an estimate of each task's work."""
        start_s = time.perf_counter()
        self._results = np.empty(len(work), batch.dtype)
        master_works = self.ranks <= MAX_RANKS_WITH_WORKING_MASTER
        if len(work):
            self._queue = deque(self.cut(work, self.ranks - (not master_works)))
        if self._link:
            self._batch_parcel = _Parcel(batch)
        try:
            self._attend()
            while master_works and self._queue:
                block, block_start_s = self._queue.popleft(), time.perf_counter()
                results = run_block(batch, self._shared, block, self._attend)
                self._collect(Reply(block.start, results, time.perf_counter() - block_start_s))
                self._attend()
            self._wait_for_replies()
        finally:
            self._queue.clear()
            self.mapping_s += time.perf_counter() - start_s
        return self._results

    def _wait_for_replies(self) -> None:
        since_s = time.perf_counter()
        while self._link and self._busy:
            self._link.pause(time.perf_counter() - since_s)
            waiting = len(self._queue) + len(self._busy)
            self._attend()
            if len(self._queue) + len(self._busy) < waiting:
                since_s = time.perf_counter()

    def _attend(self) -> bool:
        """Take the waiting replies, and give every idle worker a block."""
        if self.stop.requested:
            raise Stopped
        while self._link:
            while self._idle and self._queue:
                rank = self._idle.pop()
                parcels = self._shared_parcel.take(rank), self._batch_parcel.take(rank)
                self._busy.add(rank)
                self._link.send(rank, Order(*self._queue.popleft(), *parcels))
            if (reply := self._receive()) is None:
                break
            self._collect(reply)
        return True

    def _receive(self) -> Reply | None:
        if not self._link or (received := self._link.poll()) is None:
            return None
        rank, reply = received
        self._busy.remove(rank)
        self._idle.append(rank)
        return reply

    def _collect(self, reply: Reply) -> None:
        if reply.failure is not None:
            raise EvaluationError(reply.failure)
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

    def recall(self, patience_s: float) -> bool:
        """Cancel the blocks of a broken-off batch, and return whether all workers are back."""
        if self._link:
            for rank in self._busy:
                self._link.send(rank, Command.CANCEL)
            since_s = time.perf_counter()
            while self._busy and (idle_s := time.perf_counter() - since_s) < patience_s:
                if self._receive() is None:
                    self._link.pause(idle_s)
        return not self._busy

    def dismiss(self) -> None:
        """Let the workers go. They must all be idle."""
        while self._link and self._idle:
            self._link.send(self._idle.pop(), Command.DISMISS)


class _Parcel:
    """An object that is pickled once, and sent to each rank once."""

    def __init__(self, content: Any) -> None:
        try:
            self._pickle = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"a problem must be picklable to run under MPI: {error}") from error
        self._holders: set[int] = set()

    def take(self, rank: int) -> bytes | None:
        if rank in self._holders:
            return None
        self._holders.add(rank)
        return self._pickle
