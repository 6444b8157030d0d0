"""Replace a file in one step, so that a kill or a full disk leaves the last one whole."""

import contextlib
import glob
import os
import secrets
import shutil
from pathlib import Path

_TOKEN_BYTES = 4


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
        temporary.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise


def leftovers(path: Path) -> list[Path]:
    """Return the temporary files of writers that are at work on a file, or were killed at it."""
    target = path.resolve()
    token = "[0-9a-f]" * 2 * _TOKEN_BYTES
    return list(target.parent.glob(f"{glob.escape(target.name)}.{token}.tmp"))
