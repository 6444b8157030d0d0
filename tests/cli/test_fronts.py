"""A front on the screen, filtered, compared, and as the source of a design."""

import re

import numpy as np
import pytest

import recon
from tests.processes import long
from tests.support import DATA, SCENARIO_1, SMALL, recon_here, set_options, table_of

WHEN, WHERE = ("--start", "2026-03-01"), ("--target", "12,40")
WAIT = {"search.objectives": ["first_image_hours", "cost_musd"], "constellation.pattern": "best"}


@pytest.fixture
def screen(monkeypatch):
    monkeypatch.setenv("RECON_TERMINALS", "<stdout> <stderr>")
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fronts")
    static = {"constellation.architecture": "static"}
    three = {"search.objectives": ["performance", "first_image_hours", "cost_musd"]}
    for name, settings in {
        "blind": static | {"events.resolution_m": 0.3},
        "moving": WAIT,
        "static": WAIT | static,
        "three": WAIT | three,
        "required": WAIT | static | {"requirements.images_per_day_p10.min": 1},
    }.items():
        recon.run(SCENARIO_1, folder / f"{name}.h5", settings=SMALL | settings)
    return folder


def page_of(tmp_path, *words):
    recon_here("report", *words, "--out", tmp_path / "page.html")
    return (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name",
    ["reconfigurable", "layered", "rapid_launch", "staged_deployment", "single_target", "own"],
)
def test_a_front_is_one_table_of_80_columns_with_its_objectives(screen, name):
    text = recon_here("front", DATA / "release-1" / f"{name}.h5").stdout
    assert max(map(len, text.splitlines())) <= 80
    assert len(re.findall(r"(?m)^-+  -", text)) == 1
    last = recon.load(DATA / "release-1" / f"{name}.h5").front[-1]
    for column in {"cost_musd", "expected_cost_musd", "price", "first_image_hours"} & last.keys():
        assert f"{last[column]:.5g}" in text.splitlines()[-1].split()


def test_designs_that_see_nothing_stay_in_the_file_and_the_others_keep_their_numbers(
    runs, tmp_path, monkeypatch
):
    rows = table_of(recon_here("front", runs / "blind.h5").stdout)
    seeing = [number for number, row in enumerate(rows, 1) if float(row["images_per_day"])]
    assert 0 < len(seeing) < len(rows)
    page = page_of(tmp_path, runs / "blind.h5")
    assert list(map(int, re.findall(r'<template data-design="(\d+)"', page))) == seeing
    with pytest.warns(UserWarning, match="never sees anything"):
        warned = page_of(tmp_path, runs / "blind.h5", "--design", 1)
    assert "--design 1 never sees anything" in warned
    assert re.findall(r'data-design="\d+"', warned) == re.findall(r'data-design="\d+"', page)
    monkeypatch.setenv("RECON_TERMINALS", "<stdout> <stderr>")
    shown = recon_here("front", runs / "blind.h5")
    assert list(map(int, re.findall(r"(?m)^ +(\d+) ", shown.stdout))) == seeing
    assert "never see" in shown.stderr


@pytest.mark.parametrize(
    ("where", "holds"),
    [
        ("cost_musd < 400", lambda row: float(row["cost_musd"]) < 400),
        (
            'first_image_hours_p90 <= 20 and pattern != "symmetric"',
            lambda row: float(row["first_image_hours_p90"]) <= 20 and row["pattern"] != "symmetric",
        ),
        (
            "phasing >= 1 or planes == 2",
            lambda r: float(r["phasing"] or 0) >= 1 or r["planes"] == "2",
        ),
    ],
)
def test_where_keeps_the_rows_that_meet_it(runs, where, holds):
    asked = ["--percentile", 90] * ("p90" in where)
    everything = table_of(recon_here("front", runs / "moving.h5", *asked).stdout)
    kept = table_of(recon_here("front", runs / "moving.h5", "--where", where).stdout)
    assert kept == list(filter(holds, everything))
    assert 0 < len(kept) < len(everything)


def test_where_says_what_is_wrong_or_that_nothing_is_left(runs):
    for where, cause in [("cost < 4", "cost_musd"), ("cost_musd <", "--where"), ("", "--where")]:
        with pytest.raises(recon.InputError, match=cause):
            recon_here("front", runs / "moving.h5", "--where", where)
    done = recon_here("front", runs / "moving.h5", "--where", "cost_musd < 1")
    assert (done.stdout, "None of the" in done.stderr) == ("", True)


def test_a_design_of_a_run_by_its_number_is_that_row_of_its_front(runs, tmp_path):
    run, options = runs / "moving.h5", set_options(SMALL | WAIT)
    (table := tmp_path / "front.csv").write_text(recon_here("front", run).stdout)

    def said(*words):
        return recon_here(*words, "--design", 3).stdout

    assert table_of(said("evaluate", run)) == table_of(table.read_text())[2:3]
    assert said("evaluate", run) == said("evaluate", SCENARIO_1, run, *options)
    assert said("evaluate", run) == said("evaluate", SCENARIO_1, table, *options)
    tle = "--format", "tle", *WHEN
    assert said("export", run, *tle) == said("export", SCENARIO_1, table, *tle)
    assert said("export", run, *tle).startswith("D3-S1")
    assert said("passes", run, *WHERE, *WHEN) == said("passes", table, *WHERE, *WHEN) != ""
    [finer] = table_of(
        said("evaluate", run, "--set", "events.resolution_m=0.5", "--percentile", 90)
    )
    assert float(finer["performance"]) < float(table_of(table.read_text())[2]["performance"])
    assert "first_image_hours_p90" in finer
    for words in (
        ["elements"],
        ["respond", *WHERE],
        ["sensitivity", "--parameter", "cost.learning_factor"],
    ):
        assert {row["design"] for row in table_of(said(*words, run))} == {"3"}
    for words, cause in [
        (("sensitivity", run, "--parameter", "events.tasking_delay_hours"), "is unset"),
        (("evaluate", run, "--design", 999), "the front has designs 1 to"),
        (("evaluate", SCENARIO_1), "is no run file"),
        (("evaluate", DATA / "release-1" / "own.h5"), "only the program"),
        (("passes", tmp_path / "none.h5", *WHERE, *WHEN), "No such file"),
    ]:
        with pytest.raises(recon.InputError, match=cause):
            recon_here(*words)


def test_a_run_is_evaluated_without_its_catalogue(tmp_path):
    (places := tmp_path / "places.csv").write_text("lat,lon\n10,20\n30,40\n")
    few = SMALL | {"events.locations": str(places), "search.max_evaluations": 60}
    run = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=few)
    places.unlink()
    np.testing.assert_equal(recon.evaluate(run.path, run.path), run.front)
    elsewhere = recon.evaluate(run.path, run.path, settings={"events.locations": "Chile"})
    assert elsewhere[-1]["performance"] != run.front[-1]["performance"]


def test_compare_holds_the_objective_equal_that_the_runs_share(runs):
    rows = table_of(recon_here("compare", runs / "moving.h5", runs / "static.h5").stdout)
    hours = np.array([float(row["first_image_hours"]) for row in rows])
    assert len(hours) > 5
    for name, column in (("moving", "cost_musd"), ("static", "baseline_cost_musd")):
        front = recon.load(runs / f"{name}.h5").front[::-1]
        points = np.array([(row["first_image_hours"], row["cost_musd"]) for row in front])
        assert [float(row[column]) for row in rows] == pytest.approx(np.interp(hours, *points.T))
    mixed = recon_here("compare", runs / "three.h5", runs / "required.h5")
    assert mixed.stdout.startswith("first_image_hours,")
    assert "whatever the performance" in mixed.stderr
    assert "requirements.images_per_day_p10.min is 1.0, not unset" in mixed.stderr
    for words in (("blind.h5",), ("three.h5", "--at", "performance")):
        with pytest.raises(recon.InputError, match="h5 has first_image_hours, cost_musd"):
            recon_here("compare", runs / "static.h5", runs / words[0], *words[1:])


def test_a_key_that_an_old_run_lacks_counts_as_its_default(tmp_path):
    old = DATA / "release-1" / "static.h5"
    for name, settings in (("same", {}), ("late", {"events.tasking_delay_hours": 2})):
        recon.run(old.with_suffix(".toml"), tmp_path / f"{name}.h5", settings=settings)
        said = recon_here("compare", old, tmp_path / f"{name}.h5").stderr
        assert ("differs" in said, "tasking_delay_hours is 2.0" in said) == (bool(settings),) * 2


@long
def test_the_report_follows_objectives_and_requirements(runs, tmp_path):
    page = page_of(tmp_path, runs / "moving.h5", runs / "static.h5")
    assert "Time to the first image against cost" in page
    assert re.search(r"On average from [\d.]+ to [\d.]+ h in time to the first image", page)
    page = page_of(tmp_path, runs / "required.h5")
    cheapest = min(row["cost_musd"] for row in recon.load(runs / "required.h5").front)
    assert f"meets the requirements costs ${cheapest:,.0f}M" in page
    assert "Images a day at percentile 10 at least 1" in page
    page = page_of(tmp_path, *sorted(runs.glob("*.h5")))
    assert page.count('<article class="chapter"') == 4
    assert "Performance against time to the first image" in page


def test_the_report_of_a_window_across_midnight_with_a_delay(tmp_path):
    needs = {"window_start_hour": 20, "window_end_hour": 5, "tasking_delay_hours": 3}
    settings = SMALL | {"events": needs | {"daily_discount": 0.1}, "search.max_evaluations": 80}
    page = page_of(tmp_path, recon.run(SCENARIO_1, tmp_path / "run.h5", settings=settings).path)
    assert "moves begin after 3 h. An image loses 10%" in page
    rows = recon.evaluate(tmp_path / "run.h5", tmp_path / "run.h5", by_day=True)
    assert all(0 < row["max_revisit_hours"] <= 9 for row in rows)
