"""The satellites of given designs, and their orbital elements."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from recon.analysis.runs import Table
from recon.campaign.decks import one_event
from recon.errors import InputError
from recon.orbits.bodies import EARTH, Body, right_ascension_rad
from recon.orbits.element_sets import Circle
from recon.orbits.fleet import Shell
from recon.orbits.secular import circular_orbit
from recon.problems.architectures.rapid_launch import RapidLaunch
from recon.problems.base import Architecture
from recon.problems.designs import DesignSource, Entry, read_designs

MAX_SATELLITES = 100_000

# The days from time zero, the latitude and the longitude.
Event = tuple[float, float, float]


class Member(NamedTuple):
    """One satellite of a design at time zero."""

    design: int
    satellite: int
    # What a staged plan says of its launch, as columns.
    stage: dict[str, Any]
    body_name: str
    body: Body
    circle: Circle
    # Counted from time zero, or minus infinity unless it is launched for an event.
    launch_s: float

    @property
    def name(self) -> str:
        """Such as `D1-S7`, or `D1-S7 europe` in a later stage of a plan."""
        later = self.stage.get("launch_year")
        return f"D{self.design}-S{self.satellite}" + (f" {self.stage['stage']}" if later else "")


def members_of(
    problem: Architecture,
    designs: DesignSource,
    only: int | None = None,
    event: Event | None = None,
) -> list[Member]:
    """Return the satellites of all designs or of one. Both are numbered from 1."""
    entries = list(enumerate(read_designs(problem, designs), 1))
    if only is not None and not 1 <= only <= len(entries):
        raise InputError(f"--design {only}: the table has designs 1 to {len(entries)}")
    members: list[Member] = []
    for number, entry in entries if only is None else [entries[only - 1]]:
        members += _members(number, entry, event)
        if len(members) > MAX_SATELLITES:
            raise entry.row.error(
                f"the designs so far have more than {MAX_SATELLITES:,} satellites"
            )
    if not members:
        raise InputError("the designs have no satellites")
    return members


def _members(number: int, entry: Entry, event: Event | None) -> Iterator[Member]:
    problem, shells = entry.problem, _shells(entry, event)
    body = getattr(problem, "body", EARTH)
    body_name = problem.job.target.body if hasattr(problem, "body") else "earth"
    stages = [
        {"stage": stage.name or "first", "launch_year": stage.year}
        for stage in getattr(problem, "stages", ())
    ]
    count = 0
    for shell, stage in zip(shells, stages or [{}] * len(shells), strict=True):
        orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
        nodes_rad = shell.raan_rad - right_ascension_rad(0.0, 0.0)
        launch_s = shell.launch_s or -math.inf
        for angles_rad in zip(nodes_rad.tolist(), shell.anomaly_rad.tolist(), strict=True):
            count += 1
            circle = Circle(orbit, *angles_rad)
            yield Member(number, count, stage, body_name, body, circle, launch_s)


def _shells(entry: Entry, event: Event | None) -> list[Shell]:
    row, problem, design = entry
    if not isinstance(problem, RapidLaunch):
        if not hasattr(problem, "shells"):
            raise row.error(f"a design of {problem.job.constellation.architecture} has no orbits")
        return problem.shells(design)
    if event is None:
        raise row.error(
            "rapid_launch has no fixed orbits: each event decides its own. "
            "`recon export --target LAT,LON` gives those for one event."
        )
    deck = one_event(problem.job.events.kinds[0], *event)
    [shell], *angles_rad = problem.for_deck(problem.prepare(design), deck).system.fleet
    raan_rad, anomaly_rad = angles_rad
    radius_km, inclination_rad, launch_s, _, _ = shell.tolist()
    return [Shell(radius_km, inclination_rad, raan_rad, anomaly_rad, launch_s)]


def element_table(problem: Architecture, designs: DesignSource) -> Table:
    """Return mean elements at time zero, one row for each satellite."""
    return [
        {"design": member.design, "satellite": member.satellite, **member.stage}
        | elements_of(member.circle)
        for member in members_of(problem, designs)
    ]


def elements_of(circle: Circle) -> dict[str, float]:
    """Return a satellite's elements at time zero as columns."""
    orbit, node_longitude_rad, anomaly_rad = circle
    return {
        "semi_major_axis_km": orbit.radius_km,
        "eccentricity": 0.0,
        "inclination_deg": _degrees(orbit.inclination_rad),
        "raan_deg": _degrees(right_ascension_rad(node_longitude_rad, 0.0)),
        "argument_of_perigee_deg": 0.0,
        "mean_anomaly_deg": _degrees(anomaly_rad),
        "node_longitude_deg": _degrees(node_longitude_rad),
    }


def _degrees(angle_rad: float) -> float:
    """Return an angle from 0° up to 360°, without the noise of the conversion."""
    return round(math.degrees(angle_rad) % 360, 9) % 360
