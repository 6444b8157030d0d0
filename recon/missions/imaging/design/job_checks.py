"""Check a job against its design space, and collect its warnings for each stage of a run."""

from recon.errors import WARNING, InputError, warn
from recon.files.jobs import Draft
from recon.missions.imaging.design.mixed_plans import check_can_mix
from recon.missions.imaging.design.patterns import PATTERN_COLUMNS
from recon.missions.imaging.design.result_warnings import as_searched, search_warnings
from recon.missions.imaging.design.sourcing import Sourcing
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.job.key_ranges import check_ranges
from recon.missions.imaging.job.objectives import (
    check_columns,
    check_intervals,
    is_simulated,
    named_columns,
)
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.capacity import unused_capacity_key_warnings
from recon.missions.imaging.job_warnings.events import unused_event_key_warnings
from recon.missions.imaging.job_warnings.fleet import fleet_warnings
from recon.missions.imaging.job_warnings.hardware import unused_hardware_key_warnings
from recon.missions.imaging.job_warnings.providers import (
    provider_orbit_warnings,
    unused_provider_key_warnings,
)
from recon.missions.imaging.job_warnings.search import (
    warn_of_unused_search_keys,
    warn_of_useless_objectives,
)
from recon.missions.imaging.job_warnings.sensors import (
    dark_window_warnings,
    unused_sensor_key_warnings,
)
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet


def check_on_loading(space: DesignSpace, draft: Draft) -> None:
    """Refuse objectives and requirements that no design has, and warn of keys with no effect."""
    job = space.job
    # A row of a table may have any pattern, and so lack a column that the job's has.
    of_any_pattern = [*space.numeric_columns(), *PATTERN_COLUMNS]
    try:
        check_columns(job, of_any_pattern, f"{job.constellation.architecture} designs")
        check_intervals(job, "final_decks")
        check_ranges(job)
        if job.reliability.tolerate_losses and not any(map(is_simulated, named_columns(job))):
            raise InputError(
                "reliability.tolerate_losses: an objective or a requirement on the images must say "
                "which loss is the worst"
            )
    except InputError as error:
        raise InputError(f"{draft.origin(str(error).partition(':')[0])}: {error}") from None
    job.check_scene_sizes(of_designs=bool(job.platforms))
    for text in _no_effect_warnings(job):
        warn(text)
    for table in job.tables_in_orbit:
        table.warn_of_keys_without_effect()


def check_before_search(sourcing: Sourcing) -> None:
    """Refuse a search that cannot succeed, and give the warnings that need no input file."""
    job, space = sourcing.job, sourcing.space
    sourcing.check_bounds()
    space.check_bounds()
    job.check_scene_sizes(of_designs=True)
    check_columns(job, space.numeric_columns(), "this architecture and pattern")
    check_intervals(job, "decks")
    check_can_mix(space)
    warn_of_unused_search_keys(job)
    warn_of_useless_objectives(job)
    job.events.warn_of_keys_without_effect()
    for text in search_warnings(as_searched(job, sourcing.variables)):
        warn(text)


def warnings_for_run_file(sourcing: Sourcing, existing: ExistingFleet | None) -> list[str]:
    """Give the warnings that need input files, and return all that the run file keeps."""
    searched = as_searched(job := sourcing.job, sourcing.variables)
    # Not given before the search, since the rank that leads a run may lack the input files.
    from_files = [
        *dark_window_warnings(searched, searched.sensors),
        *fleet_warnings(job, existing),
        *provider_orbit_warnings(searched),
    ]
    for text in from_files:
        warn(text)
    texts = [*from_files, *search_warnings(searched), *_no_effect_warnings(job)]
    return [WARNING + text for text in texts]


def _no_effect_warnings(job: ImagingJob) -> list[str]:
    return [
        *unused_sensor_key_warnings(job),
        *unused_event_key_warnings(job),
        *unused_hardware_key_warnings(job),
        *unused_capacity_key_warnings(job),
        *unused_provider_key_warnings(job),
    ]
