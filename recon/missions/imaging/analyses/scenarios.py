"""The keys in which the scenarios of two jobs differ."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from recon.engine.requirements import requirements_of
from recon.engine.stored_tables import CommonTables
from recon.files.jobs import flatten
from recon.missions.imaging.events.classes import Needs
from recon.missions.imaging.events.event import OPTIONAL_NEEDS
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.spacecraft.sensors import Sensor

# A user's own problem can be compared too, and has only the common tables.
ComparedJob = ImagingJob | CommonTables

# Keys that say what is searched and how, and so are no part of the scenario.
_NOT_SCENARIO = (
    "constellation.",
    "variables.",
    "search.",
    "figures.",
    "report.",
    "uncertainty",
    "fleet.file",
    "constraints.max_launches",
    "operations.",
    "rapid_launch.",
    "monte_carlo.decks",
    "monte_carlo.trial_decks",
    "monte_carlo.final_decks",
    "monte_carlo.seed",
    "monte_carlo.confidence",
)

# These are limits on all designs, unlike the rest of their table.
_SCENARIO = ("operations.targets_per_pass", "operations.pass_minutes")
# If two jobs differ in their kind of sensor, these keys describe the sensor, not the scenario.
_OF_SENSORS = (
    *(f"observation.{name}" for name in (*Sensor.model_fields, "min_sun_elevation_deg")),
    "radar.",
    "platforms",
)


def sensor_in(job: ComparedJob) -> str:
    """Return a job's kind of sensor. A user's own problem counts as optical."""
    return job.sensor_kind if isinstance(job, ImagingJob) else "optical"


def scenario_differences(job: ComparedJob, other: ComparedJob) -> list[str]:
    """Return a phrase on each key in which a job's scenario differs from another's."""
    ours, theirs = _keys(job), _keys(other)
    for need in requirements_of(job.requirements) + requirements_of(other.requirements):
        ours.setdefault(need.key, None)
        theirs.setdefault(need.key, None)
    ignored = _NOT_SCENARIO + _OF_SENSORS * (sensor_in(job) != sensor_in(other))
    return [
        _difference_text(key, value, theirs[key])
        for key, value in ours.items()
        if theirs.get(key, value) != value and (key in _SCENARIO or not key.startswith(ignored))
    ]


def _keys(job: ComparedJob) -> dict[str, Any]:
    """Return a job's values by dotted key, in a form in which equal scenarios have equal ones."""
    tables = job.model_dump(mode="json")
    keys = {key: _without_folders(value) for key, value in flatten(tables)}
    if not isinstance(job, ImagingJob):
        return keys
    # A box is one value, so that it can differ from a name under the same key.
    for name, value in tables["events"].items():
        if isinstance(value, dict):
            keys = {key: keys[key] for key in keys if not key.startswith(f"events.{name}.")}
            keys[f"events.{name}"] = value
    unset = {name: Needs.model_fields[name].default for name in OPTIONAL_NEEDS}
    for key in ("events.classes", "fleet.groups"):
        keys[key] = [
            {name: value for name, value in table.items() if value not in (None, unset.get(name))}
            for table in keys[key]
        ]
    keys["launch.vehicles"] = [one.model_dump(exclude_defaults=True) for one in job.launch.vehicles]
    keys["cost.dollar_year"] = job.dollar_year
    if job.fleet.elements:
        keys["fleet.sensor"] = job.fleet.sensor or job.observation.sensor
    return keys


def _difference_text(key: str, ours: Any, theirs: Any) -> str:
    if key.endswith("_sha256"):
        return "the content of the input files is another"
    if key in ("platforms", "launch.vehicles", "launch.rideshares", "providers"):
        return _difference_of_entries(key, ours, theirs)
    if key.endswith("elements"):
        return f"{'the fleet' if key.startswith('fleet.') else key.rpartition('.')[0]} is another"
    first, second = ("unset" if value is None else repr(value) for value in (ours, theirs))
    return f"{key} is {first}, not {second}"


def _without_folders(value: Any) -> Any:
    """Reduce paths to file names. It is a job's digest that tells whether its files differ."""
    if isinstance(value, list):
        return [_without_folders(item) for item in value]
    if isinstance(value, dict):
        return {key: _without_folders(item) for key, item in value.items()}
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value


def _difference_of_entries(
    key: str, ours: Sequence[Mapping[str, Any]], theirs: Sequence[Mapping[str, Any]]
) -> str:
    """Name the first figure in which two lists of the same named entries differ."""
    if [one["name"] for one in ours] == [one["name"] for one in theirs]:
        for own, other in zip(ours, theirs, strict=True):
            for name in {**own, **other}:
                if name not in ("source", "illustrative") and own.get(name) != other.get(name):
                    return _difference_text(
                        f"{key}.{own['name']}.{name}", own.get(name), other.get(name)
                    )
    return f"the {key} on offer are others"
