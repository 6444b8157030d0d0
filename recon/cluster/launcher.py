"""Start a command on several ranks with mpiexec or srun, and supervise it."""

import contextlib
import math
import os
import shutil
import signal
import stat
import subprocess
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from recon.argument_names import argument
from recon.cluster import step, system
from recon.cluster.mpi import SUPERVISED, library_version
from recon.cluster.signals import StopRequest
from recon.errors import InputError

# SLURM warns a minute before the limit, and the job must still be requeued.
_STOPPING_S = 45.0
# Copies its input to its output and, once that is closed, discards the rest.
_RELAY = "cat 2> /dev/null; exec cat > /dev/null"


def usable_cores() -> int:
    """Return the cores that this process may use, within its affinity, container and SLURM job."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        limits.append(math.ceil(int(quota) / int(period)))
    with contextlib.suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_CPUS_ON_NODE"]))
    return min(limits)


def find_mpiexec() -> str | None:
    """Return the launcher of the MPI library that mpi4py loads, or None if either is missing."""
    # mpi4py prefers the environment's own library unless it is told another.
    folders = [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    if "MPI4PY_LIBMPI" in os.environ:
        folders.reverse()
    mpiexec = shutil.which("mpiexec", path=os.pathsep.join(folders))
    return mpiexec if mpiexec and library_version() else None


def mpiexec_prefix(ranks: int | None, say: Callable[[str], None]) -> list[str]:
    """Return the mpiexec prefix that runs a command on this machine; empty for one process."""
    count = ranks or usable_cores()
    if count == 1:
        return []
    if ranks:
        system.require_unix(f"{argument('ranks')} {ranks}")
    if not system.UNIX:
        say(f"On Windows one of {count} cores is used. To use all, install Recon in WSL.")
        return []
    if mpiexec := find_mpiexec():
        return [mpiexec, "-n", str(count)]
    remedy = "Install the mpich extra, or load the site's MPI module."
    if ranks:
        raise InputError(
            f"{argument('ranks')} {ranks} needs an MPI library and its mpiexec. {remedy}",
            argument="ranks",
        )
    say(f"No MPI was found, so one of {count} cores is used. {remedy}")
    return []


def supervise(
    command: Sequence[str],
    env: Mapping[str, str | None],
    stop: StopRequest,
    descriptor: int = 1,
    error_descriptor: int = 2,
    meanwhile: Callable[[], None] = lambda: None,
) -> int:
    """Run mpiexec or srun, with some changes to its environment, and return its exit code.

    Launchers kill their ranks on some signals. So signals stay here, and the request to stop
    reaches rank 0 as the end of its input. The same happens if this process is killed.
    The standard output of the ranks goes to `descriptor`. `meanwhile` is called as they work.
    """
    defaults = {
        # Open MPI counts a core with two threads as one slot.
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
    changes = {**dict.fromkeys(step.inherited()), **env, SUPERVISED: "1"}
    variables = defaults | system.environment(changes)
    with (
        _without_broken_pipe(descriptor) as output,
        _without_broken_pipe(error_descriptor) as errors,
    ):
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                # One relay keeps the lines of `2>&1` in their order.
                stderr=output if os.path.sameopenfile(descriptor, error_descriptor) else errors,
                start_new_session=True,
                env=variables,
            )
        except OSError as error:
            raise InputError(f"cannot start {command[0]}: {error.strerror}") from error
        with process:
            try:
                while process.poll() is None and not stop.requested:
                    meanwhile()
                    time.sleep(0.05)
            finally:
                _stop_ranks(process)
    return process.returncode


def _stop_ranks(process: subprocess.Popen[bytes]) -> None:
    """Ask the ranks to stop, and kill them if they take too long. Checkpoints stay whole."""
    assert process.stdin
    process.stdin.close()
    for timeout_s, end in ((_STOPPING_S, process.terminate), (2.0, process.kill)):
        try:
            process.wait(timeout_s)
        except subprocess.TimeoutExpired:
            end()


@contextlib.contextmanager
def _without_broken_pipe(descriptor: int) -> Iterator[int]:
    """Yield a descriptor that writes to `descriptor`, and stays open if its reader exits.

    A broken pipe would kill a launcher.
    """
    mode = os.fstat(descriptor).st_mode
    if not (stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)):
        yield descriptor
        return
    # As a process of its own, the relay still serves ranks that save after this one is killed.
    with subprocess.Popen(
        _RELAY,
        shell=True,
        stdin=subprocess.PIPE,
        stdout=descriptor,
        start_new_session=True,
        env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
    ) as relay:
        assert relay.stdin
        yield relay.stdin.fileno()


def without_slurm() -> dict[str, None]:
    """Return the environment changes that hide SLURM from mpiexec in an interactive srun shell.

    If it saw the job, mpiexec would call srun, which would wait for the cores that the shell holds.
    """
    return {name: None for name in os.environ if name.startswith("SLURM_") and step.in_shell()}


def supervised() -> bool:
    """Return whether `supervise` started this process."""
    return SUPERVISED in os.environ


def obey_supervisor(stop: StopRequest) -> None:
    """On rank 0 under `supervise`, request a stop when standard input is closed."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        stop.requested = True
        # A real signal also ends the work that `StopRequest.at_once` guards.
        os.kill(os.getpid(), signal.SIGINT)

    if supervised():
        threading.Thread(target=watch, daemon=True).start()
