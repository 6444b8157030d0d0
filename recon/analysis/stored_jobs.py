"""A job from a job file, or from the run file that holds it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from recon.engine.architecture import Architecture
from recon.engine.run_file import Deck, is_run_file, load_run
from recon.errors import InputError
from recon.files.jobs import Draft, flatten, read_draft, stored_draft
from recon.missions.catalogue import architecture_of, check_scorable, problem_of
from recon.missions.imaging.readings import is_imaging
from recon.missions.imaging.sensors import USUAL_NM

_SHAPE_DECKS = (
    *("events", "monte_carlo", "search.seed", "spacecraft.lifetime_years"),
    *("fleet.file", "fleet.start", "fleet.phases", "reliability", "platforms"),
    *("observation.cloud", "observation.cloud_full_scale"),
)


class LoadedJob(NamedTuple):
    """A problem, and its run's final decks if they still hold. Those need no input file."""

    problem: Architecture
    final_decks: list[Deck] | None


def load_any(
    path: Path, settings: Mapping[str, Any], origin: str, fleet: Path | None = None
) -> LoadedJob:
    """Load a job file or a run file, with settings from some origin, and perhaps another fleet."""
    changes = {"fleet.file": str(fleet)} if fleet else {}
    keys, decks = [*dict(flatten(settings)), *changes], None
    if is_run_file(path):
        run = load_run(path)
        draft = _of_run(path, run.job, keys)
        decks = None if any(map(_shapes_decks, keys)) else run.final_decks
    else:
        draft = read_draft(path)
    draft.update(settings, origin)
    if fleet and not is_imaging({"constellation": {"architecture": architecture_of(draft)}}):
        raise InputError(
            f"{fleet}: real satellites are scored by an imaging job, which {path} is not. "
            "`recon coverage` needs no job."
        )
    draft.update(changes, str(path))
    return LoadedJob(problem_of(draft), decks)


def _shapes_decks(key: str) -> bool:
    return any(f"{key}.".startswith(f"{name}.") for name in _SHAPE_DECKS)


def _of_run(path: Path, job: Mapping[str, Any], keys: list[str]) -> Draft:
    """Return a run's job without what it has recorded of files that some keys may change."""
    check_scorable(job, path)
    events, forgotten = job.get("events", {}), []
    changed = [key.removeprefix("events.") for key in keys if key.startswith("events.")]
    for name in changed if "classes" not in changed else ():
        # A stored job does not say which of their needs its classes inherit.
        if any(name in kind for kind in events.get("classes", ())):
            raise InputError(
                f"{path}: each class of its events has its own {name}; to set events.{name}, "
                "give the job file and then the run"
            )
    if changed and events:
        forgotten.append("events.files_sha256")
    if "observation" in job and "observation.cloud" in keys:
        forgotten.append("observation.cloud_sha256")
    if "observation" in job and "observation.sensor" in keys:
        # A stored job does not say whether its wavelength was stated, or followed its sensor.
        table = dict(job["observation"])
        if table["wavelength_nm"] == USUAL_NM.get(table.get("sensor", ""), USUAL_NM["optical"]):
            del table["wavelength_nm"]
        job = {**job, "observation": table}
    if "fleet" in job and "fleet.file" in keys:
        forgotten += ["fleet.elements", "fleet.start"]
    return stored_draft(job, str(path), dict.fromkeys(forgotten))
