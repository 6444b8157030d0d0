"""Runs that serve regions (Choo 2023) or one site (Gagliano 2018)."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.analysis.tracks import period_s
from recon.arrays import Floats
from recon.files.geo_region import Region
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.problems.architectures.single_target import SingleTarget
from recon.problems.regional.base import Regional
from recon.regional.coverage import count_in_view, sky_of
from recon.regional.mesh import join_meshes
from recon.regional.sites import sites_of
from recon.regional.visits import find_visits
from recon.report import maps, words
from recon.report.chapter import Answer, Chapter, Entry
from recon.report.charts import INK, MAIN, PALE, SECOND, STYLES, Axis, Chart, Layer, Style, steps
from recon.report.glossary import RECON, Facts
from recon.report.sources import region_tables

_MAX_SITES_DRAWN = 2500
_MAX_STEPS = 20_000
_SITE_ORBITS = 3
_SPHERE = "This is a concept study: orbits are circular, around a sphere without terrain."


def region_layer(regions: Sequence[Region], style: Style, name: str, size: float = 3.0) -> Layer:
    """Return the points that stand for some regions, thinned if they are many."""
    mesh = join_meshes([region.mesh for region in regions])
    shown = slice(None, None, math.ceil(len(mesh.area_km2) / _MAX_SITES_DRAWN))
    size = size if len(mesh.area_km2) > 30 else 7.0
    return Layer("points", mesh.longitude_deg[shown], mesh.latitude_deg[shown], style, name, size)


def _stepped(edges: Floats, values: NDArray[Any], style: Style, name: str = "") -> Layer:
    """Return a line that holds each value until the next edge, with corners only at changes."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    return Layer("line", *steps(edges[[*changes, -1]], values[changes]), style, name, 1.4)


class RegionalChapter(Chapter):
    """One orbit that sees the most of some regions, or the fewest satellites that cover them."""

    limits = (
        _SPHERE,
        "Orbits drift under secular J2 alone. Keeping them on their track is not costed.",
        "Coverage is geometric, and is computed at the points of a mesh, in steps of time.",
        "The search is heuristic, so a better design may exist.",
    )

    @property
    def _regions(self) -> str:
        if isinstance(self.first.problem, Regional):
            return words.listing((r.label for r in self.first.problem.job.coverage.regions), 3)
        return "the region"

    def finding(self) -> Answer:
        row = self.suggested.row
        if not self.first.final:
            return super().finding()
        radius = f"{row['semi_major_axis_km']:,.0f} km"
        orbit = (
            f"repeats after {words.count(row['repeat_orbits'], 'orbit')} in "
            f"{words.count(row['repeat_days'], 'day')}"
        )
        figures = [(radius, "semi-major axis"), (f"{row['inclination_deg']:.1f}°", "inclination")]
        if self.first.architecture == "single_orbit":
            seen = words.share(row["coverage_fraction"])
            return Answer(
                f"One satellite can see {self._regions} {seen} of the time.",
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
        station = " and the ground station" * bool(self.job.get("station"))
        return Answer(
            f"{satellites} can cover {self._regions}{station} without a break.",
            explanation,
            [(words.number(row["satellites"]), "satellites"), *figures],
        )

    def _flown(self, entry: Entry) -> Regional | None:
        problem = self.first.problem
        return problem if isinstance(problem, Regional) and entry.source.final else None

    def lead_charts(self) -> list[Chart]:
        if not self.entries or not (problem := self._flown(self.suggested)):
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

    def design_charts(self, entry: Entry) -> list[Chart]:
        if not (problem := self._flown(entry)):
            return []
        shells, charts = problem.shells(entry.design), []
        if not self.first.lost_regions:
            charts.append(_in_view_chart(problem, entry))
            if not problem.continuous:
                charts.append(_share_map(problem, entry))
        return [*charts, maps.slots_chart(shells, STYLES)] if problem.continuous else charts

    def scenario(self) -> Facts:
        job = self.job
        low_km, high_km = job["variables"]["semi_major_axis_km"]
        facts = [
            ("Regions", self._regions),
            ("Viewing", f"From {job['coverage']['min_elevation_deg']:g}° above the horizon."),
            ("Orbits", f"Repeat tracks with a semi-major axis of {low_km:,g} to {high_km:,g} km."),
        ]
        if job["constraints"]["radius_limits"] == "two_body":
            facts[-1] = "Orbits", f"{facts[-1][1]} That is without J2, which may take it outside."
        if (fold := max(region["fold"] for region in region_tables(job))) > 1:
            facts.append(("Redundancy", f"Up to {fold} satellites in view at once."))
        if station := job.get("station"):
            facts.append(
                ("Station", words.place(station["latitude_deg"], station["longitude_deg"]))
            )
        return facts


def _in_view_chart(problem: Regional, entry: Entry) -> Chart:
    track = problem.track(entry.design)
    sky = sky_of(problem.shells(entry.design), problem.min_elevation_rad)
    edges_s = np.linspace(0, track.duration_s, min(problem.steps(track), _MAX_STEPS) + 1)
    weights = problem.mesh.area_km2 / problem.mesh.area_km2.sum()
    fewest, most, seen = [], [], []
    # A fine mesh at all times at once would not fit in memory.
    for times_s in np.array_split(edges_s[:-1], math.ceil(len(edges_s) * len(weights) / 1e7)):
        counts = count_in_view(sky, problem.sites, times_s)
        fewest.append(counts.min(axis=1))
        most.append(counts.max(axis=1))
        seen.append((counts > 0) @ weights)
    x, hours = Axis("Time (h)", (0, track.duration_s / HOUR_S)), edges_s / HOUR_S
    if not problem.continuous:
        layers = [_stepped(hours, (100 * np.concatenate(seen)).round(), MAIN)]
        y, title = Axis("Area in view (%)", (0, 104)), "Passes over one repeat cycle"
        return Chart("in-view", title, x, y, layers, "Each spike is a pass.")
    layers = [
        _stepped(hours, np.concatenate(most), Style(PALE), "At the best place"),
        _stepped(hours, np.concatenate(fewest), MAIN, "At the worst place"),
    ]
    y = Axis("Satellites in view (count)", from_zero=True, whole=True)
    caption = "Over one repeat cycle. Zero at the worst place would be a break."
    return Chart("in-view", "Satellites in view", x, y, layers, caption)


def _share_map(problem: Regional, entry: Entry) -> Chart:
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


class SingleTargetChapter(Chapter):
    """Walker constellations for one site on any body."""

    limits = (
        _SPHERE,
        "Coverage is geometric, and is the mean over single orbits from several starts.",
        "There is no model of mass or cost: the number of satellites stands for both.",
    )

    @property
    def _site(self) -> str:
        target = self.job["target"]
        body = {"custom": "the custom body", "moon": "the Moon"}.get(target["body"])
        return f"{words.latitude(target['latitude_deg'])} on {body or target['body'].title()}"

    @functools.cached_property
    def suggested(self) -> Entry:
        if len(self.objectives) == 1:
            return self.entries[-1]
        return max(self.entries, key=lambda e: (e.row["coverage_fraction"], -e.row["satellites"]))

    def finding(self) -> Answer:
        row = self.suggested.row
        if not self.first.final:
            return super().finding()
        covered, gap = words.share(row["coverage_fraction"]), row["longest_gap_minutes"]
        why = (
            "It has the best weighted fitness of satellites, coverage and revisits."
            if len(self.objectives) == 1
            else "It is the smallest design with the best coverage found."
        )
        return Answer(
            f"{words.count(row['satellites'], 'satellite')} can serve a site at {self._site} "
            f"{'without a break' if gap == 0 else f'{covered} of the time'}.",
            f"Design {self.suggested.number} is the Walker pattern {row['satellites']}/"
            f"{row['planes']}/{row['phasing']} at {row['altitude_km']:,.0f} km and "
            f"{row['inclination_deg']:.1f}°. {why}",
            [
                (covered, "of the time in view"),
                (RECON.quantity("longest_gap_minutes", gap), "longest gap"),
                (words.number(row["revisits"]), "satellites seen in an orbit"),
            ],
        )

    def lead_charts(self) -> list[Chart]:
        if not self.entries or not self.first.final:
            return super().lead_charts()
        second = "fitness" if len(self.objectives) == 1 else "longest_gap_minutes"
        coverage = self.front_chart("satellites", "coverage_fraction")
        coverage = dataclasses.replace(coverage, y=RECON.axis("coverage_fraction", from_zero=True))
        return [coverage, self.front_chart("satellites", second, "front-2")]

    def design_charts(self, entry: Entry) -> list[Chart]:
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
        sky = sky_of([shell], math.radians(problem.job.coverage.min_elevation_deg), body)
        edges_s = np.linspace(0, span_s, 2000)
        counts = count_in_view(sky, sites_of([latitude_deg], [0.0]), edges_s[:-1])[:, 0]
        unit, unit_s = ("days", DAY_S) if span_s > 4 * DAY_S else ("h", HOUR_S)
        return [
            maps.map_chart("map", "Over the ground", layers, caption, on_earth=on_earth),
            Chart(
                "in-view",
                "Satellites in view of the site",
                Axis(f"Time ({unit})", (0, span_s / unit_s)),
                Axis("Satellites in view (count)", from_zero=True, whole=True),
                [_stepped(edges_s / unit_s, counts, MAIN)],
                "Over the same orbits. Zero is a gap.",
            ),
            maps.slots_chart([shell], STYLES),
        ]

    def scenario(self) -> Facts:
        job = self.job
        low_km, high_km = job["variables"]["altitude_km"]
        fewest, most = job["variables"]["satellites"]
        drift = "with" if job["coverage"]["j2_drift"] else "without"
        return [
            ("Site", f"{self._site}."),
            ("Viewing", f"From {job['coverage']['min_elevation_deg']:g}° above the horizon."),
            ("Orbits", f"From {low_km:,g} to {high_km:,g} km high, {drift} J2 drift."),
            ("Satellites", f"{fewest} to {most}, in a Walker pattern."),
        ]
