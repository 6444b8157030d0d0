"""How a launcher is watched over, with shell commands in its place."""

import os
import subprocess
import sys

import pytest

from recon import InputError
from recon.cluster import launcher
from recon.cluster.signals import StopRequest

SUPERVISE = """
import sys
from recon.cluster import launcher, signals
sys.exit(launcher.supervise(["sh", "-ec", sys.argv[1]], {}, signals.StopRequest()))
"""


def test_a_launcher_outlives_the_reader_of_its_output():
    command = [sys.executable, "-c", SUPERVISE, "echo 1; echo 2 >&2; seq 3 200000; exit 7"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.stdout.read(6) == b"1\n2\n3\n"
        process.stdout.close()
    assert process.returncode == 7


def test_a_launcher_that_cannot_start_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot start .*srun: No such file"):
        launcher.supervise([str(tmp_path / "srun")], {}, StopRequest())


def test_a_launcher_gets_a_users_settings_but_no_earlier_step(monkeypatch, capfd):
    stale = ["SLURM_STEP_ID", "SLURM_CPU_BIND", "PMI_FD", "PMIX_RANK", "PALS_RANKID"]
    kept = ["SLURM_JOB_ID", "PMIX_MCA_gds"]
    monkeypatch.setattr(os, "environ", os.environ | dict.fromkeys(stale + kept, "1"))
    launcher.supervise(["env"], {}, StopRequest())
    names = {line.partition("=")[0] for line in capfd.readouterr().out.splitlines()}
    assert names & {*stale, *kept} == set(kept)
