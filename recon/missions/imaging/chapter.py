"""Runs of the imaging architectures: their fronts, and the value of reconfigurability."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Self

from recon.engine.requirements import Requirement
from recon.errors import WARNING
from recon.missions.imaging.analyses import value
from recon.missions.imaging.job.result_notes import row_warnings, sees_nothing
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job.search import USUAL_OBJECTIVES
from recon.missions.imaging.job_warnings.hardware import ILLUSTRATIVE
from recon.missions.imaging.report import (
    additions,
    alternatives,
    closest,
    design_details,
    design_summary,
    headlines,
    saving,
    sensors,
)
from recon.missions.imaging.report.buy_or_own import buy_or_own_section
from recon.missions.imaging.report.caveats import POINT_EVENTS, caveats_on
from recon.missions.imaging.report.coverage_map import coverage_map_charts
from recon.missions.imaging.report.criteria import SelectionCriteria
from recon.missions.imaging.report.design_charts import detail_charts, typical_deck
from recon.missions.imaging.report.findings import findings_facts
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.missions.imaging.report.grouping import (
    chapter_differences,
    goals_of,
    group_by_scenario,
    is_reconfigurable,
    job_of,
    mixes_sensors,
    series_of_runs,
    unbeaten,
)
from recon.missions.imaging.report.launches import yearly_charts
from recon.missions.imaging.report.scenario import (
    model_limits,
    replay_text,
    scenario_facts,
    setbacks_text,
)
from recon.missions.imaging.report.stress_section import stress_section
from recon.missions.imaging.report.waits import event_findings, event_waits, wait_charts
from recon.report.chapter import Answer, Chapter
from recon.report.charts import STYLES, Axis, Chart
from recon.report.decision import Caveat, FurtherSection, Option, Recommendation
from recon.report.glossary import Facts
from recon.report.series import DesignEntry, Series
from recon.report.source import ReportRun

_TRENDS = (
    "satellites",
    "providers",
    "aperture_m",
    "global_altitude_km",
    "inclination_deg",
    "planes",
    "satellites_per_plane",
    "total_dv_mps",
    "launches",
    "wet_mass_kg",
)
_SERVICE = (
    "mapped_delivery_hours",
    "mapped_hours",
    "survey_fraction",
    "first_image_hours",
    "delivery_hours",
    "images_per_day",
)


class ImagingChapter(Chapter):
    """Runs of one scenario. It compares the reconfigurable ones with the best of the others."""

    job: ImagingJob
    glossary = GLOSSARY
    subject = "Imaging of unforeseen events"
    leads = True

    def __init__(self, sources: Sequence[ReportRun], first_chapter: Sequence[ReportRun]) -> None:
        """`first_chapter` holds the runs of the report's first chapter, which may be these."""
        self._criteria = SelectionCriteria.of(sources)
        # The findings and the charts both need the recommended design's, which take a simulation.
        self._waits_of = functools.lru_cache(1)(event_waits)
        super().__init__(sources)
        if sources is not first_chapter:
            pairs = (chapter_differences(own, other) for own in sources for other in first_chapter)
            self.differences = next(filter(None, pairs), [])
        self._names_year = any(
            job_of(source).cost.dollar_year for source in (self.first, first_chapter[0])
        )
        self.limits = model_limits([job_of(source) for source in sources])

    @classmethod
    def chapters_of(cls, sources: Sequence[ReportRun]) -> Sequence[Self]:
        groups = group_by_scenario(sources)
        return [cls(group, groups[0]) for group in groups]

    def joint_headline(self, chapters: Sequence[Chapter]) -> str:
        means = _means(chapters)
        finished = all(s.data.front is not None for c in chapters for s in c.sources)
        headline = saving.savings_headline(means, finished) if len(means) == len(chapters) else ""
        return headline or super().joint_headline(chapters)

    def joint_charts(self, chapters: Sequence[Chapter]) -> list[Chart]:
        means = _means(chapters)
        return [saving.savings_chart(means)] if len(means) > 1 else []

    def stated_limits(self) -> list[Requirement]:
        return self._criteria.limits

    def make_series(self) -> list[Series]:
        return series_of_runs(self.sources)

    def is_shown(self, entry: DesignEntry) -> bool:
        if not entry.source.final:
            return not sees_nothing(entry.row)
        baseline = entry.source.data.problem.get("baseline")
        return not (sees_nothing(entry.row, baseline) or self._criteria.unmet(entry.row))

    @property
    def _baseline(self) -> additions.Baseline | None:
        """The figures of the fleet to which the designs add, if there is one."""
        final = all(entry.source.final for entry in self.entries)
        return self.first.data.problem.get("baseline") if final else None

    @property
    def _has_usual_objectives(self) -> bool:
        """Whether the objectives are the usual ones, performance and cost."""
        return tuple(goals_of(self.first)) == USUAL_OBJECTIVES

    @property
    def _scored(self) -> bool:
        """Whether there are designs, and all have the figures of `recon front`."""
        return bool(self.entries) and all(
            one.source.final and design_summary.is_fully_scored(one.row) for one in self.entries
        )

    @property
    def applies_budget(self) -> bool:
        return self._scored or not self.entries

    @property
    def _has_selection(self) -> bool:
        """Whether a budget or a requirement singles out a design."""
        return self._scored and self._criteria.decides

    @property
    def _fleet_suffices(self) -> bool:
        baseline = self._baseline
        return bool(baseline and self._criteria.seeks_cheapest and baseline["feasible"])

    @property
    def _recommends(self) -> bool:
        """Whether there is a design to buy."""
        return self._scored and not self._fleet_suffices

    @functools.cached_property
    def _misses(self) -> list[closest.NearMiss]:
        """The closest designs, if neither the fleet nor any design meets the requirements."""
        met = any(not self._criteria.unmet(entry.row) for entry in self.numbered)
        if met or self.entries or self._fleet_suffices:
            return []
        return closest.closest_misses(self._criteria, self.sources)

    @functools.cached_property
    def suggested(self) -> DesignEntry:
        """The cheapest design that meets the requirements, or the best within the budget."""
        return self._criteria.pick(self.entries) if self._has_selection else super().suggested

    @property
    def question(self) -> str:
        return super().question or self._criteria.question

    @property
    def conditions(self) -> Facts:
        criteria = self._criteria
        stated = {"Requirements": criteria.requirements_text, "Budget": criteria.budget_text}
        stated["Setbacks"] = setbacks_text(self.job)
        return [(label, text) for label, text in stated.items() if text]

    def recommendation(self) -> Recommendation | None:
        if self._misses:
            return closest.closest_design(self._criteria, self._misses[0], self._baseline)
        if not self._recommends:
            return None
        pick = self.suggested
        heading = f"Recommended: design {pick.number}, {self._criteria.reason(pick)}"
        return design_summary.design_card(heading, pick.row, pick.source, self._baseline)

    def alternatives(self) -> list[Option]:
        if not self._recommends:
            return closest.closest_options(self._criteria, self._misses)
        return alternatives.alternatives(
            self._criteria, self.suggested, self.entries, self._baseline
        )

    def caveats(self) -> list[Caveat]:
        unused = self._criteria.unused_budget_text
        first = [Caveat("The budget is not used", unused)] * bool(unused)
        first += [POINT_EVENTS] * (not (self.job.events.have_areas or self.job.events.are_absent))
        usual = [caveat for caveat in super().caveats() if caveat.text != unused]
        if not self._scored:
            return first + usual
        usual = [caveat for caveat in usual if ILLUSTRATIVE not in caveat.text]
        choice = self._criteria, self.suggested, self.entries
        on_others = alternatives.close_call_caveats(*choice)
        on_others += alternatives.cheaper_design_caveats(*choice)
        return [*first, *caveats_on(self.suggested, self.sources, self.remarks), *on_others, *usual]

    @functools.cached_property
    def sections(self) -> list[FurtherSection]:
        found, pick = [], self.suggested if self._recommends else None
        if self._scored or self._misses:
            found.append(buy_or_own_section(self._criteria, self.sources, self.entries, pick))
        if pick:
            found.append(stress_section(self._criteria, pick, self.entries))
        return list(filter(None, found))

    def coverage_charts(self) -> list[Chart]:
        if self.job.events.are_absent or not (self._recommends and self.suggested.source.problem):
            return []
        pick = self.suggested
        return coverage_map_charts(pick, pick.source.data.final_decks[typical_deck(pick)])

    def _runs_of_side(self, moving: bool) -> list[ReportRun]:
        return [
            s for s in self.sources if is_reconfigurable(s) == moving and s.scores.rows and s.final
        ]

    def candidates(self) -> Series:
        """Return the designs that no run of their side beats, reconfigurable ones if any."""
        moving = [entry for entry in self.entries if is_reconfigurable(entry.source)]
        entries = moving if moving and not mixes_sensors(self.sources) else self.entries
        return Series("", STYLES[0], [], unbeaten(entries))

    @functools.cached_property
    def comparison(self) -> value.Comparison | None:
        """What `recon compare` gives, if there are designs on both sides."""
        goals = goals_of(self.first)
        # Between sensors, a saving would not be that of manoeuvring.
        if "cost_musd" not in goals or len(goals) == 1 or mixes_sensors(self.sources):
            return None
        compared = value.compared_objectives({source.name: source.data for source in self.sources})
        ours, theirs = (
            # Unfinished runs have a remark of their own here.
            [
                value.front_of(s.name, s.data, job_of(s), s.scores, compared)._replace(
                    finished=True
                )
                for s in side
            ]
            for side in (self._runs_of_side(True), self._runs_of_side(False))
        )
        return value.compare(ours, theirs) if ours and theirs else None

    @property
    def remarks(self) -> list[str]:
        unused = self._criteria.unused_budget_text
        remarks = [WARNING + unused] * bool(unused) + super().remarks
        scored = [entry.row for entry in self.entries if entry.source.final]
        remarks += row_warnings(self.job, scored)
        remarks += sensors.sensor_limits([job_of(source) for source in self.sources])
        if self.numbered or self._misses or self._fleet_suffices:
            remarks += [source.no_design_text for source in self.sources if not source.scores.rows]
        warned = tuple(remark.removeprefix(WARNING) for remark in remarks)
        for remark in self.comparison.remarks if self.comparison else ():
            if not remark.endswith(warned):
                remarks.append(remark.replace("the first side", "the reconfigurable side"))
        return remarks

    @property
    def chart_notes(self) -> list[str]:
        starts = value.NO_OVERLAP, value.AT_THE_LIMIT, value.UPPER_HALF
        return [remark for remark in self.remarks if remark.startswith(starts)]

    def answer(self) -> Answer:
        answer = self._answer_without_dollar_year()
        return headlines.in_dollars_of(self.job.dollar_year, answer) if self._names_year else answer

    def _answer_without_dollar_year(self) -> Answer:
        if self._misses:
            return closest.closest_answer(self._criteria, self._misses[0])
        fleet = additions.fleet_text(self._baseline, self.glossary) if self._baseline else ""
        if self._fleet_suffices:
            return Answer(
                "The fleet meets the requirements as it is.",
                f"{fleet}. Any design only adds to that.",
            )
        if not self.entries and self.numbered and fleet:
            return Answer(
                "No design that was found adds anything to the fleet.",
                f"{fleet}. Check the apertures allowed.",
            )
        if not self.entries and self.numbered:
            return Answer(
                "No design that was found sees anything.",
                "Check the resolution and the window of the events, and the apertures allowed.",
            )
        return super().answer()

    def design_answer(self) -> Answer:
        pick, criteria = self.suggested, self._criteria
        if self._has_selection and criteria.seeks_cheapest:
            own = headlines.cheapest_answer(criteria, pick)
        elif self._baseline and not (self._has_selection and criteria.failings(pick.row)):
            own = additions.addition_answer(pick, self._baseline)
        elif self._has_selection:
            own = headlines.budget_answer(criteria, pick, self.sources)
        elif self._has_usual_objectives:
            apart = bool(self.comparison and not self.comparison.rows)
            step = self.objectives[0]["epsilon"]
            own = headlines.highest_performance_answer(
                pick, self.entries, self.sources, step, apart
            )
        else:
            own = super().design_answer()
        if not (self.comparison and self.comparison.rows):
            return own
        leads = not (self._has_selection or self._baseline)
        saved = saving.saving_answer(
            self.comparison, self._runs_of_side(True), self._runs_of_side(False), leads
        )
        if not leads:
            told = f"{own.explanation} {saved.headline} {saved.explanation}"
            return Answer(own.headline, told.lstrip(), saved.figures)
        return saved._replace(figures=[*saved.figures, *own.figures[self._has_usual_objectives :]])

    def lead_charts(self) -> list[Chart]:
        charts = super().lead_charts()
        if not self.entries:
            return charts
        if self._has_usual_objectives:
            x, y = (
                Axis(f"Cost ($M, FY{self.job.dollar_year})", from_zero=True),
                GLOSSARY.axis("performance", True),
            )
            charts = [dataclasses.replace(charts[0], title="What each budget buys", x=x, y=y)]
        if not (self.comparison and self.comparison.rows):
            return charts
        return [*charts, saving.value_chart(self.comparison)]

    def front_chart(self, x: str, y: str, key: str = "front") -> Chart:
        chart = super().front_chart(x, y, key)
        if not self._baseline:
            return chart
        return additions.with_fleet_alone(chart, x, y, self._baseline, self.glossary)

    def findings(self) -> dict[str, Facts]:
        shown = {}
        for source in self.sources:
            heading = f"What the search{f' of {source.name}' * (len(self.sources) > 1)} has shown"
            requirements = self._criteria.requirements
            if facts := findings_facts(source.scores.findings, requirements, self.glossary):
                shown[heading] = facts
        if self._recommends and (waits := self._waits_of(self.suggested)):
            shown |= event_findings(self.suggested, waits)
        return shown | self._best_by_sensor_or_budget()

    def _best_by_sensor_or_budget(self) -> dict[str, Facts]:
        if not (self._baseline and self.entries):
            scored = [entry for entry in self.entries if entry.source.final]
            mixed = mixes_sensors([entry.source for entry in scored])
            return {"The best of each sensor": sensors.best_by_sensor(scored)} if mixed else {}
        goal = self._criteria.goal, self._criteria.more_is_better
        return {
            "What each budget adds": additions.budget_facts(self.entries, *goal, self._baseline)
        }

    def columns(self) -> list[str]:
        asked = [*goals_of(self.first), *self.job.requirements]
        wanted = dict.fromkeys([*asked, *USUAL_OBJECTIVES, *_SERVICE, *_TRENDS])
        if "satellites_per_plane" not in asked:
            del wanted["satellites_per_plane"]
        return [name for name in wanted if any(name in entry.row for entry in self.entries)]

    def trend_columns(self) -> list[str]:
        return list(_TRENDS)

    def summary(self, entry: DesignEntry) -> list[str]:
        if not entry.source.final:
            return super().summary(entry)
        return design_details.summary_of(entry.row, self.glossary)

    def facts(self, entry: DesignEntry) -> dict[str, Facts]:
        if not entry.source.final:
            return super().facts(entry)
        return design_details.facts_of(entry.row, self.glossary)

    def design_charts(self, entry: DesignEntry) -> list[Chart]:
        waits = self._waits_of(entry)
        charts = [*(wait_charts(waits) if waits else ()), *yearly_charts(entry)]
        if self.job.has_timelines:
            from recon.missions.imaging.report.mapping import mapping_charts

            charts = [*mapping_charts(entry), *charts]
        return charts if self.job.events.are_absent else [*charts, *detail_charts(self, entry)]

    def scenario(self) -> Facts:
        facts = scenario_facts(self.sources)
        asked = [(label, f"{text[0].upper()}{text[1:]}.") for label, text in self.conditions]
        return [
            *facts,
            *[self.objectives_fact()] * (not self._has_usual_objectives),
            *asked,
            *self.sampling_facts(),
        ]

    def sampling_facts(self) -> Facts:
        if len(self.first.data.final_decks) == 1 or not self.job.events.replay:
            return super().sampling_facts()
        return [
            (label, f"{text} {replay_text(self.job)}") for label, text in super().sampling_facts()
        ]


def _means(chapters: Sequence[Chapter]) -> dict[str, dict[str, float]]:
    """Return the mean saving of each chapter that has one, by the chapter's name."""
    return {
        f"{number}. {chapter.label}": chapter.comparison.mean
        for number, chapter in enumerate(chapters, 1)
        if isinstance(chapter, ImagingChapter) and chapter.comparison and chapter.comparison.mean
    }


CHAPTER = ImagingChapter
