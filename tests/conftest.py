import gc

import pytest
from hypothesis import HealthCheck, settings

import recon
from tests.support import SCENARIO_1, SMALL

# Seeded, and patient with the first example, which may compile a kernel.
settings.register_profile(
    "recon", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("recon")


def pytest_collection_finish():
    # Each full garbage collection would otherwise walk all the imported modules again.
    gc.freeze()


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The path of a finished reconfigurable run. Copy it before you change it."""
    path = tmp_path_factory.mktemp("small") / "reconfigurable.h5"
    recon.run(SCENARIO_1, path, settings=SMALL)
    return path
