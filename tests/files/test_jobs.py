import json
import re

import pytest

from recon.errors import InputError
from recon.files.jobs import flatten, parse_settings
from recon.missions.catalogue import load_problem, restore_problem
from tests.support import DATA, ROOT, SCENARIO_1


def job_of(tmp_path, text, *settings):
    path = tmp_path / "job.toml"
    path.write_text(text)
    return load_problem(path, parse_settings(settings)).job


def test_extends_inherits_by_a_path_from_the_file_that_names_it(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base" / "a.toml").write_text("[events]\nrevisit_hours = 2\nresolution_m = 3")
    (tmp_path / "base" / "b.toml").write_text('extends = "a.toml"\n[events]\nresolution_m = 4')
    job = job_of(tmp_path, 'extends = "base/b.toml"\n[events]\n', "events.locations=uniform")
    assert (job.events.revisit_hours, job.events.resolution_m) == (2, 4)
    assert job.events.locations == ["uniform"]


def test_set_takes_numbers_lists_tables_and_bare_strings(tmp_path):
    job = job_of(
        tmp_path,
        "",
        "variables.repeat_track=[15/1, 14/1]",
        "variables.aperture_m = 0.3",
        "variables.planes=[2,5]",
        "events.classes=[{share=1, duration_days=3}]",
    )
    assert job.variables.repeat_track == ["15/1", "14/1"]
    assert (job.variables.aperture_m, job.variables.planes) == ([0.3, 0.3], [2, 5])
    assert job.events.classes[0].duration_days == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[search]\nmax_evaluation = 5",
            "search.max_evaluation; the nearest is search.max_evaluations",
        ),
        ("[serach]\nseed = 5", "unknown key serach; the nearest is search"),
        ("[search]\ndecks = 5", "the nearest is monte_carlo.decks"),
        (
            "[variables]\naltitude_km = 500000",
            "variables.altitude_km = 500000 is above the limit of 5000; is it in metres?",
        ),
        ("[variables]\naltitude_km = [900, 400]", "variables.altitude_km: expected one value or"),
        ("[variables]\nplanes = 2.5", "variables.planes[1] = 2.5: it should be a valid integer"),
        ('[variables]\nrepeat_track = "30/2"', "the repeat track 30/2 is 15/1"),
        ("[cost]\nlearning_factor = 90", "is it in percent?"),
        ("[monte_carlo]\ndecks = 0", "monte_carlo.decks = 0 is below the limit of 1"),
        ("[monte_carlo]\ndecks = true", "monte_carlo.decks = True"),
        ('[monte_carlo]\ndecks = "24"', "monte_carlo.decks = '24'"),
        ("[monte_carlo]\npercentile = 20", "go together"),
        ("[events]\nrevisit_hours = nan", "events.revisit_hours"),
        ("[events]\nduration_days = 30", "raise min_interval_days to at least 31"),
        ("[events]\nwindow_start_hour = 18", "leave no time between them"),
        ("[[events.classes]]\nshare = 1\nrevisit = 2", "nearest is events.classes.revisit_hours"),
        ('[[launch.vehicles]]\nname = "A"', "launch.vehicles[1].payload_kg is missing"),
        ("[spacecraft]\nlifetime_years = 0.1", "most lifetimes would have no event"),
        ('[constellation]\narchitecture = "statik"', "the nearest is static"),
        ("search = 3", "search must be a table"),
        ("[search\nseed = 1", "line 1"),
        ('extends = "job.toml"', "in a circle"),
        ('extends = "gone.toml"', "'gone.toml' is not a file"),
    ],
)
def test_a_bad_job_names_its_file_the_key_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"(?s)job\.toml: .*{re.escape(message)}"):
        job_of(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("variables.altitude = 500", "the nearest is variables.altitude_km"),
        ("search.sed = 1", "the nearest is search.seed"),
        ("search.dekcs = 5", "the nearest is monte_carlo.decks"),
        ("events.lifetime = 5", "the nearest is spacecraft.lifetime_years"),
        ("lifetime_years = 5", "the nearest is spacecraft.lifetime_years"),
        ("seed = 1", "the nearest is monte_carlo.seed or search.seed"),
        ("cost.revisit = 1", "the nearest is events.revisit_hours or events.classes.revisit_hours"),
        (
            "constraints.satellites = 9",
            "the nearest is variables.satellites or constraints.max_satellites",
        ),
        ('extend = "base.toml"', "the nearest is extends"),
        ('[search]\nextends = "base.toml"', "the nearest is extends"),
        ("[MonteCarlo]\ndecks = 5", "the nearest is monte_carlo"),
        ('[[vehicles]]\nname = "A"', "the nearest is launch.vehicles"),
        ("orbit.altitude_km = 500", "for its altitude_km, the nearest is variables.altitude_km .*"),
        ("constellation.colour = 1", "choose from architecture, pattern"),
        ("constraints.cost_usd = 1", "the nearest is launch.vehicles.cost_musd"),
        ("spacecraft.colour = 1", "choose from lifetime_years, .*"),
        ('output.folder = "a"', r"none of the \d+ valid names is close, see docs/reference"),
        ("cost.banana = 1", r"none of the \d+ valid names is close, see docs/reference"),
        ("[weather]\ncloud = 1", "for its cloud, the nearest is .*observation.cloud"),
    ],
)
def test_an_unknown_key_is_sought_in_every_table(tmp_path, text, remark):
    with pytest.raises(InputError, match=rf"unknown key [\w.]+; {remark}$"):
        job_of(tmp_path, text)


def test_an_error_names_the_file_or_option_that_set_the_key(tmp_path):
    (tmp_path / "base.toml").write_text("[search]\nseed = -1")
    with pytest.raises(InputError, match=r"base\.toml: search\.seed"):
        job_of(tmp_path, 'extends = "base.toml"\n[search]\nmax_evaluations = 5')
    with pytest.raises(InputError, match=r"--set: search\.seed"):
        job_of(tmp_path, "[search]\nseed = 1", "search.seed=-1")
    with pytest.raises(InputError, match=r"expected SECTION\.KEY=VALUE"):
        parse_settings(["search.seed"])
    with pytest.raises(InputError, match=r"--set: unknown key seed; the nearest is .*search\.seed"):
        job_of(tmp_path, "", "seed=1")
    assert len(job_of(tmp_path, "", "platforms=today").platforms) == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_job_saved_on_windows(tmp_path, encoding):
    text = "# 60° up\r\n" + SCENARIO_1.read_text(encoding="utf-8").replace("\n", "\r\n")
    (tmp_path / "job.toml").write_bytes(text.encode(encoding))
    assert load_problem(tmp_path / "job.toml").job == load_problem(SCENARIO_1).job


JOBS = [ROOT / "jobs" / "quickstart.toml", *sorted(SCENARIO_1.parent.glob("scenario-*.toml"))]


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.stem)
def test_each_shipped_job_is_its_own_and_survives_being_stored(path):
    problem = load_problem(path)
    assert restore_problem(problem.resolved_job(), "stored").job == problem.job
    assert (problem.job == load_problem(SCENARIO_1).job) == (path == SCENARIO_1)


def test_a_later_statistic_overrides_an_inherited_percentile_but_not_the_reverse(tmp_path):
    text = '[monte_carlo]\nstatistic = "percentile"\npercentile = 10'
    assert job_of(tmp_path, text, "monte_carlo.statistic=mean").monte_carlo.percentile is None
    with pytest.raises(InputError, match="go together"):
        job_of(tmp_path, '[monte_carlo]\nstatistic = "mean"', "monte_carlo.percentile=10")


def test_a_study_or_a_run_file_in_place_of_a_job_is_recognized():
    with pytest.raises(InputError, match="this is a study"):
        load_problem(SCENARIO_1.with_name("study.toml"))
    with pytest.raises(InputError, match="To resume a run"):
        load_problem(ROOT / "tests" / "data" / "format-1.h5")


@pytest.mark.parametrize("job", json.loads((DATA / "jobs-1.json").read_text()).values())
def test_every_key_of_the_first_release_keeps_its_name_and_value(job):
    now = dict(flatten(restore_problem(job, "jobs-1.json").resolved_job()))
    # The tables of a list may gain keys too.
    for old, new in zip(
        job.get("launch", {}).get("vehicles", ()), now.get("launch.vehicles", ()), strict=True
    ):
        for later in new.keys() - old.keys():
            del new[later]
    assert {key: now[key] for key, _ in flatten(job)} == dict(flatten(job))
