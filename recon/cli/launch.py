"""Start `recon run` again on many ranks: with mpiexec here, or with srun in a batch job."""

import contextlib
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from recon.cli.crashes import ORDERLY_EXIT_CODES, run_despite_crashes
from recon.cli.output import exit_code_of, note, terminal_environment
from recon.cli.work import Work, environment_selecting
from recon.cluster import launcher, mpi, slurm, system
from recon.cluster.signals import StopRequest
from recon.engine.run_file import load_run
from recon.engine.study_folder import read_failure, record_failure
from recon.errors import EvaluationError, InputError, Stopped
from recon.files.studies import StudyRun

# -P keeps a file in the working folder from standing in for a module.
RECON = (sys.executable, "-P", "-m", "recon")
_STOPPED = exit_code_of(Stopped())


def how_to_resume() -> str:
    """Return the sentence that tells a user how to go on."""
    words = ["recon", *(word for word in sys.argv[1:] if word != "--batch")]
    return f"To resume, run it again: {system.command_line(words)}"


def on_this_machine(work: Work, ranks: int | None, stop: StopRequest) -> int | None:
    """Run this command under mpiexec and return its exit code, or None to work alone."""
    launch = launcher.mpiexec_prefix(ranks, note)
    # Even on one core, several runs get a process that this one can outlive.
    if not launch and not (work.has_several_runs and system.UNIX):
        return None
    program = "mpiexec" if launch else "Python"
    code = _relaunch(work, program, launch, launcher.without_slurm(), stop, lambda: stop.requested)
    if code in ORDERLY_EXIT_CODES:
        return code
    _report_stop_or_raise(code, program, stop.requested)
    return _STOPPED


def in_batch_job(work: Work, stop: StopRequest) -> int:
    """Run this command on a SLURM job's tasks, and requeue the job if the run stops early."""
    job = slurm.job_id()
    # Only a study keeps the errors of its runs.
    records = work.files if work.study else []
    for path in records:
        record_failure(path, None)
    try:
        code = _run_and_requeue(job, work, stop)
    except (InputError, EvaluationError) as error:
        _record_unexplained(records, str(error))
        raise
    if code not in (0, _STOPPED):
        message = f"srun returned {code} before the run could begin; see the log of job {job}."
        _record_unexplained(records, message + mpi.srun_hint())
    return code


def _record_unexplained(files: Sequence[Path], message: str) -> None:
    """Record a failure for unfinished runs whose ranks were killed or never started."""
    if not any(map(read_failure, files)):
        finished = {path for path, _, has_front in _saved_progress(files) if has_front}
        for path in set(files) - finished:
            record_failure(path, message)


def _run_and_requeue(job: str, work: Work, stop: StopRequest) -> int:
    """Run the ranks with srun. If they stop early, requeue the job unless it was cancelled."""

    def ending() -> bool:
        with contextlib.suppress(InputError):
            stop_cause = slurm.stop_cause(job)
            return stop.requested or stop_cause.preempted or stop_cause.cancelled
        return True

    before = _saved_progress(work.files)
    slurm.skip_used_steps()
    code = _relaunch(work, "srun", slurm.srun(), {}, stop, ending)
    # srun also returns 1 if the job is stopped before it has started the ranks.
    if code in ORDERLY_EXIT_CODES and not (code == 1 and stop.requested):
        return code
    try:
        stop_cause = slurm.stop_cause(job)
    except InputError as error:
        _report_stop_or_raise(code, "srun", stop.requested)
        return _report_not_requeued(job, error)
    _report_stop_or_raise(code, "srun", stop.requested or stop_cause.preempted)
    if stop_cause.cancelled:
        note(f"Job {job} was cancelled. Submit it again to resume.")
    elif stop_cause.out_of_time and _saved_progress(work.files) == before:
        raise InputError(
            f"job {job} ran out of time before it finished one generation, so requeueing it "
            "would not help. Submit it again with a longer time limit or more tasks."
        )
    else:
        note(f"Requeueing job {job}.")
        try:
            slurm.requeue(job)
        except InputError as error:
            return _report_not_requeued(job, error)
    return _STOPPED


def _report_not_requeued(job: str, cause: InputError) -> int:
    note(f"Job {job} could not be requeued ({cause}). Its work is saved; submit it again.")
    return _STOPPED


def _relaunch(
    work: Work,
    program: str,
    words: Sequence[str],
    env: Mapping[str, str | None],
    stop: StopRequest,
    ending: Callable[[], bool],
) -> int:
    """Run this command under a launcher. Once `ending()` is true, no exit counts as a crash."""

    def launch(runs: Sequence[StudyRun] | None) -> int:
        changes = {**env, **terminal_environment(), **environment_selecting(runs)}
        # A launcher may report a crash on its output, where the study's table will stand.
        output = 2 if work.has_several_runs else 1
        return launcher.supervise([*words, *RECON, *sys.argv[1:]], changes, stop, output)

    def diagnose(code: int) -> str | None:
        return (
            None
            if code in (*ORDERLY_EXIT_CODES, _STOPPED) or ending()
            else _crash_message(code, program)
        )

    return run_despite_crashes(work, launch, diagnose) if work.has_several_runs else launch(None)


def _crash_message(code: int, program: str) -> str:
    # Intel MPI may crash as it starts, without having said why.
    hint = mpi.srun_hint() if program == "srun" else ""
    return (
        f"a rank was killed or crashed ({program} returned {code}). If no error stands above, "
        f"the likeliest cause is a lack of memory.{hint}"
    )


def _report_stop_or_raise(code: int, program: str, told_to_stop: bool) -> None:
    """Raise unless a launcher's exit code means that the run was stopped on request.

    The code alone cannot tell: a launcher kills the other ranks when one fails, and also when
    it is signalled itself.
    """
    if code == _STOPPED:
        return
    advice = f"The last checkpoint is whole. {how_to_resume()}"
    if not told_to_stop:
        raise EvaluationError(f"{_crash_message(code, program)} {advice}")
    note(f"recon: stopped. {advice}")


def _saved_progress(files: Sequence[Path]) -> list[tuple[Path, int, bool]]:
    """Return how far each run has come, leaving out those that have yet to evaluate anything."""
    work = []
    for path in files:
        with contextlib.suppress(InputError):
            data = load_run(path)
            if evaluations := len(data.search.evaluations):
                work.append((path, evaluations, data.front is not None))
    return work
