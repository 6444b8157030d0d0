"""Other libraries read what `recon export` writes, and fly it as the design moves."""

import io
import json
import math

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from czml3 import Packet
from scipy.interpolate import BarycentricInterpolator
from sgp4 import omm
from skyfield.api import EarthSatellite
from skyfield.iokit import parse_tle_file

from recon.errors import InputError
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import CircularState, element_set_of
from recon.orbits.planets import BODIES
from recon.orbits.secular import circular_orbit, repeat_track_radius_km
from recon.visibility.sight import MovingShell, access_windows, motion_of
from scripts.validate_fleet import (
    TIMESCALE,
    as_exported,
    exported_designs,
    fixed_km,
    node_shift_km,
    separation_km,
)
from tests.fleets import POLAR, START, START_S, saved, seconds
from tests.support import DATA, ROOT, SCENARIO_1, documented, recon_here, table_of

JOBS = ROOT / "jobs"
SELECTED = JOBS / "legge2014" / "selected-designs.csv"
SINGLE_TARGET, STAGED = JOBS / "gagliano2018" / "target.toml", JOBS / "lee2018" / "unique.toml"
WALKER = "altitude_km,inclination_deg,satellites,planes,phasing\n800,55,6,3,1\n"
PEARLS = "repeat_orbits,repeat_days,inclination_deg,longitude_deg,lags_deg\n7,1,33,50,0 500 900\n"
PLAN = "\n".join((DATA / "lee2018-plans.csv").read_text().splitlines()[1:3])
RAPID = "architecture,altitude_km,satellites,satellites_per_event,inclination_offset,aperture_m\n"
RAPID += "rapid_launch,400,6,2,0,0.3\n"
MARS = "--set", "target.body=mars", "--set", "coverage.j2_drift=true"


def export(job, designs, kind, *words):
    return recon_here("export", job, designs, "--format", kind, "--start", START, *words).stdout


def skyfield(text):
    return list(parse_tle_file(io.BytesIO(text.encode()), TIMESCALE))


def circular_state_of(row):
    tilt, node, anomaly = (
        math.radians(float(row[f"{name}_deg"]))
        for name in ("inclination", "node_longitude", "mean_anomaly")
    )
    return CircularState(
        circular_orbit(EARTH, float(row["semi_major_axis_km"]), tilt), node, anomaly
    )


@pytest.mark.filterwarnings("ignore:the stages of all", "ignore:the job leaves out J2")
@pytest.mark.parametrize(
    ("job", "designs", "count"),
    [
        (SCENARIO_1, SELECTED.read_text(), 16 + 36 + 35),
        (JOBS / "choo2023" / "kenya.toml", PEARLS, 3),
        (SINGLE_TARGET, WALKER, 6),
        (STAGED, PLAN, 9),
    ],
    ids=["imaging", "regional", "single_target", "staged"],
)
def test_skyfield_flies_each_kind_of_design_along_its_elements(tmp_path, job, designs, count):
    """J3 moves a satellite by up to 15 km along its track, and a tilt by up to 6 km across it."""
    path = saved(tmp_path, designs)
    rows = table_of(recon_here("elements", job, path).stdout)
    from_tle, text = skyfield(export(job, path, "tle")), export(job, path, "omm")
    from_omm = [EarthSatellite.from_omm(TIMESCALE, one) for one in omm.parse_xml(io.StringIO(text))]
    assert len(rows) == len({one.model.satnum for one in from_tle}) == count
    later_s = np.array([START_S + 30 * DAY_S])
    for row, one, other in list(zip(rows, from_tle, from_omm, strict=True))[:: 1 + count // 10]:
        assert one.name == other.name
        assert one.name.split()[0] == f"D{row['design']}-S{row['satellite']}"
        assert fixed_km(one, later_s) == pytest.approx(fixed_km(other, later_s), abs=0.001)
        assert separation_km(circular_state_of(row), START_S, one, 1) < 25


@pytest.mark.parametrize("tilt_deg", [0.5, 30, 45, 60, 90, 97.6, 150])
@pytest.mark.parametrize("per_day", [15, 29 / 2, 7])
def test_a_repeat_track_still_repeats_after_a_year(per_day, tilt_deg):
    """Of the 2 km, up to 0.4 is UT1 and 0.2 the digits of a TLE; J3 gives about 1."""
    tilt_rad = math.radians(tilt_deg)
    orbit = circular_orbit(EARTH, repeat_track_radius_km(EARTH, per_day, tilt_rad), tilt_rad)
    circle = CircularState(orbit, 1.0, 0.0)
    satellite = as_exported(element_set_of(circle, START_S, "A", 1))
    # The track is flown early or late, so any crossing of the last cycle may be the one.
    x_km, y_km, z_km = fixed_km(satellite, START_S + 365 * DAY_S + np.arange(0, 20_000, 30.0)).T
    near = np.flatnonzero((z_km[:-1] < 0) & (z_km[1:] >= 0))[0] + np.arange(2)
    node_rad = np.angle(np.interp(0, z_km[near], (x_km + 1j * y_km)[near]))
    spacing_rad = math.tau / (29 if per_day == 14.5 else per_day)
    assert EARTH.radius_km * abs(math.remainder(node_rad - 1.0, spacing_rad)) < 2


def test_exports_follow_their_designs_as_closely_as_documented(capsys):
    exported_designs()
    _, *lines = capsys.readouterr().out.splitlines()
    table = documented("fleet.md", "How closely an export follows its design")
    for line, (orbit, *limits_km) in zip(lines, table, strict=True):
        name, *cells = line.strip("| ").split(" | ")
        assert name == orbit
        assert (np.array(cells, float) <= np.array(limits_km, float)).all(), line


def test_a_geosynchronous_design_holds_its_longitude_for_a_month():
    orbit = circular_orbit(EARTH, repeat_track_radius_km(EARTH, 1, 0.5), 0.5)
    circle = CircularState(orbit, 2.0, 0.0)
    satellite = as_exported(element_set_of(circle, START_S, "A", 1))
    assert node_shift_km(circle, START_S, satellite, 30) < 10


@pytest.mark.parametrize("date", ["2024-01-15", "2031-09-02T17:30"])
def test_sun_synchronous_planes_keep_their_local_times_on_any_date(date):
    words = "--format", "tle", "--design", 3, "--start", date
    satellites = skyfield(recon_here("export", SCENARIO_1, SELECTED, *words).stdout)
    for satellite, hour in zip(satellites[::5], np.linspace(6, 18, 9)[1:-1], strict=True):
        for days in 0, 365:
            time = satellite.epoch + days
            satellite.at(time)
            # The epoch is a midnight at Greenwich, so the node's longitude is its local time.
            local_hour = (math.degrees(satellite.model.Om) / 15 - time.gmst) % 24
            assert local_hour == pytest.approx(hour, abs=5 / 3600)


def test_the_passes_of_a_design_are_those_of_its_export(tmp_path):
    words = "--target", "-33.9,151.2", "--start", f"{START}T09:00", "--min-elevation-deg", 30
    every = table_of(recon_here("passes", SELECTED, *words).stdout)
    own = table_of(recon_here("passes", SELECTED, *words, "--design", 2).stdout)
    assert own == [row for row in every if row["design"] == "2"] != []
    for kind in "tle", "omm":
        path = saved(tmp_path, export(SCENARIO_1, SELECTED, kind, "--design", 2))
        exported = table_of(recon_here("passes", path, *words).stdout)
        shared = own[0].keys() - {"design"}
        assert [{name: row[name] for name in shared} | {"design": "2"} for row in exported] == own


def test_a_ccsds_library_reads_the_omm_of_the_earth_and_of_mars(tmp_path):
    path = saved(tmp_path, WALKER)
    earth = NdmIo().from_string(export(SCENARIO_1, SELECTED, "omm", "--design", 1)).omm
    assert [one.body.segment.data.tle_parameters.norad_cat_id for one in earth] == [
        *range(90001, 90017)
    ]
    assert earth[0].body.segment.metadata.ref_frame == "TEME"
    text = export(SINGLE_TARGET, path, "omm", *MARS)
    segment = NdmIo().from_string(text).omm[2].body.segment
    elements = segment.data.mean_elements
    assert (segment.metadata.center_name, elements.gm.value) == ("MARS", 42828.4)
    assert elements.semi_major_axis.value == pytest.approx(3396.2 + 800)
    assert (elements.ra_of_asc_node.value, elements.mean_anomaly.value) == (120, 60)
    with pytest.raises(InputError, match="CENTER_NAME is MARS"):
        recon_here("passes", saved(tmp_path, text), "--target", "0,0", "--start", START)


def test_czml_loads_and_interpolates_to_skyfields_positions():
    document, *packets = json.loads(export(SCENARIO_1, SELECTED, "czml", "--days", 0.5))
    assert Packet(**document).version == "1.0"
    assert document["clock"]["interval"] == f"{START}T00:00:00.000Z/{START}T12:00:00.000Z"
    satellites = skyfield(export(SCENARIO_1, SELECTED, "tle"))
    for packet, satellite in list(zip(packets, satellites, strict=True))[::20]:
        assert Packet(**packet).id == satellite.name
        position = packet["position"]
        samples, size = (
            np.reshape(position["cartesian"], (-1, 4)),
            position["interpolationDegree"] + 1,
        )
        for near in samples[:size], samples[-size:]:
            since_s = near[:, 0].mean(keepdims=True)
            curve_m = BarycentricInterpolator(near[:, 0], near[:, 1:])(since_s)
            theirs_km = fixed_km(satellite, seconds(position["epoch"]) + since_s)
            assert curve_m == pytest.approx(1000 * theirs_km, abs=10)


def test_passes_on_mars_are_the_windows_of_the_single_target_model(tmp_path):
    words = "--job", SINGLE_TARGET, *MARS, "--target", "45,20", "--start", START
    rows = table_of(recon_here("passes", saved(tmp_path, WALKER), *words).stdout)
    orbit = circular_orbit(BODIES["mars"], 3396.2 + 800, math.radians(55))
    motion = motion_of(BODIES["mars"], orbit, math.radians(10))
    flight = MovingShell(motion, np.radians([120.0]), np.radians([60.0]))
    windows = access_windows(flight, np.radians([45.0]), np.radians([20.0]), DAY_S)
    rises_s = [seconds(row["rise_utc"]) - START_S for row in rows if row["satellite"] == "D1-S3"]
    assert len(rises_s) > 2
    assert np.maximum(rises_s, 0) == pytest.approx(windows.rise_s, abs=0.02)


def test_a_rapid_launch_flies_from_its_launch_over_its_event(tmp_path):
    path, words = saved(tmp_path, RAPID), ("--target", "35,-90", "--start", START, "--days", 2)
    rows = table_of(recon_here("passes", path, *words).stdout)
    # The response begins at local midnight, 06:00 UTC, and the launch takes a day.
    assert min(row["rise_utc"] for row in rows) > "2024-03-02T06"
    best = max(rows, key=lambda row: float(row["peak_elevation_deg"]))
    assert float(best["peak_elevation_deg"]) > 85
    assert float(best["sun_elevation_deg"]) > 20
    with pytest.warns(UserWarning, match="in orbit only from 2024-03-02T06"):
        assert not recon_here("passes", path, *words[:4]).stdout
    _, *packets = json.loads(export(SCENARIO_1, path, "czml", *words))
    assert [packet["availability"][:13] for packet in packets] == ["2024-03-02T06"] * 2


def test_a_staged_plan_names_its_stages_and_a_scenario_can_be_picked(tmp_path):
    path = saved(tmp_path, PLAN)
    rows = table_of(recon_here("elements", STAGED, path).stdout)
    assert [(row["stage"], row["launch_year"]) for row in rows] == [("first", "0.0")] * 6 + [
        (market, "5.0") for market in ("conus", "europe", "india")
    ]
    angles_deg = [float(rows[0][f"{name}_deg"]) for name in ("inclination", "mean_anomaly")]
    assert angles_deg == [40.61, 134.43]
    only = [f"--set=demand.probabilities.{pair}" for pair in ("conus=0", "europe=1", "india=0")]
    with pytest.warns(UserWarning, match="exclude each other"):
        names = [one.name for one in skyfield(export(STAGED, path, "tle", *only))]
    assert names[5:] == ["D1-S6", "D1-S7 europe"]


@pytest.mark.filterwarnings("ignore:the job leaves out J2")
@pytest.mark.parametrize(
    ("job", "designs", "words", "cause"),
    [
        (SINGLE_TARGET, WALKER, ["tle", *MARS], "a TLE describes an orbit of the Earth"),
        (SINGLE_TARGET, WALKER.replace("800", "30"), ["tle"], "design 1: its perigee is below"),
        (SINGLE_TARGET, WALKER, ["tle", "--start", "2057-01-01"], "from 1957 to 2056"),
        (SINGLE_TARGET, WALKER, ["omm", "--design", 2], "the table has designs 1 to 1"),
        (SCENARIO_1, RAPID, ["omm"], "each event decides its own"),
        (SCENARIO_1, SELECTED.read_text(), ["czml", "--days", 366], "above the limit"),
    ],
    ids=["mars", "low", "year", "design", "rapid", "size"],
)
def test_what_has_no_meaning_is_refused(tmp_path, job, designs, words, cause):
    with pytest.raises(InputError, match=cause):
        export(job, saved(tmp_path, designs), *words)


@pytest.mark.parametrize("words", [("--target", "9,9"), ("--days", 2)])
def test_an_option_without_effect_is_pointed_out(words):
    with pytest.warns(UserWarning, match=f"{words[0]} has no effect"):
        export(SCENARIO_1, SELECTED, "tle", "--design", 1, *words)


def test_designs_of_another_kind_ask_for_their_job(tmp_path):
    with pytest.raises(InputError, match="need --job"):
        recon_here("passes", saved(tmp_path, PEARLS), "--target", "0,0", "--start", START)


def test_out_replaces_only_an_earlier_export(tmp_path):
    designs, out = saved(tmp_path, RAPID, "designs.csv"), tmp_path / "fleet"
    parent, words = saved(tmp_path, "[search]\nseed = 2\n", "parent.toml"), ("--target", "9,9")
    job = saved(tmp_path, 'extends = "parent.toml"\n', "job.toml")
    for kind, *more in ["omm"], ["czml", "--days", 3], ["tle"], ["tle"]:
        assert export(job, designs, kind, *words, *more, "--out", out) == ""
    assert out.read_text() == export(job, designs, "tle", *words)
    (link := tmp_path / "link").symlink_to(designs)
    for kept in designs, job, parent, link, saved(tmp_path, POLAR):
        before = kept.read_text()
        with pytest.raises(InputError, match="not an earlier export"):
            export(job, designs, "tle", *words, "--out", kept)
        assert kept.read_text() == before
    with pytest.raises(InputError, match="cannot write"):
        export(job, designs, "tle", *words, "--out", tmp_path / "missing" / "fleet")
