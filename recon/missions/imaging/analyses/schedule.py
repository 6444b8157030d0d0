"""One life's acquisitions as rows and footprints, and what they map of each request."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.geography.cells import square_corners_deg
from recon.geography.outlines import Outline, polygon_outline
from recon.geography.sites import degrees_of
from recon.missions.hooks import ListedSchedule
from recon.missions.imaging.events.surveys import Survey
from recon.missions.imaging.manoeuvres.trajectories import segment_at
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.lives import Prepared
from recon.missions.imaging.scenario.simulator_setup import start_utc_s
from recon.missions.imaging.simulation.scheduling.inputs import NONE
from recon.missions.imaging.simulation.scheduling.pass_frame import (
    PassFrame,
    earth_fixed,
    look_direction,
    pass_frame,
)
from recon.missions.imaging.simulation.scheduling.scheduler import Life, PeriodSchedule, Scheduler
from recon.orbits.utc import utc_text

# A footprint has a corner at least so often, since its edges are not straight on a map.
_EDGE_KM = 10.0


class Acquisition(NamedTuple):
    """A row of a period's `acquisitions`, with the schedule and the life that it belongs to."""

    taken: Record
    period: PeriodSchedule
    life: Life
    satellite_name: str
    mode_name: str
    is_bought: bool = False

    @property
    def access(self) -> Record:
        """Its pass."""
        return self.period.accesses[self.taken["access"]]

    @property
    def request(self) -> Record:
        """The event or the survey that it is for."""
        return self.period.demand.requests[self.access["request"]]

    @property
    def end_s(self) -> float:
        """When it ends."""
        return self.taken["start_s"] + self.taken["seconds"]

    def footprint(self) -> Outline:
        """Return its outline, cut at the date line."""
        ring_deg = _ring_deg(frame_of(self.life, self.access), self.taken)
        return polygon_outline([ring_deg], remark=lambda text: None)


def acquisitions_of(problem: Imaging, prepared: Prepared, deck: Records) -> list[Acquisition]:
    """Return the acquisitions of one life in order of time, with those that are bought."""
    lives, life = problem.lives, problem.lives.life_of(prepared, deck)
    in_orbit = [one.name for one in problem.job.fleet.elements or ()]
    names = [*map(str, range(1, len(life.fleet.satellites) - len(in_orbit) + 1)), *in_orbit]
    found = list(_scheduled(lives.timelines.scheduler, life, names))
    for index in prepared.providers:
        assert life.purchases
        flight = lives.market.flights[index]
        theirs = flight.life_in(deck, life.other_sensors)
        bought = lives.market.bought_from(index, life.purchases)[["event", "acquisition"]].tolist()
        found += _scheduled(flight.scheduler, theirs, flight.provider.satellite_names, set(bought))
    return sorted(found, key=lambda one: one.taken["start_s"])


def _scheduled(
    scheduler: Scheduler,
    life: Life,
    names: Sequence[str],
    bought: set[tuple[int, int]] | None = None,
) -> Iterator[Acquisition]:
    """Yield a life's acquisitions, or only the `bought` ones, given by event and row."""
    for period in scheduler.schedules(life):
        for row, taken in enumerate(period.acquisitions):
            access, mode = period.accesses[taken["access"]], scheduler.mode_names[taken["mode"]]
            if (
                bought is None
                or (period.demand.requests[access["request"]]["event"], row) in bought
            ):
                yield Acquisition(
                    taken, period, life, names[access["satellite"]], mode, bool(bought)
                )


def listed_schedule(problem: Imaging, prepared: Prepared, deck: Records) -> ListedSchedule:
    """Return the acquisitions of one life as a table."""
    found, zero_s = acquisitions_of(problem, prepared, deck), start_utc_s(problem.job)
    rows = [_row_of(one, problem.job.surveys, zero_s) for one in found]
    return ListedSchedule(rows, lambda: [one.footprint() for one in found])


def _row_of(one: Acquisition, surveys: Sequence[Survey], zero_s: float) -> dict[str, Any]:
    taken, request, frame = one.taken, one.request, frame_of(one.life, one.access)
    along_km = (taken["from_km"] + taken["to_km"]) / 2
    across_km = (taken["right_km"] + taken["left_km"]) / 2
    centre_deg = degrees_of(earth_fixed(frame, np.array([along_km]), np.array([across_km])))
    down = look_direction(taken, along_km, one.end_s - taken["seconds"] / 2)[2]
    is_down, is_event = math.isfinite(taken["delivered_s"]), request["event"] != NONE
    return {
        "event": str(request["event"] + 1) if is_event else surveys[request["survey"]].name,
        "satellite": one.satellite_name,
        "start_utc": utc_text(zero_s + taken["start_s"]),
        "end_utc": utc_text(zero_s + one.end_s),
        "mode": one.mode_name,
        "latitude_deg": float(centre_deg[0][0]),
        "longitude_deg": float(centre_deg[1][0]),
        "off_nadir_deg": math.degrees(math.acos(min(down, 1.0))),
        "delivered_utc": utc_text(zero_s + taken["delivered_s"]) if is_down else "",
        "width_km": float(taken["left_km"] - taken["right_km"]),
        "length_km": float(taken["to_km"] - taken["from_km"]),
        "usable": bool(taken["is_usable"]),
    }


def frame_of(life: Life, access: Record) -> PassFrame:
    """Return the frame in which the acquisitions of an access are given."""
    satellite, pass_s = int(access["satellite"]), float(access["pass_s"])
    row = segment_at(life.trajectories, satellite, pass_s)
    return pass_frame(life.trajectories.segments[satellite, row], pass_s)


def _ring_deg(frame: PassFrame, taken: Record) -> Floats:
    """Return points around an acquisition, as rows of longitude and latitude."""
    ends_km = [(taken["from_km"], taken["to_km"]), (taken["right_km"], taken["left_km"])]
    along, across = (
        np.linspace(low, high, math.ceil((high - low) / _EDGE_KM) + 1) for low, high in ends_km
    )
    along_km = np.r_[along, 0 * across + along[-1], along[::-1], 0 * across + along[0]]
    across_km = np.r_[0 * along + across[0], across, 0 * along + across[-1], across[::-1]]
    return np.column_stack(degrees_of(earth_fixed(frame, along_km, across_km))[::-1])


def event_outline(problem: Imaging, event: Record) -> Outline:
    """Return the outline of an event that has an area."""
    if event["outline"]:
        return problem.job.events.outline(int(event["outline"]), int(event["event_class"]))
    place_deg = float(event["latitude_deg"]), float(event["longitude_deg"])
    ring_deg = square_corners_deg(*place_deg, math.sqrt(event["area_km2"]))
    return polygon_outline([ring_deg], remark=lambda text: None)


def mapped_shares(acquisitions: Iterable[Acquisition]) -> Iterator[float]:
    """Yield the share of one request's area that is mapped after each of its acquisitions."""
    mapped: dict[int, int] = {}
    share = 0.0
    for one in acquisitions:
        request, covers = one.request, one.period.covers
        first = one.period.demand.parts[request["first_part"]]["first_mosaic"]
        for row, cell_km2, _, clear in covers[
            one.taken["first_cover"] : one.taken["stop_cover"]
        ].tolist():
            known = mapped.get(row - first, 0)
            share += (clear & ~known).bit_count() * cell_km2 / request["area_km2"]
            mapped[row - first] = known | clear
        yield share
