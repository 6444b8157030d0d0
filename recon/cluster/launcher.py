"""Start a plain command again under a launcher, and watch over it."""

import contextlib
import math
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from recon.cluster.mpi import library_version
from recon.cluster.signals import StopRequest

_SUPERVISED = "RECON_SUPERVISED"


def usable_cores() -> int:
    """Return the cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def find_mpiexec() -> str | None:
    """Return the launcher of the MPI library that mpi4py loads, or None if either is missing."""
    # mpi4py prefers the environment's own library unless it is told another.
    folders = [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    if "MPI4PY_LIBMPI" in os.environ:
        folders.reverse()
    mpiexec = shutil.which("mpiexec", path=os.pathsep.join(folders))
    return mpiexec if mpiexec and library_version() else None


def supervise(command: Sequence[str], env: Mapping[str, str], stop: StopRequest) -> int:
    """Run mpiexec or srun, and return its exit code.

    Launchers kill their ranks on some signals. So signals stay here, and the request to stop
    reaches rank 0 as the end of its input. The same happens if this process is killed.
    """
    environment = {
        # Open MPI counts a core with two threads as one slot.
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        **os.environ,
        **env,
        _SUPERVISED: "1",
    }
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, start_new_session=True, env=environment
    ) as process:
        while process.poll() is None and not stop.requested:
            time.sleep(0.05)
    return process.returncode


def supervised() -> bool:
    """Return whether `supervise` started this process."""
    return _SUPERVISED in os.environ


def obey_supervisor(stop: StopRequest) -> None:
    """On rank 0 under `supervise`, stop when the input ends."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        stop.requested = True
        # A real signal also ends the work that `StopRequest.at_once` guards.
        os.kill(os.getpid(), signal.SIGINT)

    if supervised():
        threading.Thread(target=watch, daemon=True).start()
