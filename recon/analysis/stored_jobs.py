"""A job from a job file, from a dictionary, or from the run file that holds it."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from recon.engine.architecture import Architecture
from recon.engine.run_file import Deck, is_run_file, load_run
from recon.errors import InputError
from recon.files.jobs import Draft, flatten, read_draft, stored_draft
from recon.missions.catalogue import (
    architecture_class,
    architecture_of,
    check_scorable,
    problem_of,
    restore_problem,
)
from recon.missions.hooks import result_hooks


class LoadedJob(NamedTuple):
    """A problem, and its run's stored final decks unless a setting would change them."""

    problem: Architecture
    final_decks: list[Deck] | None


class GivenJob(NamedTuple):
    """A job as the user gave it, with its settings. Nothing is read until it is needed."""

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
        return self._read_draft_and_decks()[0]

    def problem(self) -> Architecture:
        """Return the job's problem."""
        if self.source is None:
            return restore_problem({}, self.origin, self.settings)
        return self.load().problem

    def load(self, fleet: Path | None = None) -> LoadedJob:
        """Return the problem, perhaps with another fleet, and the decks that a run has for it."""
        draft, decks = self._read_draft_and_decks(fleet)
        return LoadedJob(problem_of(draft), decks)

    def _check_takes_fleet(self, draft: Draft, fleet: Path) -> None:
        if "fleet" not in architecture_class(architecture_of(draft)).schema.model_fields:
            raise InputError(
                f"{fleet}: real satellites are scored by an imaging job, which {self.name} is not. "
                "`recon coverage` needs no job."
            )

    def _read_draft_and_decks(self, fleet: Path | None = None) -> tuple[Draft, list[Deck] | None]:
        decks, of_fleet = None, {"fleet.file": str(fleet)} if fleet else {}
        if path := self.run_file:
            run = load_run(path)
            check_scorable(run.job, path)
            keys = [*dict(flatten(self.settings)), *of_fleet]
            job, unset, keeps_decks = result_hooks(run.job, path).job_to_change(keys)
            draft = stored_draft(job, str(path), dict.fromkeys(unset))
            if keeps_decks:
                decks = run.final_decks
        elif isinstance(self.source, Path):
            draft = read_draft(self.source)
        else:
            draft = _of_tables(self.source or {}, self.name)
        draft.update(self.settings, self.origin)
        if fleet:
            self._check_takes_fleet(draft, fleet)
            draft.update(of_fleet, self.name)
        return draft, decks


def _of_tables(tables: Mapping[str, Any], name: str) -> Draft:
    """Merge a dictionary into the file that it extends. Paths are from the working folder."""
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
