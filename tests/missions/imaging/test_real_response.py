"""`recon respond` for satellites that come as element sets."""

import math

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.propagation import gstime

from recon.errors import InputError
from recon.files.satellites import read_satellites
from recon.orbits.element_sets import circular_state_of, drag_lead_s
from scripts.validate_fleet import as_exported, fixed_km, separation_km
from tests import fleets
from tests.fleets import FALLING, GEO, MOLNIYA, POLAR, START, START_S, saved, seconds, tle
from tests.missions.imaging.test_response_against_integration import DESIGN, coast
from tests.support import SCENARIO_1, recon_here, set_options, table_of

PINNED = {
    "variables.repeat_track": "15/1",
    "variables.reconfiguration_dv_mps": 450,
    "variables.decision_weight": 0.25,
}
# Each has its own height, inclination and epoch.
MIXED = {
    "HIGH": tle("HIGH", 1, per_day=14.8, node=40, drag=" 10000-4"),
    "LOW": tle("LOW", 2, per_day=15.3, tilt=53, node=200, drag=" 10000-4", epoch="24059.40000000"),
    "OVAL": tle("OVAL", 3, per_day=15.0, tilt=45, node=170, eccentricity=0.003, drag=" 00000-0"),
}
pytestmark = pytest.mark.filterwarnings("error")


def respond(path, *words, settings=PINNED):
    words = *words, "--target", "-33.9,151.2", *set_options(settings)
    return table_of(recon_here("respond", SCENARIO_1, path, *words).stdout)


def julian(text):
    return 2440587.5 + seconds(text) / 86400


def miss_km(move, burns=4):
    """Fly SGP4's state through the burns in the J2 field, and return the miss on the ground."""
    model = Satrec.twoline2rv(*MIXED[move["satellite"]].splitlines()[1:])
    state, now_s = (
        np.ravel(model.sgp4(julian(move["start_utc"]), 0)[1:]),
        seconds(move["start_utc"]),
    )
    for burn in range(1, burns + 1):
        burn_s = seconds(move[f"burn_{burn}_utc"])
        state, now_s = coast(state, burn_s - now_s), burn_s
        state[3:] *= 1 + float(move[f"burn_{burn}_mps"]) / 1000 / np.linalg.norm(state[3:])
    position = coast(state, seconds(move["first_pass_utc"]) - now_s)[:3]
    latitude = math.radians(-33.9)
    meridian = math.radians(151.2) + gstime(julian(move["first_pass_utc"]))
    target = [
        *math.cos(latitude) * np.array([math.cos(meridian), math.sin(meridian)]),
        math.sin(latitude),
    ]
    return 6378 * math.acos(position @ target / np.linalg.norm(position))


def test_real_satellites_that_fly_their_plans_reach_the_target(tmp_path):
    """The eccentricity of 0.003 is worth 42 km, and the field lacks SGP4's J4, which is worth a few
    km a day. The footprint's radius is 270 km."""
    menu = respond(saved(tmp_path, "".join(MIXED.values())), "--start", "2024-03-02T20:00")
    moves = [row for row in menu if row["satellites_moved"] == "3"]
    assert [(move["satellite"], move["norad_id"]) for move in moves] == [
        *zip(MIXED, "123", strict=True)
    ]
    # Sydney's mean midnight is 10 h 4.8 min before Greenwich's.
    assert moves[0]["start_utc"] == "2024-03-03T13:55:12.000Z"
    assert len({move["track_altitude_km"] for move in moves}) == 3
    assert max(map(miss_km, moves)) < 70
    assert miss_km(moves[0], burns=0) > 270


def test_an_exported_design_has_the_menu_of_the_design(tmp_path):
    design = saved(tmp_path, DESIGN, "design.csv")
    omm = recon_here("export", SCENARIO_1, design, "--format", "omm", "--start", START).stdout
    words = "--start", f"{START}T18:00", "--time-days", 2
    own, real = respond(design, *words), respond(saved(tmp_path, omm), *words)
    assert len(own) > 10
    for ours, theirs in zip(own[1:], real[1:], strict=True):
        assert theirs["satellite"] == f"D1-S{ours['satellite']}"
        assert theirs["chosen"] == ours["chosen"]
        assert float(theirs["dv_mps"]) == pytest.approx(float(ours["dv_mps"]), abs=0.01)
        assert seconds(theirs["first_pass_utc"]) == pytest.approx(
            seconds(ours["first_pass_utc"]), abs=0.1
        )


@pytest.mark.parametrize("tilt", [53, 70, 97.4, 120])
def test_the_circular_model_keeps_pace_with_sgp4_for_a_month(tmp_path, tilt):
    """An eccentricity of 0.0012, and as much again from J3, is worth 33 km. With the mean motion
    taken for Kepler's, the polar orbit would be 400 km off after a day."""
    [[elements]] = read_satellites(saved(tmp_path, tle("A", 1, tilt=tilt, drag=" 00000-0")))
    start_s = START_S + 3.3 * 86400
    assert (
        separation_km(circular_state_of(elements, start_s), start_s, as_exported(elements), 30) < 35
    )


def test_the_lead_that_drag_gives_is_skyfields(tmp_path):
    [[elements]] = read_satellites(saved(tmp_path, POLAR))
    end_s = np.array([START_S + 14 * 86400])
    free, held = as_exported(elements), as_exported(elements._replace(bstar=0.0))
    ahead_s = end_s + drag_lead_s(elements, START_S, 14 * 86400)
    before_km = np.linalg.norm(fixed_km(free, end_s) - fixed_km(held, end_s))
    assert np.linalg.norm(fixed_km(free, end_s) - fixed_km(held, ahead_s)) < 0.1 * before_km


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MOLNIYA, r"MOLNIYA \(70003\): its eccentricity of 0.72"),
        (GEO, r"GEO \(70004\): its altitude of 357\d\d km"),
        (FALLING, r"FALLING \(70005\): it decays on 2024-03-06"),
        (tle("SUNK", 9, per_day=17), r"SUNK \(9\): its perigee is below 80 km"),
    ],
    ids=["eccentric", "high", "decaying", "underground"],
)
def test_an_orbit_beyond_the_model_is_named_and_the_rest_respond(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        respond(saved(tmp_path, text), "--start", START)
    with pytest.warns(UserWarning, match=cause):
        menu = respond(saved(tmp_path, text + MIXED["HIGH"]), "--start", START)
    assert [row["satellite"] for row in menu] == ["", "HIGH"]


def test_what_elements_do_not_tell_is_assumed_aloud(tmp_path):
    path = saved(tmp_path, fleets.kvn(fleets.messages(MIXED["HIGH"])))
    assumed = {"variables.reconfiguration_dv_mps": 100.0, "variables.decision_weight": 0.1}
    assumed["variables.repeat_track"] = "15/1"
    with pytest.warns(UserWarning, match=", ".join(f"{k}={v}" for k, v in assumed.items())):
        menu = respond(path, settings={})
    assert menu == respond(path, "--start", START, settings=assumed)
    assert len(menu) == 2


def test_heavy_drag_and_old_elements_are_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="makes up its drag"):
        respond(saved(tmp_path, tle("A", 1, drag=" 10000-2")))
    with pytest.warns(UserWarning, match="more than 7 days from their epochs"):
        respond(saved(tmp_path, MIXED["HIGH"]), "--start", "2024-04-01")


def test_too_many_satellites_and_a_static_job_are_refused(tmp_path):
    with pytest.raises(InputError, match="1001 satellites are above the limit"):
        respond(saved(tmp_path, "".join(tle(f"S{k}", k) for k in range(1001))))
    with pytest.raises(InputError, match="a reconfigurable job, not static"):
        respond(saved(tmp_path, POLAR), settings={"constellation.architecture": "static"})
