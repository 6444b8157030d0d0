"""Alpha's pad and the end of the price index, and what they do to stored runs."""

import datetime
import types

import pytest

import recon
from recon.engine.run_file import load_run, save_run
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging import money
from recon.missions.imaging.analyses.scenarios import scenario_differences
from tests.designs import STATIC
from tests.support import SCENARIO_1, SMALL, recon_here

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest on", "ignore:The price index ends")

TINY = SMALL | {"constellation.architecture": "static", "search.max_evaluations": 100}
TINY |= {"constraints.revisit_latitude_deg": 0, "constraints.max_revisit_hours": 2400}
ALPHA = TINY | {"launch.vehicles": ["Alpha", "Falcon 9"], "cost.dollar_year": 2025}
LAST = money.last_index_year()


@pytest.mark.parametrize(("inclination_deg", "vehicle"), [(30, "Falcon 9"), (38, "Alpha")])
def test_alpha_reaches_no_lower_than_wallops(inclination_deg, vehicle):
    design = STATIC | {"inclination_deg": inclination_deg, "planes": 1, "phasing": 0}
    [row] = recon.evaluate(SCENARIO_1, [design], settings=ALPHA)
    assert row["launch_vehicles"] == f"1 {vehicle}"


def test_a_run_with_alpha_at_the_cape_is_flagged_and_resumes(tmp_path):
    path, low = tmp_path / "run.h5", {"variables.inclination_deg": [30, 35]}
    at_the_cape = [{"like": "Alpha", "min_inclination_deg": 28.5}, "Falcon 9"]
    recon.run(SCENARIO_1, path, settings=ALPHA | low | {"launch.vehicles": at_the_cape})
    # Make it the entry that the first release stored.
    data = load_run(path)
    alpha = data.job["launch"]["vehicles"][0]
    alpha["source"] = alpha["source"].partition(". East Coast")[0]
    alpha["illustrative"] = "volume, inclinations"
    save_run(path, data)

    with pytest.warns(UserWarning, match="let Alpha launch below 38°"):
        recon_here("front", path)
    run = recon.run(SCENARIO_1, path, settings=ALPHA | low | {"search.max_evaluations": 200})
    assert run.status["evaluations"] > 100
    assert run.front and not any("Alpha" in row["launch_vehicles"] for row in run.front)


def set_today(monkeypatch, *date):
    clock = types.SimpleNamespace(today=lambda: datetime.date(*date))
    monkeypatch.setattr(money, "datetime", types.SimpleNamespace(date=clock))


def priced_in(year):
    """Return settings with each kind of price in the dollars of one year."""
    prices = {"like": "microsat", "unit_cost_musd": 5}, {"like": "Electron", "cost_musd": 8}
    platform, vehicle = (table | {"dollar_year": year} for table in prices)
    return TINY | {
        "platforms": [platform],
        "launch.vehicles": [vehicle],
        "launch.rideshares": [{"like": "Bandwagon", "dollar_year": year}],
        "cost.operations_musd_per_year": 2,
        "cost.operations_dollar_year": year,
        "cost.dollar_year": year,
    }


def test_a_fiscal_year_is_accepted_from_its_first_day(monkeypatch):
    settings = TINY | {"cost.dollar_year": LAST + 3}
    set_today(monkeypatch, LAST + 2, 9, 30)
    with pytest.raises(InputError, match=f"to the current one, {LAST + 2}"):
        recon.evaluate(SCENARIO_1, [STATIC], settings=settings)
    set_today(monkeypatch, LAST + 2, 10, 1)
    [late] = recon.evaluate(SCENARIO_1, [STATIC], settings=settings)
    [known] = recon.evaluate(SCENARIO_1, [STATIC], settings=TINY | {"cost.dollar_year": LAST})
    assert (late["dollar_year"], late["cost_musd"]) == (LAST + 3, known["cost_musd"])


@pytest.mark.parametrize(
    "settings",
    [
        priced_in(LAST + 1),
        priced_in(LAST + 1) | {"cost.dollar_year": 2020},
        TINY | {"cost.dollar_year": LAST + 1},
        TINY | {"observation.sensor": "radar", "radar.dollar_year": LAST + 1},
    ],
    ids=["all", "the prices", "the results", "a radar"],
)
def test_a_longer_index_leaves_a_stored_run_as_it_was(settings, tmp_path, monkeypatch):
    set_today(monkeypatch, LAST, 12, 1)
    with pytest.warns(UserWarning, match=f"index ends with FY{LAST}, so dollars of FY{LAST + 1}"):
        run = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=settings)
    stored = [row["cost_musd"] for row in run.front]

    longer = money._price_index() | {LAST + 1: 500.0}
    monkeypatch.setattr(money, "_price_index", lambda: longer)
    assert stored and [row["cost_musd"] for row in recon.evaluate(run)] == stored
    afresh = recon.evaluate(SCENARIO_1, run.path, settings=settings)
    assert [row["cost_musd"] for row in afresh] != stored


def test_jobs_that_differ_in_one_launcher_are_told_apart_by_its_key():
    ours, theirs = (
        load_problem(SCENARIO_1, {"launch.vehicles": "today"} | own).job
        for own in ({}, {"launch.vehicles.Alpha.min_inclination_deg": 28.5})
    )
    assert scenario_differences(ours, theirs) == [
        "launch.vehicles.Alpha.min_inclination_deg is 38.0, not 28.5"
    ]
