"""`recon run`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.arguments import JobFile, Settings, problem_from
from recon.cli.commands.front import print_front
from recon.cli.output import exit_code_of, note, terminal_environment
from recon.cli.progress import describe, reporting
from recon.errors import EvaluationError, InputError, Stopped

if TYPE_CHECKING:
    from recon.cluster.pool import Pool


def run(
    job: JobFile,
    out: Annotated[
        Path | None, typer.Option(help="The run file. By default the job's name with .h5.")
    ] = None,
    ranks: Annotated[
        int | None, typer.Option(min=1, help="Processes to start. By default one for each core.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Search for the best designs, or resume the search if the run file exists."""
    from recon.cluster import launcher, world
    from recon.cluster.signals import StopRequest

    stop = StopRequest()
    # This also covers the time before and after the ranks are joined.
    stop.listen()
    if not world.launched():
        _relaunch(ranks)
    with world.join(stop) as pool:
        if pool is None:
            return
        launcher.obey_supervisor(stop)
        # Errors are printed before the ranks part, which may take an abort.
        try:
            if ranks not in (None, pool.ranks):
                raise InputError(f"--ranks {ranks}, but the launcher started {pool.ranks}")
            _run_job(job, out or Path(job.name).with_suffix(".h5"), settings, pool)
            return
        except (InputError, EvaluationError, Stopped) as error:
            note(f"recon: {error}")
            code = exit_code_of(error)
    raise typer.Exit(code)


def _relaunch(ranks: int | None) -> None:
    """Run this command under mpiexec and exit, unless one process is to do the work."""
    from recon.cluster import launcher

    count = ranks or launcher.usable_cores()
    if count == 1:
        return
    if mpiexec := launcher.find_mpiexec():
        command = [sys.executable, "-P", "-m", "recon", *sys.argv[1:]]
        raise typer.Exit(launcher.supervise(mpiexec, count, command, terminal_environment()))
    remedy = "Install the mpich extra, or load the site's MPI module."
    if ranks:
        raise InputError(f"--ranks {ranks} needs an MPI library and its mpiexec. {remedy}")
    note(f"No MPI was found, so one of {count} cores is used. {remedy}")


def _run_job(job: Path, out: Path, settings: list[str] | None, pool: "Pool") -> None:
    from recon.analysis.runs import progress
    from recon.runner import run_problem

    problem = problem_from(job, settings)
    note(f"{'Resuming' if out.exists() else 'Starting'} {out} on {pool.ranks} rank(s).")
    try:
        with reporting() as observe:
            data = run_problem(problem, out, pool, observe)
    except Stopped:
        again = shlex.join(["recon", *sys.argv[1:]])
        raise Stopped(f"stopped and saved in {out}. To resume, run it again: {again}") from None
    reason = "converged" if data.search.converged else "reached search.max_evaluations"
    note(f"The search {reason}: {describe(progress(data))}.")
    print_front(data, str(out))
