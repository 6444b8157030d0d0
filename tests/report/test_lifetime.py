"""The charts of one design, against the simulation that scored it."""

import numpy as np
import pytest
import shapely

import recon
from recon.geography.sites import directions
from recon.missions.imaging.analyses.legs import flown_legs, home_leg
from recon.missions.imaging.report.lifetime import lifetime_charts, simulate_life, typical_event
from recon.orbits.bodies import EARTH
from recon.orbits.shells import period_s
from recon.report.charts import MAIN
from recon.visibility.packed_satellites import ground_points_deg
from tests.report.pages import by_key, chapter, layer
from tests.support import SCENARIO_1, SMALL


def flights(run, every=3):
    story = chapter(run)
    deck = story.first.data.final_decks[0]
    return [(entry, simulate_life(entry, deck, "it", MAIN)) for entry in story.entries[::-every]]


def ground_km(leg, time_s, event):
    """Return the distance from an event to the point below a satellite."""
    [[longitude]], [[latitude]] = ground_points_deg([leg.orbit], np.array([time_s]))
    below, place = directions(
        [latitude, event["latitude_deg"]], [longitude, event["longitude_deg"]]
    )
    return 2 * EARTH.radius_km * np.arcsin(np.linalg.norm(below - place) / 2)


@pytest.fixture(scope="module", params=["symmetric", "layered", "rapid_launch"])
def any_run(request, small_run, folder):
    if request.param == "symmetric":
        return small_run
    key = "architecture" if request.param == "rapid_launch" else "pattern"
    settings = SMALL | {f"constellation.{key}": request.param}
    return recon.run(SCENARIO_1, folder / f"{request.param}.h5", settings=settings).path


def test_each_image_has_the_resolution_that_its_place_on_the_track_gives(any_run):
    checked = 0
    for entry, flight in flights(any_run):
        diffraction_rad = 1.22e-9 * entry.source.data.job["observation"]["wavelength_nm"]
        diffraction_rad /= entry.row["aperture_m"]
        for response in flight.responses:
            images = zip(
                response.images["time_s"],
                response.images["satellite"],
                response.images["resolution_m"],
                strict=True,
            )
            for time_s, satellite, resolution_m in list(images)[::7]:
                legs = flown_legs(flight.system, response, satellite)
                [leg] = [leg for leg in legs if leg.start_s <= time_s < leg.end_s]
                angle = ground_km(leg, time_s, response.event) / EARTH.radius_km
                up_km = leg.orbit.radius_km * np.cos(angle) - EARTH.radius_km
                range_km = np.hypot(up_km, leg.orbit.radius_km * np.sin(angle))
                expected_m = 1000 * diffraction_rad * range_km / np.sqrt(up_km / range_km)
                assert resolution_m == pytest.approx(expected_m, rel=1e-4)
                checked += 1
        assert len(lifetime_charts(flight, None, "a future")) >= 5
    assert checked > 50


def test_moved_satellites_are_over_the_target_as_they_take_images(small_run):
    after_km, before_km = [], []
    for _, flight in flights(small_run):
        for response in flight.responses:
            for satellite in response.moves["satellite"]:
                track = flown_legs(flight.system, response, satellite)[-1]
                home = home_leg(flight.system, response, satellite)
                [first_s] = response.moves["first_pass_s"][response.moves["satellite"] == satellite]
                cycle_s = flight.system.routes.repeat_orbits * period_s(track.orbit)
                for time_s in response.images["time_s"][response.images["satellite"] == satellite]:
                    # Other images are from the drift, or from where the track comes by again.
                    if time_s > first_s - 1 and (time_s - first_s + 1) % cycle_s < 2:
                        after_km.append(ground_km(track, time_s, response.event))
                        before_km.append(ground_km(home, time_s, response.event))
    assert len(after_km) > 50
    assert max(after_km) < 1
    assert np.median(before_km) > 1000


def test_the_drawn_tracks_cross_the_event_after_the_move_and_not_before(small_run):
    def miss_deg(chart, name):
        points = layer(chart, name).T
        pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        lines = [shapely.LineString(p[~np.isnan(p[:, 0])]) for p in pieces if len(p) > 2]
        target = shapely.Point(layer(chart, "The event")[:, 0])
        return np.array([line.distance(target) for line in lines])

    moving = [f for _, f in flights(small_run) if len(f.responses[typical_event(f)].moves)]
    assert moving
    for flight in moving:
        charts = by_key(lifetime_charts(flight, None, "a future"))
        # The drawn line is a chord between points a minute or two apart.
        assert miss_deg(charts["track"], "After").min() < 0.3
        after, before = (
            miss_deg(charts[f"tracks-{s}"], "Ground tracks") for s in ("after", "before")
        )
        assert (after < 0.1).sum() > (before < 0.1).sum()


def test_the_life_that_is_shown_is_the_most_typical_stored_one(small_run, static_run):
    story, rivals = chapter(small_run, static_run), 0
    for entry in story.entries[::5]:
        charts = by_key(story.design_charts(entry))
        samples = entry.source.scores.samples["performance"][entry.index]
        *rival, own = charts["event-performance"].layers
        deck = np.abs(samples - entry.row["performance"]).argmin()
        assert np.mean(own.y) == pytest.approx(samples[deck])
        events = entry.source.data.final_decks[deck]
        assert layer(charts["events"], "Events")[1].tolist() == events["latitude_deg"].tolist()
        rivals += len(rival)
        for other in rival:
            [named] = [e for e in story.entries if other.name.startswith(f"Design {e.number},")]
            assert named.source is not entry.source
            assert named.row["cost_musd"] == pytest.approx(entry.row["cost_musd"], rel=0.2)
            assert np.mean(other.y) == pytest.approx(
                named.source.scores.samples["performance"][named.index, deck]
            )
    assert rivals > 0


def test_the_gauge_falls_by_what_the_moves_take(small_run):
    entry, flight = flights(small_run)[0]
    gauge = by_key(lifetime_charts(flight, None, "a future"))["propellant"]
    _, left_mps = layer(gauge, "Mean of the satellites")
    spent_mps = sum(response.moves["dv_mps"].sum() for response in flight.responses)
    assert spent_mps > 0
    assert left_mps[0] == entry.row["reconfiguration_dv_mps"]
    assert (left_mps[0] - left_mps[-1]) * entry.row["satellites"] == pytest.approx(spent_mps)
