"""A job's ranges with its own values, the default ones, and the job with a key at another value."""

import math
import warnings
from collections.abc import Collection, Iterable, Iterator

from recon.errors import InputError, warn
from recon.files.jobs import stored_draft, values_with_entries
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job.sensitivity_keys import changes_to_set
from recon.missions.imaging.job.uncertainty import KeyRange
from recon.names import hint_for

# The default ranges are illustrative. A price is likelier to rise than to fall.
PRICE_FACTORS = 0.8, 1.4
_LIFETIME_FACTORS = 0.5, 2.0
_PROVIDER_FACTORS = {
    **dict.fromkeys(("usd_per_scene", "usd_per_km2", "musd_per_year"), PRICE_FACTORS),
    **dict.fromkeys(("accepted_fraction", "lead_hours", "delivery_hours"), (0.5, 2.0)),
}
_CLOUD_STEP = 0.1
_PARAMETRIC_PRICES = "cost.telescope_musd", "cost.sscm_bus_musd", "cost.uscm_unit_musd"
_OPERATIONS_PRICES = "cost.operations_musd_per_year", "cost.operations_musd_per_satellite_year"
_SATELLITE_PRICES = "unit_cost_musd", "development_cost_musd"


def stated_ranges(job: ImagingJob) -> list[KeyRange]:
    """Return the ranges of `[uncertainty]`. Refuse one whose key has no number in the job."""
    if not job.uncertainty:
        return []
    values = values_with_entries(type(job), job.model_dump(), job.uncertainty, "uncertainty")
    numbers = [key for key, value in values.items() if type(value) in (int, float)]
    for key in job.uncertainty:
        if values.get(key, 0) is None:
            raise InputError(
                f"uncertainty: {key} is unset in this job; give it its likeliest value"
            )
        if key not in values:
            raise InputError(f"uncertainty: unknown key {key}; {hint_for(key, numbers)}")
        if key not in numbers:
            raise InputError(f"uncertainty: {key} cannot have a range, as its value is no number")
    return [KeyRange(key, low, high, values[key]) for key, (low, high) in job.uncertainty.items()]


def check_ranges(job: ImagingJob) -> None:
    """Refuse a range with an end that its key cannot take. Warn if it misses the job's value."""
    for key, low, high, usual in stated_ranges(job):
        for end in (low, high):
            job_with(job, key, end)
        if not low <= usual <= high:
            warn(
                f"{key} is {usual:g}, which is outside its range of {low:g} to {high:g} in "
                "[uncertainty]. The plan rests on that value, so set it to the likeliest one."
            )


def job_with(job: ImagingJob, key: str, value: float) -> ImagingJob:
    """Return a job with one key at another value, and without ranges."""
    tables = job.model_dump(mode="json", exclude={"uncertainty"})
    draft = stored_draft(tables, f"uncertainty.{key}", changes_to_set(job, key, value))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return draft.check(type(job))


def default_ranges(
    job: ImagingJob, platforms: Collection[str], launchers: Iterable[str]
) -> list[KeyRange]:
    """Return ranges for the prices of what some designs buy, and for what else bears on them."""
    flown = [f"platforms.{name}" for name in platforms]
    prices = [f"{table}.{name}" for table in flown for name in _SATELLITE_PRICES]
    if not job.platforms:
        of_radar = [f"radar.{name}" for name in _SATELLITE_PRICES]
        prices += of_radar if job.observation.is_radar else _PARAMETRIC_PRICES
    prices += [*_launch_prices(job, set(launchers)), *_OPERATIONS_PRICES]
    lifetimes = [f"{table}.weibull_scale_years" for table in ("reliability", *flown)]
    values = values_with_entries(type(job), job.model_dump(), prices + lifetimes, "uncertainty")
    ranges = [
        KeyRange(key, _rounded(low * values[key]), _rounded(high * values[key]), values[key])
        for keys, (low, high) in ((prices, PRICE_FACTORS), (lifetimes, _LIFETIME_FACTORS))
        for key in keys
        if values[key]
    ]
    cloud = job.observation.cloud
    if isinstance(cloud, float) and job.sensor_kind_of(platforms) != "radar":
        ends = max(cloud - _CLOUD_STEP, 0.0), min(cloud + _CLOUD_STEP, 1.0)
        ranges.append(KeyRange("observation.cloud", _rounded(ends[0]), _rounded(ends[1]), cloud))
    return ranges


def provider_ranges(job: ImagingJob, providers: Iterable[int]) -> list[KeyRange]:
    """Return ranges for the prices and the terms of some providers."""
    ranges = []
    for provider in (job.providers[index] for index in providers):
        for name, factors in _PROVIDER_FACTORS.items():
            if usual := getattr(provider, name):
                most = 1.0 if name == "accepted_fraction" else math.inf
                low, high = (_rounded(min(factor * usual, most)) for factor in factors)
                ranges.append(KeyRange(f"{provider.table_key}.{name}", low, high, usual))
    return ranges


def _launch_prices(job: ImagingJob, names: set[str]) -> Iterator[str]:
    if job.constellation.architecture == "rapid_launch":
        yield "rapid_launch.launch_cost_musd"
        return
    yield from (
        f"launch.vehicles.{v.name}.cost_musd" for v in job.launch.vehicles if v.name in names
    )
    for ride in (ride for ride in job.launch.rideshares if ride.name in names):
        yield from (
            f"launch.rideshares.{ride.name}.{key}" for key in ("min_cost_musd", "cost_musd_per_kg")
        )


def _rounded(value: float) -> float:
    """Drop the last digits of a product, so that the value reads well and can be typed."""
    return float(f"{value:.6g}")
