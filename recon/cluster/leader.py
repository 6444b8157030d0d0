"""Lead a group of ranks through one group task, and keep rank 0 informed.

A *group task* is work that needs a whole pool of ranks, such as one run of a study.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from recon.cluster.allotment import Effort
from recon.cluster.messages import Link
from recon.cluster.pool import CANCEL_TIMEOUT_S, Pool
from recon.cluster.signals import StopRequest
from recon.errors import Stopped

DISPATCHER = 0

# Sends rank 0 any content and, if it is known, the effort that is left.
SendReport = Callable[[Any, Effort | None], None]
# Work that needs a pool of its own. It raises nothing but `Stopped`.
GroupTask = Callable[[Pool, SendReport], None]


class StartTask(NamedTuple):
    """From rank 0: run this task with these workers."""

    number: int
    task: GroupTask
    workers: list[int]


class TaskReport(NamedTuple):
    """To rank 0: a report from a running task."""

    number: int
    content: Any
    effort: Effort | None


class TaskDone(NamedTuple):
    """To rank 0: the task has ended, and its group is idle unless a worker is stuck."""

    number: int
    stopped: bool
    stuck: bool


def lead(link: Link, stop: StopRequest, request: StartTask) -> None:
    """Run a group task, and tell rank 0 when its ranks are free again."""
    pool = Pool(link, stop, request.workers)

    def report(content: Any, effort: Effort | None) -> None:
        link.post(DISPATCHER, TaskReport(request.number, content, effort))

    stopped = False
    try:
        request.task(pool, report)
    except Stopped:
        stopped = stop.requested = True
    link.post(DISPATCHER, TaskDone(request.number, stopped, stuck=not _wait_until_idle(pool)))


def _wait_until_idle(pool: Pool) -> bool:
    """Wait for workers that still hold blocks, and return whether all became idle.

    After a stop request, it gives up once `CANCEL_TIMEOUT_S` have passed.
    """
    since_s = time.perf_counter()
    while not pool.recall(timeout_s=1.0):
        if pool.stop.requested and time.perf_counter() > since_s + CANCEL_TIMEOUT_S:
            return False
    return True
