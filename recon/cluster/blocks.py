"""Cut a batch of tasks into blocks (Legge section 5.3)."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints

# The thesis calls each worker eight times a batch. None of this can change a result.
_MOST_CALLS, _FEWEST_CALLS = 8, 2
# Rank 0 takes some 20 µs for a block, so a batch of many more than this would wait on it.
_BLOCKS_PER_BATCH = 1024


class Block(NamedTuple):
    """The tasks from `start` to `stop - 1`."""

    start: int
    stop: int


def block_size(tasks: int, workers: int) -> int:
    """Return the tasks in a block (Legge eq. 5.2), but one if pairs would leave workers idle."""
    return max(tasks // (_calls(workers) * workers), 2 if tasks >= 2 * workers else 1)


def _calls(workers: int) -> int:
    return min(max(_BLOCKS_PER_BATCH // workers, _FEWEST_CALLS), _MOST_CALLS)


def block_edges(tasks: int, workers: int) -> Ints:
    """Return where blocks start and stop.

    Left-over tasks are spread over the blocks. As blocks of their own they would add a round
    in which most workers wait. With fewer calls than the thesis's, each round is half as long
    as the one before, so that the workers still finish together.
    """
    calls = _calls(workers)
    blocks = min(tasks // block_size(tasks, workers), calls * workers)
    shares = np.ones(blocks, np.int64)
    if calls < _MOST_CALLS and tasks >= workers * 2**calls:
        shares <<= calls - 1 - np.arange(blocks) // workers
    ends = np.cumsum(shares)
    return np.concatenate([[0], ends * tasks // ends[-1]])


def longest_first(work: Floats, workers: int) -> list[Block]:
    """Cut tasks with estimated `work` into runs of neighbours, and sort those by their sums."""
    edges = block_edges(len(work), workers)
    order = np.argsort(-np.add.reduceat(work, edges[:-1]), kind="stable")
    return list(map(Block, edges[order].tolist(), edges[order + 1].tolist()))
