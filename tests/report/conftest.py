import json

import pytest

import recon
from examples.own_problem import GroundNetwork
from tests.report.pages import NASTY
from tests.support import DATA, ROOT, SCENARIO_1, SMALL, SMALL_TODAY


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("report")


@pytest.fixture(scope="session")
def static_run(folder):
    path = folder / "static.h5"
    recon.run(SCENARIO_1, path, settings=SMALL | {"constellation.architecture": "static"})
    return path


@pytest.fixture(scope="session")
def own_run(folder):
    path = folder / "own.h5"
    recon.optimize(GroundNetwork(), path, settings={"search.max_evaluations": 300})
    return path


@pytest.fixture(scope="session")
def regional_run(folder):
    """A string of pearls over a GeoJSON region across the date line, with an awkward name."""
    ring = [[177, -19], [-179, -19], [-179, -16], [177, -16], [177, -19]]
    (folder / "islands.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (folder / "regional.toml").write_text(
        f"""
        constellation.architecture = "string_of_pearls"
        coverage.regions = [{{ name = {json.dumps(NASTY)}, file = "islands.geojson" }}]
        coverage.steps_per_orbit = 90
        variables = {{ repeat_days = 1, repeat_orbits = [3, 4] }}
        search.max_evaluations = 40
        """
    )
    recon.run(folder / "regional.toml", folder / "regional.h5")
    return folder / "regional.h5"


@pytest.fixture(scope="session")
def orbit_run(folder):
    settings = {"search.max_evaluations": 40, "variables.repeat_days": 1}
    job = ROOT / "jobs" / "choo2023" / "new-zealand-orbit.toml"
    return recon.run(job, folder / "orbit.h5", settings=settings).path


@pytest.fixture(scope="session")
def staged_run(folder):
    chances = {"demand.probabilities.north": 0.7, "demand.probabilities.east": 0.3}
    settings = chances | {"search.max_evaluations": 150}
    return recon.run(DATA / "three-markets.toml", folder / "staged.h5", settings=settings).path


@pytest.fixture(scope="session")
def target_run(folder):
    settings = {"search.max_evaluations": 100, "search.best_designs": 3, "target.body": "mars"}
    job = ROOT / "jobs" / "gagliano2018" / "target.toml"
    return recon.run(job, folder / "target.h5", settings=settings).path


@pytest.fixture(scope="session")
def today(folder):
    settings = SMALL_TODAY | {"constellation.architecture": "static"}
    return recon.run(ROOT / "jobs/today/job.toml", folder / "today.h5", settings=settings).path
