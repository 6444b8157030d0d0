"""Recorded batches, played by the real pool against imaginary workers on a virtual clock.

The clock advances by the processor time of the master's own code, which pickles and unpickles
every real message. It also advances by the wire's cost for each message's real size, by the
recorded time of each task that the master runs, and while the master waits.
"""

import gc
import heapq
import operator
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from benchmarks.wire import Wire
from recon.cluster import polling, pool
from recon.cluster.blocks import Block, longest_first
from recon.cluster.messages import Batch, BlockRequest, Reply, idle_sleep_s
from recon.cluster.pool import Pool


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Return a result and the processor time it took."""
    start_s = time.thread_time()
    return function(*arguments), time.thread_time() - start_s


class Recording(NamedTuple):
    """A batch, and what its tasks took and gave on one rank."""

    shared: Any
    batch: Batch
    work: np.ndarray
    results: np.ndarray
    task_s: np.ndarray
    # What a block pays again if it begins in the middle of a design.
    prepare_s: float
    # The master's time since the batch before, in which all others wait.
    serial_s: float


class Recorder(Pool):
    """A pool of one rank that records its batches."""

    def __init__(self) -> None:
        super().__init__()
        self.recordings: list[Recording] = []
        self._since_s = time.thread_time()

    def map(self, batch: Batch, work: np.ndarray) -> np.ndarray:
        marks_s, values = [time.thread_time()], []
        # A full collection of all that is recorded would pass for one very long task.
        gc.disable()
        for value in batch.run(self._shared):
            values.append(value)
            marks_s.append(time.thread_time())
        gc.freeze()
        gc.enable()
        results, task_s = np.array(values, batch.dtype), np.diff(marks_s)
        prepare_s = 0.0
        if len(work) and hasattr(batch, "decks"):
            prepare = self._shared.problem.prepare
            prepare_s = np.mean([timed(prepare, design)[1] for design in batch.designs[:20]])
        serial_s = marks_s[0] - self._since_s
        self.recordings.append(
            Recording(self._shared, batch, work, results, task_s, prepare_s, serial_s)
        )
        self._since_s = time.thread_time()
        return results


class VirtualLink:
    """Workers that take as long as a recording says, and the master's clock."""

    def __init__(self, ranks: int, wire: Wire) -> None:
        self.ranks, self._wire, self.recording = ranks, wire, None
        self._offset_s = -time.thread_time()
        self._replies: list[tuple[float, int, bytes]] = []
        self._idle_since_s = [0.0] * ranks
        self._unpickle_s: dict[bytes, float] = {}

    def now_s(self) -> float:
        """Read the clock, which runs with the master's processor time."""
        return time.thread_time() + self._offset_s

    def spend(self, time_s: float) -> None:
        """Let some time pass."""
        self._offset_s += time_s

    def set_clock(self, now_s: float) -> None:
        """Skip ahead, or take back what the simulator itself has used."""
        self._offset_s = now_s - time.thread_time()

    def _noticed_s(self, arrival_s: float, idle_since_s: float) -> float:
        """An idle rank is on average halfway through a sleep."""
        sleep_s = idle_sleep_s(arrival_s - idle_since_s)
        return arrival_s + (sleep_s + self._wire.oversleep_s) / 2 * (sleep_s > 0)

    def send(self, rank: int, order: BlockRequest) -> None:
        """Work out when and what the worker will reply."""
        wire, message = self._wire, pickle.dumps(order, pickle.HIGHEST_PROTOCOL)
        sent_s = self.now_s() + wire.cost_s(len(message))
        noticed_s = self._noticed_s(sent_s + wire.latency_s, self._idle_since_s[rank])
        if len(message) > wire.eager_bytes:
            sent_s = noticed_s + wire.latency_s
            noticed_s = sent_s + wire.latency_s
        (reply, busy_s), handling_s = timed(self._answer, message)
        if order.shared is not None:
            if order.shared not in self._unpickle_s:
                self._unpickle_s[order.shared] = timed(pickle.loads, order.shared)[1]
            handling_s += self._unpickle_s[order.shared]
        handling_s += wire.cost_s(len(message)) + wire.cost_s(len(reply))
        self._idle_since_s[rank] = noticed_s + handling_s + busy_s
        heapq.heappush(self._replies, (self._idle_since_s[rank] + wire.latency_s, rank, reply))
        self.set_clock(sent_s)

    def _answer(self, message: bytes) -> tuple[bytes, float]:
        """Do a worker's unpickling and pickling, and look up the rest."""
        order, recording = pickle.loads(message), self.recording
        part = pickle.loads(order.part)
        tasks = slice(order.start, order.start + len(getattr(part, "tasks", part.designs)))
        busy_s = recording.task_s[tasks].sum() + _preparing_s(recording, part)
        reply = Reply.of(order.start, recording.results[tasks], float(busy_s))
        return pickle.dumps(reply, pickle.HIGHEST_PROTOCOL), busy_s

    def poll(self) -> tuple[int, Reply] | None:
        """Return the earliest reply that has arrived."""
        if not self._replies or self._replies[0][0] > self.now_s():
            self.spend(self._wire.poll_s)
            return None
        _, rank, reply = heapq.heappop(self._replies)
        self.spend(self._wire.cost_s(len(reply)))
        return rank, pickle.loads(reply)

    def pause(self, idle_s: float) -> None:
        """Skip to the next reply."""
        if (arrival_s := self._replies[0][0]) > (now_s := self.now_s()):
            self.set_clock(self._noticed_s(arrival_s, now_s - idle_s))


def _preparing_s(recording: Recording, part: Any) -> float:
    return recording.prepare_s if hasattr(part, "tasks") and part.tasks.start else 0.0


class _Playback(NamedTuple):
    """The recorded batch. It is pickled as the real one, and running it only passes time."""

    link: VirtualLink
    dtype: np.dtype
    block: Block | None = None

    def part(self, block: Block) -> "_Playback":
        return _Playback(self.link, self.dtype, block)

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, ([self.link.recording.batch.part(self.block)], 0)

    def run(self, shared: Any) -> Iterator[Any]:
        link, recording, tasks = self.link, self.link.recording, slice(*self.block)
        link.spend(_preparing_s(recording, recording.batch.part(self.block)))
        times_s, results = recording.task_s[tasks].tolist(), recording.results[tasks].tolist()
        for task_s, result in zip(times_s, results, strict=True):
            link.spend(task_s)
            yield result


def play(
    recordings: Sequence[Recording],
    ranks: int,
    wire: Wire,
    cut: Callable[..., list[Block]] = longest_first,
) -> np.ndarray:
    """Return the time that each batch takes on so many ranks, with the master's before it."""
    link = VirtualLink(ranks, wire)
    master, clock = Pool(link), SimpleNamespace(perf_counter=link.now_s)
    master.cut, marks_s = cut, [link.now_s()]
    with mock.patch.object(pool, "time", clock), mock.patch.object(polling, "time", clock):
        for recording in recordings:
            if link.recording is None or recording.shared is not link.recording.shared:
                master.share(recording.shared)
            link.recording = recording
            link.spend(recording.serial_s)
            master.map(_Playback(link, recording.batch.dtype), recording.work)
            marks_s.append(link.now_s())
    return np.diff(marks_s)


def useful_s(recordings: Sequence[Recording]) -> float:
    """Return the time in tasks, on one rank."""
    return sum(float(recording.task_s.sum()) for recording in recordings)
