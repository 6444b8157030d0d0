"""`recon stress` against `evaluate`, ranges of keys, and the cost of four times in five."""

import numpy as np
import pytest

import recon
from recon.errors import InputError
from recon.files.jobs import parse_settings
from recon.missions.catalogue import load_problem
from recon.missions.imaging.scenario.lives import LifeRunner
from tests.designs import RECONFIGURABLE, STATIC
from tests.missions.imaging.risk.jobs import DESIGNS, PRICE, QUICK, TYPHOONS
from tests.report.pages import by_key, chapter, layer
from tests.support import ROOT, SCENARIO_1, SMALL, SMALL_TODAY, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EASY = QUICK | {"requirements.first_image_hours_p90.max": 24.0}
DEVELOPMENT = "platforms.radar.development_cost_musd"
RANGES = {
    f"uncertainty.{PRICE}": [10, 18],
    # At its high end, other vehicles are cheaper.
    "uncertainty.launch.vehicles.Alpha.cost_musd": [10, 60],
    "uncertainty.platforms.radar.max_incidence_deg": [30, 45],
    "uncertainty.events.duration_days": [1, 5],
    "uncertainty.cost.discount_rate": [0, 0.1],
}
CLASSES = {
    "events.classes": [{"name": "own", "revisit_hours": 6.0}, {"name": "inherited"}],
    "uncertainty.events.revisit_hours": [1.5, 9.0],
    "uncertainty.events.classes.own.revisit_hours": [2.0, 12.0],
    "uncertainty.events.mean_interval_days": [45.0, 120.0],
}


@pytest.mark.parametrize(
    ("job", "designs", "settings"),
    [
        (TYPHOONS, DESIGNS, EASY),
        (
            TYPHOONS,
            DESIGNS,
            EASY
            | RANGES
            | {
                "platforms.radar.max_incidence_deg": 40.0,
                "reliability.launch_failure_fraction": 0.2,
            },
        ),
        (TYPHOONS, DESIGNS, EASY | {"reliability.tolerate_losses": 1}),
        (SCENARIO_1, [RECONFIGURABLE, STATIC], SMALL | {"observation.cloud": 0.5}),
        (TYPHOONS, DESIGNS, EASY | CLASSES),
    ],
    ids=["defaults", "ranges", "with a loss", "parametric", "classes"],
)
def test_each_row_is_what_evaluate_gives_with_its_setting(job, designs, settings):
    rows = recon.stress(job, designs, settings=settings)
    cases = {row["case"]: row["setting"] for row in rows}
    assert {"as planned", "launch 1 late", "launch 1 lost", "worst satellite lost"} < cases.keys()
    for case, setting in cases.items():
        change = parse_settings(filter(None, setting.split("; ")))
        expected = recon.evaluate(job, designs, settings=settings | change)
        for row, own in zip([row for row in rows if row["case"] == case], expected, strict=True):
            shared = row.keys() & own.keys()
            assert row.keys() - shared == {"case", "design", "setting", "recommended", "break_even"}
            np.testing.assert_equal({k: row[k] for k in shared}, {k: own[k] for k in shared})


def test_a_price_flies_nothing_again(monkeypatch):
    flown, figures = [], LifeRunner.figures
    monkeypatch.setattr(LifeRunner, "figures", lambda *given: flown.append(1) or figures(*given))
    counts = []
    for keys in ([PRICE], [PRICE, DEVELOPMENT]):
        ranges = {f"uncertainty.{key}": [1, 50] for key in keys}
        counts.append((len(recon.stress(TYPHOONS, DESIGNS, settings=EASY | ranges)), len(flown)))
        flown.clear()
    assert counts[1] == (counts[0][0] + 6, counts[0][1]) and counts[0][1]


def test_the_break_even_price_is_where_two_designs_cost_the_same():
    planned = recon.evaluate(TYPHOONS, DESIGNS, settings=EASY)
    assert [row["satellites"] for row in planned] == [4, 3, 4] and planned[1]["feasible"]
    # The second design buys one satellite fewer than the first.
    even_musd = 12 + planned[1]["cost_musd"] - planned[0]["cost_musd"]
    settings = EASY | {f"uncertainty.{PRICE}": [10, 30]}
    done = recon_here("stress", TYPHOONS, DESIGNS, *set_options(settings))
    rows = [row for row in table_of(done.stdout) if row["case"].startswith(PRICE)]
    assert [row["design"] for row in rows if row["recommended"] == "true"] == ["1", "2"]
    [value] = [float(row["break_even"]) for row in rows if row["break_even"]]
    assert value == pytest.approx(even_musd)
    assert "Price of each radar at $30M, not $12M. Design 2 wins" in done.stderr


def test_the_break_even_price_of_a_budget_spends_it_all():
    [planned] = recon.evaluate(TYPHOONS, DESIGNS, design=1, settings=EASY)
    settings = EASY | {"report.budget_musd": planned["cost_musd"] + 8}
    rows = {r["case"]: r for r in recon.stress(TYPHOONS, DESIGNS, design=1, settings=settings)}
    assert rows[f"{PRICE} low"]["within_budget"] and not rows[f"{PRICE} high"]["within_budget"]
    assert rows[f"{PRICE} high"]["break_even"] == pytest.approx(12 + 8 / 4)


def test_a_budget_alone_does_not_hide_that_a_lost_launch_leaves_nothing():
    job = {"extends": str(TYPHOONS), "requirements": {"first_image_hours_p90": {"max": None}}}
    rows = recon.stress(job, DESIGNS, design=1, settings=QUICK | {"report.budget_musd": 200.0})
    assert [row["case"] for row in rows if not row["recommended"]] == ["launch 1 lost"]


def test_a_price_that_has_come_true_is_no_longer_drawn():
    rows = recon.stress(
        TYPHOONS, DESIGNS, design=1, settings=EASY | {f"uncertainty.{PRICE}": [10, 18]}
    )
    assert [row["cost_p80_musd"] == row["cost_musd"] for row in rows[:3]] == [False, True, True]


@pytest.mark.parametrize(
    ("key", "ends", "remark"),
    [
        (PRICE, [15, 20], "is 12, which is outside its range of 15 to 20"),
        ("reliability.late_days", [30, 400], "late_days changes no figure of these designs"),
    ],
)
def test_a_range_that_cannot_be_what_was_meant_is_pointed_out(key, ends, remark):
    with pytest.warns(UserWarning, match=remark):
        recon.stress(TYPHOONS, DESIGNS, design=1, settings=EASY | {f"uncertainty.{key}": ends})


def test_no_case_undoes_the_jobs_own_lost_launch():
    rows = recon.stress(TYPHOONS, DESIGNS, design=3, settings=EASY | {"reliability.lost_launch": 1})
    assert max(row["performance"] for row in rows) == rows[0]["performance"]
    assert not [row for row in rows if row["setting"].startswith("reliability.lost_launch")]


def test_the_cost_of_four_times_in_five_is_that_of_drawn_prices():
    ranges = {f"uncertainty.{PRICE}": [10, 18], f"uncertainty.{DEVELOPMENT}": [30, 60]}
    [row] = recon.evaluate(TYPHOONS, DESIGNS, design=1, settings=EASY | ranges)
    rng = np.random.default_rng(1)
    changes = 4 * (rng.triangular(10, 12, 18, 10**6) - 12) + rng.triangular(30, 30, 60, 10**6) - 30
    assert row["cost_p80_musd"] == pytest.approx(
        row["cost_musd"] + np.quantile(changes, 0.8), abs=0.3
    )
    assert "cost_p80_musd" not in recon.evaluate(TYPHOONS, [row], settings=EASY)[0]


def test_a_search_for_the_cost_of_four_times_in_five_avoids_the_uncertain_quote(tmp_path):
    platforms = [
        "radar",
        {"like": "radar", "name": "quote", "unit_cost_musd": 11.0, "dollar_year": 2025},
    ]
    settings = EASY | {
        "platforms": platforms,
        "uncertainty.platforms.quote.unit_cost_musd": [10, 30],
    }
    settings |= {
        "search.max_evaluations": 400,
        "monte_carlo.decks": 8,
        "monte_carlo.max_decks": 100,
    }
    for column, platform in (("cost_musd", "quote"), ("cost_p80_musd", "radar")):
        own = settings | {"search.objectives": [column]}
        story = chapter(recon.run(TYPHOONS, tmp_path / f"{column}.h5", settings=own).path)
        assert story.suggested.row["platform"] == platform
        assert ("four times in five" in story.answer().headline) == (platform == "radar")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({f"uncertainty.{PRICE}": 14}, r"needs a range of two numbers, written as \[10"),
        ({f"uncertainty.{PRICE}": {"low": 10, "high": 18}}, "unit_cost_musd needs a range"),
        ({f"uncertainty.{PRICE}": ["10", "18"]}, "needs a range of two numbers"),
        ({f"uncertainty.{PRICE}": [18, 10]}, "the low end comes first"),
        ({f"uncertainty.{PRICE}": [-5, 18]}, "unit_cost_musd.* 0"),
        ({"uncertainty.platforms.sar.unit_cost_musd": [1, 2]}, "no entry named sar"),
        (
            {"uncertainty.platforms.radar.unit_cost": [1, 2]},
            "unknown key .*nearest is .*unit_cost_musd",
        ),
        ({"uncertainty.reliability.weibull_scale_years": [1, 2]}, "is unset in this job"),
        ({"uncertainty.events.overlap": [0, 1]}, "its value is no number"),
        ({"uncertainty.report.budget_musd": [1, 2]}, "yours to choose"),
        ({"search.objectives": ["cost_p80_musd"]}, r"needs the range of a price in \[uncertainty"),
    ],
)
def test_a_wrong_range_is_refused_with_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(TYPHOONS, settings)


def test_the_report_draws_the_rows_of_stress(tmp_path):
    settings = EASY | {
        "platforms": ["radar"],
        "search.max_evaluations": 300,
        "monte_carlo.decks": 4,
    }
    run = recon.run(TYPHOONS, tmp_path / "run.h5", settings=settings | {"monte_carlo.max_decks": 8})
    story = chapter(run.path)
    number, charts = story.suggested.number, by_key(story.sections[0].charts)
    rows = recon.stress(run)
    assert len({row["design"] for row in rows}) == min(len(run.front), 10)
    own = {row["case"]: row for row in rows if row["design"] == number}
    assert own["as planned"]["recommended"]
    for key, column in (("stress-cost", "cost_musd"), ("stress-service", "first_image_hours_p90")):
        worse = layer(charts[key], "Worse")[0]
        assert np.nanmax(worse) == pytest.approx(max(row[column] for row in own.values()))
    assert "It misses the need" in dict(story.sections[0].facts)["The worst satellite lost"]
    [lost] = [text for label, text in story.sections[0].facts if label.startswith("Launch 1 lost")]
    assert story.suggested.row["launches"] == 1 and "takes no image" in lost
    recon_here("report", run.path, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "How sure is this?" in page and "The ranges are illustrative" in page


def test_ranges_can_be_added_to_a_finished_run_unless_its_search_uses_them(tmp_path):
    settings = SMALL | {"constellation.architecture": "static"}
    ranged = settings | {"uncertainty.cost.telescope_musd": [30, 60]}
    before = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=settings).front
    after = recon.run(SCENARIO_1, tmp_path / "run.h5", settings=ranged).front
    assert [row["cost_musd"] for row in after] == [row["cost_musd"] for row in before]
    assert all(row["cost_p80_musd"] > row["cost_musd"] for row in after)
    ranged |= {"requirements.cost_p80_musd.max": 2000.0}
    recon.run(SCENARIO_1, tmp_path / "limited.h5", settings=ranged)
    ranged |= {"uncertainty.cost.telescope_musd": [30, 90]}
    with pytest.raises(InputError, match="holds a run of another job"):
        recon.run(SCENARIO_1, tmp_path / "limited.h5", settings=ranged)


def test_other_missions_are_refused():
    with pytest.raises(InputError, match="only designs that image events"):
        recon.stress(
            ROOT / "tests/data/release-1/single_orbit.toml",
            ROOT / "tests/data/release-1/single_orbit.csv",
        )


def test_sensitivity_varies_the_keys_of_the_platform_that_a_design_flies():
    rows = {
        r["parameter"]: r
        for r in recon.sensitivity(TYPHOONS, DESIGNS, design=1, settings=SMALL_TODAY)
    }
    [row] = recon.evaluate(TYPHOONS, DESIGNS, design=1, settings=SMALL_TODAY)
    assert rows[PRICE]["cost_sensitivity"] == pytest.approx(4 * 12 / row["cost_musd"])
    assert {name.split(".")[1] for name in rows if name.startswith("platforms.")} == {"radar"}


def test_the_manual_has_the_prices_of_the_real_contracts_fleets():
    folder, page = ROOT / "jobs" / "hardware", (ROOT / "docs/validation.md").read_text("utf-8")
    for row in recon.evaluate(folder / "contracts.toml", folder / "contracts.csv"):
        repeated_musd = row["cost_musd"] - row["development_cost_musd"]
        assert f"| {row['cost_musd']:.0f} | {repeated_musd:.0f} |" in page
