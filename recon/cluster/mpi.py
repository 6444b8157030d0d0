"""Find the MPI library, and start it if a launcher started this process."""

import os
import re
import sys
from typing import Any

from recon.cluster import step, system
from recon.errors import InputError

_MPIEXEC_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE")
# SLURM_NTASKS does not show that a launcher was used: a batch script sees it too.
_SIZE_VARIABLES = (*_MPIEXEC_SIZES, "SLURM_STEP_NUM_TASKS")
_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "PALS_RANKID")
# Set for the ranks that Recon itself starts.
SUPERVISED = "RECON_SUPERVISED"


def launched() -> bool:
    """Return whether mpiexec or srun started this process."""
    if step.in_shell() and SUPERVISED not in os.environ:
        return False
    return any(name in os.environ for name in _SIZE_VARIABLES + _RANK_VARIABLES)


def _processes_started() -> int:
    names = _MPIEXEC_SIZES if step.under_mpiexec() else _SIZE_VARIABLES
    sizes = [os.environ.get(name, "") for name in names if launched()]
    return max((int(size) for size in sizes if size.isdigit()), default=1)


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


def lacks_pmix(library: str) -> bool:
    """Return whether a library's description shows that it cannot talk to a PMIx launcher."""
    return library.startswith("MPICH") and "pmix" not in library.lower()


def connect() -> Any:
    """Return the started `mpi4py.MPI`, or None if there are no other ranks."""
    if not launched() and "mpi4py.MPI" not in sys.modules:
        return None
    started = _processes_started()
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
    incompatible = pmix_alone and lacks_pmix(library)
    if launched() and not incompatible and not MPI.Is_initialized():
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
            + srun_hint()
        )
    return None


def srun_hint() -> str:
    """Return a sentence to add to the error of a failed launch, if the library needs one."""
    if "SLURM_JOB_ID" not in os.environ or "Intel" not in (library_version() or ""):
        return ""
    chosen = os.environ.get("I_MPI_PMI_LIBRARY")
    return (
        " Under srun, Intel MPI needs I_MPI_PMI_LIBRARY to be the path of SLURM's libpmi2.so; "
        f"it is {chosen or 'not set'}."
    )
