"""`recon run` in real processes: ranks, terminals, and the ways in which MPI can be missing."""

import contextlib
import os
import pty
import re
import subprocess
import sys

import pytest

from recon.cluster.launcher import usable_cores
from recon.cluster.mpi import library_version
from tests.processes import hooked, long, outcome, small_job
from tests.support import RECON, mpiexec, recon_here, recon_process


def test_three_ranks_under_mpiexec_give_the_front_of_one_and_log_plain_lines(small_run, tmp_path):
    done = recon_process("run", *small_job(tmp_path / "run.h5"), ranks=3)
    assert outcome(tmp_path / "run.h5") == outcome(small_run)
    assert done.stdout == recon_here("front", small_run).stdout
    assert "on 3 rank(s)" in done.stderr
    assert re.search(r"^[\d-]+ [\d:]+ 0/300 evaluations", done.stderr, re.MULTILINE)
    assert "\x1b" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["run.h5"]


@pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")
@long
def test_a_plain_start_uses_its_cores_and_shows_a_bar_on_a_terminal(small_run, tmp_path):
    two_cores = sorted(os.sched_getaffinity(0))[:2]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*RECON, "run", *small_job(tmp_path / "run.h5")],
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONUTF8": "1"},
        preexec_fn=lambda: os.sched_setaffinity(0, two_cores),
    ) as process:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError), os.fdopen(screen, "rb", buffering=0) as reader:
            while chunk := reader.read(4096):
                shown += chunk
    text = shown.decode()
    assert process.returncode == 0, text
    assert "on 2 rank(s)" in text
    assert re.search(r"━.*300/300 evaluations", text)
    assert re.search(r"^ *-+ +-+ ", text, re.MULTILINE), "the front is an aligned table"
    assert outcome(tmp_path / "run.h5") == outcome(small_run)


@long
def test_a_workers_exception_ends_the_job_with_design_deck_and_traceback(tmp_path):
    env = hooked(break_workers_on_seed=1)
    done = recon_process("run", *small_job(tmp_path / "run.h5"), ranks=2, code=1, env=env)
    assert re.search(r"on deck \d failed for the design \{.*'aperture_m'", done.stderr)
    assert re.search(r"(?s)Traceback.*in broken.*ZeroDivisionError: planted", done.stderr)
    assert '"stopped"' in recon_here("status", tmp_path / "run.h5", "--json").stdout


ONE_FAILS_AND_ONE_NEVER_RETURNS = """
import os, sys, time, recon
from recon.cluster import world
world.CANCEL_TIMEOUT_S = 0.2

class Treacherous(recon.Problem):
    variables = [recon.Real("x", 0, 1)]
    objectives = [recon.Objective("y", 0.1)]

    def screen(self, design):
        time.sleep({"0": 0.02, "1": 1e6, "2": 0}[os.environ["PMI_RANK"]])
        return recon.Screening({"y": 1 / (os.environ["PMI_RANK"] != "2")})

recon.optimize(Treacherous(), sys.argv[1])
"""


@long
def test_a_workers_exception_does_not_wait_for_a_worker_that_is_stuck(tmp_path):
    program = [sys.executable, "-c", ONE_FAILS_AND_ONE_NEVER_RETURNS, tmp_path / "run.h5"]
    done = subprocess.run([*mpiexec(3), *program], capture_output=True, text=True, timeout=300)
    assert done.returncode not in (0, 75)
    assert re.search(r"(?s)failed for the design \{'x'.*ZeroDivisionError", done.stderr)


@pytest.mark.parametrize(
    "launcher",
    [{"SLURM_STEP_NUM_TASKS": "4"}, {"OMPI_COMM_WORLD_SIZE": "4", "PMIX_RANK": "0"}],
    ids=["srun", "Open MPI"],
)
@long
def test_a_launcher_that_does_not_match_the_library_is_refused(launcher, tmp_path):
    if "PMIX_RANK" in launcher and not library_version().startswith("MPICH"):
        pytest.skip("this launcher may suit the library")
    env = os.environ | launcher
    done = recon_process("run", *small_job(tmp_path / "run.h5"), code=2, env=env)
    assert re.search("4 processes .* does not match .* srun --mpi=pmi2", done.stderr)
    assert not list(tmp_path.iterdir())


@long
def test_without_an_mpi_library_one_process_works_and_more_are_refused(small_run, tmp_path):
    # A batch script sees SLURM_NTASKS, which must not pass for a launcher.
    env = os.environ | {"MPI4PY_LIBMPI": str(tmp_path / "absent.so"), "SLURM_NTASKS": "4"}
    words = ["run", *small_job(tmp_path / "run.h5")]
    assert "mpich extra" in recon_process(*words, "--ranks=2", code=2, env=env).stderr
    assert "no MPI library" in recon_process(*words, code=2, env=env | {"PMI_SIZE": "2"}).stderr
    assert "on 1 rank(s)" in recon_process(*words, env=env).stderr
    assert outcome(tmp_path / "run.h5") == outcome(small_run)
