"""Studies on groups of real ranks: signals, kills and crashes."""

import contextlib
import os
import random
import signal
import subprocess
import time

import pytest

import recon
from recon.analysis.studies import study_status
from scripts.kill_runs import PATIENCE_S, lives, ranks_of, wait_until
from tests.processes import Hold, ending, held_run, hooked, long, outcome, small_study
from tests.support import RECON, SCENARIO_1, SMALL, mpiexec, recon_process, table_of

SEEDS = [1, 2, 3, 4]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """The outcome of each run when it has one process to itself."""
    folder = tmp_path_factory.mktemp("alone")
    for seed in SEEDS:
        recon.run(SCENARIO_1, folder / f"{seed}.h5", settings=SMALL | {"search.seed": seed})
    return {seed: outcome(folder / f"{seed}.h5") for seed in SEEDS}


@pytest.fixture
def words(tmp_path):
    return ["run", small_study(tmp_path, f"seeds = {SEEDS}"), "--out", tmp_path / "out"]


def outcomes(words, seeds=SEEDS):
    return {seed: outcome(words[-1] / f"scenario-1_seed-{seed}.h5") for seed in seeds}


def states(words):
    return [run["state"] for run in study_status(words[-1])["runs"]]


@pytest.mark.parametrize("to", ["supervisor", pytest.param("one rank", marks=long)])
@long
def test_runs_go_on_at_once_stop_together_and_resume_on_other_ranks(to, words, alone, tmp_path):
    hold = Hold(tmp_path, save_every_s=1e9)
    with held_run([*RECON, *words, "--ranks=2"], hold) as process:
        wait_until(lambda: states(words) == ["running", "running", "waiting", "waiting"])
        os.kill(process.pid if to == "supervisor" else ranks_of(process.pid)[1], signal.SIGTERM)
        code, output = ending(process)
    assert (code, output.count("on 1 rank(s)"), output.count("To resume")) == (75, 2, 1), output
    assert states(words) == ["stopped", "stopped", "waiting", "waiting"]
    done = recon_process(*words, ranks=3)
    assert [row["state"] for row in table_of(done.stdout)] == ["finished"] * 4
    assert outcomes(words) == alone


@long
def test_a_study_on_more_than_16_ranks_gives_the_same_fronts(words, alone):
    done = recon_process(*words, ranks=17)
    assert done.stderr.count("on 4 rank(s)") == 4
    assert outcomes(words) == alone


@long
def test_a_study_killed_at_random_and_resumed_on_other_ranks_gives_the_same_fronts(words, alone):
    rng, ranks, kills = random.Random(1), 1, 0

    def saves():
        return {path.stat().st_mtime_ns for path in words[-1].glob("*.h5")}

    def kill_one():
        command, before = [*mpiexec(ranks), *RECON, *words], saves()
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen(command, env=hooked(save_every_s=0), **quiet) as process:
            # After so many saves it has got further, however slow the machine is.
            for _ in range(rng.randint(4, 12)):
                wait_until(lambda seen=before: process.poll() is not None or saves() != seen, 0.002)
                before = saves()
            processes = ranks_of(process.pid)
            time.sleep(rng.uniform(0, 0.01))
            with contextlib.suppress(ProcessLookupError, KeyError):
                if process.poll() is None:
                    os.kill(processes[rng.randrange(ranks)], signal.SIGKILL)
            process.wait(PATIENCE_S)
        wait_until(lambda: not any(map(lives, processes.values())))

    while not kills or set(states(words)) != {"finished"}:
        ranks, kills = rng.choice([count for count in (1, 2, 3, 5) if count != ranks]), kills + 1
        kill_one()
        assert "failed" not in states(words)
    assert kills > 2
    assert outcomes(words) == alone


@long
@pytest.mark.parametrize(("ranks", "hook"), [(1, "crash_before_saving_seed"), (3, "crash_on_seed")])
def test_a_run_that_crashes_its_process_fails_alone(ranks, hook, words, alone):
    done = recon_process(*words, f"--ranks={ranks}", code=1, env=hooked(**{hook: 2}))
    expected = ["finished", "failed", "finished", "finished"]
    assert [row["state"] for row in table_of(done.stdout)] == states(words) == expected
    assert "lack of memory" in (words[-1] / "scenario-1_seed-2.failed").read_text()
    assert outcomes(words, [1, 3, 4]) == {seed: alone[seed] for seed in (1, 3, 4)}


@long
def test_a_rank_that_is_killed_from_outside_costs_the_study_nothing(words, alone, tmp_path):
    hold = Hold(tmp_path)
    with held_run([*RECON, *words, "--ranks=2"], hold) as process:
        os.kill(ranks_of(process.pid)[1], signal.SIGKILL)
        hold.release()
        code, output = ending(process)
    assert (code, output.count("All runs start again")) == (0, 1), output
    assert outcomes(words) == alone


@long
def test_finished_runs_of_another_job_do_not_pass_for_results(words):
    recon_process(*words, "--ranks=1")
    done = recon_process(*words, "--ranks=1", "--set=monte_carlo.decks=3", code=2)
    assert done.stderr.splitlines()[-1].startswith("Warning: 4 of the finished runs were refused")
    assert not list(words[-1].glob("*.failed"))
