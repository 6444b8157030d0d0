"""Images a day and the waits for them, counted again from `recon passes` and by stepping."""

import csv
import itertools
import math
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recon
from recon.engine.percentiles import Percentile
from tests.designs import RECONFIGURABLE, STATIC, entry_of
from tests.support import SCENARIO_1, recon_here, set_options, table_of
from tests.visibility import stepping

DAY_S, HOUR_S = 86400.0, 3600.0
WAITS = ("first_image_hours", "mean_gap_hours", "longest_gap_hours")
NIGHT = {"events.window_start_hour": 20, "events.window_end_hour": 7}


def counted(hours, days):
    """Return the figures of an event, given the hours from it to its images."""
    hours = sorted(hour for hour in hours if 0 <= hour < 24 * days)
    gaps = np.diff([0, *hours, 24 * days])
    waits = dict(zip(WAITS, (gaps[0], gaps.mean(), gaps.max()), strict=True))
    return {"images_per_day": len(hours) / days, "missed_fraction": float(not hours)} | waits


def in_window(hour, start_hour, end_hour):
    return (hour - start_hour) % 24 <= ((end_hour - start_hour) % 24 or 24)


@pytest.mark.parametrize(
    "needs",
    [{}, NIGHT, {"events.tasking_delay_hours": 3, "events.duration_days": 1}],
    ids=["thesis", "night", "delay"],
)
def test_a_static_design_against_recon_passes(tmp_path, needs):
    # Near the equator, the ellipsoid of `passes` hardly differs from the model's sphere.
    (places := tmp_path / "places.csv").write_text("latitude,longitude\n1,-75\n-2,31\n0,115\n")
    design = STATIC | {"planes": 6, "phasing": 1}
    with (table := tmp_path / "design.csv").open("w", newline="") as file:
        csv.writer(file).writerows([design, design.values()])
    settings = {
        "events.locations": str(places),
        "events.duration_days": 3,
        "events.mean_interval_days": 9,
        "events.min_interval_days": 4,
        "spacecraft.lifetime_years": 0.1,
        "monte_carlo.final_decks": 1,
    } | needs
    options, zero = set_options(settings), datetime(2026, 3, 20, tzinfo=UTC)
    figures = []
    for event in table_of(recon_here("decks", SCENARIO_1, "--final", *options).stdout):
        target = f"--target={event['latitude_deg']},{event['longitude_deg']}"
        words = target, "--start", zero.isoformat(), "--days", 41, "--min-elevation-deg", 60
        hours = np.array(
            [
                (datetime.fromisoformat(row["closest_utc"]) - zero).total_seconds() / HOUR_S
                for row in table_of(recon_here("passes", table, *words).stdout)
            ]
        )
        window = float(event["window_start_hour"]), float(event["window_end_hour"])
        hours = hours[in_window(hours + float(event["longitude_deg"]) / 15, *window)]
        figures.append(counted(hours - 24 * float(event["time_days"]), int(event["duration_days"])))
    [row] = table_of(recon_here("evaluate", SCENARIO_1, table, *options).stdout)
    assert len(figures) > 2
    assert float(row["images_per_day"]) > 0
    for name in figures[0]:
        expected = np.mean([one[name] for one in figures])
        assert float(row[name]) == pytest.approx(expected, abs=0.002 if name in WAITS else 1e-12)


def legs_of(system, move, home_km, span_s):
    """Return the radius, the duration and whether it images, for each stretch of a response."""
    if move is None:
        return [(home_km, span_s, True)]
    drift_km = system.routes.drifts[move["drift"]]["radius_km"]
    track_km = system.routes.tracks[0]["radius_km"]

    def transfer(*ends_km):
        return (
            np.mean(ends_km),
            math.pi * math.sqrt(np.mean(ends_km) ** 3 / stepping.MU_KM3_S2),
            False,
        )

    legs = [transfer(home_km, drift_km)] if drift_km != home_km else []
    legs += [(drift_km, move["wait_s"], True), transfer(drift_km, track_km)]
    return [*legs, (track_km, span_s - sum(leg[1] for leg in legs), True)]


def stepped_life(system, deck, responses, delay_hours):
    """Yield each event's images as times and qualities, and the times between which they count.

    Only the choice of moves is Recon's. Each satellite is stepped through them, second by second.
    """
    [(home_km, tilt_rad, *_)] = system.fleet.shells.tolist()
    home_rates = np.array(stepping.rates_rad_s(home_km, tilt_rad))
    slots = np.array(system.fleet.satellites[["raan_rad", "anomaly_rad"]].tolist())
    for event, response in zip(deck, responses, strict=True):
        ahead_s, event_s = event["longitude_deg"] / 360 * DAY_S, event["time_days"] * DAY_S
        from_s = start_s = math.ceil((event_s + ahead_s) / DAY_S) * DAY_S - ahead_s
        if delay_hours is not None:
            from_s, start_s = event_s, event_s + delay_hours * HOUR_S
        end_s = from_s + event["duration_days"] * DAY_S
        place = math.radians(event["latitude_deg"]), math.pi + math.radians(event["longitude_deg"])
        moves, images = {move["satellite"]: move for move in response.moves}, []
        for satellite, slot in enumerate(slots):
            now_s, angles = event_s, slot + home_rates * event_s
            legs = legs_of(system, moves.get(satellite), home_km, end_s - start_s)
            for radius_km, span_s, sees in [(home_km, start_s - event_s, True), *legs]:
                rates = np.array(stepping.rates_rad_s(radius_km, tilt_rad))
                orbit = radius_km, tilt_rad, *(angles - rates * now_s), *place
                for rough_s in stepping.culminations(
                    *orbit, now_s + np.arange(-60, span_s + 61, 30)
                )[0]:
                    [time_s], [height] = stepping.culminations(*orbit, rough_s + np.arange(-40, 41))
                    hour = (time_s + ahead_s) / HOUR_S
                    allowed = in_window(hour, event["window_start_hour"], event["window_end_hour"])
                    if (
                        sees
                        and allowed
                        and height >= math.radians(60)
                        and 0 <= time_s - now_s < span_s
                    ):
                        images.append(
                            (time_s, quality_of(radius_km, height, event["resolution_m"]))
                        )
                now_s, angles = now_s + span_s, angles + rates * span_s
            # It comes home to its old anomaly, and keeps the drift of its node.
            slot[0] = angles[0] - home_rates[0] * now_s
        yield sorted(images), from_s, end_s


def quality_of(radius_km, height_rad, wanted_m):
    rise_km = stepping.RADIUS_KM * math.sin(height_rad)
    range_km = math.sqrt(radius_km**2 - stepping.RADIUS_KM**2 + rise_km**2) - rise_km
    resolution_m = 1.22 * 500e-6 * range_km / 0.3 / math.sqrt(math.sin(height_rad))
    return min(max(1 - 3.32 * math.log10(resolution_m / wanted_m) / 2, 0), 1)


def performance_of(images, event, from_s, end_s):
    """Return the persistence over its ideal, window by window, as docs/model.md has them."""
    revisit_s, across_days = event["revisit_hours"] * HOUR_S, event["revisit_hours"] > 24
    length_s = ((event["window_end_hour"] - event["window_start_hour"]) % 24 or 24) * HOUR_S
    first_s = event["window_start_hour"] * HOUR_S - event["longitude_deg"] / 360 * DAY_S
    utility = ideal = weight = last_quality = 0
    last_s = closed_s = None
    for day in range(int(from_s // DAY_S) - 2, int(end_s // DAY_S) + 2):
        opens_s = max(first_s + day * DAY_S, from_s)
        if (closes_s := min(first_s + day * DAY_S + length_s, end_s)) <= opens_s + 1e-3:
            continue
        worth = (1 - event["daily_discount"]) ** math.floor((opens_s - from_s) / DAY_S + 1e-9)
        if not across_days or closed_s is None:
            last_s, closed_s = None, opens_s - revisit_s
        ideal, closed_s = ideal + worth * (closes_s - closed_s) / revisit_s, closes_s
        for time_s, quality in images:
            if opens_s <= time_s < closes_s and (quality or not across_days):
                fresh = 1 if last_s is None else min((time_s - last_s) / revisit_s, 1)
                gain = max(quality - last_quality, 0) / quality if quality else 0
                weight = fresh + weight * (1 - fresh) * gain
                utility, last_s, last_quality = utility + worth * weight * quality, time_s, quality
    return utility / ideal


MANOEUVRES = {
    "thesis": {},
    "coarse": {"events.resolution_m": 0.29},
    "delay": {"events.tasking_delay_hours": 2.5},
    "at once, all day": {
        "events.tasking_delay_hours": 0,
        "events.window_start_hour": 0,
        "events.window_end_hour": 24,
    },
    "night": NIGHT,
    "night, late, discounted": NIGHT
    | {"events.tasking_delay_hours": 30, "events.daily_discount": 0.2},
    "every other day": {"events.revisit_hours": 48, "events.daily_discount": 0.05},
}


@pytest.mark.parametrize("needs", MANOEUVRES.values(), ids=MANOEUVRES)
def test_a_design_that_manoeuvres_against_stepping(needs):
    settings = {"events.duration_days": 6, "spacecraft.lifetime_years": 0.9} | needs
    _, problem, design = entry_of(RECONFIGURABLE | {"planes": 5, "phasing": 2}, settings)
    deck, prepared = problem.draw_deck(np.random.default_rng(3)), problem.prepare(design)
    responses, expected = list(problem.trace(prepared, deck)), []
    life = stepped_life(prepared.system, deck, responses, needs.get("events.tasking_delay_hours"))
    for event, response, (images, *span_s) in zip(deck, responses, life, strict=True):
        hours = [time_s / HOUR_S - 24 * event["time_days"] for time_s, worth in images if worth > 0]
        expected.append(counted(hours, 6) | {"performance": performance_of(images, event, *span_s)})
        found = {name: getattr(response.figures, name) for name in problem.simulated_figures}
        assert found == pytest.approx(expected[-1], abs=1e-3)
    assert sum(len(response.moves) for response in responses) >= 2
    means = {name: np.mean([one[name] for one in expected]) for name in expected[0]}
    assert means["images_per_day"] > 0
    assert problem.simulate_in_full(prepared, deck) == pytest.approx(means, abs=1e-3)


def test_a_design_that_sees_nothing_waits_the_whole_span_and_its_classic_revisit_is_the_window():
    blind = STATIC | {"aperture_m": 0.02}
    [row] = recon.evaluate(SCENARIO_1, blind, settings={"monte_carlo.final_decks": 8})
    assert [row[name] for name in WAITS] == [14 * 24] * 3
    assert (row["images_per_day"], row["missed_fraction"], row["missed_fraction_low"]) == (0, 1, 1)
    away = {"monte_carlo.final_decks": 2, "events.locations": "Norway"}
    [row] = recon.evaluate(SCENARIO_1, STATIC | {"inclination_deg": 5}, settings=away, classic=True)
    assert (row["mean_revisit_hours"], row["mean_gap_hours"]) == (12, 14 * 24)


@pytest.mark.parametrize("needs", [{}, NIGHT, MANOEUVRES["night, late, discounted"]])
def test_asking_for_more_figures_changes_no_performance(needs):
    _, problem, design = entry_of(RECONFIGURABLE, needs)
    deck, prepared = problem.draw_deck(np.random.default_rng(0)), problem.prepare(design)
    whole = problem.simulate_in_full(prepared, deck)
    assert problem.simulate(prepared, deck) == {"performance": whole["performance"]}


def test_percentiles_are_taken_over_the_events_of_each_deck():
    _, problem, design = entry_of(RECONFIGURABLE, {"figures.percentiles": [10, 90]})
    deck, prepared = problem.draw_deck(np.random.default_rng(0)), problem.prepare(design)
    figures = problem.simulate_in_full(prepared, deck)
    events = [response.figures for response in problem.trace(prepared, deck)]
    hours = [event.first_image_hours for event in events]
    assert figures["first_image_hours_p90"] == np.quantile(hours, 0.9, method="inverted_cdf")
    enough = [event.images_per_day >= figures["images_per_day_p10"] for event in events]
    assert (
        np.mean(enough)
        >= 0.9
        > np.mean([e.images_per_day > figures["images_per_day_p10"] for e in events])
    )


@given(st.lists(st.integers(0, 30), min_size=1, max_size=40), st.integers(0, 100))
def test_a_percentile_is_the_tightest_value_that_holds_for_its_share_of_events(values, percent):
    values = np.array(values, float)
    if percent >= 50:
        expected = min(v for v in values if 100 * (values <= v).sum() >= percent * len(values))
    else:
        expected = max(v for v in values if 100 * (values < v).sum() <= percent * len(values))
    assert Percentile("x", percent).of(values) == expected


def performances(row, key, values, settings=None):
    settings = {"monte_carlo.final_decks": 12, "monte_carlo.statistic": "mean"} | (settings or {})
    rows = [recon.evaluate(SCENARIO_1, row, settings=settings | {key: v})[0] for v in values]
    return [row["performance"] for row in rows]


def test_a_later_tasking_harms_only_a_design_that_moves():
    moving = performances(RECONFIGURABLE, "events.tasking_delay_hours", [0, 24, 96])
    assert all(sooner > later for sooner, later in itertools.pairwise(moving))
    static = performances(STATIC, "events.tasking_delay_hours", [0, 24, 96])
    assert static == pytest.approx([static[0]] * 3, rel=1e-4)


def test_a_discount_harms_a_design_that_takes_days_to_arrive():
    plain, discounted = performances(RECONFIGURABLE, "events.daily_discount", [0.0, 0.3])
    assert discounted < 0.85 * plain
    plain, discounted = performances(STATIC, "events.daily_discount", [0.0, 0.3])
    assert discounted == pytest.approx(plain, rel=0.05)


DENSE = STATIC | {"altitude_km": 1200, "planes": 20, "satellites_per_plane": 12, "aperture_m": 1.2}


@pytest.mark.parametrize("needs", [*MANOEUVRES.values(), {"events.revisit_hours": 100}][2:])
def test_a_sky_full_of_satellites_comes_up_to_the_ideal_and_not_beyond(needs):
    settings = {"observation.min_elevation_deg": 35, "events.resolution_m": 30} | needs
    [performance] = performances(DENSE, "spacecraft.lifetime_years", [0.5], settings)
    assert 0.95 < performance <= 1


def test_a_performance_above_1_by_sunlight_gets_a_warning(recwarn):
    settings = {
        "observation.illumination": "solar_elevation",
        "spacecraft.lifetime_years": 0.5,
        "events.resolution_m": 30,
    }
    assert performances(STATIC, "events.revisit_hours", [1], settings)[0] < 1
    assert not recwarn
    with pytest.warns(UserWarning, match="exceeds 1.*solar_elevation"):
        assert performances(DENSE, "events.revisit_hours", [8], settings)[0] > 1


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"events.window_end_hour": 6}, "leave no time"),
        ({"events.window_start_hour": 24, "events.window_end_hour": 0}, "leave no time"),
        ({"events.revisit_hours": 400}, "revisit_hours = 400 does not fit"),
        ({"events.tasking_delay_hours": 336}, "tasking_delay_hours = 336 does not fit"),
        ({"events.tasking_delay_hours": -1}, "below the limit"),
        ({"events.daily_discount": 10}, "above the limit"),
        ({"figures.percentiles": [0.9]}, "integer"),
    ],
)
def test_needs_that_cannot_be_are_refused(settings, cause):
    with pytest.raises(recon.InputError, match=cause):
        entry_of(STATIC, settings)


def test_decks_show_a_delay_only_if_the_job_has_one():
    classes = "events.classes=[{share=1, tasking_delay_hours=2}, {share=1}]"
    rows = table_of(recon_here("decks", SCENARIO_1, "--set", classes).stdout)
    assert {row["tasking_delay_hours"] for row in rows} == {"2.0", ""}
    assert "daily_discount" not in rows[0]
