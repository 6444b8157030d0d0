"""Only rank 0 opens a job's catalogues."""

import subprocess
import sys

import pytest

import recon
from tests.processes import long
from tests.support import SMALL, mpiexec

# Starts Recon, and leaves a mark if this rank opens the catalogue.
WATCHED = """
import sys
from pathlib import Path
from mpi4py import MPI

def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith("events.csv"):
        Path(f"read-by-{MPI.COMM_WORLD.rank}").touch()

sys.addaudithook(watch)
import recon, recon.cli
"""
JOB = "\n".join(
    f"{key} = {value}" for key, value in (SMALL | {"search.max_evaluations": 60}).items()
)


@pytest.mark.parametrize(
    ("call", "run"),
    [
        ("recon.run('job.toml', 'job.h5')", "job.h5"),
        pytest.param(
            "sys.argv[1:] = ['run', 'study.toml']; recon.cli.main()", "study/*2.h5", marks=long
        ),
    ],
)
@long
def test_only_rank_0_reads(tmp_path, call, run):
    (tmp_path / "events.csv").write_text("lat,lon\n10,20\n30,40\n")
    (tmp_path / "job.toml").write_text(f"{JOB}\nevents.locations = 'events.csv'\nsearch.seed = 2")
    (tmp_path / "study.toml").write_text("[[runs]]\njobs = 'job.toml'\nseeds = [1, 2, 3]")
    command = [*mpiexec(3), sys.executable, "-c", WATCHED + call]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=600)
    assert [path.name for path in tmp_path.glob("read-by-*")] == ["read-by-0"]
    [shared] = tmp_path.glob(run)
    alone = recon.run(tmp_path / "job.toml", tmp_path / "alone.h5")
    assert repr(recon.load(shared).front) == repr(alone.front)
