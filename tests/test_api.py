import inspect
import math
import re
import subprocess
import sys

import numpy as np
import pytest

import recon
from examples.own_problem import GroundNetwork
from tests.processes import long
from tests.support import ROOT, mpiexec

BRIEF = {"search.max_evaluations": 400, "monte_carlo.decks": 8, "monte_carlo.final_decks": 8}


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=600).stdout


def test_the_public_names_exist_and_are_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in recon.__all__:
        assert getattr(recon, name).__doc__
        assert f"`{name}" in page


def test_the_documented_signatures_are_the_real_ones():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    documented = re.findall(r"^\| `(\w+)\(([\w, *]+)\)`", page.split("## Arguments")[0], re.M)
    assert len(documented) > 10
    for name, listed in documented:
        positional, _, named = listed.partition(", *, ")
        real = inspect.signature(getattr(recon, name)).parameters.values()
        assert ", ".join(p.name for p in real if p.kind != p.KEYWORD_ONLY) == positional
        assert ", ".join(p.name for p in real if p.kind == p.KEYWORD_ONLY) == named


@long
def test_the_own_problem_example_gives_one_front_alone_and_under_mpi(tmp_path):
    script = ROOT / "examples" / "own_problem.py"
    output = output_of(*mpiexec(3), sys.executable, script, tmp_path / "mpi.h5")
    alone = recon.optimize(
        GroundNetwork(), tmp_path / "a.h5", settings={"search.max_evaluations": 1000}
    )
    assert recon.load(tmp_path / "mpi.h5").front == alone.front
    assert len(output.splitlines()) == len(alone.front) > 5
    assert max(row["cost_musd"] for row in alone.front) <= 80


def test_the_scoring_example():
    lines = output_of(sys.executable, ROOT / "examples" / "score_designs.py").splitlines()
    performance = [float(line.split()[2]) for line in lines]
    assert 0 < performance[0] < performance[1] < performance[2] < 1


class Counting(GroundNetwork):
    def __init__(self):
        self.flown = []

    def simulate(self, design, deck):
        self.flown.append((*design.values(), deck.tobytes()))
        return math.nan if design["stations"] == 3 else super().simulate(design, deck)


def test_nothing_is_simulated_twice_or_when_infeasible_and_nan_ends_nothing(tmp_path):
    problem = Counting()
    run = recon.optimize(problem, tmp_path / "run.h5", settings=BRIEF)
    assert len(set(problem.flown)) == len(problem.flown) == run.status["simulations"]
    assert len({flight[-1] for flight in problem.flown}) == 16
    flown = {flight[:3] for flight in problem.flown}
    evaluations = run.evaluations
    assert len(evaluations) == 400
    for row in evaluations:
        assert ((row["stations"], row["dish_m"], row["band"]) in flown) == (row["cost_musd"] <= 80)
        assert (row["violation"] == 0) == (row["cost_musd"] <= 80 and row["stations"] != 3)
    assert any(row["stations"] == 3 for row in evaluations)
    assert all(row["stations"] != 3 for row in run.front)


def test_a_trial_saves_decks_resumes_exactly_and_scores_its_archive_in_full(tmp_path):
    settings = BRIEF | {"monte_carlo.trial_decks": 2}
    problem = Counting()
    tried = recon.optimize(problem, tmp_path / "tried.h5", settings=settings)
    plain = recon.optimize(Counting(), tmp_path / "plain.h5", settings=BRIEF)
    assert tried.status["simulations"] < plain.status["simulations"]
    flights = [flight[:3] for flight in problem.flown]
    assert any(flights.count(design) == 2 for design in set(flights))
    for row in tried.front:
        assert flights.count((row["stations"], row["dish_m"], row["band"])) >= 16

    whole = recon.optimize(GroundNetwork(), tmp_path / "whole.h5", settings=settings)
    for cap in (30, 110, 150, 190, 260, 400):
        capped = settings | {"search.max_evaluations": cap}
        broken = recon.optimize(GroundNetwork(), tmp_path / "broken.h5", settings=capped)
    assert str(broken.evaluations) == str(whole.evaluations)


class Parabola(recon.Problem):
    variables = (recon.Real("x", -5, 5),)
    objectives = (recon.Objective("height", 1e-6),)

    def __init__(self, centre=1.0):
        self.parameters = {"centre": centre}

    def screen(self, design):
        return recon.Screening({"height": (design["x"] - self.parameters["centre"]) ** 2})


def test_one_objective_without_decks_and_changed_parameters(tmp_path):
    [best] = recon.optimize(Parabola(), tmp_path / "run.h5", settings=BRIEF).front
    assert best["x"] == pytest.approx(1, abs=0.01)
    with pytest.raises(recon.InputError, match="centre"):
        recon.optimize(Parabola(2.0), tmp_path / "run.h5", settings=BRIEF)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"objectives": [recon.Objective("height", 0)]}, recon.InputError, "epsilon"),
        ({"objectives": [recon.Objective("x", 1)]}, recon.InputError, "distinct"),
        ({"objectives": [recon.Objective("hight", 1)]}, recon.EvaluationError, "no figure.*hight"),
        ({"objectives": recon.Objective("height", 1)}, recon.InputError, "list of Objective"),
        ({"objectives": ["height"]}, recon.InputError, "Parabola.objectives must be a list"),
        ({"variables": [("x", -5, 5)]}, recon.InputError, "Parabola.variables must be a list"),
        (
            {"screen": lambda design: recon.Screening({"height": [1, 2]})},
            recon.InputError,
            "the objective height must be one number",
        ),
        (
            {"screen": lambda design: recon.Screening({"height": 1}, [0.5])},
            recon.EvaluationError,
            "violations must be a dictionary",
        ),
        ({"repair": lambda design: {"x": 9}}, recon.InputError, "outside the bounds"),
        ({"screen": lambda design: 1 / 0}, recon.EvaluationError, r"(?s)'x'.*ZeroDivision"),
        ({"screen": lambda design: 1.0}, recon.EvaluationError, "must return a Screening"),
    ],
)
def test_a_faulty_problem_is_named(tmp_path, change, error, message):
    problem = Parabola()
    vars(problem).update(change)
    with pytest.raises(error, match=message):
        recon.optimize(problem, tmp_path / "run.h5", settings=BRIEF)


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        ("Objective", ("x", [0.1, 0.2]), r"Objective 'x': epsilon must be one number, not \[0.1"),
        ("Objective", ("x", np.array([0.1, 0.2])), "'x': epsilon must be one number"),
        ("Objective", ("x", "0.1"), "'x': epsilon"),
        ("Objective", ("x", None), "'x': epsilon"),
        ("Objective", ("x", True), "'x': epsilon"),
        ("Objective", ("x", 0.1, "min"), "'x': maximize must be True or False"),
        ("Objective", ("x", 0.1, False, [True]), "'x': simulated"),
        ("Objective", (["x", "y"], 0.1), "Objective: the name must be a string"),
        ("Real", ("x", (0, 1), 2), "Real 'x': low must be one number"),
        ("Real", ("x", 0, None), "'x': high"),
        ("Real", ("x", 0, 1j), "'x': high"),
        ("Real", ("x", 0, 1, 0.01), "'x': decimals must be an integer"),
        ("Real", (0, 1, "x"), "Real: the name"),
        ("Integer", ("n", "1", 5), "Integer 'n': low"),
        ("Choice", ("c", [1, 2]), "Choice 'c': options must be a list of strings"),
        ("Choice", ("c", {"a", "b"}), "'c': options"),
        ("Choice", ("c", 3), "'c': options"),
        ("Choice", (None, ["a"]), "Choice: the name"),
        ("Screening", (1.0,), "Screening: figures must be a dictionary"),
        ("Screening", ({0: 1.0},), "a figure's name must be a string"),
        ("Screening", ({}, None), "violations must be a dictionary"),
        ("Screening", ({}, {"cap": "high"}), "the violation cap must be one number"),
        ("Screening", ({}, {"cap": np.zeros(2)}), "the violation cap"),
        ("Screening", ({}, {}, "1"), "work must be one number"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(kind, arguments, message):
    with pytest.raises(recon.InputError, match=message):
        getattr(recon, kind)(*arguments)


def test_numpy_values_describe_the_same_problem_as_plain_ones(tmp_path):
    def front(number, whole, options, no):
        problem = Parabola()
        problem.variables = [recon.Real("x", whole(-5), number(5), whole(3))]
        problem.variables += [recon.Choice("c", options(["a", "b"]))]
        problem.objectives = [recon.Objective("height", number(0.5), no)]
        problem.screen = lambda design: recon.Screening(
            {"height": design["x"] ** 2}, {"cap": no}, number(2)
        )
        return recon.optimize(problem, tmp_path / f"{number.__name__}.h5", settings=BRIEF).front

    assert front(np.float32, np.int64, np.array, np.False_) == front(float, int, list, False)
