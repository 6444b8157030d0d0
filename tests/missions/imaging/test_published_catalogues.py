"""Invented files in the shapes in which publishers export theirs."""

import gzip
import json
import warnings
import zipfile

import numpy as np
import pytest

from recon.errors import InputError
from tests.missions.imaging.catalogue_support import (
    drawn,
    lines_in,
    listed,
    problem_with,
    remedy,
    saved,
)
from tests.support import DATA, recon_process, table_of

pytestmark = pytest.mark.filterwarnings("error", "ignore:The catalogue runs")

FILES = DATA / "catalogues"
REPLAY = {"replay": True, "replay_start": "2020-01-01"}


def days(path, **keys):
    return drawn(path, **keys)["time_days"].tolist()


def places(path, **keys):
    return listed(path, **keys)[:, :2].tolist()


def test_a_storm_counts_once():
    path = FILES / "storm-track.csv"
    with pytest.warns(UserWarning, match="rows repeat an id") as caught:
        problem_with(path)
    keys = lines_in(caught[0].message)
    assert keys == {"id_column": "storm_id"}
    assert np.mean(drawn(path, **keys)["latitude_deg"] == 10) == pytest.approx(0.5, abs=0.03)
    assert days(path, **keys, **REPLAY) == [0, 1796]
    assert len(listed(path, id_column="")) == 20


def test_in_a_replay_a_weight_only_ranks(tmp_path):
    assert days(FILES / "zero-weight.csv", weight_column="deaths", **REPLAY) == [9, 526, 1105, 1796]
    rows = ["01-01,", "01-02,-0.5", "06-01,"]
    path = saved(tmp_path, "lat,lon,date,mag\n" + "".join(f"1,2,2020-{row}\n" for row in rows))
    with pytest.warns(UserWarning, match="rank last|replay keeps 2 of 3"):
        assert days(path, weight_column="mag", **REPLAY) == [1, 152]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hash-in-quoted-cell.csv", [[10, 20], [30, 40], [50, 60]]),
        ("geometry-column.csv", [[10.5, 20.5]]),
    ],
)
def test_files_that_load_as_they_are(name, expected):
    assert places(FILES / name) == expected


def test_a_time_counts_for_each_date_that_has_none(tmp_path):
    assert days(FILES / "time-ignored.csv", **REPLAY) == [19 + 14 / 24, 1815.875]
    path = saved(tmp_path, "date,time,lat,lon\n2020-01-02 06:00,12:00,1,2\n")
    with pytest.warns(UserWarning, match="another time under time"):
        assert days(path, **REPLAY) == [1.25]
    path = saved(tmp_path, "date,time,lat,lon\n2020-01-02,dawn,1,2\n")
    with pytest.warns(UserWarning, match="the column time is not read"):
        assert days(path, **REPLAY) == [1]


def test_a_row_of_units_is_obeyed():
    with pytest.warns(UserWarning, match="degrees west"):
        assert places(FILES / "units-row.csv") == [[25, -80]]


@pytest.mark.parametrize(
    ("name", "cause", "column", "expected"),
    [
        ("date-passed-over.csv", "date and timestamp", "date", [69.75, 1525.75]),
        ("began.csv", "needs a column date", "Began", [4]),
        ("unix-timestamp.csv", "timestamp.*event_date", "event_date", [79]),
    ],
)
def test_the_date_column_that_is_suggested_works(name, cause, column, expected):
    keys = remedy(FILES / name, cause, **REPLAY)
    assert keys["date_column"] == column
    assert days(FILES / name, **keys) == expected


@pytest.mark.parametrize(
    ("name", "cause", "expected"),
    [
        ("begin-end.csv", "both BEGIN_LAT and END_LAT", [[35, -97]]),
        ("one-bad-row.csv", r"line 3: the latitude 5000.*events\.where", [[35, -120], [36, -121]]),
        ("point-and-area.geojson", r"point-and-area\.geojson mixes points and areas", [[10, 20]]),
    ],
)
def test_the_places_that_are_suggested_work(name, cause, expected):
    assert places(FILES / name, **remedy(FILES / name, cause)) == expected


_MANY_BAD = "".join(f"2020-01-09,{900 + k},2\n" for k in range(9))


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("date,lat,lon\n43835,10,120\n", {}, "serial days or Unix times"),
        ("date,lat,lon\n05/01/2020,10,120\n", {}, "day or the month first"),
        ("date,lat,lon\n05-JAN-20,10,120\n", {}, "not a date"),
        ("date,timestamp,lat,lon\nsoon,2020-01-05,10,120\n", {}, "date: 'soon'.*timestamp"),
        ("date,lat,lon\n2020-01-05,10,120\n2020-02-30,1,2\n", {}, "line 3"),
        ("year,mo,dy,lat,lon\n2020,1,5,10,120\n2020,2,30,1,2\n", {}, "the date 2020-2-30"),
        ("date,hr,lat,lon\n2020-01-05,0,10,120\n2020-03-05,99,1,2\n", {}, "not from 0 to 24"),
        ("date,time,lat,lon\n2020-01-05,0,10,120\n", {}, "may hold hours"),
        ("date,time,start_time,lat,lon\n2020-01-05,0:00,9:00,10,120\n", {}, "both time and"),
        ("date,lon,lat\n2020-01-05,10,120\n", {}, "swapped"),
        ("date,lat,lon\n2020-01-05,10,120\n2020-03-05,-99,2\n", {}, "line 3"),
        ("date,lat,lon\n01/05/2020 12:00 AM,10,120\n", {}, "day or the month first"),
        ("last_update,created,lat,lon\n2021-01-01,2020-01-05,10,120\n", {}, "created, last_update"),
        ("Began,lat,lon\n43835,10,120\n", {}, "seem to be under Began"),
        (
            "ym,d,lat,lon\n202001,5,10,120\n",
            {"date_column": ["ym", "d"]},
            "'202001 5' is not a date",
        ),
        ("date,s_lat,lon\n2020-01-05,10,120\n", {}, "may or may not mean south"),
        (f"date,lat,lon\n{_MANY_BAD}2020-01-05,10,120\n", {}, "8 more are like it"),
        ("date,`a` lat,lon\n2020-01-05,10,120\n2020-03-05,1°99'00\"S,2\n", {}, "line 3"),
        ("n,date,lat,lon\nSum,2020-03-05,1,2\na,2020-01-05,10,120\n", {}, "a summary"),
        (
            "date,lat,lon\n2020-01-05,10,120\n2020-03-05,91,2\n2020-06-05,1,2\n",
            {"where": "lon > 100 or lat > 50"},
            "line 3",
        ),
        ('date,lat,lon,weight\n2020-01-05,10,120,"1,200"\n', {}, "decimal or thousands"),
        ("date,lat,lon,weight\n2020-01-05,10,120,1\n2020-03-05,1,2,few\n", {}, "not a number"),
    ],
)
def test_each_refusal_shows_lines_that_cure_it(tmp_path, text, keys, cause):
    path = saved(tmp_path, text)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        cured = drawn(path, **remedy(path, cause, **keys, **REPLAY))
    assert cured[["time_days", "latitude_deg", "longitude_deg"]].tolist() == [(4, 10, 120)]


def test_advice_follows_most_of_the_file(tmp_path):
    path = saved(tmp_path, "Breite;Länge;weight\n10,512;20,512;5,125\n11,512;21,512;6\n")
    assert listed(path, **remedy(path, "decimal or thousands"))[:, 2].tolist() == [5.125, 6]
    path = saved(tmp_path, "lat,lon\n-99,20\n20,11\n21,12\n")
    assert places(path, **remedy(path, "line 2")) == [[20, 11], [21, 12]]
    dates = ["12/25/2020", "05/06/2021", "13/02/2022", "03/29/2022"]
    path = saved(tmp_path, "lat,lon,date\n" + "".join(f"1,2,{date}\n" for date in dates))
    keys = remedy(path, "line 4", **remedy(path, "line 4", **REPLAY))
    assert days(path, **keys) == [359, 491, 818]
    assert remedy(path, "line 2", date_format="%d/%m/%Y", **REPLAY)["date_format"] == "%m/%d/%Y"
    path = saved(tmp_path, "lat,lon,date\n1,2,13-04-21\n")
    assert remedy(path, '"%y-%m-%d" fits too', **REPLAY)["date_format"] == "%d-%m-%y"


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("acq_date,acq_time\n2020-01-01,45", {}, 1 / 32),
        ("date,time\n2020-01-01,180000", {}, 0.75),
        ("Start Year,Start Month,Start Day,Start Hour\n2020,1,2,6", {}, 1.25),
        ("y,m,d\n2020,February,1", {"date_column": ["y", "m", "d"]}, 31),
    ],
)
def test_dates_in_several_columns(tmp_path, text, keys, expected):
    path = saved(tmp_path, text.replace("\n", ",lat,lon\n") + ",1,2")
    assert days(path, **keys, **REPLAY) == [expected]


@pytest.mark.parametrize(
    ("text", "keys", "remark"),
    [
        ("date,t,CZ_TIMEZONE\n2020-01-01,0:00,CST-6", {"time_column": "t"}, "CZ_TIMEZONE is not"),
        ("Time (JST)\n2020-01-01 00:00", {"date_column": "Time (JST)"}, "a local time"),
        ("date,時刻\n2020-01-01,16:10:22.5", {}, "時刻 is not read"),
        ("datetime,hour\n2020-03-01T05:00Z,14,1,2\n2020-01-01T00:00Z,9", {}, "another time"),
        ("date\n2999-01-01,1,2\n2020-01-01", {}, "1 of 2 rows are dated in the future"),
    ],
)
def test_times_that_may_be_off_are_pointed_out(tmp_path, text, keys, remark):
    path = saved(tmp_path, text.replace("\n", ",lat,lon\n", 1) + ",1,2")
    with pytest.warns(UserWarning) as caught:
        assert days(path, **keys, **REPLAY)[0] == 0
    assert any(remark in str(warning.message) for warning in caught)


def test_a_code_page_can_be_named(tmp_path):
    (path := tmp_path / "jma.csv").write_bytes("緯度,経度\n37°30′N,137°15′E\n".encode("shift_jis"))  # noqa: RUF001
    keys = {"latitude_column": "緯度", "longitude_column": "経度"}
    assert places(path, encoding="shift_jis", **keys) == [[37.5, 137.25]]
    with pytest.raises(InputError, match="expected a code page"):
        problem_with(path, encoding="rot13", **keys)


def test_one_named_coordinate_finds_its_partner(tmp_path):
    path = saved(tmp_path, "LAT,LON,TOKYO_LAT,TOKYO_LON\n1,2,3,4\n")
    assert places(path, latitude_column="TOKYO_LAT") == [[3, 4]]


def test_damages_in_thousands_and_millions_are_weights(tmp_path):
    path = saved(tmp_path, "lat,lon,weight\n1,2,250.00K\n3,4,2.5M\n5,6,7\n")
    with pytest.warns(UserWarning, match="[KM] is read as times 1,000"):
        assert listed(path)[:, 2].tolist() == [250e3, 2.5e6, 7]


def geojson(folder, *features):
    members = [{"type": "Feature", **feature} for feature in features]
    text = json.dumps({"type": "FeatureCollection", "features": members})
    return saved(folder, text, "features.geojson")


def test_lines_are_left_out_and_a_features_id_is_a_column(tmp_path):
    line = {"geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}
    points = [{"id": k, "geometry": {"type": "Point", "coordinates": [k, k]}} for k in (1, 2)]
    with pytest.warns(UserWarning, match="1 of 3 features are lines"):
        assert places(geojson(tmp_path, line, *points), where="id == 2") == [[2, 2]]


def test_a_collection_is_one_area_and_a_style_no_weight(tmp_path):
    parts = [
        {"type": "Polygon", "coordinates": [[[x, 0], [x + 1, 0], [x, 1]]]} for x in (0, 2, 4, 9)
    ]
    shapes = {"type": "GeometryCollection", "geometries": parts[:3]}, parts[3]

    def share(weight, **keys):
        features = ({"properties": {"weight": weight}, "geometry": shape} for shape in shapes)
        return np.mean(drawn(geojson(tmp_path, *features), **keys)["longitude_deg"] > 8)

    assert share(1) == pytest.approx(1 / 2, abs=0.03)
    with pytest.warns(UserWarning, match="'bold' is not a number"):
        assert share("bold") == pytest.approx(1 / 4, abs=0.03)
    with pytest.warns(UserWarning, match="no property wieght.*the nearest is weight"):
        assert share(1, weight_column="wieght") == pytest.approx(1 / 4, abs=0.03)


def test_columns_that_no_guess_finds_can_be_named(tmp_path):
    path = saved(
        tmp_path, "BEGIN_YEARMONTH,BEGIN_DAY,BEGIN_TIME,END_TIME,φ,λ\n202001,5,45,1200,1,2\n"
    )
    assert remedy(path, "starts with 'BEGIN_Y").keys() == {"latitude_column", "longitude_column"}
    keys = {"latitude_column": "φ", "longitude_column": "λ", "time_column": "end time", **REPLAY}
    keys |= {"date_column": ["BEGIN_YEARMONTH", "BEGIN_DAY"], "date_format": "%Y%m %d"}
    assert days(path, **keys) == [4.5]
    with pytest.raises(InputError, match=r"no column BEGIN_DY .*the nearest is BEGIN_DAY"):
        problem_with(path, **keys | {"date_column": "BEGIN_DY"})


def test_a_named_date_takes_its_own_time_of_day(tmp_path):
    text = "start_date,start_time,end_date,end_time,lat,lon\n2020-01-02,600,2020-01-03,1800,1,2\n"
    with pytest.warns(UserWarning, match="start_time is not read"):
        assert days(saved(tmp_path, text), date_column="end_date", **REPLAY) == [2.75]


def test_a_name_holds_for_the_files_that_have_it():
    files = [FILES / "begin-end.csv", FILES / "geometry-column.csv"]
    keys = {"latitude_column": "END_LAT", "longitude_column": "END_LON"}
    assert places(files, **keys) == [[35.1, -96.9], [10.5, 20.5]]


def test_a_stated_decimal_mark_settles_thousands(tmp_path):
    path = saved(tmp_path, "lat;lon;weight\n1;2;1.200\n3;4;1,500\n")
    assert listed(path, decimal_mark=",")[:, 2].tolist() == [1200, 1.5]
    assert listed(path, decimal_mark=".")[:, 2].tolist() == [1.2, 1500]


def test_markup_is_refused_with_a_way_to_convert_it():
    with pytest.raises(InputError, match=r"GeoRSS.*`ogr2ogr \S*feed\.gpkg \S*feed\.xml`"):
        problem_with(FILES / "feed.xml")


def test_hurdat2_is_read(tmp_path):
    path, keys = FILES / "hurdat2.txt", {"id_column": "id", "peak_column": "wind_kt"}
    [event] = drawn(path, **keys, **REPLAY)
    assert event.tolist()[:3] == (213, 20.5, -61)
    with pytest.raises(InputError, match="AL992020 lacks 1 row"):
        problem_with(saved(tmp_path, path.read_text().replace("  2,", "  3,")))


def test_a_download_is_read_whole(tmp_path):
    with zipfile.ZipFile(tmp_path / "DL_FIRE.zip", "w") as archive:
        archive.writestr("fire_archive.csv", "latitude,longitude,type\n1,2,0\n")
        archive.writestr("fire_nrt.csv", "latitude,longitude\n3,4\n")
        archive.writestr("Readme.txt", "Latitude and longitude are those of a pixel.")
    assert places(tmp_path / "DL_FIRE.zip") == [[1, 2], [3, 4]]
    with pytest.warns(UserWarning, match="fire_nrt.csv has no column type"):
        assert places(tmp_path / "DL_FIRE.zip", where="type != 0") == [[3, 4]]
    assert places(tmp_path / "DL_FIRE.zip" / "fire_nrt.csv") == [[3, 4]]
    (tmp_path / "a.geojson.gz").write_bytes(gzip.compress(b'{"type":"Point","coordinates":[6,5]}'))
    assert places(tmp_path / "a.geojson.gz") == [[5, 6]]


def test_an_area_without_weight_gets_no_event():
    assert drawn(FILES / "weighted-areas.geojson")["longitude_deg"].max() < 11
    assert drawn(FILES / "weighted-areas.geojson", weight_column="")["longitude_deg"].max() > 50


# The box has 2 sin(60°) × 10°, and the triangle (1 - cos(60°)) / 60° × 10°, with angles in radians.
@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({}, 3 / 4),
        ({"grid_per_area": True}, 3 * 0.4775 / (3 * 0.4775 + 1.732)),
        ({"within": {"south_deg": 0, "north_deg": 90}}, 3 / 3.5),
        ({"where": "weight < 2"}, 0),
    ],
)
def test_areas_count_by_their_weights(tmp_path, keys, share):
    rings = {3: [[0, 0], [10, 0], [0, 60]], 1: [[20, -60], [30, -60], [30, 60], [20, 60]]}
    features = [
        {
            "properties": {"weight": weight},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for weight, ring in rings.items()
    ]
    events = drawn(geojson(tmp_path, *features), **keys)
    in_triangle = events["longitude_deg"] / 10 + events["latitude_deg"].clip(0) / 60 <= 1
    assert in_triangle.mean() == pytest.approx(share, abs=0.025)
    assert (events["longitude_deg"][~in_triangle] >= 20).all()


def test_a_band_round_the_globe_is_one():
    with pytest.warns(UserWarning, match="a band round the globe"):
        longitude_deg = drawn(FILES / "wide-band.geojson")["longitude_deg"]
    assert np.mean(abs(longitude_deg) < 90) == pytest.approx(0.5, abs=0.03)


def test_empty_features_are_counted():
    with pytest.warns(UserWarning, match="1 of 2 features are empty.*feature 2"):
        assert drawn(FILES / "empty-polygon.geojson")["longitude_deg"].max() <= 1


def test_keys_without_effect_are_pointed_out():
    with pytest.warns(UserWarning, match="events.where has no effect unless"):
        problem_with("Chile", where="mag > 6")
    with pytest.warns(UserWarning, match="events.(peak|date)_column has no effect") as caught:
        problem_with(FILES / "began.csv", peak_column="id", date_column="Began").check_search()
    assert len(caught) == 2


def test_decks_says_what_it_understood(tmp_path):
    rows = [",,degrees_north,degrees_east,kts", "a,2020-01-01,1,2,70", "a,2020-01-02,2,3,80"]
    rows += ["b,2020-02-01,3,4,30", "c,2020-03-01,,,90", "d,2020-04-01,-5,6,99", "Total,,1,15,369"]
    saved(tmp_path, "\n".join(["SID,ISO_TIME,LAT,LON,WIND", *rows]))
    keys = 'id_column = "sid"\nwhere = "wind >= 64"\nwithin = {south_deg = 0, north_deg = 9}'
    saved(tmp_path, f'[events]\nlocations = "events.csv"\n{keys}', "job.toml")
    done = recon_process("decks", tmp_path / "job.toml")
    assert {row["latitude_deg"] for row in table_of(done.stdout)} == {"1.0"}
    assert done.stderr.splitlines()[-3:] == [
        "events.csv: 7 rows read. Columns: latitude from LAT, longitude from LON, date from "
        "ISO_TIME (2020-01-01 to 2020-04-01), id from SID. Left out: 1 as a summary, 1 of units, "
        "1 filtered by events.where, 1 without a position.",
        "Grouped 3 rows into 2 events, by their ids. The largest has 2 rows, and the longest "
        "lasts 1.0 days.",
        "1 of the 2 listed events are used: 1 lie outside events.within.",
    ]
