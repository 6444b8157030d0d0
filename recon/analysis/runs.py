"""A stored run, as users see it."""

import functools
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recon.analysis.run_summary import summary, summary_html
from recon.engine.lock import is_claimed
from recon.engine.readout import evaluation_rows, progress
from recon.engine.run_file import RunData, Scores, load_run
from recon.errors import InputError, warn
from recon.files.tables import Row, Table
from recon.missions.hooks import result_hooks

if TYPE_CHECKING:
    from recon.engine.scoring import Scorer


def front_scores(data: RunData, origin: str, percentiles: Collection[int] = ()) -> Scores:
    """Return a run's front, with further percentiles over events if any are asked for.

    What the file lacks is scored now, on its final decks: the front of an unfinished run, and
    the figures that came after its release.
    """
    hooks = result_hooks(data.job)
    if percentiles and hooks.percentile_settings(percentiles) is None:
        raise InputError(f"{origin}: only a run that images events has percentiles over them")
    front = data.front
    is_old = front is not None and hooks.lacks_newer_figures(front)
    if front is not None and not (front.rows and (percentiles or is_old)):
        return front
    # Scoring needs the model, which is slow to import.
    from recon.engine.final_front import score_front

    if front is None:
        return score_front(data.search, final_scorer(data, origin, percentiles))
    try:
        return _with_missing_columns(front, final_scorer(data, origin, percentiles), origin)
    except InputError as error:
        if percentiles:
            raise
        warn(f"{origin} gets no newer figures, as its job does not load here: {error}")
        return front


def final_scorer(data: RunData, origin: str, percentiles: Collection[int] = ()) -> "Scorer":
    """Return a scorer on a run's own final decks."""
    from recon.engine.scoring import Scorer
    from recon.missions.catalogue import restore_problem

    changes = result_hooks(data.job).percentile_settings(percentiles) if percentiles else None
    problem = restore_problem(data.job, origin, changes)
    return Scorer(problem, data.final_decks, extra_decks=data.extra_final_decks)


def _with_missing_columns(front: Scores, scorer: "Scorer", origin: str) -> Scores:
    """Add the simulated columns that a stored front lacks. Its own stay as they are."""
    fresh = scorer.score([scorer.problem.from_row(Row(origin, row)) for row in front.rows])
    rows = [
        row | {name: cell for name, cell in new.items() if name not in row}
        for row, new in zip(front.rows, fresh.rows, strict=True)
    ]
    return Scores(rows, fresh.samples | front.samples, front.findings)


class Run:
    """A run file as it was when it was loaded. Tables are lists of dictionaries."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        # Checked before loading, so that a run which ends meanwhile is not taken for a stopped one.
        self._claimed = is_claimed(self.path)
        self._data = load_run(self.path)
        self._absolute_path = self.path.absolute()

    def __repr__(self) -> str:
        return f"<Run {self.path}: {summary(self._data, self.status['state'])}>"

    def _repr_html_(self) -> str:
        return summary_html(str(self.path), self._data, self.status["state"])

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


def file_of(run: Run) -> Path:
    """Return a run's file, also if the working folder has changed since it was loaded."""
    return run.path if run.path.absolute() == run._absolute_path else run._absolute_path
