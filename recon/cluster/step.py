"""Tell the variables of a launch from those that an earlier srun has left behind.

srun describes its step to its tasks. A shell that is such a task hands the description on to
every command, and through sbatch to other jobs, where it no longer holds.
"""

import os
import re

# Set by the mpiexec of MPICH, Intel MPI or Open MPI, and never by srun.
_MPIEXEC_VARIABLES = ("MPI_LOCALNRANKS", "OMPI_COMM_WORLD_SIZE")
# PMIX_MCA_ variables are a user's settings.
_OF_A_STEP = re.compile(r"SLURM_(STEP|PTY_|CPU_BIND)|PMI_(FD|JOBID|RANK|SIZE)$|PMIX_(?!MCA_)|PALS_")


def inside() -> bool:
    """Return whether this process descends from a task of srun, if only through sbatch."""
    return "SLURM_STEP_ID" in os.environ or "SLURM_STEP_NUM_TASKS" in os.environ


def under_mpiexec() -> bool:
    """Return whether mpiexec started this process. An enclosing srun step is then irrelevant."""
    return any(name in os.environ for name in _MPIEXEC_VARIABLES)


def in_shell() -> bool:
    """Return whether this is a plain command in a shell that srun started, and not a rank."""
    is_task = os.environ.get("SLURM_TASK_PID") == str(os.getpid())
    if not inside() or is_task or under_mpiexec():
        return False
    # An srun within the shell passes the port on, but not the terminal.
    interactive = "SLURM_PTY_PORT" in os.environ and _has_terminal()
    return interactive or os.environ.get("SLURM_STEP_NUM_TASKS") == "1"


def _has_terminal() -> bool:
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY))
    except OSError:
        return False
    return True


def inherited() -> list[str]:
    """Return the variables that describe the step, and would mislead a new launcher."""
    return [name for name in os.environ if _OF_A_STEP.match(name)] if inside() else []
