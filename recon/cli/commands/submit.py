"""`recon submit`."""

import shlex
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.arguments import Settings, job_from
from recon.cli.commands.run import JobOrStudy, Only, Out
from recon.cli.output import note
from recon.errors import InputError, warn

if TYPE_CHECKING:
    from recon.cluster.allotment import Effort
    from recon.cluster.sbatch import Options
    from recon.engine.architecture import Architecture
    from recon.files.jobs import Draft
    from recon.files.studies import StudyRun

_DEFAULT_TASKS, _DEFAULT_TIME = 8, "4:00:00"


def submit(
    job: JobOrStudy,
    out: Out = None,
    nodes: Annotated[
        int | None, typer.Option(min=1, help="Nodes for each SLURM job. By default SLURM chooses.")
    ] = None,
    tasks: Annotated[
        int, typer.Option(min=1, help="Ranks for each SLURM job, over all nodes.")
    ] = _DEFAULT_TASKS,
    time: Annotated[
        str | None,
        typer.Option(
            help="Time limit, as sbatch takes it. A longer run is requeued. "
            f"By default SBATCH_TIMELIMIT, or {_DEFAULT_TIME}."
        ),
    ] = None,
    partition: Annotated[str | None, typer.Option(help="The partition.")] = None,
    account: Annotated[str | None, typer.Option(help="The account to charge.")] = None,
    only: Only = None,
    one_job: Annotated[
        bool,
        typer.Option(
            "--one-job", help="Let a study's runs share the ranks of one job, not be a job array."
        ),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the script, and submit nothing.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Submit a job to SLURM, or a study's unfinished runs as a job array or as one job."""
    from recon.cli.launch import RECON
    from recon.cli.work import read_work
    from recon.cluster import sbatch, system
    from recon.engine.effort import effort_of
    from recon.engine.runner import resumable
    from recon.engine.study_folder import write_run_list
    from recon.engine.study_runner import unfinished

    system.require_unix("submitting to SLURM")
    if nodes and nodes > tasks:
        raise InputError(f"--nodes {nodes} needs at least as many --tasks, not {tasks}")
    work = read_work(job, out, settings, only)
    target = work.out.absolute()
    words = [*RECON, "run", str(job.absolute()), "--out", str(target), "--batch"]
    command = shlex.join(words + [f"--set={setting}" for setting in settings or ()])
    options: Options = {
        "job-name": sbatch.default_unless_site_sets("job-name", job.stem),
        "nodes": nodes,
        "ntasks": tasks,
        "time": sbatch.default_unless_site_sets("time", _DEFAULT_TIME) if time is None else time,
        "partition": partition,
        "account": account,
    }

    # Bad input is refused now, and not after hours in the queue.
    if work.study:
        efforts = unfinished(work.chosen, _checked_problem, work.out)
        runs = [run for run in work.chosen if run.number in efforts]
        if runs and one_job:
            command += f" --only={shlex.quote(runs[0].name)}" if only else ""
            log = f"{sbatch.log_pattern(target)}/study.log"
            scripts = [_job_script({**options, "output": log}, command)]
        else:
            # A dry run needs no SLURM.
            size = sbatch.array_size() if runs and not dry_run else sbatch.DEFAULT_ARRAY_SIZE
            scripts = _array_scripts(runs, size, target, options, command)
        _warn_of_idle_tasks(tasks, list(efforts.values()), one_job)
    elif one_job:
        raise InputError(f"--one-job: {job} is a job, not a study")
    else:
        stored = resumable(problem := job_from(job, settings).problem(), work.out)
        problem.check_search()
        finished = stored is not None and stored.front is not None
        log = f"{sbatch.log_pattern(target).removesuffix('.h5')}.log"
        scripts = [] if finished else [_job_script({**options, "output": log}, command)]
        _warn_of_idle_tasks(tasks, [] if finished else [effort_of(problem, stored)], one_job)

    overriding = ", ".join(sbatch.overridden_variables(options))
    if not scripts:
        note(f"{work.out} is finished, so there is nothing to submit.")
    elif dry_run:
        print("\n".join(scripts), end="")
        if len(scripts) > 1:
            note(f"These are {len(scripts)} scripts. Give each to sbatch by itself.")
        if overriding:
            note(f"Unset {overriding} before you give this to sbatch, which would obey that first.")
    else:
        if work.study:
            write_run_list(work.out, work.study)
        _make_writable_folder(target if work.study else target.parent)
        if overriding:
            note(f"Overriding {overriding} for this job.")
        for script in scripts:
            print(sbatch.submit(script, options), flush=True)
        note(f"Submitted. To follow it: {shlex.join(['recon', 'status', str(work.out)])}")


def _checked_problem(draft: "Draft") -> "Architecture":
    from recon.missions.catalogue import problem_of

    (problem := problem_of(draft)).check_search()
    return problem


def _warn_of_idle_tasks(tasks: int, efforts: "Sequence[Effort]", one_job: bool) -> None:
    """Warn if a job would have over twice the ranks that keep busy for half of their time."""
    each = [effort.most_ranks for effort in efforts]
    most = sum(each) if one_job else max(each, default=0)
    if efforts and tasks > max(2 * most, _DEFAULT_TASKS):
        if one_job:
            who, remedy = "what is left of this study", "Ask for fewer, or add seeds."
        elif len(efforts) > 1:
            who, remedy = "any one of these runs", "Ask for fewer, or share them with --one-job."
        else:
            who, remedy = "this run", "Ask for fewer, or run a study of many seeds with --one-job."
        warn(
            f"--tasks {tasks} is far more than {who} can use. By a rough estimate, {most} ranks "
            f"already stand idle half of the time. {remedy}"
        )


def _job_script(options: "Options", command: str, preamble: Sequence[str] = ()) -> str:
    from recon.cluster.sbatch import batch_script

    # Paths in --set are relative to this folder.
    enter = f"cd {shlex.quote(str(Path.cwd()))} || exit"
    return batch_script(options, [enter, *preamble, f"exec {command}"])


def _array_scripts(
    runs: "Sequence[StudyRun]", array_size: int, folder: Path, options: "Options", command: str
) -> list[str]:
    """Return a script for each job array that it takes to give every run a task."""
    from recon.cluster import sbatch

    # Names still find their runs if the study is reordered while its tasks wait.
    names = {run.number: shlex.quote(run.name) for run in runs}
    command += ' --only="${runs[SLURM_ARRAY_TASK_ID]}"'
    scripts = []
    for array in sbatch.job_arrays(list(names), array_size):
        placing = {
            "array": sbatch.array_ranges(list(array.numbers)),
            "output": f"{sbatch.log_pattern(folder)}/{array.number_pattern}.log",
        }
        entries = [f"    [{index}]={names[number]}" for index, number in array.numbers.items()]
        scripts.append(_job_script({**options, **placing}, command, ["runs=(", *entries, ")"]))
    return scripts


def _make_writable_folder(folder: Path) -> None:
    """Make a folder and test it, since SLURM fails without a word if it cannot open a job's log."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}") from error
