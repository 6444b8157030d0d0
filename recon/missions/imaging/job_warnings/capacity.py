"""What a user should know of a job's areas, modes and surveys before trusting its figures."""

from collections.abc import Sequence

from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.no_effect import no_effect_warnings
from recon.missions.imaging.spacecraft.operations import Observation


def capacity_warnings(job: ImagingJob, sensors: Sequence[Observation]) -> list[str]:
    """Return warnings on what the sensors of a result cannot do for the job."""
    needs = {
        f"events that ask for {kind.resolution_m:g} m (events.resolution_m)": kind.resolution_m
        for kind in job.events.kinds * job.events.have_areas
    }
    needs |= {
        f"the survey {one.name}, at {one.resolution_m:g} m": one.resolution_m for one in job.surveys
    }
    finest_m = min(map(_finest_m, sensors), default=0.0)
    found = [
        f"No sensor is sharp enough to map {what}: the finest has {finest_m:g} m."
        for what, needed_m in needs.items()
        if finest_m > needed_m
    ]
    is_unlit = job.observation.min_sun_elevation_deg is None
    if job.surveys and is_unlit and any(sensor.sensor == "optical" for sensor in sensors):
        found.append(
            "Surveys have no daily window, so optical images count in the dark. Set "
            "observation.min_sun_elevation_deg."
        )
    if not job.ground.delivers and any(one.storage_gb or one.downlink_mbps for one in sensors):
        found.append(
            "Without [ground], an image is the user's as soon as it is taken, so storage_gb and "
            "downlink_mbps limit nothing."
        )
    return found


def sized_mode_warnings(job: ImagingJob) -> list[str]:
    """Warn if a design's aperture is a variable, though its modes state its resolution."""
    sensor = job.observation
    return [
        "observation.modes state the resolution, so the smallest aperture is as good as any. "
        "Give the sensor its mass and price in [[platforms]]."
    ] * bool(sensor.modes and not job.platforms and sensor.stated_aperture_m is None)


def unused_capacity_key_warnings(job: ImagingJob) -> list[str]:
    """Name the keys of areas and surveys that are set, but have no effect."""
    has_cells = job.events.have_areas or job.surveys
    conditions = {
        f"observation.{name}": (has_cells and job.has_cloud, "without cloud over areas or surveys")
        for name in ("cloud_system_km", "cloud_patch_km", "broken_cloud_fraction")
    }
    conditions["operations.max_cells"] = has_cells, "without areas or surveys"
    conditions["figures.survey_samples"] = job.surveys, "without [[surveys]]"
    points = not all(sensor.swath_km for sensor in job.sensors)
    for name in ("slew_deg_per_s", "settle_s"):
        conditions[f"observation.{name}"] = points, "on a sensor that is fixed at nadir"
    return no_effect_warnings(job, conditions)


def _finest_m(sensor: Observation) -> float:
    """Return a sensor's finest stated resolution; 0 if that follows from its aperture."""
    of_modes = (mode.resolution_m for mode in sensor.modes or ())
    return min(of_modes, default=sensor.nadir_resolution_m or 0.0)
