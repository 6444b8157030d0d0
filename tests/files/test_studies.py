import re
from collections import Counter

import pytest

from recon.errors import InputError
from recon.files.jobs import flatten
from recon.files.studies import is_study, read_study, select_run
from recon.missions.catalogue import problem_of
from tests.support import DATA, ROOT, SCENARIO_1, table_of

THESIS = ROOT / "jobs" / "legge2014" / "study.toml"


@pytest.fixture
def study(tmp_path):
    def read(text, settings=None):
        (tmp_path / "jobs").mkdir(exist_ok=True)
        (tmp_path / "jobs" / "a.toml").write_text("x.job = 1\nx.top = 1")
        (tmp_path / "study.toml").write_text(text)
        return read_study(tmp_path / "study.toml", settings)

    return read


ONE = '[[runs]]\njobs = "jobs/a.toml"\n'


def test_the_thesis_study_has_the_runs_of_table_6_2_and_appendix_a():
    assert is_study(THESIS)
    assert not is_study(SCENARIO_1)
    jobs = {run.name: problem_of(run.draft).job for run in read_study(THESIS)}
    counts = Counter(job.constellation.architecture for job in jobs.values())
    assert counts == {"static": 37, "reconfigurable": 40, "sun_synchronous": 4, "rapid_launch": 4}
    for row in table_of((DATA / "legge2014-designs.csv").read_text()):
        parts = [f"scenario-{row['scenario']}", row["architecture"], row["pattern"]]
        parts += [f"{k}-{row[k]}" for k in ("max_satellites", "reconfigurable_fraction") if row[k]]
        assert "_".join(filter(None, parts)) in jobs


def test_the_manuals_example_gives_the_runs_that_it_promises(tmp_path):
    text = re.search(r"(?s)```toml\n(.*?)```", (ROOT / "docs" / "studies.md").read_text())[1]
    (tmp_path / "study.toml").write_text(text.replace('"scenario', f'"{THESIS.parent}/scenario'))
    jobs = {run.name: problem_of(run.draft).job for run in read_study(tmp_path / "study.toml")}
    assert len(jobs) == 2 * 2 * 3 + 2
    assert jobs["scenario-1_static_seed-2"].search.seed == 2
    assert jobs["scenario-1_sharp"].variables.aperture_m == [0.3, 1.5]


def test_later_settings_win(study):
    [run] = study(
        f"set.x = {{top = 2, table = 2}}\n{ONE}set.x = {{table = 3, case = 3, varied = 3}}\n"
        "cases.c.x = {case = 4, option = 4}\nvary.x.varied = [5]\nseeds = 7",
        {"x.option": 6},
    )
    expected = {"job": 1, "top": 2, "table": 3, "case": 4, "varied": 5, "option": 6}
    assert run.draft.tables == {"x": expected, "search": {"seed": 7}}
    assert run.name == "a_c_varied-5_seed-7"


def test_names_are_safe_file_names_and_survive_growth(study):
    values = '[[1, 2.5], "15/1", "up/../it\'s", true'
    small = study(f'{ONE}vary."x.y" = {values}]')
    assert [run.name for run in small] == ["a_y-1-2.5", "a_y-15-1", "a_up-..-it-s", "a_y-true"]
    grown = {run.name: run for run in study(f"{ONE}vary.x.y = [0, {values[1:]}]")}
    assert all(grown[run.name].draft.tables == run.draft.tables for run in small)


def test_paths_are_relative_to_the_study(study, tmp_path):
    [run] = study(f'{ONE}set.x.file = "places.csv"')
    assert dict(flatten(run.draft.tables))["x.file"] == "places.csv"
    assert run.draft.locate("x.file", "places.csv") == tmp_path / "places.csv"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[run]]\njobs = "jobs/a.toml"', "unknown key run; the nearest is runs"),
        ('[[runs]]\njob = "jobs/a.toml"', r"runs\[1\].job; the nearest is runs.jobs"),
        ('[[runs]]\njobs = "b.toml"', "there is no file .*b.toml"),
        ('[[runs]]\njobs = "study.toml"', "is a study, not a job"),
        ("runs = []", "at least 1"),
        (ONE + ONE, r"runs\[2\]: the run name a comes twice"),
        (f'{ONE}vary.x.y = ["Up", "up"]', "comes twice"),
        (f'{ONE}vary.x.y = ["{"y" * 200}"]', "is too long"),
        (f"{ONE}vary.x.y = 3", "x.y needs a list"),
        (f"{ONE}seeds = []", "search.seed needs a list"),
        (f"{ONE}seeds = [1]\nvary.search.seed = [2]", "both seeds and"),
        (f"{ONE}vary.x.y = [1]\ncases.c.x.y = 2", "the case c cannot set it"),
        (f"{ONE}vary.x.option = [1]", "--set cannot set it"),
        (ONE + "".join(f"vary.x.k{k} = [1, 2]\n" for k in range(40)), "limit of 10000 runs"),
    ],
    ids=range(14),
)
def test_a_bad_study_is_refused_with_its_cause(text, cause, study):
    with pytest.raises(InputError, match=rf"(?s)study\.toml: .*{cause}"):
        study(text, {"x.option": 1})


def test_a_run_is_found_by_name_or_number(study):
    runs = study(f"{ONE}seeds = [5, 6]")
    assert select_run(runs, "2") is select_run(runs, "a_seed-6") is runs[1]
    for wanted, hint in [("0", "the last is 2"), ("a_sed-5", "the nearest is a_seed-5")]:
        with pytest.raises(InputError, match=hint):
            select_run(runs, wanted)
