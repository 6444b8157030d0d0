"""Start a plain command again under mpiexec, and watch over it."""

import contextlib
import math
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

from recon.cluster.signals import STOP_SIGNALS, StopRequest
from recon.cluster.world import library_is_available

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
    return mpiexec if mpiexec and library_is_available() else None


def supervise(mpiexec: str, ranks: int, command: Sequence[str], env: Mapping[str, str]) -> int:
    """Run a command on so many ranks, and return its exit code.

    Launchers kill their ranks on some signals. So signals stay here, and the request to stop
    reaches rank 0 as the end of its input. The same happens if this process is killed.
    """
    process = subprocess.Popen(
        [mpiexec, "-n", str(ranks), *command],
        stdin=subprocess.PIPE,
        start_new_session=True,
        env={
            # Open MPI counts a core with two threads as one slot.
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
            "OPENBLAS_NUM_THREADS": "1",
            **os.environ,
            **env,
            _SUPERVISED: "1",
        },
    )
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: process.stdin and process.stdin.close())
    return process.wait()


def obey_supervisor(stop: StopRequest) -> None:
    """On rank 0 under `supervise`, stop when the input ends."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        stop.requested = True
        # A real signal also ends the work that `StopRequest.at_once` guards.
        os.kill(os.getpid(), signal.SIGINT)

    if _SUPERVISED in os.environ:
        threading.Thread(target=watch, daemon=True).start()
