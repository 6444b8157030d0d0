"""Talk to SLURM: start a job's tasks, learn why it was stopped, and requeue it."""

import contextlib
import os
import re
import subprocess
import time
from collections.abc import Mapping
from typing import NamedTuple

from recon.cluster import step
from recon.cluster.mpi import lacks_pmix, library_version
from recon.cluster.system import environment
from recon.errors import InputError

WARNING_S = 60
# SLURM may send the warning up to a minute early.
_NEAR_LIMIT_S = WARNING_S + 60
# A running job shows as SIGNALING while SLURM passes a signal on.
RUNNING_STATES = ("RUNNING", "SIGNALING")
_RETRY_PAUSES_S = (1, 4, 15)
# Answers that asking again would not change.
_REFUSALS = ("presently disabled", "permission denied")


def job_id() -> str:
    """Return the id of the job that this process belongs to."""
    if "SLURM_JOB_ID" not in os.environ:
        raise InputError("--batch works only in a SLURM batch script; see recon submit")
    # An array's last task has the array's own id, which alone would name all its tasks.
    if "SLURM_ARRAY_TASK_ID" in os.environ:
        return "{SLURM_ARRAY_JOB_ID}_{SLURM_ARRAY_TASK_ID}".format_map(os.environ)
    return os.environ["SLURM_JOB_ID"]


def site_setting(name: str) -> str:
    """Return a value of the site's SLURM configuration; empty if it cannot be read."""
    with contextlib.suppress(InputError):
        if found := re.search(rf"(?m)^{name} *= *(\S+)", run_command("scontrol", "show", "config")):
            return found[1]
    return ""


def srun() -> list[str]:
    """Return the srun prefix that starts a command on all tasks of this job."""
    # Without --kill-on-bad-exit, a rank that is killed leaves the others waiting for it.
    # Without --export, the ranks of a job that was submitted with NONE get no environment.
    words = ["srun", "--kill-on-bad-exit=1", "--input=0", "--export=ALL"]
    library = library_version()
    if not library or _user_chose_plugin(library):
        return words
    if "CRAY" not in library.upper():
        return [*words, "--mpi=pmix" if "OPEN MPI" in library.upper() else "--mpi=pmi2"]
    # Cray's MPICH needs the site's own plugin, which only the variable can have displaced.
    default = "SLURM_MPI_TYPE" in os.environ and site_setting("MpiDefault")
    return [*words, f"--mpi={default}"] if default else words


def skip_used_steps() -> None:
    """Use up the step numbers that this job's earlier starts have had.

    A requeued job counts its steps from 0 again. MPICH names its shared memory after job and
    step, and hangs or aborts on finding what killed ranks have left there.
    """
    idle = "srun", "--nodes=1", "--ntasks=1", "--mpi=none", "--export=ALL", "true"
    with contextlib.suppress(InputError):
        for _ in range(int(os.environ.get("SLURM_RESTART_COUNT", "0"))):
            run_command(*idle, changes=dict.fromkeys(step.inherited()))


def _user_chose_plugin(library: str) -> bool:
    """Return whether SLURM_MPI_TYPE is the user's choice, and not left by an earlier srun."""
    plugin = os.environ.get("SLURM_MPI_TYPE", "")
    if not plugin or not step.inside():
        return bool(plugin)
    # srun sets the variable for its tasks. It may still be the user's, unless it names the
    # site's default or a plugin that nobody would choose for this library.
    useless = (
        plugin == "none"
        or (plugin.startswith("pmix") and lacks_pmix(library))
        or (plugin.startswith("cray") and "CRAY" not in library.upper())
    )
    return not useless and plugin != site_setting("MpiDefault")


class StopCause(NamedTuple):
    """Why SLURM stopped a job."""

    preempted: bool
    cancelled: bool
    out_of_time: bool


def stop_cause(job: str) -> StopCause:
    """Find out why a job was told to stop."""
    state, reason, preempted_at, left = _squeue_fields(
        job, "State", "Reason", "PreemptTime", "TimeLeft"
    )
    timed_out, preempted = reason == "TimeLimit", preempted_at[:1].isdigit()
    # Longer times have hours, and a job may have no limit.
    clock = re.fullmatch(r"(\d+):(\d+)", left)
    near_limit = bool(clock and 60 * int(clock[1]) + int(clock[2]) <= _NEAR_LIMIT_S)
    ended = state not in RUNNING_STATES and not timed_out
    return StopCause(
        preempted=preempted,
        cancelled=ended and (not preempted or _ended_within_grace(job)),
        out_of_time=timed_out or (near_limit and not preempted),
    )


def _ended_within_grace(job: str) -> bool:
    """Return whether a preempted job ended before SLURM would have ended it.

    Nothing else tells scancel from preemption while the job's processes live.
    """
    preempted_s, end_s, partition, qos = _squeue_fields(
        job, "PreemptTime", "EndTime", "Partition", "QOS"
    )
    # A job that SLURM has requeued has no end.
    if not (preempted_s.isdigit() and end_s.isdigit()):
        return False
    return int(end_s) - int(preempted_s) < _grace_s(partition, qos)


def _grace_s(partition: str, qos: str) -> int:
    """Return how long a preempted job may go on, or 0 if that cannot be read."""
    with contextlib.suppress(InputError):
        if site_setting("PreemptType") == "preempt/qos":
            answer = run_command("sacctmgr", "-nP", "show", "qos", qos, "format=GraceTime")
            if clock := re.search(r"(\d+):(\d+):(\d+)", answer):
                return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
        elif found := re.search(
            r"GraceTime=(\d+)", run_command("scontrol", "show", "part", partition)
        ):
            return int(found[1])
    return 0


def _squeue_fields(job: str, *names: str) -> list[str]:
    layout = ",".join(f"{name}:|" for name in names)
    answer = _run_with_retries(
        "squeue", "--noheader", "--states=all", f"--jobs={job}", f"--Format={layout}"
    )
    if answer.count("|") < len(names):
        raise InputError(f"squeue does not list job {job}")
    return answer.split("|")[: len(names)]


def requeue(job: str) -> None:
    """Put a job back into the queue, unless SLURM has done so on preempting it."""
    _run_with_retries("scontrol", "requeue", job, harmless="pending execution")


def _run_with_retries(*command: str, harmless: str | None = None) -> str:
    """Run a SLURM command with retries, since a busy controller drops requests.

    An error whose message contains `harmless` counts as success.
    """
    pauses_s = list(_RETRY_PAUSES_S)
    while True:
        try:
            return run_command(*command)
        except InputError as error:
            if harmless and harmless in str(error):
                return ""
            if not pauses_s or any(refusal in str(error) for refusal in _REFUSALS):
                raise
        time.sleep(pauses_s.pop(0))


def run_command(
    *command: str, script: str = "", changes: Mapping[str, str | None] | None = None
) -> str:
    """Run a SLURM command with `script` as its input and `changes` to its environment.

    Return its output.
    """
    env = environment(changes or {})
    if command[0] == "squeue":
        # A user's defaults could hide this job, or change how times are written.
        env = {name: text for name, text in env.items() if not name.startswith("SQUEUE_")}
        env["SLURM_TIME_FORMAT"] = "%s"
    try:
        done = subprocess.run(command, input=script, capture_output=True, text=True, env=env)
    except OSError as error:
        raise InputError(f"{command[0]}: {error.strerror}; is this a SLURM cluster?") from error
    if done.returncode:
        raise InputError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
