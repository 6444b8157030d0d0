"""What imaging adds to `recon evaluate`, `decks`, `sensitivity`, `stress` and `respond`."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from recon.argument_names import argument
from recon.engine.architecture import Entry
from recon.engine.monte_carlo import DeckSet
from recon.engine.run_file import Deck
from recon.engine.scoring import draw_decks
from recon.errors import WARNING, InputError, warn
from recon.files.real_fleet import RealFleet
from recon.missions.hooks import AnalysisHooks, ListedSchedule, ResponseEvent, Rows
from recon.missions.imaging.analyses.by_event import event_rows
from recon.missions.imaging.analyses.by_year import yearly_rows
from recon.missions.imaging.analyses.classic import classic_figures
from recon.missions.imaging.analyses.response import design_responses, fleet_responses
from recon.missions.imaging.architectures.reconfigurable import Reconfigurable
from recon.missions.imaging.design.plan_warnings import plan_warnings
from recon.missions.imaging.design.result_warnings import (
    design_warnings,
    fleet_alone_warnings,
    response_warnings,
)
from recon.missions.imaging.job.key_ranges import provider_ranges
from recon.missions.imaging.job.layers import PLAN_MARK, owns_nothing, platforms_of
from recon.missions.imaging.job.objectives import CLASSIC_COLUMNS
from recon.missions.imaging.job.sensitivity_keys import changes_to_vary, parameters_of
from recon.missions.imaging.job_warnings.fleet import fleet_warnings
from recon.missions.imaging.job_warnings.providers import provider_orbit_warnings
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.decks import deck_rows
from recon.search.variables import Design


class ImagingAnalysisHooks(AnalysisHooks):
    """Adds the classic figures, the scoring of an existing fleet, and responses to one event."""

    problem: Imaging
    classic_columns = CLASSIC_COLUMNS

    def decks_as_tables(self, deck_set: DeckSet, say: Callable[[str], None]) -> list[Rows]:
        job = self.problem.job
        if job.events.are_absent:
            raise InputError("the job has surveys alone, so its decks hold no events")
        job.events.warn_of_keys_without_effect()
        notes = job.events.notes(job.spacecraft.lifetime_years)
        with warnings.catch_warnings():
            for sentence in notes:
                say(sentence)
                # Drawing the decks would warn of the same again.
                warnings.filterwarnings("ignore", re.escape(sentence.removeprefix(WARNING)))
            return [deck_rows(job, deck) for deck in draw_decks(self.problem, deck_set)]

    def usual_parameters(self, design: Design) -> Sequence[str]:
        job, providers = self.problem.job, self.problem.sourcing.providers_of(design)
        of_terms = [one.key for one in provider_ranges(job, providers)]
        usual = parameters_of(job, platforms_of(design))
        if owns_nothing(design):
            usual = tuple(key for key in usual if key.startswith(("events.", "observation.")))
        return [*usual, *of_terms]

    def stress_rows(
        self,
        designs: Mapping[int, tuple[Entry, Sequence[Deck]]],
        is_front: bool,
        say: Callable[[str], None],
    ) -> Rows:
        from recon.missions.imaging.report.stress_table import stress_table

        return stress_table(self.problem, designs, is_front, say)

    def changes_to_vary(self, key: str, value: float) -> dict[str, Any]:
        return changes_to_vary(self.problem.job, key, value)

    def design_warnings(
        self, entries: Sequence[Entry], stored_decks: Sequence[Deck] | None
    ) -> list[str]:
        self.problem.job.check_scene_sizes(of_designs=True)
        designs = [entry.design for entry in entries]
        of_designs = design_warnings(self.problem.job, designs, stored_decks)
        of_plans = [
            f"{row.place}: {text}"
            for row, problem, design in entries
            if PLAN_MARK in design and isinstance(problem, Imaging)
            for text in plan_warnings(problem.pricer, problem.sourcing.decode(design))
        ]
        return [*of_plans, *of_designs, *self._fleet_warnings(stored_decks)]

    def _fleet_warnings(self, stored_decks: Sequence[Deck] | None) -> list[str]:
        # A run with its own decks has kept these warnings, and may have lost its input files.
        if stored_decks:
            return []
        job = self.problem.job
        return [*fleet_warnings(job, self.problem.existing), *provider_orbit_warnings(job)]

    def classic_figures(
        self, entry: Entry, decks: Sequence[Deck], by_day: bool
    ) -> dict[str, float]:
        if self.problem.job.events.are_absent:
            raise entry.row.error("the classic figures are of events, and the job has none")
        return classic_figures(self.problem, self.problem.prepare(entry.design), decks, by_day)

    def score_fleet(
        self, stored_decks: Sequence[Deck] | None, classic: bool, by_day: bool
    ) -> dict[str, Any] | None:
        if not (problem := self.problem).existing:
            return None
        of_job = fleet_alone_warnings(problem.job, stored_decks)
        for text in [*of_job, *self._fleet_warnings(stored_decks)]:
            warn(text)
        decks = self._distinct(None, stored_decks or draw_decks(problem, DeckSet.FINAL))
        row = problem.baseline(decks) or {}
        if classic or by_day:
            row |= classic_figures(problem, problem.prepare_empty_design(), decks, by_day)
        return row

    def yearly_rows(self, design: Design | None, decks: Sequence[Deck]) -> Rows | None:
        if design is None and not self.problem.existing:
            return None
        return yearly_rows(self.problem, design, self._distinct(design, decks))

    def event_rows(self, design: Design | None, decks: Sequence[Deck]) -> Rows | None:
        problem = self.problem
        if problem.job.events.are_absent:
            raise InputError(f"{argument('by_event')} is for events, and the job has only surveys")
        prepared = problem.prepare_empty_design() if design is None else problem.prepare(design)
        return list(event_rows(problem, prepared, self._distinct(design, decks)))

    def _distinct(self, design: Design | None, decks: Sequence[Deck]) -> Sequence[Deck]:
        """Return only the first deck if all are the same for a fleet that is scored alone."""
        job = self.problem.job
        are_alike = (
            design is None and job.events.replay and not job.replay_differences(of_fleet=True)
        )
        return decks[:1] if are_alike else decks

    def schedule(
        self, design: Design | None, deck: Deck, say: Callable[[str], None]
    ) -> ListedSchedule | None:
        from recon.missions.imaging.analyses.schedule import listed_schedule

        problem = self.problem
        if design is None:
            if not problem.existing:
                return None
            for text in [*fleet_alone_warnings(problem.job, [deck]), *self._fleet_warnings(None)]:
                warn(text)
        if not problem.job.stated_start:
            say(f"The job has no mission.start, so the life begins on {problem.job.start}.")
        if problem.job.surveys and problem.job.monte_carlo.final_decks > 1:
            say("Surveys are flown on a sample of their intervals; see figures.survey_samples.")
        self._warn_if_losses_are_left_in()
        prepared = problem.prepare_empty_design() if design is None else problem.prepare(design)
        return listed_schedule(problem, prepared, deck)

    def responses(
        self, satellites: Design | RealFleet, event: ResponseEvent, start_s: float | None
    ) -> Rows | None:
        if not isinstance(problem := self.problem, Reconfigurable):
            return None
        if isinstance(satellites, RealFleet):
            rows = fleet_responses(problem, satellites, event, start_s or 0.0)
        else:
            rows = design_responses(problem, satellites, event, start_s)
        for text in response_warnings(problem.job):
            warn(text)
        self._warn_if_losses_are_left_in()
        return rows

    def _warn_if_losses_are_left_in(self) -> None:
        if self.problem.tolerated_losses:
            warn("this command uses all satellites; it does not apply reliability.tolerate_losses")


ANALYSIS_HOOKS = ImagingAnalysisHooks
