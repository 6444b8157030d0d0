"""Radar, thermal and fixed sensors: what they see, how sharp it is, and what they cost."""

import math

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

import recon
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.manoeuvres.options import arrival
from recon.missions.imaging.observation.geometry import reach_rad
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.utc import date_of
from tests.designs import RECONFIGURABLE, STATIC, entry_of, flown, table_with
from tests.fleets import PAIR, START_S, saved, tle
from tests.support import SCENARIO_1, SMALL, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest on", "ignore:.*aperture_m is ignored")

RADAR = {"observation.sensor": "radar"}
ALL_DAY = {"events.window_start_hour": 0, "events.window_end_hour": 24}
HOTSAT = {
    "observation.sensor": "thermal",
    "observation.wavelength_nm": 4000,
    "observation.nadir_resolution_m": 3.5,
    "observation.reference_altitude_km": 500,
    "events.resolution_m": 4,
}


def traced(row, settings):
    _, prepared, _, responses = flown(row, settings)
    return prepared.system, responses


def all_images(row, settings):
    return np.concatenate([one.images for one in traced(row, settings)[1]])


def skyfield_looks(text, place_deg, start_s, days):
    """Return the time, the incidence and whether it is to the left, of each closest approach."""
    clock, site, found = load.timescale(), wgs84.latlon(*place_deg), []
    start, lines = clock.from_datetime(date_of(start_s)), text.splitlines()
    for k in range(0, len(lines), 3):
        satellite = EarthSatellite(*lines[k + 1 : k + 3], ts=clock)
        times, kinds = satellite.find_events(site, start, start + days, 25)
        peaks = times[np.array(kinds) == 1]
        at = satellite.at(peaks)
        pole = np.cross(at.xyz.km.T, at.velocity.km_per_s.T)
        left = (pole * site.at(peaks).xyz.km.T).sum(axis=1) > 0
        incidence_deg = 90 - (satellite - site).at(peaks).altaz()[0].degrees
        found += zip((peaks - start) * DAY_S, incidence_deg, left, strict=True)
    return np.array(sorted(found)).T


@pytest.mark.parametrize("side", ["both", "left", "right"])
def test_a_radars_looks_are_skyfields(tmp_path, side):
    """The ellipsoid and SGP4 move a satellite by up to 20 km against the target: 2° from 550 km."""
    still = {"eccentricity": 0.0001, "drag": " 00000-0", "per_day": 15.05}
    text = "".join(
        tle(f"S{k}", 70001 + k, tilt=(97.6, 53)[k % 2], node=45.0 * k, anomaly=37.0 * k, **still)
        for k in range(8)
    )
    fleet = {
        "fleet.file": str(saved(tmp_path, text)),
        "fleet.sensor": "radar",
        "fleet.look_side": side,
    }
    problem, errors_deg = load_problem(SCENARIO_1, ALL_DAY | RADAR | fleet), []
    for place_deg in [(23.8, 90.4), (-33.9, 151.2), (2.0, -60.0)]:
        deck = one_event(problem.job.events, 0.1, *place_deg)
        [ours] = problem.trace(problem.prepare_empty_design(), deck)
        times_s, theirs_deg, left = skyfield_looks(
            text, place_deg, START_S + event_start_s(deck[0]), 14
        )
        on_side = {"both": left >= 0, "left": left == 1, "right": left == 0}[side]
        nearest = abs(ours.images["time_s"][:, None] - times_s).argmin(axis=1)
        assert ours.images["time_s"] == pytest.approx(times_s[nearest], abs=10)
        assert on_side[nearest].all()
        errors_deg += list(
            np.degrees(np.arcsin(0.5 / ours.images["resolution_m"])) - theirs_deg[nearest]
        )
        assert set(np.flatnonzero(on_side & (theirs_deg > 22) & (theirs_deg < 38))) <= set(nearest)
    assert len(errors_deg) > 40
    assert np.abs(errors_deg).max() < 2


def test_a_radar_resolves_as_iceye_states():
    """Its 1 m spot mode runs from 1.46 m at 20° to 0.78 m at 40°."""
    resolution_m = all_images(STATIC, RADAR)["resolution_m"]
    assert (resolution_m.min(), resolution_m.max()) == pytest.approx((0.78, 1.46), abs=0.01)


def test_the_two_sides_of_a_radar_add_up_and_it_is_blind_between():
    left, right, both = (
        all_images(STATIC, RADAR | {"observation.look_side": side})["time_s"]
        for side in ("left", "right", "both")
    )
    assert sorted([*left, *right]) == sorted(both)
    outer, inner = (all_images(STATIC, {"observation.min_elevation_deg": e}) for e in (50, 70))
    assert len(both) == len(outer) - len(inner) > 0


@pytest.mark.parametrize("side", ["both", "left", "right"])
@pytest.mark.parametrize("inclination_deg", [58, 110])
def test_a_manoeuvring_radar_aims_beside_the_target(side, inclination_deg):
    row = RECONFIGURABLE | {"inclination_deg": inclination_deg}
    system, responses = traced(row, ALL_DAY | RADAR | {"observation.look_side": side})
    moves = [(one, move) for one in responses for move in one.moves]
    for response, move in moves:
        arrival_s = arrival(system.routes.drifts[move["drift"]], move["wait_s"])[0]
        own = response.images[response.images["satellite"] == move["satellite"]]
        on_track = own[own["time_s"] > arrival_s]
        [first] = on_track[abs(on_track["time_s"] - move["first_pass_s"]) < 10]
        # The middle of the band. The Earth's turn tilts the track, and brings it a little nearer.
        assert math.degrees(math.asin(0.5 / first["resolution_m"])) == pytest.approx(30, abs=0.2)
    sides = {"both": {True, False}, "left": {True}, "right": {False}}[side]
    assert {bool(move["left"]) for _, move in moves} == sides


def test_respond_names_the_side(tmp_path):
    row = {name: cell for name, cell in RECONFIGURABLE.items() if name != "aperture_m"}
    table = table_with(tmp_path, row)
    options = set_options(RADAR | {"observation.look_side": "right"})
    rows = table_of(recon_here("respond", SCENARIO_1, table, "--target", "24,90", *options).stdout)
    assert {row["look_side"] for row in rows[1:]} == {"right"}


def test_the_revisit_check_knows_the_blind_strip():
    def excess(settings):
        _, problem, design = entry_of(STATIC, settings)
        return problem.constraints.revisit_excess(problem.system(design).fleet)

    narrow = RADAR | {"observation.min_incidence_deg": 38, "observation.look_side": "left"}
    assert excess({"observation.min_elevation_deg": 50}) == 0 < excess(narrow)


def test_a_radar_costs_and_weighs_what_the_job_states():
    stated = {"radar.mass_kg": 100, "radar.development_cost_musd": 30, "radar.unit_cost_musd": 8}
    _, problem, design = entry_of(STATIC, RADAR | stated | {"cost.learning_factor": 1})
    row = problem.describe(design).figures
    assert (row["development_cost_musd"], row["production_cost_musd"]) == (30, 12 * 8)
    assert row["wet_mass_kg"] == pytest.approx(100 + row["propellant_kg"] / 0.8)
    assert "aperture_m" not in design
    assert problem.notes() == [
        "Warning: Costs rest on illustrative defaults, which are no quote: "
        "radar.stowed_density_kg_m3."
    ]


def test_a_thermal_sensor_is_as_sharp_as_its_wavelength_allows():
    thermal = all_images(STATIC, {"observation.sensor": "thermal", "events.resolution_m": 20})
    assert thermal["resolution_m"] == pytest.approx(20 * all_images(STATIC, {})["resolution_m"])


def test_a_stated_resolution_holds_at_its_altitude_and_grows_with_height():
    for altitude_km, nadir_m in ((500, 3.5), (750, 5.25)):
        images = all_images(STATIC | {"altitude_km": altitude_km}, HOTSAT)
        assert images["resolution_m"].min() == pytest.approx(nadir_m, rel=1e-4)
    sized = {name: HOTSAT[name] for name in list(HOTSAT)[:2]} | {"events.resolution_m": 4}
    costs = [
        problem.describe(design).figures["cost_musd"]
        for _, problem, design in (
            entry_of(STATIC, HOTSAT),
            entry_of(STATIC | {"aperture_m": 1.22 * 4e-6 * 500e3 / 3.5}, sized),
        )
    ]
    assert costs[0] == pytest.approx(costs[1])


def test_a_fixed_sensor_sees_half_its_swath_to_each_side():
    def swath_km(altitude_km, settings):
        _, problem, design = entry_of(STATIC, {"observation.swath_km": 185} | settings)
        platform = problem.space.hardware.platform(design)
        return 2 * EARTH.radius_km * reach_rad(platform, EARTH.radius_km + altitude_km)

    landsat = {"observation.reference_altitude_km": 705}
    assert [swath_km(300, {}), swath_km(900, {}), swath_km(705, landsat)] == pytest.approx(
        [185] * 3
    )
    assert swath_km(352.5, landsat) == pytest.approx(92.5, rel=0.002)
    # From 500 km, an elevation of 60° is a central angle of 90° − 60° − asin(R cos 60° / r).
    edge_rad = math.pi / 6 - math.asin(EARTH.radius_km / (EARTH.radius_km + 500) / 2)
    fixed = all_images(STATIC, {"observation.swath_km": 2 * EARTH.radius_km * edge_rad})
    assert fixed["time_s"] == pytest.approx(all_images(STATIC, {})["time_s"])


def test_a_fleet_may_mix_sensors(tmp_path):
    groups = [{"select": "POLAR*", "sensor": "radar"}]
    settings = {"fleet.file": str(saved(tmp_path, PAIR)), "fleet.groups": groups}
    problem = load_problem(
        SCENARIO_1, settings | {"fleet.nadir_resolution_m": 0.9, "observation.cloud": 1}
    )
    responses = problem.trace(
        problem.prepare_empty_design(), problem.draw_deck(np.random.default_rng(0))
    )
    assert set(np.concatenate([one.images["satellite"] for one in responses])) == {-1}
    problem = load_problem(SCENARIO_1, settings | {"fleet.nadir_resolution_m": 0.9})
    responses = problem.trace(
        problem.prepare_empty_design(), problem.draw_deck(np.random.default_rng(0))
    )
    images = np.concatenate([one.images for one in responses])
    assert images["resolution_m"][images["satellite"] == -2].min() == pytest.approx(0.9, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (RADAR | {"observation.min_incidence_deg": 50}, "must be less than max_incidence_deg"),
        (RADAR | {"observation.swath_km": 30}, "blind straight down"),
        ({"observation.sensor": "sar"}, "radar"),
        ({"observation.nadir_resolution_m": 1}, "needs the reference_altitude_km"),
        (HOTSAT | {"observation.nadir_resolution_m": 0.1}, r"an aperture of 24\.4 m"),
        ({"fleet.aperture_m": 0.3, "fleet.nadir_resolution_m": 1}, "not both"),
    ],
)
def test_contradictions_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(SCENARIO_1, settings)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"observation.sensor": "thermal"}, "worth nothing to events that ask for 0.5 m"),
        ({"observation.sensor": "thermal", "observation.wavelength_nm": 500}, "is odd for"),
        ({"observation.look_side": "left"}, 'no effect unless the sensor is "radar"'),
        ({"observation.swath_km": 90, "observation.min_elevation_deg": 30}, "no effect beside"),
        (RADAR | {"observation.min_elevation_deg": 30}, "min_elevation_deg has no effect"),
        ({"observation.cloud_persistence_hours": 3}, "no effect without observation.cloud"),
        ({"radar.mass_kg": 90}, 'radar.mass_kg has no effect unless the sensor is "radar"'),
        ({"operations.targets_per_pass": 1}, "no effect unless events.overlap"),
    ],
)
def test_slips_get_a_warning(settings, cause):
    with pytest.warns(UserWarning, match=cause):
        load_problem(SCENARIO_1, settings | {"events.resolution_m": 0.5}).check_search()


@pytest.mark.parametrize("architecture", ["reconfigurable", "sun_synchronous", "rapid_launch"])
def test_a_search_needs_no_aperture(tmp_path, architecture):
    kind = {"constellation.architecture": architecture, "constellation.pattern": "best"}
    front = recon.run(SCENARIO_1, out=tmp_path / "run.h5", settings=SMALL | RADAR | kind).front
    assert max(row["performance"] for row in front) > 0.05
    assert "aperture_m" not in front[0]


def test_a_run_is_scored_with_another_sensor(small_run):
    def performance(*settings):
        words = [word for setting in settings for word in ("--set", setting)]
        [row] = table_of(recon_here("evaluate", small_run, "--design", "3", *words).stdout)
        return float(row["performance"])

    thermal = performance("observation.sensor=thermal", "events.resolution_m=20")
    assert thermal == pytest.approx(
        performance("observation.sensor=optical", "events.resolution_m=1")
    )
    assert performance("observation.sensor=radar") > 0


def test_a_group_that_repeats_the_sensor_keeps_the_fleets_keys(tmp_path):
    fleet = {"fleet.file": str(saved(tmp_path, PAIR)), "fleet.aperture_m": 0.3, "fleet.swath_km": 8}
    plain, repeated = (
        load_problem(SCENARIO_1, fleet | {"fleet.groups": [{"select": "POLAR*"} | more]})
        for more in ({}, {"sensor": "optical"})
    )
    assert plain.existing.fleet.platforms.tolist() == repeated.existing.fleet.platforms.tolist()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fleet.look_side": "left"}, 'look_side has no effect unless its sensor is "radar"'),
        ({"fleet.sensor": "radar", "fleet.aperture_m": 3}, "aperture_m has no effect on a radar"),
        ({"fleet.nadir_resolution_m": 100}, "too coarse to be worth anything"),
        (RADAR, "taken to be radar like the designs"),
        (
            RADAR
            | {
                "fleet.sensor": "optical",
                "events.window_start_hour": 19,
                "events.window_end_hour": 5,
            },
            "is dark",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_slips_in_a_fleet_get_a_warning(tmp_path, settings, cause):
    problem = load_problem(SCENARIO_1, settings | {"fleet.file": str(saved(tmp_path, PAIR))})
    assert any(cause in note for note in problem.notes())
