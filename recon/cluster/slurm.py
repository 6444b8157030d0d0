"""Talk to SLURM: write and submit batch scripts, start a job's tasks, and requeue it."""

import os
import re
import shlex
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from recon.cluster.mpi import library_version
from recon.errors import InputError

WARNING_S = 60
# The warning goes to the batch process, which can hold it for ranks that are still starting.
DIRECTIVES = (f"--signal=B:USR1@{WARNING_S}", "--requeue", "--open-mode=append")
# SLURM may send the warning up to a minute early.
_NEAR_LIMIT_S = WARNING_S + 60
# A running job shows as SIGNALING while SLURM passes a signal on.
RUNNING_STATES = ("RUNNING", "SIGNALING")
_RETRY_PAUSES_S = (1, 4, 15)


def batch_script(options: Mapping[str, object], lines: Sequence[str]) -> str:
    """Return a script with sbatch's options, those that are None aside, and lines of bash."""
    given = [f"--{name}={_quote(str(text))}" for name, text in options.items() if text is not None]
    header = [f"#SBATCH {directive}" for directive in (*given, *DIRECTIVES)]
    return "\n".join(["#!/bin/bash", *header, "", *lines, ""])


def _quote(text: str) -> str:
    """Quote for sbatch, whose rules are not the shell's."""
    if not text.isprintable() or "\\" in text:
        raise InputError(f"SLURM cannot take a backslash or a control character, as in {text!r}")
    return text if text == shlex.quote(text) else '"{}"'.format(text.replace('"', r"\""))


def log_pattern(path: Path) -> str:
    """Return a path as sbatch's --output reads it."""
    return str(path).replace("%", "%%")


def array_ranges(numbers: Sequence[int]) -> str:
    """Return rising numbers as sbatch's --array takes them: 1-3,7."""
    present = set(numbers)
    firsts = [number for number in numbers if number - 1 not in present]
    lasts = [number for number in numbers if number + 1 not in present]
    return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def submit(script: str) -> str:
    """Submit a script, and return the job's id."""
    return _ask("sbatch", "--parsable", script=script).split()[-1].partition(";")[0]


def job_id() -> str:
    """Return the id of the job that this process belongs to."""
    if "SLURM_JOB_ID" not in os.environ:
        raise InputError("--batch works only in a SLURM batch script; see recon submit")
    # An array's last task has the array's own id, which alone would name all its tasks.
    if "SLURM_ARRAY_TASK_ID" in os.environ:
        return "{SLURM_ARRAY_JOB_ID}_{SLURM_ARRAY_TASK_ID}".format_map(os.environ)
    return os.environ["SLURM_JOB_ID"]


def srun() -> list[str]:
    """Return the words that start a command on all tasks of this job."""
    # Without --kill-on-bad-exit, a rank that is killed leaves the others waiting for it.
    words = ["srun", "--kill-on-bad-exit=1", "--input=0"]
    library = (library_version() or "").upper()
    # Cray's MPICH needs the site's own plugin.
    if "SLURM_MPI_TYPE" in os.environ or not library or "CRAY" in library:
        return words
    return [*words, "--mpi=pmix" if "OPEN MPI" in library else "--mpi=pmi2"]


class Standing(NamedTuple):
    """What SLURM says of a job whose run has stopped."""

    preempted: bool
    cancelled: bool
    out_of_time: bool


def standing(job: str) -> Standing:
    """Find out why a job was told to stop."""
    fields = "State:|,Reason:|,PreemptTime:|,TimeLeft:|"
    answer = _insist("squeue", "--noheader", "--states=all", f"--jobs={job}", f"--Format={fields}")
    state, reason, preempted_at, left = answer.split("|")[:4]
    timed_out, preempted = reason == "TimeLimit", preempted_at[:1].isdigit()
    # Longer times have hours, and a job may have no limit.
    clock = re.fullmatch(r"(\d+):(\d+)", left)
    near_limit = bool(clock and 60 * int(clock[1]) + int(clock[2]) <= _NEAR_LIMIT_S)
    return Standing(
        preempted=preempted,
        cancelled=state not in RUNNING_STATES and not (timed_out or preempted),
        out_of_time=timed_out or (near_limit and not preempted),
    )


def requeue(job: str) -> None:
    """Put a job back into the queue, unless SLURM has done so on preempting it."""
    _insist("scontrol", "requeue", job, harmless="pending execution")


def _insist(*command: str, harmless: str | None = None) -> str:
    """Ask several times, since a busy controller drops requests and nobody is there to retry."""
    pauses_s = list(_RETRY_PAUSES_S)
    while True:
        try:
            return _ask(*command)
        except InputError as error:
            if harmless and harmless in str(error):
                return ""
            if not pauses_s:
                raise
        time.sleep(pauses_s.pop(0))


def _ask(*command: str, script: str = "") -> str:
    # A user's defaults for squeue could hide this job.
    env = {name: text for name, text in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        done = subprocess.run(command, input=script, capture_output=True, text=True, env=env)
    except OSError as error:
        raise InputError(f"{command[0]}: {error.strerror}; is this a SLURM cluster?") from error
    if done.returncode:
        raise InputError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
