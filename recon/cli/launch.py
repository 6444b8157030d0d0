"""Start `recon run` again on many ranks: with mpiexec here, or with srun in a batch job."""

import contextlib
import shlex
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from recon.cli.output import exit_code_of, note, terminal_environment
from recon.cluster import launcher, slurm
from recon.cluster.signals import STOP_SIGNALS, StopRequest
from recon.errors import EvaluationError, InputError, Stopped
from recon.files.run_file import load_run

# -P keeps a file in the working folder from standing in for a module.
RECON = (sys.executable, "-P", "-m", "recon")
_STOPPED = exit_code_of(Stopped())


def how_to_resume() -> str:
    """Return the sentence that tells a user how to go on."""
    return f"To resume, run it again: {shlex.join(['recon', *sys.argv[1:]])}"


def on_this_machine(ranks: int | None, stop: StopRequest) -> int | None:
    """Run this command under mpiexec and return its exit code, or None to work alone."""
    count = ranks or launcher.usable_cores()
    if count == 1:
        return None
    if mpiexec := launcher.find_mpiexec():
        return _relaunch([mpiexec, "-n", str(count)], stop)
    remedy = "Install the mpich extra, or load the site's MPI module."
    if ranks:
        raise InputError(f"--ranks {ranks} needs an MPI library and its mpiexec. {remedy}")
    note(f"No MPI was found, so one of {count} cores is used. {remedy}")
    return None


def in_batch_job(files: Sequence[Path], stop: StopRequest) -> int:
    """Run this command on a SLURM job's tasks, and requeue the job if the run stops early."""
    job, before = slurm.job_id(), _work_in(files)
    code = _relaunch(slurm.srun(), stop)
    if code != _STOPPED:
        return code
    standing = slurm.standing(job)
    if standing.cancelled:
        note(f"Job {job} was cancelled. Submit it again to resume.")
    elif standing.out_of_time and _work_in(files) == before:
        raise InputError(
            f"job {job} ran out of time before it finished one generation, so requeueing it "
            "would not help. Submit it again with a longer time limit or more tasks."
        )
    else:
        note(f"Requeueing job {job}.")
        slurm.requeue(job)
    return code


def _relaunch(launch: Sequence[str], stop: StopRequest) -> int:
    """Run this command under a launcher, and return one of Recon's own exit codes."""
    code = launcher.supervise([*launch, *RECON, *sys.argv[1:]], terminal_environment(), stop)
    if code in (0, 2, _STOPPED):
        return code
    # srun adds 128 to the signal that killed a rank, and kills them all if it gets one itself.
    if (stop.requested and code != 1) or code - 128 in STOP_SIGNALS:
        note(f"recon: stopped; the last checkpoint is whole. {how_to_resume()}")
        return _STOPPED
    if code != 1:
        killed = signal.SIGKILL in (abs(code), code - 128)
        cause = "a rank was killed, perhaps for lack of memory" if killed else "the ranks failed"
        raise EvaluationError(
            f"{cause} ({Path(launch[0]).name} returned {code}); the last checkpoint is whole. "
            + how_to_resume()
        )
    return code


def _work_in(files: Sequence[Path]) -> list[tuple[Path, int, bool]]:
    """Return how far each run has come, leaving out those that have yet to evaluate anything."""
    work = []
    for path in files:
        with contextlib.suppress(InputError):
            data = load_run(path)
            if evaluations := len(data.search.evaluations):
                work.append((path, evaluations, data.front is not None))
    return work
