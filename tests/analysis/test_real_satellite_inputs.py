"""`passes` and `coverage` on awkward files. Right values are from SGP4 stepped every 1 or 2 s."""

import html
import json
import re
import warnings
from collections import Counter

import pytest

import recon
from recon.errors import InputError
from tests.fleets import FALLING, POLAR, START, saved, tle
from tests.processes import long
from tests.support import DATA, ROOT, recon_here, recon_process, set_options, table_of

INPUTS = DATA / "inputs"
DESIGNS = ROOT / "jobs" / "legge2014" / "selected-designs.csv"
WHERE = "--target", "48,11", "--start", "2027-03-01"
RADAR = "--target", "-80,0", "--days", 7, "--min-elevation-deg", 44, "--max-elevation-deg", 61


def rows_of(command, name, *words):
    return table_of(recon_here(command, INPUTS / name, *WHERE, *words).stdout)


def visits(row):
    return int(row["passes"]), round(float(row["mean_gap_hours"]), 2)


def test_a_radar_looks_to_one_side():
    north, south = rows_of("coverage", "one-sided-radar.tle", *RADAR, "--look-side", "right")
    assert (visits(north), south["passes"]) == ((2, 35.8), "0")
    listed = rows_of("passes", "one-sided-radar.tle", *RADAR, "--look-side", "right")
    assert [(row["target"], row["look_side"]) for row in listed] == [("48N,11E", "right")] * 2
    assert all(29 <= float(row["incidence_deg"]) <= 46 for row in listed)
    left = rows_of("coverage", "one-sided-radar.tle", *RADAR, "--look-side", "left")
    assert [row["passes"] for row in left] == ["3", "10"]


@pytest.mark.parametrize("command", ["passes", "coverage"])
def test_a_band_without_a_side_is_told_that_both_count(command):
    def said(*words):
        return recon_here(command, INPUTS / "one-sided-radar.tle", *WHERE, *words).stderr

    assert "Both sides of the track count" in said(*RADAR)
    assert "Both sides" not in said(*RADAR, "--look-side", "left") + said("--days", 1)


@pytest.mark.filterwarnings("error")
def test_a_formation_is_named_and_can_count_as_one():
    with pytest.warns(
        UserWarning, match=r"--merge-within-s 60.\s+TWIN-A and TWIN-B, within 0.4 km"
    ):
        assert visits(*rows_of("coverage", "formation.tle", "--days", 7)) == (54, 2.95)
    merged = "--days", 7, "--merge-within-s", 60
    assert visits(*rows_of("coverage", "formation.tle", *merged)) == (27, 6.01)
    [whole] = rows_of("coverage", "formation.tle", *merged, "--set-to-rise")
    [alone] = rows_of("coverage", "formation.tle", "--days", 7, "--set-to-rise", "--select", 91004)
    assert visits(whole) == visits(alone)


@pytest.mark.filterwarnings("error")
def test_satellites_that_only_cross_are_no_formation(tmp_path):
    at_one_node = {"perigee": 0, "anomaly": 0}
    text = tle("A", 1, **at_one_node) + tle("B", 2, tilt=60, **at_one_node)
    [row] = recon.coverage(saved(tmp_path, text), target=(48, 11), days=3)
    assert row["passes"] > 10


def test_a_pass_at_the_handover_between_two_sets_counts_once():
    words = "--days", 3, "--min-elevation-deg", 30
    with pytest.warns(UserWarning, match=r"MOVER \(91006\): 400 s between the sets"):
        listed = rows_of("passes", "handover-lost.tle", *words)
        [counted] = rows_of("coverage", "handover-lost.tle", *words)
    assert len(listed) == int(counted["passes"]) == 5
    assert "2027-03-01T18:39" < listed[1]["closest_utc"] < "2027-03-01T18:48"
    assert float(listed[1]["peak_elevation_deg"]) > 70


def test_a_climbing_satellite_counts_until_its_elements_give_out():
    with pytest.warns(UserWarning) as caught:
        listed = rows_of("passes", "climbing.tle", "--days", 14)
        [counted] = rows_of("coverage", "climbing.tle")
    said = [str(warning.message) for warning in caught]
    assert sum("CLIMBER (91001): its elements give out on 2027-03-06" in one for one in said) == 2
    assert "decay" not in "".join(said)
    assert sum(row["satellite"] == "STEADY" for row in listed) == 52
    climber = [row["closest_utc"] for row in listed if row["satellite"] == "CLIMBER"]
    assert sum(time < "2027-03-06" for time in climber) == 16
    assert int(counted["passes"]) == len(listed)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_valid_days_count_before_an_epoch_and_between_two(tmp_path):
    def climber(day):
        orbit = {"per_day": 15.7, "eccentricity": 0.00008, "perigee": 95, "anomaly": 100}
        return tle("CLIMBER", 7, epoch=f"240{day}.00000000", drag="-26000-1", **orbit)

    def days_with_passes(text, **when):
        path = saved(tmp_path, text)
        listed = recon.passes(path, target=(85, 0), **when)
        [counted] = recon.coverage(path, target=(85, 0), **when)
        assert counted["passes"] == pytest.approx(len(listed), abs=1)
        return {row["closest_utc"][5:10] for row in listed}

    with pytest.warns(UserWarning, match="its elements reach back only to 2024-02"):
        days = days_with_passes(FALLING, start="2023-12-01", days=92)
    assert {"02-29", "03-01"} <= days and "12-01" not in days
    with pytest.warns(UserWarning, match="its elements give out from 2024-03-06 to 2024-04-02"):
        days = days_with_passes(climber(61) + climber(99), start=START, days=39)
    assert {"03-01", "03-05", "04-07", "04-08"} <= days and "03-08" not in days


def test_a_set_takes_over_early_from_one_that_gives_out(tmp_path):
    text = FALLING + tle("FALLING", 70005, epoch="24074.00000000")
    with pytest.warns(UserWarning, match="days from their epochs"):
        listed = recon.passes(saved(tmp_path, text), target=(85, 0), start=START, days=13)
    assert len({row["closest_utc"][:10] for row in listed}) == 13


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_climbing_satellite_in_a_jobs_fleet_stops_no_command():
    job = ROOT / "jobs" / "quickstart.toml"
    settings = {"fleet.file": INPUTS / "climbing.tle", "fleet.start": "2027-03-10"}
    design, start = {"design": 1, "settings": settings}, "2027-03-10"
    count = len(
        table_of(recon_here("elements", job, DESIGNS, "--design", 1, *set_options(settings)).stdout)
    )
    assert recon.export(job, DESIGNS, format="tle", start=start, **design).count("D1-S") == count
    asked = {"target": (48, 11), "start": start, "days": 1, "job": job, **design}
    [counted] = recon.coverage(DESIGNS, **asked)
    assert counted["passes"] > len(recon.passes(DESIGNS, **asked)) > 0


def test_a_renamed_satellite_counts_once():
    with pytest.warns(UserWarning, match=r"KESTREL-1 \(91007\) was OBJECT C"):
        assert visits(*rows_of("coverage", "renamed.tle", "--days", 5)) == (19, 6.04)


@pytest.mark.parametrize("number", ["A0123", "a0123", "100123"])
def test_an_alpha_5_number_selects_its_satellite(number):
    [row] = rows_of("coverage", "alpha5.tle", "--days", 2, "--select", number)
    listed = rows_of("passes", "alpha5.tle", "--days", 2, "--select", number)
    assert row["passes"] == "8" and [one["norad_id"] for one in listed] == ["100123"] * 8


def test_several_targets_are_listed_together_under_names_that_read_back():
    both = rows_of("passes", "formation.tle", "--target", "-34,151")
    assert [row["rise_utc"] for row in both] == sorted(row["rise_utc"] for row in both)
    counts = Counter(row["target"] for row in both)
    assert set(counts) == {"48N,11E", "34S,151E"}
    path, when = INPUTS / "formation.tle", {"start": "2027-03-01"}
    for target in counts:
        alone = [row["closest_utc"] for row in recon.passes(path, target=target, **when)]
        assert alone == [row["closest_utc"] for row in both if row["target"] == target]
    assert len(recon.passes(path, target=[(48, 11), (-34, 151), "48N,11E"], **when)) == len(both)


def test_passes_choose_among_real_satellites_and_among_a_designs():
    def names(satellites, **choice):
        rows = recon.passes(satellites, target=(48, 11), start="2027-03-01", **choice)
        return {row["satellite"] for row in rows}

    assert names(INPUTS / "formation.tle", select="twin*", exclude=91004) == {"TWIN-B"}
    assert names(DESIGNS, select=["D1-S1", "D2-S2"]) == {"D1-S1", "D2-S2"}


@pytest.mark.parametrize(
    ("function", "given", "cause"),
    [
        (recon.passes, {"look_side": "up"}, "`look_side` must be one of left, right, both"),
        (recon.coverage, {"look_side": None}, "`look_side` must be one of left, right, both"),
        (recon.passes, {"max_elevation_deg": 5}, "must be above the least elevation of 10"),
        (recon.passes, {"select": "TWIN"}, r"'TWIN\*' would match 2"),
        (recon.passes, {"target": []}, "name a place with `target`"),
        (recon.coverage, {"merge_within_s": float("nan")}, "must be from 0 to 3600"),
    ],
)
def test_bad_options_are_refused(function, given, cause):
    with pytest.raises(InputError, match=cause):
        function(INPUTS / "formation.tle", **{"target": (48, 11), "start": "2027-03-01"} | given)


@long
def test_the_page_has_every_warning_of_the_terminal(tmp_path):
    names = "climbing", "formation", "handover-lost", "renamed"
    text = "".join((INPUTS / f"{name}.tle").read_text() for name in names)
    path, page = saved(tmp_path, text.replace("TWIN-A", "<b>TWIN")), tmp_path / "map.html"
    done = recon_process("coverage", path, *WHERE, "--spacing-deg", 2, "--out", page)
    lines = re.findall(r"(?m)^(?:Warning: |  )(.*)", done.stderr)
    assert done.stderr.count("Warning: ") == 6 and len(lines) > 6
    source = page.read_text(encoding="utf-8")
    assert all(line in html.unescape(source) for line in lines)
    assert "<b>TWIN" not in source


def test_a_map_has_the_warnings_that_a_program_ignores(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        recon.coverage(saved(tmp_path, POLAR), target=(48, 11), out=tmp_path / "map.geojson")
    [warning] = json.loads((tmp_path / "map.geojson").read_text())["warnings"]
    assert "14.0 days" in warning


def test_a_swath_that_an_earlier_pattern_hides_gets_a_warning():
    swaths = "--swath-km", "TWIN*=100", "--swath-km", "TWIN-B=200"
    with pytest.warns(UserWarning, match="--swath-km TWIN-B=200 has no effect"):
        rows_of("coverage", "formation.tle", *swaths, "--days", 1, "--merge-within-s", 60)
