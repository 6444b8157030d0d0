"""The scripts that `recon submit` writes. tests/slurm/ runs them on a real SLURM."""

import json
import re
import shutil
import subprocess

import pytest

from recon import InputError
from recon.cli import launch
from recon.cluster import sbatch, slurm
from recon.cluster.sbatch import DIRECTIVES, array_ranges
from tests.processes import small_job, small_study
from tests.support import ROOT, SCENARIO_1, recon_here

AWKWARD = """it's a "run" $(touch x) `touch y`; 100%j #1"""


def test_a_dry_run_prints_the_options_and_writes_nothing(tmp_path):
    options = ["--nodes=2", "--tasks=64", "--time=1-12:00", "--partition=long", "--account=a b"]
    script = recon_here(
        "submit", *small_job(tmp_path / "new" / "r.h5"), "--dry-run", *options
    ).stdout
    header = [line[8:] for line in script.splitlines() if line.startswith("#SBATCH ")]
    assert header == [
        *("--job-name=scenario-1", "--nodes=2", "--ntasks=64", "--time=1-12:00"),
        *("--partition=long", '--account="a b"', f"--output={tmp_path}/new/r.log", *DIRECTIVES),
    ]
    assert not list(tmp_path.iterdir())


def test_a_dry_run_leaves_defaults_to_the_site_and_names_what_would_override_it(monkeypatch):
    for name in "SBATCH_TIMELIMIT", "SBATCH_ACCOUNT", "SBATCH_PARTITION", "SBATCH_SIGNAL":
        monkeypatch.setenv(name, "9")
    done = recon_here("submit", SCENARIO_1, "--dry-run", "--account=mine")
    assert "--time" not in done.stdout
    assert "Unset SBATCH_ACCOUNT, SBATCH_SIGNAL before" in done.stderr


@pytest.mark.parametrize(
    ("site", "passed"), [("NONE", "ALL"), ("A,B=1", "ALL,A,B=1"), ("ALL,B=1", "ALL,B=1")]
)
def test_sbatch_exports_all_and_what_the_site_adds(site, passed, tmp_path, monkeypatch):
    (tmp_path / "sbatch").write_text('#!/bin/sh\necho "$SBATCH_EXPORT"\n')
    (tmp_path / "sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SBATCH_EXPORT", site)
    done = recon_here("submit", SCENARIO_1, "--out", tmp_path / "run.h5")
    assert done.stdout == f"{passed}\n"
    assert ("Overriding SBATCH_EXPORT" in done.stderr) == (site != passed)


@pytest.mark.parametrize("size", [1, 4, 10, 500, 1000, 1001, 4_000_001])
@pytest.mark.parametrize("numbers", [range(1, 2346), [7, 1000, 1001, 20_000]])
def test_every_run_gets_an_allowed_index_and_its_own_log(numbers, size):
    logs = []
    for array in sbatch.job_arrays(numbers, size):
        assert max(array.numbers) < size
        pattern = re.sub(r"%(\d*)a", r"{:0\1d}", array.number_pattern)
        logs += [(number, pattern.format(index)) for index, number in array.numbers.items()]
    assert logs == [(number, str(number)) for number in numbers]


@pytest.mark.parametrize(
    "limit", ["MaxArraySize = 3", "SchedulerParameters = bf_continue,max_array_tasks=3"]
)
def test_a_study_beyond_the_sites_limit_becomes_several_arrays(limit, tmp_path, monkeypatch):
    scripts = []

    def run_command(program, *words, script="", changes=None):
        if program == "scontrol":
            return limit
        scripts.append(script)
        return str(len(scripts))

    monkeypatch.setattr(slurm, "run_command", run_command)
    study = small_study(tmp_path, "seeds = [5, 6, 7]")
    assert recon_here("submit", study, "--out", tmp_path).stdout == "1\n2\n"
    assert "--array=1-2\n" in scripts[0]
    assert re.search(r"(?s)--array=0\n.*/3\.log\n.*\[0\]=scenario-1_seed-7\n", scripts[1])


def test_names_reach_recon_as_text(tmp_path, monkeypatch):
    (folder := tmp_path / AWKWARD).mkdir()
    monkeypatch.chdir(folder)
    echo = "import json, os, sys; print(json.dumps([os.getcwd(), *sys.argv[1:]]))"
    monkeypatch.setattr(launch, "RECON", (launch.RECON[0], "-c", echo))
    study = small_study(folder, "seeds = [4, 5]")
    script = recon_here("submit", study.name, "--dry-run", "--set", "events.locations='uniform'")
    env = {"SLURM_ARRAY_TASK_ID": "2"}
    printed = subprocess.check_output(["/bin/bash", "-c", script.stdout], cwd=tmp_path, env=env)
    assert json.loads(printed) == [
        *(str(folder), "run", str(study), "--out", str(folder / "my study"), "--batch"),
        *("--set=events.locations='uniform'", "--only=scenario-1_seed-5"),
    ]


def test_only_unfinished_runs_are_submitted(small_run, tmp_path):
    shutil.copy(small_run, tmp_path / "scenario-1_seed-1.h5")
    words = "submit", small_study(tmp_path, "seeds = [2, 1, 3, 4]"), "--out", tmp_path, "--dry-run"
    assert "#SBATCH --array=1,3-4\n" in recon_here(*words).stdout
    for done in recon_here(*words, "--only=2"), recon_here("submit", *small_job(small_run)):
        assert (done.stdout, "nothing to submit" in done.stderr) == ("", True)
    assert array_ranges([1, 2, 3, 5, 7, 8]) == "1-3,5,7-8"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "search.sed=2"], "the nearest is search.seed"),
        (["--partition", "a\n#SBATCH --exclusive"], "control character"),
        (["--nodes=4", "--tasks=2"], "at least as many --tasks"),
        (["--only=1"], "is a job, not a study"),
        ([], "sbatch: No such file or directory; is this a SLURM cluster"),
    ],
)
def test_bad_input_is_refused_before_it_is_queued(words, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=cause):
        recon_here("submit", SCENARIO_1, "--out", tmp_path / "run.h5", *words)


def test_a_file_of_another_job_is_refused_before_it_is_queued(small_run):
    with pytest.raises(InputError, match="holds a run of another job"):
        recon_here("submit", SCENARIO_1, "--out", small_run, "--dry-run")


@pytest.mark.parametrize("name", ["run.sbatch", "study.sbatch"])
def test_the_scripts_for_use_by_hand_have_the_same_directives(name):
    lines = (ROOT / "slurm" / name).read_text().splitlines()
    assert {f"#SBATCH {directive}" for directive in DIRECTIVES} <= set(lines)
