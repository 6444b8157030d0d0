"""Find the MPI library, and start it if a launcher started this process."""

import os
import re
import sys
from typing import Any

from recon.cluster import system
from recon.errors import InputError

# SLURM_NTASKS is no such sign: a batch script sees it too.
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "PALS_RANKID")


def launched() -> bool:
    """Return whether mpiexec or srun started this process."""
    return any(name in os.environ for name in _SIZE_VARIABLES + _RANK_VARIABLES)


def library_version() -> str | None:
    """Return how the MPI library describes itself, or None without one. It is not started."""
    import mpi4py

    before = mpi4py.rc.initialize, mpi4py.rc.finalize
    # mpi4py reads these on import. It finalizes only a library that has been started.
    mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    finally:
        mpi4py.rc.initialize, mpi4py.rc.finalize = before
    return MPI.Get_library_version()


def connect() -> Any:
    """Return the started `mpi4py.MPI`, or None if there are no other ranks."""
    if not launched() and "mpi4py.MPI" not in sys.modules:
        return None
    sizes = [os.environ.get(name, "") for name in _SIZE_VARIABLES]
    started = max(int(size) if size.isdigit() else 1 for size in sizes)
    if started > 1:
        system.require_unix(f"a run on {started} ranks")
    if not system.UNIX or (library := library_version()) is None:
        if started == 1:
            return None
        raise InputError(
            f"{started} processes were started, but there is no MPI library to join them. "
            "Install the mpich extra, or load the site's MPI module or set MPI4PY_LIBMPI."
        )
    from mpi4py import MPI

    # Starting MPICH under a launcher that it cannot talk to aborts without a useful word.
    pmix_alone = "PMIX_RANK" in os.environ and "PMI_RANK" not in os.environ
    deaf = pmix_alone and library.startswith("MPICH") and "pmix" not in library.lower()
    if launched() and not deaf and not MPI.Is_initialized():
        # srun's PMI takes lines of 1,024 bytes, and now and then UCX's address needs more.
        if "SLURM_STEP_NUM_TASKS" in os.environ and re.search(r"Device:.*ucx.*ofi", library):
            os.environ.setdefault("MPIR_CVAR_CH4_NETMOD", "ofi")
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if MPI.Is_initialized() and MPI.COMM_WORLD.size > 1:
        return MPI
    if started > 1:
        raise InputError(
            f"{started} processes were started, but each believes it is alone: the launcher does "
            f"not match the MPI library ({MPI.get_vendor()[0]}). Use that library's own mpiexec, "
            "or srun --mpi=pmi2 (MPICH) or --mpi=pmix (Open MPI), or set MPI4PY_LIBMPI."
        )
    return None
