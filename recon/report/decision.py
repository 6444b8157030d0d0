"""What a reader decides on: one design, what speaks against it, and the others."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from recon.report import words
from recon.report.source import Source
from recon.search import convergence
from recon.search.state import SearchState

# A search whose last part has gained less than this has settled.
_LAST_PART, _SETTLED = 0.25, 0.001
# How many times its cap is suggested for one that has not.
_GO_ON = 4


class Tile(NamedTuple):
    """One figure in plain terms."""

    label: str
    value: str
    note: str = ""


class Recommendation(NamedTuple):
    """The design to buy, or the closest if none will do, and what it gives."""

    heading: str
    description: str
    tiles: Sequence[Tile]
    notes: Sequence[str]


class Option(NamedTuple):
    """A row of the table of alternatives, with a tile for each column."""

    role: str
    description: str
    tiles: Sequence[Tile]
    # What rules it out, each to follow "It": `is above the budget`, for one.
    faults: Sequence[str] = ()


class Caveat(NamedTuple):
    """Something that could change the decision."""

    label: str
    text: str


def unconverged(sources: Sequence[Source]) -> list[Caveat]:
    """Say so if a search was still improving when its cap cut it off."""
    cut = [
        source.data.search
        for source in sources
        if source.data.front is not None
        and not source.data.search.converged
        and len(source.data.search.evaluations) >= source.data.job["search"]["max_evaluations"]
    ]
    gains = [(_last_gain(state), len(state.evaluations)) for state in cut]
    gain, tried = max(gains, default=(0.0, 0))
    if gain < _SETTLED:
        return []
    text = f"It stopped at its cap of {words.number(tried)} designs"
    if math.isfinite(gain):
        text += f", and the last quarter still improved the front by {gain:.1%}"
    text += (
        ". One design can gain far more. To go on, run again with "
        f"--set search.max_evaluations={_GO_ON * tried}."
    )
    return [Caveat("Search not converged", text)]


def _last_gain(state: SearchState) -> float:
    """Return the share of the hypervolume, or of a lone objective, that came late.

    It is infinite if there is no telling.
    """
    goals = state.evaluations["objectives"].shape[1]
    if not len(state.archive) or goals > convergence.MAX_HYPERVOLUME_OBJECTIVES:
        return math.inf
    measure = convergence.best_so_far if goals == 1 else convergence.hypervolume_shares
    ends, values = convergence.generation_ends(state), measure(state)
    earlier = values[ends <= (1 - _LAST_PART) * ends[-1]]
    if not len(earlier) or math.isnan(earlier[-1]):
        return math.inf
    return float(abs(values[-1] - earlier[-1]) / (max(abs(values[-1]), abs(earlier[-1])) or 1))
