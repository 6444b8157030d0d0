"""Signals, kills, rivals and readers, all against runs in real processes."""

import contextlib
import json
import os
import shlex
import signal
import time

import h5py
import pytest

import recon
from recon.engine import lock
from scripts.kill_runs import family, kill_runs, lives, ranks_of, wait_until
from tests.processes import Hold, ending, held_run, long, outcome, small_job, with_own_mounts
from tests.support import RECON, SCENARIO_1, SMALL, mpiexec, recon_here, table_of

NEVER = 1e9


def resumed(path):
    recon.run(SCENARIO_1, path, settings=SMALL)
    return outcome(path)


@pytest.mark.parametrize(
    ("number", "ranks", "to"),
    [
        (signal.SIGTERM, 1, "group"),
        pytest.param(signal.SIGINT, 2, "group", marks=long),
        pytest.param(signal.SIGUSR1, 1, "group", marks=long),
        pytest.param(signal.SIGINT, 1, "group", marks=long),
        pytest.param(signal.SIGUSR1, 2, "ranks", marks=long),
        pytest.param(signal.SIGUSR1, 3, "group", marks=long),
        pytest.param(signal.SIGTERM, 3, "group", marks=long),
        pytest.param(signal.SIGTERM, 3, "ranks", marks=long),
        pytest.param(signal.SIGINT, 3, "ranks", marks=long),
    ],
)
def test_repeated_signals_save_exit_75_and_say_how_to_resume(
    number, ranks, to, small_run, tmp_path
):
    path, hold = tmp_path / "my run.h5", Hold(tmp_path, save_every_s=NEVER)
    words = ["run", *small_job(path), f"--ranks={ranks}"]
    # A terminal signals the process group, and SLURM each rank.
    with held_run([*(mpiexec(ranks) if to == "ranks" else []), *RECON, *words], hold) as process:
        targets = list(ranks_of(process.pid).values()) if to == "ranks" else [-process.pid]

        def pester():
            for target in targets:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(target, number)
            return process.poll() is not None

        wait_until(pester, pause_s=0.005)
        code, output = ending(process)
    assert code == 75, output
    assert shlex.join(["recon", *words]) in output
    assert "Traceback" not in output
    status = recon.load(path).status
    assert (status["state"], status["evaluations"]) == ("stopped", hold.reached())
    assert resumed(path) == outcome(small_run)


@long
def test_a_run_killed_between_restarts_of_the_population_resumes_to_the_same_front(tmp_path):
    history = recon.run(SCENARIO_1, tmp_path / "unbroken.h5", settings=SMALL).history
    restarts = [row["evaluations"] for row in history if row["restart"]]
    assert len(restarts) > 1
    path, hold = tmp_path / "run.h5", Hold(tmp_path, restarts[0], save_every_s=0)
    with held_run([*RECON, "run", *small_job(path), "--ranks=2"], hold) as process:
        members = family(process.pid)
        os.kill(ranks_of(process.pid)[1], signal.SIGKILL)
        code, output = ending(process)
    wait_until(lambda: not any(map(lives, members)))
    assert code == 1
    assert "a rank was killed" in output
    assert "To resume" in output
    assert recon.load(path).history[-1]["restart"]
    recon.run(SCENARIO_1, path, settings=SMALL)
    assert outcome(path) == outcome(tmp_path / "unbroken.h5")


@long
def test_runs_killed_at_random_resume_to_the_identical_front(tmp_path):
    assert [kill.identical for kill in kill_runs(tmp_path, 9, seed=1)] == [True] * 9


@long
def test_a_run_beside_rivals_and_readers_and_then_without_its_supervisor(
    small_run, tmp_path, monkeypatch
):
    path, hold = tmp_path / "run.h5", Hold(tmp_path, save_every_s=0)
    with held_run([*RECON, "run", *small_job(path), "--ranks=2"], hold) as process:
        members, master = family(process.pid), ranks_of(process.pid)[0]
        with monkeypatch.context() as patch:
            patch.setattr(lock, "_GRACE_S", 0.1)
            with pytest.raises(recon.InputError, match=f"another run .*process {master} "):
                resumed(path)
        status = json.loads(recon_here("status", path, "--json").stdout)
        assert (status["state"], status["evaluations"]) == ("running", hold.reached())
        assert status["time_left_s"] > 0
        assert table_of(recon_here("front", path).stdout)

        monkeypatch.setattr(lock, "_GRACE_S", 300)
        with h5py.File(path) as reader:
            # Its ranks notice, save and let go, while the resume waits for them.
            process.kill()
            assert resumed(path) == outcome(small_run)
            assert len(reader["evaluations/design"][()]) == hold.reached()
        wait_until(lambda: not any(map(lives, members)))


@long
def test_readers_see_whole_files_while_a_run_saves(small_run, tmp_path):
    path, hold = tmp_path / "run.h5", Hold(tmp_path, 1, save_every_s=0)
    with held_run([*RECON, "run", *small_job(path), "--ranks=1"], hold) as process:
        hold.release()
        counts = []
        while process.poll() is None:
            counts.append(recon.load(path).status["evaluations"])
            with h5py.File(path) as file:
                counts.append(len(file["evaluations/objectives"][()]))
            time.sleep(0.005)
        assert ending(process)[0] == 0
    assert counts and counts == sorted(counts)
    assert outcome(path) == outcome(small_run)


FILL_THE_DISK = """
disk=$1; kept=$2; shift 2
mount -t tmpfs -o size=2m none "$disk"
cp "$kept" "$disk/run.h5"
cat /dev/zero > "$disk/filler" 2> /dev/null || true
"$@" || echo "exit $?"
mount -o remount,ro "$disk"
"$@" || echo "exit $?"
cmp "$kept" "$disk/run.h5"
ls "$disk"
"""


@long
def test_a_full_and_a_read_only_disk_leave_the_checkpoint_whole(small_run, tmp_path):
    job = small_job(tmp_path / "run.h5", SMALL | {"search.max_evaluations": 400})
    done = with_own_mounts(FILL_THE_DISK, tmp_path, small_run, *RECON, "run", *job, "--ranks=1")
    assert done.stdout.split() == ["exit", "2", "exit", "2", "filler", "run.h5"], done.stderr
    assert done.stderr.splitlines() == [
        f"recon: {tmp_path}/run.h5: cannot save the run: No space left on device; "
        "the last checkpoint is whole",
        f"recon: {tmp_path}/run.h5: cannot write here: Read-only file system",
    ]
