"""Schedules of seeded random cases, checked with Skyfield, pyproj and shapely.

The checker takes the Earth as Recon's sphere. SGP4 differs from Recon's circles by up to about
15 km, which is 2° from a low orbit, and a second or two of flight.
"""

import datetime
import itertools
import json

import numpy as np
import pytest
import shapely
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs

import recon
from recon.missions.imaging.analyses import schedule
from tests.missions.imaging.scheduling import cases

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CLOCK = load.timescale(builtin=True)
PLACES_DEG = [(39.0, 35.0), (-16.5, 179.9), (80.0, 20.0), (2.0, -60.0)]
VIEW_DEG, MASK_DEG, TURN_DEG = 2.0, 1.0, 0.5
REAL_S = 12 * 86400


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def ground_km(latitude_deg, longitude_deg):
    north, east = np.radians([latitude_deg, longitude_deg])
    across = np.cos(north)
    return cases.RADIUS_KM * np.array([across * np.cos(east), across * np.sin(east), np.sin(north)])


def angle_deg(one, other):
    return np.degrees(np.arccos(np.clip(unit(one) @ unit(other), -1, 1)))


def state_at(satellite, time_s):
    moment = CLOCK.from_datetime(cases.START + datetime.timedelta(seconds=float(time_s)))
    place, velocity = satellite.at(moment).frame_xyz_and_velocity(itrs)
    return place.km, velocity.km_per_s


def seconds_of(text):
    return (datetime.datetime.fromisoformat(text) - cases.START).total_seconds()


def random_job(seed, folder):
    rng, (north, east) = np.random.default_rng(seed), PLACES_DEG[seed % 4]
    plane = cases.plane_at(north, east)
    centres = [
        (east, north),
        *zip(*plane(*rng.uniform(-200, 200, (2, 3)), inverse=True), strict=True),
    ]
    rings = [cases.blob(rng, y, x, rng.uniform(15, 70)) for x, y in centres]
    tilt = 97.6 if north > 50 else rng.choice([53.0, 97.6])
    orbits = [{"tilt": tilt, "per_day": 15.1, "node": 40.0, "anomaly": 3.0 * k} for k in range(3)]
    width_km = rng.uniform(5, 20)
    strip = cases.STRIP | {"width_km": width_km, "seconds": rng.uniform(1.2, 3)}
    spot = {
        "name": "spot",
        "width_km": 22.0,
        "length_km": 22.0,
        "resolution_m": 1.0,
        "seconds": 8.0,
    }
    sensor = {"sensor": ("optical", "radar")[seed // 4 % 2], "modes": [strip, spot][: 1 + seed % 3]}
    sensor |= {"slew_deg_per_s": rng.uniform(0.5, 3), "settle_s": rng.uniform(1, 8)}
    sensor |= {"imaging_s_per_orbit": rng.uniform(15, 60), "storage_gb": rng.uniform(4, 12)}
    sensor |= {"imaging_mbps": 1000.0, "downlink_mbps": rng.uniform(50, 300)}
    box = {
        "south_deg": north - 1,
        "north_deg": north + 1,
        "west_deg": east - 3,
        "east_deg": east + 3,
    }
    return {
        "events": cases.saved_areas(folder, rings, rng.uniform(0, 30, 4)) | {"duration_days": 2},
        "surveys": [{"name": "box", "region": box, "interval_days": 4.0, "resolution_m": 1.0}],
        "spacecraft": {"lifetime_years": 0.1},
        "observation": {"min_elevation_deg": 20.0, "max_off_nadir_deg": 35.0},
        "fleet": {"file": str(cases.saved_fleet(folder, orbits)), **sensor},
        "ground": {"networks": ["KSAT/Svalbard", "KSAT/Athens", "KSAT/Awarua"]},
    }


def check_view(job, satellite, row):
    middle_s = (seconds_of(row["start_utc"]) + seconds_of(row["end_utc"])) / 2
    (place, velocity), target = (
        state_at(satellite, middle_s),
        ground_km(row["latitude_deg"], row["longitude_deg"]),
    )
    assert angle_deg(target - place, -place) == pytest.approx(row["off_nadir_deg"], abs=VIEW_DEG)
    if job["fleet"]["sensor"] == "radar":
        assert 20 - VIEW_DEG < angle_deg(place - target, target) < 40 + VIEW_DEG
        assert angle_deg(target - place, velocity) == pytest.approx(90, abs=VIEW_DEG)
    else:
        assert angle_deg(target - place, -place) < 35 + VIEW_DEG


def look_at_end(satellite, row, side):
    """Return the direction to one end of a strip, along the satellite's axes at that time."""
    centre, time_s = (
        ground_km(row["latitude_deg"], row["longitude_deg"]),
        seconds_of(row["end_utc" if side > 0 else "start_utc"]),
    )
    place, velocity = state_at(satellite, time_s)
    along = unit(velocity - (velocity @ unit(centre)) * unit(centre))
    left = unit(np.cross(place, velocity))
    axes = np.array([np.cross(left, unit(place)), left, unit(place)])
    return axes @ (centre + side * along * row["length_km"] / 2 - place)


def check_timeline(sensor, satellite, rows):
    start_s, end_s = np.array(
        [[seconds_of(r[n]) for n in ("start_utc", "end_utc")] for r in rows]
    ).T
    for k, (one, other) in enumerate(itertools.pairwise(rows)):
        if (gap_s := start_s[k + 1] - end_s[k]) < 400:
            turn_deg = angle_deg(look_at_end(satellite, one, 1), look_at_end(satellite, other, -1))
            least_deg = max(0.97 * turn_deg - TURN_DEG, 0)
            assert gap_s > sensor["settle_s"] + least_deg / sensor["slew_deg_per_s"] - 0.01
    period_s = 60 * 2 * np.pi / satellite.model.no_kozai
    within_s = np.minimum(end_s, end_s[:, None]) - np.maximum(start_s, end_s[:, None] - period_s)
    most_s = within_s.clip(0).sum(axis=1).max()
    assert most_s < sensor["imaging_s_per_orbit"] + 0.02


def check_data(job, problem, satellites, period):
    sensor, taken, sent = job["fleet"], period.acquisitions, period.transfers
    owner = period.accesses["satellite"][taken["access"]]
    megabits = taken["seconds"] * sensor["imaging_mbps"]
    sent_s = np.bincount(sent["acquisition"], sent["end_s"] - sent["start_s"], len(taken))
    is_down = np.isfinite(taken["delivered_s"])
    assert sent_s[is_down] * sensor["downlink_mbps"] == pytest.approx(megabits[is_down], abs=0.01)
    assert (sent["start_s"] >= (taken["start_s"] + taken["seconds"])[sent["acquisition"]]).all()
    assert (sent["end_s"] <= taken["freed_s"][sent["acquisition"]] + 1e-6).all()
    at_s = taken["start_s"][:, None]
    on_board = (owner == owner[:, None]) & (taken["start_s"] <= at_s) & (at_s < taken["freed_s"])
    assert (on_board @ megabits).max(initial=0) <= 8000 * sensor["storage_gb"] + 1
    for users in (sent["station"], owner[sent["acquisition"]]):
        for user in np.unique(users):
            own = np.sort(sent[users == user], order="start_s")
            assert (own["start_s"][1:] > own["end_s"][:-1] - 0.002).all()
    for transfer in sent[sent["end_s"] < REAL_S][::3]:
        site = problem.job.ground.sites[transfer["station"]]
        station = ground_km(site.latitude_deg, site.longitude_deg)
        for end in ("start_s", "end_s"):
            place, _ = state_at(satellites[owner[transfer["acquisition"]]], transfer[end])
            assert 90 - angle_deg(place - station, station) > 5 - MASK_DEG


def mapped_errors(problem, periods, features):
    """Return by how much each event's share exceeds the union of its footprints, after each one."""
    deck, errors = cases.first_deck(problem), []
    for period, request in ((one, k) for one in periods for k in one.requests):
        if (number := period.demand.requests[request]["event"]) < 0:
            continue
        plane = cases.plane_at(deck[number]["latitude_deg"], deck[number]["longitude_deg"])
        area = cases.flattened(problem.job.events.outline(deck[number]["outline"]), plane)
        own = [one["geometry"] for one in features if one["properties"]["event"] == str(number + 1)]
        taken = [
            schedule.Acquisition(one, period, None, "", "")
            for one in np.sort(period.acquisitions, order="start_s")
            if period.accesses[one["access"]]["request"] == request
        ]
        union = shapely.Polygon()
        for geometry, share in zip(own, schedule.mapped_shares(taken), strict=True):
            union |= cases.flattened(shapely.geometry.shape(geometry), plane)
            errors.append(share - (union & area).area / area.area)
        errors.append(period.figures[number].mapped_fraction - (union & area).area / area.area)
    return errors


def checked_errors(seed, folder):
    job = random_job(seed, folder)
    rows = recon.schedule(job, out=(out := folder / "footprints.geojson"))
    lines = (folder / "fleet.tle").read_text().splitlines()
    satellites = [EarthSatellite(*lines[k + 1 : k + 3], lines[k].strip(), CLOCK) for k in (0, 3, 6)]
    rows = [row for row in rows if seconds_of(row["end_utc"]) < REAL_S]
    assert len(rows) > 15
    for satellite in satellites:
        own = [row for row in rows if row["satellite"] == satellite.name]
        check_timeline(job["fleet"], satellite, own)
        for row in own:
            check_view(job, satellite, row)
    periods = cases.periods_of(problem := cases.problem_of(**job))
    for period in periods:
        check_data(job, problem, satellites, period)
    return mapped_errors(problem, periods, json.loads(out.read_text())["features"])


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_keeps_every_limit_and_maps_what_it_says(seed, tmp_path):
    assert np.abs(checked_errors(seed, tmp_path)).max() < 0.03
