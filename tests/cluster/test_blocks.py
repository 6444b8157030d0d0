import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recon.cluster.blocks import block_size, longest_first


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
