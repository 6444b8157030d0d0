"""What each release wrote still opens, resumes and gives that release's tables and numbers.

Wording is free to change, so of a transcript only the tables and the exported files count.
"""

import csv
import io
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import recon
from tests.release.transcripts import (
    IMAGING,
    OWN_SETTINGS,
    PINNED,
    REGIONAL,
    RELEASES,
    Wells,
    output_of,
)
from tests.support import recon_here

_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
_LATER_FIGURES = [
    "images_per_day",
    "first_image_hours",
    "mean_gap_hours",
    "longest_gap_hours",
    "missed_fraction",
]
TRANSCRIPTS = [(commit, name) for commit, one in RELEASES.items() for name in one.commands]
RUNS = [("bd8e6f4", "own")] + [
    (commit, job) for commit in RELEASES for job in RELEASES[commit].jobs
]


@pytest.fixture
def work_in_a_copy_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda folder: shutil.copytree(folder, tmp_path, dirs_exist_ok=True)


def tolerance_of(name):
    """Return the tolerance of a job's numbers. The last digits depend on the maths library.

    Imaging's also depend on the step at which the search for a closest approach stops.
    """
    return 1e-11 if name in (*REGIONAL, "staged_deployment", "single_target", "own") else 1e-5


def assert_alike(found, pinned, tolerance):
    """Words must be the same, and numbers within a tolerance."""
    assert len(found) == len(pinned)
    for found_line, pinned_line in zip(found, pinned, strict=True):
        if found_line != pinned_line:
            ours, theirs = _DECIMAL.split(found_line), _DECIMAL.split(pinned_line)
            assert ours[::2] == theirs[::2], (found_line, pinned_line)
            numbers = np.array([ours[1::2], theirs[1::2]], float)
            np.testing.assert_allclose(
                *numbers, rtol=tolerance, atol=min(tolerance, 1e-8), err_msg=found_line
            )


def assert_same_data(found, pinned, tolerance):
    """Compare a command's output with a transcript's, which may have messages after the data.

    A table may have further columns, but keeps the order of the release's.
    """
    found_lines, pinned_lines = found.splitlines(), pinned.splitlines()
    if re.match(r"\w+,[\w,]+\n", pinned):
        heading, *rows = csv.reader(io.StringIO(found))
        pinned_rows = list(csv.reader(pinned_lines[: 1 + len(rows)]))
        places = [heading.index(name) for name in pinned_rows[0]]
        assert places == sorted(places)
        found_lines = [",".join(row[place] for place in places) for row in [heading, *rows]]
        pinned_lines[: len(pinned_rows)] = map(",".join, pinned_rows)
    assert_alike(found_lines, pinned_lines[: len(found_lines)], tolerance)
    # No row may be missing: what is left of the transcript must be sentences.
    assert all(re.match(r"$|[\w/.:-]+,? \S", line) for line in pinned_lines[len(found_lines) :])


@pytest.mark.parametrize(("commit", "name"), TRANSCRIPTS)
def test_every_command_gives_the_data_that_the_release_gave(commit, name, work_in_a_copy_of):
    work_in_a_copy_of(RELEASES[commit].folder)
    _, *parts = re.split(r"(?m)^\$ recon (.*)\n", Path(f"{name}.txt").read_text(encoding="utf-8"))
    assert parts[::2] == RELEASES[commit].commands[name]
    for line, pinned in zip(parts[::2], parts[1::2], strict=True):
        found = output_of(line)
        assert found.startswith("Refused: ") == pinned.startswith("Refused: "), (line, found)
        if not (found.startswith("Refused: ") or line.startswith(("report", "init"))):
            assert_same_data(found, pinned, tolerance_of(name))


@pytest.mark.parametrize("name", IMAGING)
def test_a_front_of_the_first_release_gets_the_later_figures(name, work_in_a_copy_of):
    work_in_a_copy_of(PINNED)
    before = Path(f"{name}.h5").read_bytes()
    heading, row = Path(f"{name}.csv").read_text(encoding="utf-8").splitlines()
    new_heading, *rows = recon_here("front", f"{name}.h5").stdout.splitlines()
    assert new_heading.startswith(f"{heading},images_per_day,")
    assert rows[len(rows) // 2].startswith(f"{row},")
    [evaluated] = recon.evaluate(f"{name}.toml", f"{name}.csv")
    stored = recon.load(f"{name}.h5").front[len(rows) // 2]
    for figure in ["performance", *_LATER_FIGURES]:
        assert stored[figure] == pytest.approx(evaluated[figure], rel=1e-9)
    assert Path(f"{name}.h5").read_bytes() == before


def is_decided_by_rounding(name, number, row):
    """Return whether an evaluation's figure turns on the last digit of an angle."""
    if name == "rapid_launch":
        # The first passes of this design graze the very edge of the sensor's reach.
        return abs(row["inclination_offset"]) == 1
    # Two satellites of this design tie for one move.
    return (name, number) == ("layered", 51)


def record_of(name, run):
    evaluations = [
        row | {"performance": None} if is_decided_by_rounding(name, number, row) else row
        for number, row in enumerate(run.evaluations)
    ]
    return list(map(str, [*evaluations, *run.history, *run.front, run.status["simulations"]]))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("commit", "name"), RUNS)
@pytest.mark.parametrize("out", ["new.h5", "{}-stopped.h5"], ids=["afresh", "resumed"])
def test_a_search_ends_as_that_of_the_release(commit, name, out, work_in_a_copy_of):
    work_in_a_copy_of(RELEASES[commit].folder)
    if name == "own":
        run = recon.optimize(Wells(), out.format(name), settings=OWN_SETTINGS)
    else:
        # Afresh, this job now gets the racing search, unless it asks for the release's.
        as_released = {"search.method": "niches"} if (name, out) == ("stations", "new.h5") else {}
        run = recon.run(f"{name}.toml", out.format(name), settings=as_released)
    pinned = recon.load(f"{name}.h5")
    assert_alike(record_of(name, run), record_of(name, pinned), tolerance_of(name))
