"""What Recon makes of answers that the test cluster in tests/slurm/ cannot be made to give."""

import os
from types import SimpleNamespace

import pytest

from recon import InputError
from recon.cluster import mpi, slurm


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


@pytest.mark.parametrize(
    ("library", "found", "default", "option"),
    [
        ("MPICH Version: 5.0", "none", "pmix", "--mpi=pmi2"),
        ("MPICH Version: 5.0", "pmix_v4", "none", "--mpi=pmi2"),
        ("Open MPI v5.0.7", "pmi2", "pmi2", "--mpi=pmix"),
        ("MPI VERSION : CRAY MPICH version 8.1", "none", "cray_shasta", "--mpi=cray_shasta"),
        ("Open MPI v4.1.4", "pmi2", "none", None),
        ("Open MPI v4.1.4", "pmix_v3", "pmi2", None),
    ],
)
def test_a_plugin_found_in_a_step_counts_only_if_a_user_would_choose_it(
    library, found, default, option, monkeypatch
):
    monkeypatch.setattr(slurm, "library_version", lambda: library)
    monkeypatch.setattr(slurm, "run_command", lambda *command: f"MpiDefault      = {default}\n")
    monkeypatch.setenv("SLURM_STEP_ID", "0")
    monkeypatch.setenv("SLURM_MPI_TYPE", found)
    assert next((word for word in slurm.srun() if word.startswith("--mpi")), None) == option


def test_intel_mpi_that_srun_has_not_joined_gets_its_remedy(monkeypatch):
    alone = SimpleNamespace(
        Get_library_version=lambda: "Intel(R) MPI Library 2021.10 for Linux* OS",
        get_vendor=lambda: ("Intel MPI", (2021, 10, 0)),
        Is_initialized=lambda: True,
        COMM_WORLD=SimpleNamespace(size=1),
    )
    monkeypatch.setattr("mpi4py.MPI", alone, raising=False)
    monkeypatch.setattr(os, "environ", {"SLURM_JOB_ID": "7", "SLURM_STEP_NUM_TASKS": "2"})
    with pytest.raises(InputError, match=r"needs I_MPI_PMI_LIBRARY .*libpmi2\.so; it is not set"):
        mpi.connect()
    alone.Get_library_version = lambda: "MPICH Version: 5.0"
    assert not mpi.srun_hint()


@pytest.mark.parametrize("failures", [3, 4])
def test_a_requeue_outlasts_a_busy_controller_but_not_for_ever(failures, monkeypatch):
    calls = []

    def run_command(*command):
        calls.append(command)
        if len(calls) <= failures:
            raise InputError("Socket timed out")

    monkeypatch.setattr(slurm, "run_command", run_command)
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
    monkeypatch.setattr(slurm, "_run_with_retries", lambda *command: f"{state}|None|N/A|3:00:00|")
    assert slurm.stop_cause("1").cancelled == cancelled


@pytest.mark.parametrize("kind", ["partition_prio", "qos"])
@pytest.mark.parametrize(
    ("end", "cancelled"), [("1000", True), ("1299", True), ("1300", False), ("NONE", False)]
)
def test_a_preempted_job_was_cancelled_if_it_ended_within_its_grace_time(
    kind, end, cancelled, monkeypatch
):
    answers = {
        "State:": "COMPLETING|None|1000|3:00:00|",
        "EndTime:": f"1000|{end}|low|cheap|",
        "show config": f"PreemptType = preempt/{kind}",
        "show part low": f"GraceTime={0 if kind == 'qos' else 300} Hidden=NO",
        "show qos cheap": "00:05:00" if kind == "qos" else "00:00:00",
    }

    def run_command(*command):
        return next(answer for words, answer in answers.items() if words in " ".join(command))

    monkeypatch.setattr(slurm, "run_command", run_command)
    assert slurm.stop_cause("1").cancelled == cancelled
