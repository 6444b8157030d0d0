"""The table of a study's runs."""

from typing import Any

from recon.cli.output import note, print_table
from recon.cli.progress import duration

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
