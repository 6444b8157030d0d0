"""The satellites of `[fleet]`, which are in orbit already and serve beside every design."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.event import events_of
from recon.missions.imaging.job.fleet import StoredElements
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.metrics.baseline_images import BaselineImages
from recon.missions.imaging.observation.resolution import sufficient_aperture_m
from recon.missions.imaging.simulation.real_trajectories import (
    REAL_PHASE_DAYS,
    Interval,
    Trajectory,
    fits_circular_orbit,
    intervals_of,
    trajectory_of,
)
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.spacecraft.fleet import Fleet, fleet_of, shells_of
from recon.missions.imaging.spacecraft.operations import Observation
from recon.missions.imaging.spacecraft.sizing import Platform, platform_for
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD, YEAR_S
from recon.orbits.element_sets import (
    CircularState,
    ElementSet,
    circular_state_of,
    decays_at,
    propagation_limit_s,
)
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.utc import midnight_s

# Orbits this close are taken for one orbit, at different points of their station-keeping.
_SAME_RADIUS_KM, _SAME_INCLINATION_RAD = 1.0, math.radians(0.1)


class ExistingFleet:
    """The satellites in orbit, each as a shell of its own that never moves for an event.

    Time zero begins the day of `fleet.start`, or of `events.replay_start` in a replay that is near
    enough to the elements to fly them on the real dates.
    """

    def __init__(self, job: ImagingJob, simulator: Simulator) -> None:
        self._job, self._simulator = job, simulator
        self.satellites = job.fleet.elements or []
        replay_s = job.events.replay_span_s(job.spacecraft.lifetime_years)
        self.on_real_dates = job.fleet.flies_real_dates(replay_s)
        # The date against which designs are placed.
        self.start_s = replay_s[0] if replay_s and self.on_real_dates else job.fleet.start_s
        self.zero_s = midnight_s(self.start_s)
        self.baseline_images_by_deck = DeckCache(
            self._baseline_images,
            lambda baseline_images: baseline_images.images.nbytes + baseline_images.samples.nbytes,
        )

    @functools.cached_property
    def histories(self) -> list[list[ElementSet]]:
        """Each satellite's element sets. Only a replay has more than one."""
        return self._job.fleet.histories()

    @functools.cached_property
    def fleet(self) -> Fleet:
        """The satellites in the orbits that they hold from `fleet.start`."""
        sets = [one.element_set() for one in self.satellites]
        dates_s = list(map(self._held_from_s, sets))
        circles = _with_shared_orbits(list(map(circular_state_of, sets, dates_s)))
        shells = [
            circle.shell(utc_s - self.zero_s)._replace(service_end_s=end_s - self.zero_s)
            for circle, utc_s, end_s in zip(circles, dates_s, self.service_ends_s, strict=True)
        ]
        return fleet_of(shells, list(map(self._platform, self.satellites, shells)))

    @functools.cached_property
    def intervals(self) -> list[list[Interval]]:
        """For each satellite of a replay, the times with and without its real phase."""
        return list(map(intervals_of, self.histories))

    @functools.cached_property
    def service_ends_s(self) -> list[float]:
        """The date from which each satellite takes no images, which may be infinite."""
        return list(map(self._service_end_s, range(len(self.satellites))))

    def drag_end_s(self, elements: ElementSet) -> float:
        """Return the date in the life beyond which SGP4 cannot follow a drag term, or infinity."""
        end_s = self.zero_s + self._job.spacecraft.lifetime_years * YEAR_S
        last_s = propagation_limit_s(elements, end_s)
        return last_s if last_s < end_s else math.inf

    def _service_end_s(self, satellite: int) -> float:
        table, history = self._job.fleet, self.histories[satellite]
        newest, reported_s = history[-1], min(elements.decayed_s for elements in history)
        if (stated_s := table.end_of_service_s(newest)) < math.inf:
            return min(stated_s, reported_s)
        if self.on_real_dates:
            # A replay follows SGP4 near the epoch, and so follows a satellite down.
            last_s = propagation_limit_s(
                newest, until_s := newest.epoch_s + REAL_PHASE_DAYS * DAY_S
            )
            if last_s < until_s and decays_at(newest, last_s):
                return min(self.intervals[satellite][-1].start_s, reported_s)
        # A negative drag term is that of a satellite which climbs.
        if table.decay and newest.bstar >= 0:
            return min(self.drag_end_s(newest), reported_s)
        return reported_s

    def _held_from_s(self, elements: ElementSet) -> float:
        """Return the date whose orbit is held: the start, or the epoch if SGP4 fails there."""
        start_s = self._job.fleet.start_s
        reaches = propagation_limit_s(elements, start_s) == start_s and fits_circular_orbit(
            elements, start_s
        )
        return start_s if reaches else elements.epoch_s

    @functools.cached_property
    def _trajectories(self) -> list[Trajectory]:
        return [
            trajectory_of(intervals, shell, one.element_set(), self.zero_s)
            for intervals, shell, one in zip(
                self.intervals, shells_of(self.fleet), self.satellites, strict=True
            )
        ]

    def flown_in(self, deck: Records) -> tuple[Fleet, list[Records]]:
        """Return the satellites of one deck and, on real dates, the segments that each flies."""
        fleet, trajectories = self._fleet_for_deck(deck), []
        if self.on_real_dates:
            trajectories = self._trajectories
            if self._job.fleet.draws_phases:
                phases_rad = fleet.satellites["anomaly_rad"]
                trajectories = list(map(Trajectory.with_phase, trajectories, phases_rad))
        return fleet, [trajectory.segments for trajectory in trajectories]

    def _baseline_images(self, deck: Records) -> BaselineImages:
        fleet, segments = self.flown_in(deck)
        return self._simulator.baseline_images_for(System(fleet, no_routes(), 0.0), deck, segments)

    def _fleet_for_deck(self, deck: Records) -> Fleet:
        if not self._job.fleet.draws_phases:
            return self.fleet
        satellites = self.fleet.satellites.copy()
        rng = np.random.default_rng(events_of(deck[:1])["phase_seed"][0])
        satellites["anomaly_rad"] = rng.uniform(0, TURN_RAD, len(satellites))
        return self.fleet._replace(satellites=satellites)

    def _platform(self, satellite: StoredElements, shell: Shell) -> Platform:
        job = self._job
        sensor = job.fleet.sensor_of(satellite, job.observation)
        aperture_m = job.equipment_of(satellite).get("aperture_m")
        return platform_in_orbit(job, sensor, aperture_m, shell.radius_km)


def platform_in_orbit(
    job: ImagingJob, sensor: Observation, aperture_m: float | None, radius_km: float
) -> Platform:
    """Return a satellite that exists already. Without a stated resolution, it is sharp enough."""
    platform = platform_for(job.spacecraft, sensor, job.radar, aperture_m or 1.0, 0.0)
    if aperture_m or sensor.stated_aperture_m is not None:
        return platform
    needs_m = [kind.resolution_m for kind in job.events.kinds]
    finest_m = min(needs_m + [survey.resolution_m for survey in job.surveys])
    return platform._replace(aperture_m=sufficient_aperture_m(platform, radius_km, finest_m))


def _with_shared_orbits(circles: Sequence[CircularState]) -> list[CircularState]:
    """Give satellites in nearly equal orbits their mean orbit, so that they keep their spacing.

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
