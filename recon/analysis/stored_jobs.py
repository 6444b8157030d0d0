"""A job from a job file, from a dictionary, or from the run file that holds it."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from recon.engine.architecture import Architecture
from recon.engine.run_file import Deck, is_run_file, load_run
from recon.errors import InputError
from recon.files.jobs import Draft, flatten, is_in, read_draft, stored_draft
from recon.missions.catalogue import architecture_of, check_scorable, problem_of, restore_problem
from recon.missions.imaging.job.result_notes import is_imaging
from recon.missions.imaging.spacecraft.sensors import USUAL_NM

_SHAPE_DECKS = (
    *("events", "monte_carlo", "search.seed", "spacecraft.lifetime_years"),
    *("fleet.file", "fleet.start", "fleet.phases", "reliability", "platforms"),
    *("observation.cloud", "observation.cloud_full_scale"),
)


class LoadedJob(NamedTuple):
    """A problem, and its run's final decks if they still hold. Those need no input file."""

    problem: Architecture
    final_decks: list[Deck] | None


class GivenJob(NamedTuple):
    """A job as a command or a call names it. Nothing is read until it is needed."""

    # None stands for the default job.
    source: Path | Mapping[str, Any] | None
    settings: Mapping[str, Any]
    # What messages call the settings.
    origin: str

    @property
    def name(self) -> str:
        """What messages call the job."""
        return str(self.source) if isinstance(self.source, Path) else "job"

    @property
    def run_file(self) -> Path | None:
        """The run that holds the job, if one does."""
        return self.source if isinstance(self.source, Path) and is_run_file(self.source) else None

    def draft(self) -> Draft:
        """Return the tables with the settings applied, unchecked."""
        return self._read([])[0]

    def problem(self) -> Architecture:
        """Return the job's problem."""
        if self.source is None:
            return restore_problem({}, self.origin, self.settings)
        return self.load().problem

    def load(self, fleet: Path | None = None) -> LoadedJob:
        """Return the problem, perhaps with another fleet, and the decks that a run has for it."""
        changes = {"fleet.file": str(fleet)} if fleet else {}
        draft, decks = self._read(list(changes))
        if fleet and not is_imaging({"constellation": {"architecture": architecture_of(draft)}}):
            raise InputError(
                f"{fleet}: real satellites are scored by an imaging job, which {self.name} is not. "
                "`recon coverage` needs no job."
            )
        draft.update(changes, self.name)
        return LoadedJob(problem_of(draft), decks)

    def _read(self, further_keys: list[str]) -> tuple[Draft, list[Deck] | None]:
        keys, decks = [*dict(flatten(self.settings)), *further_keys], None
        if path := self.run_file:
            run = load_run(path)
            draft = _of_run(path, run.job, keys)
            decks = None if any(map(_shapes_decks, keys)) else run.final_decks
        elif isinstance(self.source, Path):
            draft = read_draft(self.source)
        else:
            draft = _of_tables(self.source or {}, self.name)
        draft.update(self.settings, self.origin)
        return draft, decks


def _of_tables(tables: Mapping[str, Any], name: str) -> Draft:
    """Return a dictionary over the file that it extends. Its paths start in the working folder."""
    own = dict(tables)
    draft = Draft(name, file_keys=("extends",))
    if (parent := own.pop("extends", None)) is not None:
        if not isinstance(parent, str) or not Path(parent).is_file():
            raise InputError(f"{name}: extends = {parent!r} is not a file, seen from {Path.cwd()}")
        if is_run_file(Path(parent)):
            raise InputError(f"{name}: {parent} is a run; give it as the job, with settings")
        draft = dataclasses.replace(read_draft(Path(parent)), name=name)
    draft.update(own, name)
    return draft


def _shapes_decks(key: str) -> bool:
    return any(is_in(key, name) for name in _SHAPE_DECKS)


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
