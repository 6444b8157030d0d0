"""GeoTIFF and NetCDF grids."""

import warnings

import h5py
import numpy as np
import pyproj
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from recon.files.gis import gdal_grids
from recon.files.gis.grid_files import read_grid, read_grids
from recon.missions.catalogue import restore_problem
from tests.files.gis.support import geotiff, netcdf, notes, zipped
from tests.missions.imaging.catalogue_support import drawn, problem_with, saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

VALUES = np.array([[1, 2, 3], [4, np.nan, 6.5]])
NORTH, EAST = {"units": "degrees_north"}, {"units": "degrees_east"}


def netcdf_grid(path, latitude_deg, classic=False, **variables):
    axes = {"time": 1, "lat": 2, "lon": 3}
    variables["lat"] = ["lat"], np.array(latitude_deg, float), NORTH
    variables["lon"] = ["lon"], np.array([175.0, 185, 195]), EAST
    return netcdf(path, axes, classic, **variables)


def packed_geotiff(path):
    geotiff(path, np.nan_to_num(2 * VALUES - 2, nan=-9), 170, 10, 10, dtype="int16", nodata=-9)
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.5], [1]
    return path


FILL = {"_FillValue": np.nan}
PACKED = np.nan_to_num(2 * VALUES, nan=-9).astype("i2")
PACKING = {"_FillValue": np.int16(-9), "scale_factor": 0.5}
WRITERS = {
    "plain.tif": lambda path: geotiff(path, VALUES, 170, 10, 10),
    "nad27.tif": lambda path: geotiff(path, VALUES, 170, 10, 10, "EPSG:4267", bigtiff="yes"),
    "packed.tif": packed_geotiff,
    "south-up.tif": lambda path: geotiff(
        path, VALUES[::-1], 0, 0, 0, None, transform=rasterio.Affine(10, 0, 170, 0, 10, -10)
    ),
    "a.zip": lambda path: zipped(path, [geotiff(path.with_suffix(".tif"), VALUES, 170, 10, 10)]),
    "north-up.nc": lambda path: netcdf_grid(path, [5, -5], z=(["lat", "lon"], VALUES, FILL)),
    "classic.nc": lambda path: netcdf_grid(
        path, [-5, 5], True, z=(["time", "lat", "lon"], PACKED[None, ::-1], PACKING)
    ),
    "transposed.nc": lambda path: netcdf_grid(path, [5, -5], z=(["lon", "lat"], VALUES.T, FILL)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_ways_to_store_one_grid(tmp_path, name):
    path = WRITERS[name](tmp_path / name)
    grid = read_grid(path)
    np.testing.assert_array_equal(grid.values, VALUES)
    assert (grid.west_deg, grid.north_deg, grid.width_deg, grid.height_deg) == (170, 10, 10, 10)
    assert "The 5 above zero lie from 10.00°S to 10.00°N and 170.00°E to 160.00°W" in notes(path)


def test_a_variable_and_a_band_are_named(tmp_path):
    variables = {name: (["lat", "lon"], k * VALUES, {}) for k, name in enumerate(["a", "b2"], 1)}
    path = netcdf_grid(tmp_path / "a.nc", [5, -5], **variables)
    with pytest.raises(InputError, match=r"variables a, b2; name one, as in .*a\.nc.a"):
        problem_with(path)
    assert read_grid(path / "b2").values[0, 0] == read_grid(path / "b2" / "1").values[0, 0] == 2
    path = geotiff(tmp_path / "a.tif", [VALUES, 3 * VALUES], 0, 9, 1)
    with pytest.raises(InputError, match="bands 1, 2; name one"):
        problem_with(path)
    assert read_grid(path / "2").values[0, 0] == 3


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(30, 70), st.integers(30, 70), st.booleans())
def test_coarsening_equals_a_histogram_of_the_cells(tmp_path, seed, rows, columns, tiled):
    values = np.random.default_rng(seed).integers(-9, 9, (rows, columns)).clip(-1)
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16} if tiled else {}
    path = geotiff(tmp_path / "a.tif", values, 0, rows, 1, nodata=-1, **tiles)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gdal_grids, "MAX_KEPT_CELLS", 200)
        patch.setattr(gdal_grids, "_WINDOW_CELLS", 600)
        grids = [read_grid(path, quantity) for quantity in ("amount", "density", "share")]
    shape = grids[0].values.shape
    assert (shape[0] * grids[0].height_deg, grids[0].north_deg) == pytest.approx((rows, rows))
    # The nudge puts a centre that lies on an edge into the later cell.
    centres = (np.indices(values.shape) + 0.5 + 1e-9).reshape(2, -1)
    total, cells, known = (
        np.histogram2d(*centres, shape, [[0, rows], [0, columns]], weights=np.ravel(weights))[0]
        for weights in (values.clip(0), np.ones(values.shape), values >= 0)
    )
    total[known == 0] = np.nan
    for grid, expected in zip(grids, (total, total / cells, total / known), strict=True):
        np.testing.assert_allclose(grid.values, expected)


@pytest.mark.parametrize(
    ("system", "west", "north", "size"),
    [
        ("EPSG:32633", 4e5, 5.1e6, 5e3),
        ("EPSG:3832", 2.5e6, 0, 1e5),
        ("EPSG:3413", -1e6, 1e6, 1e5),
        ("ESRI:54009", -18e6, 9e6, 18e5),
    ],
    ids=["UTM", "over the date line", "round the pole", "the world"],
)
def test_a_projected_grid_keeps_its_amounts_in_their_places(tmp_path, system, west, north, size):
    values = np.zeros((10 if "ESRI" in system else 20, 20))
    values[3, 4], values[6, 15] = 3, 1
    path = geotiff(tmp_path / "a.tif", values, west, north, size, system)
    assert np.nansum(read_grid(path).values) == pytest.approx(4, rel=1e-3)
    for per_area in (False, True):
        events = drawn(path, grid_per_area=per_area)
        to_file = pyproj.Transformer.from_crs(4326, system, always_xy=True)
        x, y = to_file.transform(events["longitude_deg"], events["latitude_deg"])
        hit = values[((north - y) // size).astype(int), ((x - west) // size).astype(int)]
        assert np.mean(hit > 0) > 0.9
        assert np.mean(hit[hit > 0] == 3) == pytest.approx(0.75, abs=0.03)


def test_an_ascii_grid_takes_its_projection_from_the_file_beside_it(tmp_path):
    text = "ncols 1\nnrows 1\nxllcorner 500000\nyllcorner 0\ncellsize 11100\n7\n"
    saved(tmp_path, pyproj.CRS(32633).to_wkt("WKT1_ESRI"), "a.prj")
    assert "0.10°N and 15.00°E to 15.10°E" in notes(saved(tmp_path, text, "a.asc"))


def test_cloud_from_a_band_for_each_month(tmp_path):
    path = geotiff(tmp_path / "a.tif", np.arange(1, 13)[:, None, None] / 16, -180, 90, 180)

    def cloud(files):
        job = restore_problem({"observation": {"cloud": files}}, "job").job
        return job.observation.cloud_at(np.zeros(2), np.full(2, -90.0), np.array([2, 12])).tolist()

    with pytest.warns(UserWarning, match="read as the months from January on"):
        assert cloud(str(path)) == [2 / 16, 12 / 16]
    assert cloud(str(path / "3")) == [3 / 16, 3 / 16]
    assert cloud([str(path / str(band)) for band in (4, 5, 6, 7)]) == [4 / 16, 4 / 16]


@pytest.mark.parametrize(
    ("steps", "about"),
    [
        (15 + 30.0 * np.arange(12), {"units": "days since 2020-07-01"}),
        (np.roll(np.arange(1.0, 13), 6), {}),
    ],
)
def test_a_netcdf_file_gives_the_order_of_its_months(tmp_path, steps, about):
    by_month = np.roll(np.arange(1, 13), 6)[:, None, None] * np.ones((2, 2)) / 16
    path = netcdf(
        tmp_path / "a.nc",
        {"time": 12, "lat": 2, "lon": 2},
        time=(["time"], steps, about),
        lat=(["lat"], [5.0, -5], NORTH),
        lon=(["lon"], [5.0, 15], EAST),
        tcc=(["time", "lat", "lon"], by_month, {}),
    )
    assert [16 * grid.values[0, 0] for grid in read_grids(path, "share")] == list(range(1, 13))


def test_a_grid_with_a_rotated_pole(tmp_path):
    pole = {"grid_mapping_name": "rotated_latitude_longitude"}
    pole |= {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    axis = {"units": "degrees", "standard_name": "grid_latitude", "axis": "Y"}
    path = netcdf(
        tmp_path / "a.nc",
        {"rlat": 2, "rlon": 2},
        rlat=(["rlat"], [-0.1, 0.1], axis),
        rlon=(["rlon"], [-0.1, 0.1], axis | {"standard_name": "grid_longitude", "axis": "X"}),
        pole=([], 0, pole),
        z=(["rlat", "rlon"], np.ones((2, 2)), {"grid_mapping": "pole"}),
    )
    # The rotated origin lies 90° from the pole, on the opposite meridian.
    events = drawn(path)
    centre = [events[name].mean() for name in ("latitude_deg", "longitude_deg")]
    assert centre == pytest.approx([50.75, 18], abs=0.02)


def external_netcdf(path):
    netcdf_grid(path, [5, -5], z=(["lat", "lon"], VALUES, {}))
    with h5py.File(path, "a") as file:
        file["more"] = h5py.ExternalLink("other.nc", "z")


def cut_short(path):
    content = geotiff(path, np.ones((99, 99)), 0, 50, 0.1).read_bytes()
    path.write_bytes(content[:9000])


def huge(path):
    options = {"dtype": "uint8", "tiled": True, "blockxsize": 8192, "blockysize": 8192}
    place = rasterio.Affine(1e-4, 0, 0, 0, -1e-4, 50)
    rasterio.open(
        path, "w", "GTiff", 10**5, 10**5, 1, transform=place, sparse_ok=True, **options
    ).close()


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: geotiff(path, [[1, -99]], 0, 9, 1), "row 1, column 2 holds -99"),
        (lambda path: geotiff(path, VALUES, 5e5, 4e6, 30, None), "is it projected"),
        (lambda path: geotiff(path, VALUES, 0, 0, 1, transform=None), "where its cells lie"),
        (lambda path: geotiff(path, VALUES, 0, 9, 1, "IAU_2015:49910"), "not lie on the Earth"),
        (lambda path: geotiff(path, [[0, 0]], 0, 9, 1), "no cell above zero"),
        (lambda path: netcdf_grid(path, [5, -5]), "not a readable NetCDF|no variable"),
        (external_netcdf, "more is stored in another file"),
        (cut_short, "not a readable GeoTIFF"),
        (huge, "limit of 4,000,000,000 cells"),
    ],
)
def test_a_bad_grid_is_explained(tmp_path, write, cause):
    warnings.simplefilter("ignore")
    write(path := tmp_path / "map.dat")
    with pytest.raises(InputError, match=cause):
        problem_with(path)


def test_a_run_file_is_no_grid(small_run):
    with pytest.raises(InputError, match="an HDF5 file, not a text file"):
        problem_with(small_run)
