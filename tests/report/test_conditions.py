"""Examples of what a page says of requirements, budgets, warnings and its own inputs."""

import dataclasses
import re
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure

import recon
from recon.engine.run_file import load_run, save_run
from tests.report.pages import chapter, contents
from tests.report.reader import amount, facts, part, report, stored, table, text
from tests.support import ROOT, SCENARIO_1, SMALL, SMALL_TODAY, recon_here, table_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TINY = SMALL | {"constellation.architecture": "static", "search.max_evaluations": 120}
BOX = {"south_deg": 0.0, "north_deg": 10.0, "west_deg": 0.0, "east_deg": 10.0}
# A job that does not load gets no maps, which saves time.
NO_MAPS = {"cost.key_of_a_later_release": 1}


@pytest.fixture(autouse=True)
def no_still_pictures(monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *args, **options: None)


def with_costs(source, target, costs_musd, settings=()):
    """Store the best few designs of a run, with other costs."""
    data = load_run(stored(source, target, NO_MAPS | dict(settings)))
    data.front = data.front.take(np.arange(-len(costs_musd), 0))
    for row, cost_musd in zip(data.front.rows, costs_musd, strict=True):
        row["cost_musd"] = cost_musd
    save_run(target, data)
    return target


def test_a_requirement_that_nothing_meets_is_not_met_by_another_runs_design(today, tmp_path):
    settings = SMALL_TODAY | {"requirements.first_image_hours_p90.max": 4.0}
    strict = recon.run(ROOT / "jobs/today/job.toml", tmp_path / "strict.h5", settings=settings).path
    [row, *_] = table_of((front := recon_here("front", strict, "--nearest")).stdout)
    found = report(tmp_path, strict, stored(today, tmp_path / "free.h5", NO_MAPS))
    unmet, free = found.chapters
    pattern = r"The closest costs (\S+) .* percentile 90: (.*), where at most 4 h is required\."
    for said in (text(part(unmet, "headline")), found.stdout):
        figures = [amount(words) for words in re.search(pattern, said).groups()]
        expected = [float(row[name]) for name in ("cost_musd", "first_image_hours_p90")]
        assert figures == pytest.approx(expected, rel=0.005)
    assert row["description"] in text(part(unmet, "advice"))
    for said in (front.stderr, found.stderr):
        assert f"The closest design is {row['description']}, for $" in said
    assert "Recommended" not in text(unmet) and "comes near" not in text(found.page)
    assert "meets the requirements" not in text(free)
    assert "first_image_hours_p90.max is unset, not 4.0" in text(part(free, "conditions"))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("requirements.images_per_day.min", 0.001),
        ("events.locations", BOX),
        ("events.within", BOX),
        ("events.resolution_m", 0.5),
        ("observation.min_elevation_deg", 55.0),
        ("constraints.max_satellites", 60),
        ("monte_carlo.statistic", "mean"),
        ("cost.dollar_year", 2020),
        ("report.budget_musd", 700.0),
    ],
)
def test_runs_that_ask_different_questions_get_a_chapter_each(
    small_run, static_run, tmp_path, key, value
):
    moving = stored(small_run, tmp_path / "moving.h5", NO_MAPS | {"report.budget_musd": 500.0})
    still = stored(static_run, tmp_path / "still.h5", NO_MAPS | {key: value})
    _, second = contents(moving, still).chapters
    assert [difference.split()[0] for difference in second.differences] == [key]


def test_a_radar_run_does_not_join_two_optical_ones_that_differ(small_run, static_run, tmp_path):
    radar = stored(small_run, tmp_path / "radar.h5", NO_MAPS | {"observation.sensor": "radar"})
    steep = stored(static_run, tmp_path / "steep.h5", {"observation.min_elevation_deg": 80.0})
    assert len(contents(radar, static_run, steep).chapters) == 2


def test_a_stored_design_that_misses_a_requirement_is_not_shown(static_run, tmp_path):
    rows = recon.load(static_run).front
    least = rows[len(rows) // 2]["performance"]
    settings = NO_MAPS | {"requirements.performance.min": least}
    story = chapter(stored(static_run, tmp_path / "a.h5", settings))
    assert [one.row for one in story.entries] == rows[len(rows) // 2 :]
    assert story.suggested.row == rows[len(rows) // 2]


def test_a_budget_above_the_jobs_own_limit_is_not_dropped_unsaid(static_run, tmp_path):
    run = with_costs(static_run, tmp_path / "a.h5", [60, 95], {"requirements.cost_musd.max": 100.0})
    found = report(tmp_path, run, "--budget-musd", 250)
    said = "The budget of $250M is above the job's limit of $100M"
    assert said in text(part(found.page, "remarks")) and f"Warning: {said}" in found.stderr
    assert found.stdout.startswith("Within $100M")
    with pytest.warns(UserWarning, match=re.escape(said)):
        recon.write_report(run, tmp_path / "b.html", budget_musd=250)


def test_a_budget_that_another_mission_ignores_is_named(static_run, own_run, tmp_path):
    imaging = stored(static_run, tmp_path / "a.h5", NO_MAPS)
    found = report(tmp_path, imaging, own_run, "--budget-musd", 250)
    said = "The budget of $250M has no effect on own.h5"
    assert [said in text(one) for one in found.chapters] == [False, True]
    assert said in found.stderr


def test_a_cost_just_above_the_budget_is_not_rounded_onto_it(static_run, tmp_path):
    run = with_costs(static_run, tmp_path / "a.h5", [70.0, 80.04, 80.5, 400.0])
    page = report(tmp_path, run, "--budget-musd", 80).page
    costs = [row["Cost ($M)"] for row in table(part(page, "designs"))]
    assert costs == ["70", "80.04", "80.5", "400"]
    assert report(tmp_path, run, "--budget-musd", 69.996).stdout.startswith(
        "No design was found within $69.996M: the cheapest found costs $70M."
    )


def test_the_terminal_does_not_round_a_figure_across_its_limit(static_run, tmp_path, monkeypatch):
    run = with_costs(
        static_run, tmp_path / "a.h5", [80.00041], {"requirements.cost_musd.min": 80.0004}
    )
    monkeypatch.setenv("RECON_TERMINALS", "<stdout> <stderr>")
    assert "80.00041" in recon_here("front", run).stdout


def test_a_share_of_missed_events_is_not_rounded_across_its_limit(static_run, tmp_path):
    settings = {"requirements.missed_fraction.max": 0.1055}
    story = chapter(with_costs(static_run, tmp_path / "a.h5", [70.0], settings))
    story.suggested.row["missed_fraction"] = 0.1052
    assert story.recommendation().tiles[3].value == "10.5%"


def test_adding_nothing_is_marked_if_the_fleet_alone_misses_a_requirement(tmp_path):
    job = ROOT / "jobs/today/fleet/job.toml"
    run = recon.run(job, tmp_path / "a.h5", settings=SMALL_TODAY | {"search.max_evaluations": 120})
    least = max(row["images_per_day"] for row in run.front)
    data = load_run(stored(run.path, tmp_path / "b.h5", {"requirements.images_per_day.min": least}))
    data.problem["baseline"]["feasible"] = False
    save_run(tmp_path / "b.h5", data)
    best, *_, alone = chapter(tmp_path / "b.h5").alternatives()
    assert (best.faults, alone.role, alone.faults) == (
        [],
        "Add nothing",
        ["misses the requirements"],
    )


def test_a_plan_that_fails_its_check_does_not_buy_the_cover(staged_run, tmp_path):
    data = load_run(stored(staged_run, tmp_path / "a.h5", {"coverage.min_fraction": 0.9}))
    data.front.rows[-1]["checked_fraction"] = 0.8999
    save_run(tmp_path / "a.h5", data)
    story = chapter(tmp_path / "a.h5")
    assert "It was planned for cover for at least 90%" in story.answer().explanation
    assert story.remarks == ["Checked on a fine mesh, its worst coverage is only 0.8999."]


@pytest.mark.parametrize(
    ("clouds", "said"),
    [
        ([None, None], "% of the time, by NASA's MODIS"),
        ([0.9, 0.2], "% of the time, as their classes state it: 20% and 90%. Cloud persists"),
        ([0.9, None], "own cloud: 90%. The others have that of their place, by NASA's MODIS"),
    ],
)
def test_modis_is_credited_only_with_the_cloud_that_it_gave(today, tmp_path, clouds, said):
    classes = [{"share": 0.5, "cloud": cloud} for cloud in clouds]
    run = stored(today, tmp_path / "a.h5", NO_MAPS | {"events.classes": classes})
    cloud = dict(chapter(run).scenario())["Cloud"]
    assert said in cloud and ("MODIS" in cloud) == (None in clouds)


def test_captions_name_the_designs_in_the_order_of_the_legend(small_run, static_run):
    story = chapter(small_run, static_run)
    every = ({chart.key: chart for chart in story.design_charts(e)} for e in story.entries[::-1])
    charts = next(one for one in every if len(one["event-performance"].legend) == 2)
    for key, measure in (
        ("event-performance", np.mean),
        ("timeline", len),
        ("resolution", np.mean),
    ):
        layers = [layer for layer in charts[key].legend if layer.name.startswith("Design")]
        said = re.findall(r"([\d.]+)(?: m)? for design (\d+)", charts[key].caption)
        assert [int(number) for _, number in said] == [amount(layer.name) for layer in layers]
        expected = [measure(layer.y) for layer in layers]
        assert [float(figure) for figure, _ in said] == pytest.approx(expected, abs=0.005)


def test_every_imaging_chapter_says_that_an_event_is_a_point(static_run, tmp_path):
    full = stored(static_run, tmp_path / "full.h5", NO_MAPS)
    empty = stored(full, tmp_path / "empty.h5", {"events.resolution_m": 0.1}, lambda row: False)
    said = [text(part(one, "remarks")) for one in report(tmp_path, full, empty).chapters]
    assert ["An event is a point" in words for words in said] == [True, True]


def test_the_page_has_every_warning_of_its_runs_when_their_files_are_gone(tmp_path):
    inputs = tmp_path / "private folder"
    inputs.mkdir()
    rows = [f"{3 * k - 20},{24 * k - 170}" for k in range(15)]
    (inputs / "floods.csv").write_text("\n".join(["latitude,longitude", *rows, "Total,"]))
    element_sets = (ROOT / "jobs/today/fleet/example.tle").read_text()
    (inputs / "ours.tle").write_text(f"{element_sets}A NAME WITHOUT ELEMENTS\n")
    settings = TINY | {"events.locations": str(inputs / "floods.csv"), "events.group_hours": 3.0}
    settings |= {"fleet.file": str(inputs / "ours.tle"), "fleet.aperture_m": 0.3}
    with warnings.catch_warnings(record=True, action="always") as caught:
        recon.run(SCENARIO_1, tmp_path / "first.h5", settings=settings)
    # This run is given the catalogue that the first has read, and nobody hears its warnings.
    with warnings.catch_warnings(action="ignore"):
        recon.run(SCENARIO_1, tmp_path / "second.h5", settings=settings | {"search.seed": 2})
    inputs.rename(tmp_path / "elsewhere")
    warned = {" ".join(str(one.message).replace(f"{inputs}/", "").split()) for one in caught}
    for cause in ("floods.csv", "ours.tle", "events.group_hours has no effect"):
        assert any(cause in warning for warning in warned)
    for name in ("first.h5", "second.h5"):
        page = report(tmp_path, stored(tmp_path / name, tmp_path / "a.h5", NO_MAPS)).page
        assert [one for one in warned if one not in text(part(page, "remarks"))] == []
        assert "private folder" not in text(page)


def test_a_warning_of_one_run_is_labelled_with_it(small_run, static_run, tmp_path):
    data = load_run(stored(static_run, tmp_path / "still.h5", NO_MAPS))
    problem = data.problem | {"notes": ["Warning: Its fleet is old."]}
    save_run(tmp_path / "still.h5", dataclasses.replace(data, problem=problem))
    page = report(
        tmp_path, stored(small_run, tmp_path / "a.h5", NO_MAPS), tmp_path / "still.h5"
    ).page
    assert "In still.h5. Its fleet is old." in text(part(page, "remarks"))
    assert "Catalogue" not in dict(facts(page))


def test_the_warnings_of_another_mission_reach_the_page(tmp_path):
    settings = {"search.max_evaluations": 20, "variables.repeat_days": 1, "coverage.max_gap_s": 60}
    job = ROOT / "jobs/choo2023/new-zealand-orbit.toml"
    page = report(tmp_path, recon.run(job, tmp_path / "a.h5", settings=settings).path).page
    assert "have no effect on single_orbit" in text(part(page, "remarks"))
