"""Runs on a real two-node SLURM, which `up` starts in a network namespace of its own."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import pytest

import recon
from recon.cluster.launcher import usable_cores
from recon.cluster.slurm import RUNNING_STATES
from scripts.kill_runs import wait_until
from tests.cli.test_submit import AWKWARD
from tests.processes import Hold, hooked, long, outcome, small_job, small_study
from tests.support import RECON, ROOT, recon_here, table_of

HERE = Path(__file__).parent
PROGRAMS = ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter", "script")
TWO_NODES = "--nodes=2", "--tasks=2"


def states(folder):
    return [row["state"] for row in table_of(recon_here("status", folder).stdout)]


def typed(*words):
    return shlex.join([*RECON, *map(str, words)])


class Cluster:
    def __init__(self, folder):
        self.folder = folder

    def call(self, *words, env=None, code=0, cwd=None, site=None):
        # A cluster that these tests run on must not show through.
        inherited = (env or os.environ).items()
        env = {k: v for k, v in inherited if not k.startswith(("SLURM_", "SBATCH_", "SQUEUE_"))}
        env |= site or {}
        env["PATH"] = f"{sysconfig.get_path('scripts')}:{env['PATH']}"
        command = [self.folder / "in", *map(str, words)]
        options = {"stdin": subprocess.DEVNULL, "cwd": cwd or self.folder, "timeout": 300}
        done = subprocess.run(command, capture_output=True, text=True, env=env, **options)
        assert done.returncode == code, done.stderr
        return done.stdout.strip() if code == 0 else done.stderr

    def submit(self, *words, **options):
        return self.call(*RECON, "submit", *words, **options)

    def shell(self, options, *commands):
        """Run commands in a shell that `srun --pty` starts, and return what its terminal shows."""
        # As in a real session, the other tasks' shells end at once.
        lines = ['[ "$SLURM_PROCID" = 0 ] || exit 0', *commands, 'echo "exit $?"']
        srun = shlex.join(["srun", *options, "--pty", "bash", "-c", "\n".join(lines)])
        # script gives srun the terminal without which it ignores --pty.
        return self.call("script", "--quiet", "--return", "--command", srun, os.devnull)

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


@long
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


@long
def test_an_array_study_completes(slurm, small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [2, 1]"), tmp_path / AWKWARD
    assert slurm.end_of(slurm.submit(study, "--out", out, "--tasks=1")) == ["COMPLETED"] * 2
    assert states(out) == ["finished"] * 2
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)
    assert "Starting" in (out / "2.log").read_text()


@long
def test_a_study_as_one_job_is_requeued_whole_and_outlasts_a_crash(slurm, small_run, tmp_path):
    study, out = small_study(tmp_path, "seeds = [1, 3, 2]"), tmp_path / AWKWARD
    hold = Hold(tmp_path, save_every_s=1e9, crash_on_seed=2)
    job = slurm.submit(study, "--out", out, "--one-job", *TWO_NODES, env=hold.env)
    slurm.held(job, hold)
    wait_until(lambda: states(out) == ["running", "running", "waiting"])
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    assert slurm.wait_while(job, "RUNNING") == ["PENDING"]
    assert states(out) == ["stopped", "stopped", "waiting"]
    hold.release()
    slurm.restart(job)
    assert slurm.end_of(job) == ["FAILED"]
    assert states(out) == ["finished", "finished", "failed"]
    assert outcome(out / "scenario-1_seed-1.h5") == outcome(small_run)
    assert re.search(
        r"(?s)Starting .* on 1 rank.*Requeueing.*Another crash", (out / "study.log").read_text()
    )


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


@long
@pytest.mark.parametrize("variable", ["SBATCH_EXPORT", "SLURM_EXPORT_ENV", "SRUN_EXPORT_ENV"])
def test_a_job_keeps_its_environment_where_the_site_exports_none(variable, slurm, tmp_path):
    hold = Hold(tmp_path)
    job = slurm.submit(
        *small_job(tmp_path / "run.h5"), *TWO_NODES, env=hold.env, site={variable: "NONE"}
    )
    # Only the submitter's environment holds a run.
    slurm.held(job, hold)
    hold.release()
    assert slurm.end_of(job) == ["COMPLETED"]
    assert "on 2 rank" in (tmp_path / "run.log").read_text()


@long
def test_a_script_that_sets_up_its_own_environment_hands_it_to_the_ranks(
    slurm, small_run, tmp_path
):
    setup = f"export PATH={sysconfig.get_path('scripts')}:$PATH PYTHONPATH={ROOT}\n"
    script = tmp_path / "run.sbatch"
    script.write_text(
        (ROOT / "slurm" / "run.sbatch").read_text().replace("\nexec", f"\n{setup}exec")
    )
    words = "sbatch", "--parsable", "--ntasks=2", script, *small_job(tmp_path / "run.h5")
    assert slurm.end_of(slurm.call(*words, site={"SBATCH_EXPORT": "NONE"})) == ["COMPLETED"]
    assert outcome(tmp_path / "run.h5") == outcome(small_run)


SITE = {
    "SBATCH_TIMELIMIT": "7:00:00",
    "SBATCH_PARTITION": "cancel",
    "SBATCH_ACCOUNT": "site",
    "SBATCH_JOB_NAME": "theirs",
}


@long
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], ["07:00:00", "cancel", "site"]),
        (["--time=4:00:00", "--partition=grace", "--account=mine"], ["04:00:00", "grace", "mine"]),
    ],
)
def test_typed_options_beat_the_sites_and_the_rest_follow_it(options, expected, slurm, tmp_path):
    job = slurm.submit(*small_job(tmp_path / "run.h5"), "--tasks=1", *options, site=SITE)
    fields = "TimeLimit", "Partition", "Account", "JobName"
    assert [slurm.show(job, field)[0] for field in fields] == [*expected, "theirs"]


@long
def test_the_sites_variables_cost_a_job_neither_its_requeue_nor_its_log(slurm, tmp_path):
    site = {"SBATCH_SIGNAL": "KILL@60", "SBATCH_NO_REQUEUE": "1", "SBATCH_ARRAY_INX": "1-2"}
    site |= {"SBATCH_OPEN_MODE": "truncate", "SBATCH_OUTPUT": "out", "SBATCH_ERROR": "err"}
    hold, log = Hold(tmp_path), tmp_path / "run.log"
    log.write_text("An earlier start.\n")
    job = slurm.submit(*small_job(tmp_path / "run.h5"), *TWO_NODES, env=hold.env, site=site)
    slurm.held(job, hold)
    assert slurm.show(job, "ArrayTaskId") == []
    slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    assert slurm.wait_while(job, "RUNNING") == ["PENDING"]
    assert re.search(r"(?s)An earlier start.*Starting.*stopped and saved", log.read_text())


@long
@pytest.mark.parametrize(
    ("step", "launcher", "options", "ranks"),
    [
        (["--ntasks=1"], "", ["--ranks=2"], 2),
        (["--ntasks=1"], "", [], 1),
        (["--ntasks=2", "--nodes=2"], "", ["--ranks=2"], 2),
        (["--ntasks=2", "--mpi=pmi2"], "", ["--ranks=2"], 2),
        (["--ntasks=2", "--mpi=pmi2"], "", ["--ranks=1"], 1),
        (["--ntasks=2"], "", [], min(usable_cores(), 2)),
        (["--ntasks=2"], "mpiexec -launcher fork -n 1", [], 1),
        (["--ntasks=2", "--mpi=pmi2"], "mpiexec -launcher fork -n 2", [], 2),
        (["--ntasks=2"], "srun --overlap --mpi=pmi2", [], 2),
    ],
)
def test_a_run_works_in_an_interactive_shell(
    step, launcher, options, ranks, slurm, small_run, tmp_path
):
    shown = slurm.shell(step, f"{launcher} {typed('run', *small_job(tmp_path / 'r.h5'), *options)}")
    assert f"on {ranks} rank" in shown
    assert "exit 0" in shown
    assert outcome(tmp_path / "r.h5") == outcome(small_run)


@long
def test_a_mismatched_launch_is_refused_from_an_interactive_shell_and_through_a_script(
    slurm, tmp_path
):
    wrapped = "sh", "-c", typed("run", *small_job(tmp_path / "run.h5")) + "; exit $?"
    shown = slurm.shell(["--ntasks=2"], shlex.join(["srun", "--overlap", *wrapped]))
    assert shown.count("does not match the MPI library") == 2
    assert slurm.call("srun", "--ntasks=2", *wrapped, code=2).count("does not match") == 2
    assert not list(tmp_path.iterdir())


@long
def test_a_job_submitted_from_a_step_does_not_take_its_plugin(slurm, tmp_path):
    submit = typed("submit", *small_job(tmp_path / "run.h5"), *TWO_NODES)
    shown = slurm.shell(["--ntasks=1", "--mpi=cray_shasta"], "echo $SLURM_MPI_TYPE", submit)
    assert "cray_shasta" in shown
    assert slurm.end_of(re.search(r"(\d+)\s+Submitted", shown)[1]) == ["COMPLETED"]
    assert "on 2 rank" in (tmp_path / "run.log").read_text()


@long
@pytest.mark.parametrize(
    ("plugin", "cause"), [("absent", "Invalid MPI type"), ("none", "does not match")]
)
def test_the_users_plugin_is_used_and_a_launch_that_fails_shows_in_the_status(
    plugin, cause, slurm, tmp_path
):
    words = small_study(tmp_path, ""), "--out", tmp_path, *TWO_NODES
    assert slurm.end_of(slurm.submit(*words, site={"SLURM_MPI_TYPE": plugin})) == ["FAILED"]
    assert cause in (tmp_path / "1.log").read_text()
    assert states(tmp_path) == ["failed"]
    assert "see the log of job" in recon_here("status", tmp_path).stderr


@long
def test_a_run_whose_requeue_is_refused_is_stopped(slurm, tmp_path):
    hold = Hold(tmp_path)
    job = slurm.submit(small_study(tmp_path, ""), "--out", tmp_path, *TWO_NODES, env=hold.env)
    slurm.held(job, hold)
    slurm.call("scontrol", "update", f"JobId={job}", "Requeue=0")
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    slurm.end_of(job)
    assert states(tmp_path) == ["stopped"]
    assert slurm.show(job, "ExitCode") == ["75:0"]
    assert "could not be requeued" in (tmp_path / "1.log").read_text()


@long
def test_a_run_beyond_the_largest_array_index_gets_its_task_and_its_log(slurm, small_run, tmp_path):
    study = small_study(tmp_path, f"seeds = {[*range(2, 1008), 1]}")
    job = slurm.submit(study, "--out", tmp_path, "--tasks=1", "--only=1007")
    assert slurm.end_of(job) == ["COMPLETED"]
    assert outcome(tmp_path / "scenario-1_seed-1.h5") == outcome(small_run)
    assert "Starting" in (tmp_path / "1007.log").read_text()


def suspended_job(slurm, folder, hold, option):
    """Return a held job whose batch process sees nothing until SLURM ends the job and wakes it."""
    script = slurm.submit(*small_job(folder / "run.h5"), "--tasks=2", "--dry-run")
    (folder / "job").write_text(script.replace("\nexec", f"\necho $$ > {folder}/pid\nexec"))
    job = slurm.call("sbatch", "--parsable", option, folder / "job", env=hold.env)
    slurm.held(job, hold)
    os.kill(int((folder / "pid").read_text()), signal.SIGSTOP)
    return job


@long
def test_a_job_whose_ranks_were_killed_starts_again_on_the_same_node(slurm, small_run, tmp_path):
    hold = Hold(tmp_path)
    job = suspended_job(slurm, tmp_path, hold, "--nodelist=n1")
    [ticket] = tmp_path.glob("*.h5.locks/*")
    os.kill(int(ticket.name.split("+")[2]), signal.SIGKILL)
    slurm.call("scontrol", "requeue", job)
    hold.release()
    slurm.restart(job)
    assert slurm.end_of(job) == ["COMPLETED"]
    assert outcome(tmp_path / "run.h5") == outcome(small_run)


@long
def test_a_job_that_is_cancelled_in_its_grace_time_stays_cancelled(slurm, tmp_path):
    # The suspension stands for ranks that take a while to save.
    job = suspended_job(slurm, tmp_path, Hold(tmp_path), "--partition=grace")
    slurm.call("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true")
    wait_until(lambda: slurm.show(job, "PreemptTime") != ["None"], 0.2)
    slurm.call("scancel", job)
    assert slurm.wait_while(job, "RUNNING") == ["CANCELLED"]
    assert "was cancelled" in (tmp_path / "run.log").read_text()
