import re
import subprocess
import sys
import tomllib

import pytest

from recon.errors import InputError
from recon.files.studies import read_study
from recon.missions import architecture_homes
from recon.missions.catalogue import load_problem, problem_of
from tests.support import ROOT, SMALL_TODAY, recon_here, recon_process, set_options, table_of


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_init_then_run(tmp_path):
    assert "recon init" in recon_process("run", code=2).stderr
    assert "recon run job.toml" in recon_here("init").stderr
    front = table_of(recon_here("run", "--ranks", 1, *set_options(SMALL_TODAY)).stdout)
    assert {row["feasible"] for row in front} == {"true"}
    assert (tmp_path / "job.h5").exists()


@pytest.mark.filterwarnings("error", "ignore:Costs rest on illustrative")
@pytest.mark.parametrize("architecture", architecture_homes())
def test_every_architecture_has_a_commented_job(tmp_path, architecture):
    recon_here("init", "mine.toml", "--architecture", architecture)
    problem = load_problem("mine.toml")
    problem.check_search()
    assert problem.job.constellation.architecture == architecture
    text = (tmp_path / "mine.toml").read_text()
    assert (ROOT / re.search(r"docs/\S+\.md", text)[0]).exists()
    # The keys that are commented out are real ones.
    for key in re.findall(r"^# (\w+) = ", text, re.MULTILINE):
        assert f"'{key}':" in str(problem.resolved_job())


@pytest.mark.filterwarnings("error", "ignore:Costs rest on illustrative")
@pytest.mark.parametrize(
    "name", ["buy-or-own", "cyclones", "fleet", "floods", "turkey", "wildfires"]
)
def test_a_ready_study_is_written_whole_and_can_be_flown_today(tmp_path, name):
    assert f"recon run {name}/study.toml" in recon_here("init", "--study", name).stderr
    kept = {file.name: file.read_text() for file in (ROOT / "jobs/today" / name).iterdir()}
    assert {file.name: file.read_text() for file in (tmp_path / name).iterdir()} == kept
    runs = read_study(tmp_path / name / "study.toml")
    assert len(runs) == (6 if name == "cyclones" else 2)
    for run in runs:
        (problem := problem_of(run.draft)).check_search()
        assert_of_today(problem.job)


@pytest.mark.filterwarnings("ignore:Costs rest on illustrative")
def test_the_first_job_is_that_of_make_run(tmp_path):
    recon_here("init")
    assert (tmp_path / "job.toml").read_text() == (ROOT / "jobs/today/job.toml").read_text()
    assert "jobs/today/study.toml" in (ROOT / "Makefile").read_text()
    job = load_problem("job.toml").job
    assert_of_today(job)
    assert job.observation.min_sun_elevation_deg > 0


def assert_of_today(job):
    assert job.platforms and job.cost.dollar_year == 2025
    assert min(vehicle.dollar_year for vehicle in job.launch.vehicles) > 2020
    assert job.has_cloud or job.sensor_kind == "radar"
    assert job.constellation.pattern == "best"
    assert job.launch.min_deployment_altitude_km >= job.constraints.min_altitude_km


def test_a_study_overwrites_nothing_and_leaves_no_part(tmp_path):
    (tmp_path / "study.toml").write_text("mine")
    with pytest.raises(InputError, match=r"study\.toml exists already"):
        recon_here("init", ".", "--study", "fleet")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"study.toml": "mine"}
    for words, cause in [
        (["--study", "flood"], "the nearest is floods"),
        (["--study", "floods", "--architecture", "static"], "leave --architecture out"),
        (["a.toml", "--study", "floods"], "name a folder"),
    ]:
        with pytest.raises(InputError, match=cause):
            recon_here("init", *words)


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "job.toml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        recon_here("init")
    assert (tmp_path / "job.toml").read_text() == "mine"
    with pytest.raises(InputError, match="the nearest is static"):
        recon_here("init", "other.toml", "--architecture", "statik")


def test_the_version_is_the_projects_and_the_citations():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert recon_here("--version").stdout == f"recon {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "recon", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    packages = set(re.findall(r"\| +(\w+)$", imports, re.MULTILINE))
    assert "typer" in packages
    assert not packages & {"numpy", "pydantic", "mpi4py", "jinja2", "plotly", "sgp4", "openpyxl"}
