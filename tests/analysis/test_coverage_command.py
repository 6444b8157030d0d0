"""What `recon coverage` takes, refuses and writes."""

import json
import math
import re

import numpy as np
import pytest

from recon.analysis.coverage.places import CoveragePlaces
from recon.analysis.coverage.summary import quantiles
from recon.errors import InputError
from recon.geography.mesh import cells_of
from recon.orbits.bodies import EARTH
from tests import fleets
from tests.fleets import FALLING, PAIR, POLAR, START, saved, seconds, tle
from tests.support import DATA, ROOT, recon_here, table_of

DESIGNS = ROOT / "jobs" / "legge2014" / "selected-designs.csv"


def coverage(path, *words, days=2):
    return recon_here("coverage", path, "--days", days, *words)


@pytest.fixture
def pair(tmp_path):
    return saved(tmp_path, PAIR)


def test_the_world_has_its_whole_area_and_the_summary_is_weighted_by_it(pair):
    done = coverage(pair, "--region", "World", "--spacing-deg", 5)
    rows = table_of(done.stdout)
    first = ["latitude_deg", "longitude_deg", "passes", "mean_gap_hours", "longest_gap_hours"]
    assert list(rows[0])[:5] == first
    area_km2, passes = np.array([(row["area_km2"], row["passes"]) for row in rows], float).T
    assert area_km2.sum() == pytest.approx(4 * math.pi * EARTH.radius_km**2, rel=1e-3)
    mean = float(re.search(r"\n +mean +([\d.]+)", done.stderr)[1])
    assert mean == pytest.approx(np.average(passes, weights=area_km2), abs=1e-3)
    assert abs(mean - passes.mean()) > 0.05


def test_a_place_without_a_gap_counts_as_the_worst():
    hours, area_km2 = np.array([1.0, 2.0, np.nan]), np.array([1.0, 1.0, 3.0])
    assert quantiles(hours, area_km2, [0.1, 0.3, 0.5]).tolist() == [1, 2, math.inf]


@pytest.mark.parametrize("region", ["Fiji", "Chile", "Antarctica", "Vatican", "Oceania", "world"])
@pytest.mark.parametrize("spacing_deg", [2, 7])
def test_the_quick_count_bounds_the_mesh_and_each_place_is_in_its_cell(region, spacing_deg):
    ground = CoveragePlaces([], [region])
    mesh = ground.mesh(spacing_deg)
    assert 0 < len(mesh.area_km2) <= ground.max_places(spacing_deg)
    cells = cells_of(mesh, spacing_deg)
    at = np.column_stack([mesh.longitude_deg, mesh.latitude_deg])
    assert ((cells[:, :2] <= at) & (at <= cells[:, 2:])).all()
    assert len(np.unique(cells, axis=0)) == len(cells)


def test_an_area_across_the_date_line_has_places_on_both_sides_alone(pair, tmp_path):
    ring = [[175, -20], [185, -20], [185, -10], [175, -10], [175, -20]]
    area = saved(tmp_path, json.dumps({"type": "Polygon", "coordinates": [ring]}), "sea.geojson")
    east_deg = [
        float(r["longitude_deg"]) for r in table_of(coverage(pair, "--region", area).stdout)
    ]
    assert min(map(abs, east_deg)) > 175 and min(east_deg) < 0 < max(east_deg)


@pytest.mark.parametrize("form", [fleets.kvn, fleets.xml, fleets.celestrak_json])
def test_omm_gives_what_tle_does(pair, tmp_path, form):
    omm = saved(tmp_path, form(fleets.messages(PAIR)), "omm.txt")
    [ours], [theirs] = (table_of(coverage(path, "--target", "45,7").stdout) for path in (omm, pair))
    assert list(map(float, ours.values())) == pytest.approx(list(map(float, theirs.values())))


def test_satellites_are_chosen_by_pattern_or_number(pair, tmp_path):
    words = "--target", "45,7", "--start", START
    alone = coverage(saved(tmp_path, POLAR, "one.tle"), *words).stdout
    for choice in (("--select", "polar-?"), ("--select", 70001), ("--exclude", "STATION [A]")):
        assert coverage(pair, *words, *choice).stdout == alone != coverage(pair, *words).stdout


def test_a_satellite_that_decays_is_named_and_passes_no_more(tmp_path):
    path = saved(tmp_path, FALLING)
    with pytest.warns(UserWarning) as caught:
        rows = [coverage(path, "--target", "80,0", days=days).stdout for days in (60, 120)]
    assert any("FALLING (70005): it decays on 2024-03" in str(one.message) for one in caught)
    assert table_of(rows[0])[0]["passes"] == table_of(rows[1])[0]["passes"] != "0"


def test_a_design_has_the_passes_that_are_listed_for_it():
    words = "--design", 1, "--target", "-33.9,151.2", "--start", START, "--min-elevation-deg", 40
    [row] = table_of(coverage(DESIGNS, *words).stdout)
    listed = table_of(recon_here("passes", DESIGNS, *words, "--days", 2).stdout)
    gaps_s = np.diff(sorted(seconds(one["closest_utc"]) for one in listed))
    assert int(row["passes"]) == len(listed)
    assert 3600 * float(row["longest_gap_hours"]) == pytest.approx(gaps_s.max(), abs=2)
    with pytest.raises(InputError, match="designs; pick one with --design"):
        coverage(DESIGNS, *words[2:])


def test_a_design_of_another_planet_has_the_passes_that_are_listed_for_it(tmp_path):
    text = '[constellation]\narchitecture = "single_target"\n[target]\nbody = "mars"\n'
    designs, job = DATA / "gagliano2018-designs.csv", saved(tmp_path, text, "mars.toml")
    words = "--job", job, "--design", 1, "--target", "20,30", "--start", START
    [row] = table_of(coverage(designs, *words, "--set-to-rise").stdout)
    assert int(row["passes"]) == len(
        table_of(recon_here("passes", designs, *words, "--days", 2).stdout)
    )
    with pytest.raises(InputError, match="only for the Earth"):
        coverage(designs, *words, "--region", "Kenya")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "name a place"),
        (("--region", "Itlay"), "did you mean Italy"),
        (("--region", "missing.geojson"), "missing.geojson"),
        (("--region", "world", "--spacing-deg", 0), "--spacing-deg 0"),
        (("--region", "world", "--spacing-deg", "nan"), "--spacing-deg nan"),
        (("--region", "world", "--spacing-deg", 0.01), "200,000. --spacing-deg 0.5 would do"),
        (("--target", "0,0", "--min-elevation-deg", 90), "below 90"),
        (("--target", "0,0", "--max-elevation-deg", 5), "above the least elevation of 10"),
        (("--target", "0,0", "--min-sun-elevation-deg", 95), "--min-sun-elevation-deg 95"),
        (("--target", "0,0", "--swath-km", "wide"), "expected KM or PATTERN=KM"),
        (("--target", "0,0", "--swath-km", 185_000), "at most 20,000"),
        (("--target", "0,0", "--swath-km", "POLAR*=100"), r"gives STATION \[A\] none"),
        (("--target", "0,0", "--swath-km", 1, "--swath-km", 2), "two widths"),
        (("--target", "0,0", "--select", "POLAR"), r"'POLAR\*' would match 1"),
        (("--target", "0,0", "--exclude", "*"), "leaves no satellite"),
        (("--target", "0,0", "--out", "map.csv"), "must end in"),
        (("--target", "0,0", "--out", "nowhere/map.png"), "no folder"),
    ],
)
def test_bad_options_are_named(pair, words, cause):
    with pytest.raises(InputError, match=cause):
        coverage(pair, *words)


@pytest.mark.filterwarnings("ignore:.*epochs")
def test_too_much_work_is_refused_with_what_would_do(tmp_path, monkeypatch):
    path = saved(tmp_path, "".join(tle(f"S{k}", k, node=k, drag=" 00000-0") for k in range(1, 300)))
    with pytest.raises(
        InputError, match=r"299 satellites .* --spacing-deg \S+ or --days \S+ would"
    ):
        coverage(path, "--region", "world", days=366)
    monkeypatch.setattr("recon.analysis.coverage.computation.MAX_SEARCHES", 2e6)
    path, world = saved(tmp_path, PAIR), ("--region", "world", "--spacing-deg", 2)
    with pytest.raises(InputError) as refusal:
        coverage(path, *world, days=20)
    spacing_deg, days = re.search(r"deg (\S+) or --days (\S+) would", str(refusal.value)).groups()
    assert coverage(path, *world[:3], spacing_deg, days=20).stdout
    assert coverage(path, *world, days=days).stdout


def test_geojson_holds_the_table_and_replaces_only_its_like(pair, tmp_path):
    out, words = tmp_path / "map.geojson", ("--region", "Fiji", "--target", "-89,0")
    for _ in range(2):
        rows = table_of(coverage(pair, *words, "--min-elevation-deg", 50, "--out", out).stdout)
    features = json.loads(out.read_text(), parse_constant=pytest.fail)["features"]
    assert features[0]["properties"]["mean_gap_hours"] is None
    for feature, row in zip(features, rows, strict=True):
        assert feature["geometry"]["coordinates"] == [
            float(row["longitude_deg"]),
            float(row["latitude_deg"]),
        ]
        assert feature["properties"]["passes"] == int(row["passes"])
    with pytest.raises(InputError, match="one of its inputs"):
        coverage(pair, "--region", out, "--out", out)
    with pytest.raises(InputError, match="no earlier map"):
        coverage(pair, *words, "--out", saved(tmp_path, "{}", "mine.geojson"))


@pytest.mark.parametrize("where", [("--region", "Fiji"), ("--target", "90,0", "--swath-km", 1)])
def test_a_page_and_a_picture_are_written(pair, tmp_path, where):
    coverage(pair, *where, "--out", page := tmp_path / "map.html")
    coverage(pair, *where, "--out", picture := tmp_path / "map.png")
    for title in ("Mean gap between passes", "Revisit against latitude", "What was asked"):
        assert title in page.read_text(encoding="utf-8")
    coverage(pair, *where, "--out", page)
    with pytest.raises(InputError, match="no earlier map"):
        coverage(pair, *where, "--out", saved(tmp_path, "<html>", "report.html"))
    assert picture.read_bytes().startswith(b"\x89PNG")
