"""A job's sensor, sky and links in a few lines. The jobs of older run files lack their keys."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.analyses.scenarios import sensor_in
from recon.missions.imaging.report.grouping import unbeaten
from recon.missions.imaging.report.hardware import has_failures
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.report import words
from recon.report.glossary import Facts
from recon.report.series import DesignEntry

_SIDES = {"both": "either side", "left": "the left", "right": "the right"}


def viewing_text(job: Mapping[str, Any]) -> str:
    """Say what a job's sensor can see."""
    keys = job["observation"]
    if job.get("platforms"):
        sun_deg = keys["min_sun_elevation_deg"]
        sun = "" if sun_deg is None else f" Optical ones need the Sun at {sun_deg:g}° or more."
        return f"By each platform's own sensor.{sun}"
    if sensor_in(job) == "radar":
        return (
            f"Looking to {_SIDES[keys['look_side']]}, at a radar incidence of "
            f"{keys['min_incidence_deg']:g} to {keys['max_incidence_deg']:g}°, with a slant "
            f"resolution of {keys['slant_resolution_m']:g} m."
        )
    where = f" from {km:g} km" if (km := keys.get("reference_altitude_km")) else ""
    parts = [f"from {keys['min_elevation_deg']:g}° above the horizon"]
    if keys.get("swath_km"):
        parts = [f"straight down, with a swath of {keys['swath_km']:g} km{where}"]
    if keys.get("nadir_resolution_m"):
        parts.append(f"resolving {keys['nadir_resolution_m']:g} m{where}")
    if sensor_in(job) == "thermal":
        parts.insert(0, f"by heat at {keys['wavelength_nm'] / 1000:g} µm")
    elif keys.get("min_sun_elevation_deg") is not None:
        parts.append(f"with the Sun at {keys['min_sun_elevation_deg']:g}° or more")
    text = ", ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def optional_model_facts(job: Mapping[str, Any], events: Records) -> Facts:
    """Return a line on each of cloud, overlapping events and delivery that the job models."""
    facts = [("Cloud", _cloud(job, events)), ("Overlap", _overlap(job)), ("Delivery", _links(job))]
    return [(label, text) for label, text in facts if text]


def has_cloud(job: Mapping[str, Any]) -> bool:
    """Return whether a resolved job's decks have weather."""
    return any(t.get("cloud") is not None for t in (job["observation"], *job["events"]["classes"]))


def _cloud(job: Mapping[str, Any], events: Records) -> str:
    if not has_cloud(job):
        return ""
    keys, classes, shares = job["observation"], job["events"]["classes"], events["cloud_fraction"]
    own = [kind["cloud"] for kind in classes if kind.get("cloud") is not None]
    text = f"Events are under cloud for {shares.mean():.0%} of the time"
    stated = words.listing(map(words.share, sorted(own)))
    if not own:
        text += _cloud_source(keys["cloud"])
    elif len(own) == len(classes):
        text += f", as their classes state it: {stated}"
    else:
        text += f". Some classes state their own cloud: {stated}. The others have "
        if keys["cloud"] is None:
            text += "a clear sky"
        elif source := _cloud_source(keys["cloud"]):
            text += f"that of their place{source}"
        else:
            text += words.share(keys["cloud"])
    return f"{text}. Cloud persists for about {keys['cloud_persistence_hours']:g} h."


def _cloud_source(cloud: Any) -> str:
    """Return a clause that names the maps of `observation.cloud`; empty if it is one share."""
    if cloud == "climatology":
        return ", by NASA's MODIS means of 2000 to 2011"
    if isinstance(cloud, str | list):
        return f", by {words.listing(Path(name).name for name in np.atleast_1d(cloud))}"
    return ""


def _overlap(job: Mapping[str, Any]) -> str:
    poisson = job["events"].get("arrivals") == "poisson" and not job["events"]["replay"]
    if not (job["events"].get("overlap") or job["events"].get("arrivals") == "poisson"):
        return ""
    most = job["operations"]["targets_per_pass"]
    return (
        f"Events {'come independently, and ' * poisson}may overlap. One pass serves "
        f"{f'at most {most}' if most else 'any number'} of them."
    )


def ground_of(job: Mapping[str, Any]) -> GroundSegment:
    """Return a stored job's stations and relay."""
    return GroundSegment.model_validate(job.get("ground", {}))


def _links(job: Mapping[str, Any]) -> str:
    if not (ground := ground_of(job)).delivers:
        return ""
    ways = [words.count(len(ground.sites), "ground station")] * bool(ground.sites)
    if ground.relay_minutes is not None:
        ways.append(f"a relay that takes {ground.relay_minutes:g} min")
    orders = "wait for a link too" if ground.commands_wait else "arrive at once"
    if ground.commands_wait and (lead_minutes := job["ground"].get("order_lead_minutes")):
        orders += f", and must arrive {lead_minutes:g} min before their image"
    return (
        f"Through {' or '.join(ways)}, with {ground.processing_minutes:g} min of processing. "
        f"Orders {orders}."
    )


def unmodelled_text(job: Mapping[str, Any]) -> str:
    """Say what a job's simulation lacks."""
    lacks = {
        "clouds": not has_cloud(job),
        "failures": not has_failures(job),
        "slew limits": True,
        "downlink limits": not _links(job),
        "limits on the volume of data": bool(_links(job)),
        "overlapping events": not _overlap(job),
    }
    *first, last = (name for name, missing in lacks.items() if missing)
    return f"There are no {', '.join(first)} or {last}."


def sensor_limits(jobs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the simplifications of the model that favour some of the jobs' sensors."""
    kinds = {sensor_in(job) for job in jobs}
    alike = (
        "An image is worth the same whichever sensor took it. Whether it shows what is wanted, "
        "such as flames or water, is not judged."
    )
    height = "A radar's resolution and price are the same at any height, which favours high orbits."
    return [alike] * (len(kinds) > 1 or "mixed" in kinds) + [height] * any(
        sensor_in(job) == "radar" and not job.get("platforms") for job in jobs
    )


def best_by_sensor(entries: Sequence[DesignEntry]) -> Facts:
    """Return the best design of each kind of sensor, by the first objective."""
    facts = []
    for kind in dict.fromkeys(sensor_in(one.source.data.job) for one in entries):
        best = unbeaten([one for one in entries if sensor_in(one.source.data.job) == kind])[-1]
        performance, cost = best.text("performance"), best.text("cost_musd")
        facts.append(
            (kind.capitalize(), f"Performance {performance} for {cost}: design {best.number}")
        )
    return facts
