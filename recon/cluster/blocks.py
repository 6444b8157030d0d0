"""Cut a batch of tasks into blocks (Legge section 5.3)."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats

# The thesis's figure for reconfigurable designs. It cannot change a result.
CALLS_PER_WORKER = 8


class Block(NamedTuple):
    """The tasks from `start` to `stop - 1`."""

    start: int
    stop: int


def block_size(tasks: int, workers: int) -> int:
    """Return the tasks in a block (Legge eq. 5.2), but one if pairs would leave workers idle."""
    return max(tasks // (CALLS_PER_WORKER * workers), 2 if tasks >= 2 * workers else 1)


def longest_first(work: Floats, workers: int) -> list[Block]:
    """Cut tasks with estimated `work` into runs of neighbours, and sort those by their sums."""
    size = block_size(len(work), workers)
    starts = np.arange(0, len(work), size)
    order = np.argsort(-np.add.reduceat(work, starts), kind="stable")
    return [Block(start, min(start + size, len(work))) for start in starts[order].tolist()]
