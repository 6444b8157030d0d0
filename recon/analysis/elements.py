"""The orbital elements of each satellite of given designs."""

import math
from collections.abc import Iterator
from typing import Any

from recon.analysis.runs import Table
from recon.orbits.bodies import right_ascension_rad
from recon.orbits.fleet import Shell
from recon.problems.base import Architecture
from recon.problems.designs import DesignSource, read_designs


def element_table(problem: Architecture, designs: DesignSource) -> Table:
    """Return mean elements at time zero. Designs and their satellites are numbered from 1."""
    table = []
    for number, (row, own, design) in enumerate(read_designs(problem, designs), 1):
        name = own.job.constellation.architecture
        if name == "rapid_launch":
            raise row.error("rapid_launch has no fixed orbits: each event decides its own")
        if not hasattr(own, "shells"):
            raise row.error(f"a design of {name} is not one set of orbits")
        satellites = (elements for shell in own.shells(design) for elements in _elements(shell))
        table += [{"design": number, "satellite": k} | e for k, e in enumerate(satellites, 1)]
    return table


def _elements(shell: Shell) -> Iterator[dict[str, Any]]:
    for raan_rad, anomaly_rad in zip(shell.raan_rad, shell.anomaly_rad, strict=True):
        yield {
            "semi_major_axis_km": float(shell.radius_km),
            "eccentricity": 0.0,
            "inclination_deg": _degrees(shell.inclination_rad),
            "raan_deg": _degrees(raan_rad),
            "argument_of_perigee_deg": 0.0,
            "mean_anomaly_deg": _degrees(anomaly_rad),
            "node_longitude_deg": _degrees(raan_rad - right_ascension_rad(0.0, 0.0)),
        }


def _degrees(angle_rad: float) -> float:
    """Return an angle from 0° up to 360°, without the noise of the conversion."""
    return round(math.degrees(angle_rad) % 360, 9) % 360
