"""Runs on a real two-node SLURM, which `up` starts in a network namespace of its own."""

import os
import re
import shutil
import signal
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import pytest

import recon
from recon.cluster.slurm import RUNNING_STATES
from scripts.kill_runs import wait_until
from tests.cli.test_submit import AWKWARD
from tests.processes import Hold, hooked, long, outcome, small_job, small_study
from tests.support import RECON, ROOT, recon_here, table_of

HERE = Path(__file__).parent
PROGRAMS = ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter")
TWO_NODES = "--nodes=2", "--tasks=2"


def states(folder):
    return [row["state"] for row in table_of(recon_here("status", folder).stdout)]


class Cluster:
    def __init__(self, folder):
        self.folder = folder

    def call(self, *words, env=None, code=0, cwd=None):
        # A cluster that these tests run on must not show through.
        inherited = (env or os.environ).items()
        env = {k: v for k, v in inherited if not k.startswith(("SLURM_", "SBATCH_", "SQUEUE_"))}
        env["PATH"] = f"{sysconfig.get_path('scripts')}:{env['PATH']}"
        command = [self.folder / "in", *map(str, words)]
        options = {"stdin": subprocess.DEVNULL, "cwd": cwd or self.folder, "timeout": 300}
        done = subprocess.run(command, capture_output=True, text=True, env=env, **options)
        assert done.returncode == code, done.stderr
        return done.stdout.strip() if code == 0 else done.stderr

    def submit(self, *words, **options):
        return self.call(*RECON, "submit", *words, **options)

    def show(self, job, field):
        """Return a field of a job, or of each task of an array."""
        values = re.findall(rf"\b{field}=(\S+)", self.call("scontrol", "show", "job", job))
        return ["RUNNING" if value in RUNNING_STATES else value for value in values]

    def wait_while(self, job, *states):
        """Return the states in which a job's tasks come to rest."""
        busy = {"COMPLETING", *states}
        wait_until(lambda: busy.isdisjoint(self.show(job, "JobState")), 0.2)
        return self.show(job, "JobState")

    def end_of(self, job):
        return self.wait_while(job, "PENDING", "RUNNING")

    def restart(self, job):
        """Check that a job goes back into the queue, and spare it the two minutes' wait there."""
        assert self.wait_while(job, "RUNNING") == ["PENDING"]
        # A start too soon is mistaken for the last one, which has the same id.
        [number] = self.show(job, "JobId")
        wait_until(lambda: not list(self.folder.glob(f"spool/*/*[._]{number}.*")))
        time.sleep(2)
        self.call("scontrol", "update", f"JobId={job}", "StartTime=now")

    def held(self, job, hold):
        return hold.reached(lambda: {"PENDING", "RUNNING"} & set(self.show(job, "JobState")))


@pytest.fixture(scope="module")
def cluster():
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        pytest.skip(f"SLURM is not installed: there is no {missing[0]}")
    if os.geteuid() or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("the test SLURM needs root, and the right to make a network namespace")
    # Sockets need a shorter path than pytest's.
    with tempfile.TemporaryDirectory() as folder:
        try:
            subprocess.run([HERE / "up", folder], check=True)
            yield Cluster(Path(folder))
        finally:
            subprocess.run([HERE / "down", folder], check=True)


@pytest.fixture
def slurm(cluster, small_run):
    yield cluster
    cluster.call("scancel", "--user=root")
    wait_until(lambda: not cluster.call("squeue", "--noheader"), 0.2)


def test_a_two_node_job_is_warned_requeued_and_gives_the_unbroken_front(slurm, small_run, tmp_path):
    path, hold = tmp_path / AWKWARD / "run.h5", Hold(tmp_path, save_every_s=1e9)
    # Dirty memory makes UCX's address too long for srun every time, not just now and then.
    job = slurm.submit(*small_job(path), *TWO_NODES, env=hold.env | {"MALLOC_PERTURB_": "85"})
    evaluations = slurm.held(job, hold)
    assert slurm.show(job, "NodeList") == ["n[1-2]"]
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    assert slurm.wait_while(job, "RUNNING") == ["PENDING"]
    assert recon.load(path).status["evaluations"] == evaluations
    hold.release()
    slurm.restart(job)
    assert slurm.end_of(job) == ["COMPLETED"]
    assert slurm.show(job, "Restarts") == ["1"]
    assert outcome(path) == outcome(small_run)
    log = path.with_suffix(".log").read_text()
    assert re.search(r"(?s)Starting .* on 2 rank.*Requeueing.*Resuming .* on 2 rank", log)


def test_an_array_study_completes(slurm, small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [2, 1]"), tmp_path / AWKWARD
    assert slurm.end_of(slurm.submit(study, "--out", out, "--tasks=1")) == ["COMPLETED"] * 2
    assert states(out) == ["finished"] * 2
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)
    assert "Starting" in (out / "2.log").read_text()


@long
def test_a_fault_in_an_array_is_not_requeued_but_can_be_submitted_again(slurm, small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [2, 1]"), tmp_path / AWKWARD
    job = slurm.submit(study, "--out", out, *TWO_NODES, env=hooked(break_workers_on_seed=2))
    assert sorted(slurm.end_of(job)) == ["COMPLETED", "FAILED"]
    assert slurm.show(job, "Restarts") == ["0", "0"]
    assert "ZeroDivisionError" in (out / "1.log").read_text()
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)

    again = slurm.submit(study, "--out", out, "--tasks=1")
    assert slurm.end_of(again) == ["COMPLETED"]
    assert states(out) == ["finished"] * 2


@long
def test_the_scripts_work_by_hand_and_an_array_requeues_one_task_alone(slurm, small_run, tmp_path):
    sbatch = "sbatch", "--parsable", "--nodes=2", "--ntasks=2"
    path = tmp_path / AWKWARD
    job = slurm.call(*sbatch, ROOT / "slurm" / "run.sbatch", *small_job(path))
    assert slurm.end_of(job) == ["COMPLETED"]
    assert outcome(path) == outcome(small_run)

    hold, study = Hold(tmp_path), small_study(tmp_path, "seeds = [2, 1]")
    script = ROOT / "slurm" / "study.sbatch"
    job = slurm.call(*sbatch, "--array=1-2", script, study, env=hold.env, cwd=tmp_path)
    wait_until(lambda: len(list(tmp_path.glob("my study/*.h5"))) == 2)
    slurm.call("scancel", "--batch", "--signal=USR1", f"{job}_2")
    slurm.restart(f"{job}_2")
    hold.release()
    assert slurm.end_of(job) == ["COMPLETED"] * 2
    assert slurm.show(f"{job}_1", "Restarts") == ["0"]
    assert outcome(tmp_path / "my study" / "scenario-1_seed-1.h5") == outcome(small_run)


@long
@pytest.mark.parametrize("partition", ["requeue", "grace", "cancel"])
def test_a_preempted_job_is_requeued_whatever_the_sites_policy(
    partition, slurm, small_run, tmp_path
):
    path, hold = tmp_path / "run.h5", Hold(tmp_path, save_every_s=0)
    job = slurm.submit(*small_job(path), *TWO_NODES, f"--partition={partition}", env=hold.env)
    slurm.held(job, hold)
    slurm.call("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true")
    slurm.restart(job)
    hold.release()
    assert slurm.end_of(job) == ["COMPLETED"]
    assert "Resuming" in path.with_suffix(".log").read_text()
    assert outcome(path) == outcome(small_run)


@long
def test_a_cancelled_job_stays_cancelled_also_after_a_preemption(slurm, tmp_path):
    hold = Hold(tmp_path)
    job = slurm.submit(*small_job(tmp_path / "run.h5"), *TWO_NODES, env=hold.env)
    slurm.held(job, hold)
    slurm.call("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true")
    slurm.wait_while(job, "RUNNING")
    hold.forget()
    slurm.restart(job)
    slurm.held(job, hold)
    slurm.call("scancel", job)
    assert slurm.wait_while(job, "RUNNING") == ["CANCELLED"]
    assert "was cancelled" in (tmp_path / "run.log").read_text()


@long
def test_the_time_limit_requeues_a_job_until_it_makes_no_progress(slurm, tmp_path):
    hold = Hold(tmp_path)
    job = slurm.submit(*small_job(tmp_path / "run.h5"), *TWO_NODES, env=hold.env)
    slurm.held(job, hold)
    # From now on SLURM sends its warning at its next look at the clock.
    slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    slurm.restart(job)
    assert slurm.end_of(job) == ["FAILED"]
    assert slurm.show(job, "Restarts") == ["1"]
    assert "longer time limit" in (tmp_path / "run.log").read_text()


@long
def test_a_killed_rank_ends_the_job_without_a_requeue(slurm, tmp_path):
    hold = Hold(tmp_path)
    job = slurm.submit(small_study(tmp_path, ""), "--out", tmp_path, *TWO_NODES, env=hold.env)
    slurm.held(job, hold)
    [ticket] = tmp_path.glob("*.h5.locks/*")
    os.kill(int(ticket.name.split("+")[2]), signal.SIGKILL)
    assert slurm.wait_while(job, "RUNNING") == ["FAILED"]
    assert "a rank was killed" in (tmp_path / "1.log").read_text()
    assert states(tmp_path) == ["failed"]


@long
def test_srun_without_the_librarys_plugin_is_refused(slurm, tmp_path):
    words = "srun", "--ntasks=2", "--mpi=none", *RECON, "run", *small_job(tmp_path / "run.h5")
    assert "does not match the MPI library" in slurm.call(*words, code=2)
    assert not list(tmp_path.iterdir())
