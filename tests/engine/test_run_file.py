"""The stored format: the fixture that stands for users' files, and the page that describes it."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest

import recon
from recon.cluster.pool import Pool
from recon.engine.run_file import FORMAT_VERSION, load_run, save_run
from recon.engine.runner import run_problem
from recon.missions.catalogue import restore_problem
from tests.support import DATA, ROOT

FIXTURES = [DATA / f"format-{version}.h5" for version in range(1, FORMAT_VERSION + 1)]
PAGE = (ROOT / "docs" / "run-file.md").read_text(encoding="utf-8")


def contents(path):
    """Return every dataset and attribute by name, read with h5py alone."""
    with h5py.File(path) as file:
        found = {f"@{key}": value for key, value in file.attrs.items()}

        def collect(name, item):
            found.update({f"{name}@{key}": value for key, value in item.attrs.items()})
            if isinstance(item, h5py.Dataset):
                found[name] = item[()]

        file.visititems(collect)
    return found


def test_format_1_opens_whole(tmp_path):
    save_run(tmp_path / "again.h5", load_run(FIXTURES[0]))
    old, new = contents(FIXTURES[0]), contents(tmp_path / "again.h5")
    assert old.pop("@format_version") == 1
    for name, value in old.items():
        np.testing.assert_array_equal(new[name], value, err_msg=name)


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_a_stored_run_resumes_and_keeps_its_evaluations(fixture, tmp_path):
    path, old = shutil.copy(fixture, tmp_path / "run.h5"), contents(fixture)
    status = recon.load(path).status
    assert status["state"] == "stopped"
    assert 0 < status["evaluations"] == len(old["evaluations/design"]) < status["max_evaluations"]

    run_problem(restore_problem(json.loads(old["job"]), str(path)), path, Pool())
    resumed, new = recon.load(path), contents(path)
    assert resumed.status["state"] == "finished"
    assert resumed.status["evaluations"] == status["max_evaluations"]
    assert resumed.front
    # A later model may score the new designs otherwise, but what was stored must stay.
    for name in old:
        if name.startswith(("evaluations/", "history/", "decks/")):
            np.testing.assert_array_equal(new[name][: len(old[name])], old[name], err_msg=name)


def test_a_key_that_a_stored_job_predates_takes_its_default(tmp_path):
    run = load_run(FIXTURES[0])
    del run.job["monte_carlo"]["confidence"]
    save_run(tmp_path / "run.h5", run)
    resumed = run_problem(restore_problem(run.job, "run.h5"), tmp_path / "run.h5", Pool())
    assert resumed.front is not None


def test_the_page_describes_every_entry(small_run):
    names = {
        re.sub(r"(columns|extra|other_samples)/.*", r"\1/NAME", name)
        for name in contents(small_run)
    }
    assert [name for name in names if f"`{name.rpartition('@')[2]}`" not in PAGE] == []


def test_the_pages_example_reads_the_front(small_run):
    code, found = re.search(r"(?s)```python\n(.*?)```", PAGE)[1], {}
    exec(code.replace("run.h5", str(small_run)), found)
    assert found["cost_musd"].tolist() == [row["cost_musd"] for row in recon.load(small_run).front]
