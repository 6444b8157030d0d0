"""`ground.stations` as a file."""

import pytest
import shapely

from recon.errors import InputError
from recon.missions.catalogue import load_problem, restore_problem
from tests.files.gis.support import written
from tests.missions.imaging.catalogue_support import saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def problem_with(folder, name, settings=None):
    return load_problem(saved(folder, f'ground.stations = "{name}"', "job.toml"), settings)


def stations(problem):
    return [tuple(station.model_dump().values()) for station in problem.job.ground.stations]


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.kml", "a.geojson"])
def test_a_stored_job_holds_the_stations_of_its_file(tmp_path, name):
    columns = {"Name": ["Kiruna", "b"], "min_elevation_deg": [7.5, float("nan")]}
    path = written(tmp_path / name, shapely.points([[21, 68], [3, 4]]), **columns)
    job = problem_with(tmp_path, name).resolved_job()
    path.unlink()
    assert stations(restore_problem(job, "run")) == [(68, 21, "Kiruna", 7.5), (4, 3, "b", None)]


def test_a_key_of_one_station_can_be_set(tmp_path):
    saved(tmp_path, "Station;Lat;Lon;Elevation\nKiruna;67,9 N;21,1 E;400\n", "a.csv")
    problem = problem_with(tmp_path, "a.csv", {"ground.stations.kiruna.min_elevation_deg": 9})
    assert stations(problem) == [(67.9, 21.1, "Kiruna", 9)]


def test_a_mask_under_another_heading_is_pointed_out(tmp_path):
    saved(tmp_path, "lat,lon,Elevation mask\n1,2,10\n", "a.csv")
    with pytest.warns(UserWarning, match="Elevation mask is not read"):
        assert stations(problem_with(tmp_path, "a.csv")) == [(1, 2, "", None)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "lat,lon,min_elevation_deg\n1,2,400\n", "line 2: .* not from 0 to 89"),
        ("a.csv", 'wkt\n"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n', "a station is a point"),
        ("KSAT", "", "goes under ground.networks"),
    ],
)
def test_bad_stations_are_refused(tmp_path, name, text, cause):
    saved(tmp_path, text, name)
    with pytest.raises(InputError, match=f"ground.stations.*{cause}"):
        problem_with(tmp_path, name)
