"""Studies from start to end, and their status."""

import json
import shutil

import pytest

import recon
from recon.analysis.studies import study_status
from recon.cluster.pool import Pool
from recon.engine import lock
from recon.engine.run_file import load_run, save_run
from recon.engine.study_folder import write_run_list
from recon.engine.study_runner import run_study
from recon.files.studies import read_study
from recon.missions.catalogue import problem_of
from tests.processes import hooked, long, outcome, small_study
from tests.support import recon_here, recon_process, table_of


def states(folder):
    return [run["state"] for run in study_status(folder)["runs"]]


class Spectator:
    """Notes which runs begin, and stops the study as one of them does."""

    def __init__(self, stop, stop_at):
        self.stop, self.stop_at, self.started, self.said = stop, stop_at, [], []
        self.say = self.said.append

    def expect(self, work_s):
        pass

    def show(self, path, latest):
        if latest and (name := path.stem.removeprefix("scenario-1_")) not in self.started:
            self.started.append(name)
            self.stop.requested = name == self.stop_at


def work_through(study, folder, stop_at=None):
    """Run a study here, and return the names of the runs that were worked on and the errors."""
    pool, runs = Pool(), read_study(study)
    write_run_list(folder, runs)
    errors = run_study(runs, problem_of, folder, pool, spectator := Spectator(pool.stop, stop_at))
    return spectator.started, errors


@long
def test_failed_runs_do_not_stop_the_rest_and_are_tried_again(small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [2, -1, 1]"), tmp_path / "out"
    env = hooked(break_on_seed=2)
    done = recon_process("run", study, "--out", out, ranks=2, code=1, env=env)
    assert [row["state"] for row in table_of(done.stdout)] == ["failed", "failed", "finished"]
    assert done.stderr.index("seed = -1 is below") < done.stderr.index("Starting")
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)
    assert "Traceback" in (out / "scenario-1_seed-2.failed").read_text()
    assert "seed-2 failed: ZeroDivisionError: planted" in recon_here("status", out).stderr

    started, errors = work_through(study, out)
    assert (started, list(errors)) == (["seed-2"], ["scenario-1_seed--1"])
    assert states(out) == ["finished", "failed", "finished"]


def test_a_stopped_study_skips_finished_runs_and_resumes_the_others(small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [2, 1, 3]"), tmp_path / "out"
    with pytest.raises(recon.Stopped):
        work_through(study, out, stop_at="seed-1")
    assert states(out) == ["finished", "stopped", "waiting"]
    assert work_through(study, out) == (["seed-1", "seed-3"], {})
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)
    assert work_through(study, out) == ([], {})
    status = json.loads(recon_here("status", out, "--json").stdout)
    assert (status["state"], status["time_left_s"]) == ("finished", 0)


def test_the_run_with_the_most_work_starts_first(tmp_path):
    lines = "set.search.max_evaluations = 60\nvary.constraints.max_satellites = [6, 36]\n"
    lines += 'vary.constellation.architecture = ["static", "reconfigurable"]'
    started, _ = work_through(small_study(tmp_path, lines, {"monte_carlo.decks": 2}), tmp_path)
    assert (started[0], started[-1]) == (
        "max_satellites-36_reconfigurable",
        "max_satellites-6_static",
    )


def test_a_warning_of_many_runs_is_said_once(tmp_path):
    lines = "seeds = [1, 2]\nset.variables.altitude_km = [400, 500]"
    pool, runs = Pool(), read_study(small_study(tmp_path, lines))
    run_study(runs, problem_of, tmp_path, pool, spectator := Spectator(pool.stop, None))
    assert sum("altitude_km has no effect" in message for message in spectator.said) == 1


def test_a_busy_and_a_foreign_file_are_passed_over_and_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_GRACE_S", 0)
    (tmp_path / "scenario-1_seed-2.h5").write_text("notes")
    with lock.claim(tmp_path / "scenario-1_seed-1.h5"):
        _, errors = work_through(small_study(tmp_path, "seeds = [1, 2, 3]"), tmp_path)
        assert states(tmp_path) == ["running", "failed", "finished"]
    assert len(errors) == 2
    assert states(tmp_path) == ["waiting", "failed", "finished"]
    assert (tmp_path / "scenario-1_seed-2.h5").read_text() == "notes"


def test_time_left_comes_from_each_runs_pace_and_the_others_mean(small_run, tmp_path):
    caps = "vary.search.max_evaluations = [300, 900, 1200, 2000]"
    write_run_list(tmp_path, read_study(small_study(tmp_path, caps)))
    assert study_status(tmp_path)["time_left_s"] is None

    def store(cap, finished):
        data = load_run(small_run)
        data.totals.wall_s, data.pace_s = 600.0, 0.5
        if not finished:
            data.front, data.job["search"]["max_evaluations"] = None, cap
        save_run(tmp_path / f"scenario-1_max_evaluations-{cap}.h5", data)

    store(300, finished=True)
    store(900, finished=False)
    store(1200, finished=True)
    status = study_status(tmp_path)
    assert states(tmp_path) == ["finished", "stopped", "waiting", "waiting"]
    # The whole runs take 2, 1 and 2 s for an evaluation.
    times_s = [0, 600 * 0.5, 900 * 2, 2000 * 5 / 3]
    assert [run["time_left_s"] for run in status["runs"]] == pytest.approx(times_s)
    assert status["time_left_s"] == pytest.approx(sum(times_s))
    summary = "1 stopped, 2 waiting, 1 finished; about 90.6 min left."
    assert summary in recon_here("status", tmp_path).stderr


def test_any_folder_of_run_files_has_a_status(small_run, tmp_path):
    with pytest.raises(recon.InputError, match="no study and no run files"):
        study_status(tmp_path)
    shutil.copy(small_run, tmp_path / "mine.h5")
    [row] = table_of(recon_here("status", tmp_path).stdout)
    assert (row["name"], row["state"], row["evaluations"]) == ("mine", "finished", "300")
