"""What a user should know of an existing fleet before trusting figures that rest on it."""

import math
from collections.abc import Sequence

from recon.errors import WARNING
from recon.missions.imaging.existing_fleet import ExistingFleet
from recon.missions.imaging.fleet_table import StoredElements
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.observation.sensor import resolution_utility
from recon.missions.imaging.sensors import RADAR_KEYS
from recon.orbits.bodies import EARTH
from recon.orbits.utc import utc_text
from recon.visibility.viewing import footprint_rad

_MOST_NAMED, _MOST_DATED = 12, 3


def fleet_cautions(job: ImagingJob, existing: ExistingFleet) -> list[str]:
    """Return a warning on each assumption that may well be wrong."""
    found = [
        _unknown_sensors(job),
        _unknown_telescopes(job),
        *_misplaced_keys(job),
        _too_coarse(job, existing),
    ]
    found += [_idle_pointing(job, existing), _falling(job, existing)]
    return [WARNING + text for text in found if text]


def _unknown_sensors(job: ImagingJob) -> str:
    kind, everyone = job.observation.sensor, job.fleet.elements or []
    unsaid = [one for one in everyone if "sensor" not in job.equipment_of(one)]
    who = "the fleet is" if len(unsaid) == len(everyone) else f"{_names(unsaid)} are"
    return (
        f"Element sets do not say what satellites carry, so {who} taken to be {kind} like the "
        "designs. Set fleet.sensor."
    ) * (bool(unsaid) and kind != "optical")


def _unknown_telescopes(job: ImagingJob) -> str:
    everyone = job.fleet.elements or []
    bare = [
        one
        for one, sensor in zip(everyone, job.fleet_sensors, strict=True)
        if sensor.stated_aperture_m is None and "aperture_m" not in job.equipment_of(one)
    ]
    if not bare:
        return ""
    whose = "the fleet's images" if len(bare) == len(everyone) else f"those of {_names(bare)}"
    return (
        f"Element sets do not say how sharp images are, so {whose} are taken to be sharp enough "
        "for every event. Set fleet.aperture_m."
    )


def _misplaced_keys(job: ImagingJob) -> list[str]:
    """Name the keys that no satellite which has them can use."""
    used: dict[str, bool] = {}
    for one, sensor in zip(job.fleet.elements or [], job.fleet_sensors, strict=True):
        for name in job.equipment_of(one).keys() - {"sensor"}:
            used[name] = used.get(name, False) or (name in RADAR_KEYS) == sensor.is_radar
    return [
        f"The fleet's {name} has no effect "
        + ('unless its sensor is "radar".' if name in RADAR_KEYS else "on a radar.")
        for name in sorted(used)
        if not used[name]
    ]


def _too_coarse(job: ImagingJob, existing: ExistingFleet) -> str:
    asked_m, blind = max(kind.resolution_m for kind in job.events.kinds), []
    for one, sensor in zip(existing.satellites, job.fleet_sensors, strict=True):
        coarseness = (
            sensor.nadir_resolution_m or sensor.is_radar * sensor.slant_resolution_m
        ) / asked_m
        blind += [one] * (resolution_utility(coarseness, sensor.tolerated_niirs_loss) == 0)
    return (
        f"The images of {_names(blind)} are too coarse to be worth anything to events that ask for "
        f"{asked_m:g} m (events.resolution_m)."
    ) * bool(blind)


def _idle_pointing(job: ImagingJob, existing: ExistingFleet) -> str:
    held_back = []
    for one, shell, platform in zip(existing.satellites, *existing.fleet[:2], strict=True):
        own, radius_km = job.equipment_of(one), shell["radius_km"]
        by_elevation = footprint_rad(EARTH, radius_km, platform["min_elevation_rad"], math.pi / 2)
        by_pointing = footprint_rad(EARTH, radius_km, 0.0, platform["max_off_nadir_rad"])
        points = not (platform["is_radar"] or platform["is_fixed"])
        if points and "max_off_nadir_deg" in own and "min_elevation_deg" not in own:
            held_back += [one] * (by_elevation < by_pointing)
    return (
        f"The fleet's max_off_nadir_deg has no effect on {_names(held_back)}, as "
        f"observation.min_elevation_deg = {job.observation.min_elevation_deg:g} is tighter. "
        "To use all of it, set a min_elevation_deg beside it."
    ) * bool(held_back)


def _falling(job: ImagingJob, existing: ExistingFleet) -> str:
    # A reported decay ends the service anyway.
    dated = [(existing.falls_s(one), one.name) for one in existing.satellites if not one.decayed_s]
    if job.fleet.decay or not (falling := sorted(pair for pair in dated if pair[0] < math.inf)):
        return ""
    listing = _listing([f"{name} ({utc_text(utc_s)[:10]})" for utc_s, name in falling], _MOST_DATED)
    return (
        f"{len(falling)} of the fleet would come down within the life if left alone, but are "
        f"taken to make up their drag: {listing}. If they cannot, set fleet.decay = true, or "
        "name them in fleet.exclude."
    )


def _names(satellites: Sequence[StoredElements]) -> str:
    return _listing([satellite.name for satellite in satellites])


def _listing(texts: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = len(texts) - most
    return ", ".join(texts[:most]) + f" and {more} more" * (more > 0)
