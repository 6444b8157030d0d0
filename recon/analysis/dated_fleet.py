"""Designs' satellites placed at a UTC date, and their export.

A design's time zero is a Greenwich midnight. It becomes the UTC midnight that begins a date, and
each node keeps its longitude. That keeps the ground tracks and the local times of the nodes.
A plan with launch dates has a time zero of its own, and is flown from there to the date.
"""

from collections.abc import Iterable, Sequence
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
from recon.report import words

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
        until_launched: bool = False,
    ) -> None:
        """Take all designs, or one. A rapid launch responds to an event at the target and start.

        With `until_launched`, designs with dates start once their last satellite is in service.
        """
        self.origin = str(designs) if isinstance(designs, Path | str) else "designs"
        day = (start_s - midnight_s(start_s)) / DAY_S
        occasion = Occasion(day, *target_deg) if target_deg else None
        members = design_satellites(problem, designs, design_number, occasion)
        if until_launched:
            # Counted from 1970, each time of launch is a date.
            ready_s = [member.from_midnight(0.0).launch_s for member in members if member.is_dated]
            start_s = max(ready_s, default=start_s)
        self.start_s, self.zero_s = start_s, midnight_s(start_s)
        self.members = [member.from_midnight(self.zero_s) for member in members]
        # The designs of a table share a job, and so a body.
        self.body_name, body = self.members[0].body_name, self.members[0].body
        self.body = EARTH if self.body_name == "earth" else body
        for caveat in dict.fromkeys(member.listing.caveat for member in self.members):
            if caveat:
                warn(caveat)
        existing = problem.companions() if isinstance(problem, Orbiting) else None
        is_placed_anew = not all(member.is_dated for member in members)
        if existing and is_placed_anew and midnight_s(existing.start_s) != self.zero_s:
            warn(
                f"the designs are placed against their fleet on {utc_text(existing.start_s)[:10]}. "
                f"Another {argument('start')} deploys them anew, and so elsewhere beside it."
            )

    def in_service(
        self, indices: Iterable[int], window_s: tuple[float, float], outcome: str = "left out"
    ) -> list[int]:
        """Return some satellites, without those whose dates miss a window. Warn of those."""
        serving, others = [], []
        for index in indices:
            member = self.members[index]
            first_s, last_s = self.zero_s + member.launch_s, self.zero_s + member.end_s
            if member.is_dated and (first_s >= window_s[1] or last_s <= window_s[0]):
                others.append(f"{member.name} from {utc_text(first_s)[:10]}")
                if last_s <= window_s[0]:
                    others[-1] = f"{member.name} until {utc_text(last_s)[:10]}"
            else:
                serving.append(index)
        if others:
            warn(
                f"these serve at other times than {argument('start')} gives, and are {outcome}: "
                f"{words.listing(others)}"
            )
        return serving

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
        span_s = self.zero_s + member.launch_s, self.zero_s + member.end_s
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

    def czml(self, indices: Sequence[int], start_s: float, end_s: float) -> str:
        """Return the text of a CZML file of some satellites."""
        if self.body_name != "earth":
            warn(f"CZML names no body, so set the viewer's globe to that of {self.body_name}")
        if not indices:
            raise InputError(f"no satellite is in service in that time; see {argument('start')}")
        satellites = {
            flight.name: (flight.ephemeris, flight.span_s[0])
            for flight in map(self.flight, indices)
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
