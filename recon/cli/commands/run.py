"""`recon run`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.arguments import Settings, job_from
from recon.cli.commands.front import print_front
from recon.cli.output import exit_code_of, note
from recon.cli.progress import display
from recon.cli.study_table import print_study_outcome
from recon.errors import EvaluationError, InputError, Stopped

if TYPE_CHECKING:
    from recon.cli.work import Work
    from recon.cluster.pool import Pool
    from recon.engine.architecture import Architecture

# What `recon init` writes, and `recon run` runs, unless they are told another file.
DEFAULT_JOB = Path("job.toml")
JobOrStudy = Annotated[Path, typer.Argument(metavar="JOB", help="A TOML job or study file.")]
Out = Annotated[
    Path | None,
    typer.Option(help="The run file, or a study's folder. By default it is named after JOB."),
]
Only = Annotated[
    str | None, typer.Option(metavar="RUN", help="One run of a study, by its name or number.")
]


def run(
    job: JobOrStudy = DEFAULT_JOB,
    out: Out = None,
    ranks: Annotated[
        int | None, typer.Option(min=1, help="Processes to start. By default one for each core.")
    ] = None,
    only: Only = None,
    batch: Annotated[
        bool,
        typer.Option(
            "--batch", help="In a SLURM script: use the job's tasks, and requeue it until done."
        ),
    ] = False,
    settings: Settings = None,
) -> None:
    """Search for the best designs, or resume the search if the run file exists."""
    from recon.cluster.signals import StopRequest
    from recon.cluster.system import require_unix

    if batch:
        require_unix("--batch")
    if job == DEFAULT_JOB and not job.exists():
        raise InputError(f"there is no {job} here; name a job, or write one with `recon init`")
    stop = StopRequest()
    stop.listen_until_exit()
    # These imports take a while, and a signal may come meanwhile.
    from recon.cli import launch
    from recon.cli.work import read_work
    from recon.cluster import launcher, mpi, world

    if not launcher.supervised() and (batch or not mpi.launched()):
        # Whoever does the work reads the files again, and warns then.
        with warnings.catch_warnings(action="ignore"):
            work = read_work(job, out, settings, only)
        if batch:
            raise typer.Exit(launch.in_batch_job(work, stop))
        if (code := launch.on_this_machine(work, ranks, stop)) is not None:
            raise typer.Exit(code)

    # Workers would otherwise import the compiler only when their first block comes.
    import recon.engine.scoring
    import recon.jit  # noqa: F401

    code = 0
    with world.join(stop) as pool:
        if pool is None:
            return
        launcher.obey_supervisor(stop)
        # Errors are printed before leaving the pool, since leaving may abort all ranks.
        try:
            if ranks not in (None, pool.ranks):
                raise InputError(f"--ranks {ranks}, but the launcher started {pool.ranks}")
            work = read_work(job, out, settings, only)
            if work.study:
                code = _run_study(work, pool)
            else:
                _run_job(job_from(job, settings).problem(), work.out, pool)
        except Stopped as stopped:
            note(f"recon: stopped and saved in {work.out}. {launch.how_to_resume()}")
            code = exit_code_of(stopped)
        except (InputError, EvaluationError) as error:
            note(f"recon: {error}")
            code = exit_code_of(error)
    raise typer.Exit(code)


def _run_job(problem: "Architecture", out: Path, pool: "Pool") -> None:
    from recon.analysis.searching import finish_run

    with display() as shown:
        data = finish_run(problem, out, pool, shown)
    print_front(data, out)


def _run_study(work: "Work", pool: "Pool") -> int:
    """Return the exit code: that of a fault if any run had one."""
    from recon.analysis.searching import finish_study
    from recon.cluster.launcher import supervised

    with display() as shown:
        errors = finish_study(work.study, work.chosen, work.out, pool, shown)
    # A supervisor of several runs prints their status itself.
    if len(work.chosen) == len(work.study) and not (work.has_several_runs and supervised()):
        print_study_outcome(work)
    return min(map(exit_code_of, errors.values()), default=0)
