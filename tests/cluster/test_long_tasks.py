"""A stop must not wait for a task that takes longer than SLURM's warning."""

import signal
import subprocess
import sys
import time

import pytest

import recon
from recon.cluster import launcher
from recon.cluster.polling import call_while_polling
from recon.cluster.signals import StopRequest
from scripts.kill_runs import PATIENCE_S, wait_until
from tests.processes import long
from tests.support import DATA, mpiexec

# The real solver, on a market-split problem that it would take years to finish.
ENDLESS_SOLVER = """
import pathlib, sys
import numpy as np
from recon import cli
from recon.missions.regional import programme
from recon.missions.regional.architectures.string_of_pearls import ARCHITECTURE

def describe(self, design):
    weights = np.random.default_rng(0).integers(0, 100, (8, 70))
    columns, half = np.tile(np.arange(70), (8, 1)), weights.sum(axis=1) // 2
    rows, zeros = programme.rows_of(columns, weights, half, half), np.zeros(70)
    session = programme.Session(programme.Solver(max_nodes=2**31 - 1, time_limit_s=1e6))
    pathlib.Path("solving").touch()
    session.minimize(zeros, (zeros, zeros + 1), zeros == 0, [rows], zeros)

ARCHITECTURE.describe = describe
cli.main()
"""


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=long)])
@long
def test_a_signal_in_a_solver_call_saves_and_exits_with_75(ranks, tmp_path):
    job = DATA / "release-1" / "string_of_pearls.toml"
    command = [sys.executable, "-c", ENDLESS_SOLVER, "run", job, f"--ranks={ranks}"]
    with subprocess.Popen([*mpiexec(ranks) * (ranks > 1), *command], cwd=tmp_path) as process:
        try:
            wait_until(lambda: (tmp_path / "solving").exists() or process.poll() is not None)
            time.sleep(0.5)
            process.send_signal(signal.SIGUSR1)
            assert process.wait(PATIENCE_S) == 75
        finally:
            process.kill()
    status = recon.load(tmp_path / "string_of_pearls.h5").status
    assert status["state"] == "stopped"
    assert status["evaluations"] > 0


def test_a_long_call_hands_on_its_error():
    with pytest.raises(ZeroDivisionError):
        call_while_polling(lambda: 1 / 0, cancel=lambda: None)


def test_a_supervisor_ends_ranks_that_do_not_heed_a_stop(monkeypatch):
    monkeypatch.setattr(launcher, "_STOPPING_S", 0.1)
    stop = StopRequest()
    stop.requested = True
    assert launcher.supervise(["sleep", "1000"], {}, stop) == -signal.SIGTERM
