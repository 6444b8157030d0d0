"""A stored run, as users see it."""

import dataclasses
import functools
import math
from pathlib import Path
from typing import Any

from recon.arrays import Records
from recon.files.lock import is_claimed
from recon.files.run_file import RunData, Scores, load_run
from recon.search.variables import Choice, Integer, Real, Space

Table = list[dict[str, Any]]


def progress(data: RunData) -> dict[str, Any]:
    """Return how far a run has come."""
    search = data.search
    return {
        "generations": len(search.history),
        "evaluations": len(search.evaluations),
        "max_evaluations": data.job["search"]["max_evaluations"],
        "restarts": int(search.history["restart"].sum()),
        "archive": len(search.archive),
        "converged": search.converged,
        "time_left_s": _time_left_s(data),
        **dataclasses.asdict(data.totals),
    }


def _time_left_s(data: RunData) -> float | None:
    """Return the time to the cap at the latest pace. A search that converges ends sooner."""
    if data.front is not None or data.search.converged:
        return 0.0
    remaining = data.job["search"]["max_evaluations"] - len(data.search.evaluations)
    return None if math.isnan(data.pace_s) else remaining * data.pace_s


def front_scores(data: RunData, origin: str) -> Scores:
    """Return a run's front. That of an unfinished run is scored now, on the final decks."""
    if data.front is not None:
        return data.front
    # Scoring needs the model, which is slow to import.
    from recon.problems.catalogue import restore_problem
    from recon.problems.optimizer import score_front
    from recon.problems.scoring import Scorer

    return score_front(data.search, Scorer(restore_problem(data.job, origin), data.final_decks))


def why_infeasible(data: RunData, origin: str) -> str:
    """Say what the best design of a run without a front violates."""
    evaluations = data.search.evaluations
    if not len(evaluations):
        return "Nothing has been evaluated yet."
    if "problem" in data.job:
        return f"The least violation is {evaluations['violation'].min():.3g}."
    from recon.problems.catalogue import restore_problem

    [design] = space_of(data).designs(evaluations["design"][[evaluations["violation"].argmin()]])
    violations = restore_problem(data.job, origin).screen(design).violations
    broken = ", ".join(name for name, amount in violations.items() if not amount <= 0)
    values = ", ".join(f"{name} = {value}" for name, value in design.items())
    advice = f"The nearest ({values}) breaks: {broken or 'a finite objective'}."
    if "max_revisit_hours" in broken:
        advice += " That limit applies up to constraints.revisit_latitude_deg."
    if not data.search.converged:
        advice += " A higher search.max_evaluations may yet find one."
    return advice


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


class Run:
    """A run file as it was when it was loaded. Tables are lists of dictionaries."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        # Asked first, so that a run which ends meanwhile is not taken for a stopped one.
        self._claimed = is_claimed(self.path)
        self._data = load_run(self.path)

    @property
    def job(self) -> dict[str, Any]:
        """The job, with all its defaults."""
        return self._data.job

    @property
    def status(self) -> dict[str, Any]:
        """What `recon status --json` prints."""
        unfinished = "running" if self._claimed else "stopped"
        state = unfinished if self._data.front is None else "finished"
        return {"state": state, **progress(self._data)}

    @functools.cached_property
    def front(self) -> Table:
        """The non-dominated designs, scored on the final decks."""
        return front_scores(self._data, str(self.path)).rows

    @property
    def history(self) -> Table:
        """One row for each generation."""
        history = self._data.search.history
        names = history.dtype.names or ()
        return [dict(zip(names, values, strict=True)) for values in history.tolist()]

    @property
    def evaluations(self) -> Table:
        """Every design tried, with its objectives on the search's decks."""
        return evaluation_rows(self._data, self._data.search.evaluations)
