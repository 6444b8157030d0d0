"""The report's chapter on a regional run (Choo 2023)."""

import math
from collections.abc import Sequence

import numpy as np

from recon.engine.requirements import Requirement
from recon.geography.compass import place_text
from recon.missions.regional.job import RegionalJob
from recon.missions.regional.problem import Regional
from recon.missions.regional.result_notes import orbit_remarks
from recon.orbits.bodies import HOUR_S
from recon.report import maps, words
from recon.report.chapter import CONCEPT_STUDY, Answer, Chapter
from recon.report.charts import (
    INK,
    MAIN,
    PALE,
    SECOND,
    STYLES,
    Axis,
    Chart,
    Layer,
    Style,
    stepped_line,
)
from recon.report.glossary import COMMON, Facts
from recon.report.maps import _MAX_SITES_DRAWN, region_layer
from recon.report.series import DesignEntry
from recon.report.trade import availability_limits, availability_text, trade_charts
from recon.visibility.coverage import count_in_view
from recon.visibility.packed_satellites import pack_satellites
from recon.visibility.visits import find_visits

_MAX_STEPS = 20_000
GLOSSARY = COMMON.extended(
    titles={
        "longitude_deg": "Longitude of the first node",
        "lags_deg": "Lags along the track",
        "least_coverage_fraction": "Coverage of the worst place",
        "satellites_lower_bound": "Fewest possible on this track",
        "checked_fraction": "Coverage of the worst region",
        "launch_dv_mps": "Delta-v beyond a low eastward launch",
        "regional_walker": "Regional Walker",
    }
)


class RegionalChapter(Chapter):
    """One orbit that sees the most of some regions, or the fewest satellites that cover them."""

    job: RegionalJob
    glossary = GLOSSARY
    limits = (
        CONCEPT_STUDY,
        "Orbits drift under secular J2 alone. Keeping them on their track is not costed.",
        "Coverage is geometric, and is computed at the points of a mesh, in steps of time.",
        "The search is heuristic, so a better design may exist.",
    )

    def stated_limits(self) -> list[Requirement]:
        return availability_limits(self.job.coverage, ["longest_gap_s"])

    @property
    def remarks(self) -> list[str]:
        final = self.entries and self.first.final
        return super().remarks + (orbit_remarks(self.suggested.row) if final else [])

    def joint_charts(self, chapters: Sequence[Chapter]) -> list[Chart]:
        return trade_charts(chapters)

    @property
    def _regions_text(self) -> str:
        if isinstance(self.first.problem, Regional):
            return words.listing((r.label for r in self.first.problem.job.coverage.regions), 3)
        return "the region"

    def design_answer(self) -> Answer:
        row = self.suggested.row
        if not self.first.final:
            return super().design_answer()
        radius = f"{row['semi_major_axis_km']:,.0f} km"
        orbit = (
            f"repeats after {words.count(row['repeat_orbits'], 'orbit')} in "
            f"{words.count(row['repeat_days'], 'day')}"
        )
        figures = [(radius, "semi-major axis"), (f"{row['inclination_deg']:.1f}°", "inclination")]
        if self.first.architecture == "single_orbit":
            seen = words.share(row["coverage_fraction"])
            return Answer(
                f"One satellite can see {self._regions_text} {seen} of the time.",
                f"That is the mean over the area; the worst place has "
                f"{words.share(row['least_coverage_fraction'])}. The ground track {orbit}.",
                [(seen, "of the time in view"), *figures],
            )
        if "planes" in row:
            layout = f"{row['satellites']}/{row['planes']}/{row['phasing']}"
            explanation = f"They form the Walker pattern {layout}, and each track {orbit}."
        else:
            explanation = f"They follow each other along one ground track, which {orbit}."
        if words.is_number(bound := row.get("satellites_lower_bound")):
            explanation += f" No fewer than {words.number(bound)} of its time slots would do."
        satellites = words.count(row["satellites"], "satellite")
        promise = availability_text(self.job.coverage)
        station = " and the ground station" * bool(self.job.station)
        return Answer(
            f"{satellites} can cover {self._regions_text}{station} {promise}.",
            explanation,
            [(words.number(row["satellites"]), "satellites"), *figures],
        )

    def _drawable_problem(self, entry: DesignEntry) -> Regional | None:
        """Return the problem with which to draw a final design; None if there is none."""
        problem = self.first.problem
        return problem if isinstance(problem, Regional) and entry.source.final else None

    def lead_charts(self) -> list[Chart]:
        if not self.entries or not (problem := self._drawable_problem(self.suggested)):
            return super().lead_charts()
        design = self.suggested.design
        shells, track = problem.shells(design), problem.track(design)
        regions = enumerate(problem.job.coverage.regions)
        layers = [
            maps.track_layer(shells[0], 0.0, track.duration_s, name="First satellite's track")
        ]
        if known := [region for k, region in regions if k not in self.first.lost_regions]:
            layers.append(region_layer(known, SECOND, words.listing((r.label for r in known), 3)))
        if station := problem.job.station:
            x = maps.WORLD.onto(np.array([station.longitude_deg]))
            layers.append(
                Layer("points", x, [station.latitude_deg], Style(INK, "star"), "Station", 12)
            )
        layers.append(maps.satellites_layer(shells))
        caption = f"The track repeats every {track.duration_s / HOUR_S:.1f} h."
        return [maps.map_chart("map", "Over the ground", layers, caption)]

    def design_charts(self, entry: DesignEntry) -> list[Chart]:
        if not (problem := self._drawable_problem(entry)):
            return []
        shells, charts = problem.shells(entry.design), []
        if not self.first.lost_regions:
            charts.append(_in_view_chart(problem, entry))
            if not problem.covers_all_sites:
                charts.append(_coverage_map(problem, entry))
        return [*charts, maps.slots_chart(shells, STYLES)] if problem.covers_all_sites else charts

    def scenario(self) -> Facts:
        job = self.job
        low_km, high_km = job.variables.semi_major_axis_km
        facts = [
            ("Regions", self._regions_text),
            ("Viewing", f"From {job.coverage.min_elevation_deg:g}° above the horizon."),
            ("Orbits", f"Repeat tracks with a semi-major axis of {low_km:,g} to {high_km:,g} km."),
        ]
        if heights_km := job.variables.altitude_km:
            facts[-1] = "Orbits", "Repeat tracks at {:,g} to {:,g} km.".format(*heights_km)
        if job.constraints.radius_limits == "two_body":
            facts[-1] = "Orbits", f"{facts[-1][1]} That is without J2, which may take it outside."
        if (fold := max(region.fold for region in job.coverage.regions)) > 1:
            facts.append(("Redundancy", f"Up to {fold} satellites in view at once."))
        if station := job.station:
            facts.append(("Station", place_text(station.latitude_deg, station.longitude_deg)))
        return facts


def _in_view_chart(problem: Regional, entry: DesignEntry) -> Chart:
    track = problem.track(entry.design)
    packed = pack_satellites(problem.shells(entry.design), problem.min_elevation_rad)
    edges_s = np.linspace(0, track.duration_s, min(problem.steps(track), _MAX_STEPS) + 1)
    weights = problem.mesh.area_km2 / problem.mesh.area_km2.sum()
    fewest, most, seen = [], [], []
    # A fine mesh at all times at once would not fit in memory.
    for times_s in np.array_split(edges_s[:-1], math.ceil(len(edges_s) * len(weights) / 1e7)):
        counts = count_in_view(packed, problem.sites, times_s)
        fewest.append(counts.min(axis=1))
        most.append(counts.max(axis=1))
        seen.append((counts > 0) @ weights)
    x, hours = Axis("Time (h)", (0, track.duration_s / HOUR_S)), edges_s / HOUR_S
    if not problem.covers_all_sites:
        layers = [stepped_line(hours, (100 * np.concatenate(seen)).round(), MAIN)]
        y, title = Axis("Area in view (%)", (0, 104)), "Passes over one repeat cycle"
        return Chart("in-view", title, x, y, layers, "Each spike is a pass.")
    layers = [
        stepped_line(hours, np.concatenate(most), Style(PALE), "At the best place"),
        stepped_line(hours, np.concatenate(fewest), MAIN, "At the worst place"),
    ]
    y = Axis("Satellites in view (count)", from_zero=True, whole=True)
    caption = "Over one repeat cycle. Zero at the worst place would be a break."
    return Chart("in-view", "Satellites in view", x, y, layers, caption)


def _coverage_map(problem: Regional, entry: DesignEntry) -> Chart:
    track, mesh = problem.track(entry.design), problem.mesh
    steps = problem.steps(track, verifying=True)
    fraction = find_visits(track, problem.sites, problem.min_elevation_rad, steps).fraction
    shown = slice(None, None, math.ceil(len(fraction) / _MAX_SITES_DRAWN))
    window = maps.window_around(mesh.latitude_deg, mesh.longitude_deg, 3.0)
    layer = Layer(
        "points",
        window.onto(mesh.longitude_deg[shown]),
        mesh.latitude_deg[shown],
        size=(2 + 7 * fraction[shown] / (fraction.max() or 1)).round(1).tolist(),
        tips=[f"In view {words.share(own)} of the time" for own in fraction[shown]],
    )
    caption = (
        f"A larger mark is in view for longer: from {words.share(fraction.min())} to "
        f"{words.share(fraction.max())} of the time."
    )
    return maps.map_chart("coverage", "Time in view, by place", [layer], caption, window)


CHAPTER = RegionalChapter
