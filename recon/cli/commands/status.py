"""`recon status`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from recon.cli.output import note, print_table
from recon.cli.progress import duration

_SHOWN = {"number", "name", "state", "evaluations", "max_evaluations", "archive", "time_left_s"}


def status(
    run: Annotated[
        Path, typer.Argument(metavar="RUN.h5|DIR", help="A run file, or a study's folder.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the progress of a run or a study, also while it goes on."""
    from recon.analysis.runs import Run
    from recon.analysis.studies import study_status

    found = study_status(run) if run.is_dir() else Run(run).status
    if as_json:
        print(json.dumps(found))
    elif "runs" in found:
        print_study(found)
    else:
        print_table([found], _SHOWN | {"generations", "simulations", "restarts", "wall_s"})


def print_study(study: dict[str, Any]) -> None:
    """Print a row for each run, then the errors and a summary."""
    from recon.analysis.studies import STATES

    runs = study["runs"]
    print_table([{key: run[key] for key in run if key != "error"} for run in runs], _SHOWN)
    for run in runs:
        if "error" in run:
            note(f"{run['name']} failed: {run['error'].splitlines()[-1]}")
    states = [run["state"] for run in runs]
    counts = ", ".join(f"{states.count(state)} {state}" for state in STATES if state in states)
    left_s = study["time_left_s"]
    note(f"{counts}; about {duration(left_s)} left." if left_s else f"{counts}.")
