"""A job compiles no kernel for a feature that it does not use."""

import os
import subprocess
import sys

from tests.processes import long
from tests.support import SCENARIO_1

WARM_UP = """
import sys, recon.api
recon.api._load(sys.argv[1], {"constellation.architecture": sys.argv[2]}).warm_up()
"""


def compiled_by(architecture, cache):
    """Return the names of the kernels that are in a cache once a job has warmed up."""
    command = [sys.executable, "-c", WARM_UP, str(SCENARIO_1), architecture]
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, check=True)
    return {file.name.rpartition("-")[0].rpartition(".")[2] for file in cache.glob("recon/*")}


@long
def test_only_the_kernels_in_use_are_compiled(tmp_path):
    manoeuvring = {"list_options", "assign_greedily"}
    static = compiled_by("static", tmp_path)
    assert "fly_lifetime" in static
    assert not manoeuvring & static
    greedy = compiled_by("reconfigurable", tmp_path)
    assert manoeuvring <= greedy
    assert "assign_by_dynamic_programming" not in greedy
