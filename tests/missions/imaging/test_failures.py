"""Satellites and launches that fail, and what replaces them."""

import math

import numpy as np
import pytest
from scipy import stats

from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.decks import one_event
from recon.orbits.bodies import DAY_S, YEAR_DAYS, YEAR_S
from tests.designs import RECONFIGURABLE, STATIC, entry_of, flown
from tests.support import SCENARIO_1

EXPONENTIAL = {"reliability.weibull_shape": 1, "reliability.weibull_scale_years": 5}
RELAUNCH = {"reliability.replacement": "relaunch", "reliability.replacement_days": 120}
SPARES = {
    "reliability.replacement": "spares",
    "reliability.spares": 3,
    "reliability.replacement_days": 30,
}
LARGE = STATIC | {"planes": 25, "satellites_per_plane": 4}


def fleets(row, settings, count):
    """Yield the satellites of so many decks."""
    _, problem, design = entry_of(row, settings)
    prepared, deck = problem.prepare(design), one_event(problem.job.events, 1.0, 0.0, 0.0)
    for seed in range(1, count + 1):
        deck["failure_seed"] = seed
        yield problem.lives.for_deck(prepared, deck).fleet.satellites


def working(satellites, years):
    return (
        (satellites["service_start_s"] <= years * YEAR_S)
        & (years * YEAR_S < satellites["service_end_s"])
    ).sum()


def figures(row, settings):
    _, problem, design = entry_of(row, settings)
    return problem.describe(design).figures


def test_a_static_fleet_keeps_the_mean_of_its_survival():
    """With a scale equal to the life, that is 1 − 1/e. Events come evenly, and are short."""
    even = {
        "events.arrivals": "poisson",
        "events.mean_interval_days": 30,
        "events.duration_days": 2,
    }

    def images(settings):
        _, problem, design = entry_of(STATIC | {"planes": 36}, even | settings)
        prepared, decks = (
            problem.prepare(design),
            (problem.draw_deck(np.random.default_rng(k)) for k in range(600)),
        )
        return sum(problem.simulate_in_full(prepared, deck)["images_per_day"] for deck in decks)

    kept = images(EXPONENTIAL) / images({})
    assert kept == pytest.approx(1 - math.exp(-1), abs=0.008)


@pytest.mark.parametrize(
    ("shape", "scale_years", "survival"),
    [
        (0.4521, 2607, {1: 0.972, 5: 0.943, 10: 0.922}),
        (0.3224, 21414.5, {0.5: 0.968, 1: 0.961, 5: 0.935, 10: 0.919}),
    ],
    ids=["Castet and Saleh 2009", "Dubos, Castet and Saleh 2009"],
)
def test_survival_follows_the_cited_curves(shape, scale_years, survival):
    law = {"reliability.weibull_shape": shape, "reliability.weibull_scale_years": scale_years}
    satellites = np.concatenate(list(fleets(LARGE, law, 2000)))
    found = {years: working(satellites, years) / len(satellites) for years in survival}
    assert found == pytest.approx(survival, abs=0.002)


def test_lives_are_weibull_and_independent():
    law = {"reliability.weibull_shape": 2.5, "reliability.weibull_scale_years": 4}
    years = np.array([one["service_end_s"] for one in fleets(LARGE, law, 300)]) / YEAR_S
    assert stats.kstest(years.ravel(), stats.weibull_min(2.5, scale=4).cdf).pvalue > 0.01
    for one, other in ((years[1:], years[:-1]), (years[:, 1:], years[:, :-1])):
        assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.02


def test_designs_meet_the_same_luck_and_luck_moves_no_event():
    [small], [large] = (fleets(row, EXPONENTIAL, 1) for row in (RECONFIGURABLE, LARGE))
    assert small["service_end_s"].tolist() == large["service_end_s"][:12].tolist()
    plain, unlucky = (flown(STATIC, {"observation.cloud": 0.5} | s)[2] for s in ({}, EXPONENTIAL))
    rest = [name for name in plain.dtype.names if name != "failure_seed"]
    assert plain[rest].tolist() == unlucky[rest].tolist()


def test_a_launch_fails_with_all_that_is_aboard():
    row, settings = (
        STATIC | {"planes": 3, "satellites_per_plane": 4, "phasing": 1},
        {"reliability.launch_failure_fraction": 0.2},
    )
    assert figures(row, settings)["launches"] == 3
    satellites = np.array(list(fleets(row, settings, 3000)))
    by_plane = np.argsort(satellites[0]["raan_rad"], kind="stable")
    lost = (satellites["service_end_s"][:, by_plane] == 0).reshape(-1, 3, 4)
    assert (lost.all(axis=2) == lost.any(axis=2)).all()
    assert lost.mean() == pytest.approx(0.2, abs=0.015)
    assert lost.all(axis=(1, 2)).mean() == pytest.approx(0.2**3, abs=0.005)


def test_a_design_life_ends_the_service_and_a_relaunch_renews_it_in_time():
    short = {"reliability.design_life_years": 2}
    responses = flown(STATIC, short)[3]
    assert all(
        bool(len(one.images)) == (one.event["time_days"] < 2 * YEAR_DAYS - 1)
        for one in responses
        if abs(one.event["time_days"] - 2 * YEAR_DAYS) > 15
    )
    whole, renewed = (
        [len(one.images) for one in flown(STATIC, s)[3]] for s in ({}, short | RELAUNCH)
    )
    assert renewed == whole
    row = figures(STATIC, short | RELAUNCH | {"cost.discount_rate": 0.1})
    each_musd = row["production_cost_musd"] + row["launch_cost_musd"]
    assert row["replacement_cost_musd"] == pytest.approx(each_musd * (1.1**-2 + 1.1**-4))
    assert row["cost_musd"] == pytest.approx(
        row["development_cost_musd"] + each_musd + row["replacement_cost_musd"]
    )
    assert row["station_keeping_dv_mps"] == 2 * 20


def test_relaunches_are_those_of_renewal_theory_and_are_paid_for():
    """The k-th arrives after k exponential lives and k delays."""
    delay_years = 120 / YEAR_DAYS
    expected = sum(stats.gamma(k, scale=5).cdf(5 - k * delay_years) for k in range(1, 16))
    found = list(fleets(LARGE, EXPONENTIAL | RELAUNCH, 1000))
    assert np.mean([len(one) for one in found]) / 100 - 1 == pytest.approx(expected, rel=0.01)
    assert np.mean([working(one, 4.9) for one in found]) / 100 == pytest.approx(
        5 / (5 + delay_years), abs=0.003
    )
    row = figures(STATIC, EXPONENTIAL | RELAUNCH)
    # Only an Athena has the room for one of these.
    alone_musd = 41 if row["stowed_volume_m3"] > 1.87 / 2 else 30
    assert row["replacement_cost_musd"] == pytest.approx(
        expected * (row["production_cost_musd"] + 12 * alone_musd), rel=0.01
    )


@pytest.mark.parametrize("policy", [RELAUNCH, SPARES], ids=["relaunch", "spares"])
def test_a_slot_never_has_two_satellites_and_stands_empty_for_the_delay(policy):
    settings = EXPONENTIAL | policy | {"reliability.launch_failure_fraction": 0.1}
    delay_s, gaps_s = policy["reliability.replacement_days"] * DAY_S, []
    for satellites in fleets(STATIC, settings, 200):
        for node_rad in set(satellites["raan_rad"]):
            own = satellites[satellites["raan_rad"] == node_rad]
            gaps_s += list(own["service_start_s"][1:] - own["service_end_s"][:-1])
        assert policy is RELAUNCH or len(satellites) <= 12 + 3
    assert min(gaps_s) == pytest.approx(delay_s) == np.median(gaps_s)


def test_spares_are_bought_and_fill_the_first_gaps():
    flat = {"cost.learning_factor": 1, "launch.max_deployment_dv_mps": 0}
    plain, spared = (figures(STATIC, EXPONENTIAL | flat | s) for s in ({}, SPARES))
    assert spared["production_cost_musd"] == pytest.approx(plain["production_cost_musd"] * 15 / 12)
    assert (spared["satellites"], spared["spares"]) == (12, 3)
    # Spares age too, so at any time those in service are the survivors of all 15, or 12.
    quick = EXPONENTIAL | SPARES | {"reliability.replacement_days": 1}
    found = np.mean([working(one, 1.5) for one in fleets(STATIC, quick, 4000)])
    survivors = stats.binom(15, math.exp(-1.5 / 5))
    assert found == pytest.approx(survivors.expect(lambda count: np.minimum(count, 12)), abs=0.07)


@pytest.mark.parametrize("stages", [{}, {"events.overlap": True}], ids=["thesis", "logged"])
def test_only_satellites_in_service_move_or_image(stages):
    problem, prepared, deck, responses = flown(RECONFIGURABLE, EXPONENTIAL | RELAUNCH | stages)
    satellites = problem.lives.for_deck(prepared, deck).fleet.satellites
    for one in responses:
        own = satellites[np.r_[one.images["satellite"], one.moves["satellite"]]]
        assert (own["service_end_s"] > one.event["time_days"] * DAY_S).all()
        assert (own["service_start_s"] < (one.event["time_days"] + 15) * DAY_S).all()
    assert max(one.moves["satellite"].max(initial=0) for one in responses) >= 12
    mean = np.mean([one.figures.performance for one in responses])
    assert problem.simulate(prepared, deck)["performance"] == pytest.approx(mean)


def test_a_short_design_life_spends_its_tank_in_its_own_time():
    short = {"reliability.design_life_years": 2, "events.mean_interval_days": 40}
    row = RECONFIGURABLE | {"reconfiguration_dv_mps": 150, "decision_weight": 0.05}
    whole = {"spacecraft.lifetime_years": 2, "events.mean_interval_days": 40}
    own, same = (flown(row, settings)[3] for settings in (short, whole))
    assert own[len(same) - 1].reserve_mps == pytest.approx(same[-1].reserve_mps)


def test_a_rapid_launch_can_fail():
    row = {"architecture": "rapid_launch", "altitude_km": 500, "satellites": 20, "aperture_m": 0.3}
    row |= {"satellites_per_event": 2, "inclination_offset": 0}
    safe, risky = (
        sum(len(one.images) for one in flown(row, s)[3])
        for s in ({}, {"reliability.launch_failure_fraction": 0.5})
    )
    assert 0.2 * safe < risky < 0.8 * safe


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"reliability.weibull_shape": 2}, "needs a weibull_scale_years"),
        ({"reliability.launch_failure_fraction": 5}, "is it in percent"),
        (RELAUNCH | {"reliability.design_life_years": 0.1}, "relaunched about 50 times"),
        (RELAUNCH | {"constellation.architecture": "rapid_launch"}, "no slots to fill"),
        ({"requirements.replacement_cost_musd.max": 5}, "needs reliability"),
    ],
)
def test_bad_reliability_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(SCENARIO_1, settings)
