"""`recon coverage` against Skyfield's own search, and against its elevations second by second."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skyfield.api import EarthSatellite, wgs84

from recon.geography.sites import directions
from recon.orbits.bodies import DAY_S
from recon.orbits.sun import sun_direction
from recon.visibility import revisits
from scripts.validate_fleet import TIMESCALE, events_s, fixed_km, times_of
from tests.fleets import GEO, MOLNIYA, PAIR, POLAR, START, START_S, STATION, saved, tle
from tests.support import recon_here, table_of

# A pass whose peak is this near to a limit may count or not.
GRAZING_DEG = 0.02
PLACES = [(0, 10), (-17, 180), (30, -179.9), (45, 7), (51.5, 0), (66, 25), (-82, 100), (90, 0)]
OVAL = tle("OVAL", 70006, tilt=116.6, eccentricity=0.2, perigee=40, per_day=10.5)


def coverage(path, places, *words, days=3):
    targets = [word for place in places for word in ("--target", "{},{}".format(*place))]
    done = recon_here("coverage", path, *targets, "--start", START, "--days", days, *words)
    return [
        {name: float(cell or "nan") for name, cell in row.items()} for row in table_of(done.stdout)
    ]


def satellites_of(text):
    lines = text.splitlines()
    return [EarthSatellite(*lines[k + 1 : k + 3], ts=TIMESCALE) for k in range(0, len(lines), 3)]


def elevations_deg(satellite, place, utc_s):
    return (satellite - wgs84.latlon(*place)).at(times_of(utc_s)).altaz()[0].degrees


def peaks(text, place, mask_deg, days=3):
    """Return Skyfield's culminations: the satellite, the time and the elevation of each."""
    found, end_s = [], START_S + days * DAY_S
    for satellite in satellites_of(text):
        times_s = events_s(satellite, place, mask_deg, (START_S - 3000, end_s + 3000))[1]
        if len(times_s := times_s[(times_s >= START_S) & (times_s < end_s)]):
            pairs = zip(times_s, elevations_deg(satellite, place, times_s), strict=True)
            found += [(satellite, *pair) for pair in pairs]
    return sorted(found, key=lambda peak: peak[1])


def assert_gaps(row, passes, gaps_s, tolerance_s, seen_s=0.0):
    assert row["passes"] == passes
    if not len(gaps_s):
        assert np.isnan([row["mean_gap_hours"], row["longest_gap_hours"]]).all()
        return
    wait_s = np.square(gaps_s).sum() / (2 * (gaps_s.sum() + seen_s))
    ours = [row[f"{name}_hours"] * 3600 for name in ("mean_gap", "longest_gap", "mean_wait")]
    assert ours == pytest.approx([gaps_s.mean(), gaps_s.max(), wait_s], abs=tolerance_s)


def assert_peaks(row, kept):
    assert_gaps(row, len(kept), np.diff([time_s for _, time_s, _ in kept]), 1.0)


@pytest.mark.parametrize("mask_deg", [0, 10, 60])
def test_passes_and_gaps_are_skyfields_from_the_equator_to_the_pole(tmp_path, mask_deg):
    rows = coverage(saved(tmp_path, PAIR + OVAL), PLACES, "--min-elevation-deg", mask_deg)
    for row, place in zip(rows, PLACES, strict=True):
        found = peaks(PAIR + OVAL, place, mask_deg - GRAZING_DEG)
        assert all(peak_deg > mask_deg + GRAZING_DEG for *_, peak_deg in found)
        assert_peaks(row, found)
    assert sum(row["passes"] for row in rows) > 30


@settings(max_examples=15)
@given(
    st.floats(0, 180),
    st.floats(11, 15.8),
    st.floats(-90, 90),
    st.floats(-180, 180),
    st.floats(0, 70),
)
def test_any_low_orbit_has_skyfields_count_but_for_grazing_passes(
    tmp_path_factory, tilt, per_day, latitude, longitude, mask_deg
):
    text, place = (
        tle("ANY", 1, tilt=tilt, per_day=per_day),
        (round(latitude, 4), round(longitude, 4)),
    )
    path = saved(tmp_path_factory.mktemp("any"), text)
    [row] = coverage(path, [place], "--min-elevation-deg", mask_deg, days=2)
    heights_deg = np.array([peak[2] for peak in peaks(text, place, mask_deg - 1, days=2)])
    sure, possible = ((heights_deg > mask_deg + s * GRAZING_DEG).sum() for s in (1, -1))
    assert sure <= row["passes"] <= possible


def test_a_band_of_elevations_the_sun_and_the_track_each_judge_the_peak(tmp_path):
    path, place = saved(tmp_path, PAIR), (45, 7)
    found = peaks(PAIR, place, 10)

    def sun_deg(time_s):
        return np.degrees(np.arcsin(sun_direction(time_s) @ directions(*place)[0]))

    def descends(satellite, time_s):
        return np.diff(fixed_km(satellite, time_s + np.array([0, 1]))[:, 2])[0] < 0

    for words, keeps in {
        ("--max-elevation-deg", 35): lambda s, t, up: up <= 35,
        ("--min-sun-elevation-deg", 5): lambda s, t, up: sun_deg(t) >= 5,
        ("--track", "descending"): lambda s, t, up: descends(s, t),
        ("--track", "ascending"): lambda s, t, up: not descends(s, t),
    }.items():
        kept = [peak for peak in found if keeps(*peak)]
        assert 2 < len(kept) < len(found)
        assert_peaks(coverage(path, [place], *words)[0], kept)


@pytest.mark.parametrize("place", [(0, 180), (51, 30), (-80, 0)])
def test_a_swath_holds_the_places_near_the_ground_track(tmp_path, place):
    def near(satellite, time_s):
        below = wgs84.subpoint_of(satellite.at(times_of(np.array([time_s])))).itrs_xyz.km[:, 0]
        apart_km = np.linalg.norm(below - wgs84.latlon(*place).itrs_xyz.km)
        return apart_km <= (300 if satellite.model.satnum == 70001 else 500)

    words = "--swath-km", 1000, "--swath-km", "polar*=600"
    kept = [peak for peak in peaks(PAIR, place, 20, days=10) if near(*peak[:2])]
    assert len(kept) > 5
    assert_peaks(coverage(saved(tmp_path, PAIR), [place], *words, days=10)[0], kept)


def assert_stepped(row, text, place, low_deg, high_deg=90, sun_deg=-90, step_s=4):
    times_s, ground_km = START_S + np.arange(0, DAY_S, step_s), wgs84.latlon(*place).itrs_xyz.km
    up = directions(*place)[0]
    lit, views = sun_direction(times_s) @ up >= np.sin(np.radians(sun_deg)), []
    for satellite in satellites_of(text):
        topocentric_km = fixed_km(satellite, times_s) - ground_km
        up_deg = np.degrees(np.arcsin(topocentric_km @ up / np.linalg.norm(topocentric_km, axis=1)))
        views.append((up_deg >= low_deg) & (up_deg <= high_deg) & lit)
    seen = np.any(views, axis=0)
    edges_s = times_s[0] + step_s * np.flatnonzero(np.diff(seen, prepend=False, append=False))
    passes = (np.diff(np.array(views, int), prepend=0) > 0).sum()
    assert_gaps(row, passes, np.diff(edges_s)[1::2], 2 * step_s, step_s * seen.sum())
    assert row["in_view_fraction"] == pytest.approx(seen.mean(), abs=passes * step_s / DAY_S)


@pytest.mark.parametrize("place", [(65, 40), (90, 0), (0, 180), (-60, -70)])
def test_an_eccentric_orbit_counts_for_the_whole_of_its_passes(tmp_path, place):
    [row] = coverage(saved(tmp_path, MOLNIYA), [place], "--min-elevation-deg", 5, days=1)
    assert_stepped(row, MOLNIYA, place, 5)


def test_whole_passes_of_low_orbits_overlap_and_are_cut_by_a_highest_elevation(tmp_path):
    text = POLAR + STATION + tle("CLOSE BEHIND", 70007, anomaly=0)
    words = "--set-to-rise", "--max-elevation-deg", 40
    [row] = coverage(saved(tmp_path, text), [(50, 0)], *words, days=1)
    assert_stepped(row, text, (50, 0), 10, 40)


def test_a_geostationary_satellite_is_always_or_never_in_view_but_for_the_night(tmp_path):
    path = saved(tmp_path, GEO)
    below, edge, beyond, pole = coverage(path, [(0, -19), (70, -19), (73, -19), (90, 0)])
    for row in (below, edge):
        assert (row["passes"], row["longest_gap_hours"], row["in_view_fraction"]) == (1, 0, 1)
    assert beyond["passes"] == pole["passes"] == 0
    [by_day] = coverage(path, [(10, -75)], "--min-sun-elevation-deg", -20, days=1)
    assert_stepped(by_day, GEO, (10, -75), 10, sun_deg=-20)
    assert by_day["passes"] == 2


def test_blocks_threads_and_neighbours_change_nothing(tmp_path, monkeypatch):
    path = saved(tmp_path, PAIR + MOLNIYA + GEO + tle("CLOSE BEHIND", 70007, anomaly=9))
    words = "--region", "world", "--spacing-deg", 10, "--min-elevation-deg", 30
    whole = coverage(path, [], *words, "--cores", 1, days=1)
    some = whole[::23]
    alone = coverage(
        path, [(r["latitude_deg"], r["longitude_deg"]) for r in some], *words[4:], days=1
    )
    monkeypatch.setattr(revisits, "_BLOCK_ARCS", 1)
    monkeypatch.setattr(revisits, "_BLOCK_ARCS_EACH", 3)
    in_blocks = coverage(path, [], *words, "--cores", 3, days=1)
    for ours, theirs in [*zip(in_blocks, whole, strict=True), *zip(alone, some, strict=True)]:
        assert ours == pytest.approx({name: theirs[name] for name in ours}, abs=1e-4, nan_ok=True)
