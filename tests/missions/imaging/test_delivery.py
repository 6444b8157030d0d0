"""From an image to the user, and from an order to the satellite."""

import math

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

import recon
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.timeline import event_start_s, moment_s
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.orbits.utc import date_of
from tests.designs import RECONFIGURABLE, STATIC, flown, table_with
from tests.fleets import START_S, saved, tle
from tests.support import SCENARIO_1, SMALL, recon_here, set_options, table_of

SVALBARD, TROLL = (78.23, 15.41), (-72.0, 2.53)
AT_ONCE = {"events.tasking_delay_hours": 0}
AWS = {"ground.networks": "AWS"}


def responses(row, settings):
    return flown(row, settings)[3]


def hours(settings, name="delivery_hours", row=STATIC):
    return np.array([getattr(one.figures, name) for one in responses(row, settings)])


def skyfield_link_s(satellite, start, days):
    """Return what gives the next contact with a polar station, in seconds from a start."""
    steps_s = np.arange(0, days * DAY_S, 10.0)
    times = start + steps_s / DAY_S
    # The rigorous nutation is slow, and of no account here.
    times.gast, times.M = times.gmst, np.broadcast_to(start.M[..., None], (3, 3, len(steps_s)))
    heights = [(satellite - wgs84.latlon(*site)).at(times).altaz()[0] for site in (SVALBARD, TROLL)]
    seen_s = steps_s[np.max([height.degrees for height in heights], axis=0) > 5]
    return lambda ready_s: max(seen_s[np.searchsorted(seen_s, ready_s - 10)], ready_s)


@pytest.mark.parametrize(("commands_wait", "lead_minutes"), [(False, None), (True, 0), (True, 200)])
def test_delivery_is_that_by_skyfields_contacts(tmp_path, commands_wait, lead_minutes):
    """The tolerance is for steps of 10 s, and for the poles being 21 km lower than on a sphere."""
    still = {"eccentricity": 0.0001, "drag": " 00000-0", "per_day": 14.6, "tilt": 98.1}
    texts = [tle(f"S{k}", 70001 + k, node=60.0 * k, anomaly=97.0 * k, **still) for k in range(3)]
    settings = AT_ONCE | {"fleet.file": str(saved(tmp_path, "".join(texts))), "fleet.aperture_m": 1}
    settings |= {
        "ground.networks": ["KSAT/Svalbard", "ksat/troll"],
        "observation.min_elevation_deg": 30,
    }
    waits = {"ground.processing_minutes": 15, "ground.commands_wait": commands_wait}
    waits["ground.order_lead_minutes"] = lead_minutes
    free, problem = (load_problem(SCENARIO_1, settings | more) for more in ({}, waits))
    clock, rng = load.timescale(), np.random.default_rng(0)
    start = clock.from_datetime(date_of(START_S))
    links = [
        skyfield_link_s(EarthSatellite(*t.splitlines()[1:], ts=clock), start, 5) for t in texts
    ]
    for _ in range(40):
        deck = one_event(problem.job.events, *rng.uniform((0, -60, -180), (1, 60, 180)))
        [every], [ours] = (one.trace(one.prepare_empty_design(), deck) for one in (free, problem))
        zero_s = event_start_s(deck[0])
        down_s = [
            link(zero_s + image["time_s"])
            for image in every.images[every.images["time_s"] < 3.8 * DAY_S]
            for link in [links[-1 - image["satellite"]]]
            if not commands_wait or zero_s + image["time_s"] >= link(zero_s) + 60 * lead_minutes
        ]
        expected_s = min(down_s) - zero_s + 15 * 60
        assert ours.figures.delivery_hours * HOUR_S == pytest.approx(expected_s, abs=40)


def test_a_relay_is_a_fixed_delay():
    settings = {"ground.relay_minutes": 6, "ground.processing_minutes": 24}
    assert hours(settings) == pytest.approx(hours({}, "first_image_hours") + 0.5)


@pytest.mark.parametrize("row", [STATIC, RECONFIGURABLE], ids=["static", "reconfigurable"])
def test_more_ways_down_never_delay(row):
    few, relay = {"ground.networks": "AWS/Ireland"}, {"ground.relay_minutes": 20}
    first, one, many, relayed, both = (
        hours({}, "first_image_hours", row),
        *(hours(settings, row=row) for settings in (few, AWS, relay, AWS | relay)),
    )
    assert (first <= many + 1e-6).all()
    assert (many <= one + 1e-6).all()
    assert many.mean() < one.mean() - 1
    assert both == pytest.approx(np.minimum(many, relayed))


def test_a_station_at_the_target_has_the_image_at_once():
    box = {"south_deg": 23, "north_deg": 24, "west_deg": 90, "east_deg": 91}
    own = {
        "ground.stations": [{"latitude_deg": 23.5, "longitude_deg": 90.5}],
        "events.locations": box,
    }
    assert hours(own) == pytest.approx(hours(own, "first_image_hours"))
    own["ground.stations"][0]["min_elevation_deg"] = 85
    assert hours(own).mean() > hours(own, "first_image_hours").mean() + 1


def test_what_never_comes_down_counts_the_whole_span():
    assert set(
        hours({"ground.networks": "KSAT/Svalbard"}, row=STATIC | {"inclination_deg": 40})
    ) == {14 * 24}


def test_the_undelivered_share_tells_a_long_wait_from_none():
    polar, low = {"ground.networks": "KSAT/Svalbard"}, STATIC | {"inclination_deg": 40}
    assert set(hours(polar, "undelivered_fraction", low)) == {1}
    assert set(hours(AWS, "undelivered_fraction")) == {0}
    with pytest.warns(UserWarning, match="rules nothing out"):
        load_problem(
            SCENARIO_1, polar | {"requirements.delivery_hours_p90.max": 14 * 24}
        ).check_search()


def test_nothing_is_imaged_or_moved_before_its_order():
    waiting = AT_ONCE | {"ground.relay_minutes": 600, "ground.commands_wait": True}
    for one in (found := responses(RECONFIGURABLE, waiting)):
        assert one.depart_s == pytest.approx(10 * HOUR_S)
        assert one.images["time_s"].min() >= 10 * HOUR_S
    assert sum(len(one.moves) for one in found) > 20
    fixed = {"observation.swath_km": 500}
    assert hours(waiting | fixed, "first_image_hours") == pytest.approx(
        hours(AT_ONCE | fixed, "first_image_hours")
    )
    # Without a tasking delay, the order leaves at the event.
    for one in responses(RECONFIGURABLE, {k: waiting[k] for k in waiting.keys() - AT_ONCE.keys()}):
        assert one.depart_s == pytest.approx(max(moment_s(one.event) + 10 * HOUR_S, 0), abs=1e-3)


def test_respond_burns_once_the_order_is_there(tmp_path):
    row = RECONFIGURABLE
    table = table_with(tmp_path, row)
    options = set_options(AT_ONCE | {"ground.relay_minutes": 90, "ground.commands_wait": "true"})
    rows = table_of(recon_here("respond", SCENARIO_1, table, "--target", "24,90", *options).stdout)
    assert [float(row["burn_1_hours"]) for row in rows[1:]] == pytest.approx(
        [1.5] * (len(rows) - 1)
    )


def test_networks_are_those_that_are_shipped():
    assert len(GroundSegment(networks=["KSAT", "KSAT/Troll"]).sites) == 36
    [site] = GroundSegment(networks="KSAT/Svalbard").sites
    assert (site.latitude_deg, site.longitude_deg) == SVALBARD
    assert math.isinf(GroundSegment(networks="AWS").links().relay_s)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ground.networks": "KSTA"}, "no network or site.*KSAT"),
        ({"ground.networks": "Svalbard"}, "KSAT/Svalbard or NASA/Svalbard"),
        ({"ground.stations": [{"latitude_deg": 120, "longitude_deg": 20}]}, "latitude_deg"),
        ({"ground.commands_wait": True}, "commands_wait needs networks, stations or relay"),
        ({"requirements.delivery_hours_p90.max": 5}, r"delivery_hours_p90 needs ground\.networks"),
        ({"search.objectives": ["displaced_fraction", "cost_musd"]}, "needs operations"),
    ],
)
def test_bad_links_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(SCENARIO_1, settings)


def test_delivery_is_an_objective_and_a_requirement(tmp_path):
    aims = {
        "search.objectives": ["delivery_hours", "cost_musd"],
        "requirements.delivery_hours_p90.max": 20,
    }
    settings = SMALL | AWS | aims | {"constellation.architecture": "static"}
    front = recon.run(SCENARIO_1, out=tmp_path / "run.h5", settings=settings).front
    assert len(front) > 1
    assert all(row["first_image_hours"] <= row["delivery_hours"] for row in front)
    assert all(row["delivery_hours_p90"] <= 20 for row in front)
    # Without its stage, the old column must not stand beside new figures.
    table = saved(tmp_path, recon_here("front", tmp_path / "run.h5").stdout, "front.csv")
    assert not any(
        "delivery" in name for name in recon.evaluate(SCENARIO_1, table, settings=SMALL)[0]
    )
