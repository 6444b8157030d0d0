"""A run file's job gets its types on loading, without its input files."""

import json
import re
import shutil
import subprocess
import sys

import h5py
import pytest

import recon
from recon.engine.run_file import load_run
from recon.engine.stored_tables import typed_job
from recon.missions.catalogue import job_of_run
from recon.missions.imaging.job.front_tables import FrontTables
from recon.missions.imaging.job.result_notes import fleet_assumptions
from recon.missions.imaging.job.schema import ImagingJob
from tests.support import DATA, recon_here, recon_process

RUNS = sorted(path.relative_to(DATA).as_posix() for path in DATA.glob("release-*/*.h5"))
FLEET = "release-2/fleet.h5"
MISSING = object()


def changed(name, folder, changes):
    """Copy a release's run file, with other values for some dotted keys of its job."""
    path = shutil.copy(DATA / name, folder / "changed.h5")
    with h5py.File(path, "r+") as file:
        job = json.loads(file.pop("job")[()])
        for dotted, value in changes.items():
            *tables, key = dotted.split(".")
            table = job
            for step in tables:
                table = table[step]
            if value is MISSING:
                del table[key]
            else:
                table[key] = value
        file["job"] = json.dumps(job)
    return path


def assert_contained(part, whole):
    """Assert that plain values are equal, but that the tables of `whole` may have more keys."""
    if isinstance(part, dict):
        for key in part:
            assert_contained(part[key], whole[key])
    elif isinstance(part, list):
        for own, other in zip(part, whole, strict=True):
            assert_contained(own, other)
    else:
        assert part == whole


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in RUNS if "own" not in name])
def test_a_typed_job_has_every_stored_value(name):
    data = load_run(DATA / name)
    assert_contained(data.job, job_of_run(data).model_dump(mode="json"))


def test_keys_that_came_later_get_defaults_and_the_public_job_stays_as_stored():
    path = DATA / "release-1/static.h5"
    assert job_of_run(load_run(path)).observation.sensor == "optical"
    job = recon.load(path).job
    assert type(job) is dict and "sensor" not in job["observation"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        (FLEET, ["fleet.file", "events.locations", "events.within", "observation.cloud"]),
        ("release-1/single_orbit.h5", ["coverage.regions"]),
    ],
)
def test_loading_needs_no_input_file(name, keys, tmp_path):
    gone = str(tmp_path / "gone.geojson")
    changes = {key: [{"file": gone}] if key == "coverage.regions" else gone for key in keys}
    path = changed(name, tmp_path, changes)
    assert job_of_run(load_run(path)).model_dump_json().count("gone.geojson") == len(keys)
    assert str(recon.load(path).front) == str(recon.load(DATA / name).front)


def test_a_value_beyond_the_limits_of_a_new_job_still_loads(tmp_path):
    path = changed(FLEET, tmp_path, {"spacecraft.lifetime_years": 1e4})
    assert job_of_run(load_run(path)).spacecraft.lifetime_years == 1e4


@pytest.mark.parametrize(
    ("command", "key", "value", "cause"),
    [
        ("status", "search", MISSING, "job.search is missing"),
        ("status", "constellation", MISSING, "job.constellation is missing"),
        ("status", "monte_carlo", 3, "job.monte_carlo: input should be a valid dictionary"),
        ("status", "search.max_evaluations", "many", "job.search.max_evaluations: input should"),
        ("front", "requirements", {"cost_musd": {"max": []}}, "job.requirements.cost_musd.max: "),
        ("front", "fleet.phases", "lost", "job.fleet.phases: input should be 'held' or 'drawn'"),
        ("report", "launch.vehicles", [{}], "job.launch.vehicles[1].name is missing"),
        ("report", "cost.discount_rate", None, "job.cost.discount_rate: input should"),
    ],
)
def test_a_damaged_job_is_refused_by_file_and_key(command, key, value, cause, tmp_path):
    path = changed(FLEET, tmp_path, {key: value})
    message = f"{path}: not a Recon run, or truncated or damaged ({cause}"
    with pytest.raises(recon.InputError, match=re.escape(message)):
        recon_here(command, path)


def test_a_damaged_job_exits_as_bad_input(tmp_path):
    done = recon_process("status", changed(FLEET, tmp_path, {"search": None}), code=2)
    assert "job.search" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("name", ["release-1/static.h5", "release-2/hardware.h5", FLEET])
def test_the_tables_for_a_front_agree_with_the_schema(name):
    job = load_run(DATA / name).job
    part, whole = (typed_job(schema, job, name) for schema in (FrontTables, ImagingJob))
    assert_contained(part.model_dump(mode="json"), whole.model_dump(mode="json"))
    assert fleet_assumptions(part) == fleet_assumptions(whole)


@pytest.mark.parametrize("command", ["front", "status"])
def test_reading_a_finished_run_imports_neither_the_schema_nor_the_compiler(command):
    words = [sys.executable, "-X", "importtime", "-m", "recon", command, DATA / FLEET]
    imports = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert "recon.engine.stored_tables" in imports
    assert "imaging.job.schema" not in imports and "numba" not in imports
