"""Requirements and objectives, from the job to the front and its explanation."""

import math

import numpy as np
import pytest

import recon
from recon.engine.final_front import score_front
from recon.engine.monte_carlo import DeckSet
from recon.engine.optimizer import Optimizer
from recon.engine.scoring import Scorer, draw_decks
from recon.files.studies import read_study
from recon.files.tables import Row
from recon.missions.catalogue import load_problem
from recon.missions.imaging.job.objectives import is_simulated
from recon.search.base import Search
from tests.designs import RECONFIGURABLE, STATIC
from tests.processes import Hold, ending, held_run, long, outcome, small_job, small_study
from tests.support import RECON, SCENARIO_1, SMALL, recon_here, recon_process, table_of

BEST = {"constellation.architecture": "static", "constellation.pattern": "best"}
ASKED = {"requirements.first_image_hours.max": 12, "requirements.images_per_day.min": 4}
THREE = {
    "search.objectives": ["first_image_hours_p90", "images_per_day", "cost_musd"],
    "requirements.longest_gap_hours.max": 100,
    "requirements.wet_mass_kg.max": 1500,
    "monte_carlo.decks": 4,
    "monte_carlo.trial_decks": 2,
}


def run(tmp_path, settings, name="run.h5"):
    return recon.run(SCENARIO_1, tmp_path / name, settings=SMALL | BEST | settings)


@pytest.mark.parametrize("architecture", ["static", pytest.param("reconfigurable", marks=long)])
def test_every_design_meets_the_requirements_on_the_final_decks_and_on_others(
    tmp_path, architecture
):
    settings = ASKED | {
        "constellation.architecture": architecture,
        "spacecraft.lifetime_years": 3.0,
        "monte_carlo.decks": 8,
        "monte_carlo.final_decks": 48,
        "monte_carlo.trial_decks": 2,
        "search.max_evaluations": 900,
    }
    front = run(tmp_path, settings).front
    assert len(front) > 5
    assert all(row["first_image_hours"] <= 12 and row["images_per_day"] >= 4 for row in front)
    fresh = recon.evaluate(tmp_path / "run.h5", front, settings={"monte_carlo.seed": 99})
    assert [row["images_per_day"] for row in fresh] != [row["images_per_day"] for row in front]
    assert all(r["first_image_hours_low"] <= 12 and r["images_per_day_high"] >= 4 for r in fresh)


def test_finalists_that_fail_on_the_final_decks_are_replaced():
    # Every member of the archive lies at this limit, and the final decks are harder.
    limit = {"requirements.images_per_day.min": 4, "search.objectives": ["satellites", "cost_musd"]}
    settings = SMALL | BEST | limit | {"search.max_evaluations": 1500}
    problem = load_problem(SCENARIO_1, settings | {"events.locations": "Spain"})
    harder = load_problem(SCENARIO_1, settings | {"events.locations": "Morocco"})
    optimizer, scorer = Optimizer(problem), Scorer(problem, draw_decks(problem, DeckSet.SEARCH))
    while not optimizer.search.done:
        optimizer.step(scorer)
    state, final = optimizer.search.state, Scorer(problem, draw_decks(harder, DeckSet.FINAL))
    designs = optimizer.search.task.space.designs(
        state.evaluations["design"][problem.finalists(state)]
    )
    survivors = [row for row in final.score(designs).rows if row["feasible"]]
    front = score_front(state, final).rows
    assert len(survivors) < len(designs) / 2
    assert len(front) > len(survivors)
    assert all(row["images_per_day"] >= 4 for row in front)


def test_an_impossible_requirement_is_named_with_its_gap_and_the_nearest_designs(tmp_path):
    impossible = ASKED | {
        "requirements.first_image_hours.max": 0.5,
        "requirements.images_per_day.min": 1,
    }
    assert run(tmp_path, impossible).front == []
    plain = recon_here("front", tmp_path / "run.h5")
    nearest = table_of(recon_here("front", tmp_path / "run.h5", "--nearest").stdout)
    hours = [float(row["first_image_hours"]) for row in nearest]
    assert len(hours) > 1
    assert hours == sorted(hours)
    assert {row["violations"] for row in nearest} == {"requirements.first_image_hours.max"}
    assert not plain.stdout
    assert (
        f"misses requirements.first_image_hours.max = 0.5 by {hours[0] - 0.5:.3g}" in plain.stderr
    )
    assert "meets requirements.images_per_day.min = 1" in plain.stderr
    assert f"{hours[-1]:.5g}" in plain.stderr
    options = "--nearest", "--where", f"first_image_hours > {hours[0]} and performance_p10 >= 0"
    assert (
        len(table_of(recon_here("front", tmp_path / "run.h5", *options).stdout)) == len(hours) - 1
    )
    recon_here("report", tmp_path / "run.h5", "--out", page := tmp_path / "page.html")
    assert "No design was found that meets the requirements" in page.read_text(encoding="utf-8")


def test_a_budget_below_any_design_shows_the_cheapest(tmp_path):
    tried = run(tmp_path, {"requirements.cost_musd.max": 20}).evaluations
    assert recon.load(tmp_path / "run.h5").status["simulations"] <= 10 * 6
    [row, *_] = table_of(recon_here("front", tmp_path / "run.h5", "--nearest").stdout)
    assert float(row["cost_musd"]) == min(r["cost_musd"] for r in tried if r["violation"] < 2)


def test_evaluate_names_each_requirement_that_a_design_misses():
    limits = {
        "requirements": {
            "first_image_hours_p90": {"max": 1},
            "images_per_day_low": {"min": 0.1},
            "aperture_m": {"min": 0.1, "max": 0.3},
            "wet_mass_kg": {"max": 10},
        },
        "monte_carlo.final_decks": 8,
        "constraints.max_revisit_hours": 100,
    }
    [row] = recon.evaluate(SCENARIO_1, STATIC, settings=limits)
    assert not row["feasible"]
    assert (
        row["violations"] == "requirements.first_image_hours_p90.max requirements.wet_mass_kg.max"
    )


ROWS = [
    STATIC,
    RECONFIGURABLE,
    STATIC
    | {"pattern": "restricted_asymmetric", "satellites": 12, "planes": 12, "phasing": None}
    | {"raan_extent": 0.5, "anomaly_step_deg": 30},
    {"architecture": "sun_synchronous", "altitude_km": 500, "aperture_m": 0.3}
    | {"planes": 2, "satellites_per_plane": 3},
]


@pytest.mark.parametrize("design", ROWS)
def test_every_numeric_column_can_be_limited(design):
    settings = {
        "monte_carlo.final_decks": 8,
        "figures.percentiles": 90,
        "spacecraft.lifetime_years": 1,
    }
    settings["constellation.architecture"] = design.get("architecture", "reconfigurable")
    [row] = recon.evaluate(SCENARIO_1, design, settings=settings)
    numbers = {name: cell for name, cell in row.items() if type(cell) in (int, float)}
    assert len(numbers) > 50
    for offset, broken in ((0, 0), (1, len(numbers))):
        limits = {name: {"min": cell + offset} for name, cell in numbers.items()}
        [again] = recon.evaluate(SCENARIO_1, design, settings=settings | {"requirements": limits})
        assert again["violations"].count("requirements.") == broken


def test_the_search_works_out_only_what_the_job_asks_for():
    for settings, figures in [
        ({}, ["performance"]),
        ({"figures.percentiles": 90, "requirements.launches.max": 3}, ["performance"]),
        ({"search.objectives": ["satellites", "cost_musd"]}, []),
        (THREE, ["first_image_hours_p90", "images_per_day", "longest_gap_hours"]),
    ]:
        problem = load_problem(SCENARIO_1, BEST | settings)
        design = problem.prepare(problem.from_row(Row("", STATIC)))
        deck = problem.draw_deck(np.random.default_rng(0))
        assert sorted(problem.simulate(design, deck)) == figures


@pytest.mark.parametrize(
    ("name", "epsilon", "maximize"),
    [
        ("performance_p10", 0.02, True),
        ("images_per_day", 0.25, True),
        ("first_image_hours_p90", 0.25, False),
        ("missed_fraction", 0.01, False),
        ("launch_cost_musd", 5, False),
        ("satellites", 1, False),
        ("wet_mass_kg", 5, False),
    ],
)
def test_an_objective_has_a_direction_and_a_resolution(name, epsilon, maximize):
    objectives = {"search.objectives": [name, "cost_musd"]}
    goal = load_problem(SCENARIO_1, objectives).objectives[0]
    assert goal == recon.Objective(name, epsilon, maximize, is_simulated(name))
    own = objectives | {"search.epsilons": {name: 3}, "search.more_is_better": name}
    assert load_problem(SCENARIO_1, own).objectives[0] == recon.Objective(
        name, 3, True, goal.simulated
    )


@pytest.mark.parametrize("method", ["niches", "epsilon_nsga2"])
@pytest.mark.parametrize(
    "names",
    [["first_image_hours", "cost_musd"], ["cost_musd", "aperture_m"], THREE["search.objectives"]],
)
def test_no_design_of_a_front_beats_another_in_the_objectives(tmp_path, names, method):
    front = run(tmp_path, THREE | {"search.objectives": names, "search.method": method}).front
    values = np.array(
        [[row[n] * (-1 if n == "images_per_day" else 1) for n in names] for row in front]
    )
    no_worse = (values[:, None] <= values).all(axis=2)
    assert len(front) > 0
    assert (no_worse == no_worse.T).all()
    assert all(row["longest_gap_hours"] <= 100 and row["wet_mass_kg"] <= 1500 for row in front)
    assert all(math.isfinite(row["performance"]) for row in front)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"requirements.first_image_hour.max": 1}, "settings: .* the nearest is first_image_hours"),
        ({"requirements.first_image_hours": 12}, "adding .min or .max"),
        ({"requirements.first_image_hours.maximum": 12}, "takes min and max, not maximum"),
        ({"requirements.cost_musd.max": "400M"}, "valid number"),
        ({"requirements.cost_musd": {"min": 5, "max": 4}}, "min of 5 is above its max of 4"),
        ({"requirements.launch_vehicles.max": 1}, "not a numeric column"),
        ({"requirements.decision_weight.max": 1}, "not a numeric column of static designs"),
        ({"requirements.max_revisit_hours.max": 6}, "use longest_gap_hours"),
        ({"requirements.performance_low.min": 0.5}, "monte_carlo.decks = 2 is too few"),
        ({"requirements.first_image_hours_p101.max": 9}, "not a numeric column"),
        ({"search.objectives": []}, "one to three different"),
        ({"search.objectives": ["cost_musd", "cost_musd"]}, "one to three different"),
        ({"search.objectives": ["cost", "performance"]}, "the nearest is cost_musd"),
        ({"search.objectives": ["performance_low", "cost_musd"]}, "end of a confidence interval"),
        ({"search.epsilons.satellites": 2}, "not among the objectives"),
    ],
)
def test_what_cannot_be_meant_is_refused_before_a_file_is_made(tmp_path, settings, cause):
    with pytest.raises(recon.InputError, match=cause):
        run(tmp_path, settings)
    assert not (tmp_path / "run.h5").exists()


@pytest.mark.parametrize(
    ("settings", "remark"),
    [
        (
            ASKED | {"monte_carlo.statistic": "percentile", "monte_carlo.percentile": 10},
            "first_image_hours.max is judged in a lucky life.* is 90",
        ),
        (
            ASKED | {"monte_carlo.statistic": "percentile", "monte_carlo.percentile": 80},
            "images_per_day.min is judged in a lucky life.* is 20",
        ),
        ({"search.objectives": ["satellites", "cost_musd"]}, "asks for images"),
        ({"search.more_is_better": "cost_musd"}, "highest cost_musd"),
        ({"requirements.phasing.max": 0}, "only some of the patterns"),
    ],
)
def test_aims_that_are_hardly_meant_get_one_warning(settings, remark):
    with pytest.warns(UserWarning, match=remark) as caught:
        load_problem(SCENARIO_1, BEST | settings).check_search()
    assert len(caught) == 1


def test_a_study_names_its_runs_by_the_column_of_a_limit(tmp_path):
    study = small_study(tmp_path, "vary.requirements.first_image_hours.max = [12]")
    assert [one.name for one in read_study(study, {})] == ["scenario-1_first_image_hours-max-12"]


def test_search_keys_without_an_effect_are_pointed_out(tmp_path):
    idle = {
        "search.min_progress": 1,
        "search.performance_epsilon": 0.1,
        "search.max_evaluations": 9,
    }
    with pytest.warns(UserWarning, match="no effect") as caught:
        run(tmp_path, THREE | idle)
    assert len(caught) == 2


@pytest.mark.parametrize("method", ["niches", "epsilon_nsga2"])
def test_three_objectives_survive_stops_and_a_raised_cap(tmp_path, monkeypatch, method):
    settings = THREE | {"search.method": method}
    run(tmp_path, settings, "whole.h5")
    run(tmp_path, settings | {"search.max_evaluations": 107})
    tell = Search.tell

    def tell_and_stop(search, *results):
        tell(search, *results)
        if not search.done:
            raise recon.Stopped

    # Every generation has a process's memory of its own.
    with monkeypatch.context() as patch:
        patch.setattr(Search, "tell", tell_and_stop)
        for _ in range(3):
            with pytest.raises(recon.Stopped):
                run(tmp_path, settings)
    run(tmp_path, settings)
    assert outcome(tmp_path / "run.h5") == outcome(tmp_path / "whole.h5")


@long
def test_three_objectives_do_not_depend_on_ranks_or_a_kill(tmp_path):
    settings = SMALL | THREE | {"constellation.pattern": "best"}
    recon.run(SCENARIO_1, tmp_path / "whole.h5", settings=settings)
    words = "run", *small_job(tmp_path / "run.h5", settings)
    with held_run([*RECON, *words, "--ranks=2"], Hold(tmp_path, 150, save_every_s=0)) as process:
        process.kill()
        ending(process)
    assert recon.load(tmp_path / "run.h5").status["evaluations"] < 300
    recon_process(*words, ranks=3)
    assert outcome(tmp_path / "run.h5") == outcome(tmp_path / "whole.h5")
