"""Events that overlap: their arrivals, the satellites' commitments, and the contest for a pass."""

import itertools

import numpy as np
import pytest
from scipy import stats

from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.missions.imaging.simulation import simulator
from recon.orbits.bodies import EARTH, YEAR_DAYS, right_ascension_rad
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC, entry_of, flown, trajectories_of
from tests.fleets import PAIR, saved
from tests.support import SCENARIO_1

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest on", "ignore:.* is ignored")

POISSON = {"events.arrivals": "poisson"}
CROWDED = POISSON | {"events.mean_interval_days": 3, "spacecraft.lifetime_years": 0.25}
NEIGHBOURS = {
    "events.locations": {"south_deg": 20, "north_deg": 26, "west_deg": 86, "east_deg": 92}
}
RANKED = [
    {"share": 1, "priority": 2, "duration_days": 4, "tasking_delay_hours": 30},
    {"share": 2, "duration_days": 12},
]


def test_poisson_arrivals_have_exponential_intervals():
    problem = load_problem(SCENARIO_1, POISSON | {"events.mean_interval_days": 10})
    decks = [problem.draw_deck(np.random.default_rng(seed))["time_days"] for seed in range(200)]
    counts = np.array([len(deck) for deck in decks])
    assert counts.mean() == pytest.approx(5 * YEAR_DAYS / 10, rel=0.02)
    assert counts.var() == pytest.approx(counts.mean(), rel=0.3)
    intervals = np.concatenate([np.diff(deck[:100], prepend=0) for deck in decks])
    assert stats.kstest(intervals, "expon", (0, 10)).pvalue > 0.01


def test_a_season_keeps_the_yearly_count_of_poisson_arrivals():
    problem = load_problem(
        SCENARIO_1, POISSON | {"events.mean_interval_days": 5, "events.months": 7}
    )
    counts = [len(problem.draw_deck(np.random.default_rng(seed))) for seed in range(50)]
    assert np.mean(counts) == pytest.approx(YEAR_DAYS, rel=0.03)
    assert problem.notes() == []


def test_a_replay_that_overlaps_drops_nothing(tmp_path):
    rows = [f"2020-01-{day:02},{day},90,{mag}" for day, mag in ((9, 5), (1, 6), (2, ""), (2, 7))]
    path = saved(tmp_path, "\n".join(["date,lat,lon,mag", *rows]), "quakes.csv")
    settings = {"events.locations": str(path), "events.replay": True, "events.weight_column": "mag"}
    with pytest.warns(UserWarning, match="of the life"):
        deck = flown(STATIC, settings | {"events.overlap": True})[2]
    assert deck["time_days"].tolist() == [0, 1, 1, 8]
    assert np.argsort(-deck["priority"]).tolist() == [2, 0, 3, 1]
    with pytest.warns(UserWarning, match="keeps 1 of 4|of the life"):
        assert len(flown(STATIC, settings)[2]) == 1


def test_short_intervals_need_leave_to_overlap():
    short = {"events.mean_interval_days": 5, "events.min_interval_days": 1}
    with pytest.raises(InputError, match="could overlap"):
        load_problem(SCENARIO_1, short)
    deck = flown(STATIC, short | {"events.overlap": True})[2]
    assert 1 - 1e-9 <= np.diff(deck["time_days"]).min() < 2


@pytest.mark.parametrize(
    "row",
    [
        STATIC,
        RECONFIGURABLE,
        RECONFIGURABLE | SECOND_LAYER | {"repeat_orbits": 29, "repeat_days": 2},
    ],
    ids=["static", "reconfigurable", "layered"],
)
@pytest.mark.parametrize(
    "needs",
    [
        {},
        {
            "events.tasking_delay_hours": 5,
            "events.window_start_hour": 22,
            "observation.sensor": "thermal",
            "events.resolution_m": 20,
        },
    ],
)
def test_events_far_apart_give_the_thesis_results(row, needs):
    stages = {"events.overlap": True, "operations.targets_per_pass": 1, "ground.relay_minutes": 0}
    for seed in range(3):
        plain, logged = flown(row, needs, seed)[3], flown(row, needs | stages, seed)[3]
        for one, other in zip(plain, logged, strict=True):
            assert other.figures[:6] == pytest.approx(one.figures[:6], rel=1e-5)
            assert other.reserve_mps == pytest.approx(one.reserve_mps, abs=1e-6)
            assert other.figures.displaced_fraction == 0


def random_case(seed):
    rng = np.random.default_rng(seed)
    settings = CROWDED | {
        "events.mean_interval_days": rng.uniform(0.5, 8),
        "events.classes": RANKED,
    }
    settings |= {"operations.targets_per_pass": 1}
    settings |= {"observation.sensor": "radar"} if seed % 3 == 0 else {}
    settings |= (
        {"ground.networks": "KSAT/Svalbard", "ground.commands_wait": True} if seed % 2 else {}
    )
    tanks = {"reconfiguration_dv_mps": rng.uniform(20, 600), "decision_weight": rng.uniform(0, 0.1)}
    return RECONFIGURABLE | tanks | {"inclination_deg": rng.uniform(60, 120)}, settings


@pytest.mark.parametrize("seed", range(24))
def test_no_satellite_is_in_two_orbits_and_no_tank_goes_negative(seed):
    row, settings = random_case(seed)
    problem, prepared, deck, responses = flown(row, settings, seed)
    trips = sorted(
        (
            move["satellite"],
            zero_s + one.depart_s[move["satellite"]],
            zero_s + counted_span(one.event).end_s,
            move["dv_mps"],
        )
        for one in responses
        for zero_s in [event_start_s(one.event)]
        for move in one.moves
    )
    assert trips
    assert min(one.reserve_mps.min() for one in responses) >= 0
    for _, own in itertools.groupby(trips, lambda trip: trip[0]):
        _, leave_s, return_s, dv_mps = np.array(list(own)).T
        assert (leave_s < return_s).all()
        assert (leave_s[1:] >= return_s[:-1] - 1e-6).all()
        assert dv_mps.sum() <= row["reconfiguration_dv_mps"] + 1e-9
    for segments in trajectories_of(problem, prepared, deck):
        assert (segments["end_s"][:-1] == segments["start_s"][1:]).all()
        assert (segments["start_s"] <= segments["end_s"]).all()
    means = problem.simulate_in_full(prepared, deck)
    for name, mean in means.items():
        assert mean == pytest.approx(np.mean([getattr(one.figures, name) for one in responses]))
    assert problem.simulate(prepared, deck)["performance"] == pytest.approx(means["performance"])


def stepped_passes_s(segments, event):
    """Return a satellite's closest approaches above 60.5° and above 59.5°, in steps of 2 s."""
    zero_s, end_s = event_start_s(event), counted_span(event).end_s
    times_s = zero_s + np.arange(0, end_s, 2.0)
    at = segments[np.searchsorted(segments["end_s"], times_s, side="right")]
    u = at["anomaly_rad"] + at["anomaly_rate_rad_s"] * times_s
    bearing = right_ascension_rad(np.radians(event["longitude_deg"]), 0.0) - at["raan_rad"]
    bearing += (EARTH.rotation_rad_s - at["raan_rate_rad_s"]) * times_s
    north, tilt = np.radians(event["latitude_deg"]), at["inclination_rad"]
    cosine = np.cos(north) * (
        np.cos(bearing) * np.cos(u) + np.sin(bearing) * np.sin(u) * np.cos(tilt)
    )
    cosine += np.sin(north) * np.sin(u) * np.sin(tilt)
    above = np.arctan2(cosine - EARTH.radius_km / at["radius_km"], np.sqrt(1 - cosine**2))
    steady = (at["start_s"] < times_s - 4) & (times_s + 4 < at["end_s"]) & at["observes"]
    peaks = (
        np.r_[False, (cosine[1:-1] > cosine[:-2]) & (cosine[1:-1] >= cosine[2:]), False] & steady
    )
    return [times_s[peaks & (np.degrees(above) > least)] - zero_s for least in (60.5, 59.5)]


def test_a_committed_satellite_images_whatever_it_passes():
    whole_day = {
        "events.window_start_hour": 0,
        "events.window_end_hour": 24,
        "events.duration_days": 6,
    }
    problem, prepared, deck, responses = flown(RECONFIGURABLE, CROWDED | NEIGHBOURS | whole_day)
    trajectories, committed = trajectories_of(problem, prepared, deck), 0
    for response in responses[3:6]:
        for satellite, segments in list(enumerate(trajectories))[::3]:
            sure_s, possible_s = stepped_passes_s(segments, response.event)
            ours_s = response.images["time_s"][response.images["satellite"] == satellite]
            assert all(abs(ours_s - time_s).min() < 2 for time_s in sure_s)
            assert all(abs(possible_s - time_s).min() < 2 for time_s in ours_s)
            committed += (ours_s < response.depart_s[satellite]).sum()
    assert committed > 10


def test_a_late_departure_still_arrives_overhead():
    whole_day = {"events.window_start_hour": 0, "events.window_end_hour": 24}
    _, prepared, _, responses = flown(RECONFIGURABLE, CROWDED | whole_day)
    nadir_m = (
        1.22 * 500e-6 * (prepared.system.routes.tracks["radius_km"][0] - EARTH.radius_km) / 0.3
    )
    late = [
        (one, move) for one in responses for move in one.moves if one.depart_s[move["satellite"]]
    ]
    for one, move in late:
        own = one.images[one.images["satellite"] == move["satellite"]]
        [first] = own[abs(own["time_s"] - move["first_pass_s"]) < 0.1]
        assert first["resolution_m"] == pytest.approx(nadir_m, rel=1e-6)
    assert len(late) > 10


@pytest.mark.parametrize(("targets", "minutes"), [(1, 10), (2, 10), (1, 0.5), (3, 60)])
@pytest.mark.parametrize("row", [STATIC, RECONFIGURABLE], ids=["static", "reconfigurable"])
def test_a_pass_goes_to_the_higher_rank_as_by_brute_force(row, targets, minutes):
    classes = [kind | {"tasking_delay_hours": 1} for kind in RANKED]
    settings = CROWDED | NEIGHBOURS | {"events.classes": classes, "events.mean_interval_days": 1.5}
    quota = {"operations.targets_per_pass": targets, "operations.pass_minutes": minutes}
    with pytest.warns(UserWarning, match="priority of a class has no effect"):
        free = flown(row, settings)[3]
    booked, lost = [], 0
    pairs = zip(free, flown(row, settings | quota)[3], strict=True)
    for asked, got in sorted(pairs, key=lambda pair: -pair[0].event["priority"]):
        zero_s = event_start_s(asked.event)
        wishes = [(image["satellite"], zero_s + image["time_s"]) for image in asked.images]
        granted = [
            (own, time_s)
            for own, time_s in wishes
            if sum(k == own and abs(t - time_s) <= 60 * minutes for k, t in booked) < targets
        ]
        assert zero_s + got.images["time_s"] == pytest.approx([t for _, t in granted], abs=0.1)
        assert got.figures.displaced_fraction == pytest.approx(1 - len(granted) / len(wishes))
        booked, lost = booked + granted, lost + len(wishes) - len(granted)
    assert lost > 20


def test_a_fixed_sensor_takes_all_that_it_passes():
    settings = (
        CROWDED | NEIGHBOURS | {"operations.targets_per_pass": 1, "observation.swath_km": 500}
    )
    responses = flown(STATIC, settings)[3]
    assert all(len(one.images) and not one.figures.displaced_fraction for one in responses)


def test_a_fleet_in_orbit_has_its_own_contest(tmp_path):
    fleet = {"fleet.file": str(saved(tmp_path, PAIR)), "fleet.aperture_m": 0.3}
    problem, _, deck, _ = flown(
        STATIC, CROWDED | NEIGHBOURS | fleet | {"operations.targets_per_pass": 1}
    )
    assert (
        0.2
        < problem.simulate_in_full(problem.prepare_empty_design(), deck)["displaced_fraction"]
        < 1
    )


def test_bookings_grow_as_needed(monkeypatch):
    settings = CROWDED | NEIGHBOURS | {"operations.targets_per_pass": 2}
    problem, prepared, deck, responses = flown(STATIC, settings)
    monkeypatch.setattr(simulator, "_FIRST_ACQUISITIONS", 4)
    assert [one.figures for one in flown(STATIC, settings)[3]][-1][:6] == responses[-1].figures[:6]
    small = entry_of(STATIC, settings).problem
    assert small.simulate(prepared, deck) == problem.simulate(prepared, deck)
