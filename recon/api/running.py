"""Start, resume and load runs."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from recon.analysis.arguments import (
    JobLike,
    PathLike,
    RunLike,
    Settings,
    as_count,
    as_job,
    as_path,
    as_settings,
)
from recon.analysis.runs import Run
from recon.analysis.stored_jobs import GivenJob
from recon.api.plan import RunPlan, execute_plan
from recon.api.progress import progress_listener
from recon.api.ranks import on_new_ranks
from recon.api.wording import naming_arguments
from recon.cluster import launcher, mpi
from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from recon.engine.architecture import Job
from recon.engine.custom import Custom
from recon.engine.problem import Problem
from recon.engine.runner import run_problem
from recon.engine.study_folder import run_path
from recon.errors import InputError, Stopped, warn
from recon.files.jobs import Draft
from recon.files.studies import is_study, read_study


@naming_arguments
def run(
    job: JobLike,
    out: RunLike,
    *,
    settings: Settings = None,
    ranks: int | Literal["all"] | None = None,
    progress: bool | None = None,
) -> Run | dict[str, Run] | None:
    """Start or resume a job in the file `out`, or a study file in the folder `out`.

    A job gives its `Run`, and a study its runs by name. `ranks` starts so many processes, or with
    "all" one for each core. `progress` is shown if `ranks` is given, unless it says otherwise.
    Under mpiexec all ranks call this, and all but rank 0 get None.
    """
    given, path = as_job(job, settings), as_path("out", out)
    count = None if ranks == "all" else as_count("ranks", ranks, '"all" or a whole number above 0')
    shown = ranks is not None if progress is None else progress
    launch = [] if ranks is None or mpi.launched() else launcher.mpiexec_prefix(count, warn)
    with _saying_how_to_resume(path):
        if launch:
            plan = _plan_job_or_study(given, path)
            with progress_listener(shown) as listener:
                on_new_ranks(launch, plan, listener)
            return _load_results(plan)
        with join(StopRequest()) as pool:
            if pool is None:
                return None
            if count not in (None, pool.ranks):
                raise InputError(
                    f"`ranks` is {count}, but the launcher started {pool.ranks}", argument="ranks"
                )
            # Only rank 0 makes the plan, and so only it reads the job's files.
            plan = _plan_job_or_study(given, path)
            with progress_listener(shown) as listener:
                execute_plan(plan, pool, listener)
        return _load_results(plan)


def optimize(problem: Problem, out: PathLike, *, settings: Settings = None) -> Run | None:
    """Start or resume the search of your own problem, on the ranks that this program has."""
    draft, path = Draft("settings"), as_path("out", out)
    draft.update(as_settings(settings), "settings")
    custom = Custom(draft.check(Job), problem)
    with _saying_how_to_resume(path), join(StopRequest()) as pool:
        if pool is None:
            return None
        run_problem(custom, path, pool)
    return Run(path)


def load(path: RunLike) -> Run:
    """Read a run file, also while its run goes on."""
    return Run(as_path("path", path))


def _plan_job_or_study(job: GivenJob, out: Path) -> RunPlan:
    path = job.source
    # A pipe can be read only once, so it is taken for a job.
    if isinstance(path, Path) and path.is_file() and not job.run_file and is_study(path):
        return RunPlan(read_study(path, job.settings), out)
    return RunPlan(job.draft(), out)


def _load_results(plan: RunPlan) -> Run | dict[str, Run]:
    if isinstance(plan.work, Draft):
        return Run(plan.out)
    return {one.name: Run(run_path(plan.out, one.name)) for one in plan.work}


@contextlib.contextmanager
def _saying_how_to_resume(out: Path) -> Iterator[None]:
    try:
        yield
    except Stopped:
        raise Stopped(f"stopped by a signal; the same call resumes {out}") from None
