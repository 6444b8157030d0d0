"""Runs of the imaging architectures: their fronts, and the value of reconfigurability."""

import dataclasses
import functools
import re
from collections.abc import Sequence
from typing import Self

import numpy as np

from recon.errors import WARNING
from recon.missions.imaging.aims import USUAL_OBJECTIVES
from recon.missions.imaging.analyses import value
from recon.missions.imaging.analyses.scenarios import scenario_differences, sensor_in
from recon.missions.imaging.readings import (
    ILLUSTRATIVE,
    dollar_year_of,
    excess_remarks,
    fleet_assumptions,
    illustrative_costs,
    sees_nothing,
)
from recon.missions.imaging.views import additions, advice, needs, outfit, plain, portrait, sensing
from recon.missions.imaging.views.caveats import caveats_on
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.missions.imaging.views.grouping import (
    by_scenario,
    goals_of,
    kind_among,
    manoeuvres,
    mixes_sensors,
    series_of_runs,
    unbeaten,
)
from recon.missions.imaging.views.lifetime import Life, fly, lifetime_charts
from recon.missions.imaging.views.reach import reach_charts
from recon.missions.imaging.views.saving import (
    saving_answer,
    savings_chart,
    value_chart,
)
from recon.missions.imaging.views.scenario import scenario_facts
from recon.report import words
from recon.report.chapter import Answer, Chapter
from recon.report.charts import STYLES, Axis, Chart
from recon.report.decision import Caveat, Option, Recommendation
from recon.report.glossary import Facts
from recon.report.series import Exhibit, Series
from recon.report.source import Source

_TRENDS = (
    "satellites",
    "aperture_m",
    "global_altitude_km",
    "inclination_deg",
    "planes",
    "satellites_per_plane",
    "total_dv_mps",
    "launches",
    "wet_mass_kg",
)
# A sentence up to the end of its last sum of money.
_SUM = re.compile(r"^.*\$[\d.,]*\d\w*")
_SERVICE = ("first_image_hours", "delivery_hours", "images_per_day")


class ImagingChapter(Chapter):
    """Runs of one scenario. The reconfigurable ones are set against the best of the others."""

    glossary = GLOSSARY
    leads = True

    def __init__(self, sources: Sequence[Source], reference: Source) -> None:
        """The `reference` is a run of the report's first scenario."""
        super().__init__(sources)
        self._departures = scenario_differences(self.job, reference.data.job)
        self._names_year = any(
            s.data.job["cost"].get("dollar_year") for s in (self.first, reference)
        )
        self.limits = (
            "This is a concept study: orbits are circular, under secular J2, around a sphere.",
            sensing.left_out(self.job),
            f"{outfit.cost_limits(self.job)} {illustrative_costs(self.job)}".rstrip(),
            "Confidence bands cover the sampling of futures only, not the errors of the model or "
            "what a longer search would find.",
        )

    @classmethod
    def chapters_of(cls, sources: Sequence[Source]) -> Sequence[Self]:
        groups = by_scenario(sources)
        return [cls(group, groups[0][0]) for group in groups]

    def joint_headline(self, chapters: Sequence[Chapter]) -> str:
        savings = [round(mean["value_percent"]) for mean in _means(chapters).values()]
        if len(savings) < len(chapters) or min(savings) <= 0:
            return super().joint_headline(chapters)
        span = " to ".join(map(str, sorted({min(savings), max(savings)})))
        so_far = ", so far" * any(s.data.front is None for c in chapters for s in c.sources)
        return (
            f"In {len(savings)} scenarios, being able to manoeuvre saves {span}% of the "
            f"cost{so_far}."
        )

    def joint_charts(self, chapters: Sequence[Chapter]) -> list[Chart]:
        means = _means(chapters)
        return [savings_chart(means)] if len(means) > 1 else []

    def make_series(self) -> list[Series]:
        return series_of_runs(self.sources)

    def is_shown(self, exhibit: Exhibit) -> bool:
        baseline = exhibit.source.data.problem.get("baseline") if exhibit.source.final else None
        return not sees_nothing(exhibit.row, baseline)

    @property
    def _baseline(self) -> additions.Baseline | None:
        """The figures of the fleet to which the designs add, if there is one."""
        final = all(exhibit.source.final for exhibit in self.exhibits)
        return self.first.data.problem.get("baseline") if final else None

    @property
    def _usual(self) -> bool:
        """Whether the runs trade performance against cost."""
        return tuple(goals_of(self.first)) == USUAL_OBJECTIVES

    @property
    def _required(self) -> str:
        return needs.requirements_text(self.job)

    @functools.cached_property
    def _wish(self) -> advice.Wish:
        return advice.Wish.of(self.sources)

    @property
    def _scored(self) -> bool:
        """Whether there are designs, and all have the figures of `recon front`."""
        return bool(self.exhibits) and all(
            exhibit.source.final and "images_per_day" in exhibit.row for exhibit in self.exhibits
        )

    @property
    def _decided(self) -> bool:
        """Whether a budget or a requirement singles out a design."""
        return self._scored and self._wish.decides

    @property
    def _fleet_suffices(self) -> bool:
        return bool(self._baseline and self._wish.demands and self._baseline["feasible"])

    @property
    def _recommends(self) -> bool:
        """Whether there is a design to buy."""
        return self._scored and not self._fleet_suffices

    @functools.cached_property
    def suggested(self) -> Exhibit:
        """The cheapest design that meets the requirements, or the best within the budget."""
        return self._wish.pick(self.exhibits) if self._decided else super().suggested

    @property
    def question(self) -> str:
        return super().question or self._wish.question(self._required)

    def recommendation(self) -> Recommendation | None:
        if not self._recommends:
            return None
        pick = self.suggested
        return plain.recommendation(pick, self._wish.reason(pick), self._baseline)

    def alternatives(self) -> list[Option]:
        if not self._recommends:
            return []
        return advice.alternatives(self._wish, self.suggested, self.exhibits, self._baseline)

    def caveats(self) -> list[Caveat]:
        if not self._scored:
            return super().caveats()
        usual = [caveat for caveat in super().caveats() if ILLUSTRATIVE not in caveat.text]
        choice = self._wish, self.suggested, self.exhibits
        doubts = advice.close_calls(*choice) + advice.untried_savings(*choice)
        return [*caveats_on(self.suggested, self.sources, self.remarks), *doubts, *usual]

    def coverage_charts(self) -> list[Chart]:
        if not (self._recommends and self.suggested.source.problem):
            return []
        pick = self.suggested
        return reach_charts(pick, pick.source.data.final_decks[_typical_deck(pick)])

    @property
    def subject(self) -> str:
        return "Imaging of unforeseen events"

    def _side(self, moving: bool) -> list[Source]:
        return [s for s in self.sources if manoeuvres(s) == moving and s.scores.rows and s.final]

    def candidates(self) -> Series:
        """Return the designs that no run of their side beats, reconfigurable ones if any."""
        moving = [exhibit for exhibit in self.exhibits if manoeuvres(exhibit.source)]
        exhibits = moving if moving and not mixes_sensors(self.sources) else self.exhibits
        return Series("", STYLES[0], [], unbeaten(exhibits))

    @functools.cached_property
    def comparison(self) -> value.Comparison | None:
        """What `recon compare` gives, if there are designs on both sides."""
        # Between sensors, a saving would not be that of manoeuvring.
        if "cost_musd" not in goals_of(self.first) or mixes_sensors(self.sources):
            return None
        terms = value.terms_of({source.name: source.data for source in self.sources})
        ours, theirs = (
            # Unfinished runs have a remark of their own here.
            [value.front_of(s.name, s.data, s.scores, terms)._replace(finished=True) for s in side]
            for side in (self._side(True), self._side(False))
        )
        return value.compare(ours, theirs) if ours and theirs else None

    @property
    def _notes(self) -> list[str]:
        return self.first.data.problem.get("notes", [])

    @property
    def remarks(self) -> list[str]:
        # Each kind of sensor has warnings of its own.
        firsts = {sensor_in(source.data.job): source for source in reversed(self.sources)}
        notes = [n for source in firsts.values() for n in source.data.problem.get("notes", [])]
        remarks = super().remarks + [n for n in dict.fromkeys(notes) if n.startswith(WARNING)]
        scored = [exhibit.row for exhibit in self.exhibits if exhibit.source.final]
        remarks += excess_remarks(self.job, scored)
        remarks += sensing.sensor_limits([source.data.job for source in self.sources])
        if self.exhibits:
            empty = [source for source in self.sources if not source.scores.rows]
            remarks += [f"{s.name} has no feasible design. {s.why_no_design}" for s in empty]
        for remark in self.comparison.remarks if self.comparison else ():
            if not any(remark.endswith(known.removeprefix(WARNING)) for known in notes):
                remarks.append(remark.replace("the first side", "the reconfigurable side"))
        return remarks

    @property
    def asides(self) -> list[str]:
        starts = value.NO_OVERLAP, value.AT_THE_LIMIT, value.UPPER_HALF
        mild = [remark for remark in self.remarks if remark.startswith(starts)]
        unlike = f"Unlike in the first scenario, {'; '.join(self._departures)}."
        return [unlike, *mild] if self._departures else mild

    def answer(self) -> Answer:
        if self._baseline and self._fleet_suffices:
            return Answer(
                "The fleet meets the requirements as it is.",
                f"{additions.fleet_text(self._baseline)}. Any design only adds to that.",
            )
        if not self.exhibits and self.numbered and self._baseline:
            return Answer(
                "No design that was found adds anything to the fleet.",
                f"{additions.fleet_text(self._baseline)}. Check the apertures allowed.",
            )
        if not self.exhibits and self.numbered:
            return Answer(
                "No design that was found sees anything.",
                "Check the resolution and the window of the events, and the apertures allowed.",
            )
        if not self.exhibits and any(source.nearest for source in self.sources):
            return needs.nearest_answer(self.sources)
        return super().answer()

    def finding(self) -> Answer:
        found = self._finding()
        if not self._names_year:
            return found
        year = dollar_year_of(self.job)
        return found._replace(headline=_SUM.sub(rf"\g<0> in FY{year} dollars", found.headline))

    def _finding(self) -> Answer:
        pick = self.suggested
        if self._decided and self._wish.demands:
            own = needs.cheapest_answer(self.job, pick.row, pick.number, self._wish.budget_musd)
        elif self._baseline and self._wish.affords(pick):
            own = additions.addition_answer(pick, self._baseline)
        elif self._decided:
            own = advice.budget_answer(self._wish, pick, self.sources)
        elif self._usual:
            apart = bool(self.comparison and not self.comparison.rows)
            step = self.objectives[0]["epsilon"]
            own = advice.summit_answer(pick, self.exhibits, self.sources, step, apart)
        else:
            own = Chapter.finding(self)
        if not (self.comparison and self.comparison.rows):
            return own
        leads = not (self._decided or self._baseline)
        saving = saving_answer(self.comparison, self._side(True), self._side(False), leads)
        if not leads:
            told = f"{own.explanation} {saving.headline} {saving.explanation}"
            return Answer(own.headline, told.lstrip(), saving.figures)
        return saving._replace(figures=[*saving.figures, *own.figures[self._usual :]])

    def lead_charts(self) -> list[Chart]:
        if not self.exhibits:
            return super().lead_charts()
        charts = super().lead_charts()
        if self._usual:
            x, y = (
                Axis(f"Cost ($M, FY{dollar_year_of(self.job)})", from_zero=True),
                GLOSSARY.axis("performance", True),
            )
            charts = [dataclasses.replace(charts[0], title="What each budget buys", x=x, y=y)]
        if not (self.comparison and self.comparison.rows):
            return charts
        return [*charts, value_chart(self.comparison)]

    def front_chart(self, x: str, y: str, key: str = "front") -> Chart:
        chart = super().front_chart(x, y, key)
        return (
            additions.with_starting_point(chart, x, y, self._baseline) if self._baseline else chart
        )

    def findings(self) -> dict[str, Facts]:
        if not (self._baseline and self.exhibits):
            scored = [exhibit for exhibit in self.exhibits if exhibit.source.final]
            mixed = mixes_sensors([exhibit.source for exhibit in scored])
            return {"The best of each sensor": sensing.best_by_sensor(scored)} if mixed else {}
        goal = self._wish.goal, self._wish.more_is_better
        return {
            "What each budget adds": additions.budget_facts(self.exhibits, *goal, self._baseline)
        }

    def columns(self) -> list[str]:
        asked = [*goals_of(self.first), *self.job.get("requirements", ())]
        wanted = dict.fromkeys([*asked, *USUAL_OBJECTIVES, *_SERVICE, *_TRENDS])
        if "satellites_per_plane" not in asked:
            del wanted["satellites_per_plane"]
        return [name for name in wanted if any(name in exhibit.row for exhibit in self.exhibits)]

    def trend_columns(self) -> list[str]:
        return list(_TRENDS)

    def summary(self, exhibit: Exhibit) -> list[str]:
        return (
            portrait.summary_of(exhibit.row) if exhibit.source.final else super().summary(exhibit)
        )

    def facts(self, exhibit: Exhibit) -> dict[str, Facts]:
        return portrait.facts_of(exhibit.row) if exhibit.source.final else super().facts(exhibit)

    def design_charts(self, exhibit: Exhibit) -> list[Chart]:
        source = exhibit.source
        if source.problem is None or not source.final:
            return []
        decks, typical = source.data.final_decks, _typical_deck(exhibit)

        def life(flown: Exhibit) -> Life:
            kind = kind_among(flown.source, self.sources).lower()
            name = f"Design {flown.number}, {kind}, {words.money(flown.row['cost_musd'])}"
            return fly(flown, decks[typical], name, self.series_of(flown).style)

        rival = self._rival(exhibit)
        future = "the one future"
        if len(decks) > 1:
            future = f"future {typical + 1} of {len(decks)}, which is this design's most typical"
        return lifetime_charts(life(exhibit), life(rival) if rival else None, future)

    def _rival(self, exhibit: Exhibit) -> Exhibit | None:
        """Return the design of the other side whose cost is nearest, if it is within a fifth."""
        sources = [
            source
            for source in self._side(not manoeuvres(exhibit.source))
            if source.problem and not scenario_differences(source.data.job, exhibit.source.data.job)
        ]
        excess = {
            other: abs(other.row["cost_musd"] - exhibit.row["cost_musd"])
            for other in self.exhibits
            if other.source in sources
        }
        near = [other for other in excess if excess[other] <= exhibit.row["cost_musd"] / 5]
        return min(near, key=excess.__getitem__, default=None)

    def scenario(self) -> Facts:
        notes = " ".join(note for note in self._notes if not note.startswith(WARNING))
        events, *rest = scenario_facts(self.first.data, [s.data for s in self.sources])
        asked = [self.aim()] * (not self._usual)
        if self._required:
            asked.append(("Requirements", f"{self._required[0].upper()}{self._required[1:]}."))
        if assumptions := fleet_assumptions(self.job):
            rest.insert(0, ("In orbit", assumptions))
        return [events, *[("Catalogue", notes)] * bool(notes), *rest, *asked, *self.futures()]

    def futures(self) -> Facts:
        if len(self.first.data.final_decks) == 1 or not self.job["events"].get("replay"):
            return super().futures()
        drawn = self.job.get("fleet", {}).get("phases") == "drawn"
        differing = "the fleet's phases and in " * drawn + "what those ask for"
        differing += " and in their weather" * sensing.has_cloud(self.job)
        differing += " and in what fails" * outfit.has_failures(self.job)
        alike = f"They all have the same events, and differ only in {differing}."
        return [(label, f"{text} {alike}") for label, text in super().futures()]


def _typical_deck(exhibit: Exhibit) -> int:
    """Return the final deck on which a design comes nearest to its reported performance."""
    samples = exhibit.source.scores.samples["performance"][exhibit.index]
    return int(np.abs(samples - exhibit.row["performance"]).argmin())


def _means(chapters: Sequence[Chapter]) -> dict[str, dict[str, float]]:
    """Return the mean saving of each chapter that has one, by the chapter's name."""
    return {
        f"{number}. {chapter.label}": chapter.comparison.mean
        for number, chapter in enumerate(chapters, 1)
        if isinstance(chapter, ImagingChapter) and chapter.comparison and chapter.comparison.mean
    }


CHAPTER = ImagingChapter
