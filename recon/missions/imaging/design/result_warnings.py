"""Choose the job's warnings that apply to a search, to given designs, or to a fleet alone."""

from collections.abc import Collection, Sequence

from recon.arrays import Records
from recon.missions.imaging.job.bounds import OFFERS
from recon.missions.imaging.job.layers import PROVIDERS, layers_of
from recon.missions.imaging.job.providers import JOINER
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.capacity import capacity_warnings, sized_mode_warnings
from recon.missions.imaging.job_warnings.events import unserved_class_warnings
from recon.missions.imaging.job_warnings.hardware import (
    cost_warnings,
    engine_warnings,
    illustrative_costs,
)
from recon.missions.imaging.job_warnings.providers import provider_warnings
from recon.missions.imaging.job_warnings.search import (
    always_met_limit_warnings,
    hidden_launch_failure_warnings,
    optimistic_percentile_warnings,
)
from recon.missions.imaging.job_warnings.sensors import (
    coarse_design_warnings,
    dark_window_warnings,
    order_warnings,
    sensor_warnings,
)
from recon.missions.imaging.spacecraft.operations import Observation
from recon.search.variables import Choice, Design, Variable


def as_searched(job: ImagingJob, variables: Sequence[Variable]) -> ImagingJob:
    """Return a job with only the offers that its search may choose."""
    choices = [variable for variable in variables if isinstance(variable, Choice)]
    return _with_offers(job, {name for choice in choices for name in choice.options})


def search_warnings(searched: ImagingJob) -> list[str]:
    """Return the warnings on a search, apart from those that need input files."""
    return _new_satellite_warnings(searched, ["decks", "final_decks"])


def design_warnings(
    job: ImagingJob, designs: Sequence[Design], decks: Sequence[Records] | None
) -> list[str]:
    """Return the warnings on the hardware of some designs. `decks` are a run's, if any."""
    layers = [layer for design in designs for layer in layers_of(design)]
    names = {layer.get(variable) for layer in layers for variable in OFFERS}
    # The search's bounds do not hold for given designs.
    if apertures_m := [design["aperture_m"] for design in designs if "aperture_m" in design]:
        own = job.variables.model_copy(update={"aperture_m": [min(apertures_m), max(apertures_m)]})
        job = job.model_copy(update={"variables": own})
    job = _with_offers(job, names | {design.get(PROVIDERS) for design in designs})
    if not layers:
        return [*provider_warnings(job), *filter(None, [illustrative_costs(_sellers_alone(job))])]
    return [
        *dark_window_warnings(job, job.sensors, decks),
        *_new_satellite_warnings(job, ["final_decks"]),
    ]


def fleet_alone_warnings(job: ImagingJob, decks: Sequence[Records] | None) -> list[str]:
    """Return the warnings on satellites in orbit, which have no price, engine or launch."""
    return [
        *dark_window_warnings(job, job.fleet_sensors, decks),
        *_image_warnings(job, job.fleet_sensors),
    ]


def response_warnings(job: ImagingJob) -> list[str]:
    """Return the warnings for `recon respond`, which uses neither prices nor decks."""
    return [*engine_warnings(job), *order_warnings(job, job.design_sensors)]


def _new_satellite_warnings(job: ImagingJob, deck_keys: Sequence[str]) -> list[str]:
    return [
        *_image_warnings(job, job.sensors),
        *coarse_design_warnings(job),
        *sized_mode_warnings(job),
        *provider_warnings(job),
        *cost_warnings(job),
        *engine_warnings(job),
        *hidden_launch_failure_warnings(job, deck_keys),
    ]


def _image_warnings(job: ImagingJob, sensors: Sequence[Observation]) -> list[str]:
    return [
        *sensor_warnings(job, sensors),
        *unserved_class_warnings(job, sensors),
        *order_warnings(job, sensors),
        *capacity_warnings(job, sensors),
        *optimistic_percentile_warnings(job),
        *always_met_limit_warnings(job),
    ]


def _with_offers(job: ImagingJob, names: Collection[object]) -> ImagingJob:
    """Return a job that has only some of its platforms, rideshares and sets of providers."""
    sellers = {name for joined in names for name in str(joined).split(JOINER)}
    providers = [provider for provider in job.providers if provider.name in sellers]
    platforms = [offer for offer in job.platforms if offer.name in names]
    rideshares = [offer for offer in job.launch.rideshares if offer.name in names]
    launch = job.launch.model_copy(update={"rideshares": rideshares})
    return job.model_copy(update={"platforms": platforms, "launch": launch, "providers": providers})


def _sellers_alone(job: ImagingJob) -> ImagingJob:
    """Return a job without the launchers and the radar that only satellites need."""
    launch = job.launch.model_copy(update={"vehicles": []})
    return job.model_copy(update={"launch": launch, "observation": Observation()})
