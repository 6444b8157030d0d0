"""A study as one SLURM job, and how many tasks a job can use."""

import pytest

from recon import InputError
from tests.processes import small_study
from tests.support import SCENARIO_1, recon_here


def test_a_study_as_one_job_is_no_array_and_has_one_log(tmp_path):
    study = small_study(tmp_path, "seeds = [1, 2]")
    words = "submit", study, "--out", tmp_path / "out", "--one-job", "--dry-run"
    script = recon_here(*words).stdout
    assert f"#SBATCH --output={tmp_path}/out/study.log\n" in script
    assert script.endswith(" --batch\n") and "--array" not in script
    assert recon_here(*words, "--only=2").stdout.endswith(" --only=scenario-1_seed-2\n")
    with pytest.raises(InputError, match="is a job, not a study"):
        recon_here("submit", SCENARIO_1, "--one-job")


@pytest.mark.parametrize(
    ("job", "words", "advice"),
    [
        ("scenario-1", ["--tasks=64"], None),
        ("scenario-1", ["--tasks=1024"], "this run can use"),
        ("scenario-1", ["--tasks=1024", "--set=monte_carlo.decks=512"], None),
        ("study", ["--tasks=1024"], "share them with --one-job"),
        ("study", ["--tasks=1024", "--one-job"], None),
        ("study", ["--tasks=100000", "--one-job"], "left of this study"),
    ],
)
def test_far_more_tasks_than_a_job_can_use_get_a_warning(job, words, advice, tmp_path, recwarn):
    path = SCENARIO_1.with_stem(job)
    assert recon_here("submit", path, "--out", tmp_path / "out", "--dry-run", *words).stdout
    found = [str(warning.message) for warning in recwarn if "--tasks" in str(warning.message)]
    assert [advice in message for message in found] == [True] * bool(advice)
