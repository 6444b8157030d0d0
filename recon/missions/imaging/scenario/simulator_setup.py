"""Set up the simulator for a job: its rules, its optional steps and its climate."""

import datetime
import functools
import math

import numpy as np

from recon.missions.imaging.events.seasons import day_of_year
from recon.missions.imaging.job.objectives import figures_of
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.return_to_slot import ReturnRule
from recon.missions.imaging.observation.sky_conditions import Climate
from recon.missions.imaging.simulation.optional_steps import OptionalSteps
from recon.missions.imaging.simulation.schedule import PassLimit
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.spacecraft.operations import Rules, rules_of
from recon.orbits.bodies import DAY_S, HOUR_S


def simulator_for(job: ImagingJob, zero_utc_s: float | None = None) -> Simulator:
    """Return the simulator with the steps that a job uses.

    `zero_utc_s` is a midnight on which the life begins, in place of the job's own date.
    """
    steps = optional_steps(job, job.has_timelines or bool(job.providers))
    return Simulator(
        _rules(job), steps, climate_of(job, zero_utc_s), figures_of(job), job.events.move
    )


def _rules(job: ImagingJob) -> Rules:
    # Beside others' satellites, poor images are common, and must not lower the worth of good ones.
    has_others = job.fleet.elements or job.providers
    rule = job.observation.persistence or ("layered" if has_others else "thesis")
    observation = job.observation.model_copy(update={"persistence": rule})
    return rules_of(observation, job.operations, job.spacecraft.lifetime_years, season_s(job))


def optional_steps(job: ImagingJob, always: bool) -> OptionalSteps | None:
    """Return the settings of the steps that the thesis lacks, or None if the job uses none."""
    operations, moves = job.operations, job.constellation.architecture == "reconfigurable"
    in_use = (
        always,
        job.has_cloud,
        job.observation.min_sun_elevation_deg is not None,
        any(sensor.is_radar for sensor in job.sensors),
        job.events.overlaps,
        job.events.move,
        job.events.has_warnings,
        operations.targets_per_pass,
        job.ground.delivers,
        moves and operations.return_to_slot != "free",
    )
    if not any(in_use):
        return None
    targets, horizon_days = operations.targets_per_pass or 0, job.events.longest_days + 2
    drift_s = operations.max_return_days * DAY_S if operations.return_to_slot == "drift" else 0.0
    return OptionalSteps(
        job.ground.links(),
        PassLimit(targets, 60 * operations.pass_minutes, horizon_days),
        ReturnRule(operations.return_to_slot == "free", drift_s),
    )


def climate_of(job: ImagingJob, zero_utc_s: float | None = None) -> Climate:
    """Return a job's settings for sunlight and cloud."""
    sun_deg = job.observation.min_sun_elevation_deg
    return Climate(
        start_utc_s(job) if zero_utc_s is None else zero_utc_s,
        None if sun_deg is None else math.radians(sun_deg),
        job.observation.cloud_persistence_hours * HOUR_S,
    )


def season_s(job: ImagingJob) -> float:
    """Return the time from the March equinox to the start of life. A replay keeps its own."""
    if job.events.replay or not job.stated_start:
        return job.events.season_s
    return _since_equinox_s(start_utc_s(job))


@functools.lru_cache(maxsize=16)
def _since_equinox_s(utc_s: float) -> float:
    return float(day_of_year(np.array([utc_s]))[0]) * DAY_S


def start_utc_s(job: ImagingJob) -> float:
    """Return the midnight on which the life begins, in seconds from 1970."""
    return datetime.datetime.combine(job.start, datetime.time(), datetime.UTC).timestamp()
