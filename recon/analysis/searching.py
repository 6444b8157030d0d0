"""Run a job or a study on a pool of ranks, and report its progress to a listener."""

from collections.abc import Sequence
from pathlib import Path

from recon.cluster.pool import Pool
from recon.engine.architecture import Architecture
from recon.engine.readout import progress_report
from recon.engine.run_file import RunData
from recon.engine.runner import run_problem
from recon.engine.study_folder import write_run_list
from recon.engine.study_runner import StudyListener, check_any_valid, run_study
from recon.errors import WARNING
from recon.files.studies import StudyRun
from recon.missions.catalogue import problem_of


def finish_run(problem: Architecture, out: Path, pool: Pool, listener: StudyListener) -> RunData:
    """Start or resume a run."""
    has_searched = False

    def show(data: RunData) -> None:
        nonlocal has_searched
        for note in () if has_searched else data.problem.get("notes", ()):
            if not note.startswith(WARNING):
                listener.say(note)
        has_searched = True
        listener.show(out, progress_report(data, pool.ranks))

    data = run_problem(problem, out, pool, show)
    # A run that was finished already is shown with the warnings that its search would give.
    if not has_searched:
        problem.check_search()
    show(data)
    return data


def finish_study(
    study: Sequence[StudyRun],
    chosen: Sequence[StudyRun],
    folder: Path,
    pool: Pool,
    listener: StudyListener,
) -> dict[str, Exception]:
    """Start or resume some runs of a study, and return the errors by run name."""
    check_any_valid(study, problem_of)
    write_run_list(folder, study)
    return run_study(chosen, problem_of, folder, pool, listener)
