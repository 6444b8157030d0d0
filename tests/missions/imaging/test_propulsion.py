"""Electric propulsion in a design, and the way back to its slot."""

import math

import numpy as np
import pytest

from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.orbits.bodies import DAY_S, EARTH, HOUR_S
from recon.orbits.transfers import hohmann_dv_mps
from tests.designs import RECONFIGURABLE, entry_of, flown, table_with, trajectories_of
from tests.support import SCENARIO_1, recon_here, set_options, table_of

ELECTRIC = {"spacecraft.specific_impulse_s": 1500, "spacecraft.thrust_n": 0.03}
ALL_DAY = {"events.window_start_hour": 0, "events.window_end_hour": 24}
DRIFT = {"operations.return_to_slot": "drift"}
NEAR = RECONFIGURABLE | {"altitude_offset_km": 1.5}


def scored(row, settings):
    _, problem, design = entry_of(row, settings)
    prepared, rngs = problem.prepare(design), map(np.random.default_rng, range(8))
    lives = [problem.simulate(prepared, problem.draw_deck(rng))["performance"] for rng in rngs]
    return problem.describe(design), np.mean(lives)


def test_a_very_large_thrust_gives_the_impulsive_result():
    (plain, performance), (strong, same) = (
        scored(RECONFIGURABLE, s) for s in ({}, {"spacecraft.thrust_n": 1e6})
    )
    assert strong == plain
    assert same == pytest.approx(performance, rel=1e-6)


def test_a_very_small_thrust_gives_a_fleet_that_cannot_move():
    weak, performance = scored(RECONFIGURABLE, {"spacecraft.thrust_n": 1e-7})
    assert performance == pytest.approx(
        scored(RECONFIGURABLE | {"reconfiguration_dv_mps": 0}, {})[1], rel=1e-6
    )
    assert "thrust_n" in weak.violations
    assert weak.figures["launches"] == 12


def test_less_thrust_gives_less_and_a_duty_cycle_is_less_thrust():
    means = [
        scored(RECONFIGURABLE, ELECTRIC | {"spacecraft.thrust_n": n})[1]
        for n in (0.003, 0.01, 0.1, 10)
    ]
    assert means == sorted(means)
    part_time = ELECTRIC | {"spacecraft.thrust_n": 0.04, "spacecraft.duty_fraction": 0.25}
    assert scored(RECONFIGURABLE, part_time)[1] == pytest.approx(means[1])


def test_a_spiral_ends_over_the_target_and_images_on_its_way():
    problem, prepared, deck, responses = flown(RECONFIGURABLE, ELECTRIC | ALL_DAY)
    routes, on_the_way = prepared.system.routes, 0
    nadir_m = 1.22 * 500e-6 * (routes.tracks["radius_km"][0] - EARTH.radius_km) / 0.3
    for one in responses:
        for move in one.moves:
            own = one.images[one.images["satellite"] == move["satellite"]]
            [first] = own[abs(own["time_s"] - move["first_pass_s"]) < 0.1]
            assert first["resolution_m"] == pytest.approx(nadir_m, rel=1e-6)
            on_the_way += (own["time_s"] < routes.drifts["leave_s"][move["drift"]]).sum()
    assert on_the_way > 5
    for segments in trajectories_of(problem, prepared, deck):
        assert segments["observes"][segments["end_s"] - segments["start_s"] > HOUR_S].all()


def test_a_spiral_must_fit_into_the_deployment():
    def figures(thrust_n):
        return scored(RECONFIGURABLE, ELECTRIC | {"spacecraft.thrust_n": thrust_n})[0].figures

    assert figures(0.002)["launches"] > figures(1e6)["launches"]
    assert figures(0.03)["disposal_dv_mps"] > figures(1e6)["disposal_dv_mps"]


def test_respond_gives_thrust_arcs(tmp_path):
    words = table_with(tmp_path, RECONFIGURABLE), "--target", "24,90", "--start", "2027-01-01"
    rows = table_of(recon_here("respond", SCENARIO_1, *words, *set_options(ELECTRIC)).stdout)[1:]
    wet_kg = scored(RECONFIGURABLE, ELECTRIC)[0].figures["wet_mass_kg"]
    for row in rows:
        assert float(row["acceleration_m_s2"]) == pytest.approx(0.03 / wet_kg)
        start_s, end_s = (HOUR_S * float(row[f"arc_2_{end}_hours"]) for end in ("start", "end"))
        assert (end_s - start_s) * 0.03 / wet_kg == pytest.approx(abs(float(row["arc_2_mps"])))
        assert row["arc_1_start_utc"] <= row["arc_2_end_utc"] < row["first_pass_utc"]
    assert len(rows) > 10
    assert "burn_1_mps" not in rows[0]


def test_a_high_impulse_without_a_thrust_gets_a_warning():
    with pytest.warns(UserWarning, match="its burns take no time"):
        load_problem(SCENARIO_1, {"spacecraft.specific_impulse_s": 1500}).check_search()
    assert load_problem(SCENARIO_1, ELECTRIC).notes() == []


def homecomings(settings, row=NEAR):
    """Return how far from its slot each trip ends, and the largest jump along any orbit."""
    problem, prepared, deck, responses = flown(row, settings)
    (shell,), _, satellites = prepared.system.fleet
    misses_rad, jump_rad, spent_mps = [], 0.0, []
    for segments, slot in zip(trajectories_of(problem, prepared, deck), satellites, strict=True):
        before, after = segments[:-1], segments[1:]
        jumps_rad = after["anomaly_rad"] - before["anomaly_rad"]
        jumps_rad += (after["anomaly_rate_rad_s"] - before["anomaly_rate_rad_s"]) * after["start_s"]
        jump_rad = max(jump_rad, abs(np.sin(jumps_rad / 2)).max(initial=0))
        homes = after[after["radius_km"] == shell["radius_km"]]
        misses_rad += list(2 * abs(np.sin((homes["anomaly_rad"] - slot["anomaly_rad"]) / 2)))
        radii_km = segments["radius_km"].tolist()
        spent_mps.append(sum(map(hohmann_dv_mps, [EARTH] * len(before), radii_km, radii_km[1:])))
    return np.array(misses_rad), jump_rad, np.array(spent_mps), responses


@pytest.mark.parametrize("engine", [{}, ELECTRIC], ids=["chemical", "electric"])
def test_a_satellite_that_drifts_back_reaches_its_slot_and_pays_for_it(engine):
    no_drag = {"spacecraft.ballistic_coefficient_kg_m2": 1e4, "spacecraft.lifetime_years": 2}
    misses_rad, jump_rad, spent_mps, responses = homecomings(engine | DRIFT | no_drag)
    assert len(misses_rad) > 30
    assert misses_rad.max() < 1e-6
    assert jump_rad < 1e-6
    assert 450 - responses[-1].reserve_mps == pytest.approx(spent_mps, abs=0.05)
    assert spent_mps.sum() > sum(one.moves["dv_mps"].sum() for one in responses) + 100


def test_the_free_return_is_a_jump_and_no_return_leaves_the_slot():
    misses_rad, jump_rad, *_ = homecomings({"events.overlap": True})
    assert (misses_rad.max(), jump_rad > 0.9) == (0, True)
    misses_rad, jump_rad, *_ = homecomings({"operations.return_to_slot": "never"})
    assert (misses_rad.mean() > 0.5, jump_rad < 1e-6) == (True, True)


def test_time_buys_the_way_back_for_less():
    def extra_mps(days):
        responses = flown(NEAR, DRIFT | {"operations.max_return_days": days})[3]
        return (450 - responses[0].reserve_mps).sum() - responses[0].moves["dv_mps"].sum()

    assert extra_mps(6) > extra_mps(30) > extra_mps(400) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("seed", range(12))
def test_crowded_events_keep_every_tank_and_trajectories_sound(seed):
    rng = np.random.default_rng(seed)
    settings = {
        "events.arrivals": "poisson",
        "events.mean_interval_days": 9,
        "spacecraft.lifetime_years": 1,
    }
    settings |= {"operations.return_to_slot": ["free", "drift", "never"][seed % 3]}
    settings |= ELECTRIC | {"spacecraft.thrust_n": 10 ** rng.uniform(-2, 1)}
    row = RECONFIGURABLE | {
        "reconfiguration_dv_mps": rng.uniform(30, 400),
        "altitude_offset_km": rng.uniform(-20, 20),
    }
    problem, prepared, deck, responses = flown(row, settings, seed)
    assert min(one.reserve_mps.min() for one in responses) >= 0
    trajectories = trajectories_of(problem, prepared, deck)
    for segments in trajectories:
        assert (segments["end_s"][:-1] == segments["start_s"][1:]).all()
        assert math.isinf(segments["end_s"][-1])
    for one in responses:
        zero_s = event_start_s(one.event)
        for move in one.moves:
            segments, leaves_s = (
                trajectories[move["satellite"]],
                zero_s + one.depart_s[move["satellite"]],
            )
            home_km = prepared.system.fleet.shells["radius_km"][0]
            at_home = segments[segments["radius_km"] == home_km]
            assert (
                (at_home["start_s"] <= leaves_s + 1e-3) & (leaves_s - 1e-3 <= at_home["end_s"])
            ).any()
            assert leaves_s < zero_s + counted_span(one.event).end_s < leaves_s + 15 * DAY_S
