"""The choice among owning, buying and both: the search, its report, and `recon stress`."""

import itertools

import numpy as np
import pytest

import recon
from recon.cluster.pool import Pool
from recon.engine.readout import space_of
from recon.engine.run_file import load_run
from recon.engine.runner import run_problem
from recon.engine.scoring import Scorer
from recon.files.jobs import parse_settings
from recon.missions.catalogue import load_problem
from recon.missions.imaging.scenario.lives import LifeRunner
from recon.search.plain_list import PlainList
from tests.missions.imaging.buying.jobs import (
    AREAS,
    GROUND,
    MAPPER,
    OWN,
    QUICK,
    TYPHOONS,
    scored,
    seller,
)
from tests.report.pages import by_key, chapter, layer
from tests.support import recon_here, table_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
P90, GRID = "first_image_hours_p90", ("planes", "satellites_per_plane")
SEARCH = QUICK | {"platforms": ["radar"], "imagery.buy": "first", "constraints.max_satellites": 9}
SEARCH |= {"monte_carlo.decks": 8, "monte_carlo.final_decks": 24, "monte_carlo.max_decks": 240}
SEARCH |= {"search.initial_population": 30, "search.max_evaluations": 200}
SEARCH |= {f"requirements.{P90}.max": 14.0}
# So few designs that all can be scored: 1 to 3 planes of 1 to 3, in one orbit.
FEW = {"constellation.pattern": "symmetric", "search.method": "racing", "launch.rideshares": []}
FEW |= {"variables.planes": [1, 3], "variables.satellites_per_plane": [1, 3]}
FEW |= {f"requirements.{P90}.max": 17.2, "variables.phasing": 0, "variables.raan_offset_deg": 0.0}
# No design is within 4% of this need, since the search might find it too near to tell.
FEW |= {"monte_carlo.max_decks": None}
FEW |= {"variables.altitude_km": 550.0, "variables.inclination_deg": 40.0}
SLOW = seller(accepted_fraction=0.4, lead_hours=3.0, usd_per_scene=2e5, musd_per_year=1.0)


def searched(folder, providers, **settings):
    settings = SEARCH | {"providers": providers} | settings
    return recon.run(TYPHOONS, folder / "run.h5", settings=settings)


def cheapest(rows):
    return min((row for row in rows if row["feasible"]), key=lambda row: row["cost_musd"])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"constellation.pattern": "launch_plan", "requirements.peak_year_musd.max": 90.0},
        {"constellation.architecture": "reconfigurable", "search.max_evaluations": 60},
        {"constellation.architecture": "sun_synchronous", "search.max_evaluations": 60},
        {"constellation.architecture": "rapid_launch", "search.max_evaluations": 60},
        {"constellation.pattern": "layered", "search.max_evaluations": 60}
        | {f"variables.{own}{key}": [1, 2] for own in ("", "layer2_") for key in GRID},
    ],
    ids=lambda settings: next(iter(settings.values()), "best"),
)
def test_free_and_instant_imagery_that_meets_the_need_wins(settings, tmp_path):
    run = searched(tmp_path, [seller()], **settings)
    row = cheapest(run.front)
    assert (row["satellites"], row["providers"], row["cost_musd"]) == (0, "a", 0)
    # The front reads back from a table, and gives a report.
    (table := tmp_path / "front.csv").write_text(recon_here("front", tmp_path / "run.h5").stdout)
    again = table_of(recon_here("evaluate", tmp_path / "run.h5", table).stdout)
    assert [one["providers"] for one in again] == [one["providers"] for one in run.front]
    assert [float(one["cost_musd"]) for one in again] == pytest.approx(
        [one["cost_musd"] for one in run.front], rel=0.01
    )
    recon.write_report(tmp_path / "run.h5", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Images from a; no satellites of its own." in page and "Buy or own?" in page


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("price", [0.0, 1000.0])
def test_with_a_lead_time_above_the_need_nothing_is_bought(price, seed, tmp_path):
    provider = seller(lead_hours=15.0, usd_per_scene=price)
    row = cheapest(searched(tmp_path, [provider], **{"search.seed": seed}).front)
    assert row["satellites"] and not row["providers"] and row["images_bought"] == 0


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A run in which neither source is cheap enough to ignore, with all its designs scored."""
    folder, providers = tmp_path_factory.mktemp("mixed"), [SLOW, SLOW | {"name": "b"}]
    providers[1] |= {"musd_per_year": 30.0, "accepted_fraction": 0.05}
    run = searched(folder, providers, **FEW)
    sets = "", "a", "b", "a+b"
    designs = [{"providers": own} for own in sets[1:]] + [
        {"altitude_km": 550.0, "inclination_deg": 40.0, "phasing": 0, "providers": own}
        | {"planes": planes, "satellites_per_plane": per_plane}
        for planes, per_plane, own in itertools.product((1, 2, 3), (1, 2, 3), sets)
    ]
    settings = SEARCH | FEW | {"providers": providers}
    settings |= {"monte_carlo.seed": 77, "monte_carlo.final_decks": 120}
    return folder / "run.h5", run.front, recon.evaluate(TYPHOONS, designs, settings=settings)


def test_in_between_the_search_finds_what_brute_force_does(mixed):
    _, front, everything = mixed
    found, best = cheapest(front), cheapest(everything)
    assert best["satellites"] and best["providers"] == "a"
    assert (found["satellites"], found["providers"]) == (best["satellites"], "a")
    assert found["cost_musd"] == pytest.approx(best["cost_musd"], rel=0.02)


def test_the_report_compares_the_three_kinds(mixed):
    path, front, everything = mixed
    section, found = chapter(path).sections[0], cheapest(front)
    chart, facts = by_key(section.charts)["buy-or-own"], dict(section.facts)
    need, buying, owning, both = chart.legend
    assert [buying.name, owning.name] == ["Buying alone", "Owning alone"]
    assert found["cost_musd"] in both.x and need.y == [17.2, 17.2]
    alone = cheapest(row for row in everything if not row["providers"])
    assert owning.x[np.argmax(owning.size)] == pytest.approx(alone["cost_musd"])
    place = np.argmax(buying.size)
    bought_musd, hours = buying.x[place], buying.y[place] - found[P90]
    assert hours > 0 and f"{hours:.3g} h sooner" in facts["What owning adds"]
    # At the break-even rate, the same images for each event cost as much as the satellites.
    [row] = recon.evaluate(path, [{"providers": "a+b" if bought_musd > 90 else "a"}])
    fees_musd = row["cost_musd"] - 0.2 * row["images_bought"]
    events = len(recon.evaluate(path, [{"providers": "a"}], by_event=True)) / 24 / 3
    rate = events * (alone["cost_musd"] - fees_musd) / (row["cost_musd"] - fees_musd)
    assert row["cost_musd"] == bought_musd
    assert f"above about {float(f'{rate:.2g}'):,.0f} events" in facts["When owning is cheaper"]


def test_a_plan_that_fails_with_all_providers_is_not_raced_with_fewer(tmp_path):
    providers = [seller(name, accepted_fraction=0.02) for name in "ab"]
    searched(tmp_path, providers, **{"search.max_evaluations": 250})
    data = load_run(tmp_path / "run.h5")
    plans, shown = PlainList.of(data.search), data.front.findings
    implied = plans.fails & ~plans.is_tried
    assert implied.sum() > plans.fails.sum() / 2 and shown["plain_untested"] == 0
    # Such plans do miss the need, on other decks too.
    problem = load_problem(TYPHOONS, SEARCH | {"providers": providers})
    designs = space_of(data).designs(plans.rows[implied][-20:])
    assert not any(row["feasible"] for row in Scorer(problem, data.final_decks).score(designs).rows)


def test_a_needless_provider_is_dropped_and_no_design_is_listed_twice(tmp_path):
    providers = [seller(usd_per_scene=1e3), seller("b", lead_hours=50.0, musd_per_year=0.01)]
    front = searched(tmp_path, providers, **{"search.objectives": ["cost_musd"]}).front
    assert [row["providers"] for row in front if not row["satellites"]] == ["a"]
    assert not any("b" in row["providers"] for row in front)


def test_the_report_keeps_to_the_providers_that_the_job_allows(tmp_path):
    providers = [seller(), SLOW | {"name": "b"}]
    searched(
        tmp_path, providers, **{"variables.providers": ["none", "b"], "search.max_evaluations": 60}
    )
    facts = dict(chapter(tmp_path / "run.h5").sections[0].facts)
    assert facts["Buying alone"].startswith("Images from b: ")


def test_a_wait_that_is_only_the_events_duration_is_not_priced_by_the_hour(tmp_path):
    searched(tmp_path, [seller(lead_hours=100.0)], **{"search.max_evaluations": 60})
    facts = dict(chapter(tmp_path / "run.h5").sections[0].facts)
    assert "too late or not at all" in facts["What owning adds"]
    assert "deliver no image" in facts["When owning is cheaper"]


def test_a_budget_holds_for_the_images_too(tmp_path):
    provider = seller(usd_per_scene=1e5)
    settings = {"imagery.buy": "all", "report.budget_musd": 60.0}
    settings["providers"] = [provider, provider | {"name": "b", "usd_per_scene": 1e6}]
    settings = {k: v for k, v in SEARCH.items() if "requirements" not in k} | settings
    recon.run(TYPHOONS, tmp_path / "run.h5", settings=settings)
    best = chapter(tmp_path / "run.h5").suggested.row
    assert best["providers"] == "a" and 0 < best["cost_musd"] <= 60


def test_a_stopped_search_resumes_to_the_same_front(tmp_path):
    def front(name, *caps):
        for cap in caps:
            settings = SEARCH | {"providers": [SLOW], "search.max_evaluations": cap}
            run = run_problem(load_problem(TYPHOONS, settings), tmp_path / name, Pool())
        return run.front.rows

    np.testing.assert_equal(front("whole.h5", 150), front("parts.h5", 30, 150))


def test_stress_tries_a_providers_terms_and_each_row_is_what_evaluate_gives(monkeypatch):
    designs = [{"providers": "a"}, OWN | {"providers": "a"}]
    settings = QUICK | GROUND | {"providers": [SLOW | {"delivery_hours": 1.0}]}
    rows = recon.stress(TYPHOONS, designs, settings=settings)
    cases = {row["case"]: row["setting"] for row in rows}
    keys = "usd_per_scene", "musd_per_year", "accepted_fraction", "lead_hours", "delivery_hours"
    assert {f"providers.a.{key} high" for key in keys} < cases.keys()
    for case, setting in cases.items():
        expected = recon.evaluate(
            TYPHOONS, designs, settings=settings | parse_settings(filter(None, [setting]))
        )
        for row, own in zip([row for row in rows if row["case"] == case], expected, strict=True):
            shared = row.keys() & own.keys()
            np.testing.assert_equal({k: row[k] for k in shared}, {k: own[k] for k in shared})
    flown, figures, counts = [], LifeRunner.figures, []
    monkeypatch.setattr(LifeRunner, "figures", lambda *given: flown.append(1) or figures(*given))
    for ranges in ({"cost.discount_rate": [0, 0]}, {"providers.a.usd_per_scene": [1e5, 4e5]}):
        flown.clear()
        recon.stress(TYPHOONS, designs[:1], settings=settings | {"uncertainty": ranges})
        counts.append(len(flown))
    assert counts == [6, 6]


def test_the_cost_of_four_times_in_five_has_the_price_of_a_scene():
    ranges = {"uncertainty.providers.a.usd_per_scene": [2e5, 4e5]}
    row = scored({"providers": "a"}, [SLOW], **ranges)
    # A triangle that falls from its low end has 80% below 1 - sqrt(0.2) of its width.
    added_musd = 0.2 * (1 - 0.2**0.5) * row["images_bought"]
    assert row["cost_p80_musd"] - row["cost_musd"] == pytest.approx(added_musd, rel=2e-3)


def test_the_report_draws_the_bought_strips(tmp_path):
    provider = seller(usd_per_scene=1000.0, **MAPPER)
    settings = AREAS | {"search.max_evaluations": 10, "monte_carlo.final_decks": 4}
    searched(tmp_path, [provider], **settings, **{"variables.owns_satellites": 0})
    story = chapter(tmp_path / "run.h5")
    charts = by_key(story.design_charts(story.suggested))
    assert len(layer(charts["strips"], "Bought")[0])
    assert max(layer(charts["mapped"], "Imaged")[1]) >= 90
