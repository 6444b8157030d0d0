"""Small group tasks, and ranks that are threads with slow and uneven lines between them."""

import copy
import functools
import os
import pickle
import random
import threading
import time
from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from recon.cluster.allotment import Effort
from recon.cluster.dispatcher import dispatch
from recon.cluster.polling import call_while_polling
from recon.cluster.pool import Pool
from recon.cluster.signals import StopRequest
from recon.cluster.worker import Worker
from recon.errors import EvaluationError


def who():
    """Name the rank that calls this, be it a process or a thread."""
    return os.getpid(), threading.current_thread().name


class Numbered:
    """A batch whose tasks are told apart by their numbers."""

    def part(self, block):
        part = copy.copy(self)
        part.tasks = range(*block)
        return part


@dataclass
class Multiples(Numbered):
    """Each task gives its multiple of what is shared, and who ran it."""

    pause_s: float = 0.0002
    dtype = np.dtype(object)

    def run(self, factor):
        for task in self.tasks:
            if factor is None:
                raise EvaluationError("planted")
            cancelled = threading.Event()
            call_while_polling(functools.partial(cancelled.wait, self.pause_s), cancelled.set)
            yield {"value": factor * task, "rank": who()}


@dataclass
class Sums:
    """A group task of some batches. It tells of its group's size, its workers and its sums."""

    factor: int | None
    batches: int
    tasks: int = 20
    pause_s: float = 0.0002

    def __call__(self, pool, tell):
        pool.share(self.factor)
        for _ in range(self.batches):
            tell({"ranks": pool.ranks, "leader": who()}, None)
            try:
                results = pool.map(Multiples(self.pause_s), np.ones(self.tasks))
            except EvaluationError:
                return
            values, ranks = ([result[key] for result in results] for key in ("value", "rank"))
            tell({"values": values, "workers": set(ranks)}, None)


def run_group_tasks(pool, tasks, work_s=None, hear=lambda content: None):
    """Return all that each task has told, as lists by key."""
    told = [defaultdict(list) for _ in tasks]

    def note(number, content):
        for key, value in content.items():
            told[number][key].append(value)
        hear(content)

    efforts = [Effort(each_s, 1000) for each_s in work_s or [e.batches for e in tasks]]
    dispatch(pool, tasks, efforts, note)
    return told


class ThreadLink:
    """As in MPI, one sender's messages keep their order, but may be overtaken by another's."""

    def __init__(self, rank, lines, seed):
        self.rank, self.ranks, self._lines = rank, len(lines), lines
        self._random = random.Random(f"{seed} {rank}")

    def send(self, rank, message):
        due_s = time.perf_counter() + self._random.choice([0, 0, 0.003])
        self._lines[rank][self.rank].append((due_s, pickle.dumps(message)))

    post = send

    def poll(self):
        for sender, line in enumerate(self._lines[self.rank]):
            if line and line[0][0] <= time.perf_counter():
                return sender, pickle.loads(line.popleft()[1])
        return None

    def pause(self, idle_s):
        time.sleep(0.001)


class Threads:
    """A pool whose workers are threads, each with a stop request of its own."""

    def __init__(self, ranks, seed=0):
        lines = [[deque() for _ in range(ranks)] for _ in range(ranks)]
        links = [ThreadLink(rank, lines, seed) for rank in range(ranks)]
        self.stops = [StopRequest() for _ in links]
        self.pool = Pool(links[0], self.stops[0])
        self._threads = [
            threading.Thread(target=Worker(link, stop).serve, name=str(link.rank), daemon=True)
            for link, stop in zip(links[1:], self.stops[1:], strict=True)
        ]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *raised):
        if self.pool.recall(timeout_s=0):
            self.pool.dismiss()
            for thread in self._threads:
                thread.join(60)
                assert not thread.is_alive()
