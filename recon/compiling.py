"""Let the command line follow the compiling of kernels, without importing the compiler."""

import os
from contextvars import ContextVar
from typing import Protocol

# mpiexec's own come first, since within a SLURM job its ranks inherit SLURM's too.
_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "PALS_RANKID", "SLURM_PROCID")


class Watcher(Protocol):
    """Is told when a kernel is compiled, but not when one is loaded from the cache."""

    def begin(self, cached: bool) -> None:
        """Python has called a kernel that must be compiled. `cached` says if it will be kept."""

    def advance(self) -> None:
        """That kernel, or one that it calls, has been compiled."""

    def end(self, succeeded: bool) -> None:
        """The call is about to run, or to raise."""


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def is_first_rank() -> bool:
    """Return whether this is rank 0, or the only process. It works before MPI has started."""
    return next((os.environ[name] for name in _RANK_VARIABLES if name in os.environ), "0") == "0"
