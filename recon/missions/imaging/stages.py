"""Which stages of the observation a job turns on, and the simulator that flies them."""

import datetime
import math
from collections.abc import Sequence

import numpy as np

from recon.missions.imaging.campaign.bookings import PassLimit
from recon.missions.imaging.campaign.homing import Homing
from recon.missions.imaging.campaign.serving import StageRules
from recon.missions.imaging.campaign.simulator import LoggedSimulator, Simulator
from recon.missions.imaging.events.seasons import day_of_year
from recon.missions.imaging.goals import figures_of
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.observation.scene import Climate
from recon.missions.imaging.real_trajectories import Trajectory, TrajectorySimulator
from recon.missions.imaging.rules import Rules, rules_of
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.orbits.utc import midnight_s

# A life without a date begins at the March equinox. The year hardly matters.
_UNDATED = datetime.date(2026, 3, 20)


def simulator_for(job: ImagingJob, zero_utc_s: float | None = None) -> Simulator:
    """Return the thesis's simulator, unless the job has a stage that it lacks.

    `zero_utc_s` is a midnight on which the life begins, in place of the job's own date.
    """
    rules, stages = _rules(job), _stage_rules(job)
    radar = any(sensor.is_radar for sensor in job.sensors)
    sky = job.has_cloud or job.observation.min_sun_elevation_deg is not None
    slow = job.constellation.architecture == "reconfigurable" and (
        job.has_spirals or not stages.homing.is_free
    )
    if radar or sky or slow or job.events.overlaps or stages.quota.targets or job.ground.delivers:
        return LoggedSimulator(rules, figures_of(job), stages, climate_of(job, zero_utc_s))
    return Simulator(rules, figures_of(job))


def simulator_along(job: ImagingJob, trajectories: Sequence[Trajectory]) -> Simulator:
    """Return a simulator that flies an existing fleet along its real trajectories."""
    simulator = TrajectorySimulator(
        _rules(job), figures_of(job), _stage_rules(job), climate_of(job)
    )
    simulator.trajectories = trajectories
    return simulator


def _rules(job: ImagingJob) -> Rules:
    # Beside a fleet, poor images are common, and must do no harm.
    rule = job.observation.persistence or ("layered" if job.fleet.elements else "thesis")
    observation = job.observation.model_copy(update={"persistence": rule})
    return rules_of(observation, job.operations, job.spacecraft.lifetime_years, season_s(job))


def _stage_rules(job: ImagingJob) -> StageRules:
    quota = PassLimit(job.operations.targets_per_pass or 0, 60 * job.operations.pass_minutes)
    way_back = job.operations.return_to_slot
    homing = Homing(
        way_back == "free", job.operations.max_return_days * DAY_S * (way_back == "drift")
    )
    return StageRules(job.ground.links(), quota, homing)


def climate_of(job: ImagingJob, zero_utc_s: float | None = None) -> Climate:
    """Return what a job says of the sky."""
    sun_deg = job.observation.min_sun_elevation_deg
    return Climate(
        _zero_utc_s(job) if zero_utc_s is None else zero_utc_s,
        None if sun_deg is None else math.radians(sun_deg),
        job.observation.cloud_persistence_hours * HOUR_S,
    )


def season_s(job: ImagingJob) -> float:
    """Return the time from the March equinox to the start of life. A replay keeps its own."""
    if job.events.replay or not job.fleet.elements:
        return job.events.season_s
    return float(day_of_year(np.array([_zero_utc_s(job)]))[0]) * DAY_S


def _zero_utc_s(job: ImagingJob) -> float:
    if job.fleet.elements and not job.events.replay:
        return midnight_s(job.fleet.start_s)
    date = job.events.replay_start if job.events.replay else None
    return datetime.datetime.combine(date or _UNDATED, datetime.time(), datetime.UTC).timestamp()
