"""A replay flies real satellites on the real dates, and says where it cannot."""

import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import recon
from recon.orbits.utc import utc_text
from tests.designs import STATIC, figures
from tests.fleets import FALLING, START_S, saved, tle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
DAY_S, DAYS = 86400, 3
# Invented radars in several planes, with epochs from 28 February to 1 March 2024.
RADARS = "".join(
    tle(f"RADAR-{k}", k, epoch=f"240{61 - k / 4:.8f}", node=node, anomaly=67 * k, **orbit)
    for k, (node, orbit) in enumerate(
        [
            (20, {"tilt": 97.7, "per_day": 14.96}),
            (95, {"tilt": 97.5, "per_day": 15.13, "drag": " 80000-3"}),
            (170, {"tilt": 97.4, "per_day": 15.24, "eccentricity": 0.0021}),
            (240, {"tilt": 53.0, "per_day": 15.05, "drag": " 40000-3"}),
            (310, {"tilt": 45.0, "per_day": 14.85, "drag": "-20000-3"}),
        ],
        1,
    )
)
# The model's Earth is a sphere and its orbits are circles, which moves a pass's peak this much.
MARGIN_DEG = 3


def job_for(folder, events, **tables):
    """Return a replay of events, each a date in seconds, a latitude and a longitude."""
    rows = [f"{utc_text(utc_s)},{latitude},{longitude}" for utc_s, latitude, longitude in events]
    catalogue = folder / f"events-{len(list(folder.iterdir()))}.csv"
    catalogue.write_text("\n".join(["time,latitude,longitude", *rows]))
    job = {
        "constellation": {"architecture": "static"},
        "events": {
            "locations": str(catalogue),
            "replay": True,
            "duration_days": DAYS,
            "resolution_m": 10.0,
            "window_start_hour": 0.0,
            "window_end_hour": 24.0,
            "tasking_delay_hours": 0.0,
        },
        "spacecraft": {"lifetime_years": 0.2},
    }
    return job | {name: job.get(name, {}) | keys for name, keys in tables.items()}


def passes_of(path, event, min_elevation_deg, days=DAYS):
    """Return the passes within an event, each with the hours from the event to it."""
    utc_s, *place = event
    rows = recon.passes(
        path, target=place, start=utc_text(utc_s), days=days, min_elevation_deg=min_elevation_deg
    )
    for row in rows:
        row["hours"] = (datetime.fromisoformat(row["closest_utc"]).timestamp() - utc_s) / 3600
    return [row for row in rows if 0 <= row["hours"] < 24 * days]


def assert_images_are_passes(row, passes, usable):
    """Check a replay against passes. `usable` says by how many degrees one is within the limits."""
    surely, perhaps = (
        [one["hours"] for one in passes if usable(one) > margin_deg]
        for margin_deg in (MARGIN_DEG, -MARGIN_DEG)
    )
    assert len(surely) <= round(row["images_per_day"] * DAYS) <= len(perhaps)
    first_hours, tolerance_hours = row["first_image_hours"], 10 / 3600
    assert first_hours <= min(surely, default=24 * DAYS) + tolerance_hours
    assert min(abs(first_hours - hours) for hours in [*perhaps, 24 * DAYS]) < tolerance_hours


def random_event(rng):
    return round(START_S + DAY_S * rng.uniform(-10, 9)), *rng.uniform(
        (-65, -180), (65, 180)
    ).tolist()


def warnings_of(job, path, **settings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        recon.evaluate(job, path, settings=settings)
    return "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("seed", range(8))
def test_radars_take_their_images_on_the_real_passes_from_any_start(tmp_path, seed):
    rng, path = np.random.default_rng(seed), saved(tmp_path, RADARS)
    event = random_event(rng)
    job = job_for(tmp_path, [event], fleet={"sensor": "radar"})
    start = utc_text(event[0] - DAY_S * rng.uniform(1, 60))[:10]
    [row] = recon.evaluate(job, path)
    [earlier] = recon.evaluate(job, path, settings={"events.replay_start": start})
    assert figures(earlier) == pytest.approx(figures(row), rel=1e-6)
    # The band of 20° to 40° of incidence.
    assert_images_are_passes(
        row, passes_of(path, event, 45), lambda one: 10 - abs(one["peak_elevation_deg"] - 60)
    )


@pytest.mark.parametrize("seed", range(8, 12))
def test_telescopes_meet_the_sun_of_the_real_date(tmp_path, seed):
    event, path = random_event(np.random.default_rng(seed)), saved(tmp_path, RADARS)
    limits = {"min_elevation_deg": 45.0, "min_sun_elevation_deg": 20.0}
    job = job_for(tmp_path, [event], observation=limits, spacecraft={"lifetime_years": 1.0})
    [row] = recon.evaluate(job, path, settings={"events.replay_start": "2023-09-01"})
    assert_images_are_passes(
        row,
        passes_of(path, event, 40),
        lambda one: min(one["peak_elevation_deg"] - 45, one["sun_elevation_deg"] - 20),
    )


def test_designs_orders_and_downlinks_are_on_the_same_clock(tmp_path):
    ground = {"stations": [{"latitude_deg": 48.0, "longitude_deg": 11.0}], "commands_wait": True}
    job = job_for(tmp_path, [(START_S + 5.3 * DAY_S, 20, -70)], ground=ground)
    job["events"]["replay_start"] = "2024-03-01"
    design = STATIC | {"inclination_deg": 97}
    [own] = recon.evaluate(job, [design])
    path = saved(tmp_path, recon.export(job, [design], format="tle", start="2024-03-01"))
    [row] = recon.evaluate(job, path, settings={"events.replay_start": "2024-02-10"})
    for name in ("first_image_hours", "delivery_hours"):
        assert row[name] == pytest.approx(own[name], abs=0.005) and own[name] < 24


def test_each_event_is_flown_by_the_elements_of_its_own_date(tmp_path):
    later = tle("RADAR", 1, epoch="24200.00000000", node=10, anomaly=200, per_day=15.3)
    path = saved(tmp_path, tle("RADAR", 1) + later)
    events = [(START_S + days * DAY_S, 60, 25) for days in (1.4, 140.2)]
    tables = {"observation": {"min_elevation_deg": 45.0}, "spacecraft": {"lifetime_years": 1.0}}
    rows = [recon.evaluate(job_for(tmp_path, [one], **tables), path)[0] for one in events]
    for event, row in zip(events, rows, strict=True):
        passes = passes_of(path, event, 40)
        assert_images_are_passes(row, passes, lambda one: one["peak_elevation_deg"] - 45)
    job = job_for(tmp_path, events, **tables)
    [both] = recon.evaluate(job, path)
    assert figures(both) == pytest.approx(np.mean(list(map(figures, rows)), axis=0))
    assert "not real" not in warnings_of(job, path)


def test_a_run_keeps_the_sets_of_its_replay(tmp_path):
    path = saved(tmp_path, tle("RADAR", 1) + tle("RADAR", 1, epoch="24100.00000000"))
    search = {"max_evaluations": 8, "min_population": 8}
    job = job_for(tmp_path, [(START_S + DAY_S, 60, 25)], search=search, fleet={"file": str(path)})
    job["constraints"] = {"max_revisit_hours": 240.0, "revisit_latitude_deg": 0.0}
    job["variables"] = {"planes": [1, 2], "satellites_per_plane": [1, 2]}
    run = recon.run(job, tmp_path / "run.h5")
    path.unlink()
    assert len(run.job["fleet"]["replay_elements"]) == 1 and run.front
    again = recon.evaluate(run.path, run.path, settings={"fleet.select": "RADAR"})
    assert list(map(figures, again)) == list(map(figures, run.front))


@pytest.mark.parametrize(
    ("name", "min_elevation_deg", "images"),
    # The first has a pass just as one set takes over from another that is 400 s off.
    [
        ("handover-lost", 30.0, 5),
        ("climbing", 30.0, None),
        ("renamed", 30.0, None),
        ("alpha5", 30.0, None),
    ],
)
def test_awkward_files_are_replayed_as_they_pass(tmp_path, name, min_elevation_deg, images):
    event, path = (
        (datetime.fromisoformat("2027-03-01T00:00Z").timestamp(), 48, 11),
        INPUTS / f"{name}.tle",
    )
    limits = {"min_elevation_deg": min_elevation_deg, "max_off_nadir_deg": 90.0}
    [row] = recon.evaluate(job_for(tmp_path, [event], observation=limits), path)
    passes = passes_of(path, event, 25)
    if images:
        assert row["images_per_day"] * DAYS == pytest.approx(images)
    else:
        assert_images_are_passes(row, passes, lambda one: one["peak_elevation_deg"] - 30)


def test_a_satellite_serves_until_it_comes_down_though_the_file_is_newer(tmp_path):
    path = saved(tmp_path, FALLING + tle("LATER", 1, epoch="24075.00000000", tilt=10))
    tables = {"observation": {"min_elevation_deg": 45.0}}
    before, after = (job_for(tmp_path, [(START_S + d * DAY_S, 75, 0)], **tables) for d in (0, 7))
    [row], passes = recon.evaluate(before, path), passes_of(path, (START_S, 75, 0), 40)
    assert_images_are_passes(row, passes, lambda one: one["peak_elevation_deg"] - 45)
    assert row["images_per_day"] > 0 == recon.evaluate(after, path)[0]["images_per_day"]
    assert "not real" not in warnings_of(job_for(tmp_path, [(START_S + 4 * DAY_S, 75, 0)]), path)
    assert "bring them down: FALLING (2024-03-0" in warnings_of(before, path)
    assert "take no image, as their service ends" in warnings_of(after, path)


def test_it_says_for_which_events_the_phases_are_not_real(tmp_path):
    path = saved(tmp_path, tle("A", 1) + tle("B", 2, epoch="24081.00000000", node=20))

    def said(*days, **settings):
        events = [(START_S + day * DAY_S, 50, 0) for day in days]
        return warnings_of(job_for(tmp_path, events), path, **settings)

    only_a = {"fleet.select": "A"}
    assert "replayed events" not in said(2, **only_a)
    assert "more than 7 days from their epoch" in said(9, **only_a)
    assert "not real" not in said(9, **only_a)
    assert "Phases are not real in 2 of the 3 replayed events" in said(-20, 2, 40, **only_a)
    assert "Phases are not real in 1 of the 1 replayed events, for B." in said(1)
    assert "not real in this replay, which is more than a year" in said(-3000)


def test_phases_are_not_real_once_the_elements_give_out(tmp_path):
    event = datetime.fromisoformat("2027-03-08T00:00Z").timestamp(), 80, 11
    job, path = job_for(tmp_path, [event]), INPUTS / "climbing.tle"
    assert "not real in 1 of the 1 replayed events, for CLIMBER." in warnings_of(job, path)
    assert recon.evaluate(job, path, settings={"fleet.select": "CLIMBER"})[0]["images_per_day"] > 0


@pytest.mark.parametrize("replay", [False, True])
def test_a_drag_term_that_sgp4_cannot_follow_does_not_stop_the_fleet(tmp_path, replay):
    # Half a day on, SGP4 reports no error, but has the speed of an orbit inside the Earth.
    wild = tle(
        "WILD",
        9,
        epoch="24060.50000000",
        tilt=50,
        eccentricity=0.0001,
        per_day=16.4,
        drag="-90000+0",
    )
    job = job_for(tmp_path, [(START_S + DAY_S, 40, 0)], spacecraft={"lifetime_years": 1.0})
    job["events"]["replay"], job["monte_carlo"] = replay, {"final_decks": 2}
    path = saved(tmp_path, RADARS + wild)
    assert recon.evaluate(job, path)[0]["satellites"] == 5 + replay
    assert ("for WILD." if replay else "WILD (9): its elements give out") in warnings_of(job, path)


def test_only_phases_that_are_not_real_are_drawn(tmp_path):
    path, few = saved(tmp_path, RADARS), {"monte_carlo.final_decks": 4}
    for days, differ in [(2, False), (40, True)]:
        job = job_for(tmp_path, [(START_S + days * DAY_S, 40, 0)], fleet={"sensor": "radar"})
        [held], [drawn] = (
            recon.evaluate(job, path, settings=few | {"fleet.phases": way})
            for way in ("held", "drawn")
        )
        assert (figures(drawn) != pytest.approx(figures(held))) == differ


def test_a_replay_of_another_decade_keeps_the_local_times_of_the_planes(tmp_path):
    # Its plane drifts from the Sun by an hour a year, and passes near 10:40 and 22:40.
    path = saved(tmp_path, tle("DRIFTER", 1, tilt=97.7))
    morning = {"window_start_hour": 9.5, "window_end_hour": 12.0, "duration_days": 14}
    for years in (-4, -10):
        job = job_for(tmp_path, [(START_S + years * 365 * DAY_S, 0, 0)])
        job["events"] |= morning
        assert recon.evaluate(job, path)[0]["images_per_day"] > 0
