"""Turn a deck's events and the job's surveys into requests, each with the cells of its area."""

import functools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Records
from recon.geography.cells import BLOCK, AreaPart, outline_parts, place_parts, square_part
from recon.missions.imaging.events.seasons import month_of
from recon.missions.imaging.events.surveys import Survey
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.events.timeline import event_start_s, imaged_span
from recon.missions.imaging.events.weather import Cloudiness
from recon.missions.imaging.simulation.scheduling.inputs import NONE, PART, REQUEST, LifeDemand
from recon.orbits.bodies import DAY_S, EARTH
from recon.records import stacked

# A survey's image counts if it is down within this time after its interval. An event's is kept so
# long after its span.
GRACE_S = DAY_S
# An area has at least so many cells along its side, an acquisition across it, and a square of an
# acquisition's area along its side.
_CELLS_ON_AREA, _CELLS_ON_WIDTH, _CELLS_ON_ACQUISITION = 24, 3, 9
# Strips are aimed at cells, so coarse ones overstate a map. An event affords so many times finer.
_FINER_FOR_EVENTS = 3
# The cloud over a part of a survey is the mean at about so many places.
_CLOUD_SAMPLES = 50

# By a resolution in metres: the width and the longest length of the acquisitions that have it.
SceneSizes = Callable[[float], tuple[float, float]]


class SurveySampling(NamedTuple):
    """A job's surveys, and what decides the intervals and the weather with which they are flown."""

    surveys: list[Survey]
    lifetime_years: float
    runs: int
    cloud: Cloudiness
    # From 20 March to the start of the life.
    start_offset_days: float


class _Area(NamedTuple):
    """An area's cells. `parts` lacks what differs between the requests for it."""

    parts: Records
    cells: int
    area_km2: float


def cell_size_km(area_km2: float, scene_km: tuple[float, float], max_cells: int) -> float:
    """Return the size of cell that resolves both an area and the acquisitions that map it."""
    side_km, (width_km, longest_km) = math.sqrt(area_km2), scene_km
    acquisition_km = math.sqrt(width_km * min(longest_km, side_km))
    fine_km = min(
        side_km / _CELLS_ON_AREA, width_km / _CELLS_ON_WIDTH, acquisition_km / _CELLS_ON_ACQUISITION
    )
    return max(fine_km, side_km / math.sqrt(max_cells))


class DemandBuilder:
    """Builds the demand of any deck. Requests for the same area share its blocks."""

    def __init__(self, events: JobEvents, sampling: SurveySampling, max_cells: int) -> None:
        self.events, self.sampling, self._max_cells = events, sampling, max_cells
        self._areas: dict[Hashable, _Area] = {}
        self._survey_cloud: dict[Hashable, Floats] = {}
        self._blocks, self._used = np.zeros(1024, BLOCK), 0
        priorities = {kind.priority or 0.0 for kind in events.classes}
        self._priorities = priorities | {survey.priority for survey in sampling.surveys}

    def demand_of(self, deck: Records, scenes: SceneSizes, runs: int) -> LifeDemand:
        """Return a deck's demand, with cells for some sensors and `runs` samples of each survey."""
        events = deck[:0] if self.events.are_absent else deck
        ranks = {p: 2 * k for k, p in enumerate(sorted({*self._priorities, *events["priority"]}))}
        rows = list(self._event_requests(events, scenes, ranks))
        for number in range(len(self.sampling.surveys)):
            seed = int(deck["survey_seed"][0])
            rows += self._survey_requests(number, events, seed, runs, scenes, ranks)
        rows.sort(key=lambda row: row[0]["zero_s"] + row[0]["start_s"])
        requests = np.zeros(len(rows), REQUEST)
        for name in rows[0][0]:
            requests[name] = [row[name] for row, _ in rows]
        sizes = np.array([len(own) for _, own in rows])
        requests["stop_part"], requests["first_part"] = sizes.cumsum(), sizes.cumsum() - sizes
        parts = stacked(*(own for _, own in rows))
        blocks = parts["stop_block"] - parts["first_block"]
        parts["first_mosaic"] = blocks.cumsum() - blocks
        expired_s = np.maximum.accumulate(requests["expiry_s"])[:-1]
        begins = np.flatnonzero((requests["zero_s"] + requests["start_s"])[1:] > expired_s) + 1
        periods = np.concatenate([[0], begins, [len(rows)]])
        return LifeDemand(requests, parts, self._blocks, periods, int(blocks.sum()))

    def _event_requests(
        self, deck: Records, scenes: SceneSizes, ranks: Mapping[float, int]
    ) -> Iterator[tuple[dict[str, Any], Records]]:
        for number, event in enumerate(deck):
            area = self._event_area(event, scenes(float(event["resolution_m"])))
            parts, zero_s, span = area.parts.copy(), event_start_s(event), imaged_span(event, True)
            if not event["outline"]:
                parts["latitude_deg"] = event["latitude_deg"]
                parts["longitude_deg"] = event["longitude_deg"]
            parts["cloud_fraction"] = event["cloud_fraction"] * bool(event["weather_seed"])
            moment_s = event["time_days"] * DAY_S
            row = {"event": number, "survey": NONE, "interval": NONE, "survey_weight": 0.0}
            row |= {"rank": ranks[event["priority"]] + 1, "resolution_m": event["resolution_m"]}
            row |= {"zero_s": zero_s, **span._asdict(), "known_s": moment_s}
            row |= {"deadline_s": moment_s + event["duration_days"] * DAY_S}
            row |= {
                "expiry_s": zero_s + span.end_s + GRACE_S,
                "weather_seed": event["weather_seed"],
            }
            yield row | {"cells": area.cells, "area_km2": area.area_km2}, parts

    def _event_area(self, event: Any, scene_km: tuple[float, float]) -> _Area:
        area_km2, outline = float(event["area_km2"]), int(event["outline"])
        if not area_km2:
            return self._area("point", lambda: place_parts(np.zeros((1, 2)), 1.0))
        finer_km = scene_km[0] / _FINER_FOR_EVENTS, scene_km[1] / _FINER_FOR_EVENTS
        cell_km = cell_size_km(area_km2, finer_km, self._max_cells)
        if not outline:
            return self._area((area_km2, cell_km), lambda: [square_part(area_km2**0.5, cell_km)])
        return self._area(
            ("outline", outline, of_class := int(event["event_class"]), cell_km),
            lambda: (
                outline_parts(self.events.outline(outline, of_class), cell_km)
                # It is too thin to hold a cell.
                or place_parts(
                    np.array([[event["longitude_deg"], event["latitude_deg"]]]), area_km2
                )
            ),
        )

    def _survey_requests(
        self,
        number: int,
        events: Records,
        seed: int,
        runs: int,
        scenes: SceneSizes,
        ranks: Mapping[float, int],
    ) -> Iterator[tuple[dict[str, Any], Records]]:
        """Yield a survey's sampled intervals, and those in which it may displace an event."""
        sampling, survey = self.sampling, self.sampling.surveys[number]
        offset = np.random.default_rng([seed, number]).random()
        sampled = set(survey.sampled_intervals(sampling.lifetime_years, runs, offset).tolist())
        flown, stop = set(sampled), survey.intervals_in(sampling.lifetime_years)
        for event in events[events["priority"] < survey.priority]:
            # A response can wait for the next midnight.
            days = event["time_days"] + np.array([0, event["duration_days"] + 1])
            first, last = (days // survey.interval_days).astype(int)
            flown |= set(range(first, min(last + 1, stop)))
        area, cloud_by_month = self._survey_area(number, scenes(survey.resolution_m))
        interval_s = survey.interval_days * DAY_S
        common: dict[str, Any] = {"event": NONE, "survey": number, "rank": ranks[survey.priority]}
        common |= {"resolution_m": survey.resolution_m, "start_s": 0.0, "end_s": interval_s}
        common |= {"daily_from_s": 0.0, "daily_to_s": DAY_S, "day_start_s": 0.0}
        common |= {"known_s": -math.inf, "cells": area.cells, "area_km2": area.area_km2}
        common |= {"weather_seed": seed + number + 1}
        weight, intervals = 1 / max(len(sampled), 1), np.array(sorted(flown))
        months = month_of((intervals + 0.5) * survey.interval_days + sampling.start_offset_days)
        for interval, month in zip(intervals.tolist(), months.tolist(), strict=True):
            parts, deadline_s = area.parts.copy(), (interval + 1) * interval_s + GRACE_S
            parts["cloud_fraction"] = cloud_by_month[month - 1]
            row = common | {"interval": interval, "zero_s": interval * interval_s}
            row |= {"deadline_s": deadline_s, "expiry_s": deadline_s}
            yield row | {"survey_weight": weight * (interval in sampled)}, parts

    @functools.cached_property
    def _regions(self) -> list[tuple[Any, float, Floats]]:
        """Each survey's outline, its area and its places."""
        from recon.geography.outlines import area_sr

        regions = (survey.region.geography() for survey in self.sampling.surveys)
        return [(area, area_sr(area) * EARTH.radius_km**2, places) for area, places, _ in regions]

    def _survey_area(self, number: int, scene_km: tuple[float, float]) -> tuple[_Area, Floats]:
        """Return a survey's cells, and the cloud over its parts by month."""
        outline, area_km2, places_deg = self._regions[number]
        cell_km = cell_size_km(area_km2, scene_km, self._max_cells) if area_km2 else 0.0

        def parts() -> list[AreaPart]:
            spacing_km = math.radians(self.sampling.surveys[number].region.spacing_deg)
            found = place_parts(places_deg, (spacing_km * EARTH.radius_km) ** 2)
            found += outline_parts(outline, cell_km) if area_km2 else []
            self._survey_cloud[key] = np.array(list(map(self._cloud_by_month, found))).T
            return found

        return self._area(key := ("survey", number, cell_km), parts), self._survey_cloud[key]

    def _cloud_by_month(self, part: AreaPart) -> Floats:
        step = 1 + len(part.blocks) // _CLOUD_SAMPLES
        north_deg, east_deg = (np.tile(column[::step], 12) for column in part.centres_deg())
        months = np.arange(1, 13).repeat(len(north_deg) // 12)
        shares = self.sampling.cloud.cloud_at(north_deg, east_deg, months)
        return shares.reshape(12, -1).mean(axis=1)

    def _area(self, key: Hashable, make: Callable[[], list[AreaPart]]) -> _Area:
        """Return an area that is known by some key, or else make it and keep its blocks."""
        if key not in self._areas:
            rows, first = [], self._used
            for part in make():
                stop = self._used + len(part.blocks)
                if stop > len(self._blocks):
                    # Earlier demands keep the shorter array, which has all that they use.
                    self._blocks = np.resize(self._blocks, 2 * stop)
                self._blocks[self._used : stop] = part.blocks
                rows.append((*part[:2], part.radius_km, part.block_km, self._used, stop, 0, 0.0))
                self._used = stop
            own = self._blocks[first : self._used]
            cells = np.unpackbits(own["cells"].copy().view(np.uint8)).reshape(-1, 64).sum(axis=1)
            self._areas[key] = _Area(np.array(rows, PART), cells.sum(), cells @ own["cell_km2"])
        return self._areas[key]
