import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.files.coordinates import parse_latitude, parse_longitude


@pytest.mark.parametrize(
    "text",
    [
        *("-31.5", "−31.5", "-31,5", " -31.500 ", "-3.15e1", "-31.5°", "31.5S", "31,5° s", "S31.5"),
        *("31.5 South", "31°30'S", "31° 30' 00\" S", "31 30 0 S", "31:30:00S", "-31:30"),
    ],
)
def test_a_latitude_as_people_write_it(text):
    assert parse_latitude(text) == -31.5


@pytest.mark.parametrize("text", ["-70.1", "289.9", "70.1W", "W 70.1", "289.9 E", "70°06'W"])
def test_a_longitude_as_people_write_it(text):
    assert parse_longitude(text) == -70.1


def test_the_sign_of_less_than_a_degree_is_kept():
    assert parse_latitude("-0 30") == parse_latitude("0°30'S") == -0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-31.5 S", "both a sign and a hemisphere"),
        ("31.5 E", "swapped"),
        ("131.5", "swapped"),
        ("3500000", "metres"),
        ("31°75'", "minutes and seconds"),
        ("31.5°30'", "minutes and seconds"),
        ("30'", "no degrees"),
        *((text, "not a latitude") for text in ("", "nan", "N31S", "31.5 O", "3_1", "1,031.5")),
    ],
)
def test_what_is_no_latitude_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_latitude(text)


@given(st.integers(-180 * 3600 + 1, 180 * 3600))
def test_every_way_to_write_a_longitude_agrees(arcseconds):
    degrees, (minutes, seconds) = arcseconds / 3600, divmod(abs(arcseconds), 60)
    side = "W" if arcseconds < 0 else "E"
    for text in (f"{minutes // 60}°{minutes % 60}'{seconds}\"{side}", str(degrees % 360)):
        assert parse_longitude(text) == pytest.approx(degrees, abs=1e-11)
