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
from recon.cluster.leader import Tell
from recon.cluster.pool import Pool
from recon.engine.architecture import Architecture
from recon.engine.effort import effort_of
from recon.engine.lock import InUse
from recon.engine.readout import Bulletin, bulletin
from recon.engine.run_file import RunData
from recon.engine.runner import Inputs, inputs_of, resumable, run_problem
from recon.engine.study_folder import record_failure, run_path
from recon.errors import WARNING, EvaluationError, InputError, Stopped
from recon.files.atomic import patiently
from recon.files.jobs import Draft
from recon.files.studies import StudyRun

# Turns a run's job into its problem.
Build = Callable[[Draft], Architecture]

_NEWS_INTERVAL_S = 0.25


class StudyListener(Protocol):
    """Follows a study, on rank 0."""

    def say(self, message: str) -> None:
        """Take a sentence for the user."""

    def expect(self, work_s: Mapping[Path, float]) -> None:
        """Take the runs that are to be done, each with its estimated work."""

    def show(self, path: Path, latest: Bulletin | None) -> None:
        """Take the state of a run, or None if it has failed."""


@dataclass(frozen=True)
class StudyTask:
    """One run of a study, in a form that any rank can check or lead."""

    run: StudyRun
    build: Build
    folder: Path
    # Rank 0 alone reads a job's input files, and hands on what it has made of them.
    loaded: Architecture | None = None
    inputs: Inputs | None = None

    @property
    def path(self) -> Path:
        """The run file."""
        return run_path(self.folder, self.run.name)

    def problem(self) -> Architecture:
        """Check the job."""
        try:
            return self.loaded or self.build(self.run.draft)
        except InputError as error:
            raise InputError(f"{error} (in the run {self.run.name})") from None

    def with_files_read(self) -> "StudyTask":
        """Return the errand in a form that needs no input files."""
        problem = self.problem()
        inputs = None if patiently(self.path.exists) else inputs_of(problem)
        return dataclasses.replace(self, loaded=problem, inputs=inputs)

    def need(self) -> "Need | None":
        """Return None if the run is finished. Raise for a bad job, or a file that cannot resume."""
        stored = resumable(problem := self.problem(), self.path)
        if stored and stored.front is not None:
            return None
        return Need(effort_of(problem, stored), type(problem).__name__)

    def __call__(self, pool: Pool, tell: Tell) -> None:
        """Finish the run, and tell of its bulletins, its warnings and its error."""
        next_s = 0.0

        def observe(data: RunData) -> None:
            nonlocal next_s
            if (now_s := time.perf_counter()) > next_s:
                next_s = now_s + _NEWS_INTERVAL_S
                tell(bulletin(data, pool.ranks), effort_of(problem, data))

        with self.contained(lambda content: tell(content, None)):
            problem = self.problem()
            finished = run_problem(problem, self.path, pool, observe, self.inputs)
            tell(bulletin(finished, pool.ranks), None)

    @contextlib.contextmanager
    def contained(self, tell: Callable[[str | Exception], None]) -> Iterator[None]:
        """Hand on warnings and an error, which all ranks would otherwise print for themselves."""
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: tell(f"{WARNING}{message}")
                yield
        except Stopped:
            raise
        except Exception as raised:
            explained = isinstance(raised, InputError | EvaluationError)
            error = raised if explained else EvaluationError(format_exc())
            if not isinstance(error, InUse):
                record_failure(self.path, str(error))
            tell(error)


class Need(NamedTuple):
    """What an unfinished run needs: its effort, and the kernels of some class of problem."""

    effort: Effort
    kernels: str


@dataclass
class _Checks:
    """One task for each run. It gives the run's warnings, and its error or need."""

    errands: Sequence[StudyTask]
    dtype = np.dtype(object)

    def part(self, block: Block) -> "_Checks":
        return _Checks(self.errands[block.start : block.stop])

    def run(self, shared: None) -> Iterator[dict[str, Any]]:
        for errand in self.errands:
            told: list[str | Exception] = []
            need = None
            record_failure(errand.path, None)
            with errand.contained(told.append):
                need = errand.need()
            yield {"told": told, "need": need}


def unfinished(runs: Sequence[StudyRun], build: Build, folder: Path) -> dict[int, Effort]:
    """Return the efforts of the runs that have work left, by their numbers."""
    needs = {run.number: StudyTask(run, build, folder).need() for run in runs}
    return {number: need.effort for number, need in needs.items() if need}


def check_any_valid(runs: Sequence[StudyRun], build: Build) -> None:
    """Raise for a slip that spoils every run, such as a mistyped `--set`."""
    first, *others = (StudyTask(run, build, Path()) for run in runs)
    # Each run warns again when it is checked.
    with warnings.catch_warnings(action="ignore"):
        for errand in others:
            with contextlib.suppress(InputError):
                errand.problem()
                return
        first.problem()


def run_study(
    runs: Sequence[StudyRun], build: Build, folder: Path, pool: Pool, audience: StudyListener
) -> dict[str, Exception]:
    """Finish each run that has work left, and return the errors by run name."""
    errors: dict[str, Exception] = {}
    said: set[str] = set()

    def hear(errand: StudyTask, content: Bulletin | str | Exception) -> None:
        run = errand.run
        if isinstance(content, Exception):
            errors[run.name] = content
            audience.say(f"Run {run.number}, {run.name}, is left unfinished: {content}")
            audience.show(errand.path, None)
        elif not isinstance(content, str):
            audience.show(errand.path, content)
        elif content not in said:
            said.add(content)
            audience.say(content)

    # All runs are checked first, so that a slip in the last shows now and not in a week.
    errands = [StudyTask(run, build, folder) for run in runs]
    errands = [one for errand in errands if (one := _read_files(errand, pool, hear))]
    checks = pool.map(_Checks(errands), np.ones(len(errands)))
    waiting: list[StudyTask] = []
    needs: list[Need] = []
    for errand, check in zip(errands, checks, strict=True):
        for content in check["told"]:
            hear(errand, content)
        if check["need"]:
            waiting.append(errand)
            needs.append(check["need"])
    audience.say(f"{len(waiting)} of {len(runs)} run(s) to do in {folder}.")
    audience.expect({e.path: need.effort.work_s for e, need in zip(waiting, needs, strict=True)})

    if pool.ranks > 1 and len(waiting) > 1:
        _warm_up(dict(zip((need.kernels for need in needs), waiting, strict=True)).values(), pool)
    efforts = [need.effort for need in needs]
    dispatch(pool, waiting, efforts, lambda number, content: hear(waiting[number], content))
    return errors


def _read_files(
    errand: StudyTask, pool: Pool, hear: Callable[[StudyTask, str | Exception], None]
) -> StudyTask | None:
    """Return None if the run's job or one of its files is refused."""
    if not errand.run.draft.names_a_file():
        return errand
    with errand.contained(lambda content: hear(errand, content)), pool.stop.at_once():
        return errand.with_files_read()
    return None


def _warm_up(errands: Iterable[StudyTask], pool: Pool) -> None:
    """Compile here what every leader would otherwise compile for itself."""
    with pool.stop.at_once(), warnings.catch_warnings(action="ignore"):
        for errand in errands:
            try:
                errand.problem().warm_up()
            except Exception:
                # The run will meet a fault of its own again, and report it.
                if pool.stop.requested:
                    raise
