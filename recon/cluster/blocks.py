"""Cut a batch of tasks into blocks (Legge section 5.3)."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints

# None of this can change a result.
_MOST_ROUNDS, _FEWEST_ROUNDS = 6, 2
# The master takes some 20 µs for a block, so a batch of many more than this would wait on it.
_BLOCKS_PER_BATCH = 1024


class Block(NamedTuple):
    """The tasks from `start` to `stop - 1`."""

    start: int
    stop: int


def block_edges(work: Floats, workers: int) -> Ints:
    """Return where blocks start and stop, given each task's estimated work.

    Blocks come in rounds. A round has a block for each worker, and half the work of the round
    before. So a few messages carry most of the work, and the small blocks at the end make up for
    errors in the estimates.
    """
    if len(work) < 2 * workers:
        return np.arange(len(work) + 1)
    affordable = min(max(_BLOCKS_PER_BATCH // workers, _FEWEST_ROUNDS), _MOST_ROUNDS)
    # The last round must still have a task for each worker.
    rounds = min(affordable, (len(work) // workers + 1).bit_length() - 1)
    shares = np.cumsum(np.repeat(0.5 ** np.arange(rounds), workers))
    if not ((work > 0).all() and np.isfinite(work.sum())):
        work = np.ones(len(work))
    middles = np.cumsum(work) - work / 2
    inner = np.searchsorted(middles, shares[:-1] / shares[-1] * work.sum())
    return np.unique([0, *inner.tolist(), len(work)])


def longest_first(work: Floats, workers: int) -> list[Block]:
    """Cut the tasks into blocks of consecutive ones, sorted by falling estimated `work`."""
    edges = block_edges(work, workers)
    order = np.argsort(-np.add.reduceat(work, edges[:-1]), kind="stable")
    return list(map(Block, edges[order].tolist(), edges[order + 1].tolist()))
