"""Choose the deck on which a design is charted in detail, and a design to compare it with."""

from collections.abc import Sequence

import numpy as np

from recon.missions.imaging.report.criteria import cost_of
from recon.missions.imaging.report.grouping import is_reconfigurable, kind_among
from recon.missions.imaging.report.lifetime import SimulatedLife, lifetime_charts, simulate_life
from recon.report.chapter import Chapter
from recon.report.charts import Chart
from recon.report.series import Exhibit


def typical_deck(exhibit: Exhibit) -> int:
    """Return the final deck on which a design comes nearest to its reported performance."""
    samples = exhibit.source.scores.samples["performance"][exhibit.index]
    return int(np.abs(samples - exhibit.row["performance"]).argmin())


def detail_charts(chapter: Chapter, exhibit: Exhibit) -> list[Chart]:
    """Return the charts of a design's most typical life, if its job can be loaded."""
    if not _can_simulate(exhibit):
        return []
    decks, typical = exhibit.source.data.final_decks, typical_deck(exhibit)

    def life(flown: Exhibit) -> SimulatedLife:
        kind = kind_among(flown.source, chapter.sources).lower()
        name = f"Design {flown.number}, {kind}, {flown.text('cost_musd')}"
        return simulate_life(flown, decks[typical], name, chapter.series_of(flown).style)

    rival = _design_to_compare(exhibit, chapter.exhibits)
    future = "the one future"
    if len(decks) > 1:
        future = f"future {typical + 1} of {len(decks)}, which is this design's most typical"
    return lifetime_charts(life(exhibit), life(rival) if rival else None, future)


def _can_simulate(exhibit: Exhibit) -> bool:
    return exhibit.source.problem is not None and exhibit.source.final


def _design_to_compare(exhibit: Exhibit, exhibits: Sequence[Exhibit]) -> Exhibit | None:
    """Return the design nearest in cost, within 20%, that differs in being reconfigurable."""
    moving = is_reconfigurable(exhibit.source)
    excess = {
        other: abs(cost_of(other) - cost_of(exhibit))
        for other in exhibits
        if _can_simulate(other) and is_reconfigurable(other.source) != moving
    }
    near = [other for other in excess if excess[other] <= cost_of(exhibit) / 5]
    return min(near, key=excess.__getitem__, default=None)
