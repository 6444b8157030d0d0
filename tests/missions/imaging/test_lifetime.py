"""Whole lifetimes, flown again by stepping."""

import math

import numpy as np
import pytest

from benchmarks.stepping import stepped_lifetime
from recon.missions.imaging.events.timeline import event_start_s
from recon.orbits.bodies import DAY_S
from recon.orbits.drag import density_kg_m3
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC, entry_of
from tests.visibility import stepping


def fly(row, settings=None, seed=0):
    _, problem, design = entry_of(row, settings)
    deck = problem.draw_deck(np.random.default_rng(seed))
    prepared = problem.prepare(design)
    return problem, prepared, deck, list(problem.trace(prepared, deck))


def shell_of(fleet, satellite):
    index = np.searchsorted(fleet.shells["stop"], satellite, side="right")
    return index, fleet.shells[index]["radius_km"], fleet.shells[index]["inclination_rad"]


def target_rad(event, time_s):
    return math.pi + math.radians(event["longitude_deg"]) + stepping.SPIN_RAD_S * time_s


@pytest.mark.parametrize("row", [STATIC, STATIC | SECOND_LAYER], ids=["walker", "layered"])
def test_a_static_event_against_stepping(row):
    _, (system, *_), deck, responses = fly(row, {"events.duration_days": 4})
    event, response, fleet = deck[7], responses[7], system.fleet
    start_s = event_start_s(event)
    assert 0 <= start_s / DAY_S - event["time_days"] < 1
    assert math.cos(2 * math.pi * start_s / DAY_S + math.radians(event["longitude_deg"])) > 0.999999

    images = []
    daylight_s = np.arange(0, 4 * DAY_S, 2.0).reshape(4, -1)[:, 3 * 3600 : 9 * 3600]
    for satellite, slot in enumerate(fleet.satellites[["raan_rad", "anomaly_rad"]].tolist()):
        _, radius_km, inclination_rad = shell_of(fleet, satellite)
        place = math.radians(event["latitude_deg"]), target_rad(event, 0)
        for day_s in daylight_s:
            peaks = stepping.culminations(
                radius_km, inclination_rad, *slot, *place, start_s + day_s
            )
            for time_s, height in zip(*peaks, strict=True):
                if height >= math.radians(60):
                    rise_km = stepping.RADIUS_KM * math.sin(height)
                    range_km = (
                        math.sqrt(radius_km**2 - stepping.RADIUS_KM**2 + rise_km**2) - rise_km
                    )
                    resolution_m = 1.22 * 500e-6 * range_km / 0.3 / math.sqrt(math.sin(height))
                    images.append((time_s - start_s, satellite, resolution_m))
    time_s, satellites, resolution_m = zip(*sorted(images), strict=True)
    assert len(images) > 10
    assert response.images["time_s"] == pytest.approx(time_s, abs=1.1)
    assert response.images["satellite"].tolist() == list(satellites)
    assert response.images["resolution_m"] == pytest.approx(resolution_m, rel=1e-3)


CASES = [
    (RECONFIGURABLE, {}),
    (RECONFIGURABLE, {"operations.assignment": "dynamic_programming"}),
    (RECONFIGURABLE | {"repeat_orbits": 29, "repeat_days": 2, "inclination_deg": 122}, {}),
    (RECONFIGURABLE | {"altitude_offset_km": 0, "inclination_deg": 90}, {}),
    (RECONFIGURABLE | SECOND_LAYER, {"events.locations": "uniform"}),
    (RECONFIGURABLE | {"reconfiguration_dv_mps": 60, "decision_weight": 0}, {}),
    (RECONFIGURABLE, {"events.window_start_hour": 0, "events.window_end_hour": 24}),
]


@pytest.mark.parametrize(("row", "settings"), CASES)
def test_every_moved_satellite_is_overhead_when_predicted(row, settings):
    _, (system, *_), deck, responses = fly(row, settings)
    fleet, routes = system.fleet, system.routes
    raan_shift_rad, checked = np.zeros(len(fleet.satellites)), 0
    for event, response in zip(deck, responses, strict=True):
        start_s = event_start_s(event)
        for move in response.moves:
            satellite = move["satellite"]
            shell, home_km, inclination_rad = shell_of(fleet, satellite)
            drift_km = routes.drifts[move["drift"]]["radius_km"]
            track_km = routes.tracks[shell]["radius_km"]
            legs = [(home_km, start_s), (drift_km, move["wait_s"])]
            for ends in {(home_km, drift_km), (drift_km, track_km)} - {(home_km, home_km)}:
                axis_km = np.mean(ends)
                legs.append((axis_km, math.pi * math.sqrt(axis_km**3 / stepping.MU_KM3_S2)))
            pass_s = start_s + move["first_pass_s"]
            legs.append((track_km, pass_s - sum(duration_s for _, duration_s in legs)))
            assert legs[-1][1] >= 0

            rates = [np.array(stepping.rates_rad_s(km, inclination_rad)) for km, _ in legs]
            angles = sum(rate * leg[1] for rate, leg in zip(rates, legs, strict=True))
            angles += (
                fleet.satellites["raan_rad"][satellite] + raan_shift_rad[satellite],
                fleet.satellites["anomaly_rad"][satellite],
            )
            above = stepping.satellite_direction(inclination_rad, *angles)
            below = stepping.target_direction(
                math.radians(event["latitude_deg"]), target_rad(event, pass_s)
            )
            assert stepping.RADIUS_KM * np.linalg.norm(above - below) < 0.01

            # The campaign sees the satellite at nadir on that pass, or on a later one by day.
            own = response.images["satellite"] == satellite
            on_track = own & (response.images["time_s"] > move["first_pass_s"] - 1)
            nadir_m = 1.22 * 500e-6 * (track_km - stepping.RADIUS_KM) / 0.3
            if on_track.any():
                checked += np.isclose(
                    response.images["resolution_m"][on_track], nadir_m, rtol=1e-6
                ).any()
            end_s = start_s + 14 * DAY_S
            node_rad = angles[0] + rates[-1][0] * (end_s - pass_s)
            raan_shift_rad[satellite] = (
                node_rad - fleet.satellites["raan_rad"][satellite] - rates[0][0] * end_s
            )
    # The rest have their only useful pass within minutes of the window's edge, and just miss it.
    assert checked >= 0.97 * sum(len(response.moves) for response in responses) > 20


@pytest.mark.parametrize("seed", range(12))
def test_no_reserve_goes_negative_and_all_use_is_accounted_for(seed):
    rng = np.random.default_rng(seed)
    row = RECONFIGURABLE | {
        "reconfiguration_dv_mps": rng.choice([0, 5, 30, 100, 400]),
        "decision_weight": rng.choice([0, 0, 0.1, 1]),
        "altitude_offset_km": rng.uniform(-50, 50),
        "inclination_deg": rng.uniform(0, 180),
    }
    if seed % 3 == 0:
        row |= {"repeat_orbits": 31, "repeat_days": 2}
    problem, prepared, deck, responses = fly(row, seed=seed)
    reserve_mps = np.full(12, float(row["reconfiguration_dv_mps"]))
    for response in responses:
        reserve_mps[response.moves["satellite"]] -= response.moves["dv_mps"]
        assert response.reserve_mps == pytest.approx(reserve_mps)
        assert response.reserve_mps.min() >= 0
        assert (response.moves["wait_s"] <= 6 * DAY_S).all()
    mean = np.mean([response.figures.performance for response in responses])
    assert problem.simulate(prepared, deck) == {"performance": pytest.approx(mean)}


def test_drift_orbits_keep_to_their_limits():
    _, (system, *_), _, _ = fly(RECONFIGURABLE | {"repeat_orbits": 31, "repeat_days": 2})
    home_km, drifts = system.fleet.shells["radius_km"][0], system.routes.drifts
    assert 300 <= drifts["radius_km"].min() - stepping.RADIUS_KM < 305
    assert drifts["radius_km"].max() - home_km == pytest.approx(80)
    assert drifts["radius_km"][0] == home_km
    # At this height an orbit 12 km higher is 6.9 m/s slower; the round trip pays that twice.
    assert drifts["dv_mps"][0] == pytest.approx(13.7, abs=0.1)


def test_a_move_pays_for_its_burns_and_its_change_in_drag():
    _, (system, *_), _, responses = fly(RECONFIGURABLE | {"repeat_orbits": 31, "repeat_days": 2})
    _, home_km, _ = shell_of(system.fleet, 0)
    [track_km], mu = system.routes.tracks["radius_km"], stepping.MU_KM3_S2

    def burns_mps(*ends_km):
        axis_km = np.mean(ends_km)
        return 1000 * sum(
            abs(math.sqrt(2 * mu / km - mu / axis_km) - math.sqrt(mu / km)) for km in ends_km
        )

    def drag_m_s2(km):
        return density_kg_m3(km - stepping.RADIUS_KM) * 1e6 * mu / km / (2 * 75)

    moves = np.concatenate([response.moves for response in responses])
    drifts_km = system.routes.drifts["radius_km"][moves["drift"]]
    assert drifts_km.min() < home_km < drifts_km.max()
    for move, drift_km in zip(moves, drifts_km, strict=True):
        legs_km = (home_km, drift_km), (drift_km, track_km), (track_km, home_km)
        transfers_s = sum(math.pi * math.sqrt(np.mean(ends) ** 3 / mu) for ends in legs_km[:2])
        stays_s = {drift_km: move["wait_s"], track_km: 14 * DAY_S - move["wait_s"] - transfers_s}
        drag_mps = sum((drag_m_s2(km) - drag_m_s2(home_km)) * s for km, s in stays_s.items())
        expected_mps = sum(burns_mps(*ends) for ends in legs_km) + drag_mps
        assert move["dv_mps"] == pytest.approx(expected_mps, abs=0.005)


def test_satellites_with_less_than_the_mean_reserve_pay_a_penalty():
    *_, (first, second, *_) = fly(RECONFIGURABLE)
    shortfall_mps = np.maximum(first.reserve_mps.mean() - first.reserve_mps, 0)
    penalty_mps = second.moves["cost_mps"] - second.moves["dv_mps"]
    assert penalty_mps == pytest.approx(0.1 * shortfall_mps[second.moves["satellite"]])
    assert penalty_mps.max() > 0


@pytest.mark.parametrize(("fraction", "most"), [(0.0, 0), (0.1, 2), (0.25, 3)])
def test_the_reserve_fraction_limits_the_satellites_moved(fraction, most):
    *_, responses = fly(RECONFIGURABLE, {"operations.reconfigurable_fraction": fraction})
    assert max(len(response.moves) for response in responses) == most


def test_without_propellant_a_reconfigurable_design_is_a_static_one():
    problem, prepared, deck, _ = fly(RECONFIGURABLE | {"reconfiguration_dv_mps": 0})
    altitude_km = prepared.system.fleet.shells["radius_km"][0] - stepping.RADIUS_KM
    static, still, *_ = fly(STATIC | {"altitude_km": altitude_km})
    assert problem.simulate(prepared, deck) == pytest.approx(static.simulate(still, deck))


def test_both_assignment_methods_perform_alike():
    performance = [
        np.mean([response.figures.performance for response in fly(*case)[3]]) for case in CASES[:2]
    ]
    assert performance[0] == pytest.approx(performance[1], abs=0.01)


def test_a_result_does_not_depend_on_what_used_the_workspace_before():
    problem, prepared, deck, _ = fly(RECONFIGURABLE)
    before = problem.simulate(prepared, deck)
    other = problem.prepare(entry_of(RECONFIGURABLE).design | {"reconfiguration_dv_mps": 900.0})
    assert other.capacity == prepared.capacity
    assert problem.simulate(other, deck[::2].copy()) != before
    assert problem.simulate(prepared, deck) == before


def test_rapid_launch_satellites_arrive_after_the_delay_and_pass_as_intended():
    row = {
        "architecture": "rapid_launch",
        "altitude_km": 500,
        "satellites": 3,
        "satellites_per_event": 2,
        "inclination_offset": 0.2,
        "aperture_m": 0.3,
    }
    settings = {
        "events.locations": "uniform",
        "events.uniform_south_deg": -45,
        "events.uniform_north_deg": -44,
        "observation.min_elevation_deg": 30,
    }
    *_, responses = fly(row, settings)
    first = responses[0]
    assert set(first.images["satellite"]) == {0, 1}
    assert first.images["time_s"].min() > DAY_S
    launch_day = (first.images["time_s"] < 2 * DAY_S) & (first.images["satellite"] == 0)
    assert first.images["time_s"][launch_day] / 3600 - 24 == pytest.approx(
        [12.8, 14.4, 16], abs=0.15
    )
    assert set(np.concatenate([response.images["satellite"] for response in responses])) == {
        0,
        1,
        2,
    }


def test_a_static_lifetime_against_the_numpy_version_of_the_benchmark():
    problem, prepared, deck, _ = fly(STATIC)
    [shell] = problem.shells(entry_of(STATIC).design)
    stepped = stepped_lifetime(shell, 0.3, problem.footprint_rad(shell.radius_km), deck[:6])
    # Steps of 20 s lose the shortest passes, and see the others a little off their best.
    assert 0.97 < stepped / problem.simulate(prepared, deck[:6])["performance"] < 1


def test_classes_sunlight_and_oversampling_against_the_metric_written_out():
    classes = [
        {"share": 1, "duration_days": 3, "revisit_hours": 4.0, "resolution_m": 5.0},
        {"share": 1, "revisit_hours": 2.0, "resolution_m": 5.0, "window_start_hour": 10.0},
    ]
    settings = {
        "events.classes": classes,
        "observation.illumination": "solar_elevation",
        "observation.oversampling_exponent": 0.8,
    }
    _, _, deck, responses = fly(RECONFIGURABLE, settings)
    assert set(deck["duration_days"]) == {3, 14}
    for event, response in zip(deck, responses, strict=True):
        days, revisit_s = event["duration_days"], 3600 * event["revisit_hours"]
        dawn_s = 3600 * event["window_start_hour"]
        assert (response.images["time_s"] % DAY_S >= dawn_s).all() and (
            response.images["time_s"] < days * DAY_S
        ).all()
        # Every image is sharp enough, so its quality is the sunlight alone.
        utility = weight = 0.0
        last_s, last_light = -np.inf, 0.0
        for time_s, light in zip(
            response.images["time_s"], sunlight(event, response.images["time_s"]), strict=True
        ):
            fresh = min((time_s - last_s) / revisit_s, 1) ** 0.8
            brighter = max(light - last_light, 0) / light if light else 0.0
            weight = fresh + weight * (1 - fresh) * brighter
            utility, last_s, last_light = utility + weight * light, time_s, light
        schedules_s = [np.arange(dawn_s + shift, 64801, revisit_s) for shift in (0, revisit_s / 2)]
        ideal = max(
            sum(sunlight(event, day * DAY_S + schedule_s).sum() for day in range(days))
            for schedule_s in schedules_s
        )
        assert response.figures.performance == pytest.approx(utility / ideal, rel=1e-4)


def sunlight(event, since_s):
    """The sine of the elevation of a Sun that crosses each meridian at local noon."""
    time_s = event_start_s(event) + since_s
    year_rad = (stepping.SPIN_RAD_S - 2 * math.pi / DAY_S) * time_s
    sun = stepping.target_direction(np.arcsin(math.sin(0.4091) * np.sin(year_rad)), year_rad)
    site = stepping.target_direction(math.radians(event["latitude_deg"]), target_rad(event, time_s))
    return np.maximum((sun * site).sum(axis=0), 0)
