"""The design space of launch plans: what it holds, its repair, and a run on it."""

import numpy as np
import pytest

import recon
from recon.errors import InputError
from recon.files.tables import Row, write_csv
from recon.missions.catalogue import load_problem
from recon.missions.imaging.cost.bill import spending_by_year
from recon.missions.imaging.job.layers import layers_of, split_plan
from recon.search.variables import Space
from tests.designs import figures
from tests.fleets import PAIR, saved
from tests.missions.imaging.plans import JOB, SERIES, TABLE, launch, plan_of
from tests.report.pages import by_key, chapter, layer

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest")
FEW = {"variables.satellites": [1, 4]}
CAPPED = FEW | {"requirements.peak_year_musd.max": 45.0}
MOVING = {"constellation.architecture": "reconfigurable"}
LUCK = {"reliability.launch_failure_fraction": 0.3, "reliability.weibull_scale_years": 8.0}


def proposals(problem, count, seed=0):
    space = Space(problem.variables)
    points = np.random.default_rng(seed).random((count, space.free.sum()))
    return space.designs(space.from_cube(points))


def searched(rows, settings=None):
    """Return a problem, and a plan as its search would propose it."""
    problem, design = plan_of(rows, settings)
    return problem, {variable.name: design[variable.name] for variable in problem.variables}


@pytest.mark.parametrize(
    ("pattern", "changes"),
    [
        ("best", {}),
        ("best", MOVING),
        ("best", LUCK | {"reliability.replacement": "relaunch"}),
        ("best", {"fleet.file": PAIR, "mission.start": "2024-03-01"}),
        (
            "layered",
            {"variables.layer2_planes": [1, 3], "variables.layer2_satellites_per_plane": [0, 2]},
        ),
    ],
)
def test_a_plan_holds_the_designs_of_a_pattern_at_the_same_cost_and_figures(
    tmp_path, pattern, changes
):
    changes = changes | {"launch.rideshares": "today", "variables.inclination_deg": [30.0, 110.0]}
    if "fleet.file" in changes:
        changes["fleet.file"] = str(saved(tmp_path, PAIR))
    small = {"variables.planes": [1, 9], "variables.satellites_per_plane": [1, 3]}
    older = load_problem(JOB, changes | small | {"constellation.pattern": pattern})
    plans, deck = load_problem(JOB, changes), older.draw_deck(np.random.default_rng(1))
    for design in map(older.repair, proposals(older, 12)):
        plan = plans.space.translated(design)
        # A plan's repair would lower a design that is too high.
        if pattern == "best" and "max_altitude_km" not in older.screen(design).violations:
            assert len(layers_of(plan)) == 1
            plan = plans.repair(plan)
        old, new = older.describe(design), plans.describe(plan)
        assert new.violations == pytest.approx(old.violations)
        assert {name: new.figures[name] for name in old.figures} == pytest.approx(old.figures)
        lives = (
            one.simulate_in_full(one.prepare(own), deck)
            for one, own in ((older, design), (plans, plan))
        )
        assert figures(next(lives)) == pytest.approx(figures(next(lives)))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        FEW,
        CAPPED,
        CAPPED | MOVING,
        {"variables.planes": [2, 3], "variables.node_hour": [9.0, 15.0]},
    ],
)
def test_repair_gives_one_form_within_the_bounds_that_reads_back(changes):
    problem = load_problem(JOB, changes)
    space = Space(problem.variables)
    for proposal in proposals(problem, 40):
        whole, launches = split_plan(proposal)
        design = problem.repair(proposal)
        [row] = space.rows([design])
        assert ((space.low <= row) & (row <= space.high)).all()
        assert not problem.space.violations(design)
        assert problem.repair(dict(design)) == design
        read = problem.from_row(Row("front", problem.to_row(design)))
        assert problem.repair(read) == design
        assert problem.describe(read).figures == problem.describe(design).figures
        assert problem.repair(problem.space.plan_of(whole, launches[::-1])) == design
        assert sum(spending_by_year(problem.priced(design).bill).values()) == pytest.approx(
            problem.screen(design).figures["cost_musd"]
        )


def test_repair_moves_a_plane_to_its_flight_along_its_ground_track():
    """On a track of 15 orbits a day, an hour of node is worth 225° of anomaly."""
    orbit = {"altitude_km": 561.0, "inclination_deg": 97.64}
    problem, design = searched([launch("radar", 1, SERIES, node_hour=9.4, **orbit)])
    [moved] = layers_of(problem.repair(design))
    assert (moved["node_hour"], moved["anomaly_deg"]) == (10.4, 360 - 225)


def test_repair_puts_an_orbit_that_is_a_little_too_far_on_its_limit():
    problem, design = searched([launch("radar", 1, SERIES, altitude_km=700, inclination_deg=95.5)])
    [clipped] = layers_of(problem.repair(design))
    assert (clipped["altitude_km"], clipped["inclination_deg"]) == (650, 96.1)
    assert problem.repair(problem.repair(design)) == problem.repair(design)


def test_repair_joins_equal_launches_and_snaps_them_to_their_flight():
    near = launch("radar", 2, SERIES, node_hour=10.4, inclination_deg=60, raan_extent=0.3)
    problem, design = searched([near, launch("radar", 1, SERIES, node_hour=10.4)])
    assert problem.repair(design) == searched([launch("radar", 3, SERIES, node_hour=10.4)])[1]


def test_launches_into_one_plane_take_turns_around_it():
    def anomalies_deg(*rows):
        problem, design = plan_of(rows)
        return [np.degrees(shell.anomaly_rad).round(6).tolist() for shell in problem.shells(design)]

    three, later = launch("radar", 3, SERIES), launch("radar", 3, SERIES, "2028")
    assert anomalies_deg(three, later) == [[0, 120, 240], [60, 180, 300]]
    assert anomalies_deg(three, later | {"satellites": 2}) == [[0, 144, 288], [72, 216]]
    assert anomalies_deg(three, later | {"node_hour": 10.4}) == [[0, 120, 240]] * 2
    assert anomalies_deg(three, later | {"anomaly_deg": 10}) == [[0, 120, 240], [10, 130, 250]]
    assert anomalies_deg(three | {"satellites": 5, "planes": 2}) == [[0, 120, 240, 0, 180]]


def months_of(design):
    return [one["month"] for one in layers_of(design)]


def test_repair_delays_a_launch_for_want_of_a_flight():
    rows = [launch("cubesat", 1, "Bandwagon series", "2027-03", node_hour=h) for h in (1, 2, 3)]
    problem, design = searched(rows, CAPPED)
    assert months_of(problem.repair(design)) == [2, 2, 12]


def test_repair_delays_a_launch_no_longer_than_the_cap_needs():
    rows = [launch("radar", 3, SERIES), launch("radar", 3, SERIES, node_hour=10.4)]
    problem, design = searched(rows, CAPPED)
    repaired = problem.repair(design)
    # Year 0 has 34.2 of the first, and room for 10.8 of the second's 19.2 a year: under 7 months.
    assert months_of(repaired) == [0, 18]
    peaks = [
        problem.screen(repaired | {"launch2_month": k}).figures["peak_year_musd"] for k in (17, 18)
    ]
    assert peaks[0] > 45 >= peaks[1]
    problem, design = searched(rows, CAPPED | {"requirements.peak_year_musd.max": 20.0})
    assert months_of(problem.repair(design)) == [0, 0]


def test_months_are_variables_only_if_the_peak_year_matters():
    def has_months(changes):
        return "launch3_month" in [one.name for one in load_problem(JOB, changes).variables]

    assert not has_months({})
    assert has_months(CAPPED)
    assert has_months({"search.objectives": ["performance", "peak_year_musd"]})


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"variables.month": [0, 6]}, "variables.month has no effect"),
        ({"launch.commissioning_days": 9.0}, "commissioning_days has no effect on a search"),
        (
            {"constraints.max_launches": 2, "constellation.pattern": "symmetric"},
            "max_launches has no",
        ),
    ],
)
def test_a_key_of_plans_without_effect_gets_a_warning(changes, text):
    with pytest.warns(UserWarning, match=text):
        load_problem(JOB, changes).check_search()


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"variables.month": [0, 60]}, "last month of the life is 59"),
        ({"variables.planes": 5}, "5 planes"),
    ],
)
def test_bounds_that_no_plan_can_meet_are_refused(changes, text):
    with pytest.raises(InputError, match=text):
        load_problem(JOB, CAPPED | changes).check_search()


def test_a_search_starts_from_plans_that_fit_and_from_walker_patterns(tmp_path):
    walker = {"altitude_km": 550, "inclination_deg": 60, "planes": 2, "satellites_per_plane": 2}
    with (older := tmp_path / "walker.csv").open("w") as file:
        write_csv([walker | {"phasing": 1, "platform": "radar"}], file)
    changes = CAPPED | {"search.start_from": [str(TABLE), str(older)]}
    plan, two_planes = load_problem(JOB, changes).starting_designs()
    assert months_of(plan) == [0, 12, 24]
    assert (two_planes["launch1_satellites"], two_planes["launch1_anomaly_step_deg"]) == (4, 180)
    with pytest.warns(
        UserWarning, match="1 starting designs are left out for constraints.max_launches"
    ):
        assert (
            len(load_problem(JOB, changes | {"constraints.max_launches": 2}).starting_designs())
            == 1
        )


def test_a_front_of_dated_plans_reads_back_and_is_reported(tmp_path):
    changes = CAPPED | {"search.max_evaluations": 60, "search.initial_population": 60}
    changes |= {"monte_carlo.decks": 1, "monte_carlo.final_decks": 2}
    front = recon.run(JOB, path := tmp_path / "run.h5", settings=changes).front
    assert any(row["launch2_launch_date"] for row in front)
    for stored, again in zip(front, recon.evaluate(path, front), strict=True):
        assert (again["cost_musd"], *figures(again)) == (stored["cost_musd"], *figures(stored))
        assert again["peak_year_musd"] <= 45
    report = chapter(path)
    entry = report.entries[-1]
    charts, launches = by_key(report.design_charts(entry)), layers_of(entry.row)
    bars = [one.x for one in charts["spending"].layers if one.kind == "bars"]
    assert np.sum(bars, axis=0).max() == pytest.approx(entry.row["peak_year_musd"])
    assert layer(charts["launches"], "Launched so far")[1, -1] == entry.row["satellites"]
    for (_, text), one in zip(report.facts(entry)["Launches"], launches, strict=True):
        assert text.startswith(f"{one['satellites']:g} {one['platform']} on ")
        assert one["launch_date"] in text
