"""Readers of a study's files on NFS, where a file that another node replaces goes stale."""

import errno
import io
import os
import shutil
from pathlib import Path

import pytest

from recon import InputError
from recon.analysis.studies import study_status
from recon.engine import lock
from recon.engine.run_file import load_run
from recon.engine.study_folder import record_failure
from recon.files import atomic


def stale():
    return OSError(errno.ESTALE, os.strerror(errno.ESTALE))


def failing(monkeypatch, owner, name, errors):
    """Make a function raise the next error of a path, while that has any left."""
    function = getattr(owner, name)

    def call(path, *arguments, **keywords):
        if errors.get(path):
            raise errors[path].pop()
        return function(path, *arguments, **keywords)

    monkeypatch.setattr(owner, name, call)


@pytest.mark.parametrize("good_reads", [0, 1, 5, 20, 80])
def test_a_run_file_that_goes_stale_while_it_is_read_is_read_again(
    good_reads, small_run, monkeypatch
):
    expected, opened = repr(load_run(small_run).front), []

    class Replaced(io.FileIO):
        reads = 0

        def readinto(self, buffer):
            self.reads += 1
            if self is opened[0] and self.reads > good_reads:
                raise stale()
            return super().readinto(buffer)

    def open_file(path, mode):
        opened.append(Replaced(path))
        return opened[-1]

    monkeypatch.setattr(Path, "open", open_file)
    assert repr(load_run(small_run).front) == expected
    assert len(opened) == 2


def test_a_run_file_that_stays_stale_is_not_called_damaged(small_run, monkeypatch):
    monkeypatch.setattr(atomic, "_RETRY_FOR_S", 0)
    failing(monkeypatch, Path, "open", {small_run: [stale()]})
    with pytest.raises(InputError, match=r"\.h5: Stale file handle$"):
        load_run(small_run)


def test_a_run_file_that_windows_is_replacing_is_waited_for(small_run, monkeypatch):
    busy = PermissionError(errno.EACCES, "The file is being used by another process")
    busy.winerror = 32
    failing(monkeypatch, Path, "open", {small_run: [busy]})
    assert load_run(small_run).front


@pytest.mark.parametrize("call", ["open", "stat", "iterdir"])
def test_a_studys_status_is_the_same_if_each_file_is_stale_at_first(
    call, small_run, tmp_path, monkeypatch
):
    runs = ", ".join(f'{{"name": "{name}", "max_evaluations": 300}}' for name in "abcd")
    (tmp_path / "recon-study.json").write_text(f'{{"runs": [{runs}]}}')
    shutil.copy(small_run, tmp_path / "a.h5")
    record_failure(tmp_path / "b.h5", "planted")
    with lock.claim(tmp_path / "c.h5"):
        failing(monkeypatch, Path, call, {path: [stale()] for path in tmp_path.rglob("*")})
        states = [run["state"] for run in study_status(tmp_path)["runs"]]
    assert states == ["finished", "failed", "running", "waiting"]


def test_a_claim_outlasts_a_stale_folder_and_ticket(tmp_path, monkeypatch):
    held = lock.Claim(tmp_path / "run.h5")
    errors = {name: {held.ticket: [stale()]} for name in ("touch", "open", "exists", "unlink")}
    errors["iterdir"] = {held.ticket.parent: [stale()]}
    for name, planted in errors.items():
        failing(monkeypatch, Path, name, planted)
    held.acquire()
    held.check()
    held.release()
    assert not any(left for planted in errors.values() for left in planted.values())
    assert not list(tmp_path.iterdir())
