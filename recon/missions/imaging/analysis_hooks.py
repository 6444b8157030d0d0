"""What imaging adds to `recon evaluate`, `decks`, `sensitivity` and `respond`."""

import re
from collections.abc import Sequence
from typing import Any

from recon.engine.architecture import Entry
from recon.engine.monte_carlo import DeckSet
from recon.engine.run_file import Deck
from recon.engine.scoring import draw_decks
from recon.errors import warn
from recon.files.real_fleet import RealFleet
from recon.missions.hooks import AnalysisHooks, ResponseEvent, Rows
from recon.missions.imaging.analyses.classic import FIGURES, classic_figures
from recon.missions.imaging.analyses.response import design_responses, fleet_responses
from recon.missions.imaging.architectures.reconfigurable import Reconfigurable
from recon.missions.imaging.design.result_warnings import (
    design_warnings,
    fleet_alone_warnings,
    response_warnings,
)
from recon.missions.imaging.metrics.figures import Figures
from recon.missions.imaging.problem import Imaging

_OPTIONAL_COLUMN = re.compile(
    rf"(day_\d+_)?({'|'.join(FIGURES)})|({'|'.join(Figures._fields)})_p\d+(_low|_high)?"
    r"|(delivery_hours|(undelivered|displaced)_fraction)(_low|_high)?"
    r"|(operations|replacement)_cost_musd|last_arrival_days|disposal_years|dollar_year"
)


class ImagingAnalysisHooks(AnalysisHooks):
    """Adds the classic figures, the scoring of an existing fleet, and responses to one event."""

    problem: Imaging
    classic_columns = FIGURES

    def deck_notes(self) -> list[str]:
        return self.problem.deck_notes()

    def design_warnings(
        self, entries: Sequence[Entry], stored_decks: Sequence[Deck] | None
    ) -> list[str]:
        designs = [entry.design for entry in entries]
        of_designs = design_warnings(self.problem.job, designs, stored_decks)
        return [*of_designs, *self._fleet_warnings(stored_decks)]

    def _fleet_warnings(self, stored_decks: Sequence[Deck] | None) -> list[str]:
        # A run with its own decks has kept these warnings, and may have lost its input files.
        return [] if stored_decks else self.problem.fleet_warnings()

    def is_optional_column(self, name: str) -> bool:
        return bool(_OPTIONAL_COLUMN.fullmatch(name))

    def classic_figures(
        self, entry: Entry, decks: Sequence[Deck], by_day: bool
    ) -> dict[str, float]:
        return classic_figures(self.problem, self.problem.prepare(entry.design), decks, by_day)

    @property
    def has_fleet(self) -> bool:
        return bool(self.problem.existing)

    def score_fleet(
        self, stored_decks: Sequence[Deck] | None, classic: bool, by_day: bool
    ) -> dict[str, Any]:
        problem = self.problem
        of_job = fleet_alone_warnings(problem.job, stored_decks)
        for text in [*of_job, *self._fleet_warnings(stored_decks)]:
            warn(text)
        decks = stored_decks or draw_decks(problem, DeckSet.FINAL)
        row = problem.baseline(decks) or {}
        if classic or by_day:
            row |= classic_figures(problem, problem.nothing_new(), decks, by_day)
        return row

    def design_responses(self, entry: Entry, event: ResponseEvent, start_s: float | None) -> Rows:
        if not isinstance(self.problem, Reconfigurable):
            return super().design_responses(entry, event, start_s)
        return design_responses(self.problem, entry.design, event, start_s)

    def fleet_responses(self, fleet: RealFleet, event: ResponseEvent, start_s: float) -> Rows:
        if not isinstance(self.problem, Reconfigurable):
            return super().fleet_responses(fleet, event, start_s)
        return fleet_responses(self.problem, fleet, event, start_s)

    def response_warnings(self) -> list[str]:
        return response_warnings(self.problem.job)


ANALYSIS_HOOKS = ImagingAnalysisHooks
