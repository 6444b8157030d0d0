"""Each function gives what its command prints, to the last digit."""

import datetime
import io
import logging

import numpy as np
import pandas as pd
import pytest

import recon
from recon.files.tables import write_csv
from tests.fleets import START
from tests.processes import long
from tests.support import SCENARIO_1, SMALL, numbers_in, recon_here, set_options

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_prints(rows, *words):
    text = io.StringIO()
    write_csv(rows, text)
    assert rows
    assert text.getvalue() == recon_here(*words).stdout


def test_evaluate(small_run, pair):
    rows = recon.evaluate(recon.load(small_run), design=3, classic=True)
    assert_prints(rows, "evaluate", small_run, "--design", 3, "--classic")
    rows = recon.evaluate(SCENARIO_1, pair, settings=SMALL)
    assert_prints(rows, "evaluate", SCENARIO_1, pair, *set_options(SMALL))


def test_compare(small_run, static_run):
    ours = recon.load(small_run)
    assert_prints(recon.compare(ours, str(static_run)), "compare", small_run, static_run)
    rows = recon.compare([static_run, ours], [static_run], at="performance", mean=True)
    words = "--add-run", small_run, "--at", "performance", "--mean"
    assert_prints(rows, "compare", static_run, static_run, *words)


def test_compare_warns_of_what_could_mislead_and_logs_the_rest(small_run, static_run, caplog):
    said = recon_here("compare", small_run, static_run).stderr.splitlines()
    with caplog.at_level(logging.INFO, "recon"), pytest.warns(UserWarning) as caught:
        recon.compare(small_run, static_run)
    warned = [str(warning.message) for warning in caught]
    assert any("short or unequal search" in message for message in warned)
    assert caplog.messages[-1].startswith("Mean value")
    assert sorted(warned + caplog.messages) == sorted(s.removeprefix("Warning: ") for s in said)


def test_sensitivity(small_run):
    key = "spacecraft.lifetime_years"
    rows = recon.sensitivity(small_run, design=4, parameters=key, step_percent=10)
    words = "--design", 4, "--parameter", key, "--step-percent", 10
    assert_prints(rows, "sensitivity", small_run, *words)


def test_respond(small_run, pair):
    rows = recon.respond(small_run, target=(14.6, 121), time_days=3, event_class=1, design=5)
    words = "--target", "14.6,121", "--time-days", 3, "--event-class", 1, "--design", 5
    assert_prints(rows, "respond", small_run, *words)
    rows = recon.respond(SCENARIO_1, pair, target="30N,70W", start=datetime.date(2024, 3, 2))
    assert_prints(rows, "respond", SCENARIO_1, pair, "--target", "30,-70", "--start", "2024-03-02")


@pytest.mark.parametrize(
    "start",
    [
        "2024-03-01T06:00",
        datetime.datetime(2024, 3, 1, 6),
        pd.Timestamp("2024-03-01T08:00+02:00"),
        np.datetime64("2024-03-01T06:00", "ns"),
    ],
)
def test_passes_of_real_satellites(pair, start):
    rows = recon.passes(pair, target=np.array([48, 11.5]), start=start, days=2, min_elevation_deg=5)
    words = "--target", "48,11.5", "--start", "2024-03-01T06:00Z", "--days", 2
    assert_prints(rows, "passes", pair, *words, "--min-elevation-deg", 5)


def test_passes_of_designs(small_run):
    run, asked = recon.load(small_run), {"target": (20, 30), "start": START, "design": 4}
    words = "passes", small_run, "--target", "20,30", "--start", START, "--design", 4
    assert_prints(recon.passes(run, **asked), *words)
    assert_prints(recon.passes(pd.DataFrame(run.front), job=run.job, **asked), *words)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"target": (48, 11)}, "--target 48,11"),
        (
            {"target": [(48, 11), "-33,151"], "track": "Ascending", "select": 70001, "days": 9},
            "--target 48,11 --target -33,151 --track ascending --select 70001 --days 9",
        ),
        (
            {"region": "Kenya", "spacing_deg": 2, "swath_km": {"POLAR*": 900, "*": 500}},
            "--region Kenya --spacing-deg 2 --swath-km POLAR*=900 --swath-km 500",
        ),
        (
            {"region": ["Peru", "Cuba"], "min_sun_elevation_deg": 5, "exclude": "POLAR-1"},
            "--region Peru --region Cuba --min-sun-elevation-deg 5 --exclude POLAR-1",
        ),
        (
            {"target": (0, 0), "min_elevation_deg": 30, "max_elevation_deg": 60},
            "--target 0,0 --min-elevation-deg 30 --max-elevation-deg 60",
        ),
        (
            {"target": (0, 0), "set_to_rise": True, "start": "2024-03-03", "cores": 1},
            "--target 0,0 --set-to-rise --start 2024-03-03",
        ),
    ],
)
def test_coverage_of_real_satellites(pair, asked, words):
    assert_prints(recon.coverage(pair, **asked), "coverage", pair, *words.split())


def test_coverage_of_a_design_with_its_map_and_summary(small_run, tmp_path):
    ours, theirs = tmp_path / "ours.geojson", tmp_path / "theirs.geojson"
    asked = {"job": small_run, "region": "Kenya", "days": 5}
    design = recon.load(small_run).front[3]
    words = "coverage", small_run, "--design", 4, "--region", "Kenya", "--days", 5
    assert_prints(recon.coverage(design, out=ours, **asked), *words, "--out", theirs)
    assert ours.read_bytes() == theirs.read_bytes()
    median = recon.coverage(design, summary=True, **asked)[1]
    [line] = [line for line in recon_here(*words).stderr.splitlines() if "median" in line]
    assert median.pop("statistic") == "median"
    assert list(median.values()) == pytest.approx(numbers_in(line), rel=0.01)


@pytest.mark.parametrize("kind", ["tle", "omm", "czml"])
def test_export(small_run, tmp_path, kind):
    out = tmp_path / "fleet"
    text = recon.export(recon.load(small_run), format=kind, start=START, design=2, out=out)
    printed = recon_here("export", small_run, "--format", kind, "--start", START, "--design", 2)

    def undated(text):
        return [line for line in text.splitlines() if "CREATION_DATE" not in line]

    assert "D2-S1" in text
    assert text == out.read_text()
    assert undated(text) == undated(printed.stdout)


def test_decks():
    words = "decks", SCENARIO_1, *set_options(SMALL)
    assert_prints(recon.decks(SCENARIO_1, settings=SMALL), *words)
    assert_prints(recon.decks(SCENARIO_1, settings=SMALL, final=True), *words, "--final")


@long
def test_write_report(small_run, static_run, tmp_path):
    ours, theirs = tmp_path / "ours.html", tmp_path / "theirs.html"
    runs = [recon.load(small_run), static_run]
    stated = {"budget_musd": 700, "title": "Mine", "design": 4}
    page = recon.write_report(runs, str(ours), **stated, plots=tmp_path / "a", plot_format="svg")
    words = ["--budget-musd", 700, "--title", "Mine", "--design", 4]
    words += ["--plots", tmp_path / "b", "--plot-format", "svg"]
    recon_here("report", small_run, static_run, "--out", theirs, *words)

    def plots(folder):
        return {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    assert page == ours
    assert ours.read_bytes() == theirs.read_bytes()
    assert plots("a") == plots("b") != {}
    with pytest.raises(recon.InputError) as raised:
        recon.plot(runs, "nothing", design=4)
    listed = str(raised.value).partition("only ")[2].split(", ")
    assert {f"{key}.svg" for key in listed} == set(plots("b"))
