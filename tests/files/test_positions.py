import pytest

from recon.errors import InputError
from recon.files.gis.layers import read_geography

PLACES = [(35.125, 139.5), (-33.25, -70.75)]
ROWS = "35.125,139.5\n-33.25,-70.75\n"


def places(tmp_path, content):
    path = tmp_path / "places.csv"
    path.write_text(content, encoding="utf-8")
    return [(latitude, longitude) for longitude, latitude in read_geography(path)[1].tolist()]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        *(
            f"{header}\n{ROWS}"
            for header in (
                *("LAT,LONG", "lat,lng", "latitude_deg,longitude_deg", "LAT_DD,LON_DD"),
                *("Latitude (°N),Longitude (°E)", "decimalLatitude,decimalLongitude"),
                *("Epicentre lat,Epicentre lon", "Breite,Länge", "# lat,lon"),
                *("Epicentre's latitude,Epicentre's longitude", "LAT\u0130TUDE,Boylam"),
                "Latitude and longitude of two places\n\nlat,lon",
                "lat, lon of places\nlat,lon",
            )
        ),
        "lon,lat\n139.5,35.125\n289.25,-33.25\n",
        "lat;lon\n35,125 N;139,5 E\n33,25 S;70,75 W\n",
        "lat lon\n  35.125  139.5\n -33.25  -70.75\n",
        "lat,,lon,,name\n35.125,N,139.5,E,a\n33.25,S.,70.75,W,b\n",
        "hemisphere,lat,lon\nNorthern,35.125,139.5\nSouthern,33.25,-70.75\n",
        "hemisphere,lat,lon\nNorthern,35.125,139.5\nSouthern,-33.25,-70.75\n",
        "zone,lat,lon,coast\nSouth,35.125,139.5,West\nNorth,-33.25,-70.75,East\n",
        "name,lat,lon,active\nLong Beach,35.125,139.5,Y\nOakland,-33.25,-70.75,N\n",
        f"LAT,LON\ndegrees_north,degrees_east\n{ROWS}",
        "No,ns,lat,lon\n1,12,35.125,139.5\n2,7,-33.25,-70.75\n",
        "author,lat,lon,author\na,35.125,139.5,b\nc,-33.25,-70.75,d\n",
        '"lat" "lon"\n"1" 35.125 139.5\n"2" -33.25 -70.75\n',
        'lat|lon|place\n35.125|139.5|"Big" one\n-33.25|-70.75|other\n',
        "lat,N/S,lon,E/W\n35.125,N,139.5,E\n33.25,S,70.75,W\n",
        "lat,lon,lat_dir,lon_dir\n35.125,139.5,north,east\n33.25,70.75,south,west\n",
        "lat_error,long_name,lat,lon,x,y\n1,a,35.125,139.5,7,8\n2,b,-33.25,-70.75,7,8\n",
        "#EventID|Latitude|Longitude\na|35.125|139.5\nb|-33.25|-70.75\n",
        "ｌａｔ,ｌｏｎ\n３５．１２５,１３９．５\n－３３．２５,−70.75\n",  # noqa: RUF001
        "lat,lon\n٣٥.١٢٥,139.5\n'-33.25,'-70.75\n",  # noqa: RUF001
        "id,WKT\n1,POINT (139.5 35.125)\n2,Point Z (-70.75 -33.25 8)\n",
        'id,geom\n1,SRID=4326;POINT(139.5 35.125)\n2,"c(-70.75, -33.25)"\n',
        'id|.geo\n1|{"type":"Point","coordinates":[139.5,35.125]}\n'
        "2|{'coordinates': (-70.75, -33.25), 'type': 'Point'}\n",
        "lat,lon,geometry\n35.125,139.5,POINT (1 2)\n-33.25,-70.75,POINT (3 4)\n",
        "lat,lon\n35.125,139.5\n\ufefflat,lon\n-33.25,-70.75\n",
    ],
)
def test_places_as_people_save_them(tmp_path, content):
    assert places(tmp_path, content) == PLACES


def test_x_and_y_are_read_aloud(tmp_path):
    with pytest.warns(UserWarning, match="Y is read as the latitude|X is read as the longitude"):
        assert places(tmp_path, f"Y,X\n{ROWS}") == PLACES


@pytest.mark.parametrize(
    "header", ["Lat (°S);Lon (W)", "Latitud Sur;Longitud Oeste", "Südliche Breite;lon_deg_w"]
)
def test_a_hemisphere_in_the_heading_is_read_aloud(tmp_path, header):
    with pytest.warns(UserWarning, match="read as degrees (south|west)"):
        assert places(tmp_path, f"{header}\n33,25;70,75\n") == PLACES[1:]


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ("lat,lon,coast\n0,72.9,West\n", "coast is not read as the hemisphere of lon"),
        ("lat,lon,damage\n0,72.9,Total\n", "read like the others, although it says 'Total'"),
        ("id,geo\n1,(0.0 72.9)\n", "read as latitude, then longitude"),
        ("lat,lon\n0,72.9\n0,0\n", "1 of 2 rows lie at 0°, 0°"),
    ],
)
def test_what_may_mean_more_is_pointed_out(tmp_path, content, remark):
    with pytest.warns(UserWarning, match=remark):
        assert places(tmp_path, content)[0] == (0, 72.9)


@pytest.mark.parametrize(
    "closing",
    [
        "Total,,1.875,68.75",
        ",Summe,1.875,68.75",
        "TOTAL: 2 events",
        "合計,,1,2",
        "Total deaths,,22,42",
        "Source: our own survey",
        "Sum,,1,2\nMean,,3,4",
    ],
)
def test_closing_summaries_are_left_out_aloud(tmp_path, closing):
    content = f"no,name,lat,lon\n1,a,35.125,139.5\n2,b,-33.25,-70.75\n{closing}\n"
    with pytest.warns(UserWarning, match="line [45]: the closing (row|note) .* is left out"):
        assert places(tmp_path, content) == PLACES


@pytest.mark.filterwarnings("error")
def test_a_word_that_other_rows_have_too_is_no_summary(tmp_path):
    assert places(tmp_path, "lat,lon,damage\n35.125,139.5,total\n-33.25,-70.75,total\n") == PLACES


@pytest.mark.parametrize("units", ["degrees_south,degrees_west", "°S,°W", "(deg S),(deg W)"])
def test_a_row_of_units_gives_the_hemispheres(tmp_path, units):
    with pytest.warns(UserWarning, match="read as degrees (south|west)"):
        assert places(tmp_path, f"lat,lon\n{units}\n33.25,70.75\n") == PLACES[1:]


def test_rows_without_a_position_are_counted(tmp_path):
    content = "name,lat,lon\na,35.125,139.5\nb,,\nc,NA,12\nd,-33.25,-70.75\n"
    with pytest.warns(UserWarning, match=r"2 of 4 rows have no position.*places\.csv, line 3"):
        assert places(tmp_path, content) == PLACES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"lon,lat\n{ROWS}", "line 2: the latitude 139.5 .* swapped"),
        ("lat,lon\n-999,-999\n", "line 2: the latitude -999"),
        ("lat,lon\nTokyo,5\n", "line 2: 'Tokyo' is not a latitude"),
        ("start_lat,end_lat,lon\n1,2,3\n", "both start_lat and end_lat"),
        ("lat deg,lat min,lon deg,lon min\n35,7,139,30\n", "degrees and minutes stand apart"),
        ("lat,lat_min,lon,lon_min\n35,41,139,41\n", "degrees and minutes stand apart"),
        ("Lat,,,Lon,,,Name\n33,27,S,70,40,W,a\n", "degrees and minutes stand apart"),
        ("lat,N/S,lon\n-35,N,139\n", "contradicts its hemisphere"),
        ("lat,N/S,lon\n35,S,139\n35,So,139\n", "line 3: 'So' is not a hemisphere"),
        ("lat;N/S;lon\n48,4;G;4,5\n", "'G' is not a hemisphere"),
        ("lat;lon;E/O\n48,4;4,5;O\n", "'O' is not a hemisphere; write E or W"),
        ("lat,Lon (W)\n25.8,-80.2\n", "has a sign, but its heading says west"),
        ("s_lat,s_lon\n35.2,1\n", "the S in s_lat may or may not mean south"),
        ("lat,Longitude (°O)\n35.2,1\n", "the O in .* may or may not mean west"),
        ("lat,lon,lat\n1,2,3\n", "both lat and lat_3"),
        ("lat,lon\nradians,radians\n0.5,1\n", "lat is in radians"),
        ("lat,lon\ndegrees_east,degrees_north\n5,1\n", "lat is in degrees_east"),
        ("lat,lon (E)\ndegrees_north,degrees_west\n5,1\n", "contradicts its unit"),
        ("id,wkt\n1,SRID=3857;POINT(5 6)\n2,SRID=4326;POINT(5 6)\n", "mixes the SRIDs"),
        ('id,wkt\n1,"LINESTRING (5 6, 7 8)"\n', "not a point"),
        ('id|geo\n1|{"type":"LineString","coordinates":[[5,6],[7,8]]}\n', "not a point"),
        ("lat_rad,lon_rad\n0.5,1\n", "no header line"),
        ("lat,depth\n1,2\n", "no column holds the longitude"),
        ("name,lat,lon\na,,\n", "none of its 1 rows has a position"),
        ("name,lat,lon\na,1,2\nSubtotal,1,2\nb,3,4\n", "line 3: 'Subtotal' looks like a summary"),
        ("lat,lon\n", "no rows"),
        ("lat,lon\n1,2\nSource: ours\n3,4\n", "line 3: 1 cells"),
        ("lat,lon\n1,2\n3.5", "line 3: 1 cells"),
        ("name,lat,lon\na,1,2\nb;3;4", "line 3: 1 cells"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_unclear_places_are_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"places\.csv.*{cause}"):
        places(tmp_path, content)
