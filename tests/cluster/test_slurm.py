"""What Recon makes of answers that the test cluster in tests/slurm/ cannot be made to give."""

import pytest

from recon import InputError
from recon.cluster import slurm


@pytest.mark.parametrize(
    ("library", "chosen", "option"),
    [
        ("MPICH Version: 5.0", None, "--mpi=pmi2"),
        ("Open MPI v5.0.7", None, "--mpi=pmix"),
        ("MPI VERSION : CRAY MPICH version 8.1", None, None),
        ("Open MPI v4.1.4", "pmi2", None),
        (None, None, None),
    ],
)
def test_srun_gets_the_plugin_of_the_library_unless_the_user_chose(
    library, chosen, option, monkeypatch
):
    monkeypatch.setattr(slurm, "library_version", lambda: library)
    monkeypatch.delenv("SLURM_MPI_TYPE", raising=False)
    if chosen:
        monkeypatch.setenv("SLURM_MPI_TYPE", chosen)
    assert next((word for word in slurm.srun() if word.startswith("--mpi")), None) == option


@pytest.mark.parametrize("failures", [3, 4])
def test_a_requeue_outlasts_a_busy_controller_but_not_for_ever(failures, monkeypatch):
    calls = []

    def ask(*command):
        calls.append(command)
        if len(calls) <= failures:
            raise InputError("Socket timed out")

    monkeypatch.setattr(slurm, "ask", ask)
    monkeypatch.setattr(slurm, "_RETRY_PAUSES_S", (0, 0, 0))
    if failures > 3:
        with pytest.raises(InputError, match="timed out"):
            slurm.requeue("7")
    else:
        slurm.requeue("7")
    assert calls == [("scontrol", "requeue", "7")] * 4


def test_batch_mode_is_refused_outside_a_job(monkeypatch):
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    with pytest.raises(InputError, match="only in a SLURM batch script"):
        slurm.job_id()


@pytest.mark.parametrize(
    ("state", "cancelled"), [("RUNNING", False), ("SIGNALING", False), ("COMPLETING", True)]
)
def test_a_job_that_is_being_signalled_is_not_taken_for_cancelled(monkeypatch, state, cancelled):
    monkeypatch.setattr(slurm, "_insist", lambda *command: f"{state}|None|N/A|3:00:00|")
    assert slurm.standing("1").cancelled == cancelled
