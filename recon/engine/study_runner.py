"""Work through the runs of a study, several at once. One that fails does not stop the rest."""

import contextlib
import dataclasses
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from traceback import format_exc
from typing import Any, NamedTuple, Protocol

import numpy as np

from recon.cluster.allotment import Effort
from recon.cluster.blocks import Block
from recon.cluster.dispatcher import dispatch
from recon.cluster.leader import SendReport
from recon.cluster.pool import Pool
from recon.engine.architecture import Architecture
from recon.engine.effort import effort_of
from recon.engine.lock import InUse
from recon.engine.readout import ProgressReport, progress_report
from recon.engine.recorded_warnings import forwarded_warnings
from recon.engine.run_file import RunData
from recon.engine.runner import Inputs, inputs_of, resumable, run_problem
from recon.engine.study_folder import record_failure, run_path
from recon.errors import EvaluationError, InputError, Stopped
from recon.files.atomic import retry_on_contention
from recon.files.jobs import Draft
from recon.files.studies import StudyRun

# Turns a run's job into its problem.
Build = Callable[[Draft], Architecture]

_REPORT_INTERVAL_S = 0.25


class StudyListener(Protocol):
    """Follows a study, on rank 0."""

    def say(self, message: str) -> None:
        """Show a message to the user."""

    def expect(self, work_s: Mapping[Path, float]) -> None:
        """Receive the runs that are to be done, each with its estimated work."""

    def show(self, path: Path, latest: ProgressReport | None) -> None:
        """Receive a run's latest progress, or None if it has failed."""


@dataclass(frozen=True)
class StudyTask:
    """One run of a study, in a form that any rank can check or lead."""

    run: StudyRun
    build: Build
    folder: Path
    # Only rank 0 reads a job's input files. These hold what it has built from them.
    loaded: Architecture | None = None
    inputs: Inputs | None = None

    @property
    def path(self) -> Path:
        """The run file."""
        return run_path(self.folder, self.run.name)

    def problem(self) -> Architecture:
        """Return the run's problem. Raise for a bad job."""
        try:
            return self.loaded or self.build(self.run.draft)
        except InputError as error:
            raise InputError(f"{error} (in the run {self.run.name})") from None

    def with_files_read(self) -> "StudyTask":
        """Return a copy that needs no input files."""
        problem = self.problem()
        inputs = None if retry_on_contention(self.path.exists) else inputs_of(problem)
        return dataclasses.replace(self, loaded=problem, inputs=inputs)

    def work_left(self) -> "RemainingWork | None":
        """Return the work left, or None if there is none. Raise for a bad job or run file."""
        stored = resumable(problem := self.problem(), self.path)
        if stored and stored.front is not None:
            return None
        return RemainingWork(effort_of(problem, stored), type(problem).__name__)

    def __call__(self, pool: Pool, report: SendReport) -> None:
        """Finish the run, and report its progress, warnings and error to rank 0."""
        next_s = 0.0

        def observe(data: RunData) -> None:
            nonlocal next_s
            if (now_s := time.perf_counter()) > next_s:
                next_s = now_s + _REPORT_INTERVAL_S
                report_warnings()
                report(progress_report(data, pool.ranks), effort_of(problem, data))

        with self.reporting_errors(lambda content: report(content, None)) as report_warnings:
            problem = self.problem()
            finished = run_problem(problem, self.path, pool, observe, self.inputs)
            report_warnings()
            report(progress_report(finished, pool.ranks), None)

    @contextlib.contextmanager
    def reporting_errors(
        self, report: Callable[[str | Exception], None]
    ) -> Iterator[Callable[[], None]]:
        """Pass warnings and an error to `report`, or else every rank would print its own.

        That happens at the end of the block. The yielded function passes on the warnings so far.
        """
        try:
            with forwarded_warnings(report) as report_warnings:
                yield report_warnings
        except Stopped:
            raise
        except Exception as raised:
            explained = isinstance(raised, InputError | EvaluationError)
            error = raised if explained else EvaluationError(format_exc())
            if not isinstance(error, InUse):
                record_failure(self.path, str(error))
            report(error)


class RemainingWork(NamedTuple):
    """An unfinished run's effort, and the name of the problem class whose kernels it needs."""

    effort: Effort
    kernels: str


@dataclass
class _Checks:
    """A batch with one task for each run. It yields the run's warnings, error and work left."""

    tasks: Sequence[StudyTask]
    dtype = np.dtype(object)

    def part(self, block: Block) -> "_Checks":
        return _Checks(self.tasks[block.start : block.stop])

    def run(self, shared: None) -> Iterator[dict[str, Any]]:
        for task in self.tasks:
            reports: list[str | Exception] = []
            work_left = None
            record_failure(task.path, None)
            with task.reporting_errors(reports.append):
                work_left = task.work_left()
            yield {"reports": reports, "work_left": work_left}


def unfinished(runs: Sequence[StudyRun], build: Build, folder: Path) -> dict[int, Effort]:
    """Return the efforts of the runs that have work left, by their numbers."""
    remaining = {run.number: StudyTask(run, build, folder).work_left() for run in runs}
    return {number: work.effort for number, work in remaining.items() if work}


def check_any_valid(runs: Sequence[StudyRun], build: Build) -> None:
    """Raise if no run has a valid job, as after a mistyped `--set`."""
    first, *others = (StudyTask(run, build, Path()) for run in runs)
    # Each run warns again when it is checked.
    with warnings.catch_warnings(action="ignore"):
        for task in others:
            with contextlib.suppress(InputError):
                task.problem()
                return
        first.problem()


def run_study(
    runs: Sequence[StudyRun], build: Build, folder: Path, pool: Pool, listener: StudyListener
) -> dict[str, Exception]:
    """Finish each run that has work left, and return the errors by run name."""
    errors: dict[str, Exception] = {}
    shown: set[str] = set()

    def on_report(task: StudyTask, content: ProgressReport | str | Exception) -> None:
        run = task.run
        if isinstance(content, Exception):
            errors[run.name] = content
            listener.say(f"Run {run.number}, {run.name}, is left unfinished: {content}")
            listener.show(task.path, None)
        elif not isinstance(content, str):
            listener.show(task.path, content)
        elif content not in shown:
            shown.add(content)
            listener.say(content)

    # All runs are checked first, so that a mistake in the last shows now and not in a week.
    tasks = [StudyTask(run, build, folder) for run in runs]
    tasks = [one for task in tasks if (one := _read_files(task, pool, on_report))]
    checks = pool.map(_Checks(tasks), np.ones(len(tasks)))
    waiting: list[StudyTask] = []
    remaining: list[RemainingWork] = []
    for task, check in zip(tasks, checks, strict=True):
        for content in check["reports"]:
            on_report(task, content)
        if check["work_left"]:
            waiting.append(task)
            remaining.append(check["work_left"])
    listener.say(f"{len(waiting)} of {len(runs)} run(s) to do in {folder}.")
    efforts = [work.effort for work in remaining]
    listener.expect({task.path: one.work_s for task, one in zip(waiting, efforts, strict=True)})

    if pool.ranks > 1 and len(waiting) > 1:
        by_kernels = {work.kernels: task for work, task in zip(remaining, waiting, strict=True)}
        _warm_up(by_kernels.values(), pool)
    dispatch(pool, waiting, efforts, lambda number, content: on_report(waiting[number], content))
    return errors


def _read_files(
    task: StudyTask, pool: Pool, on_report: Callable[[StudyTask, str | Exception], None]
) -> StudyTask | None:
    """Return the task with its input files read; None if its job or a file is refused."""
    if not task.run.draft.names_a_file():
        return task
    with task.reporting_errors(lambda content: on_report(task, content)), pool.stop.at_once():
        return task.with_files_read()
    return None


def _warm_up(tasks: Iterable[StudyTask], pool: Pool) -> None:
    """Compile here what every leader would otherwise compile for itself."""
    with pool.stop.at_once(), warnings.catch_warnings(action="ignore"):
        for task in tasks:
            try:
                task.problem().warm_up()
            except Exception:
                # The run will meet a fault of its own again, and report it.
                if pool.stop.requested:
                    raise
