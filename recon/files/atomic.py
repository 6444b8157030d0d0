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
_RETRY_FOR_S = 5.0


def retry_on_contention(action: Callable[[], Result]) -> Result:
    """Run a file operation, and retry it for a few seconds while another process blocks it."""
    deadline_s = time.monotonic() + _RETRY_FOR_S
    while True:
        try:
            return action()
        except OSError as error:
            if not is_contention(error) or time.monotonic() > deadline_s:
                raise
        time.sleep(0.02)


def is_contention(error: BaseException) -> bool:
    """Return whether an error is a temporary one, caused by another process's use of a file."""
    # Windows refuses to replace or remove an open file. Only its errors have this attribute.
    if isinstance(error, PermissionError):
        return hasattr(error, "winerror")
    # On NFS, a reader's handle goes stale when another node replaces or removes the file.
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
        retry_on_contention(lambda: temporary.replace(target))
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise


def temporary_files(path: Path) -> list[Path]:
    """Return the temporary files of `replace_file` for a path: in use, or left by a kill."""
    target = path.resolve()
    token = "[0-9a-f]" * 2 * _TOKEN_BYTES
    return list(target.parent.glob(f"{glob.escape(target.name)}.{token}.tmp"))
