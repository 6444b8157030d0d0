"""The report's chapter on a staged deployment: the first launch, and later ones (Lee 2018)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recon.engine.requirements import Requirement
from recon.missions.staged.architectures.staged_deployment import COSTS, StagedDeployment
from recon.missions.staged.job import StagedDeploymentJob
from recon.missions.staged.scenarios import Stage, regions_of
from recon.missions.staged.search import GENES
from recon.orbits.shells import period_s
from recon.report import maps, words
from recon.report.chapter import Answer, Chapter
from recon.report.charts import GREY, INK, MAIN, SECOND, Axis, Chart, Layer, Style
from recon.report.glossary import COMMON, Facts
from recon.report.maps import region_layer
from recon.report.series import DesignEntry
from recon.report.trade import availability_limits, availability_text, trade_charts

_MAX_MAPS = 6
_CHECK_COLUMNS = ("checked_fraction", "checked_gap_s", "drift_gap_s")
_TRANCHE_COLUMNS = ("satellites", "altitude_km", *GENES, "launch_mass_kg", "stage_cost_musd")
GLOSSARY = COMMON.extended(
    titles={
        "checked_fraction": "Checked coverage",
        "checked_gap_s": "Longest gap in the check",
        "drift_gap_s": "Longest gap as the stages drift",
        "all_at_once_musd": "All regions at once",
        "global_musd": "The whole globe",
    }
)


def _stage_name(stage: Stage) -> str:
    return ", then ".join(stage.added)


class StagedChapter(Chapter):
    """One plan: a first tranche, and a later one for each market that may follow."""

    job: StagedDeploymentJob
    glossary = GLOSSARY
    limits = (
        "This is a concept study: orbits are circular, under secular J2, around a sphere.",
        "A satellite is sized by its altitude alone. There is no capacity, revenue, replacement "
        "or station-keeping.",
        "Costs are parametric present values in 2010 dollars. Trust differences more than totals.",
    )

    @property
    def _stages(self) -> list[Stage]:
        """The stages; none if the run has no final figures, or its problem cannot be restored."""
        problem = self.first.problem
        return problem.stages if isinstance(problem, StagedDeployment) and self.first.final else []

    def stated_limits(self) -> list[Requirement]:
        return availability_limits(self.job.coverage, ["checked_gap_s", "drift_gap_s"])

    @property
    def _unmet_columns(self) -> list[str]:
        """The verification's columns in which the plan has less coverage than the job requires."""
        row = self.suggested.row if self.entries else {}
        checked = [need for need in self.stated_limits() if need.column in row]
        return [need.column for need in checked if not need.is_met(row[need.column])]

    @property
    def remarks(self) -> list[str]:
        remarks, unmet = super().remarks, self._unmet_columns
        causes = {
            "checked_gap_s": "Checked on a fine mesh, the plan leaves gaps of up to {}.",
            "drift_gap_s": "As its stages drift apart in flight, it leaves gaps of up to {}.",
        }
        if self.job.coverage.min_fraction:
            causes["checked_fraction"] = "Checked on a fine mesh, its worst coverage is only {}."
        return remarks + [
            cause.format(self.suggested.text(column))
            for column, cause in causes.items()
            if column in unmet
        ]

    def joint_charts(self, chapters: Sequence[Chapter]) -> list[Chart]:
        return trade_charts(chapters)

    def design_answer(self) -> Answer:
        if not self._stages:
            return super().design_answer()
        row = self.suggested.row
        expected_musd, at_once_musd = row["expected_cost_musd"], row["all_at_once_musd"]
        explanation = "That is the present cost of all stages, weighted by their chances."
        if self.job.coverage.allows_gaps:
            verb = "was planned for" if self._unmet_columns else "buys"
            explanation += f" It {verb} cover {availability_text(self.job.coverage)}."
        figures = [
            (words.money(row["stage_cost_musd"]), "for the first launch"),
            (words.money(row["worst_cost_musd"]), "in all, in the dearest scenario"),
        ]
        if words.is_number(at_once_musd):
            saved = 1 - expected_musd / at_once_musd
            margin = f"{abs(saved):.0%} {'less' if saved >= 0 else 'more'} than"
            margin = "the same as" if margin.startswith("0%") else margin
            explanation += f" It is {margin} one constellation for all regions at once."
            figures.append((words.money(at_once_musd), "to cover all regions at once"))
        return Answer(
            f"Launch {words.count(row['satellites'], 'satellite')} now, for an expected "
            f"{words.money(expected_musd)} in all.",
            explanation,
            figures,
        )

    def lead_charts(self) -> list[Chart]:
        if not (self.entries and self._stages):
            return super().lead_charts()
        row, depth = self.suggested.row, len(self.job.stages.years)
        # By the name of each bar: what is spent now, later, or on a plan without stages.
        bars = {"Expected": (row["stage_cost_musd"], row["expected_cost_musd"], 0.0)}
        for stage in self._stages:
            if stage.added and len(stage.path) == depth:
                name = f"If {_stage_name(stage)} ({words.share(stage.probability)})"
                bars[name] = row["stage_cost_musd"], row[stage.column("total_musd")], 0.0
        for column in COSTS[2:]:
            if words.is_number(row[column]):
                bars[GLOSSARY.title(column)] = 0.0, 0.0, row[column]
        now, total, unstaged = np.transpose(list(bars.values()))
        places = np.arange(len(bars))
        layers = [
            Layer("bars", now, places, MAIN, "First launch"),
            Layer("bars", total - now, places, Style("#9ccbe8"), "Later launches"),
            Layer("bars", unstaged, places, Style(GREY), "Without stages"),
        ]
        x = Axis("Present cost ($M, 2010)", from_zero=True)
        y = Axis("", (len(bars) - 0.4, -0.6), names=list(bars))
        caption = "Each scenario names the regions that are added, and its chance."
        return [Chart("costs", "The cost of each scenario", x, y, layers, caption)]

    def columns(self) -> list[str]:
        return ["satellites", *COSTS, *_CHECK_COLUMNS] if self.first.final else super().columns()

    def facts(self, entry: DesignEntry) -> dict[str, Facts]:
        if not self._stages:
            return super().facts(entry)
        facts = {"The plan": self.glossary.facts(entry.row, [*COSTS, *_CHECK_COLUMNS])}
        for stage in self._stages:
            own = self._tranche_cells(entry, stage)
            shown = _TRANCHE_COLUMNS if own["satellites"] else ["satellites"]
            name = (
                f"Year {stage.year:g}, if {_stage_name(stage)}" if stage.added else "First launch"
            )
            facts[name] = GLOSSARY.facts(own, shown)
        return facts

    def _tranche_cells(self, entry: DesignEntry, stage: Stage) -> dict[str, Any]:
        return {name: entry.row[stage.column(name)] for name in _TRANCHE_COLUMNS}

    def design_charts(self, entry: DesignEntry) -> list[Chart]:
        likeliest = sorted(self._stages, key=lambda stage: -stage.probability)[:_MAX_MAPS]
        return [self._stage_map(entry, stage) for stage in self._stages if stage in likeliest]

    def _stage_map(self, entry: DesignEntry, stage: Stage) -> Chart:
        problem = self.first.problem
        assert isinstance(problem, StagedDeployment)
        job, layers = problem.job, []
        lost = [job.regions[place].name for place in self.first.lost_regions]
        for place in stage.path:
            step = self._stages[place]
            if regions := [region for region in regions_of(job, step) if region.name not in lost]:
                style = Style(INK) if step == stage else Style(GREY)
                name = words.listing(region.name for region in regions)
                layers.append(region_layer(regions, style, name, size=2))
        tranches = problem.tranches(entry.design)
        for place in stage.path:
            if (flower := tranches[place].flower).satellites:
                shell, later = flower.shell(), bool(self._stages[place].added)
                style, name = (SECOND, "Later launches") if later else (MAIN, "First launch")
                cycle_s = flower.orbits * period_s(shell)
                layers.append(maps.track_layer(shell, 0, cycle_s, style, ""))
                layers.append(maps.satellites_layer([shell], style, name))
        launched = self._tranche_cells(entry, stage)["satellites"]
        caption = (
            f"This stage launches {words.count(launched, 'satellite')} onto one ground track."
            if launched
            else "This stage needs no launch."
        )
        title = f"If {_stage_name(stage)} is added" if stage.added else "The first stage"
        return maps.map_chart(f"stage-{stage.path[-1] + 1}", title, layers, caption)

    def scenario(self) -> Facts:
        job, promise = self.job, availability_text(self.job.coverage)
        return [
            *[("Cover", f"{promise.capitalize()}.")] * job.coverage.allows_gaps,
            ("Regions", words.listing((region.name for region in job.regions), 12)),
            ("Launches", f"In year {words.listing(f'{y:g}' for y in job.stages.years)}."),
            ("Viewing", f"From {job.coverage.min_elevation_deg:g}° above the horizon."),
            ("Discount rate", f"{words.share(job.cost.discount_fraction)} a year."),
        ]


CHAPTER = StagedChapter
