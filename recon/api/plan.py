"""What `recon.run` has to do, in a form that can be sent to another process."""

from pathlib import Path
from typing import NamedTuple

from recon.analysis.searching import finish_run, finish_study
from recon.cluster.pool import Pool
from recon.compiling import WATCHER
from recon.engine.study_runner import StudyListener
from recon.errors import EvaluationError, InputError
from recon.files.jobs import Draft
from recon.files.studies import StudyRun
from recon.missions.catalogue import problem_of


class RunPlan(NamedTuple):
    """A job and its run file, or the runs of a study and their folder."""

    work: Draft | list[StudyRun]
    out: Path


class _FirstCompileNotice:
    """Explains, once, that a first run pauses to compile."""

    def __init__(self, listener: StudyListener) -> None:
        self._listener, self._told = listener, False

    def begin(self, cached: bool) -> None:
        if not self._told:
            later = "Later starts use the cache" if cached else "They cannot be cached here"
            self._listener.say(f"Compiling Recon's kernels for this processor. {later}.")
            self._told = True

    def advance(self) -> None:
        pass

    def end(self, succeeded: bool) -> None:
        pass


def execute_plan(plan: RunPlan, pool: Pool, listener: StudyListener) -> None:
    """On rank 0, do the work. If runs of a study fail, raise once the others have finished."""
    token = WATCHER.set(WATCHER.get() or _FirstCompileNotice(listener))
    try:
        if isinstance(plan.work, Draft):
            finish_run(problem_of(plan.work), plan.out, pool, listener)
        elif errors := finish_study(plan.work, plan.work, plan.out, pool, listener):
            is_input = all(isinstance(error, InputError) for error in errors.values())
            count = f"{len(errors)} of the {len(plan.work)} runs in {plan.out}"
            causes = "".join(f"\n{name}: {error}" for name, error in errors.items())
            kind = InputError if is_input else EvaluationError
            raise kind(f"{count} are left unfinished:{causes}")
    finally:
        WATCHER.reset(token)
