"""What depends on the operating system. On Windows, Recon works in one process."""

import os
import shlex
import signal
import subprocess
from collections.abc import Mapping, Sequence

from recon.errors import InputError

# Launching ranks, and stopping them without loss, rests on Unix's signals and sessions.
UNIX = hasattr(signal, "SIGUSR1")


def require_unix(what: str) -> None:
    """Raise `InputError` on Windows, saying that `what` needs Linux."""
    if not UNIX:
        raise InputError(
            f"{what} needs Linux. On Windows, Recon works in one process; for more, "
            "install it in WSL (Windows Subsystem for Linux)."
        )


def command_line(words: Sequence[str]) -> str:
    """Return a command as a user would type it here."""
    return shlex.join(words) if UNIX else subprocess.list2cmdline(words)


def environment(changes: Mapping[str, str | None]) -> dict[str, str]:
    """Return this process's environment with some changes. None removes a variable."""
    return {name: text for name, text in {**os.environ, **changes}.items() if text is not None}
