import json
import math
import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from recon.files.jobs import Draft, read_draft
from recon.files.regions import Region
from recon.geography.countries import country_outline
from recon.orbits.bodies import EARTH
from recon.settings import Section


class Map(Section):
    regions: list[Region]


def region(**keys):
    return Draft("job.toml", {"regions": [keys]}).check(Map).regions[0]


def box_km2(south, north, width):
    height = math.sin(math.radians(north)) - math.sin(math.radians(south))
    return EARTH.radius_km**2 * math.radians(width) * height


def polygon_mesh(folder, *rings):
    path = folder / "area.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    return region(file=str(path), spacing_deg=2.0).mesh


# Total areas from the CIA World Factbook. South Africa has a hole, and Fiji and Russia lie
# across the date line.
@pytest.mark.parametrize(
    ("name", "area_km2"),
    [("Kenya", 580_367), ("south africa", 1_219_090), ("FIJI", 18_274), ("Russia", 17_098_242)],
)
def test_countries_have_their_published_areas(name, area_km2):
    assert region(countries=name).mesh.area_km2.sum() == pytest.approx(area_km2, rel=0.05)


def test_a_hole_has_no_points():
    mesh = region(countries="South Africa", spacing_deg=0.5).mesh
    lesotho = shapely.buffer(country_outline("Lesotho"), -0.1)
    assert not shapely.contains_xy(lesotho, mesh.longitude_deg, mesh.latitude_deg).any()


def test_antarctica_reaches_the_pole():
    latitude_deg = region(countries="Antarctica", spacing_deg=2.0).mesh.latitude_deg
    assert (latitude_deg.min(), latitude_deg.max()) == pytest.approx((-89, -61), abs=1)


def test_islands_smaller_than_the_mesh_keep_a_point():
    [[latitude], [longitude], _] = region(countries="Nauru", spacing_deg=10.0).mesh
    assert (latitude, longitude) == pytest.approx((-0.52, 166.93), abs=0.05)
    galapagos = region(countries="Ecuador", spacing_deg=5.0).mesh.longitude_deg < -89
    assert galapagos.any()


def test_within_keeps_the_mainland():
    europe = {"south_deg": 40, "north_deg": 55, "west_deg": -10, "east_deg": 15}
    area_km2 = region(countries="France", within=europe).mesh.area_km2.sum()
    assert area_km2 == pytest.approx(551_500, rel=0.02)


@settings(max_examples=25)
@given(st.integers(-90, 89), st.integers(1, 60), st.integers(-180, 180), st.integers(1, 359))
def test_a_box_has_its_area_and_holds_its_points(south, height, west, width):
    north, east = min(south + height, 90), (west + width + 180) % 360 - 180
    box = {"south_deg": south, "north_deg": north, "west_deg": west, "east_deg": east}
    mesh = region(boxes=box, spacing_deg=4.0).mesh
    assert mesh.area_km2.sum() == pytest.approx(box_km2(south, north, width), rel=1e-3)
    assert ((mesh.longitude_deg - west) % 360 < width).all()
    assert ((south < mesh.latitude_deg) & (mesh.latitude_deg < north)).all()


@pytest.mark.parametrize(
    ("corners", "box"),
    [
        ([(170, 0), (-170, 0), (-170, 10), (170, 10)], (0, 10, 20)),
        ([(170, 0), (190, 0), (190, 10), (170, 10)], (0, 10, 20)),
        ([(-180, -10), (180, -10), (180, 20), (-180, 20)], (-10, 20, 360)),
        ([(-180, -10), (0, -10), (180, -10), (180, 20), (-180, 20)], (-10, 20, 360)),
        ([(-180, 70), (-60, 70), (60, 70), (180, 70)], (70, 90, 360)),
        ([(135, -70), (45, -70), (-45, -70), (-135, -70)], (-90, -70, 360)),
        ([(-180, -90), (180, -90), (180, -60), (0, -60), (-180, -60)], (-90, -60, 360)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*an edge spans")
@pytest.mark.parametrize("direction", [1, -1])
def test_polygons_at_the_date_line_and_the_poles(tmp_path, corners, box, direction):
    mesh = polygon_mesh(tmp_path, [*corners, corners[0]][::direction])
    assert mesh.area_km2.sum() == pytest.approx(box_km2(*box), rel=1e-3)


@pytest.mark.parametrize(
    ("west", "height", "width", "reading"),
    [(-179.9, 60, 359.8, "a band"), (-179, 60, 358, "a band"), (-179.9, 0.5, 0.2, "crossing")],
)
def test_an_edge_round_most_of_the_globe_is_read_aloud(tmp_path, west, height, width, reading):
    ring = [(west, 0), (-west, 0), (-west, height), (west, height)]
    with pytest.warns(UserWarning, match=rf"area\.geojson: an edge .* read as {reading}"):
        mesh = polygon_mesh(tmp_path, ring)
    assert mesh.area_km2.sum() == pytest.approx(box_km2(0, height, width), rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*an edge spans")
def test_a_hole_across_the_date_line(tmp_path):
    shell = [(160, -20), (-160, -20), (-160, 20), (160, 20)]
    mesh = polygon_mesh(tmp_path, shell, [(-175, -5), (175, -5), (175, 5), (-175, 5)])
    assert mesh.area_km2.sum() == pytest.approx(box_km2(-20, 20, 40) - box_km2(-5, 5, 10), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,latitude,longitude\nA,-41.25,174.75\nB,21.5,202.25\n", "utf-8"),
        ("Stations\n\nLon;Lat\n174,75;-41,25\n-157,75;21,5\n", "utf-16"),
        ('{"type": "MultiPoint", "coordinates": [[174.75, -41.25, 8], [-157.75, 21.5]]}', "utf-8"),
    ],
)
def test_points_are_read_however_they_were_saved(tmp_path, text, encoding):
    (tmp_path / "places.txt").write_text(text, encoding)
    mesh = region(file=str(tmp_path / "places.txt")).mesh
    assert mesh.latitude_deg.tolist() == [-41.25, 21.5]
    assert mesh.longitude_deg.tolist() == [174.75, -157.75]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n1,2\n120,30\n", "line 3: .* swapped"),
        ("lat,lon\n1,\n", "none of its 1 rows has a position"),
        ("name,lat,lon\nA,1,2\nTotal,1,2\nB,3,4\n", "line 3: 'Total' looks like a summary"),
        ("lat,lon\n", "the table has no rows"),
        ("lat,latitude,lon\n1,2,3\n", "both lat and latitude"),
        ('{"type": "Point", "coordinates": [5e5, 4e6]}', "in metres"),
        ('{"type": "Point", "coordinates": [NaN, 4]}', "not on the globe"),
        ('{"type": "Point", "coordinates": ["east", 4]}', "no numbers"),
        ('{"type": "Point", "coordinates": [5, 4], "crs": "EPSG:999"}', "EPSG:999, is unknown"),
        ('{"type": "Polygon", "coordinates": [[0, 0], [1, 1]]}', "nested wrongly"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [2, 2]]]}', "no area"),
        ('{"type": "Polygon", "coordinates": [[[-100, 0], [100, 0], [0, 9]]]}', "either way"),
        ('{"type": "FeatureCollection", "features": [{"type": "LineString"}]}', "1: .*LineString"),
        ('{"type": "Point",', "not valid JSON: .*line 1"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*features are empty")
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, cause):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=f"job.toml: regions.1.*bad.txt.*{cause}"):
        region(file=str(tmp_path / "bad.txt"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"countries": "New Zeland"}, "did you mean New Zealand"),
        ({"countries": "Korea"}, "North Korea or South Korea"),
        ({}, "needs countries, boxes, points or a file"),
        ({"boxes": {"south_deg": 5, "north_deg": 1}}, "south_deg must be below"),
        ({"countries": "Kenya", "within": {"south_deg": 50, "north_deg": 60}}, "nothing"),
        ({"file": "missing.csv"}, "missing.csv: No such file"),
    ],
)
def test_bad_regions_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        region(**keys)


def test_a_stored_region_works_elsewhere_and_notices_a_change(tmp_path, monkeypatch):
    (tmp_path / "base").mkdir()
    places = tmp_path / "base" / "places.csv"
    places.write_text("lat,lon\n1,2\n")
    (tmp_path / "base" / "job.toml").write_text('[[regions]]\nfile = "places.csv"\n')
    (tmp_path / "job.toml").write_text('extends = "base/job.toml"\n')
    monkeypatch.chdir(tmp_path)
    job = read_draft(tmp_path.relative_to(tmp_path) / "job.toml").check(Map)
    stored = job.model_dump(mode="json")

    monkeypatch.chdir(tmp_path.parent)
    assert Draft("run.h5", stored).check(Map) == job
    places.write_text("lat,lon\n3,4\n")
    assert np.array_equal(pickle.loads(pickle.dumps(job)).regions[0].mesh.latitude_deg, [1])
    with pytest.raises(InputError, match=r"places\.csv has changed"):
        Draft("run.h5", stored).check(Map)
