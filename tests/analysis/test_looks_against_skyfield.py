"""Sides, incidences and handovers of `passes` and `coverage`, against Skyfield stepped in time."""

import sys

import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84

import recon
from scripts import validate_acquisitions
from scripts.validate_fleet import TIMESCALE, times_of
from tests.fleets import START, START_S, saved, seconds, tle

DAY_S = 86400

# The windows are short, and the sets are meant to disagree.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def random_orbit(rng):
    return {
        "tilt": rng.uniform(20, 140),
        "node": rng.uniform(0, 360),
        "anomaly": rng.uniform(0, 360),
        "eccentricity": rng.uniform(0, 0.01),
        "per_day": rng.uniform(13, 15.3),
        "drag": " 00000-0",
    }


def skyfield(text):
    return EarthSatellite(*text.splitlines()[1:], ts=TIMESCALE)


def point_below(text, utc_s):
    latitude, longitude = wgs84.latlon_of(skyfield(text).at(times_of(np.array([utc_s]))))
    return np.array([latitude.degrees[0], longitude.degrees[0]])


def peaks(text, target_deg, first_s, last_s):
    """Return the time, elevation and side of each peak above the horizon."""
    seen = skyfield(text) - wgs84.latlon(*target_deg)

    def angles_deg(utc_s):
        up, azimuth, _ = seen.at(times_of(utc_s)).altaz()
        return up.degrees, azimuth.degrees

    coarse_s = np.arange(first_s, last_s, 60.0)
    up = angles_deg(coarse_s)[0]
    found = []
    for near_s in coarse_s[1:-1][(up[1:-1] > np.maximum(up[:-2], up[2:])) & (up[1:-1] > 0)]:
        fine_s = near_s + np.arange(-62, 62, 0.5)
        elevation, azimuth = angles_deg(fine_s)
        k = elevation.argmax()
        # Whoever stands to the right of a road sees its traffic go clockwise around them.
        is_clockwise = (azimuth[k + 1] - azimuth[k - 1]) % 360 < 180
        found.append((fine_s[k], elevation[k], "right" if is_clockwise else "left"))
    return found


@pytest.mark.parametrize("seed", range(8))
def test_sides_and_incidences(tmp_path, seed):
    rng = np.random.default_rng(seed)
    text = tle("RADAR", 1, **random_orbit(rng))
    target = (point_below(text, START_S + DAY_S / 2) + rng.uniform(-4, 4, 2)).tolist()
    low_deg, high_deg = rng.uniform(5, 20), rng.uniform(60, 85)
    every = peaks(text, target, START_S, START_S + DAY_S)
    truth = [peak for peak in every if low_deg <= peak[1] <= high_deg]
    assert truth
    asked = {"target": target, "start": START, "days": 1}
    asked |= {"min_elevation_deg": low_deg, "max_elevation_deg": high_deg}
    for side in "left", "right", "both":
        wanted = [peak for peak in truth if side in (peak[2], "both")]
        listed = recon.passes(saved(tmp_path, text), look_side=side, **asked)
        assert [row["look_side"] for row in listed] == [peak[2] for peak in wanted]
        incidences_deg = [row["incidence_deg"] for row in listed]
        assert incidences_deg == pytest.approx([90 - peak[1] for peak in wanted], abs=0.05)
        [counted] = recon.coverage(saved(tmp_path, text), look_side=side, **asked)
        assert counted["passes"] == len(wanted)


@pytest.mark.parametrize("seed", range(8))
def test_no_pass_is_lost_or_doubled_at_a_handover(tmp_path, seed):
    """The later set is up to 15 minutes ahead or behind, and its places lie along the track."""
    rng = np.random.default_rng(seed)
    orbit = random_orbit(rng)
    earlier, model = tle("MOVER", 1, **orbit), skyfield(tle("MOVER", 1, **orbit)).model
    model.sgp4_tsince(1440)
    shift_deg = (-1) ** seed * rng.uniform(10, 50)
    node, perigee, anomaly = np.degrees([model.Om, model.om, model.mm]) % 360
    moved = {"node": node, "perigee": perigee, "anomaly": (anomaly + shift_deg) % 360}
    later = tle("MOVER", 1, epoch="24062.00000000", **orbit | moved)
    handover_s = START_S + DAY_S / 2
    targets = [point_below(earlier, handover_s + s).tolist() for s in range(-900, 901, 180)]
    asked = {"target": targets, "start": "2024-03-01T11:20", "days": 80 / 1440}
    path = saved(tmp_path, earlier + later)
    assert [row["passes"] for row in recon.coverage(path, **asked)] == [1] * len(targets)
    listed = recon.passes(path, **asked)
    assert len(listed) == len({row["target"] for row in listed}) == len(targets)
    for row, target in zip(listed[::5], targets[::5], strict=True):
        span_s = handover_s - 2400, handover_s + 2400
        times_s = [peaks(text, target, *span_s)[0][0] for text in (earlier, later)]
        assert min(times_s) - 3 < seconds(row["closest_utc"]) < max(times_s) + 3


@pytest.mark.parametrize(
    ("late_s", "row", "code"), [(40, "2 | 2 | 30 | 40", 0), (160, "2 | 1 | 90 | 160", 1)]
)
def test_the_script_that_compares_with_real_images(
    tmp_path, monkeypatch, capsys, late_s, row, code
):
    text = tle("WORLDVIEW 3", 40115)
    lines = ["platform,time_utc,latitude_deg,longitude_deg", "WV03,2024-02-29T10:00:00Z,0,0"]
    for platform, hour, offset_s in ("WV03", 5, -20), ("WorldView 3", 9, late_s):
        latitude, longitude = point_below(text, START_S + 3600 * hour + 600 - offset_s)
        lines.append(f"{platform},2024-03-01T0{hour}:10:00Z,{latitude},{longitude}")
    files = saved(tmp_path, "\n".join(lines), "images.csv"), saved(tmp_path, text)
    monkeypatch.setattr(sys, "argv", ["validate_acquisitions.py", *map(str, files)])
    assert validate_acquisitions.main() == code
    assert f"| All | {row} |" in capsys.readouterr().out
