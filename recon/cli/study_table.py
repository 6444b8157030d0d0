"""The table of a study's runs."""

from typing import TYPE_CHECKING, Any

from recon.analysis.progress import duration
from recon.cli.output import note, print_table

if TYPE_CHECKING:
    from recon.cli.work import Work

SHOWN = {"number", "name", "state", "evaluations", "max_evaluations", "archive", "time_left_s"}


def print_study(study: dict[str, Any]) -> None:
    """Print a row for each run, then the errors and a summary."""
    from recon.analysis.studies import STATES

    runs = study["runs"]
    print_table([{key: run[key] for key in run if key != "error"} for run in runs], SHOWN)
    for run in runs:
        if "error" in run:
            note(f"{run['name']} failed: {run['error'].splitlines()[-1]}")
    states = [run["state"] for run in runs]
    counts = ", ".join(f"{states.count(state)} {state}" for state in STATES if state in states)
    left_s = study["time_left_s"]
    note(f"{counts}; about {duration(left_s)} left." if left_s else f"{counts}.")


def print_study_outcome(work: "Work") -> None:
    """Print a study's status after a command, and warn of fronts left from an earlier job."""
    from recon.analysis.studies import study_status
    from recon.engine.study_folder import read_failure, record_failure, run_path

    print_study(study := study_status(work.out))
    finished = {run_path(work.out, r["name"]) for r in study["runs"] if r["state"] == "finished"}
    if refused := [path for path in work.files if path in finished and read_failure(path)]:
        note(
            f"Warning: {len(refused)} of the finished runs were refused, as said above. Their "
            "fronts are those of an earlier job, not of this command."
        )
        # The error was the command's. The runs themselves are sound.
        for path in refused:
            record_failure(path, None)
