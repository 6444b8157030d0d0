"""Helpers for tests that watch and disturb a run in other processes."""

import contextlib
import json
import os
import signal
import subprocess

import pytest

import recon
from scripts.kill_runs import PATIENCE_S, family, wait_until
from tests.support import ROOT, SCENARIO_1, SMALL, set_options

long = pytest.mark.skipif(
    not os.environ.get("RECON_LONG_TESTS"), reason="a long test, which make test-long runs"
)


def small_job(out, settings=SMALL):
    """Return the arguments that run the job of the `small_run` fixture."""
    return [str(SCENARIO_1), "--out", str(out), *set_options(settings)]


def small_study(folder, lines, settings=SMALL):
    """Write a study that varies that job, and return its path."""
    keys = "".join(f"set.{key} = {json.dumps(value)}\n" for key, value in settings.items())
    path = folder / "my study.toml"
    path.write_text(f"[[runs]]\njobs = {json.dumps(str(SCENARIO_1))}\n{keys}{lines}\n")
    return path


def outcome(path):
    """Return all that must not depend on ranks or interruptions, as text, where NaN equals NaN."""
    run = recon.load(path)
    assert run.status["state"] == "finished"
    assert run.front
    return repr((run.front, run.evaluations, run.history))


def hooked(**hooks):
    """Return an environment in which tests/hooks/sitecustomize.py applies some hooks."""
    paths = [str(ROOT / "tests" / "hooks"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(paths),
        "RECON_TEST_HOOKS": json.dumps(hooks),
        "OPENBLAS_NUM_THREADS": "1",
    }


class Hold:
    """Keeps a run busy, but from getting beyond some evaluations, until it is released."""

    def __init__(self, folder, evaluations=100, **hooks):
        self._flag = folder / "hold"
        self._flag.touch()
        self.env = hooked(hold=[evaluations, str(self._flag)], **hooks)

    def reached(self, alive=lambda: True):
        """Wait until a run is held, and return its evaluations."""
        wait_until(lambda: self._marks() or not alive())
        assert self._marks(), "the run ended before it was held"
        return int(self._marks()[0].name.rpartition("-")[2])

    def forget(self):
        """Prepare to wait for the next start."""
        for mark in self._marks():
            mark.unlink()

    def _marks(self):
        return list(self._flag.parent.glob("hold.reached-*"))

    def release(self):
        self._flag.unlink()


@contextlib.contextmanager
def held_run(command, hold):
    """Yield a process, in a group of its own, once its run is held. It never outlives the test."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command, env=hold.env, text=True, start_new_session=True, **pipes
    ) as process:
        try:
            hold.reached(lambda: process.poll() is None)
            yield process
        finally:
            for pid in family(process.pid) if process.poll() is None else ():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)


def ending(process):
    """Wait for a process, and return its exit code and all that it wrote."""
    output = "".join(process.communicate(timeout=PATIENCE_S))
    return process.returncode, output


def with_own_mounts(script, *words, **options):
    """Run a shell script that may mount things, which no other process sees."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    try:
        subprocess.run([*unshare, "mount", "-t", "tmpfs", "none", ROOT], check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this machine allows no private mounts")
    command = [*unshare, "sh", "-ec", script, "sh", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
