"""Warnings on providers whose terms are likely to be wrong, or to have no effect."""

import re
from collections.abc import Iterator

from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.fleet import fleet_warnings
from recon.missions.imaging.job_warnings.no_effect import no_effect_warnings
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.scenario.simulator_setup import simulator_for
from recon.report import words

_FLEET_KEY = re.compile(r"\bfleet\.(?=\w)")


def unused_provider_key_warnings(job: ImagingJob) -> list[str]:
    """Name the keys on buying images that are set, but have no effect."""
    found = no_effect_warnings(job, {"imagery.buy": (job.providers, "without [[providers]]")})
    if job.providers and job.surveys:
        found.append("Providers sell images of events only, so the surveys get none from them.")
    return found


def provider_warnings(job: ImagingJob) -> Iterator[str]:
    """Yield a warning on each assumption that flatters a provider, or makes it useless."""
    late = [one.name for one in job.providers if one.delivery_hours]
    if late and not job.ground.delivers:
        yield (
            f"The figures say when an image is taken, and leave out the delivery_hours of "
            f"{words.listing(late)}. To count those, add [ground] for your own satellites, and "
            "use the figure delivery_hours."
        )
    longest_hours = max(24 * k.duration_days + (k.warning_hours or 0) for k in job.events.kinds)
    for provider in job.providers:
        whose = f"The provider {provider.name}"
        if not (provider.usd_per_scene or provider.usd_per_km2 or provider.musd_per_year):
            yield f"{whose} has no price, so its images are free."
        if provider.lead_hours + provider.delivery_hours >= longest_hours:
            yield f"{whose} delivers nothing: every event ends within its lead and delivery time."
        if provider.shells and not (provider.has_limits or job.observation.has_limits):
            [sensor, *_] = provider.sensors_under(job.observation)
            if not provider.aperture_m and sensor.stated_aperture_m is None:
                yield (
                    f"{whose} has no aperture_m, nadir_resolution_m or modes, so all its images "
                    "are taken to be sharp enough."
                )


def provider_orbit_warnings(job: ImagingJob) -> Iterator[str]:
    """Yield a fleet's warnings for each provider with element sets. This may read input files."""
    for index, provider in enumerate(job.providers):
        own = job.with_provider_as_fleet(index)
        existing = ExistingFleet(own, simulator_for(own)) if provider.elements else None
        for text in fleet_warnings(own, existing):
            keyed = f"{provider.table_key}.".join(_FLEET_KEY.split(text))
            yield f"Of the provider {provider.name}: {keyed.replace('[fleet]', 'its table')}"
