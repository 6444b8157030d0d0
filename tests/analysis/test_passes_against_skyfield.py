"""Skyfield's elevations, stepped through or searched by Skyfield, against `recon passes`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skyfield.api import EarthSatellite, wgs84

from recon.errors import InputError
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import ElementSet
from recon.orbits.ephemerides import Sgp4Ephemeris
from recon.orbits.sun import sun_direction
from recon.orbits.utc import utc_text
from recon.visibility.overflights import elevation_rad, overflights, site_of
from scripts.validate_fleet import TIMESCALE, events_s, times_of
from tests import fleets
from tests.fleets import FALLING, GEO, MOLNIYA, PAIR, POLAR, START, START_S, saved, seconds, tle
from tests.support import recon_here, recon_process, table_of

pytestmark = pytest.mark.filterwarnings("error")


def passes(path, target="37.2,37", start=START, days=1, mask=10):
    words = "--target", target, "--start", start, "--days", days, "--min-elevation-deg", mask
    return table_of(recon_here("passes", path, *words).stdout)


def column(rows, name):
    return np.array([(seconds if name.endswith("utc") else float)(row[name]) for row in rows])


def skyfield(text):
    return EarthSatellite(*text.splitlines()[1:], ts=TIMESCALE)


def look(text, target_deg, utc_s):
    up, azimuth, distance = (skyfield(text) - wgs84.latlon(*target_deg)).at(times_of(utc_s)).altaz()
    return up.degrees, azimuth.degrees, distance.km


@pytest.mark.parametrize(
    ("text", "target", "target_deg"),
    [
        (POLAR, "-33.9,151.2", (-33.9, 151.2)),
        (POLAR, "90,0", (90, 0)),
        (POLAR, "90S,77E", (-90, 77)),
        (fleets.STATION, "-17,180", (-17, -180)),
        (fleets.STATION, "40.5°N,286", (40.5, -74)),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_low_satellite_has_skyfields_passes(tmp_path, text, target, target_deg):
    """Skyfield finds times to half a second. It knows UT1, which is within 0.01 s of UTC here."""
    rows = passes(saved(tmp_path, text), target, days=2)
    window_s = seconds(rows[0]["rise_utc"]) - 60, seconds(rows[-1]["set_utc"]) + 60
    window_s = min(window_s[0], START_S), max(window_s[1], START_S + 2 * DAY_S)
    rises_s, peaks_s, sets_s = events_s(skyfield(text), target_deg, 10, window_s)
    assert len(rows) > 4
    assert column(rows, "rise_utc") == pytest.approx(rises_s, abs=0.5)
    assert column(rows, "set_utc") == pytest.approx(sets_s, abs=0.5)
    peaks_deg = look(text, target_deg, peaks_s)[0]
    assert column(rows, "peak_elevation_deg") == pytest.approx(peaks_deg, abs=0.02)
    for edge in "rise", "set":
        up_deg, azimuth_deg, _ = look(text, target_deg, column(rows, f"{edge}_utc"))
        assert up_deg == pytest.approx(10, abs=0.002)
        assert column(rows, f"{edge}_azimuth_deg") == pytest.approx(azimuth_deg, abs=0.01)
    closest_s = column(rows, "closest_utc")
    before_km, closest_km, after_km = (
        look(text, target_deg, closest_s + s)[2] for s in (-0.1, 0, 0.1)
    )
    assert column(rows, "range_km") == pytest.approx(closest_km, abs=0.02)
    assert (closest_km < np.minimum(before_km, after_km)).all()
    where = skyfield(text).at(times_of(closest_s))
    for row, north_km_s in zip(rows, where.velocity.km_per_s[2], strict=True):
        # Over a pole a satellite does neither.
        if abs(north_km_s) > 0.1:
            assert row["track"] == ("ascending" if north_km_s > 0 else "descending")
    # The law of cosines, in the triangle with the Earth's centre.
    site_km, radius_km = np.linalg.norm(wgs84.latlon(*target_deg).itrs_xyz.km), where.distance().km
    cosine = (closest_km**2 + radius_km**2 - site_km**2) / (2 * closest_km * radius_km)
    assert column(rows, "off_nadir_deg") == pytest.approx(np.degrees(np.arccos(cosine)), abs=0.01)


@settings(max_examples=40)
@given(
    per_day=st.sampled_from([15.9, 15.0, 12.0, 6.0, 2.0, 1.0]),
    stretch=st.floats(0, 1),
    angles_deg=st.tuples(st.floats(0, 179), *[st.floats(0, 360)] * 3),
    latitude_deg=st.floats(-90, 90),
    mask_deg=st.sampled_from([0, 10, 30, 60]),
)
def test_any_orbit_is_in_sight_when_stepping_says_so(
    per_day, stretch, angles_deg, latitude_deg, mask_deg
):
    eccentricity = stretch * (1 - (per_day / 16) ** (2 / 3))
    ephemeris = Sgp4Ephemeris([ElementSet("", 1, START_S, per_day, eccentricity, *angles_deg)])
    site, mask_rad = site_of(EARTH, math.radians(latitude_deg), 1.0), math.radians(mask_deg)
    found = overflights(ephemeris, site, mask_rad, (START_S, START_S + DAY_S))
    times_s = START_S + np.arange(0.5, DAY_S, 5)
    up_rad = elevation_rad(site.topocentric_km(ephemeris, times_s))
    within = ~(times_s < found.rise_s[:, None]) & ~(times_s > found.set_s[:, None])
    sure = abs(up_rad - mask_rad) > 1e-4
    assert np.array_equal(within.sum(axis=0)[sure], (up_rad > mask_rad)[sure])
    assert (np.where(within, up_rad, 0).max(axis=1) <= found.peak_rad + 1e-6).all()


def test_passes_of_a_second_are_found_under_any_mask(tmp_path):
    path = saved(tmp_path, POLAR)
    rows = passes(path, days=2)
    assert len(rows) > 4
    for row in rows:
        mask_deg = float(row["peak_elevation_deg"]) - 0.001
        [short] = passes(path, start=row["rise_utc"], days=0.02, mask=mask_deg)
        assert 0 < float(short["duration_s"]) < 5
        edges_s = np.array([seconds(short["rise_utc"]), seconds(short["set_utc"])])
        assert look(POLAR, (37.2, 37), edges_s)[0] == pytest.approx(mask_deg, abs=0.003)
        assert not passes(path, start=row["rise_utc"], days=0.02, mask=mask_deg + 0.002)


def test_a_sample_just_above_the_mask_is_not_taken_for_a_crossing():
    ephemeris = Sgp4Ephemeris([ElementSet("", 1, START_S, 15.2, 0.001, 97.4, 140, 80, 10)])
    site, mask_rad = site_of(EARTH, 0.65, 0.65), math.radians(10)
    day = overflights(ephemeris, site, mask_rad, (START_S, START_S + DAY_S))
    mask_rad = day.peak_rad.min() - 0.01
    durations_s = []
    # Moving the window slides the samples over the pass.
    for shift_s in range(0, 240, 2):
        start_s = day.closest_s[day.peak_rad.argmin()] - shift_s
        found = overflights(ephemeris, site, mask_rad, (start_s, start_s + 600))
        durations_s += list(found.set_s - found.rise_s)
    assert durations_s == pytest.approx([durations_s[0]] * 120, abs=0.02)


def test_a_pass_in_progress_is_whole_though_its_peak_is_outside_the_window(tmp_path):
    path = saved(tmp_path, POLAR)
    whole = passes(path)[0]
    rise_s, set_s = seconds(whole["rise_utc"]), seconds(whole["set_utc"])
    for start_s, count in (rise_s - 59, 1), (set_s - 1, 1), (rise_s - 61, 0), (set_s + 1, 0):
        rows = passes(path, start=utc_text(start_s), days=1 / 1440)
        for name in "rise_utc", "closest_utc", "set_utc", "peak_elevation_deg":
            assert column(rows, name) == pytest.approx(column([whole] * count, name), abs=0.02)


def test_high_satellites_stay_for_hours_or_for_good(tmp_path):
    rows = passes(saved(tmp_path, MOLNIYA + GEO), "50,0", days=2)
    always, *others = rows
    assert [always[name] for name in ("satellite", "rise_utc", "set_utc")] == ["GEO", "", ""]
    assert 0 <= seconds(always["closest_utc"]) - START_S <= 2 * DAY_S
    assert {row["satellite"] for row in others} == {"MOLNIYA"}
    assert column(others, "duration_s").max() > 8 * 3600
    assert look(MOLNIYA, (50, 0), column(others, "set_utc"))[0] == pytest.approx(10, abs=0.002)


def test_the_sun_stands_where_an_almanac_has_it():
    """Meeus, Astronomical Algorithms, examples 25.a and 28.a: on 1992 October 13 at 0h the
    declination is -7.785°, and the Sun is 13 min 42.6 s ahead of the mean Sun."""
    x, y, z = sun_direction(np.array([seconds("1992-10-13T00:00Z")]))[0]
    assert math.degrees(math.asin(z)) == pytest.approx(-7.785, abs=0.01)
    assert math.degrees(math.atan2(y, x)) == pytest.approx(180 - 13.71 / 4, abs=0.02)


def test_each_pass_is_flown_by_the_nearest_epoch(tmp_path):
    later = tle("POLAR-1", 70001, epoch="24065.00000000", node=144, anomaly=200)
    with pytest.warns(UserWarning, match="sets disagree along the track"):
        both = passes(saved(tmp_path, POLAR + later), days=4)
    first = passes(saved(tmp_path, POLAR), days=2)
    second = passes(saved(tmp_path, later), start="2024-03-03", days=2)
    assert column(both, "rise_utc") == pytest.approx(column(first + second, "rise_utc"), abs=0.02)
    assert abs(column(both, "epoch_age_days")).max() <= 2


def test_a_decay_ends_the_passes_and_stale_elements_are_pointed_out(tmp_path):
    path = saved(tmp_path, POLAR + FALLING)
    with pytest.warns(UserWarning, match=r"FALLING \(70005\): it decays on 2024-03-06.*ten times"):
        rows = passes(path, "85,0", days=6.9)
    model = skyfield(FALLING).model
    assert [model.sgp4_tsince(days * 1440)[0] > 0 for days in (5, 7)] == [False, True]
    assert max(row["set_utc"] for row in rows if row["satellite"] == "FALLING") < "2024-03-07"
    # By then SGP4 gives the fallen satellite an orbit again, and no error.
    assert skyfield(FALLING).model.sgp4_tsince(92 * 1440)[0] == 0
    with (
        pytest.warns(UserWarning, match=r"FALLING \(70005\): it decays on 2024-03-06"),
        pytest.warns(UserWarning, match=r"93\.0 days, for POLAR-1 \(70001\)"),
    ):
        assert {row["satellite"] for row in passes(path, start="2024-06-01")} == {"POLAR-1"}


def test_a_decay_that_the_catalogue_reports_is_believed(tmp_path):
    text = fleets.space_track_json(fleets.messages(POLAR, DECAY_DATE="2024-03-02"))
    with pytest.raises(InputError, match=r"POLAR-1 \(70001\): it decays on 2024-03-02"):
        passes(saved(tmp_path, text), start="2024-03-04")


def test_a_piped_file_is_listed_in_order_and_a_zone_is_heeded(tmp_path):
    words = "--target", "-33.9,-70", "--start", "2024-03-01T02:00+02:00"
    rows = table_of(recon_process("passes", "/dev/stdin", *words, input=PAIR).stdout)
    assert rows == passes(saved(tmp_path, PAIR), "-33.9,-70")
    assert {row["norad_id"] for row in rows} == {"70001", "70002"}
    assert (np.diff(column(rows, "rise_utc")) > 0).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"days": 0}, "--days 0"),
        ({"days": "nan"}, "--days nan"),
        ({"days": 367}, "at most 366"),
        ({"days": 366}, "limit of 100,000 satellite-days"),
        ({"mask": 90}, "--min-elevation-deg 90"),
        ({"start": "01/02/2024"}, "--start: .* not a date"),
        ({"start": "0024-03-01"}, "year must be"),
        ({"target": "151,-34"}, "latitude comes first"),
        ({"target": "33,9,151,2"}, "expected LAT,LON"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, options, cause):
    path = saved(tmp_path, "".join(tle(f"S{k}", k) for k in range(300)))
    with pytest.raises(InputError, match=cause):
        passes(path, **options)
