"""Stop two runs from writing one run file, without the file system's locks.

Cluster file systems may have no locks, keep them to one node, or keep those of a crashed node. So a
run puts a *ticket*, an empty file named after its process, into a folder beside the run file, and
touches it every second as a heartbeat. It holds the lock if it sees no other live ticket.
"""

import contextlib
import hashlib
import os
import random
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from recon.errors import InputError
from recon.files.atomic import retry_on_contention

_HEARTBEAT_S = 1.0
# A ticket from another machine is dead once it has been watched this long without a heartbeat.
_HEARTBEAT_TIMEOUT_S = 15.0
# A run that has just been told to stop needs a moment to save and let go.
_GRACE_S = 5.0
# `is_claimed` cannot wait for a heartbeat, so it assumes that clocks agree to well within this.
_STALE_S = 60.0


class InUse(InputError):
    """A live run holds the file."""


class Claim:
    """The lock on a run file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        pid = os.getpid()
        parts = socket.gethostname(), _machine_id(), pid, _process_start(pid), secrets.token_hex(4)
        self.ticket = _folder(path) / "+".join(map(str, parts))

    def check(self) -> None:
        """Raise if another run has taken over, as it may while this one is suspended."""
        if not retry_on_contention(self.ticket.exists):
            raise InUse(f"{self._path}: this run lost its lock, and leaves the file as it is")

    def acquire(self) -> None:
        """Wait until all other tickets are gone or dead. Raise `InUse` if one stays alive."""
        start_s = time.monotonic()
        first_seen: dict[Path, tuple[float, float]] = {}
        while not self._try_acquire():
            for ticket, beat in _heartbeats(self.ticket.parent).items():
                seen_s, first_beat = first_seen.setdefault(ticket, (time.monotonic(), beat))
                alive = True if beat != first_beat else _process_lives(ticket)
                if alive is False or (
                    alive is None and time.monotonic() > seen_s + _HEARTBEAT_TIMEOUT_S
                ):
                    _remove(ticket)
                elif alive and time.monotonic() > start_s + _GRACE_S:
                    host, _, pid, *_ = [*ticket.name.split("+"), "?", "?"]
                    raise InUse(
                        f"{self._path}: another run is using this file (process {pid} on {host})"
                    )
            # Runs that tried at the same time have both withdrawn, and must not retry at the same
            # time.
            time.sleep(random.SystemRandom().uniform(0.01, 0.1))

    def _try_acquire(self) -> bool:
        """Place the ticket, and return whether it is the only one. If not, remove it again.

        Of two runs that try at once, at least one sees the other's ticket.
        """
        folder = self.ticket.parent
        if _heartbeats(folder):
            return False
        if not retry_on_contention(self._place_ticket):
            return False
        if list(_heartbeats(folder)) == [self.ticket]:
            return True
        _remove(self.ticket)
        return False

    def _place_ticket(self) -> bool:
        # With `exist_ok`, this would fail if the folder went just after it was found.
        with contextlib.suppress(FileExistsError):
            self.ticket.parent.mkdir(parents=True)
        try:
            self.ticket.touch()
        except FileNotFoundError:
            # A run that ended just now took the folder away.
            return False
        return True

    def send_heartbeats(self, released: threading.Event) -> None:
        """Touch the ticket until `released`, to show other machines that this run is alive."""
        while not released.wait(_HEARTBEAT_S):
            with contextlib.suppress(OSError):
                os.utime(self.ticket)

    def release(self) -> None:
        """Remove the ticket, and the folder if that leaves it empty."""
        with contextlib.suppress(OSError):
            _remove(self.ticket)
            self.ticket.parent.rmdir()


@contextlib.contextmanager
def claim(path: Path) -> Iterator[Claim]:
    """Lock a run file within a `with` block. Raise `InUse` if a live run has it."""
    held, released = Claim(path), threading.Event()
    try:
        try:
            held.acquire()
        except OSError as error:
            raise InputError(f"{path}: cannot write here: {error.strerror}") from error
        threading.Thread(target=held.send_heartbeats, args=[released], daemon=True).start()
        yield held
    finally:
        released.set()
        held.release()


def is_claimed(path: Path) -> bool:
    """Return whether a live run holds a run file. Asking writes nothing."""
    with contextlib.suppress(OSError):
        for ticket, beat in _heartbeats(_folder(path)).items():
            alive = _process_lives(ticket)
            if alive or (alive is None and time.time() < beat + _STALE_S):
                return True
    return False


def has_ticket(path: Path) -> bool:
    """Return whether a run holds a run file, or died holding it."""
    with contextlib.suppress(OSError):
        return bool(_heartbeats(_folder(path)))
    return False


def _folder(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f"{target.name}.locks")


def _heartbeats(folder: Path) -> dict[Path, float]:
    """Return when each ticket was last touched."""
    beats = {}
    with contextlib.suppress(FileNotFoundError):
        for ticket in retry_on_contention(lambda: list(folder.iterdir())):
            with contextlib.suppress(FileNotFoundError):
                beats[ticket] = _last_heartbeat(ticket)
    return beats


def _last_heartbeat(ticket: Path) -> float:
    def read() -> float:
        # NFS answers from its cache unless the file is opened.
        with ticket.open("rb") as file:
            return os.fstat(file.fileno()).st_mtime

    return retry_on_contention(read)


def _remove(ticket: Path) -> None:
    retry_on_contention(lambda: ticket.unlink(missing_ok=True))


def _machine_id() -> str | None:
    """Return a name that processes share only if a process id means the same to them."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        namespace = Path("/proc/self/ns/pid").readlink()
    except OSError:
        return None
    return hashlib.sha256(f"{socket.gethostname()}{boot}{namespace}".encode()).hexdigest()[:16]


def _process_start(pid: int) -> str | None:
    """Return the time at which a process began, "ended" for a zombie, or None if it is hidden."""
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except (OSError, ValueError):
        return None
    return "ended" if state == b"Z" else fields[18].decode()


def _process_lives(ticket: Path) -> bool | None:
    """Return whether a ticket's process lives, or None if this machine cannot tell."""
    # Without /proc no machine matches. That matters on Windows, where signal 0 is not harmless.
    match ticket.name.split("+"):
        case [_, machine, pid, process_start, _] if machine == _machine_id():
            try:
                os.kill(int(pid), 0)
            except ProcessLookupError:
                return False
            except PermissionError:
                pass
            # Process ids are reused.
            found = _process_start(int(pid))
            return None if found is None else found == process_start
    return None
