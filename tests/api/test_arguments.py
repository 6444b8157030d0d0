"""Jobs as dictionaries, designs as DataFrames, runs as objects, and what is said of bad ones."""

import calendar
import copy
import datetime
import pickle
import shutil
import subprocess
import sys
import warnings
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import recon
from recon.analysis.places_and_times import as_place, as_utc_s
from recon.argument_names import argument
from tests.fleets import START
from tests.processes import long, outcome
from tests.support import SCENARIO_1, SMALL

WHEN = {"target": (10, 20), "start": START}


def test_a_dictionary_runs_as_the_file_that_it_extends(small_run, tmp_path, monkeypatch):
    monkeypatch.chdir(SCENARIO_1.parents[1])
    job = {
        "extends": Path("legge2014", SCENARIO_1.name),
        "search": {"max_evaluations": np.int64(300), "initial_population": 60},
        "monte_carlo.decks": 2,
        "spacecraft": {"lifetime_years": np.float32(1)},
    }
    before = copy.deepcopy(job)
    run = recon.run(job, tmp_path / "run.h5", settings={"monte_carlo.final_decks": 6})
    assert outcome(run) == outcome(small_run)
    assert job == before


def test_a_dictionary_finds_its_files_in_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "base").mkdir()
    (tmp_path / "base" / "job.toml").write_text("[monte_carlo]\ndecks = 3\n")
    (tmp_path / "places.csv").write_text("latitude,longitude\n12.5,40\n")
    monkeypatch.chdir(tmp_path)
    rows = recon.decks({"extends": "base/job.toml", "events": {"locations": Path("places.csv")}})
    assert {row["deck"] for row in rows} == {0, 1, 2}
    assert {(row["latitude_deg"], row["longitude_deg"]) for row in rows} == {(12.5, 40)}


def test_numpy_values_may_lie_at_any_depth():
    def decks(number, listed):
        kinds = [{"share": number(0.5), "revisit_hours": number(hours)} for hours in (1, 2)]
        return recon.decks({"events": {"classes": listed(kinds), "months": listed([6, 7])}})

    with pytest.warns(UserWarning, match="season is too short") as caught:
        assert repr(decks(np.float32, np.array)) == repr(decks(float, tuple))
    assert len(caught) == 2, "each call warns once"


def test_a_job_may_be_a_run_its_file_or_its_dictionary(small_run):
    run = recon.load(small_run)
    expected = repr(recon.decks(SCENARIO_1, settings=SMALL))
    assert [repr(recon.decks(job)) for job in (run, str(small_run), run.job)] == [expected] * 3


def test_a_run_is_extended_as_its_own_job_from_another_folder(small_run, tmp_path, monkeypatch):
    shutil.copy(small_run, tmp_path / "run.h5")
    monkeypatch.chdir(tmp_path)
    run = recon.load("run.h5")
    monkeypatch.chdir(tmp_path.parent)
    longer = recon.run(run, run, settings={"search.max_evaluations": 350})
    assert longer.path.samefile(tmp_path / "run.h5")
    assert longer.status["evaluations"] == 350


@pytest.mark.parametrize("convert", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes])
def test_fronts_read_back_from_one_dataframe(small_run, static_run, convert):
    rows = recon.load(small_run).front + recon.load(static_run).front
    frame = convert(pd.DataFrame(rows))
    assert frame["reconfiguration_dv_mps"].isna().any()
    before = frame.copy()
    with warnings.catch_warnings(action="error"):
        scored = recon.evaluate(small_run, frame)
    pd.testing.assert_frame_equal(pd.DataFrame(scored), pd.DataFrame(rows), check_dtype=False)
    pd.testing.assert_frame_equal(frame, before)


def test_one_row_of_a_dataframe_is_one_design(small_run):
    frame = pd.DataFrame(recon.load(small_run).front)
    [row] = recon.evaluate(small_run, frame.iloc[3])
    assert row["performance"] == frame["performance"][3] > 0


@pytest.mark.parametrize("mark", [np.nan, None, pd.NA, pd.NaT])
def test_every_mark_of_pandas_is_an_empty_cell(small_run, mark):
    frame = pd.DataFrame(recon.load(small_run).front).astype(object)
    frame.loc[1, "aperture_m"] = mark
    with pytest.raises(recon.InputError, match="design 2: the column aperture_m is empty"):
        recon.evaluate(small_run, frame)


@long
def test_no_function_imports_pandas_or_pyplot():
    program = (
        "import recon, sys; [getattr(recon, name) for name in recon.__all__]; "
        "print({'pandas', 'matplotlib.pyplot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: recon.decks(3), "`job` must be a path, a dictionary or a Run, not 3"),
        (lambda run: recon.decks(None), "`job` must be"),
        (lambda run: recon.decks({"serch": {"seed": 1}}), "^job: unknown key serch; .* search"),
        (lambda run: recon.decks({"search": {1: 2}}), "job: the key 1 is not a string"),
        (lambda run: recon.decks({"extends": "none.toml"}), "extends = 'none.toml' is not a file"),
        (lambda run: recon.decks({"extends": run}), "is a run; give it as the job"),
        (lambda run: recon.decks({}, settings={"search.seed": "x"}), "^settings: search.seed"),
        (lambda run: recon.decks({}, settings=["search.seed=1"]), "`settings` must be a dict"),
        (lambda run: recon.evaluate({}), "job is no run file, so name a table"),
        (lambda run: recon.evaluate(run, [1, 2]), "`designs` must be a file name"),
        (
            lambda run: recon.evaluate(run, pd.DataFrame([[1, 2]], columns=["planes"] * 2)),
            "two columns are named planes",
        ),
        (lambda run: recon.evaluate(run, design=999), "`design` 999: the front has designs 1 to"),
        (lambda run: recon.evaluate(run, design=1.5), "`design` must be a whole number"),
        (lambda run: recon.sensitivity(run, step_percent="5"), "`step_percent` must be a number"),
        (lambda run: recon.respond(run, target=(1, 2), event_class=7), "with `event_class`"),
        (lambda run: recon.respond(run, target=(120, 14)), "`target` 120,14: the latitude comes"),
        (lambda run: recon.respond(run, target=14.6), "`target` must be a latitude and a long"),
        (lambda run: recon.passes(run, days=400, **WHEN), "`days` 400: must be above 0"),
        (lambda run: recon.passes(run, min_elevation_deg=95, **WHEN), "`min_elevation_deg` 95"),
        (lambda run: recon.passes(run, target=(1, 2), start="soon"), "`start`: 'soon' is not a"),
        (lambda run: recon.passes(None, **WHEN), "`satellites` must be"),
        (lambda run: recon.passes([], **WHEN), "the designs have no satellites"),
        (lambda run: recon.passes(SCENARIO_1, **WHEN), "give designs with `job`"),
        (lambda run: recon.passes("--days.tle", **WHEN), "^--days.tle: "),
        (lambda run: recon.coverage(run, **WHEN), "pick one with `design`"),
        (lambda run: recon.coverage(run), "or an area with `region`"),
        (lambda run: recon.coverage(run, track="up", **WHEN), "one of ascending, descending"),
        (lambda run: recon.coverage(run, cores=0, **WHEN), "`cores` must be a whole number above"),
        (lambda run: recon.export(run, format="kml", start=START), "one of omm, tle, czml"),
        (lambda run: recon.export(run, format="tle", start=START, out=run), "`out` .* exists"),
        (lambda run: recon.compare(run, []), "`baseline` must be at least one run"),
        (lambda run: recon.compare(run.front, run), "`run` must be a Run or a path"),
        (lambda run: recon.plot(run, run), "several runs as one list"),
        (lambda run: recon.plot(run, ax=[1]), "`ax` must be one matplotlib Axes"),
        (lambda run: recon.plot(run, design=999), "`design` 999: the report has"),
        (lambda run: recon.write_report(run, run), "`out` .* must end in .html"),
        (lambda run: recon.write_report(run, plot_format="svg"), "`plot_format` needs `plots`"),
        (lambda run: recon.run({}, "x.h5", ranks=0), '`ranks` must be "all" or a whole number'),
        (lambda run: recon.run({}, "x.h5", ranks=True), "`ranks` must be"),
    ],
)
def test_bad_input_is_named_as_python_names_it(small_run, tmp_path, monkeypatch, call, message):
    monkeypatch.chdir(tmp_path)
    content = small_run.read_bytes()
    with pytest.raises(recon.InputError, match=message):
        call(recon.load(small_run))
    assert small_run.read_bytes() == content
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "bad",
    [
        {"days": 400},
        {"days": "long"},
        {"target": (95, 0)},
        {"start": "soon"},
        {"max_elevation_deg": 5},
        {"swath_km": -1},
        {"region": "Atlantis"},
        {"out": "map.doc"},
        {"select": "NO SUCH*"},
    ],
    ids=str,
)
def test_an_error_carries_the_name_of_its_argument_also_to_another_process(pair, bad):
    with pytest.raises(recon.InputError) as refused:
        recon.coverage(pair, **WHEN | bad)
    sent = pickle.loads(pickle.dumps(refused.value))
    assert [sent.argument] == list(bad)
    assert str(sent) == str(refused.value)


def test_an_error_in_a_file_names_no_argument():
    with pytest.raises(recon.InputError) as refused:
        recon.load("absent.h5")
    assert refused.value.argument is None


def test_a_warning_names_arguments_too(pair):
    with pytest.warns(UserWarning, match="`job`, `settings` and `design` are for designs"):
        usual = warnings.showwarning
        recon.passes(pair, design=1, **WHEN)
        assert warnings.showwarning is usual


def test_a_call_in_another_thread_names_arguments_too(pair):
    with pytest.warns(UserWarning, match="`job`, `settings` and `design`"), ThreadPool(1) as pool:
        pool.apply(recon.passes, [pair], {"design": 1, **WHEN})


def test_a_command_names_options_after_a_call_has_failed(pair):
    with pytest.raises(recon.InputError, match="`days` 400"):
        recon.passes(pair, days=400, **WHEN)
    assert argument("days") == "--days"


@pytest.mark.parametrize(
    "start",
    [
        "2030-03-20T09:00+09:00",
        datetime.date(2030, 3, 20),
        datetime.datetime(2030, 3, 20),
        np.datetime64("2030-03-20"),
        np.datetime64("2030-03-20T00:00:00.000000000"),
        pd.Timestamp("2030-03-19T19:00-05:00"),
    ],
)
def test_every_kind_of_date_gives_the_same_time(start):
    assert as_utc_s("start", start) == calendar.timegm((2030, 3, 20, 0, 0, 0))


@pytest.mark.parametrize("start", [pd.NaT, np.datetime64("NaT", "s"), None, 2030])
def test_what_is_no_date_is_refused(start):
    with pytest.raises(recon.InputError, match="is not a date"):
        as_utc_s("start", start)


@pytest.mark.parametrize("place", [(-30, 289.9), np.array([-30, -70.1]), ("30S", "70.1W")])
def test_a_pair_is_the_same_place_as_its_text(place):
    assert as_place("target", place) == as_place("target", "-30,-70.1") == (-30, -70.1)
