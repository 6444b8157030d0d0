"""The satellites of given designs, and their orbital elements."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon.analysis.designs import DesignSource, numbered_designs
from recon.engine.architecture import Architecture, Entry
from recon.errors import InputError, warn
from recon.files.tables import Table
from recon.orbits.bodies import Body, right_ascension_rad
from recon.orbits.element_sets import CircularState
from recon.orbits.orbiting import Listing, NoFixedOrbits, Occasion, Orbiting
from recon.orbits.secular import circular_orbit, turn_rate_rad_s

MAX_SATELLITES = 100_000


class DesignSatellite(NamedTuple):
    """One satellite of a design at time zero."""

    design: int
    satellite: int
    listing: Listing
    body_name: str
    body: Body
    circle: CircularState
    # Its span of service from time zero. It is endless, unless it has a launch date or an event's.
    launch_s: float
    end_s: float

    @property
    def name(self) -> str:
        """Such as `D1-S7`, or `D1-S7 europe` with a suffix."""
        return f"D{self.design}-S{self.satellite} {self.listing.suffix}".rstrip()

    @property
    def is_dated(self) -> bool:
        """Whether its design has dates of its own."""
        return self.listing.zero_utc_s is not None

    def from_midnight(self, zero_s: float) -> "DesignSatellite":
        """Return it with time zero at a midnight. If it has dates, it flies there from its own."""
        if self.listing.zero_utc_s is None:
            return self
        (orbit, node_rad, anomaly_rad), since_s = self.circle, zero_s - self.listing.zero_utc_s
        circle = CircularState(
            orbit,
            (node_rad - turn_rate_rad_s(self.body, orbit) * since_s) % math.tau,
            (anomaly_rad + orbit.anomaly_rate_rad_s * since_s) % math.tau,
        )
        return self._replace(
            circle=circle, launch_s=self.launch_s - since_s, end_s=self.end_s - since_s
        )

    @property
    def norad_id(self) -> None:
        """None, as a design's satellite has no catalogue number."""


def design_satellites(
    problem: Architecture,
    designs: DesignSource,
    design_number: int | None = None,
    occasion: Occasion | None = None,
) -> list[DesignSatellite]:
    """Return the satellites of all designs or of one. Both are numbered from 1."""
    members: list[DesignSatellite] = []
    for number, entry in numbered_designs(problem, designs, design_number).items():
        members += _satellites_of_design(number, entry, occasion)
        if len(members) > MAX_SATELLITES:
            raise entry.row.error(
                f"the designs so far have more than {MAX_SATELLITES:,} satellites"
            )
    if not members:
        raise InputError("the designs have no satellites")
    return members


def _satellites_of_design(
    number: int, entry: Entry, occasion: Occasion | None
) -> Iterator[DesignSatellite]:
    row, problem, design = entry
    if not isinstance(problem, Orbiting):
        raise row.error(f"a design of {problem.job.constellation.architecture} has no orbits")
    try:
        listings = problem.listings(design, occasion)
    except NoFixedOrbits as error:
        raise row.error(str(error)) from None
    if not listings:
        warn(f"{row.place}: the design has no satellites of its own, so it is left out")
    count = 0
    for listing in listings:
        shell = listing.shell
        orbit = circular_orbit(problem.body, shell.radius_km, shell.inclination_rad)
        nodes_rad = shell.raan_rad - right_ascension_rad(0.0, 0.0)
        service_s = shell.service_start_s, shell.service_end_s
        columns = np.broadcast_arrays(nodes_rad, shell.anomaly_rad, *service_s)
        for *angles_rad, launch_s, end_s in np.transpose(columns).tolist():
            count += 1
            circle = CircularState(orbit, *angles_rad)
            yield DesignSatellite(
                number, count, listing, problem.body_name, problem.body, circle, launch_s, end_s
            )


def element_table(
    problem: Architecture, designs: DesignSource, design_number: int | None = None
) -> Table:
    """Return mean elements at time zero, one row for each satellite."""
    return [
        {"design": member.design, "satellite": member.satellite, **member.listing.columns}
        | elements_of(member.circle)
        for member in design_satellites(problem, designs, design_number)
    ]


def elements_of(circle: CircularState) -> dict[str, float]:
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
