"""Rank 0 compiles all kernels of a run before it starts, so that no other rank has to."""

import subprocess
import sys

import pytest

from tests.processes import long
from tests.release.transcripts import JOBS, PINNED

# A kernel gains a signature whether its code is compiled or comes from the cache.
LATE_KERNELS = """
import sys
from numba.extending import is_jitted
import recon

def in_use():
    modules = [module for name, module in sys.modules.items() if name.startswith("recon.")]
    kernels = [found for module in modules for found in vars(module).values() if is_jitted(found)]
    return {(kernel.__name__, types) for kernel in kernels for types in kernel.signatures}

from recon.engine.scoring import Scorer
start, before = Scorer.__init__, []
Scorer.__init__ = lambda *arguments: before.append(in_use()) or start(*arguments)
recon.run(*sys.argv[1:])
assert before[0]
print(*(name for name, _ in in_use() - before[0]))
"""


@long
@pytest.mark.parametrize("name", JOBS)
def test_a_run_needs_no_kernel_that_its_warm_up_has_missed(name, tmp_path):
    command = [sys.executable, "-c", LATE_KERNELS, PINNED / f"{name}.toml", tmp_path / "run.h5"]
    assert subprocess.check_output(command, text=True).split() == []
