"""What the first release wrote still opens, resumes and gives that release's output."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import recon
from recon.missions.imaging.chapter import ImagingChapter
from recon.missions.imaging.goals import figures_of
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.problem import Imaging
from tests.release.transcripts import (
    COMMANDS,
    IMAGING,
    JOBS,
    OWN_SETTINGS,
    PINNED,
    Wells,
    transcript,
)
from tests.support import recon_here

_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
_LATER_WARNING = re.compile(r"(?m)^(Warning: )?(Performance exceeds 1, |At .* radiation belt ).*\n")
# The page's headings and labels, and what the release had in their place.
_REWORDED = {
    "Before you decide\n": "",
    "Method and inputs": "What was asked",
    "Map, method, designs and search": "Designs, scenario and search",
    "saved by manoeuvres, which is as good as none": "is the saving, so it costs more",
    "saved by manoeuvres, so they cost more": "is the saving, so it costs more",
    "saved by manoeuvres": "saved",
}


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(PINNED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def assert_alike(found, pinned):
    """Words must be the same. The last digits of a number depend on the maths library."""
    found_lines, pinned_lines = found.splitlines(), pinned.splitlines()
    for found_line, pinned_line in zip(found_lines, pinned_lines, strict=False):
        if found_line != pinned_line:
            ours, theirs = _DECIMAL.split(found_line), _DECIMAL.split(pinned_line)
            assert ours[::2] == theirs[::2], (found_line, pinned_line)
            numbers = np.array([ours[1::2], theirs[1::2]], float)
            np.testing.assert_allclose(*numbers, rtol=1e-11, atol=1e-11, err_msg=found_line)
    assert len(found_lines) == len(pinned_lines)


def record_of(run):
    rows = [*run.evaluations, *run.history, *run.front, run.status["simulations"]]
    return "\n".join(map(str, rows))


def without_later_columns(text):
    """Cut the tables of a transcript off where the figures begin that the release lacked."""
    lines, later = [], 0
    for line in text.splitlines():
        if ",images_per_day," in line:
            later = line[line.index(",images_per_day,") :].count(",")
        elif line.startswith("$ ") or line.count(",") <= later:
            later = 0
        lines.append(line.rsplit(",", later)[0])
    return "".join(f"{line}\n" for line in lines)


def without_the_example(text):
    """Leave out the job that `recon init` writes, which is today's advice and no result."""
    return text.partition("$ recon init")[0].rstrip()


@pytest.fixture
def as_little_as_the_release(monkeypatch):
    """In this process, score the performance alone, and report designs that see nothing too.

    The page then recommends nothing. It also goes without the question and the later caveat.
    """
    monkeypatch.setattr(ImagingChapter, "question", "")
    monkeypatch.setattr("recon.report.chapter.unconverged", lambda sources: [])
    monkeypatch.setattr("recon.report.decision.WARNING", "")
    monkeypatch.setattr(Imaging, "simulate_in_full", Imaging.simulate)
    monkeypatch.setattr(ImagingChapter, "is_shown", lambda chapter, exhibit: True)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_says_what_the_release_said(name, as_little_as_the_release):
    found, pinned = transcript(name), (PINNED / f"{name}.txt").read_text(encoding="utf-8")
    for words, before in _REWORDED.items():
        found = found.replace(words, before)
    if name in IMAGING:
        found, pinned = without_the_example(found), without_the_example(pinned)
    assert_alike(without_later_columns(_LATER_WARNING.sub("", found)), pinned)


@pytest.mark.parametrize("name", IMAGING)
def test_an_old_front_gets_the_later_figures_behind_its_own_columns(name):
    before = Path(f"{name}.h5").read_bytes()
    heading, row = Path(f"{name}.csv").read_text(encoding="utf-8").splitlines()
    new_heading, *rows = recon_here("front", f"{name}.h5").stdout.splitlines()
    assert new_heading.startswith(f"{heading},images_per_day,")
    assert rows[len(rows) // 2].startswith(f"{row},")
    [evaluated] = recon.evaluate(f"{name}.toml", f"{name}.csv")
    stored = recon.load(f"{name}.h5").front[len(rows) // 2]
    for figure in figures_of(ImagingJob()):
        assert stored[figure] == pytest.approx(evaluated[figure], rel=1e-9)
    assert Path(f"{name}.h5").read_bytes() == before


@pytest.mark.parametrize("name", [*JOBS, "own"])
@pytest.mark.parametrize("out", ["new.h5", "{}-stopped.h5"], ids=["afresh", "resumed"])
def test_a_search_ends_as_that_of_the_release(name, out):
    if name == "own":
        run = recon.optimize(Wells(), out.format(name), settings=OWN_SETTINGS)
    else:
        run = recon.run(f"{name}.toml", out.format(name))
    assert_alike(record_of(run), record_of(recon.load(PINNED / f"{name}.h5")))
