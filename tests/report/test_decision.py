"""The report's first screen, against the fronts and the model."""

import dataclasses
import html
import re
import shutil

import numpy as np
import pytest

import recon
from recon.engine.run_file import load_run
from recon.geography.mesh import mesh_of_points
from recon.missions.imaging.report.coverage_map import figures_by_place
from recon.report.page import render_page
from tests.processes import long
from tests.report.pages import NASTY, altered, by_key, chapter, contents
from tests.support import ROOT, SCENARIO_1, SMALL, SMALL_TODAY, recon_here, recon_process

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest on illustrative")

TODAY = ROOT / "jobs" / "today"
STATIC = SMALL | {"constellation.architecture": "static"}


def labels(story):
    return {caveat.label: caveat.text for caveat in story.caveats()}


def numbers(tiles):
    return [float(re.sub(r"[^\d.]", "", tile.value)) for tile in tiles]


def five_figures(row):
    waits = [row[name] for name in ("first_image_hours", "images_per_day", "longest_gap_hours")]
    missed = float(f"{100 * row['missed_fraction']:.2g}")
    return pytest.approx([*waits, missed, row["cost_musd"]], rel=0.006)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_a_budget_gets_the_best_design_of_any_run(small_run, static_run, tmp_path, share):
    rows = recon.load(small_run).front + recon.load(static_run).front
    budget_musd = round(np.quantile([row["cost_musd"] for row in rows], share))
    best = max((r for r in rows if r["cost_musd"] <= budget_musd), key=lambda r: r["performance"])
    stated = altered(static_run, tmp_path / "static.h5", {"report.budget_musd": budget_musd})
    story = chapter(small_run, stated)
    assert story.suggested.row == best
    assert story.answer().headline.startswith(f"Within ${budget_musd:,.0f}M, the best buy is ")
    assert numbers(story.recommendation().tiles) == five_figures(best)
    assert story.recommendation().tiles[-1].note == "in FY2010 dollars"
    first, *others = story.alternatives()
    assert first.role == "Recommended" and others
    for option in story.alternatives():
        row = rows[int(re.match(r"Design (\d+)", option.description)[1]) - 1]
        rank, *figures = numbers(option.tiles)
        assert rank == pytest.approx(row["performance"], rel=0.006)
        assert figures == five_figures(row)
        if option.role.startswith("Spend"):
            more = option.role == "Spend more"
            assert (row["cost_musd"] > budget_musd) == more
            assert (row["performance"] > best["performance"]) == more


def test_a_recommendation_says_once_what_a_performance_is(small_run, static_run, tmp_path):
    stated = altered(static_run, tmp_path / "static.h5", {"report.budget_musd": 900.0})
    story = chapter(small_run, stated)
    said = " ".join([story.answer().explanation, *story.recommendation().notes])
    assert "Being able to manoeuvre" in said and said.count("every image") == 1


def test_a_budget_that_buys_nothing_says_so(static_run, tmp_path):
    story = chapter(altered(static_run, tmp_path / "a.h5", {"report.budget_musd": 2.0}))
    assert story.answer().headline.startswith("No design was found within $2M: the cheapest")
    assert "above the budget" in story.recommendation().heading


@pytest.mark.parametrize(("column", "most"), [("cost_musd", 900.0), ("satellites", 20)])
def test_a_limit_on_the_outlay_alone_is_a_budget(tmp_path, column, most):
    settings = STATIC | {f"requirements.{column}.max": most}
    run = recon.run(SCENARIO_1, tmp_path / "a.h5", settings=settings)
    assert len(run.front) > 2
    assert chapter(run.path).suggested.row == max(run.front, key=lambda row: row["performance"])


def test_a_demand_gets_the_cheapest_design_and_minds_the_budget(tmp_path):
    settings = STATIC | {"requirements.images_per_day.min": 3.0, "report.budget_musd": 50.0}
    run = recon.run(SCENARIO_1, tmp_path / "a.h5", settings=settings)
    story = chapter(run.path)
    row = min(run.front, key=lambda row: row["cost_musd"])
    assert story.suggested.row == row
    assert story.answer().headline.endswith("which is above the budget of $50M.")
    assert story.question == "What is the cheapest constellation with images a day at least 3?"
    assert "where at least 3 is required" in story.recommendation().notes[0]
    assert ("A thin margin" in labels(story)) == (row["images_per_day_low"] < 3)
    row = story.suggested.row
    row["images_per_day_low"] = 2.5
    assert "may be 2.50" in labels(story)["A thin margin"]


def test_the_cheapest_of_a_wide_front_comes_with_the_advice_to_race(static_run, tmp_path):
    label = "A cheaper one may exist"
    assert label not in labels(chapter(static_run))
    settings = STATIC | {"requirements.images_per_day.min": 3.0}
    story = chapter(recon.run(SCENARIO_1, tmp_path / "a.h5", settings=settings).path)
    cost_musd = story.suggested.row["cost_musd"]
    assert 'search.method = "racing"' in labels(story)[label]
    for entry in story.entries:
        entry.row["cost_musd"] = min(entry.row["cost_musd"], 1.05 * cost_musd)
    assert label not in labels(story)


def test_the_thesis_is_warned_of_and_today_is_not(small_run, today):
    old, new = labels(chapter(small_run)), labels(chapter(today))
    flaws = {"Cannot be flown", "Manoeuvres are flattered", "A perfect sky"}
    assert flaws <= old.keys() and "Illustrative prices" not in old
    assert not flaws & new.keys()
    assert chapter(today).suggested.row["platform"] in new["Illustrative prices"]
    assert "150 km" in old["Cannot be flown"]


def test_a_cap_is_named_only_if_it_binds(static_run, tmp_path):
    story = chapter(static_run)
    count = story.suggested.row["satellites"]
    for most in (count, count + 1):
        capped = altered(static_run, tmp_path / "a.h5", {"constraints.max_satellites": most})
        text = labels(chapter(capped)).get("A cap binds", "")
        assert ("constraints.max_satellites" in text) == (most == count)


def test_narrow_bounds_an_idle_revisit_limit_and_few_places_are_named(tmp_path):
    (tmp_path / "one.csv").write_text("latitude,longitude\n10,120\n")
    settings = STATIC | {"events.locations": str(tmp_path / "one.csv")}
    settings["variables.aperture_m"] = [0.1, 0.101]
    found = labels(chapter(recon.run(SCENARIO_1, tmp_path / "a.h5", settings=settings).path))
    assert "variables.aperture_m" in found["A cap binds"]
    assert "must reach 60° of latitude, though no event is beyond 10°" in found["A cap binds"]
    assert "1 place" in found["Few places"]


def test_only_a_search_that_was_cut_off_is_unconverged(static_run, tmp_path):
    text = labels(chapter(static_run))["Search not converged"]
    assert "cap of 300 designs" in text and "--set search.max_evaluations=1200" in text
    done = dataclasses.replace(load_run(static_run).search, converged=True)
    story = chapter(altered(static_run, tmp_path / "a.h5", search=done))
    assert "Search not converged" not in labels(story)


def test_an_equal_rival_is_a_close_call(static_run, tmp_path):
    twin = altered(static_run, tmp_path / "b.h5", {"constellation.architecture": "sun_synchronous"})
    story = chapter(static_run, twin)
    story.sources[1].problem = None
    assert "sun-synchronous design" in labels(story)["A close call"]
    assert "sun-synchronous" not in labels(chapter(static_run)).get("A close call", "")


@pytest.mark.parametrize("share", [0.85, 0.95])
def test_a_far_cheaper_design_within_the_interval_is_named_with_its_cost(static_run, share):
    story = chapter(static_run)
    pick, other = story.suggested.row, story.entries[0]
    pick |= dict.fromkeys(["performance_low", "performance_high"], pick["performance"])
    other.row.update(performance=pick["performance"], cost_musd=share * pick["cost_musd"])
    cost = f"${other.row['cost_musd']:,.0f}M"
    text = f"Within the error of sampling, design {other.number} ({cost}) does as well."
    roles = [option.role for option in story.alternatives()]
    assert labels(story).get("A close call") == (text if share < 0.9 else None)
    assert ("Nearly as good" in roles) == (share < 0.9)


@pytest.mark.parametrize("ground", [{}, {"ground.relay_minutes": 30.0}])
def test_a_required_first_image_is_on_its_tile_and_is_not_a_delivery(tmp_path, ground):
    settings = STATIC | ground | {"requirements.first_image_hours_p90.max": 100.0}
    story = chapter(recon.run(SCENARIO_1, tmp_path / "a.h5", settings=settings).path)
    most, hours = story.recommendation().tiles[0].note.removesuffix(" h").split(" in ")
    assert most == "90%"
    assert float(hours) == pytest.approx(story.suggested.row["first_image_hours_p90"], rel=0.006)
    assert ("Taken, not delivered" in labels(story)) == (not ground)


def test_the_map_is_what_a_job_gives_whose_events_are_all_there(today):
    story = chapter(today)
    pick, places = story.suggested, [(24.0, 45.0), (4.0, -76.0), (-89.0, 0.0)]
    mesh = mesh_of_points(*np.transpose(places), 1.0)
    rules = {"monte_carlo.statistic": "mean", "monte_carlo.final_decks": 150}
    mapped = []
    for deck in load_run(today).final_decks:
        found = figures_by_place(pick.source.problem, pick.design, deck, mesh)
        mapped.append([row["images_per_day"] for row in found])
    desert, rainforest, pole = np.mean(mapped, axis=0)
    for (north, east), figure in zip(places[:2], (desert, rainforest), strict=False):
        box = {"south_deg": north, "north_deg": north + 1, "west_deg": east, "east_deg": east + 1}
        settings = SMALL_TODAY | STATIC | rules | {"events.locations": box}
        [row] = recon.evaluate(TODAY / "job.toml", [pick.row], settings=settings)
        # The map has 24 events, and cloud makes the rainforest's few images a lottery.
        assert figure == pytest.approx(row["images_per_day"], abs=0.15 * desert)
    assert desert > 2 * rainforest and pole == 0
    chart = by_key(story.coverage_charts())["coverage"]
    assert len([layer for layer in chart.layers if layer.tiled]) > 4


def test_the_page_leads_with_the_users_words_as_text(today, tmp_path):
    words = {"report.title": f"T {NASTY}", "report.question": f"Q {NASTY}"}
    page = render_page(contents(altered(today, tmp_path / "a.h5", words)))
    body = page[page.index("<main>") : page.index("</main>")]
    assert "<b>" not in body and "<script" not in body
    order = [*words.values(), "the best buy", "Recommended: design", "First image"]
    order += ["Before you decide", "The alternatives", "Where it sees", "Method and inputs"]
    places = [html.unescape(body).index(text) for text in order]
    assert places == sorted(places)


def test_a_finished_run_takes_new_words_and_keeps_its_front(static_run, tmp_path):
    path = shutil.copy(static_run, tmp_path / "a.h5")
    again = recon.run(SCENARIO_1, path, settings=STATIC | {"report.title": "Second thoughts"})
    assert again.front == recon.load(static_run).front
    assert chapter(path, static_run).settings.title == "Second thoughts"


def test_options_replace_what_the_job_states(today, tmp_path):
    options = "--title", "Mine", "--question", "Which?", "--budget-musd", 60
    said = recon_here("report", today, "--out", tmp_path / "r.html", *options).stdout
    assert said.startswith("Within $60M, ")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<title>Mine · Recon" in page and '"question">Which?<' in page
    for bad in ("0", "nan"):
        with pytest.raises(recon.InputError, match="budget_musd"):
            recon_here("report", today, "--out", tmp_path / "r.html", "--budget-musd", bad)


def test_additions_are_set_beside_the_fleet_alone(tmp_path):
    run = recon.run(TODAY / "fleet" / "job.toml", tmp_path / "a.h5", settings=SMALL_TODAY)
    story, alone = chapter(run.path), load_run(run.path).problem["baseline"]
    assert story.suggested.row["performance"] == max(row["performance"] for row in run.front)
    assert story.recommendation().tiles[1].note == f"{alone['images_per_day']:.3g} without it"
    assert re.search(r"M in FY2025 dollars takes .* to [\d.]+\.$", story.answer().headline)
    assert story.alternatives()[-1].role == "Add nothing"
    assert numbers(story.alternatives()[-1].tiles[1:]) == five_figures(alone | {"cost_musd": 0})


@pytest.mark.filterwarnings("ignore:search.performance_epsilon has no effect")
@pytest.mark.parametrize(
    ("goal", "columns"), [("first_image_hours_p90", 6), ("first_image_hours", 5)]
)
def test_the_alternatives_lead_with_the_figure_that_ranks_them(tmp_path, goal, columns):
    settings = SMALL_TODAY | {"search.objectives": [goal, "cost_musd"]}
    run = recon.run(TODAY / "fleet" / "job.toml", tmp_path / "a.h5", settings=settings)
    best, *_, alone = chapter(run.path).alternatives()
    expected = [min(row[goal] for row in run.front), load_run(run.path).problem["baseline"][goal]]
    assert numbers([best.tiles[0], alone.tiles[0]]) == pytest.approx(expected, rel=0.006)
    assert len(best.tiles) == len(alone.tiles) == columns


@long
def test_the_command_says_each_warning_once(today, tmp_path):
    lines = recon_process("report", today, "--out", tmp_path / "r.html").stderr.splitlines()
    assert sum("illustrative defaults" in line for line in lines) == 1
