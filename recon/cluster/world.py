"""Join the MPI ranks: rank 0 gets the pool, and the others become its workers."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from typing import Any

from recon.cluster.messages import idle_sleep_s
from recon.cluster.mpi import connect
from recon.cluster.pool import CANCEL_TIMEOUT_S, Pool
from recon.cluster.signals import StopRequest
from recon.cluster.worker import Worker


class MpiLink:
    """Messages over a communicator. It polls, because a blocking receive burns a whole core."""

    def __init__(self, mpi: Any) -> None:
        # A communicator of its own keeps these messages apart from a calling program's.
        self.communicator = mpi.COMM_WORLD.Dup()
        self.rank, self.ranks = self.communicator.rank, self.communicator.size
        self._status = mpi.Status()
        self._posted: list[Any] = []

    def send(self, rank: int, message: Any) -> None:
        """Send a message."""
        self.communicator.send(message, dest=rank)

    def post(self, rank: int, message: Any) -> None:
        """Send a message without waiting."""
        self._posted = [request for request in self._posted if not request.Test()]
        self._posted.append(self.communicator.isend(message, dest=rank))

    def close(self) -> None:
        """Free the communicator, once all messages have been sent."""
        for request in self._posted:
            request.Wait()
        self.communicator.Free()

    def poll(self) -> tuple[int, Any] | None:
        """Return a sender and its message, if one is waiting."""
        # MPICH's first probe can miss a waiting message.
        for _ in range(2):
            if (message := self.communicator.improbe(status=self._status)) is not None:
                return self._status.source, message.recv()
        return None

    def pause(self, idle_s: float) -> None:
        """Only yield the core just after a message, and sleep longer the longer none comes."""
        if sleep_s := idle_sleep_s(idle_s):
            time.sleep(sleep_s)
        else:
            os.sched_yield()


@contextlib.contextmanager
def join(stop: StopRequest) -> Iterator[Pool | None]:
    """Give rank 0 the pool. Other ranks work until rank 0 leaves the block, and then get None."""
    link = MpiLink(mpi) if (mpi := connect()) else None
    # Listening starts after MPI does, because MPI may install handlers of its own.
    with stop.listening():
        if link and link.rank > 0:
            try:
                Worker(link, stop).serve()
            except BaseException:
                _abort(link, 1)
            yield None
        else:
            pool = Pool(link, stop)
            try:
                yield pool
            finally:
                if link and not pool.recall(CANCEL_TIMEOUT_S):
                    _abort(link, 75 if stop.requested else 1)
                pool.dismiss()
    if link:
        link.close()


def _abort(link: MpiLink, exit_code: int) -> None:
    """End all ranks. A rank that simply left would hang the others."""
    if sys.exception() is not None:
        sys.excepthook(*sys.exc_info())
    sys.stdout.flush()
    sys.stderr.flush()
    link.communicator.Abort(exit_code)
