"""What a command says while it compiles. The clock is the test's own."""

import io
import os
import re
import signal
import subprocess
import sys

import pytest

from recon.cli.compile_notice import CompileNotice, announcing_compiles
from recon.compiling import WATCHER
from tests.processes import long, small_job
from tests.support import RECON, recon_process

ONCE = (
    "Compiling Recon's kernels for this processor. "
    "This happens only once: later starts use the cache."
)


class Scene:
    """Plays compiles and pauses to a notice, a second at a time."""

    def __init__(self):
        self.now_s = 0.0
        self.notice = CompileNotice(lambda: self.now_s)

    def wait(self, seconds):
        self.now_s += seconds
        self.notice.tick()

    def compile(self, kernels, each_s=1.0, cached=True, succeeded=True):
        self.notice.begin(cached)
        for _ in range(kernels):
            self.notice.advance()
            self.wait(each_s)
        self.notice.end(succeeded)


@pytest.fixture
def scene(monkeypatch):
    monkeypatch.setattr(CompileNotice, "_tick_until_closed", lambda self: None)
    return Scene()


@pytest.fixture
def terminal(monkeypatch):
    stream = io.StringIO()
    stream.name = "<stderr>"
    monkeypatch.setenv("RECON_TERMINALS", stream.name)
    monkeypatch.setenv("TERM", "xterm")
    return stream


def test_a_log_gets_a_few_plain_lines_for_all_bursts_together(scene, capsys):
    for kernels in (4, 21):
        scene.compile(kernels)
        scene.wait(1)
    scene.wait(1)
    assert capsys.readouterr().err.splitlines() == [
        ONCE,
        "Compiling: 10 kernels in 10 s so far",
        "Compiling: 20 kernels in 20 s so far",
        "Compiled 25 kernels in 25 s.",
    ]
    scene.compile(1, each_s=2)
    scene.notice.close()
    again, done = capsys.readouterr().err.splitlines()
    assert again.startswith("Compiling more kernels.")
    assert done == "Compiled 1 kernel in 2 s."


def test_short_compiles_pass_in_silence(scene, capsys):
    for _ in range(5):
        scene.compile(2, each_s=0.2)
        scene.wait(60)
    scene.notice.close()
    assert capsys.readouterr() == ("", "")


def test_nothing_is_promised_without_a_cache_nor_called_done_after_a_failure(scene, capsys):
    scene.compile(3, cached=False, succeeded=False)
    scene.notice.close()
    [line] = capsys.readouterr().err.splitlines()
    assert line.endswith("at every start.")


@pytest.mark.skipif(os.name == "nt", reason="an old console takes no cursor codes")
def test_a_terminal_gets_one_line_that_is_wiped(scene, terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    scene.compile(2)
    scene.notice.close()
    states = "Compiling: 1 kernel in 1 s so far", "Compiling: 2 kernels in 2 s so far", ""
    updates = "".join(f"\r{text}\x1b[K\r" for text in states)
    assert terminal.getvalue() == f"{ONCE}\n{updates}Compiled 2 kernels in 2 s.\n"


@pytest.mark.skipif(os.name == "nt", reason="an old console takes no cursor codes")
def test_the_line_keeps_below_a_progress_bar(scene, terminal, monkeypatch):
    from rich.console import Console
    from rich.live import Live

    monkeypatch.setattr(sys, "stderr", terminal)
    with Live("bar", console=Console(stderr=True, force_terminal=True), auto_refresh=False):
        scene.compile(1)
    below = "\n\rCompiling: 1 kernel in 1 s so far\x1b[K\r\x1b[A\n\r\x1b[K\r\x1b[A"
    assert f"\nbar{below}" in terminal.getvalue()


@pytest.mark.parametrize(("rank", "speaks"), [("0", True), ("1", False)])
def test_only_the_first_rank_watches(monkeypatch, rank, speaks):
    monkeypatch.setenv("PMI_RANK", rank)
    with announcing_compiles():
        assert (WATCHER.get() is not None) == speaks
    assert WATCHER.get() is None


def imports_numba(*words, **variables):
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"} | variables
    return bool(re.search(r"\| +numba$", recon_process(*words, env=env).stderr, re.MULTILINE))


def test_help_does_not_import_the_compiler():
    assert not imports_numba("--help")


@long
def test_the_supervisor_of_a_batch_job_has_no_compiler_to_speak_of(tmp_path):
    (srun := tmp_path / "srun").write_text("#!/bin/sh\n")
    srun.chmod(0o755)
    job, path = small_job(tmp_path / "run.h5"), f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    assert not imports_numba("run", *job, "--batch", PATH=path, SLURM_JOB_ID="1")


@long
def test_a_cold_start_on_two_ranks_is_interrupted_then_told_once_then_silent(tmp_path):
    job = [*small_job(tmp_path / "run.h5"), "--set", "constellation.architecture=static"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [*RECON, "run", *job, "--ranks", "2"]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as process:
        assert f"{ONCE}\n" in process.stderr
        process.send_signal(signal.SIGINT)
        assert "stopped and saved" in process.stderr.read()
    assert process.returncode == 75
    # How far the first start came with its compile depends on the machine.
    env["NUMBA_CACHE_DIR"] = str(tmp_path / "empty")
    said = recon_process("run", *job, ranks=2, env=env).stderr
    assert said.count(ONCE) == 1
    assert re.search(r"(?m)^Compiled \d+ kernels in \d+ s\.$", said)
    (tmp_path / "run.h5").unlink()
    assert "Compil" not in recon_process("run", *job, ranks=2, env=env).stderr
