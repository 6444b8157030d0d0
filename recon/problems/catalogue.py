"""The architectures that a job can name."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from recon.errors import InputError
from recon.files.jobs import Draft, nearest, read_draft
from recon.problems import architectures
from recon.problems.base import Architecture

ARCHITECTURES = architectures.NAMES
_KEY = "constellation.architecture"


def architecture_class(name: str) -> type[Architecture]:
    """Return the class of a known architecture."""
    # Imported on demand, since every rank pays for each import.
    return importlib.import_module(f"{architectures.__name__}.{name}").ARCHITECTURE


def check_architecture(name: object, place: str) -> None:
    """Refuse a name that is not an architecture's."""
    if not isinstance(name, str) or name not in ARCHITECTURES:
        raise InputError(f"{place} {name!r} is unknown; {nearest(str(name), ARCHITECTURES)}")


def problem_of(draft: Draft) -> Architecture:
    """Check a job against its architecture's schema, and return its problem."""
    if "runs" in draft.tables:
        raise InputError(f"{draft.name}: this is a study; give one of its job files")
    constellation = draft.tables.get("constellation")
    table = constellation if isinstance(constellation, dict) else {}
    name = table.get("architecture", "reconfigurable")
    check_architecture(name, f"{draft.origin(_KEY)}: {_KEY} =")
    architecture = architecture_class(name)
    return architecture(draft.check(architecture.schema))


def load_problem(path: Path | str, settings: Mapping[str, Any] | None = None) -> Architecture:
    """Return the problem of a job file."""
    return problem_of(read_draft(Path(path), settings))


def restore_problem(
    job: Mapping[str, Any], origin: str, changes: Mapping[str, Any] | None = None
) -> Architecture:
    """Return the problem of a resolved job, such as a run file's, with some keys changed."""
    if "problem" in job:
        raise InputError(f"{origin}: only the program that defines this problem can score it")
    draft = Draft(origin)
    draft.update(job, origin)
    draft.update(changes or {}, origin)
    return problem_of(draft)
