"""A job from a job file, or from the run file that holds it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from recon.engine.architecture import Architecture
from recon.engine.run_file import is_run_file, load_run
from recon.errors import InputError
from recon.files.jobs import Draft, flatten, read_draft, stored_draft
from recon.missions.catalogue import problem_of


def load_any(path: Path, settings: Mapping[str, Any], origin: str) -> Architecture:
    """Return the problem of a job file or a run file, with settings from some origin."""
    draft = _of_run(path, dict(flatten(settings))) if is_run_file(path) else read_draft(path)
    draft.update(settings, origin)
    return problem_of(draft)


def _of_run(path: Path, settings: Mapping[str, Any]) -> Draft:
    job = load_run(path).job
    if "problem" in job:
        raise InputError(f"{path}: only the program that defines this problem can score it")
    events = job.get("events", {})
    changed = [key.removeprefix("events.") for key in settings if key.startswith("events.")]
    for name in changed if "classes" not in changed else ():
        # A run no longer knows which of their needs its classes had inherited.
        if any(name in kind for kind in events.get("classes", ())):
            raise InputError(
                f"{path}: each class of its events has its own {name}; to set events.{name}, "
                "give the job file and then the run"
            )
    # Other events may come from other files.
    return stored_draft(job, str(path), {"events.files_sha256": None} if changed and events else {})
