"""Rank 0: do many errands at once, each on a group of ranks with a leader of its own."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from recon.cluster import pool as pools
from recon.cluster.allotment import Allotment, Effort
from recon.cluster.leader import DISPATCHER, Done, Errand, Lead, News
from recon.cluster.messages import Command, Reinforce
from recon.cluster.pool import Pool
from recon.cluster.worker import Worker
from recon.errors import Stopped

# How long leaders get to save after a stop. SLURM's warning leaves a minute for everything.
_SAVING_S = 30.0

# Is called on rank 0 with an errand's number and what it has told.
Hear = Callable[[int, Any], None]


def dispatch(pool: Pool, errands: Sequence[Errand], efforts: Sequence[Effort], hear: Hear) -> None:
    """Do all errands on the ranks of an idle pool. A stop on any rank stops them all."""
    dispatcher = _Dispatcher(pool, errands, efforts, hear)
    # Until all is done, the pool cannot know what its workers are doing.
    pool.accounted_for = False
    dispatcher.advance()
    Worker(dispatcher, pool.stop).serve()
    pool.accounted_for = dispatcher.all_back
    if dispatcher.left_undone:
        raise Stopped


class _Dispatcher:
    """Rank 0's link to the others, which deals with the leaders whenever it is polled.

    So rank 0 can lead or work like any other rank, and needs no thread.
    """

    def __init__(
        self, pool: Pool, errands: Sequence[Errand], efforts: Sequence[Effort], hear: Hear
    ) -> None:
        self._link, self._stop, self.ranks = pool.link, pool.stop, pool.ranks
        self._errands, self._hear = errands, hear
        # A single errand has no use for a dispatcher that stands aside.
        aside = len(errands) > 1 and not pools.master_works(self.ranks)
        self._allotment = Allotment(range(aside, self.ranks), efforts)
        self._inbox: deque[tuple[int, Any]] = deque()
        self._give_up_s = math.inf
        self._stopped = self._stuck = False

    @property
    def all_back(self) -> bool:
        """Whether every rank is idle."""
        return not (self._stuck or self._allotment.groups)

    @property
    def left_undone(self) -> bool:
        """Whether a stop came before the last errand had ended."""
        return bool(self._stopped or self._allotment.groups or self._allotment.waiting)

    def send(self, rank: int, message: Any) -> None:
        if self._link and rank != DISPATCHER:
            self._link.send(rank, message)
        elif not self._deal_with(message):
            self._inbox.append((DISPATCHER, message))

    def post(self, rank: int, message: Any) -> None:
        (self._link.post if self._link and rank != DISPATCHER else self.send)(rank, message)

    def poll(self) -> tuple[int, Any] | None:
        if self._stop.requested:
            self._wind_down()
        while not self._inbox:
            received = self._link.poll() if self._link else None
            if received is None or not self._deal_with(received[1]):
                return received
        return self._inbox.popleft()

    def pause(self, idle_s: float) -> None:
        if self._link:
            self._link.pause(idle_s)

    def advance(self) -> None:
        """Put the free ranks to work, and let rank 0 go once no errand is under way."""
        groups = self._allotment.groups
        for number, ranks in ({} if self._stop.requested else self._allotment.hand_out()).items():
            if (leader := groups[number][0]) == ranks[0]:
                self.send(leader, Lead(number, self._errands[number], ranks[1:]))
            else:
                self.post(leader, Reinforce(ranks))
        if not groups:
            self.send(DISPATCHER, Command.DISMISS)

    def _deal_with(self, message: Any) -> bool:
        """Act on a leader's message, and return whether it was one."""
        match message:
            case News(number, content, effort):
                if effort:
                    self._allotment.revise(number, effort)
                self._hear(number, content)
            case Done(number, stopped, stuck):
                self._stopped |= stopped
                self._stuck |= stuck
                self._stop.requested |= stopped or stuck
                self._allotment.release(number)
                self.advance()
            case _:
                return False
        return True

    def _wind_down(self) -> None:
        """Tell the leaders to stop, and in the end give up on those that do not answer."""
        if self._give_up_s == math.inf:
            self._give_up_s = time.perf_counter() + _SAVING_S
            for leader, *_ in self._allotment.groups.values():
                self.post(leader, Command.STOP)
        elif time.perf_counter() > self._give_up_s and not self._inbox:
            self.send(DISPATCHER, Command.DISMISS)
