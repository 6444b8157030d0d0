"""Rank 0: run many group tasks at once, each on a group of ranks with a leader of its own."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from recon.cluster import pool as pools
from recon.cluster.allotment import Allotment, Effort
from recon.cluster.leader import DISPATCHER, GroupTask, StartTask, TaskDone, TaskReport
from recon.cluster.messages import AddWorkers, Command
from recon.cluster.pool import Pool
from recon.cluster.worker import Worker
from recon.errors import Stopped

# How long leaders get to save after a stop. SLURM's warning leaves a minute for everything.
_SAVING_S = 30.0

# Is called on rank 0 with a task's number and the content of a report from it.
OnReport = Callable[[int, Any], None]


def dispatch(
    pool: Pool, tasks: Sequence[GroupTask], efforts: Sequence[Effort], on_report: OnReport
) -> None:
    """Run all tasks on the ranks of an idle pool. A stop on any rank stops them all."""
    dispatcher = _Dispatcher(pool, tasks, efforts, on_report)
    # Until all is done, the pool cannot know what its workers are doing.
    pool.workers_tracked = False
    dispatcher.advance()
    Worker(dispatcher, pool.stop).serve()
    pool.workers_tracked = dispatcher.all_idle
    if dispatcher.left_undone:
        raise Stopped


class _Dispatcher:
    """Rank 0's `Link` to the other ranks. Each poll also handles the leaders' messages.

    So rank 0 can lead or work like any other rank, and needs no thread.
    """

    def __init__(
        self, pool: Pool, tasks: Sequence[GroupTask], efforts: Sequence[Effort], on_report: OnReport
    ) -> None:
        self._link, self._stop, self.ranks = pool.link, pool.stop, pool.ranks
        self._tasks, self._on_report = tasks, on_report
        # Rank 0 stays out of the groups only if there are many ranks and several tasks.
        dispatches_only = len(tasks) > 1 and not pools.master_works(self.ranks)
        self._allotment = Allotment(range(dispatches_only, self.ranks), efforts)
        self._inbox: deque[tuple[int, Any]] = deque()
        self._give_up_s = math.inf
        self._stopped = self._stuck = False

    @property
    def all_idle(self) -> bool:
        """Whether every rank is idle."""
        return not (self._stuck or self._allotment.groups)

    @property
    def left_undone(self) -> bool:
        """Whether a stop came before the last task had ended."""
        return bool(self._stopped or self._allotment.groups or self._allotment.waiting)

    def send(self, rank: int, message: Any) -> None:
        if self._link and rank != DISPATCHER:
            self._link.send(rank, message)
        elif not self._handle_leader_message(message):
            self._inbox.append((DISPATCHER, message))

    def post(self, rank: int, message: Any) -> None:
        (self._link.post if self._link and rank != DISPATCHER else self.send)(rank, message)

    def poll(self) -> tuple[int, Any] | None:
        if self._stop.requested:
            self._stop_leaders()
        while not self._inbox:
            received = self._link.poll() if self._link else None
            if received is None or not self._handle_leader_message(received[1]):
                return received
        return self._inbox.popleft()

    def pause(self, idle_s: float) -> None:
        if self._link:
            self._link.pause(idle_s)

    def advance(self) -> None:
        """Assign the free ranks, and end rank 0's worker loop once no task is running."""
        groups = self._allotment.groups
        gained = {} if self._stop.requested else self._allotment.assign_free_ranks()
        for number, ranks in gained.items():
            if (leader := groups[number][0]) == ranks[0]:
                self.send(leader, StartTask(number, self._tasks[number], ranks[1:]))
            else:
                self.post(leader, AddWorkers(ranks))
        if not groups:
            self.send(DISPATCHER, Command.DISMISS)

    def _handle_leader_message(self, message: Any) -> bool:
        """Handle a message if it is from a leader, and return whether it was."""
        match message:
            case TaskReport(number, content, effort):
                if effort:
                    self._allotment.revise(number, effort)
                self._on_report(number, content)
            case TaskDone(number, stopped, stuck):
                self._stopped |= stopped
                self._stuck |= stuck
                self._stop.requested |= stopped or stuck
                self._allotment.release(number)
                self.advance()
            case _:
                return False
        return True

    def _stop_leaders(self) -> None:
        """Tell the leaders to stop, and give up on those that do not answer within `_SAVING_S`."""
        if self._give_up_s == math.inf:
            self._give_up_s = time.perf_counter() + _SAVING_S
            for leader, *_ in self._allotment.groups.values():
                self.post(leader, Command.STOP)
        elif time.perf_counter() > self._give_up_s and not self._inbox:
            self.send(DISPATCHER, Command.DISMISS)
