"""The report's chapter on a run for one site (Gagliano 2018)."""

import dataclasses
import functools
import math

import numpy as np

from recon.geography.compass import latitude_text
from recon.geography.sites import sites_of
from recon.missions.single_target.architectures.single_target import SingleTarget
from recon.missions.single_target.job import SingleTargetJob
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.orbits.shells import period_s
from recon.report import maps, words
from recon.report.chapter import CONCEPT_STUDY, Answer, Chapter
from recon.report.charts import (
    INK,
    MAIN,
    STYLES,
    Axis,
    Chart,
    Layer,
    Style,
    stepped_line,
)
from recon.report.glossary import COMMON, Facts
from recon.report.series import DesignEntry
from recon.visibility.coverage import count_in_view
from recon.visibility.packed_satellites import pack_satellites

_SITE_ORBITS = 3
GLOSSARY = COMMON.extended(
    titles={"revisits": "Satellites seen in an orbit"}, measures={"fitness": "0 is best"}
)


class SingleTargetChapter(Chapter):
    """Walker constellations for one site on any body."""

    job: SingleTargetJob
    glossary = GLOSSARY
    limits = (
        CONCEPT_STUDY,
        "Coverage is geometric, and is the mean over single orbits from several starts.",
        "There is no model of mass or cost: the number of satellites stands for both.",
    )

    @property
    def _site_text(self) -> str:
        target = self.job.target
        body = {"custom": "the custom body", "moon": "the Moon"}.get(target.body)
        return f"{latitude_text(target.latitude_deg)} on {body or target.body.title()}"

    @functools.cached_property
    def suggested(self) -> DesignEntry:
        if len(self.objectives) == 1:
            return self.entries[-1]
        return max(self.entries, key=lambda e: (e.row["coverage_fraction"], -e.row["satellites"]))

    def design_answer(self) -> Answer:
        row = self.suggested.row
        if not self.first.final:
            return super().design_answer()
        covered, gap = words.share(row["coverage_fraction"]), row["longest_gap_minutes"]
        why = (
            "It has the best weighted fitness of satellites, coverage and revisits."
            if len(self.objectives) == 1
            else "It is the smallest design with the best coverage found."
        )
        return Answer(
            f"{words.count(row['satellites'], 'satellite')} can serve a site at {self._site_text} "
            f"{'without a break' if gap == 0 else f'{covered} of the time'}.",
            f"Design {self.suggested.number} is the Walker pattern {row['satellites']}/"
            f"{row['planes']}/{row['phasing']} at {row['altitude_km']:,.0f} km and "
            f"{row['inclination_deg']:.1f}°. {why}",
            [
                (covered, "of the time in view"),
                (GLOSSARY.quantity("longest_gap_minutes", gap), "longest gap"),
                (words.number(row["revisits"]), "satellites seen in an orbit"),
            ],
        )

    def lead_charts(self) -> list[Chart]:
        if not self.entries or not self.first.final:
            return super().lead_charts()
        second = "fitness" if len(self.objectives) == 1 else "longest_gap_minutes"
        coverage = self.front_chart("satellites", "coverage_fraction")
        coverage = dataclasses.replace(
            coverage, y=GLOSSARY.axis("coverage_fraction", from_zero=True)
        )
        return [coverage, self.front_chart("satellites", second, "front-2")]

    def design_charts(self, entry: DesignEntry) -> list[Chart]:
        problem = entry.source.problem
        if not isinstance(problem, SingleTarget):
            return []
        body, latitude_deg = problem.body, problem.job.target.latitude_deg
        [shell] = problem.shells(entry.design)
        span_s = _SITE_ORBITS * period_s(shell, body)
        layers = [
            maps.track_layer(shell, 0.0, span_s, MAIN, "First satellite's track", body),
            maps.satellites_layer([shell], body=body),
            Layer("points", [0.0], [latitude_deg], Style(INK, "star"), "The site", 13),
        ]
        caption = f"{_SITE_ORBITS} orbits. The job leaves the site's longitude open; here it is 0°."
        on_earth = problem.job.target.body == "earth"
        min_elevation_rad = math.radians(problem.job.coverage.min_elevation_deg)
        packed = pack_satellites([shell], min_elevation_rad, body)
        edges_s = np.linspace(0, span_s, 2000)
        counts = count_in_view(packed, sites_of([latitude_deg], [0.0]), edges_s[:-1])[:, 0]
        unit, unit_s = ("days", DAY_S) if span_s > 4 * DAY_S else ("h", HOUR_S)
        return [
            maps.map_chart("map", "Over the ground", layers, caption, on_earth=on_earth),
            Chart(
                "in-view",
                "Satellites in view of the site",
                Axis(f"Time ({unit})", (0, span_s / unit_s)),
                Axis("Satellites in view (count)", from_zero=True, whole=True),
                [stepped_line(edges_s / unit_s, counts, MAIN)],
                "Over the same orbits. Zero is a gap.",
            ),
            maps.slots_chart([shell], STYLES),
        ]

    def scenario(self) -> Facts:
        job = self.job
        low_km, high_km = job.variables.altitude_km
        fewest, most = job.variables.satellites
        drift = "with" if job.coverage.j2_drift else "without"
        return [
            ("Site", f"{self._site_text}."),
            ("Viewing", f"From {job.coverage.min_elevation_deg:g}° above the horizon."),
            ("Orbits", f"From {low_km:,g} to {high_km:,g} km high, {drift} J2 drift."),
            ("Satellites", f"{fewest} to {most}, in a Walker pattern."),
        ]


CHAPTER = SingleTargetChapter
