"""Designs' satellites placed at a UTC date, and their export.

A design's time zero is a Greenwich midnight. It becomes the UTC midnight that begins a date, and
each node keeps its longitude. That keeps the ground tracks and the local times of the nodes.
"""

import math
from pathlib import Path

from recon.analysis.designs import DesignSource
from recon.analysis.elements import DesignSatellite, design_satellites, elements_of
from recon.analysis.real_flights import SatelliteFlight
from recon.argument_names import argument
from recon.engine.architecture import Architecture
from recon.errors import InputError, warn
from recon.files.czml import czml_text
from recon.files.omm import Message, omm_text, sgp4_message
from recon.files.tle import tle_text
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import ElementSet, UnusableOrbit, element_set_of
from recon.orbits.ephemerides import CircularEphemeris, Ephemeris, Sgp4Ephemeris
from recon.orbits.orbiting import Occasion, Orbiting
from recon.orbits.secular import circular_orbit
from recon.orbits.utc import date_of, midnight_s, utc_text

# No catalogued object has a number in the 90000s.
_FIRST_NUMBER = 90001


class DatedFleet:
    """The satellites of designs. Those of the Earth fly by SGP4, as they are exported."""

    def __init__(
        self,
        problem: Architecture,
        designs: DesignSource,
        start_s: float,
        design_number: int | None = None,
        target_deg: tuple[float, float] | None = None,
    ) -> None:
        """Take all designs, or one. A rapid launch responds to an event at the target and start."""
        self.origin = str(designs) if isinstance(designs, Path | str) else "designs"
        self.zero_s = midnight_s(start_s)
        occasion = Occasion((start_s - self.zero_s) / DAY_S, *target_deg) if target_deg else None
        self.members = design_satellites(problem, designs, design_number, occasion)
        # The designs of a table share a job, and so a body.
        self.body_name, body = self.members[0].body_name, self.members[0].body
        self.body = EARTH if self.body_name == "earth" else body
        for caveat in dict.fromkeys(member.listing.caveat for member in self.members):
            if caveat:
                warn(caveat)
        existing = problem.companions() if isinstance(problem, Orbiting) else None
        if existing and midnight_s(existing.start_s) != self.zero_s:
            warn(
                f"the designs are placed against their fleet on {utc_text(existing.start_s)[:10]}. "
                f"Another {argument('start')} deploys them anew, and so elsewhere beside it."
            )

    def element_set(self, index: int) -> ElementSet:
        """Return a satellite's SGP4 elements at time zero."""
        member = self.members[index]
        circle = member.circle._replace(orbit=circular_orbit(EARTH, *member.circle.orbit[:2]))
        try:
            return element_set_of(circle, self.zero_s, member.name, _FIRST_NUMBER + index)
        except UnusableOrbit as error:
            raise InputError(f"{self.origin}: design {member.design}: {error}") from None

    def ephemeris(self, index: int) -> Ephemeris:
        """Return a satellite's ephemeris."""
        if self.body_name == "earth":
            return Sgp4Ephemeris([self.element_set(index)])
        return CircularEphemeris(self.body, self.members[index].circle, self.zero_s)

    def flight(self, index: int) -> SatelliteFlight:
        """Return a satellite with its ephemeris, which holds from its launch on."""
        member = self.members[index]
        span_s = self.zero_s + member.launch_s, math.inf
        return SatelliteFlight(member.name, None, self.ephemeris(index), span_s)

    def tle(self) -> str:
        """Return the text of a TLE file."""
        if self.body_name != "earth":
            raise InputError(
                f"a TLE describes an orbit of the Earth, but target.body is {self.body_name}. "
                "The formats omm and czml take any body."
            )
        return tle_text(map(self.element_set, range(len(self.members))))

    def omm(self) -> str:
        """Return the text of an OMM file."""
        if self.body_name != "earth":
            return omm_text(map(self._secular_message, self.members))
        return omm_text(sgp4_message(self.element_set(k)) for k in range(len(self.members)))

    def czml(self, start_s: float, end_s: float) -> str:
        """Return the text of a CZML file."""
        if self.body_name != "earth":
            warn(f"CZML names no body, so set the viewer's globe to that of {self.body_name}")
        satellites = {
            member.name: (self.ephemeris(index), self.zero_s + member.launch_s)
            for index, member in enumerate(self.members)
        }
        return czml_text(f"Recon: {Path(self.origin).stem}", satellites, start_s, end_s)

    def _secular_message(self, member: DesignSatellite) -> Message:
        """Return Recon's own elements, in the inertial axes that the body has at time zero."""
        elements, epoch, body = elements_of(member.circle), date_of(self.zero_s), self.body
        return {
            "metadata": {
                "COMMENT": f"J2 = {body.j2} at a radius of {body.radius_km} km",
                "OBJECT_NAME": member.name,
                "OBJECT_ID": "UNKNOWN",
                "CENTER_NAME": self.body_name.upper(),
                "REF_FRAME": "ALIGN_CB",
                "REF_FRAME_EPOCH": epoch,
                "TIME_SYSTEM": "UTC",
                "MEAN_ELEMENT_THEORY": "SECULAR J2",
            },
            "meanElements": {
                "EPOCH": epoch,
                "SEMI_MAJOR_AXIS": elements["semi_major_axis_km"],
                "ECCENTRICITY": 0.0,
                "INCLINATION": elements["inclination_deg"],
                "RA_OF_ASC_NODE": elements["node_longitude_deg"],
                "ARG_OF_PERICENTER": 0.0,
                "MEAN_ANOMALY": elements["mean_anomaly_deg"],
                "GM": body.mu_km3_s2,
            },
        }
