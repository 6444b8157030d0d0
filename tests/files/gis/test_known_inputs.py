"""Small files whose right results were worked out by hand, on a sphere of 6,378.137 km."""

import warnings

import numpy as np
import pytest

import recon
from recon.missions.catalogue import restore_problem
from tests.files.gis.support import notes
from tests.missions.imaging.catalogue_support import drawn, listed
from tests.support import DATA, SCENARIO_1, SMALL, recon_here, set_options

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:The catalogue runs")

FILES, INPUTS = DATA / "gis", DATA / "inputs"
RINGS = FILES / "outer-rings.geojson"
UNDERSTOOD = (
    "outer-rings.geojson: 2 features read. Repaired 1 area whose rings break the standard. "
    "2 areas cover 9,571 km², from 39.00°N to 40.00°N and 20.00°E to 24.50°E, in Greece."
)


def share_in(events, south, north, west, east):
    latitude, longitude = events["latitude_deg"], events["longitude_deg"]
    return np.mean(
        (south < latitude) & (latitude < north) & (west < longitude) & (longitude < east)
    )


def test_outer_rings_among_the_holes_count():
    events = drawn(RINGS)
    assert share_in(events, 39, 40, 21, 22) == pytest.approx(0.75, abs=0.03)
    assert share_in(events, 39.25, 39.75, 21.25, 21.75) == 0
    assert notes(RINGS) == UNDERSTOOD


def test_coverage_has_all_outer_rings():
    warnings.simplefilter("ignore")
    window = ["--start", "2027-03-01", "--days", 1, "--spacing-deg", 0.25]
    assert (
        UNDERSTOOD
        in recon_here("coverage", INPUTS / "formation.tle", "--region", RINGS, *window).stderr
    )
    rows = recon.coverage(
        INPUTS / "formation.tle",
        region=RINGS,
        start="2027-03-01",
        days=1,
        spacing_deg=0.25,
    )
    assert sum(row["area_km2"] for row in rows) == pytest.approx(9571, rel=0.002)


def test_each_command_that_reads_an_area_says_what_it_understood(tmp_path):
    warnings.simplefilter("ignore")
    options = set_options(SMALL | {"events.locations": RINGS, "search.max_evaluations": 60})
    run = recon_here("run", SCENARIO_1, "--ranks=1", "--out", tmp_path / "run.h5", *options)
    evaluate = recon_here("evaluate", SCENARIO_1, tmp_path / "run.h5", "--design=1", *options)
    within = recon_here(
        "decks", SCENARIO_1, "--set=events.locations=uniform", f"--set=events.within={RINGS}"
    )
    assert [done.stderr.count(UNDERSTOOD) for done in (run, evaluate, within)] == [1, 1, 1]
    regional = {"constellation.architecture": "single_orbit", "coverage.regions.file": str(RINGS)}
    assert restore_problem(regional, "job").notes() == [UNDERSTOOD]


def test_swapped_axes_are_pointed_out():
    with pytest.warns(
        UserWarning, match="give 41.2°N 13.5°E, .* at 13.5°N 41.2°E. 3 of 3 .*swapped"
    ):
        assert "in Eritrea, Ethiopia" in notes(FILES / "swapped-axes.geojson")


@pytest.mark.parametrize("zone", ["+09:00", "Asia/Tokyo"])
@pytest.mark.parametrize("keys", [{"time_column": "Time (JST)"}, {}])
def test_local_times(zone, keys):
    keys = keys | {"replay": True, "replay_start": "2024-01-01", "time_zone": zone}
    assert drawn(FILES / "local-time.csv", **keys)["time_days"].tolist() == [60.9375, 161.5]


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("tracks.nc", [[12, -40], [15, -60]]),
        ("best-track.dat", [[14.1, -45.2]]),
        ("records.json", [[44.4, 11.9], [38.2, 23.9]]),
    ],
)
def test_catalogues(name, places):
    assert listed(FILES / name)[:, :2].tolist() == places


def test_a_best_track_begins_at_its_first_point():
    [[*_, time_s]] = listed(FILES / "best-track.dat")
    assert np.datetime64(int(time_s), "s") == np.datetime64("2023-09-01T00:00")


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("crs-degrees.geojson", (-16, -15, -48, -47)),
        ("crs-metres.geojson", (45, 46, 14, 15)),
        ("shapefile.zip", (22, 24, 89, 91)),
        ("area.gpkg", (37, 39, -9, -8)),
        ("area.kmz", (-20, -19, 35, 36)),
        ("area.parquet", (26, 28, 68, 69)),
        ("areas-wkt.csv", (26, 28, 68, 69)),
    ],
)
def test_areas(name, bounds):
    events = drawn(FILES / name)
    ends = [end(events[axis]) for axis in ("latitude_deg", "longitude_deg") for end in (min, max)]
    assert ends == pytest.approx(bounds, abs=0.01)


def test_a_geotiff():
    events = drawn(FILES / "hazard.tif")
    north, south = share_in(events, 45, 46, 10, 11), share_in(events, 44, 45, 11, 12)
    assert (north, north + south) == (pytest.approx(0.75, abs=0.03), pytest.approx(1))


def test_stations_from_a_file_score_as_those_typed_in():
    warnings.simplefilter("ignore")
    keys = "name", "latitude_deg", "longitude_deg", "min_elevation_deg"
    rows = ("North dish", 67.9, 21.1, 5), ("South dish", -52.9, -70.9, 10)
    typed = [dict(zip(keys, row, strict=True)) for row in rows]
    first, second = (
        recon.evaluate(
            INPUTS / "job.toml",
            INPUTS / "formation.tle",
            settings={"ground.stations": stations, "monte_carlo.final_decks": 3},
        )
        for stations in (FILES / "stations.csv", typed)
    )
    assert first[0]["delivery_hours"] > 0
    assert str(first) == str(second)
