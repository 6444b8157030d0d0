"""Tasks on groups of ranks."""

import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.cluster import dispatcher, leader
from recon.cluster.allotment import Allotment, Effort
from recon.cluster.pool import MAX_RANKS_WITH_WORKING_MASTER, Pool
from recon.errors import Stopped
from tests.cluster.group_tasks import Multiples, Numbered, Sums, Threads, run_group_tasks, who
from tests.processes import long
from tests.support import ROOT, mpiexec

FOR_EVER = 10**9


def sizes(ranks, work_s, most_ranks=10**6):
    allotment = Allotment(range(ranks), [Effort(each_s, most_ranks) for each_s in work_s])
    return {task: len(group) for task, group in allotment.assign_free_ranks().items()}


def test_groups_are_sized_by_their_work_and_the_longest_start_first():
    assert sizes(12, [10, 30, 20]) == {1: 6, 2: 4, 0: 2}
    assert sizes(2, [1, 3, 2, 3]) == {1: 1, 3: 1}
    # Alone on a rank, the first would still be at work long after the others.
    assert sizes(4, [60, *[1] * 20]) == {0: 3, 1: 1}
    assert sizes(100, [5, 1], most_ranks=8) == {0: 8, 1: 8}


def test_freed_ranks_go_to_the_group_that_has_the_most_left_by_its_latest_word():
    allotment = Allotment(range(6), [Effort(10, 99)] * 3)
    assert allotment.assign_free_ranks() == {0: [0, 1], 1: [2, 3], 2: [4, 5]}
    allotment.revise(2, Effort(30, 99))
    allotment.release(0)
    assert allotment.assign_free_ranks() == {2: [0, 1]}
    assert allotment.groups == {1: [2, 3], 2: [4, 5, 0, 1]}


@given(st.integers(1, 40), st.lists(st.floats(0, 100), min_size=1, max_size=30), st.randoms())
def test_every_rank_is_in_one_group_until_the_last_task_ends(ranks, work_s, random):
    allotment, ended = Allotment(range(ranks), [Effort(each, 99) for each in work_s]), []
    while allotment.assign_free_ranks() or allotment.groups:
        assert sorted(itertools.chain(*allotment.groups.values())) == list(range(ranks))
        ended.append(random.choice(list(allotment.groups)))
        allotment.release(ended[-1])
    assert sorted(ended) == list(range(len(work_s)))


@settings(max_examples=12)
@given(
    st.sampled_from([1, 2, 3, 7, 19]),
    st.lists(st.tuples(st.none() | st.integers(1, 9), st.integers(1, 3)), max_size=7),
    st.integers(0, 999),
)
def test_each_task_gets_its_own_results_beside_others_that_fail(ranks, shapes, seed):
    tasks = [Sums(factor, batches) for factor, batches in shapes]
    with Threads(ranks, seed) as threads:
        told = run_group_tasks(threads.pool, tasks)
        threads.pool.share(3)
        assert [r["value"] for r in threads.pool.map(Multiples(), np.ones(3))] == [0, 3, 6]
    for (factor, batches), own in zip(shapes, told, strict=True):
        assert own["values"] == ([list(range(0, 20 * factor, factor))] * batches if factor else [])


def test_tasks_need_no_link():
    told = run_group_tasks(Pool(), [Sums(2, 1, tasks=3), Sums(5, 1, tasks=3)])
    assert [own["values"] for own in told] == [[[0, 2, 4]], [[0, 5, 10]]]


def test_rank_0_leads_and_then_works_for_the_task_that_is_left():
    with Threads(2) as threads:
        short, long = run_group_tasks(threads.pool, [Sums(1, 1), Sums(1, 20)], work_s=[1, 1])
    assert short["leader"] == [who()]
    assert (long["ranks"][0], long["ranks"][-1]) == (1, 2)
    assert any(who() in workers for workers in long["workers"])


@pytest.mark.parametrize("rank", range(4))
@pytest.mark.parametrize("pause_s", [0.0002, 600])
def test_a_stop_on_any_rank_stops_all_groups_even_in_a_long_call(rank, pause_s):
    tasks, leaders = [Sums(1, FOR_EVER, pause_s=pause_s)] * 2, set()
    with Threads(4) as threads:

        def stop_once_both_run(content):
            leaders.update(filter(None, [content.get("leader")]))
            threads.stops[rank].requested |= len(leaders) == 2

        with pytest.raises(Stopped):
            run_group_tasks(threads.pool, tasks, hear=stop_once_both_run)
        assert threads.pool.recall(timeout_s=0)


class Stuck(Numbered):
    """A group task, or its batch, that never polls on one rank."""

    dtype, batches = np.dtype(float), 1
    began, released = threading.Event(), threading.Event()

    def __init__(self, rank):
        self.rank = rank

    def __call__(self, pool, tell):
        pool.map(self, np.ones(2))

    def run(self, shared):
        if who()[1] == self.rank:
            self.began.set()
            self.released.wait()
        yield 0.0


@pytest.mark.parametrize(("rank", "saving_s"), [("2", 0.1), ("3", 600), ("1", 0)])
def test_a_stop_gives_up_on_a_leader_or_a_worker_that_is_stuck(rank, saving_s, monkeypatch):
    monkeypatch.setattr(leader, "CANCEL_TIMEOUT_S", 0)
    monkeypatch.setattr(dispatcher, "_SAVING_S", saving_s)
    monkeypatch.setattr(Stuck, "began", threading.Event())
    with Threads(4) as threads:

        def stop_once_stuck(content):
            threads.stops[0].requested = Stuck.began.is_set()

        # Ranks 0 and 1 do the first task, and 2 and 3 the second.
        tasks = [Sums(1, FOR_EVER), Stuck(rank)][:: -1 if rank == "1" else 1]
        with pytest.raises(Stopped):
            run_group_tasks(threads.pool, tasks, [1, 1], stop_once_stuck)
        assert not threads.pool.recall(timeout_s=0)


MANY_RANKS = """
import numpy as np
from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from tests.cluster.group_tasks import Multiples, Sums, run_group_tasks, who

with join(StopRequest()) as pool:
    if pool:
        pool.share(7)
        results = pool.map(Multiples(), np.ones(500))
        assert [result["value"] for result in results] == list(range(0, 3500, 7))
        workers = {result["rank"] for result in results}
        print(len(workers), who() in workers)

        told = run_group_tasks(pool, [Sums(factor, 2, tasks=100) for factor in (1, 2, 3)])
        assert [own["values"][1][99] for own in told] == [99, 198, 297]
        workers = set().union(*(workers for own in told for workers in own["workers"]))
        print(len(workers), who() in workers)
"""


@long
def test_beyond_16_real_ranks_rank_0_only_dispatches_and_all_others_work():
    ranks = MAX_RANKS_WITH_WORKING_MASTER + 1
    command = [*mpiexec(ranks), sys.executable, "-c", MANY_RANKS]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, f"{ranks - 1} False\n" * 2), done.stderr
