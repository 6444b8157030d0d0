"""A reader such as `head` leaves while a run on several ranks still has more to say."""

import os
import subprocess

import pytest

from tests.processes import long, outcome, small_job, small_study
from tests.support import RECON


@long
@pytest.mark.parametrize("errors_too", [False, True], ids=["| head", "2>&1 | head"])
@pytest.mark.parametrize("kind", ["job", "study"])
def test_a_run_finishes_without_its_reader(kind, errors_too, small_run, tmp_path):
    path = tmp_path / "scenario-1_seed-1.h5"
    study = [small_study(tmp_path, "seeds = [2, 1]"), "--out", tmp_path]
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        done = subprocess.run(
            [*RECON, "run", *(study if kind == "study" else small_job(path)), "--ranks=2"],
            stdout=pipe,
            stderr=pipe if errors_too else subprocess.PIPE,
            text=True,
            timeout=600,
        )
    assert done.returncode == 0, done.stderr
    assert errors_too or "The search reached" in done.stderr
    assert outcome(path) == outcome(small_run)
