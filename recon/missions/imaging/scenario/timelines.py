"""Set up the scheduler for a job, and hand it a design's satellites together with the fleet's."""

import math
from collections.abc import Iterator

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.event import true_events
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import (
    Trajectories,
    empty_trajectories,
    start_trajectories,
    trajectories_with,
)
from recon.missions.imaging.metrics.figures import Figures
from recon.missions.imaging.observation.patchy_cloud import CloudScales
from recon.missions.imaging.observation.sky_conditions import Climate
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.scenario.simulator_setup import optional_steps, season_s
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.missions.imaging.simulation.optional_steps import OptionalSteps
from recon.missions.imaging.simulation.orders import OrderTerms
from recon.missions.imaging.simulation.response import Response, response_of
from recon.missions.imaging.simulation.scheduling.demand import DemandBuilder, SurveySampling
from recon.missions.imaging.simulation.scheduling.inputs import Settings, sensor_tables
from recon.missions.imaging.simulation.scheduling.scheduler import Life, Scheduler
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.simulation.workspace import Capacity, capacity_for
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules
from recon.orbits.bodies import DAY_S, YEAR_DAYS
from recon.orbits.sun import sun_direction
from recon.records import stacked

# The median of single intervals is not that of lives, so each life then needs a sample of its own.
_RUNS_FOR_A_MEDIAN = 12
ALL_INTERVALS = 10**9


class TimelineRunner:
    """Simulates the lives of a job whose satellites each have a timeline."""

    def __init__(
        self, job: ImagingJob, simulator: Simulator, existing: ExistingFleet | None
    ) -> None:
        # `recon schedule` lists the acquisitions of any job, even of one without optional steps.
        simulator = self._simulator = simulator.with_steps(optional_steps(job, always=True))
        assert simulator.steps
        self._job = job
        self.scheduler = _scheduler_for(job, simulator.rules, simulator.steps, simulator.climate)
        self._in_orbit = existing and DeckCache(
            lambda deck: _with_trajectories(*existing.flown_in(deck)),
            lambda flown: flown[1].segments.nbytes,
        )

    def life_of(self, system: System, deck: Records, capacity: Capacity | None = None) -> Life:
        """Return the satellites of one life with their manoeuvres: a design's, then the fleet's."""
        if self._job.events.are_absent:
            system = system._replace(routes=no_routes())
        capacity = capacity or capacity_for(
            self._simulator.rules, system, self._job.events.longest_days
        )
        trajectories, events, conditions = self._simulator.fly_manoeuvres(system, capacity, deck)
        flown = system.fleet, trajectories
        if self._in_orbit:
            flown = _joined(flown, self._in_orbit.of(deck))
        return Life(*flown, events, conditions.skies, conditions.tracks)

    def life_in_orbit(
        self, fleet: Fleet, segments: list[Records], deck: Records, other_sensors: frozenset[int]
    ) -> Life:
        """Return the life of satellites that never move for an event, such as a provider's."""
        events, conditions = self._simulator.loaded.of(deck)
        flown, true = _with_trajectories(fleet, segments), true_events(events)
        return Life(*flown, true, conditions.skies, conditions.tracks, None, other_sensors)

    def for_provider(self, terms: OrderTerms, delivery_s: float) -> Scheduler:
        """Return the scheduler of a provider, which delivers each image after a delay."""
        settings = _without_stations(self.scheduler.settings, delivery_s)
        return self.scheduler.with_settings(settings._replace(is_provider=True, terms=terms))

    def trace(self, system: System, life: Life, deck: Records) -> Iterator[Response]:
        """Simulate a system's life, and yield each event's figures, images and manoeuvres."""
        if self._job.events.are_absent:
            return
        moves = self._simulator.moves_by_event(system, deck)
        figures: dict[int, Figures] = {}
        images: dict[int, Records] = {}
        for period in self.scheduler.schedules(life):
            figures |= period.figures
            images |= period.images
        for number, event in enumerate(life.deck):
            own = images[number]
            # The fleet's satellites are numbered from -1 down, as in `BaselineImages`.
            of_fleet = own["satellite"] >= len(system.fleet.satellites)
            own["satellite"][of_fleet] = (
                len(system.fleet.satellites) - 1 - own["satellite"][of_fleet]
            )
            yield response_of(event, figures[number], own, moves[number])


def _scheduler_for(
    job: ImagingJob, rules: Rules, steps: OptionalSteps, climate: Climate
) -> Scheduler:
    (sensors, modes, mode_names), sky = sensor_tables(job.sensors), job.observation
    years = job.spacecraft.lifetime_years
    midnights_s = DAY_S * np.arange(years * YEAR_DAYS + job.events.longest_days + 4)
    settings = Settings(
        sensors,
        modes,
        steps.links,
        steps.pass_limit,
        job.events.mapped_share,
        sky.tolerated_niirs_loss,
        job.has_cloud,
        CloudScales(
            sky.cloud_system_km,
            sky.cloud_patch_km,
            sky.broken_cloud_fraction,
            climate.persistence_s,
        ),
        sun_direction(climate.zero_utc_s + midnights_s),
        math.sin(climate.min_sun_elevation_rad or 0.0),
    )
    if not job.ground.delivers:
        settings = _without_stations(settings, 0.0)
    sampling = SurveySampling(job.surveys, years, _survey_runs(job), sky, season_s(job) / DAY_S)
    return Scheduler(
        rules, settings, mode_names, DemandBuilder(job.events, sampling, job.operations.max_cells)
    )


def _without_stations(settings: Settings, delivery_s: float) -> Settings:
    """Return settings under which an order is up at once, and an image is down after a delay."""
    sensors = settings.sensors.copy()
    sensors["storage_s"], sensors["downlink_ratio"] = math.inf, 0.0
    links = GroundSegment().links()._replace(relay_s=0.0, processing_s=delivery_s)
    return settings._replace(sensors=sensors, links=links)


def _survey_runs(job: ImagingJob) -> int:
    """Return `figures.survey_samples`, or its default for a job."""
    usual = 1 if job.monte_carlo.is_mean else _RUNS_FOR_A_MEDIAN
    return job.figures.survey_samples or (
        usual if job.monte_carlo.final_decks > 1 else ALL_INTERVALS
    )


def _with_trajectories(fleet: Fleet, segments: list[Records]) -> tuple[Fleet, Trajectories]:
    """Return satellites that never move for an event, and that fly any given segments."""
    trajectories = empty_trajectories(len(fleet.satellites), 1)
    start_trajectories(fleet, trajectories)
    return fleet, trajectories_with(trajectories, segments) if segments else trajectories


def _joined(
    first: tuple[Fleet, Trajectories], second: tuple[Fleet, Trajectories]
) -> tuple[Fleet, Trajectories]:
    """Return two fleets as one, with their trajectories."""
    (ours, own), (theirs, other) = first, second
    count = len(ours.satellites)
    fleet = Fleet(*(stacked(*pair) for pair in zip(ours, theirs, strict=True)))
    for end in ("first", "stop"):
        fleet.shells[end][len(ours.shells) :] += count
    written = np.concatenate([own.written[:count], other.written])
    both = empty_trajectories(len(written), int(written.max()))
    for rows, table in ((slice(count), own.segments[:count]), (slice(count, None), other.segments)):
        width = min(table.shape[1], both.segments.shape[1])
        both.segments[rows, :width] = table[:, :width]
    shell = np.concatenate([own.shell[:count], other.shell + len(ours.shells)])
    return fleet, both._replace(written=written, shell=shell)
