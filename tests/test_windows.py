"""Recon on an imitation of Windows. Nothing here has run on the real one."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from recon.files import atomic
from tests.processes import Hold, ending, held_run, long, outcome, small_job
from tests.support import ROOT, SCENARIO_1, SMALL, recon_here

WINDOWS = [sys.executable, str(ROOT / "tests" / "hooks" / "like_windows.py")]


def on_windows(*words, code=0, **options):
    """Return the bytes of the output, and the text of the rest."""
    command = [*WINDOWS, *map(str, words)]
    done = subprocess.run(command, capture_output=True, timeout=600, **options)
    assert done.returncode == code, done.stderr.decode()
    return done.stdout, done.stderr.decode()


@long
def test_a_run_stopped_by_ctrl_c_resumes_to_the_front_of_linux(small_run, tmp_path):
    out = tmp_path / "my run.h5"
    with held_run([*WINDOWS, "recon", "run", *small_job(out)], Hold(tmp_path)) as process:
        process.send_signal(signal.SIGINT)
        code, said = ending(process)
    assert code == 75, said
    assert f'--out "{out}"' in said
    assert not list(tmp_path.glob("*.locks"))

    front, said = on_windows("recon", "run", *small_job(out))
    assert f"Resuming {out} on 1 rank(s)" in said
    assert ("WSL" in said) == (os.cpu_count() > 1)
    assert outcome(out) == outcome(small_run)
    assert front == recon_here("front", small_run).stdout_bytes


@long
def test_init_run_front_and_report(tmp_path):
    on_windows("recon", "init", cwd=tmp_path)
    assert b"\r\n" in (tmp_path / "job.toml").read_bytes()
    front, _ = on_windows("recon", "run", "--set", "search.max_evaluations=300", cwd=tmp_path)
    assert front.count(b"\n") > 1
    assert on_windows("recon", "front", "job.h5", cwd=tmp_path)[0] == front
    on_windows("recon", "report", "job.h5", "--plots", "plots", cwd=tmp_path)
    assert "</html>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert list(tmp_path.glob("plots/*.png"))


@long
def test_the_python_interface_takes_over_from_a_killed_run(small_run, tmp_path):
    out = tmp_path / "run.h5"
    script = tmp_path / "script.py"
    script.write_text(
        f"import recon\nrecon.run({str(SCENARIO_1)!r}, {str(out)!r}, settings={SMALL})"
    )
    with held_run([*WINDOWS, str(script)], Hold(tmp_path)) as process:
        _, said = on_windows(script, code=1)
        assert "another run is using this file" in said
        process.kill()
    assert list(tmp_path.glob("*.locks/*"))
    on_windows(script)
    assert outcome(out) == outcome(small_run)


@pytest.mark.parametrize(
    ("words", "variables"),
    [
        (["run", "--ranks", 2], {}),
        (["run", "--batch"], {}),
        (["submit"], {}),
        (["run"], {"PMI_SIZE": "2", "PMI_RANK": "0"}),
    ],
    ids=["ranks", "batch", "submit", "mpiexec"],
)
@long
def test_what_needs_linux_points_to_wsl(tmp_path, words, variables):
    job = small_job(tmp_path / "run.h5")
    _, said = on_windows("recon", *words, *job, code=2, env=os.environ | variables)
    [line] = said.splitlines()
    assert "WSL" in line
    assert not list(tmp_path.iterdir())


def test_a_file_that_stays_open_is_left_whole(tmp_path, monkeypatch):
    def refuse(*_):
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    (path := tmp_path / "run.h5").write_bytes(b"old")
    monkeypatch.setattr(atomic, "_RETRY_FOR_S", 0.05)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(PermissionError):
        atomic.replace_file(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
