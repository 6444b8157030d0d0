"""A study's folder: the list of its runs, a run file for each, and the errors of failed ones."""

import contextlib
import json
from collections.abc import Sequence
from pathlib import Path

from recon.errors import InputError
from recon.files.atomic import replace_file, retry_on_contention
from recon.files.jobs import flatten
from recon.files.studies import StudyRun
from recon.files.text import decode_text

_FORMAT = "recon-study"
_RUN_LIST = "recon-study.json"


def run_path(folder: Path, name: str) -> Path:
    """Return the file of a study's run."""
    return folder / f"{name}.h5"


def write_run_list(folder: Path, runs: Sequence[StudyRun]) -> None:
    """List a study's runs in its folder, so that those yet to start show in its status."""
    caps = {run.name: dict(flatten(run.draft.tables)).get("search.max_evaluations") for run in runs}
    entries = [
        {"name": name, "max_evaluations": cap if isinstance(cap, int) and cap > 0 else None}
        for name, cap in caps.items()
    ]
    content = json.dumps({"format": _FORMAT, "runs": entries}, indent=1).encode()
    with contextlib.suppress(OSError):
        if retry_on_contention((folder / _RUN_LIST).read_bytes) == content:
            return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        replace_file(folder / _RUN_LIST, content)
    except OSError as error:
        raise InputError(f"{folder}: cannot keep a study here: {error.strerror}") from error


def read_run_list(folder: Path) -> dict[str, int | None]:
    """Return the names of the runs that a folder lists, each with its cap if the study sets one."""
    path = folder / _RUN_LIST
    try:
        content = retry_on_contention(path.read_bytes)
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    try:
        runs = json.loads(decode_text(path, content))["runs"]
        return {run["name"]: run["max_evaluations"] for run in runs}
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: damaged; running the study writes it anew") from error


def record_failure(path: Path, message: str | None) -> None:
    """Write a run's error beside its file. A message of None removes it."""
    # On a full disk the log still has the message.
    with contextlib.suppress(OSError):
        if message is None:
            retry_on_contention(path.with_suffix(".failed").unlink)
        else:
            replace_file(path.with_suffix(".failed"), f"{message}\n".encode(errors="replace"))


def read_failure(path: Path) -> str | None:
    """Return the error with which a run last ended, unless it has been saved since."""
    record = path.with_suffix(".failed")

    def read() -> str | None:
        if path.exists() and path.stat().st_mtime > record.stat().st_mtime:
            return None
        return record.read_text(encoding="utf-8", errors="replace").strip()

    try:
        return retry_on_contention(read)
    except OSError:
        return None
