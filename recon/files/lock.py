"""Keep two runs off one file."""

import contextlib
import fcntl
from collections.abc import Iterator
from pathlib import Path

from recon.errors import InputError


def _lock_path(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f"{target.name}.lock")


@contextlib.contextmanager
def claim(path: Path) -> Iterator[None]:
    """Hold a run file, or refuse if a live run does."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = _lock_path(path).open("a")
    except OSError as error:
        raise InputError(f"{path}: cannot write here: {error.strerror}") from error
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another run is using this file") from None
        yield


def is_claimed(path: Path) -> bool:
    """Return whether a live run holds a run file."""
    try:
        with _lock_path(path).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass
    return False
