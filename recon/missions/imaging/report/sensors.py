"""A job's sensor, sky and links in a few lines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.report.grouping import job_of, unbeaten
from recon.report import words
from recon.report.glossary import Facts
from recon.report.series import DesignEntry

_SIDES = {"both": "either side", "left": "the left", "right": "the right"}


def viewing_text(job: ImagingJob) -> str:
    """Say what a job's sensor can see."""
    observation = job.observation
    if job.platforms:
        sun_deg = observation.min_sun_elevation_deg
        sun = "" if sun_deg is None else f" Optical ones need the Sun at {sun_deg:g}° or more."
        return f"By each platform's own sensor.{sun}"
    if job.sensor_kind == "radar":
        return (
            f"Looking to {_SIDES[observation.look_side]}, at a radar incidence of "
            f"{observation.min_incidence_deg:g} to {observation.max_incidence_deg:g}°, "
            f"with a slant resolution of {observation.slant_resolution_m:g} m."
        )
    where = f" from {km:g} km" if (km := observation.reference_altitude_km) else ""
    parts = [f"from {observation.min_elevation_deg:g}° above the horizon"]
    if observation.swath_km:
        parts = [f"straight down, with a swath of {observation.swath_km:g} km{where}"]
    if observation.nadir_resolution_m:
        parts.append(f"resolving {observation.nadir_resolution_m:g} m{where}")
    if job.sensor_kind == "thermal":
        parts.insert(0, f"by heat at {observation.wavelength_nm / 1000:g} µm")
    elif observation.min_sun_elevation_deg is not None:
        parts.append(f"with the Sun at {observation.min_sun_elevation_deg:g}° or more")
    text = ", ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def optional_model_facts(job: ImagingJob, events: Records) -> Facts:
    """Return a line on each of cloud, overlapping events and delivery that the job models."""
    facts = [
        ("Cloud", _cloud_text(job, events)),
        ("Overlap", _overlap_text(job)),
        ("Delivery", _delivery_text(job)),
    ]
    return [(label, text) for label, text in facts if text]


def _cloud_text(job: ImagingJob, events: Records) -> str:
    if not job.has_cloud:
        return ""
    observation, classes, shares = job.observation, job.events.classes, events["cloud_fraction"]
    own = [kind.cloud for kind in classes if kind.cloud is not None]
    text = f"Events are under cloud for {shares.mean():.0%} of the time"
    stated = words.listing(map(words.share, sorted(own)))
    if not own:
        text += _cloud_source(observation.cloud)
    elif len(own) == len(classes):
        text += f", as their classes state it: {stated}"
    else:
        text += f". Some classes state their own cloud: {stated}. The others have "
        if observation.cloud is None:
            text += "a clear sky"
        elif isinstance(observation.cloud, float):
            text += words.share(observation.cloud)
        else:
            text += f"that of their place{_cloud_source(observation.cloud)}"
    return f"{text}. Cloud persists for about {observation.cloud_persistence_hours:g} h."


def _cloud_source(cloud: float | str | list[str] | None) -> str:
    """Return a clause that names the maps of `observation.cloud`; empty if it is one share."""
    if cloud == "climatology":
        return ", by NASA's MODIS means of 2000 to 2011"
    if isinstance(cloud, str | list):
        return f", by {words.listing(Path(name).name for name in np.atleast_1d(cloud))}"
    return ""


def _overlap_text(job: ImagingJob) -> str:
    if not job.events.overlaps:
        return ""
    poisson = job.events.arrivals == "poisson" and not job.events.replay
    most = job.operations.targets_per_pass
    if job.has_timelines and not most:
        return f"Events {'come independently, and ' * poisson}may overlap. They share each pass."
    return (
        f"Events {'come independently, and ' * poisson}may overlap. One pass serves "
        f"{f'at most {most}' if most else 'any number'} of them."
    )


def _delivery_text(job: ImagingJob) -> str:
    if not (ground := job.ground).delivers:
        return ""
    ways = [words.count(len(ground.sites), "ground station")] * bool(ground.sites)
    if ground.relay_minutes is not None:
        ways.append(f"a relay that takes {ground.relay_minutes:g} min")
    orders = "wait for a link too" if ground.commands_wait else "arrive at once"
    if ground.commands_wait and (lead_minutes := ground.order_lead_minutes):
        orders += f", and must arrive {lead_minutes:g} min before their image"
    return (
        f"Through {' or '.join(ways)}, with {ground.processing_minutes:g} min of processing. "
        f"Orders {orders}."
    )


def unmodelled_text(job: ImagingJob) -> str:
    """Say what a job's simulation lacks."""
    lacks = {
        "clouds": not job.has_cloud,
        "failures": not job.has_random_failures,
        "slew limits": not any(one.slew_deg_per_s or one.settle_s for one in job.sensors),
        "downlink limits": not job.ground.delivers,
        "limits on the volume of data": job.ground.delivers
        and not any(one.imaging_mbps for one in job.sensors),
        "limits on power and heat beyond the time of imaging": job.has_timelines,
        "overlapping events": not job.events.overlaps,
    }
    *first, last = (name for name, missing in lacks.items() if missing)
    return f"There are no {', '.join(first)}{' or ' * bool(first)}{last}."


def sensor_limits(jobs: Sequence[ImagingJob]) -> list[str]:
    """Return the simplifications of the model that favour some of the jobs' sensors."""
    kinds = {job.sensor_kind for job in jobs}
    alike = (
        "An image is worth the same whichever sensor took it. Whether it shows what is wanted, "
        "such as flames or water, is not judged."
    )
    height = "A radar's resolution and price are the same at any height, which favours high orbits."
    return [alike] * (len(kinds) > 1 or "mixed" in kinds) + [height] * any(
        job.sensor_kind == "radar" and not job.platforms for job in jobs
    )


def best_by_sensor(entries: Sequence[DesignEntry]) -> Facts:
    """Return the best design of each kind of sensor, by the first objective."""
    facts = []
    for kind in dict.fromkeys(job_of(one.source).sensor_kind for one in entries):
        best = unbeaten([one for one in entries if job_of(one.source).sensor_kind == kind])[-1]
        performance, cost = best.text("performance"), best.text("cost_musd")
        facts.append(
            (kind.capitalize(), f"Performance {performance} for {cost}: design {best.number}")
        )
    return facts
