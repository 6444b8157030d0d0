"""A job compiles no kernel for a feature that it does not use."""

import os
import subprocess
import sys

from tests.processes import long
from tests.support import SCENARIO_1

WARM_UP = """
import sys
from numba.core.event import install_recorder
from recon.missions.catalogue import load_problem
with install_recorder("numba:compile") as recorder:
    load_problem(sys.argv[1], {"constellation.architecture": sys.argv[2]}).warm_up()
print(*(event.data["dispatcher"].__name__ for _, event in recorder.buffer))
"""


def compiled_by(architecture, cache):
    """Return the names of the kernels that a job compiles as it warms up."""
    command = [sys.executable, "-c", WARM_UP, str(SCENARIO_1), architecture]
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return set(subprocess.check_output(command, env=env, text=True).split())


@long
def test_only_the_kernels_in_use_are_compiled(tmp_path):
    manoeuvring = {"list_options", "assign_greedily"}
    static = compiled_by("static", tmp_path)
    assert "fly_lifetime" in static
    optional = {
        "next_contact",
        "_count_conflicts",
        "is_clear",
        "_cheapest_phasing",
    }
    assert not (manoeuvring | optional) & static
    greedy = compiled_by("reconfigurable", tmp_path)
    assert manoeuvring <= greedy
    assert not {*optional, "assign_by_dynamic_programming"} & greedy
