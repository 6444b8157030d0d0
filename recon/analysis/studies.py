"""The progress of all runs in a folder, and the time that they still need."""

import statistics
from pathlib import Path
from typing import Any

from recon.analysis.runs import Run
from recon.engine.lock import is_claimed
from recon.engine.study_folder import read_failure, read_run_list, run_path
from recon.errors import InputError
from recon.files.atomic import retry_on_contention
from recon.files.tables import Table

# The state of a study is the first of these that any of its runs has.
STATES = ("running", "stopped", "waiting", "failed", "finished")


def study_status(folder: Path) -> dict[str, Any]:
    """Return what `recon status DIR --json` prints."""
    listed_caps = read_run_list(folder)
    numbers = {name: number for number, name in enumerate(listed_caps, 1)}
    names = dict.fromkeys([*listed_caps, *sorted(path.stem for path in folder.glob("*.h5"))])
    if not names:
        raise InputError(f"{folder}: no study and no run files here")
    runs: Table = [
        {"number": numbers.get(name), "name": name}
        | _run_status(run_path(folder, name), listed_caps.get(name))
        for name in names
    ]
    _estimate_waiting(runs)
    states = [run["state"] for run in runs]
    # A file that the study no longer lists will not be resumed by it.
    times_s = [
        run["time_left_s"]
        for run in runs
        if run["state"] != "failed" and (run["number"] or not listed_caps)
    ]
    at_a_time = max(states.count("running"), 1)
    return {
        "state": min(states, key=STATES.index),
        "time_left_s": None if None in times_s else max([sum(times_s) / at_a_time, *times_s]),
        "runs": runs,
    }


def _run_status(path: Path, cap: int | None) -> dict[str, Any]:
    status = {
        "state": "running" if is_claimed(path) else "waiting",
        "evaluations": 0,
        "max_evaluations": cap,
        "time_left_s": None,
    }
    error = read_failure(path)
    try:
        if retry_on_contention(path.exists):
            status = Run(path).status
            _mark_if_extended(status, cap)
    except InputError as unreadable:
        error = str(unreadable)
    if error and status["state"] not in ("running", "finished"):
        status |= {"state": "failed", "time_left_s": None, "error": error}
    return status


def _mark_if_extended(status: dict[str, Any], cap: int | None) -> None:
    """Show a finished run as waiting if the study has since raised its cap."""
    done = status["evaluations"]
    if status["state"] == "finished" and not status["converged"] and (cap or 0) > done:
        left_s = (cap - done) * status["wall_s"] / done
        status.update(state="waiting", max_evaluations=cap, time_left_s=left_s)


def _estimate_waiting(runs: Table) -> None:
    """Estimate the time of runs not yet timed from the others' mean time per evaluation."""
    timed = [run for run in runs if run["time_left_s"] is not None]
    if not timed:
        return
    usual_cap = statistics.mean(run["max_evaluations"] for run in timed)
    pace_s = statistics.mean(
        (run["wall_s"] + run["time_left_s"]) / run["max_evaluations"] for run in timed
    )
    for run in runs:
        if run["time_left_s"] is None and run["state"] != "failed":
            run["time_left_s"] = pace_s * (run["max_evaluations"] or usual_cap)
