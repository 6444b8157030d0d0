"""Runs of the imaging architectures: their fronts, and the value of reconfigurability."""

import dataclasses
import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from recon.analysis import value
from recon.report import words
from recon.report.chapter import Answer, Chapter, Entry, Facts, Series, entries_of, facts_of
from recon.report.charts import INK, MAIN, STYLES, Axis, Chart, Layer, Style, band, level
from recon.report.lifetime import Flight, fly, lifetime_charts
from recon.report.sources import Source
from recon.search.selection import non_dominated

# In the order of their colours, which stay the same from one report to the next.
ARCHITECTURES = ("reconfigurable", "static", "sun_synchronous", "rapid_launch")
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
_MASSES = ("dry_mass_kg", "propellant_kg", "wet_mass_kg", "propulsion_fraction", "stowed_volume_m3")


def by_scenario(sources: Sequence[Source]) -> list[list[Source]]:
    """Group runs that were asked the same. If that would part the only two sides, keep one."""
    groups: list[list[Source]] = []
    for source in sorted(sources, key=lambda source: ARCHITECTURES.index(source.architecture)):
        for group in groups:
            if not value.scenario_differences(source.data.job, group[0].data.job):
                group.append(source)
                break
        else:
            groups.append([source])
    sides = [{_moves(source) for source in group} for group in groups]
    if len(groups) == 2 and sides == [{True}, {False}]:
        return [groups[0] + groups[1]]
    return sorted(groups, key=lambda group: min(map(sources.index, group)))


def _moves(source: Source) -> bool:
    return source.architecture == "reconfigurable"


class ImagingChapter(Chapter):
    """Runs of one scenario. The reconfigurable ones are set against the best of the others."""

    limits = (
        "This is a concept study: orbits are circular, under secular J2, around a sphere.",
        "There are no clouds, failures, slew limits, downlink limits or overlapping events.",
        "Costs are parametric, in FY2010 dollars, without operations. "
        "Trust differences more than totals.",
        "Confidence bands cover the sampling of futures only, not the errors of the model or "
        "what a longer search would find.",
    )

    def make_series(self) -> list[Series]:
        kinds = [source.architecture for source in self.sources]
        styles = dict(zip(ARCHITECTURES, STYLES, strict=False))
        if len(self.sources) > len(STYLES):
            return [
                _best_of([s for s in self.sources if s.architecture == kind], styles[kind])
                for kind in dict.fromkeys(kinds)
            ]
        taken = [styles[kind] for kind in kinds]
        spare = (style for style in STYLES if style not in taken)
        series = []
        for place, source in enumerate(self.sources):
            kind = source.architecture
            name = words.title(kind) + (f": {source.name}" if kinds.count(kind) > 1 else "")
            style = styles[kind] if kinds.index(kind) == place else next(spare)
            series.append(Series(name, style, [source], entries_of(source)))
        return series

    @property
    def subject(self) -> str:
        return "Imaging of unforeseen events"

    def _side(self, moving: bool) -> list[Source]:
        return [s for s in self.sources if _moves(s) == moving and s.scores.rows and s.final]

    @functools.cached_property
    def comparison(self) -> value.Comparison | None:
        """What `recon compare` gives, if there are designs on both sides."""
        ours, theirs = (
            # Unfinished runs have a remark of their own here.
            [value.front_of(s.name, s.data, s.scores)._replace(finished=True) for s in side]
            for side in (self._side(True), self._side(False))
        )
        return value.compare(ours, theirs) if ours and theirs else None

    @property
    def remarks(self) -> list[str]:
        remarks = super().remarks
        if self.entries:
            empty = [source for source in self.sources if not source.scores.rows]
            remarks += [f"{s.name} has no feasible design. {s.why_no_design}" for s in empty]
        for remark in self.comparison.remarks if self.comparison else ():
            remarks.append(remark.replace("the first side", "the reconfigurable side"))
        return remarks

    @property
    def asides(self) -> list[str]:
        return [remark for remark in self.remarks if remark.startswith("No overlap from")]

    def finding(self) -> Answer:
        best = max(self.entries, key=lambda entry: entry.row["performance"]).row
        pick = self.suggested
        reach = f"{words.number(best['performance'])} for {words.money(best['cost_musd'])}"
        figures = [
            (
                words.money(pick.row["cost_musd"]),
                f"buys a performance of {words.number(pick.row['performance'])} with design "
                f"{pick.number}, which strikes a balance",
            )
        ]
        if self.comparison and self.comparison.rows:
            answer = self._saving(self.comparison)
            return answer._replace(figures=[*answer.figures, *figures])
        explanation = "Performance is 1 if every event gets all the images that it asks for."
        if self.comparison:
            explanation += " The fronts share no performance, so no saving can be given."
        figures.insert(0, (words.number(best["performance"]), "is the highest performance found"))
        return Answer(f"The best design reaches a performance of {reach}.", explanation, figures)

    def _saving(self, comparison: value.Comparison) -> Answer:
        rows, mean = comparison.rows, comparison.mean
        kinds = [words.title(source.architecture).lower() for source in self._side(False)]
        rivals = f"the cheapest {words.listing(kinds).replace(' and ', ' or ')} design"
        if mean:
            middle = (mean["performance_from"] + mean["performance_to"]) / 2
            example = min(rows, key=lambda row: abs(row["performance"] - middle))
            where = "On average from a performance of {performance_from:.2f} to "
            where = (where + "{performance_to:.2f}").format(**mean)
        else:
            example = rows[-1]
            where = (
                f"The fronts share no performance above {value.HIGH_PERFORMANCE}. "
                f"At {example['performance']:.2f}, the highest that both reach"
            )
        percent, low, high = ((mean or example)[f"value_percent{e}"] for e in ("", "_low", "_high"))
        if low <= 0 <= high or abs(percent) < 0.5:
            headline = "Being able to manoeuvre makes no clear difference to the cost"
        elif percent > 0:
            headline = f"Being able to manoeuvre saves {percent:.0f}% of the cost"
        else:
            headline = f"Being able to manoeuvre adds {-percent:.0f}% to the cost"
        if not mean:
            headline += f" at a performance of {example['performance']:.2f}"
        if any(value.scenario_differences(s.data.job, self.job) for s in self.sources):
            headline += ", but the scenarios differ"
        elif any(source.data.front is None for source in self.sources):
            headline += ", so far"
        confidence = words.share(self._side(True)[0].data.job["monte_carlo"]["confidence"])
        interval = f"{low:.1f} to {high:.1f}%".replace("-", "−")
        return Answer(
            f"{headline}.",
            f"{where}, a reconfigurable constellation costs {abs(percent):.1f}% "
            f"{'less' if percent >= 0 else 'more'} than {rivals} that performs as well. "
            "Performance is 1 if every event gets all the images that it asks for.",
            [
                (
                    f"{percent:.1f}%".replace("-", "−"),
                    f"saved, with a {confidence} confidence interval of {interval}",
                ),
                (
                    words.money(example["cost_musd"]),
                    f"buys a performance of {example['performance']:.2f}, against "
                    f"{words.money(example['baseline_cost_musd'])} without manoeuvres",
                ),
            ],
        )

    def lead_charts(self) -> list[Chart]:
        if not self.entries:
            return super().lead_charts()
        front = self.front_chart("cost_musd", "performance")
        x, y = Axis("Cost ($M, FY2010)", from_zero=True), words.axis("performance", True)
        front = dataclasses.replace(front, title="What each budget buys", x=x, y=y)
        if not (self.comparison and self.comparison.rows):
            return [front]
        return [front, _value_chart(self.comparison)]

    def columns(self) -> list[str]:
        wanted = ["performance", "cost_musd", *_TRENDS]
        wanted.remove("satellites_per_plane")
        return [name for name in wanted if any(name in entry.row for entry in self.entries)]

    def trend_columns(self) -> list[str]:
        return list(_TRENDS)

    def summary(self, entry: Entry) -> list[str]:
        row = entry.row
        if not entry.source.final:
            return super().summary(entry)
        text = {column: words.quantity(column, cell) for column, cell in row.items()}
        orbits = f"{words.count(row['satellites'], 'satellite')} at {text['global_altitude_km']}"
        if "inclination_deg" in row:
            orbits += f", {text['inclination_deg']}"
        if "planes" in row:
            orbits += f", {words.count(row['planes'], 'plane')}"
        if row.get("layer2_satellites_per_plane"):
            orbits += " (first of two layers)"
        return [
            f"Performance {text['performance']} for {text['cost_musd']}",
            orbits,
            f"{text['wet_mass_kg']} each, with {text['total_dv_mps']} of delta-v",
            f"Launches: {row['launch_vehicles']}",
        ]

    def facts(self, entry: Entry) -> dict[str, Facts]:
        row = entry.row
        if not entry.source.final:
            return super().facts(entry)
        columns = list(row)
        steering = ["aperture_m", "reconfiguration_dv_mps", "decision_weight"]
        layout = [
            name
            for name in columns[: columns.index("performance")]
            # An asymmetric pattern has two of these for each satellite; its chart shows them.
            if name not in ("architecture", "pattern", "altitude_km", "satellites", *steering)
            and not re.search(r"_\d", name)
        ]
        pattern = [("Pattern", words.title(row["pattern"]))] if "pattern" in row else []
        performance = facts_of(row, ["performance"])
        if words.is_number(row["performance_low"] + row["performance_high"]):
            ends = (words.number(row[f"performance_{end}"]) for end in ("low", "high"))
            performance.append(("Confidence interval", " to ".join(ends)))
        delta_v = facts_of(row, [name for name in columns if name.endswith("_dv_mps")])
        return {
            "Performance and cost": performance
            + facts_of(row, [name for name in columns if name.endswith("_musd")])
            + facts_of(row, ["launch_vehicles"]),
            "Orbits": pattern + facts_of(row, ["satellites", "global_altitude_km", *layout]),
            "Each satellite": facts_of(row, ["aperture_m", *_MASSES, "decision_weight"]),
            "Delta-v": [(label.removesuffix(" delta-v"), text) for label, text in delta_v],
        }

    def design_charts(self, entry: Entry) -> list[Chart]:
        source = entry.source
        if source.problem is None:
            return []
        samples = source.scores.samples[entry.index]
        typical = int(np.abs(samples - entry.row["performance"]).argmin())
        deck = source.data.final_decks[typical]

        def flight(flown: Entry) -> Flight:
            kind = words.title(flown.source.architecture).lower()
            name = f"Design {flown.number}, {kind}, {words.money(flown.row['cost_musd'])}"
            return fly(flown, deck, name, self.series_of(flown).style)

        rival = self._rival(entry)
        future = f"future {typical + 1} of {len(samples)}"
        return lifetime_charts(flight(entry), flight(rival) if rival else None, future)

    def _rival(self, entry: Entry) -> Entry | None:
        """Return the design of the other side whose cost is nearest, if it is within a fifth."""
        sources = [
            source
            for source in self._side(not _moves(entry.source))
            if source.problem
            and not value.scenario_differences(source.data.job, entry.source.data.job)
        ]
        excess = {
            other: abs(other.row["cost_musd"] - entry.row["cost_musd"])
            for other in self.entries
            if other.source in sources
        }
        near = [other for other in excess if excess[other] <= entry.row["cost_musd"] / 5]
        return min(near, key=excess.__getitem__, default=None)

    def scenario(self) -> Facts:
        job, decks = self.job, self.first.data.final_decks
        events = np.concatenate(decks)

        def span(column: str) -> str:
            ends = events[column].min(), events[column].max()
            return " to ".join(dict.fromkeys(f"{end:g}" for end in ends))

        life = words.count(job["spacecraft"]["lifetime_years"], "year")
        facts = [
            (
                "Events",
                f"About {len(events) / len(decks):.0f} in a life of {life}. "
                f"Locations: {_locations(job['events']['locations'])}.",
            ),
            (
                "Each asks for",
                f"An image every {span('revisit_hours')} h at {span('resolution_m')} m, for "
                f"{span('duration_days')} days, from {span('window_start_hour')} h until "
                f"{span('window_end_hour')} h local time.",
            ),
            ("Viewing", f"From {job['observation']['min_elevation_deg']:g}° above the horizon."),
            (
                "Constraints",
                f"At most {words.count(job['constraints']['max_satellites'], 'satellite')}, "
                f"none below {job['constraints']['min_altitude_km']:g} km.",
            ),
            *self.futures(),
        ]
        lowest_km = job["launch"]["min_deployment_altitude_km"]
        if lowest_km < job["constraints"]["min_altitude_km"]:
            text = f"Satellites may drift to their planes as low as {lowest_km:g} km"
            facts.append(("Deployment", f"{text}, and the drag there is not charged."))
        return facts


def _locations(given: Any) -> str:
    """Say where a job's events come from, without the folders of the analyst's machine."""
    if isinstance(given, dict):
        kept = (item for key, item in given.items() if item and not key.endswith("sha256"))
        return ", ".join(_locations(item) for item in kept if isinstance(item, str | list | dict))
    if isinstance(given, list):
        return words.listing(filter(None, map(_locations, given)))
    known = {"legge2014": "the disaster sites of Legge (2014)", "uniform": "uniform by area"}
    return known.get(given) or Path(str(given)).name


def _best_of(sources: list[Source], style: Style) -> Series:
    """Return the designs of several runs that none of the others beats."""
    entries = [entry for source in sources for entry in entries_of(source)]
    minimized = [(-entry.row["performance"], entry.row["cost_musd"]) for entry in entries]
    kept = [
        entries[k] for k in np.arange(len(entries))[non_dominated(np.reshape(minimized, (-1, 2)))]
    ]
    name = words.title(sources[0].architecture)
    if len(sources) > 1:
        name += f", best of {len(sources)} runs"
    return Series(name, style, sources, sorted(kept, key=lambda entry: entry.row["performance"]))


def _value_chart(comparison: value.Comparison) -> Chart:
    rows, mean = comparison.rows, comparison.mean
    levels, percent, low, high = (
        [row[name] for row in rows]
        for name in ("performance", "value_percent", "value_percent_low", "value_percent_high")
    )
    tips = [
        f"Performance {row['performance']:.2f}\n"
        f"{words.money(row['cost_musd'])} against {words.money(row['baseline_cost_musd'])}\n"
        f"Saving {words.money(row['value_musd'])}, or {row['value_percent']:.1f}% "
        f"({row['value_percent_low']:.1f} to {row['value_percent_high']:.1f})"
        for row in rows
    ]
    layers = [
        level(0, levels[0], levels[-1]),
        band(levels, low, high, MAIN),
        Layer("line", levels, percent, MAIN, "Saving"),
        Layer("points", levels, percent, MAIN, size=3, tips=tips),
    ]
    if mean:
        ends, height = [mean["performance_from"], mean["performance_to"]], mean["value_percent"]
        name = f"Mean, {height:.1f}%"
        layers.append(Layer("line", ends, [height, height], Style(INK, dash="dash"), name))
    return Chart(
        "value",
        "The value of reconfigurability",
        words.axis("performance"),
        Axis("Saving (% of the baseline's cost)"),
        layers,
        "How much less the reconfigurable front costs than the baseline, which is the best of the "
        "other fronts. The band comes from resampling the futures.",
    )
