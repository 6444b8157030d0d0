"""Write batch scripts, and submit them so that no SBATCH_ variable overrides their options."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from recon.cluster import slurm
from recon.errors import InputError

Options = Mapping[str, object]

# The time-limit warning goes to the batch process, which can hold it until the ranks have started.
DIRECTIVES = (f"--signal=B:USR1@{slurm.WARNING_S}", "--requeue", "--open-mode=append")
DEFAULT_ARRAY_SIZE = 1001

# sbatch lets these variables override a script's #SBATCH lines.
_VARIABLES = {
    "job-name": "SBATCH_JOB_NAME",
    "time": "SBATCH_TIMELIMIT",
    "partition": "SBATCH_PARTITION",
    "account": "SBATCH_ACCOUNT",
}
# These would take away a job's warning, requeue or log, or run it many times over.
_HARMFUL = (
    *("SBATCH_SIGNAL", "SBATCH_NO_REQUEUE", "SBATCH_ARRAY_INX"),
    *("SBATCH_OPEN_MODE", "SBATCH_OUTPUT", "SBATCH_ERROR"),
)


def default_unless_site_sets(option: str, default: str) -> str | None:
    """Return Recon's default for an option, or None if a variable gives the site's."""
    return None if os.environ.get(_VARIABLES[option]) else default


def overridden_variables(options: Options) -> list[str]:
    """Return the SBATCH_ variables that are set, and that `submit` removes or changes."""
    names = [name for option, name in _VARIABLES.items() if options.get(option) is not None]
    if os.environ.get("SBATCH_EXPORT") != _export():
        names.append("SBATCH_EXPORT")
    return [name for name in (*names, *_HARMFUL) if name in os.environ]


def _export() -> str:
    """Return the site's --export, widened to the environment that holds the user's MPI."""
    listed = os.environ.get("SBATCH_EXPORT", "").split(",")
    others = [entry for entry in listed if entry.upper() not in ("", "ALL", "NONE", "NIL")]
    return ",".join(["ALL", *others])


def batch_script(options: Options, lines: Sequence[str]) -> str:
    """Return a script of #SBATCH lines, for the options that are not None, and lines of bash."""
    given = [f"--{name}={_quote(str(text))}" for name, text in options.items() if text is not None]
    header = [f"#SBATCH {directive}" for directive in (*given, *DIRECTIVES)]
    return "\n".join(["#!/bin/bash", *header, "", *lines, ""])


def _quote(text: str) -> str:
    """Quote for sbatch, whose rules are not the shell's."""
    if not text.isprintable() or "\\" in text:
        raise InputError(f"SLURM cannot take a backslash or a control character, as in {text!r}")
    return text if text == shlex.quote(text) else '"{}"'.format(text.replace('"', r"\""))


def submit(script: str, options: Options) -> str:
    """Submit a script that was written with some options, and return the job's id."""
    changes: dict[str, str | None] = dict.fromkeys(overridden_variables(options))
    if "SBATCH_EXPORT" in changes:
        changes["SBATCH_EXPORT"] = _export()
    answer = slurm.run_command("sbatch", "--parsable", script=script, changes=changes)
    return answer.split()[-1].partition(";")[0]


def log_pattern(path: Path) -> str:
    """Return a path as sbatch's --output reads it."""
    return str(path).replace("%", "%%")


class JobArray(NamedTuple):
    """Tasks that are submitted together."""

    # The number that each task's index stands for.
    numbers: dict[int, int]
    # What --output turns into a task's number.
    number_pattern: str


def array_size() -> int:
    """Return the bound that the site sets on an array's indices, and on their count."""
    size = int(slurm.site_setting("MaxArraySize") or DEFAULT_ARRAY_SIZE)
    if not size:
        raise InputError("this site allows no job arrays (MaxArraySize is 0)")
    most = re.search(r"max_array_tasks=(\d+)", slurm.site_setting("SchedulerParameters"))
    return min(size, int(most[1])) if most else size


def job_arrays(numbers: Sequence[int], size: int) -> list[JobArray]:
    """Split ascending run numbers into job arrays whose indices stay below `size`.

    A number that is too high keeps its last digits as its index. --output cannot add, but it
    can write the first digits before those.
    """
    low = {number: number for number in numbers if number < size}
    arrays = [JobArray(low, "%a")] if low else []
    digits = len(str(size)) - 1
    for head, high in groupby(numbers[len(low) :], lambda number: number // 10**digits):
        indexed = {number % 10**digits: number for number in high}
        arrays.append(JobArray(indexed, f"{head}%{digits}a" if digits else str(head)))
    return arrays


def array_ranges(numbers: Sequence[int]) -> str:
    """Return ascending numbers as sbatch's --array takes them: 1-3,7."""
    present = set(numbers)
    firsts = [number for number in numbers if number - 1 not in present]
    lasts = [number for number in numbers if number + 1 not in present]
    return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
