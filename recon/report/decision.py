"""The parts of a recommendation: one design, its caveats, and the alternatives."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from recon.report import words
from recon.report.charts import Chart
from recon.report.glossary import Facts
from recon.report.source import ReportRun
from recon.search import convergence
from recon.search.race_results import RaceResults
from recon.search.state import SearchState

# A search counts as converged if its last quarter improved the front by less than this.
_LAST_FRACTION, _CONVERGED_GAIN = 0.25, 0.001
# For one that has not converged, suggest this many times its evaluations.
_EVALUATIONS_FACTOR = 4


class Tile(NamedTuple):
    """One key figure, as a box with a label, a value and a note."""

    label: str
    value: str
    note: str = ""


class Recommendation(NamedTuple):
    """The recommended design, or the closest if none meets the requirements, with its figures."""

    heading: str
    description: str
    tiles: Sequence[Tile]
    notes: Sequence[str]


class Option(NamedTuple):
    """A row of the table of alternatives, with a tile for each column."""

    role: str
    description: str
    tiles: Sequence[Tile]
    # Why it is ruled out, as phrases that follow "It", such as `is above the budget`.
    faults: Sequence[str] = ()


class Caveat(NamedTuple):
    """Something that could change the decision."""

    label: str
    text: str


class FurtherSection(NamedTuple):
    """The answer to a further question on the recommendation, and how that was found."""

    heading: str
    charts: Sequence[Chart]
    facts: Facts
    method: str


def convergence_caveats(sources: Sequence[ReportRun]) -> list[Caveat]:
    """Return a caveat if a search was still improving when it reached `max_evaluations`."""
    capped = [
        source.data.search
        for source in sources
        if source.data.front is not None
        and not source.data.search.converged
        and len(source.data.search.evaluations) >= source.data.common.search.max_evaluations
    ]
    gains = [(*_last_gain(state), len(state.evaluations)) for state in capped]
    gain, improved, tried = max(gains, default=(0.0, "", 0))
    if gain < _CONVERGED_GAIN:
        return []
    text = f"It stopped at its cap of {words.number(tried)} designs"
    if math.isfinite(gain):
        text += f", and the last quarter still improved {improved} by {gain:.1%}"
    text += (
        ". One design can gain far more. To go on, run again with "
        f"--set search.max_evaluations={_EVALUATIONS_FACTOR * tried}."
    )
    return [Caveat("Search not converged", text)]


def _last_gain(state: SearchState) -> tuple[float, str]:
    """Return the relative gain in the last quarter of a search, and what gained."""
    if (results := RaceResults.of(state)) and results.question.has_answer:
        return results.gain_since(round((1 - _LAST_FRACTION) * len(results.records))), "its answer"
    return _last_gain_of_front(state), "the front"


def _last_gain_of_front(state: SearchState) -> float:
    """Return the relative gain in hypervolume, or in the only objective, in the last quarter.

    It is infinite if it cannot be measured.
    """
    objectives = state.evaluations["objectives"].shape[1]
    if not len(state.archive) or objectives > convergence.MAX_HYPERVOLUME_OBJECTIVES:
        return math.inf
    measure = convergence.best_so_far if objectives == 1 else convergence.hypervolume_shares
    ends, values = convergence.generation_ends(state), measure(state)
    earlier = values[ends <= (1 - _LAST_FRACTION) * ends[-1]]
    if not len(earlier) or math.isnan(earlier[-1]):
        return math.inf
    return float(abs(values[-1] - earlier[-1]) / (max(abs(values[-1]), abs(earlier[-1])) or 1))
