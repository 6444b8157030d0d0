"""Keys that a job sets to no effect."""

from collections.abc import Mapping

from recon.missions.imaging.job.schema import ImagingJob


def no_effect_warnings(job: ImagingJob, conditions: Mapping[str, tuple[object, str]]) -> list[str]:
    """Return a warning on each key that is set but does not apply.

    `conditions` gives for each key whether it applies, and the words that say when it does not.
    """
    found = []
    for name, (applies, condition) in conditions.items():
        table_name, key = name.split(".")
        table = getattr(job, table_name)
        usual = type(table).model_fields[key].get_default(call_default_factory=True)
        if not applies and getattr(table, key) != usual:
            found.append(f"{name} has no effect {condition}.")
    return found
