"""Have a released commit write the runs and transcripts that tests/release holds Recon to.

    python -m scripts.pin_release COMMIT

First add the commit to RELEASES in tests/release/transcripts.py, with a folder that holds its job
files alone. Pinned files stand for those that users hold, so they are never written again.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import recon
from recon.search.base import Search
from scripts.checkout import ROOT, checked_out
from tests.release.transcripts import OWN_SETTINGS, RELEASES, Release, Wells, output_of
from tests.support import recon_here, recon_process

_STOP_AFTER = 100


def _stopped(start: Callable[..., object], *arguments: object, **options: object) -> None:
    """Start a run, and signal it in mid-search."""
    tell = Search.tell

    def tell_and_signal(search: Search, *results: object) -> None:
        tell(search, *results)
        if len(search.state.evaluations) >= _STOP_AFTER:
            signal.raise_signal(signal.SIGINT)

    with mock.patch.object(Search, "tell", tell_and_signal), contextlib.suppress(recon.Stopped):
        start(*arguments, **options)
        raise RuntimeError(f"{arguments} finished before it could be stopped")


def _write_runs(release: Release) -> None:
    for name in release.jobs:
        recon.run(f"{name}.toml", f"{name}.h5")
        _stopped(recon.run, f"{name}.toml", f"{name}-stopped.h5")
        heading, *rows = recon_here("front", f"{name}.h5").stdout.splitlines()
        Path(f"{name}.csv").write_text(f"{heading}\n{rows[len(rows) // 2]}\n", encoding="utf-8")
    if "own" in release.commands:
        recon.optimize(Wells(), "own.h5", settings=OWN_SETTINGS)
        _stopped(recon.optimize, Wells(), "own-stopped.h5", settings=OWN_SETTINGS)
    if "study" in release.commands:
        # The study is left with its last run waiting.
        for number in (1, 2, 3):
            recon_process("run", "study.toml", "--only", number, "--ranks", 1)


def _pin(release: Release) -> None:
    folder = release.folder
    if any(folder.glob("*.h5")):
        sys.exit(f"{folder} is pinned already")
    # Run files record the paths of their inputs, so they are written far from the repository.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(folder, ".", dirs_exist_ok=True)
        _write_runs(release)
        shutil.copytree(".", folder, dirs_exist_ok=True)
    for name, lines in release.commands.items():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            shutil.copytree(folder, ".", dirs_exist_ok=True)
            transcript = "".join(f"$ recon {line}\n{output_of(line)}\n" for line in lines)
            (folder / f"{name}.txt").write_text(transcript, encoding="utf-8")


if __name__ == "__main__":
    commit = sys.argv[1]
    if Path(recon.__file__).is_relative_to(ROOT):
        # Start again, with the release's package before this one.
        with checked_out(commit) as release:
            path = os.pathsep.join([str(release), str(ROOT)])
            command = [sys.executable, "-P", __file__, commit]
            sys.exit(subprocess.run(command, env=os.environ | {"PYTHONPATH": path}).returncode)
    _pin(RELEASES[commit])
