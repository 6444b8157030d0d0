"""From the name of an architecture to its problem and its chapter."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recon.engine.architecture import Architecture
from recon.engine.recorded_warnings import recorded_warnings
from recon.engine.run_file import RunData
from recon.engine.stored_tables import typed_job
from recon.errors import InputError
from recon.files.jobs import Draft, read_draft, stored_draft
from recon.missions import architecture_homes, mission_part
from recon.names import hint_for
from recon.settings import Section

if TYPE_CHECKING:
    from recon.report.chapter import Chapter

_KEY = "constellation.architecture"


def architecture_class(name: str) -> type[Architecture]:
    """Return the class of a known architecture."""
    # Imported on demand, since every rank pays for each import.
    module = f"{architecture_homes()[name]}.architectures.{name}"
    return importlib.import_module(module).ARCHITECTURE


def check_architecture(name: object, place: str) -> None:
    """Refuse a name that is not an architecture's."""
    known = architecture_homes()
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{place} {name!r} is unknown; {hint_for(str(name), known)}")


def architecture_of(draft: Draft) -> str:
    """Return the name of a job's architecture."""
    if "runs" in draft.tables:
        raise InputError(f"{draft.name}: this is a study; give one of its job files")
    constellation = draft.tables.get("constellation")
    table = constellation if isinstance(constellation, dict) else {}
    name = table.get("architecture", "reconfigurable")
    check_architecture(name, f"{draft.origin(_KEY)}: {_KEY} =")
    return name


def problem_of(draft: Draft) -> Architecture:
    """Check a job against its architecture's schema, and return its problem."""
    kind = architecture_class(architecture_of(draft))
    with recorded_warnings() as warned:
        problem = kind.from_draft(draft)
    problem.job_warnings = warned
    return problem


def check_scorable(job: Mapping[str, Any], origin: Path | str) -> None:
    """Refuse the stored job of a user's own problem."""
    if "problem" in job:
        raise InputError(f"{origin}: only the program that defines this problem can score it")


def load_problem(path: Path | str, settings: Mapping[str, Any] | None = None) -> Architecture:
    """Return the problem of a job file."""
    return problem_of(read_draft(Path(path), settings))


def restore_problem(
    job: Mapping[str, Any], origin: str, changes: Mapping[str, Any] | None = None
) -> Architecture:
    """Return the problem of a resolved job, such as a run file's, with some keys changed."""
    check_scorable(job, origin)
    return problem_of(stored_draft(job, origin, changes))


def job_of_run(data: RunData) -> Section:
    """Return a run's job in its architecture's schema or, without one, its common tables."""
    if (name := data.common.architecture) not in architecture_homes():
        return data.common
    return typed_job(architecture_class(name).schema, data.job, data.origin)


def chapter_class(architecture: str) -> "type[Chapter]":
    """Return the chapter of an architecture's mission, or the plain one if there is none."""
    from recon.report.chapter import Chapter

    return mission_part(architecture_homes().get(architecture), "chapter", Chapter)
