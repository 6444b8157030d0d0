"""Files that a command writes beside its table. None may overwrite an input."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from recon.argument_names import bad_value
from recon.engine.run_file import is_run_file
from recon.errors import InputError
from recon.files.atomic import replace_file


def check_folder(out: Path) -> None:
    """Refuse an output file whose folder does not exist."""
    if not out.parent.is_dir():
        raise bad_value("out", out, f"there is no folder {out.parent}")


def check_target(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse to overwrite an input or a run file, under whatever name or link."""
    with reporting_failure(path):
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path}: not a file that a report can replace")
        if is_run_file(path) or any(_same_file(path, other) for other in inputs):
            raise InputError(f"{path}: a run file or one of its inputs; choose another name")


def _same_file(path: Path, other: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def save(path: Path, content: bytes) -> None:
    """Write a file atomically."""
    with reporting_failure(path):
        replace_file(path, content)


@contextlib.contextmanager
def reporting_failure(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
