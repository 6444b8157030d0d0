"""Replace a file in one step, so that a kill or a full disk leaves the last one whole."""

import contextlib
import errno
import glob
import os
import secrets
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

_TOKEN_BYTES = 4
# How long Windows may keep a file open for another program, or NFS a stale handle.
_PATIENCE_S = 5.0


def patiently(action: Callable[[], Result]) -> Result:
    """Act on a file that others use too, and start over if that is why the action failed."""
    deadline_s = time.monotonic() + _PATIENCE_S
    while True:
        try:
            return action()
        except OSError as error:
            if not is_contention(error) or time.monotonic() > deadline_s:
                raise
        time.sleep(0.02)


def is_contention(error: BaseException) -> bool:
    """Return whether an error comes of another process's use of a file, and so will pass."""
    # Windows refuses to replace or remove an open file. Only its errors have this attribute.
    if isinstance(error, PermissionError):
        return hasattr(error, "winerror")
    # NFS takes a file from under its reader when another node replaces or removes it.
    return isinstance(error, OSError) and error.errno == errno.ESTALE


def replace_file(path: Path, content: bytes | memoryview) -> None:
    """Write a file, or the file that a link leads to. Readers see the old one or the new one."""
    target = path.resolve()
    # Writers that shared a temporary file could publish a mixture of their contents.
    temporary = target.with_name(f"{target.name}.{secrets.token_hex(_TOKEN_BYTES)}.tmp")
    try:
        with temporary.open("xb") as output:
            output.write(content)
            output.flush()
            os.fsync(output.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        patiently(lambda: temporary.replace(target))
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise


def leftovers(path: Path) -> list[Path]:
    """Return the temporary files of writers that are at work on a file, or were killed at it."""
    target = path.resolve()
    token = "[0-9a-f]" * 2 * _TOKEN_BYTES
    return list(target.parent.glob(f"{glob.escape(target.name)}.{token}.tmp"))
