"""What a reader decides on: one design, what speaks against it, and the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.errors import WARNING
from recon.report import words
from recon.report.source import Source
from recon.search import convergence
from recon.search.state import SearchState

_LAST_PART = 0.25


class Tile(NamedTuple):
    """One figure in plain terms."""

    label: str
    value: str
    note: str = ""


class Recommendation(NamedTuple):
    """The design to buy, and what it gives."""

    heading: str
    description: str
    tiles: Sequence[Tile]
    notes: Sequence[str]


class Option(NamedTuple):
    """A row of the table of alternatives. Its tiles are those of the recommendation."""

    role: str
    description: str
    tiles: Sequence[Tile]


class Caveat(NamedTuple):
    """Something that could change the decision."""

    label: str
    text: str

    @classmethod
    def of_remark(cls, remark: str) -> "Caveat":
        """Return a remark that has no label of its own."""
        return cls("", remark.removeprefix(WARNING))


def unconverged(sources: Sequence[Source]) -> list[Caveat]:
    """Say so if finished searches were cut off by their cap, and how much they still gained."""
    cut = [
        source.data.search
        for source in sources
        if source.data.front is not None
        and not source.data.search.converged
        and len(source.data.search.evaluations) >= source.data.job["search"]["max_evaluations"]
    ]
    if not cut:
        return []
    tried = words.number(min(len(state.evaluations) for state in cut))
    text = f"It stopped at its cap of {tried} designs"
    if gains := [gain for state in cut if (gain := _last_gain(state)) is not None]:
        text += f", and the last quarter of them still added {max(gains):.1%} to a front"
    return [Caveat("Search not converged", f"{text}. Raise search.max_evaluations and run again.")]


def _last_gain(state: SearchState) -> float | None:
    """Return the share of the hypervolume that came late, if there is such a measure."""
    goals = state.evaluations["objectives"].shape[1]
    if not (len(state.archive) and 1 < goals <= convergence.MAX_HYPERVOLUME_OBJECTIVES):
        return None
    ends, shares = convergence.generation_ends(state), convergence.hypervolume_shares(state)
    earlier = shares[ends <= (1 - _LAST_PART) * ends[-1]]
    return 1 - float(np.nan_to_num(earlier[-1])) if len(earlier) else None
