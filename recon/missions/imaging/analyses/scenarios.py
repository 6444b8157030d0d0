"""The keys in which the scenarios of two jobs differ."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from recon.engine.requirements import requirements_of
from recon.files.jobs import flatten
from recon.missions.imaging.cost.launch import Vehicle
from recon.missions.imaging.events.decks import Needs
from recon.missions.imaging.events.event import OPTIONAL_NEEDS
from recon.missions.imaging.job.result_notes import dollar_year_of, is_imaging
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.spacecraft.sensors import Sensor

# Keys that say what is searched and how, and so are no part of the scenario.
_NOT_SCENARIO = (
    "constellation.",
    "variables.",
    "search.",
    "figures.",
    "report.",
    "fleet.file",
    "operations.",
    "rapid_launch.",
    "monte_carlo.decks",
    "monte_carlo.trial_decks",
    "monte_carlo.final_decks",
    "monte_carlo.seed",
    "monte_carlo.confidence",
)

# This one is a limit on all designs, unlike the rest of its table.
_SCENARIO = ("operations.targets_per_pass", "operations.pass_minutes")
# If two jobs differ in their kind of sensor, these keys describe the sensor, not the scenario.
_OF_SENSORS = (
    *(f"observation.{name}" for name in (*Sensor.model_fields, "min_sun_elevation_deg")),
    "radar.",
    "platforms",
)


def sensor_in(job: Mapping[str, Any]) -> str:
    """Return the kind of sensor of a resolved job. Those of older run files name none."""
    usual = job.get("observation", {}).get("sensor", "optical")
    kinds = {offer["sensor"] or usual for offer in job.get("platforms", ())} or {usual}
    return kinds.pop() if len(kinds) == 1 else "mixed"


def scenario_differences(job: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Return a phrase on each key in which a job's scenario differs from another's."""
    ours, theirs = _keys(job), _keys(other)
    for need in requirements_of(job) + requirements_of(other):
        ours.setdefault(need.key, None)
        theirs.setdefault(need.key, None)
    aside = _NOT_SCENARIO + _OF_SENSORS * (sensor_in(job) != sensor_in(other))
    return [
        _difference(key, value, theirs[key])
        for key, value in ours.items()
        if theirs.get(key, value) != value and (key in _SCENARIO or not key.startswith(aside))
    ]


def _keys(job: Mapping[str, Any]) -> dict[str, Any]:
    """Return a job's values. Keys that came after its release have their defaults."""
    keys = {key: _without_folders(value) for key, value in flatten(job)}
    if not is_imaging(job):
        return keys
    # A box is one value, so that it can differ from a name under the same key.
    for name, value in job["events"].items():
        if isinstance(value, dict):
            keys = {key: keys[key] for key in keys if not key.startswith(f"events.{name}.")}
            keys[f"events.{name}"] = value
    unset = {name: Needs.model_fields[name].default for name in OPTIONAL_NEEDS}
    for tables in ("events.classes", "fleet.groups"):
        keys[tables] = [
            {name: value for name, value in table.items() if value not in (None, unset.get(name))}
            for table in keys.get(tables, ())
        ]
    later_keys = {name: field.default for name, field in Vehicle.model_fields.items()}
    keys["launch.vehicles"] = [
        {name: value for name, value in table.items() if value != later_keys[name]}
        for table in keys.get("launch.vehicles", ())
    ]
    keys["cost.dollar_year"] = dollar_year_of(job)
    if keys.get("fleet.elements"):
        keys["fleet.sensor"] = keys.get("fleet.sensor") or job["observation"].get(
            "sensor", "optical"
        )
    # A default may be a table in one job, and a name in another.
    later = {k: v for k, v in _defaults().items() if not any(own.startswith(k) for own in keys)}
    return keys | later


@functools.cache
def _defaults() -> dict[str, Any]:
    return dict(flatten(ImagingJob().model_dump(mode="json")))


def _difference(key: str, ours: Any, theirs: Any) -> str:
    if key.endswith("_sha256"):
        return "the content of the input files is another"
    if key in ("platforms", "launch.vehicles", "launch.rideshares"):
        return _difference_of_entries(key, ours, theirs)
    if key in ("fleet.elements", "fleet.replay_elements"):
        return "the fleet is another"
    first, second = ("unset" if value is None else repr(value) for value in (ours, theirs))
    return f"{key} is {first}, not {second}"


def _without_folders(value: Any) -> Any:
    """Reduce paths to file names. It is a job's digest that tells whether its files differ."""
    if isinstance(value, list):
        return [_without_folders(item) for item in value]
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value


def _difference_of_entries(
    key: str, ours: Sequence[Mapping[str, Any]], theirs: Sequence[Mapping[str, Any]]
) -> str:
    """Name the first figure in which two lists of the same named entries differ."""
    if [one["name"] for one in ours] == [one["name"] for one in theirs]:
        for own, other in zip(ours, theirs, strict=True):
            for name in {**own, **other}:
                if name not in ("source", "illustrative") and own.get(name) != other.get(name):
                    return _difference(
                        f"{key}.{own['name']}.{name}", own.get(name), other.get(name)
                    )
    return f"the {key} on offer are others"
