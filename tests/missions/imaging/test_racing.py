"""The racing search: against brute force, what it says of its answer, and resuming."""

import itertools

import numpy as np
import pytest

import recon
from recon.cluster.pool import Pool
from recon.engine.confirmation import Confirmation, FinalTest
from recon.engine.entrants import Entrants
from recon.engine.monte_carlo import DeckSet
from recon.engine.readout import progress_report
from recon.engine.run_file import load_run
from recon.engine.runner import run_problem
from recon.engine.scoring import Scorer, draw_decks
from recon.errors import Stopped
from recon.missions.catalogue import load_problem
from recon.missions.imaging.report.findings import findings_facts, plain_plans_text
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.search.race_results import PLAIN_PLANS, Question, RaceResults, Verdict, unraced
from recon.search.variables import Space
from tests.processes import long
from tests.report.pages import chapter
from tests.support import ROOT, recon_here, recon_process, set_options

pytestmark = pytest.mark.filterwarnings(
    "ignore:Costs rest", "ignore:.*(has no effect|for a search)"
)
JOB = ROOT / "benchmarks" / "questions" / "base.toml"
P90 = "first_image_hours_p90"
SMALL = {
    "platforms": ["radar"],
    "events.locations": "Philippines",
    "spacecraft.lifetime_years": 2.0,
    "constraints.max_satellites": 8,
    "monte_carlo.statistic": "pooled",
    "monte_carlo.decks": 8,
    "monte_carlo.final_decks": 24,
    "monte_carlo.max_decks": 240,
    "search.initial_population": 40,
    "search.max_evaluations": 400,
}
NEED = SMALL | {f"requirements.{P90}.max": 16.0}
# So few designs that all can be scored: 1 to 3 planes of 1 to 3, in one orbit.
FEW_DESIGNS = {
    "constellation.pattern": "symmetric",
    "search.method": "racing",
    "launch.rideshares": [],
    "constraints.max_satellites": 9,
    "variables.planes": [1, 3],
    "variables.satellites_per_plane": [1, 3],
    "variables.altitude_km": 550.0,
    "variables.inclination_deg": 40.0,
}
OTHER_DECKS = {"monte_carlo.seed": 77, "monte_carlo.final_decks": 300}


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    return recon.run(JOB, tmp_path_factory.mktemp("raced") / "run.h5", settings=NEED)


@pytest.fixture(scope="module")
def all_designs():
    """The feasible ones of `FEW_DESIGNS`, on decks that no search meets."""
    orbit = {"altitude_km": 550.0, "inclination_deg": 40.0}
    designs = [
        orbit | {"planes": planes, "satellites_per_plane": per_plane, "phasing": phasing}
        for planes, per_plane in itertools.product((1, 2, 3), repeat=2)
        for phasing in range(planes)
    ]
    settings = SMALL | FEW_DESIGNS | OTHER_DECKS | {"figures.percentiles": [90]}
    return [row for row in recon.evaluate(JOB, designs, settings=settings) if row["feasible"]]


def cheapest(rows):
    return min(rows, key=lambda row: row["cost_musd"])


@pytest.mark.parametrize("most_hours", [12.0, 20.0, 30.0])
def test_the_answer_is_the_cheapest_of_all_designs(tmp_path, all_designs, most_hours):
    settings = SMALL | FEW_DESIGNS | {f"requirements.{P90}.max": most_hours}
    front = recon.run(JOB, tmp_path / "run.h5", settings=settings).front
    # A design whose interval holds the limit may go either way.
    least, most = (
        cheapest(row for row in all_designs if row[f"{P90}_{end}"] <= most_hours)["cost_musd"]
        for end in ("low", "high")
    )
    assert least <= cheapest(front)["cost_musd"] <= most


def test_a_budget_buys_the_best_of_all_designs(tmp_path, all_designs):
    settings = SMALL | FEW_DESIGNS | {"report.budget_musd": 120.0}
    pick = chapter(recon.run(JOB, tmp_path / "run.h5", settings=settings).path).suggested.row
    within = [row for row in all_designs if row["cost_musd"] <= 120]
    best = max(within, key=lambda row: row["performance"])
    [again] = recon.evaluate(JOB, [pick], settings=settings | OTHER_DECKS)
    assert again["cost_musd"] <= 120
    assert again["performance"] >= best["performance_low"]


def test_a_budget_with_one_objective_is_not_exceeded_and_resumes_alike(tmp_path):
    settings = SMALL | {"report.budget_musd": 120.0, "search.objectives": ["first_image_hours"]}
    whole = recon.run(JOB, tmp_path / "whole.h5", settings=settings)
    assert [row["cost_musd"] <= 120 for row in whole.front] == [True]

    def stop_in_time(data):
        if len(data.search.history) == 6:
            raise Stopped

    with pytest.raises(Stopped):
        run_problem(load_problem(JOB, settings), path := tmp_path / "run.h5", Pool(), stop_in_time)
    np.testing.assert_equal(recon.run(JOB, path, settings=settings).evaluations, whole.evaluations)


def test_the_answer_meets_the_need_on_other_decks_and_the_cheaper_plain_plans_do_not(raced):
    data, answer = load_run(raced.path), cheapest(raced.front)
    [again] = recon.evaluate(JOB, [answer], settings=NEED | OTHER_DECKS)
    assert again["feasible"]
    problem, findings = load_problem(JOB, NEED), data.front.findings
    plans = Space(problem.variables).designs(data.search.extra[PLAIN_PLANS])
    cheaper = [
        problem.to_row(plan) | {"satellites": figures["satellites"]}
        for plan in plans
        if (figures := problem.describe(plan).figures)["cost_musd"] < 0.995 * answer["cost_musd"]
    ]
    assert findings["plain_plans"] == len(cheaper) > 5
    scored = recon.evaluate(JOB, cheaper, settings=NEED | OTHER_DECKS)
    assert sum(not row["feasible"] for row in scored) >= findings["plain_failed"] > 5
    assert findings["nearest_miss"]["price"] < answer["cost_musd"] == findings["answer"]["price"]


def test_clear_failures_take_few_decks_and_the_answer_many(raced):
    results = RaceResults.of(load_run(raced.path).search)
    failed = results.records[results.records["verdict"] == Verdict.FAILS]
    assert np.median(failed["decks"]) <= 8 <= results.records["decks"][results.leader]


def test_the_answer_is_scored_on_final_decks_that_the_search_never_met(raced):
    data, answer = load_run(raced.path), cheapest(raced.front)
    searched, final = (
        {deck.tobytes() for deck in decks}
        for decks in (data.decks + data.extra_decks, data.final_decks + data.extra_final_decks)
    )
    assert (len(searched), len(final), len(searched & final)) == (48, 240, 0)
    decks = {"monte_carlo.final_decks": data.front.findings["answer"]["decks"]}
    [again] = recon.evaluate(JOB, [answer], settings=NEED | decks)
    assert [again[P90], again[f"{P90}_high"]] == [answer[P90], answer[f"{P90}_high"]]
    assert answer[f"{P90}_high"] <= 16


def test_the_front_and_the_report_say_what_was_shown(raced):
    findings = load_run(raced.path).front.findings
    claim = f"None of the {findings['plain_plans']} cheaper plain plans"
    price = GLOSSARY.quantity("cost_musd", findings["nearest_miss"]["price"])
    said, report = " ".join(recon_here("front", raced.path).stderr.split()), chapter(raced.path)
    shown = dict(report.findings()["What the search has shown"])
    assert claim in report.answer().explanation
    assert "meets the need, with 95% confidence" in shown["The answer"]
    assert f"{findings['nearest_miss']['description']}, for {price}" in shown["Nearest miss"]
    assert all(text in said for text in shown.values())
    assert "A cheaper one may exist" not in [caveat.label for caveat in report.caveats()]


@pytest.mark.parametrize(
    ("counts", "text"),
    [
        ((0, 0, 0), ""),
        ((1, 1, 0), "The one cheaper plain plan misses the need, with 90% confidence."),
        ((9, 9, 0), "None of the 9 cheaper plain plans meets the need, with 90% confidence."),
        (
            (9, 6, 2),
            "None of the 9 cheaper plain plans was shown to meet the need: 6 were shown to miss "
            "it, with 90% confidence; 1 was too near the limit to tell; 2 were not tested before "
            "search.max_evaluations was reached.",
        ),
    ],
)
def test_only_plans_that_failed_are_said_to_miss_the_need(counts, text):
    names = "plain_plans", "plain_failed", "plain_untested"
    findings = dict(zip(names, counts, strict=True)) | {"confidence": 0.9, "has_design": True}
    assert plain_plans_text(findings) == text


def test_a_need_that_nothing_meets_gives_the_nearest_design_while_it_runs_and_after(tmp_path):
    settings, lines = SMALL | FEW_DESIGNS | {f"requirements.{P90}.max": 0.5}, []
    problem, path = load_problem(JOB, settings), tmp_path / "run.h5"
    data = run_problem(
        problem, path, Pool(), lambda run: lines.append(progress_report(run, 1).best)
    )
    assert lines[-1].startswith("nearest so far: ")
    assert not data.front.rows
    [(_, text)] = findings_facts(data.front.findings, problem.requirements, GLOSSARY)
    assert text.endswith(" plain plans meets the need, with 95% confidence.")
    assert "The closest design is" in recon_here("front", path).stderr


def test_one_objective_gives_the_answer_and_its_runners_up(tmp_path):
    settings = SMALL | FEW_DESIGNS | {"search.objectives": ["cost_musd"]}
    settings[f"requirements.{P90}.max"] = 30.0
    run = recon.run(JOB, tmp_path / "run.h5", settings=settings)
    costs = [row["cost_musd"] for row in run.front]
    assert len(costs) > 1
    assert costs == sorted(costs, reverse=True)
    assert all(row[P90] <= 30 for row in run.front)
    assert chapter(run.path).suggested.row == run.front[-1]
    recon.write_report([run.path], page := tmp_path / "report.html")
    assert "What the search has shown" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("generations", [1, 5])
def test_a_stopped_run_resumes_to_the_same_result(tmp_path, raced, generations):
    lines = []

    def stop_in_time(data):
        lines.append(progress_report(data, 1).best)
        if len(data.search.history) == generations:
            raise Stopped

    with pytest.raises(Stopped):
        run_problem(load_problem(JOB, NEED), path := tmp_path / "run.h5", Pool(), stop_in_time)
    assert lines[-1].startswith("best so far: ")
    resumed = recon.run(JOB, path, settings=NEED)
    np.testing.assert_equal(resumed.evaluations, raced.evaluations)
    np.testing.assert_equal(resumed.front, raced.front)
    np.testing.assert_equal(*(load_run(run.path).front.findings for run in (resumed, raced)))


@long
def test_three_ranks_give_the_result_of_one(tmp_path, raced):
    recon_process("run", JOB, "--out", tmp_path / "run.h5", *set_options(NEED), ranks=3)
    np.testing.assert_equal(recon.load(tmp_path / "run.h5").front, raced.front)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"constellation.architecture": "reconfigurable"},
        {"constellation.architecture": "sun_synchronous", "search.method": "racing"},
        {"constellation.pattern": "launch_plan", "requirements.peak_year_musd.max": 50.0},
        {"platforms": [], "search.method": "racing"},
        {"variables.planes": [2, 3], "variables.inclination_deg": [60.0, 70.0]},
    ],
)
def test_plain_plans_keep_to_the_bounds_and_have_one_platform(changes):
    problem = load_problem(JOB, SMALL | {"platforms": "today"} | changes)
    plans, space = (
        problem.plain_plans(draw_decks(problem, DeckSet.SEARCH)),
        Space(problem.variables),
    )
    rows = space.rows(plans)
    assert ((space.low <= rows) & (rows <= space.high)).all()
    for plan in map(problem.repair, plans[::7]):
        assert len({shell.platform_name for shell in problem.space.decode(plan)}) == 1


def test_a_plan_near_the_limit_is_not_said_to_miss_it_on_few_decks(tmp_path):
    one_design = {"variables.planes": 2, "variables.satellites_per_plane": 2}
    settings = SMALL | FEW_DESIGNS | one_design | {"monte_carlo.max_decks": 40}
    problem = load_problem(JOB, settings | {"figures.percentiles": [90]})
    decks = draw_decks(problem, DeckSet.SEARCH)
    rows = Scorer(problem, decks).score(problem.plain_plans(decks)).rows
    settings[f"requirements.{P90}.max"] = 0.999 * min(row[P90] for row in rows)
    findings = load_run(recon.run(JOB, tmp_path / "run.h5", settings=settings).path).front.findings
    assert findings["plain_failed"] < findings["plain_plans"]


def test_a_race_that_begins_at_a_later_deck_gives_the_figures_of_those_decks():
    problem = load_problem(JOB, NEED)
    decks = draw_decks(problem, DeckSet.SEARCH)
    designs = problem.plain_plans(decks)[:3]
    expected = Scorer(problem, decks[6:] + decks[:3]).score(designs).rows
    scorer = Scorer(problem, decks)
    entrants = Entrants(scorer, designs, scorer.screen(designs), first_deck=6)
    entrants.simulate_up_to(2)
    entrants.keep(np.array([0, 2]))
    entrants.simulate_up_to(5)
    found = entrants.required_columns() | {"performance": entrants.column("performance")}
    for name, values in found.items():
        np.testing.assert_allclose(values, [expected[0][name], expected[2][name]])


@pytest.mark.parametrize("passing", list(itertools.product((False, True), repeat=4)))
def test_the_confirmation_tests_all_candidates_within_its_chance_of_error(passing):
    records = unraced(np.array([200.0, 150, 140, 130, 120, 110, 100]))
    records["verdict"] = [Verdict.MEETS] * 2 + [Verdict.BARELY_MEETS] * 5
    records["round"], records["decks"], records["scores"][:, 0] = 0, 100, records["price"]
    passes, shares = dict(zip((1, 2, 5, 6), passing, strict=True)) | {3: False, 4: False}, {}

    class Scripted(Confirmation):
        def _test(self, number, share=1.0):
            shares[number] = share
            return FinalTest(number, Verdict.MEETS if passes.get(number) else Verdict.FAILS, 0, {})

    scorer = Scorer(load_problem(JOB, NEED), [])
    winner = Scripted(None, RaceResults(records, Question(has_need=True)), scorer).winner()
    assert shares.keys() - {0} == passes.keys()
    assert (winner and winner.number) == max(filter(passes.get, passes), default=None)
    # Each design that misses the need is one chance of a false confirmation.
    assert sum(share for number, share in shares.items() if not passes.get(number)) < 1 + 1e-12
