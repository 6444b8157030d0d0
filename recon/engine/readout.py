"""Read progress and evaluations from a run file's data, without building its problem."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from recon.arrays import Records
from recon.engine.run_file import RunData
from recon.files.tables import Table
from recon.search.state import EXPECTED
from recon.search.variables import Choice, Integer, Real, Space


def architecture_name(job: Mapping[str, Any]) -> str:
    """Return the architecture of a resolved job; empty for a user's own problem."""
    return job.get("constellation", {}).get("architecture", "")


def progress(data: RunData) -> dict[str, Any]:
    """Return how far a run has come."""
    search = data.search
    return {
        "generations": len(search.history),
        "evaluations": len(search.evaluations),
        "max_evaluations": data.common.search.max_evaluations,
        "restarts": int(search.history["restart"].sum()),
        "archive": len(search.archive),
        "converged": search.converged,
        "time_left_s": _time_left_s(data),
        **dataclasses.asdict(data.totals),
    }


class ProgressReport(NamedTuple):
    """A report of a run's progress, sent while it goes on and when it ends."""

    progress: dict[str, Any]
    ranks: int
    finished: bool
    versions: list[str]
    # For a search that ends long before its cap: how many more evaluations it expects, or NaN.
    expected: float | None = None
    # Of a search that has one answer: a clause on the best or the nearest design so far.
    best: str = ""
    out_of_time: bool = False


def progress_report(data: RunData, ranks: int) -> ProgressReport:
    """Return the progress report of a run that has `ranks` ranks."""
    fields = progress(data), ranks, data.front is not None, data.versions
    return ProgressReport(*fields, _expected_evaluations(data), _best_text(data), data.out_of_time)


def _expected_evaluations(data: RunData) -> float | None:
    return float(data.search.extra[EXPECTED][0]) if EXPECTED in data.search.extra else None


def _best_text(data: RunData) -> str:
    if data.leader_text:
        return data.leader_text
    (objective, *others), search = data.problem["objectives"], data.search
    if others or not len(search.archive):
        return ""
    value = search.evaluations["objectives"][search.archive[0], 0]
    return f"best so far: {objective['name']} = {-value if objective['maximize'] else value:.6g}"


def _time_left_s(data: RunData) -> float | None:
    """Return the time to the cap, or to a search's own end, at the latest pace.

    A search that converges ends sooner.
    """
    if data.front is not None or data.search.converged:
        return 0.0
    remaining: float = data.common.search.max_evaluations - len(data.search.evaluations)
    if (expected := _expected_evaluations(data)) is not None:
        remaining = min(expected, remaining)
    return None if math.isnan(left_s := remaining * data.pace_s) else left_s


def space_of(data: RunData) -> Space:
    """Return the design variables of a run."""
    types = {"real": Real, "integer": Integer, "choice": Choice}
    outlines = [dict(variable) for variable in data.problem["variables"]]
    return Space([types[outline.pop("type")](**outline) for outline in outlines])


def evaluation_rows(data: RunData, evaluations: Records) -> Table:
    """Return some of a run's evaluations, with their objectives on the search's decks."""
    rows, objectives = space_of(data).designs(evaluations["design"]), data.problem["objectives"]
    columns = {
        objective["name"]: -column if objective["maximize"] else column
        for objective, column in zip(objectives, evaluations["objectives"].T, strict=True)
    } | {name: evaluations[name] for name in ("violation", "generation")}
    for name, column in columns.items():
        for row, value in zip(rows, column.tolist(), strict=True):
            row[name] = value
    return rows
