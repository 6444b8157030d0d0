import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recon.cluster.blocks import block_edges, block_size, longest_first


def test_equation_5_2():
    assert block_size(160 * 24, 16) == 30
    assert block_size(160 * 24, 256) == 3
    assert block_size(160 * 24, 1024) == 2
    assert block_size(160, 256) == 1


@given(st.lists(st.floats(0, 100), min_size=1, max_size=300), st.integers(1, 20))
def test_blocks_hold_each_task_once_and_come_longest_first(work, workers):
    blocks = longest_first(np.array(work), workers)
    assert sorted(task for block in blocks for task in range(*block)) == list(range(len(work)))
    assert (np.diff([sum(work[slice(*block)]) for block in blocks]) <= 1e-9).all()


@given(st.integers(1, 200_000), st.integers(1, 3000))
def test_no_block_is_empty_on_any_number_of_workers(tasks, workers):
    edges = block_edges(tasks, workers)
    assert (edges[0], edges[-1]) == (0, tasks)
    assert (np.diff(edges) > 0).all()


def test_rounds_halve_on_many_workers():
    assert np.diff(block_edges(256 * 150, 256))[::256].tolist() == [80, 40, 20, 10]
