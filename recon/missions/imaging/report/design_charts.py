"""Choose the deck on which a design is charted in detail, and a design to compare it with."""

from collections.abc import Sequence

import numpy as np

from recon.missions.imaging.job.layers import owns_nothing
from recon.missions.imaging.report.criteria import cost_of
from recon.missions.imaging.report.grouping import is_reconfigurable, kind_among
from recon.missions.imaging.report.lifetime import SimulatedLife, lifetime_charts, simulate_life
from recon.report.chapter import Chapter
from recon.report.charts import Chart
from recon.report.series import DesignEntry


def typical_deck(entry: DesignEntry) -> int:
    """Return the final deck on which a design comes nearest to its reported performance."""
    samples = entry.source.scores.samples["performance"][entry.index]
    return int(np.abs(samples - entry.row["performance"]).argmin())


def detail_charts(chapter: Chapter, entry: DesignEntry) -> list[Chart]:
    """Return the charts of a design's most typical life, if its job can be loaded."""
    if not _can_simulate(entry):
        return []
    decks, typical = entry.source.data.final_decks, typical_deck(entry)

    def typical_life(flown: DesignEntry) -> SimulatedLife:
        kind = kind_among(flown.source, chapter.sources).lower()
        kind = "buying alone" if owns_nothing(flown.row) else kind
        name = f"Design {flown.number}, {kind}, {flown.text('cost_musd')}"
        return simulate_life(flown, decks[typical], name, chapter.series_of(flown).style)

    rival = _design_to_compare(entry, chapter.entries)
    future = "the one future"
    if len(decks) > 1:
        future = f"future {typical + 1} of {len(decks)}, which is this design's most typical"
    return lifetime_charts(typical_life(entry), typical_life(rival) if rival else None, future)


def _can_simulate(entry: DesignEntry) -> bool:
    return entry.source.problem is not None and entry.source.final


def _design_to_compare(entry: DesignEntry, entries: Sequence[DesignEntry]) -> DesignEntry | None:
    """Return the design nearest in cost, within 20%, that differs in being reconfigurable."""
    moving = is_reconfigurable(entry.source)
    excess = {
        other: abs(cost_of(other) - cost_of(entry))
        for other in entries
        if _can_simulate(other) and is_reconfigurable(other.source) != moving
    }
    near = [other for other in excess if excess[other] <= cost_of(entry) / 5]
    return min(near, key=excess.__getitem__, default=None)
