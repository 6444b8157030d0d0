"""Lead a group of ranks through one errand, and keep rank 0 informed."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from recon.cluster.allotment import Effort
from recon.cluster.messages import Link
from recon.cluster.pool import PATIENCE_S, Pool
from recon.cluster.signals import StopRequest
from recon.errors import Stopped

DISPATCHER = 0

# Takes anything for rank 0 to hear and, if it is known, the effort that is left.
Tell = Callable[[Any, Effort | None], None]
# Work that needs a pool of its own. It raises nothing but `Stopped`.
Errand = Callable[[Pool, Tell], None]


class Lead(NamedTuple):
    """From rank 0: do this errand with these workers."""

    number: int
    errand: Errand
    workers: list[int]


class News(NamedTuple):
    """To rank 0: what an errand has told."""

    number: int
    content: Any
    effort: Effort | None


class Done(NamedTuple):
    """To rank 0: the errand has ended, and its group is idle unless a worker is stuck."""

    number: int
    stopped: bool
    stuck: bool


def lead(link: Link, stop: StopRequest, order: Lead) -> None:
    """Do an errand, and hand its group back."""
    pool = Pool(link, stop, order.workers)

    def tell(content: Any, effort: Effort | None) -> None:
        link.post(DISPATCHER, News(order.number, content, effort))

    stopped = False
    try:
        order.errand(pool, tell)
    except Stopped:
        stopped = stop.requested = True
    link.post(DISPATCHER, Done(order.number, stopped, stuck=not _gather(pool)))


def _gather(pool: Pool) -> bool:
    """Wait for the workers that hold blocks of a broken-off batch, but not long after a stop."""
    since_s = time.perf_counter()
    while not pool.recall(patience_s=1.0):
        if pool.stop.requested and time.perf_counter() > since_s + PATIENCE_S:
            return False
    return True
