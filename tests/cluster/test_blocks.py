import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.cluster.blocks import block_edges, longest_first


@given(st.lists(st.floats(0, 100), min_size=1, max_size=300), st.integers(1, 20))
def test_blocks_hold_each_task_once_and_come_longest_first(work, workers):
    blocks = longest_first(np.array(work), workers)
    assert sorted(task for block in blocks for task in range(*block)) == list(range(len(work)))
    assert (np.diff([sum(work[slice(*block)]) for block in blocks]) <= 1e-9).all()


@given(st.integers(1, 200_000), st.integers(1, 3000))
def test_no_block_is_empty_on_any_number_of_workers(tasks, workers):
    edges = block_edges(np.ones(tasks), workers)
    assert (edges[0], edges[-1]) == (0, tasks)
    assert (np.diff(edges) > 0).all()


def test_rounds_halve():
    assert np.diff(block_edges(np.ones(256 * 150), 256))[::256].tolist() == [80, 40, 20, 10]
    assert np.diff(block_edges(np.ones(126), 2))[::2].tolist() == [32, 16, 8, 4, 2, 1]


def test_the_blocks_of_a_round_have_equal_work_and_not_equal_tasks():
    work = np.array([6.0, 6, 2, 2, 2, 2, 2, 2, 4, 2, 3, 3])
    assert block_edges(work, 2).tolist() == [0, 2, 8, 10, 12]


@pytest.mark.parametrize("estimate", [0, -1, np.nan, np.inf])
def test_estimates_that_make_no_sense_still_give_every_worker_its_share(estimate):
    assert np.diff(block_edges(np.full(12, estimate), 2)).tolist() == [4, 4, 2, 2]
