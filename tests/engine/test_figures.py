"""A simulation that returns named figures."""

import h5py
import numpy as np
import pytest

import recon
from examples.own_problem import GroundNetwork
from tests.support import recon_here, table_of

BRIEF = {"search.max_evaluations": 200, "monte_carlo.decks": 4, "monte_carlo.final_decks": 9}


class Named(GroundNetwork):
    """The example, with the days on which no station is clear."""

    def simulate(self, design, deck):
        usable = deck[:, : design["stations"]] | (design["band"] == "radio")
        return {"dark/days": (~usable.any(axis=1)).sum(), "rate_gbps": self.rate(design, deck)}

    def rate(self, design, deck):
        return GroundNetwork.simulate(self, design, deck)


class TwoSimulated(Named):
    """Wanting dark days is perverse, but it conflicts with the other objectives."""

    objectives = (*GroundNetwork.objectives, recon.Objective("dark/days", 2.0, True, True))


def decks_of(run, name):
    with h5py.File(run.path) as file:
        return file[f"decks/{name}/events"][()].reshape(-1, 30, 12)


def dark_days(row, decks):
    return [Named().simulate(row, deck)["dark/days"] for deck in decks]


@pytest.mark.parametrize("trial_decks", [0, 2])
def test_a_dictionary_gives_the_search_of_a_float_and_a_column_for_each_figure(
    tmp_path, trial_decks
):
    settings = BRIEF | {"monte_carlo.trial_decks": trial_decks}
    plain = recon.optimize(GroundNetwork(), tmp_path / "plain.h5", settings=settings)
    named = recon.optimize(Named(), tmp_path / "named.h5", settings=settings)
    assert str(named.evaluations) == str(plain.evaluations)
    assert len(named.front) > 5
    with h5py.File(named.path) as file:
        stored = file["front/other_samples/dark%2Fdays"][()]
    for row, before, samples in zip(named.front, plain.front, stored, strict=True):
        days = sorted(dark_days(row, decks_of(named, "final")))
        # Of nine, the second and the eighth enclose the median with a chance of 96%.
        summary = {"dark/days": days[4], "dark/days_low": days[1], "dark/days_high": days[7]}
        assert row == before | summary
        assert sorted(samples) == days
    assert any(row["dark/days"] for row in named.front)
    assert "dark/days_high" in table_of(recon_here("front", named.path).stdout)[0]


def test_two_figures_can_be_objectives_and_the_run_resumes(tmp_path):
    run = recon.optimize(TwoSimulated(), tmp_path / "run.h5", settings=BRIEF)
    decks = decks_of(run, "search")
    feasible = [row for row in run.evaluations if not row["violation"]]
    assert len(feasible) > 50
    for row in feasible:
        assert row["dark/days"] == np.median(dark_days(row, decks))
        assert row["rate_gbps"] == pytest.approx(np.median([Named().rate(row, d) for d in decks]))
    # Some designs are on the front for their dark days alone.
    points = np.array([(-row["rate_gbps"], row["cost_musd"]) for row in run.front])
    assert any((points < point).all(axis=1).any() for point in points)

    for cap in (70, 200):
        capped = BRIEF | {"search.max_evaluations": cap}
        resumed = recon.optimize(TwoSimulated(), tmp_path / "resumed.h5", settings=capped)
    assert str(resumed.front) == str(run.front)
    recon_here("report", run.path, "--out", tmp_path / "report.html")


def test_a_figure_that_a_deck_lacks_is_empty_and_breaks_nothing(tmp_path):
    problem = Named()
    problem.simulate = lambda design, deck: (
        {"rate_gbps": problem.rate(design, deck)} | ({"odd": 1} if design["stations"] % 2 else {})
    )
    front = recon.optimize(problem, tmp_path / "run.h5", settings=BRIEF).front
    assert {(row["stations"] % 2, str(row["odd"])) for row in front} == {(0, "nan"), (1, "1.0")}


@pytest.mark.parametrize(
    ("kind", "result", "message"),
    [
        (Named, {"rate": 1}, "no figure for the objective rate_gbps"),
        (Named, {"rate_gbps": 1, "cost_musd": 1}, "would hide the column cost_musd"),
        (Named, {"rate_gbps": 1, "stations": 1}, "would hide the column stations"),
        (Named, {"rate_gbps": 1, "feasible": 1}, "would hide the column feasible"),
        (Named, {"rate_gbps": 1, "rate_gbps_low": 1}, "would hide the column rate_gbps_low"),
        (Named, {"rate_gbps": 1, "x_high": 1, "x": 1}, "would hide the column x_high"),
        (Named, {"rate_gbps": 1, 7: 1}, "with text, not 7"),
        (Named, {"rate_gbps": 1, "site": "Oslo"}, "site must be one number, not 'Oslo'"),
        (Named, {"rate_gbps": np.ones(2)}, "rate_gbps must be one number"),
        (Named, None, "rate_gbps must be one number, not None"),
        (TwoSimulated, 1.0, "a dictionary with rate_gbps and dark/days"),
    ],
)
def test_a_faulty_result_is_named_in_the_first_generation(tmp_path, kind, result, message):
    problem = kind()
    problem.simulate = lambda design, deck: result
    with pytest.raises(recon.EvaluationError, match=message):
        recon.optimize(problem, tmp_path / "run.h5", settings=BRIEF)
    assert recon.load(tmp_path / "run.h5").evaluations == []


def test_a_trial_of_two_simulated_objectives_saves_decks(tmp_path):
    plain = recon.optimize(TwoSimulated(), tmp_path / "plain.h5", settings=BRIEF)
    settings = BRIEF | {"monte_carlo.trial_decks": 2}
    tried = recon.optimize(TwoSimulated(), tmp_path / "tried.h5", settings=settings)
    assert tried.status["simulations"] < plain.status["simulations"]
    assert tried.front[-1]["rate_gbps"] == pytest.approx(plain.front[-1]["rate_gbps"], rel=0.1)
