"""The satellites of `[fleet]`, as every design finds them."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.campaign.drifts import no_routes
from recon.missions.imaging.campaign.simulator import Simulator
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.events.by_deck import ByDeck
from recon.missions.imaging.fleet import Fleet, fleet_of
from recon.missions.imaging.fleet_table import StoredElements
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.observation.album import Album
from recon.missions.imaging.observation.sensor import sufficient_aperture_m
from recon.missions.imaging.spacecraft import Platform, platform_for
from recon.orbits.bodies import EARTH, TURN_RAD, YEAR_S
from recon.orbits.element_sets import Circle, circle_of, last_flying_s
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.utc import midnight_s

# Orbits this close are taken for one orbit, at different points of their station-keeping.
_SAME_RADIUS_KM, _SAME_INCLINATION_RAD = 1.0, math.radians(0.1)


class ExistingFleet:
    """Each satellite is a shell of its own, which never moves. Time zero begins the start's day."""

    def __init__(self, job: ImagingJob, simulator: Simulator) -> None:
        self._job, self._simulator = job, simulator
        self.satellites = job.fleet.elements or []
        self.zero_s = midnight_s(job.fleet.start_s)
        self.albums = ByDeck(self._album, lambda album: album.images.nbytes + album.marks.nbytes)

    @functools.cached_property
    def fleet(self) -> Fleet:
        """The satellites with the phases that they have at the start."""
        start_s = self._job.fleet.start_s
        circles = _in_slots([circle_of(one.element_set(), start_s) for one in self.satellites])
        shells = [
            circle.shell(start_s - self.zero_s)._replace(service_end_s=self._service_end_s(one))
            for one, circle in zip(self.satellites, circles, strict=True)
        ]
        return fleet_of(shells, list(map(self._platform, self.satellites, shells)))

    def falls_s(self, satellite: StoredElements) -> float:
        """Return the date on which a satellite comes down if it is left alone, if in the life."""
        end_s = self.zero_s + self._job.spacecraft.lifetime_years * YEAR_S
        last_s = last_flying_s(satellite.element_set(), end_s)
        return last_s if last_s < end_s else math.inf

    def _album(self, deck: Records) -> Album:
        return self._simulator.album_for(System(self._for_deck(deck), no_routes(), 0.0), deck)

    def _for_deck(self, deck: Records) -> Fleet:
        if not self._job.fleet.draws_phases:
            return self.fleet
        satellites = self.fleet.satellites.copy()
        rng = np.random.default_rng(deck[0]["phase_seed"])
        satellites["anomaly_rad"] = rng.uniform(0, TURN_RAD, len(satellites))
        return self.fleet._replace(satellites=satellites)

    def _service_end_s(self, satellite: StoredElements) -> float:
        end_s = self.falls_s(satellite) if self._job.fleet.decay else satellite.decayed_s
        return (end_s or math.inf) - self.zero_s

    def _platform(self, satellite: StoredElements, shell: Shell) -> Platform:
        job, aperture_m = self._job, self._job.equipment_of(satellite).get("aperture_m")
        sensor = job.fleet.sensor_of(satellite, job.observation)
        platform = platform_for(job.spacecraft, sensor, job.radar, aperture_m or 1.0, 0.0)
        if aperture_m or sensor.stated_aperture_m is not None:
            return platform
        finest_m = min(kind.resolution_m for kind in job.events.kinds)
        return platform._replace(
            aperture_m=sufficient_aperture_m(platform, shell.radius_km, finest_m)
        )


def _in_slots(circles: Sequence[Circle]) -> list[Circle]:
    """Give satellites of nearly one orbit exactly one, so that they keep their spacing.

    A mere 100 m between their heights would move them half a turn apart in five years.
    """
    shapes = np.array([circle.orbit[:2] for circle in circles])
    free, held = np.ones(len(circles), bool), shapes.copy()
    for first in np.argsort(shapes[:, 0], kind="stable"):
        if free[first]:
            near = abs(shapes - shapes[first]) <= (_SAME_RADIUS_KM, _SAME_INCLINATION_RAD)
            alike = free & near.all(axis=1)
            held[alike], free[alike] = shapes[alike].mean(axis=0), False
    return [
        circle._replace(orbit=circular_orbit(EARTH, *shape))
        for circle, shape in zip(circles, held.tolist(), strict=True)
    ]
