"""Invented catalogues in the formats of weather, earthquake and emergency services."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from recon.errors import InputError
from tests.files.gis.support import netcdf
from tests.missions.imaging.catalogue_support import listed, problem_with, saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def seconds(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def characters(texts):
    return np.array(texts, "S4")[..., None].view("S1")


@pytest.mark.parametrize("classic", [False, True])
def test_tracks_as_ibtracs_stores_them(tmp_path, classic):
    both, fill = ["storm", "date_time"], {"_FillValue": np.float32(-9999)}
    days = np.array([[60000.5, 60001, 60002], [60100, 60101, -9999]])
    path = netcdf(
        tmp_path / "a.nc",
        {"storm": 2, "date_time": 3, "char4": 4},
        classic,
        {"featureType": "trajectory"},
        sid=(["storm", "char4"], characters(["A", "B"]), {"cf_role": "trajectory_id"}),
        basin=([*both, "char4"], characters([["NA", "NA", "EP"], ["WP", "WP", ""]]), {}),
        time=(both, days, {"units": "days since 1858-11-17 0:0:0", "_FillValue": -9999.0}),
        lat=(both, np.array([[10.1, 11, 12], [20, 21, -9999]], "f4"), fill),
        lon=(both, np.array([[-80, -85, -95], [179, 181, -9999]], "f4"), fill),
        usa_wind=(both, np.array([[30, -1, 90], [40, 70, -1]], "i2"), {"_FillValue": np.int16(-1)}),
    )
    # The modified Julian date 60,000 is 25 February 2023.
    starts = seconds("2023-02-25T12:00"), seconds("2023-06-05")
    assert listed(path).tolist() == [[10.1, -80, 1, starts[0]], [20, 179, 1, starts[1]]]
    peaks = listed(path, peak_column="USA_WIND", where='BASIN in ["NA", "WP"]')
    assert peaks[:, :2].tolist() == [[10.1, -80], [21, -179]]
    assert len(listed(path, id_column="")) == 5
    assert len(listed([path, saved(tmp_path, "lat,lon\n1,2\n3,4\n")])) == 4


def test_tracks_one_after_the_other_and_single_points(tmp_path):
    points = {"lat": (["obs"], [1.0, 2, 3], {}), "lon": (["obs"], [4.0, 5, 6], {})}
    lengths = ["track"], np.array([2, 1], "i4"), {"sample_dimension": "obs"}
    path = netcdf(tmp_path / "a.nc", {"obs": 3, "track": 2}, size=lengths, **points)
    assert listed(path)[:, 0].tolist() == [1, 3]
    assert listed(netcdf(tmp_path / "b.nc", {"obs": 3}, **points))[:, 0].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("value", "about"),
    [
        (633_744e6, {"units": "milliseconds since 2000-01-01"}),
        (7330.0, {"units": "days since 2000-01-01", "calendar": "noleap"}),
    ],
)
def test_units_and_calendars_of_time(tmp_path, value, about):
    points = {name: (["obs"], [1.0], {}) for name in ("lat", "lon")}
    path = netcdf(tmp_path / "a.nc", {"obs": 1}, time=(["obs"], [value], about), **points)
    assert listed(path, keep_season=True)[0, 3] == seconds("2020-01-31")


ATCF = """\
SH, 05, 2023123118,   , BEST,   0, 105S, 1795E,  35,  995, TS,  34
SH, 05, 2024010103, 30, BEST,   0, 110S, 1790W,  70,  970, TY,  34
SH, 05, 2024010103, 30, BEST,   0, 110S, 1790W,  70,  970, TY,  64
SH, 06, 2024010200,   , BEST,   0,  95S,  600E,  20
"""


def test_a_best_track_is_one_storm_over_the_new_year(tmp_path):
    path = saved(tmp_path, ATCF, "b.dat")
    assert listed(path, peak_column="wind_kt")[:, :2].tolist() == [[-11, -179], [-9.5, 60]]
    assert listed(path, where="wind_kt > 64")[:, 3].tolist() == [seconds("2024-01-01T03:30")]
    with pytest.raises(InputError, match="line 1: OFCL is a forecast"):
        problem_with(saved(tmp_path, ATCF.replace("BEST", "OFCL")))
    with pytest.raises(InputError, match="line 4: expected an ATCF line"):
        problem_with(saved(tmp_path, ATCF[:-12]))


def test_quakeml_gives_the_preferred_origin_and_magnitude(tmp_path):
    origin = (
        '<origin publicID="smi:{0}"><time><value>2024-01-0{0}T07:10:09.5Z</value></time>'
        "<latitude><value>{0}.125</value></latitude>"
        "<longitude><value>137</value></longitude></origin>"
        '<magnitude publicID="smi:m{0}"><mag><value>{0}.5</value></mag></magnitude>'
    ).format
    preferred = "<preferredOriginID>smi:2</preferredOriginID>"
    preferred += "<preferredMagnitudeID>smi:m1</preferredMagnitudeID>"
    text = (
        '<?xml version="1.0"?>\n<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2"'
        ' xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>'
        f"<event publicID='a'>{origin(1)}{origin(2)}{preferred}</event>"
        f"<event publicID='b'>{origin(3)}</event></eventParameters></q:quakeml>"
    )
    assert listed(
        saved(tmp_path, text, "query.xml"), weight_column="mag", keep_season=True
    ).tolist() == [
        [2.125, 137, 1.5, seconds("2024-01-02T07:10:09.5")],
        [3.125, 137, 3.5, seconds("2024-01-03T07:10:09.5")],
    ]


POINT = {"type": "Point", "coordinates": [20.5, 10.125]}
ESRI_FIELDS = [{"name": "n", "type": "esriFieldTypeInteger"}]


@pytest.mark.parametrize(
    "document",
    [
        [{"latitude": "10.125", "longitude": "20.5"}],
        [{"name": "a", "the_point": POINT}],
        [{"type": "Feature", "geometry": POINT}],
        {"results": [{"geo_point_2d": {"lon": 20.5, "lat": 10.125}}]},
        {"result": {"fields": [{"id": "lat"}], "records": [{"lat": 10.125, "lon": 20.5}]}},
        {"events": [{"id": "E1", "geometry": [POINT | {"date": "2024-01-01T00:00:00Z"}]}]},
        {
            "geometryType": "esriGeometryPoint",
            "spatialReference": {"wkid": 102100},
            "fields": ESRI_FIELDS,
            "features": [{"attributes": {"n": 1}, "geometry": {"x": 2282049.56, "y": 1133022.27}}],
        },
    ],
    ids=["Socrata", "nested", "features", "Opendatasoft", "CKAN", "EONET", "ArcGIS"],
)
def test_json_as_services_give_it(tmp_path, document):
    path = saved(tmp_path, json.dumps(document), "answer.txt")
    assert listed(path)[:, :2].tolist() == [pytest.approx([10.125, 20.5], abs=1e-4)]


def test_one_of_several_lists_is_named_and_a_further_page_is_pointed_out(tmp_path):
    lists = {"fires": [{"lat": 1, "lon": 2}], "floods": [{"lat": 3, "lon": 4}]}
    path = saved(tmp_path, json.dumps(lists), "a.json")
    with pytest.raises(InputError, match="lists fires, floods; name one"):
        problem_with(path)
    saved(tmp_path, json.dumps(lists | {"next": "?page=2"}), "a.json")
    with pytest.warns(UserWarning, match="one page of a longer answer"):
        assert listed(path / "floods")[:, :2].tolist() == [[3, 4]]


def test_a_list_with_japanese_headings(tmp_path):
    text = "\ufeff発生日,発生時刻,緯度,経度\n2022/01/13,15:26:16.5,31°07.5′N,131°30.0′E\n"  # noqa: RUF001
    keys = {"date_column": "発生日", "time_column": "発生時刻", "time_zone": "Asia/Tokyo"}
    events = listed(saved(tmp_path, text), keep_season=True, **keys)
    assert events.tolist() == [[31.125, 131.5, 1, seconds("2022-01-13T06:26:16.5")]]
