import pytest

import recon
from tests.fleets import PAIR
from tests.support import SCENARIO_1, SMALL


@pytest.fixture(scope="session")
def static_run(tmp_path_factory):
    """The baseline of `small_run`."""
    path = tmp_path_factory.mktemp("baseline") / "static.h5"
    recon.run(SCENARIO_1, path, settings=SMALL | {"constellation.architecture": "static"})
    return path


@pytest.fixture
def pair(tmp_path):
    (path := tmp_path / "pair.tle").write_text(PAIR)
    return path
