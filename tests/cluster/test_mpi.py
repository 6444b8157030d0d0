"""The pool on real ranks: mpiexec -n 3 python -m pytest --only-mpi tests/cluster/test_mpi.py"""

import os
import time
from typing import ClassVar

import numpy as np
import pytest

from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from recon.errors import EvaluationError, Stopped
from tests.cluster.group_tasks import Numbered

pytestmark = pytest.mark.mpi(min_size=2)


class Squares(Numbered):
    dtype: ClassVar[type] = float

    def run(self, shared):
        for task in self.tasks:
            yield shared * task**2


class ProcessIds(Numbered):
    dtype: ClassVar[type] = int

    def run(self, shared):
        for _ in self.tasks:
            time.sleep(0.002)
            yield os.getpid()


class FailsOnWorkers(Numbered):
    dtype: ClassVar[type] = float

    def run(self, master_id):
        for _ in self.tasks:
            time.sleep(0.002)
            yield 1 / (os.getpid() == master_id)


@pytest.mark.parametrize("tasks", [0, 1, 5, 1000])
def test_results_come_in_task_order(tasks):
    with join(StopRequest()) as pool:
        if pool:
            for factor in (2, 3):
                pool.share(factor)
                results = pool.map(Squares(), np.random.default_rng(0).random(tasks))
                assert results.tolist() == [factor * task**2 for task in range(tasks)]


def test_every_rank_works_when_there_are_few():
    with join(StopRequest()) as pool:
        if pool:
            assert len(set(pool.map(ProcessIds(), np.ones(120)))) == pool.ranks > 1


def test_a_workers_exception_reaches_the_master_and_the_pool_recovers():
    with join(StopRequest()) as pool:
        if pool:
            pool.share(os.getpid())
            with pytest.raises(EvaluationError, match=r"(?s)Traceback.*ZeroDivisionError"):
                pool.map(FailsOnWorkers(), np.ones(600))
            assert pool.recall(timeout_s=30)
            pool.share(1)
            assert pool.map(Squares(), np.ones(50)).tolist() == [k**2 for k in range(50)]


def test_a_stop_request_on_a_worker_alone_stops_the_master():
    from mpi4py import MPI

    stop = StopRequest()
    stop.requested = MPI.COMM_WORLD.rank == 1
    with join(stop) as pool:
        if pool:
            with pytest.raises(Stopped):
                pool.map(ProcessIds(), np.ones(600))
