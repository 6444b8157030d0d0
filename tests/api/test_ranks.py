"""`recon.run` on ranks that it starts itself."""

import shutil
import subprocess
import sys

import pytest

import recon
from recon.cluster import launcher
from tests.processes import hooked, long, outcome, small_study
from tests.support import SCENARIO_1, SMALL, mpiexec, recon_here, recon_process

JOB = {"extends": SCENARIO_1, **SMALL}


def plant(monkeypatch, **hooks):
    for name, value in hooked(**hooks).items():
        monkeypatch.setenv(name, value)


@long
def test_new_ranks_give_the_commands_front_and_show_progress(small_run, tmp_path, capfd):
    out = tmp_path / "run.h5"
    run = recon.run(JOB, out, ranks=2)
    printed, said = capfd.readouterr()
    assert not printed
    assert f"Starting {out} on 2 rank(s)." in said
    assert "The search reached search.max_evaluations: 300/300" in said
    assert outcome(run) == outcome(small_run)
    words = "run", SCENARIO_1, "--out", tmp_path / "command.h5", "--ranks", 1
    settings = [f"--set={key}={value}" for key, value in SMALL.items()]
    assert recon_here("front", out).stdout == recon_process(*words, *settings).stdout


def test_by_default_a_run_is_silent_and_starts_nothing(tmp_path, capfd, monkeypatch):
    monkeypatch.delattr(launcher, "supervise")
    recon.run(JOB, tmp_path / "quiet.h5")
    assert capfd.readouterr() == ("", "")
    recon.run(JOB, tmp_path / "shown.h5", progress=True)
    assert "on 1 rank(s)" in capfd.readouterr().err


def test_without_mpi_all_cores_are_one_and_a_number_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(launcher, "usable_cores", lambda: 4)
    monkeypatch.setattr(launcher, "find_mpiexec", lambda: None)
    with pytest.raises(recon.InputError, match="`ranks` 3 needs an MPI library"):
        recon.run(JOB, tmp_path / "run.h5", ranks=3)
    with pytest.warns(UserWarning, match="one of 4 cores is used"):
        assert recon.run(JOB, tmp_path / "run.h5", ranks="all").front


@long
def test_the_errors_and_warnings_of_the_ranks_reach_the_caller(small_run, tmp_path, capfd):
    out = shutil.copy(small_run, tmp_path)
    with pytest.raises(recon.InputError, match=r"holds a run of another job: search\.seed is 9"):
        recon.run(JOB, out, settings={"search.seed": 9}, ranks=2)
    assert outcome(out) == outcome(small_run)
    idle = {"constellation.architecture": "static", "variables.reconfiguration_dv_mps": 50}
    with pytest.warns(UserWarning, match="reconfiguration_dv_mps"):
        recon.run(JOB, tmp_path / "idle.h5", settings=idle, ranks=2, progress=False)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("hook", "message"),
    [("break_on_seed", "ZeroDivisionError: planted"), ("crash_on_seed", "killed or crashed")],
)
@long
def test_a_fault_is_raised_and_the_run_is_kept(tmp_path, monkeypatch, hook, message):
    plant(monkeypatch, **{hook: 7})
    with pytest.raises(recon.EvaluationError, match=message):
        recon.run(JOB, tmp_path / "run.h5", settings={"search.seed": 7}, ranks=2)
    assert recon.run(JOB, tmp_path / "run.h5", settings={"search.seed": 7}).front


@long
def test_a_study_gives_its_runs_by_name(small_run, tmp_path):
    seed = recon.load(small_run).job["search"]["seed"]
    study = small_study(tmp_path, f"seeds = [{seed}, 7]")
    runs = recon.run(study, tmp_path / "study", ranks=2)
    assert list(runs) == [f"scenario-1_seed-{seed}", "scenario-1_seed-7"]
    first, second = map(outcome, runs.values())
    assert first == outcome(small_run) != second
    assert list(recon.run(study, tmp_path / "study")) == list(runs)
    assert recon.plot(runs).axes[0].has_data()


@long
def test_a_study_finishes_its_other_runs_before_it_raises(tmp_path):
    study = small_study(tmp_path, "vary.monte_carlo.confidence = [7.0, 0.9]")
    with pytest.raises(recon.InputError, match=r"(?s)1 of the 2 runs.*confidence = 7"):
        recon.run(study, tmp_path / "study")
    [finished] = (tmp_path / "study").glob("*.h5")
    assert recon.load(finished).status["state"] == "finished"


@long
def test_under_mpiexec_the_launchers_ranks_are_used(small_run, tmp_path):
    out, job = str(tmp_path / "run.h5"), JOB | {"extends": str(SCENARIO_1)}
    program = f"import recon; print(type(recon.run({job}, {out!r}, ranks='all')).__name__)"
    command = [*mpiexec(2), sys.executable, "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=True)
    assert done.stdout.count("Run") == done.stdout.count("NoneType") == 1
    assert done.stderr.count("on 2 rank(s)") == 1
    assert outcome(out) == outcome(small_run)


def test_a_study_in_this_process_warns_once_of_its_files_and_its_search(tmp_path):
    places = tmp_path / "places.csv"
    places.write_text("latitude,longitude\n0,0\n10,20\n")
    keys = {"events.locations": str(places), "search.max_evaluations": 20}
    keys |= {"search.min_progress": 0.5, "search.method": "niches"}
    study = small_study(tmp_path, "seeds = [1, 2]", SMALL | keys)
    with pytest.warns(UserWarning, match="lie at 0°, 0°|has no effect") as caught:
        recon.run(study, tmp_path / "study")
    said = [str(warning.message) for warning in caught]
    for words in ("lie at 0°, 0°", "search.min_progress has no effect"):
        assert sum(words in text for text in said) == 1
