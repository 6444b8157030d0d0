"""`events.time_zone`."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from tests.missions.imaging.catalogue_support import listed, problem_with, saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*apart on average")

NOON_S = datetime(2024, 7, 1, 12, tzinfo=UTC).timestamp()


def times_s(folder, text, **keys):
    header, *rows = text.split("\n")
    path = saved(folder, "\n".join([f"{header},lat,lon", *(f"{row},1,2" for row in rows)]))
    return listed(path, **{"replay": True, "id_column": "", "overlap": True} | keys)[:, 3].tolist()


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=25)
@given(
    st.lists(st.integers(0, 1_700_000_000), min_size=1, max_size=5),
    st.sampled_from(["America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe", "Pacific/Apia"]),
)
def test_times_that_were_written_in_a_zone_come_back(tmp_path, moments_s, zone):
    local = [datetime.fromtimestamp(one, ZoneInfo(zone)).replace(fold=0) for one in moments_s]
    text = "\n".join(["time", *(f"{moment:%Y-%m-%d %H:%M:%S}" for moment in local)])
    assert times_s(tmp_path, text, time_zone=zone) == [moment.timestamp() for moment in local]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time\n2024-07-01 14:00\n2024-07-01T12:00Z\n2024-07-01T07:00:00.0-05:00", {}),
        ("date,time\n01.07.2024,14:00\n01.07.2024,12:00 UTC", {}),
        ("year,month,day,hour\n2024,7,1,14", {}),
        ("serial\n45474.5833333333", {"date_column": "serial"}),
        ("time\n2024-07-01 08:30", {"time_zone": "UTC-3:30"}),
        ("time\n2024070114", {"date_format": "%Y%m%d%H"}),
    ],
)
def test_only_times_without_a_zone_are_converted(tmp_path, text, keys):
    assert set(times_s(tmp_path, text, **{"time_zone": "Europe/Berlin"} | keys)) == {NOON_S}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time_utc\n2024-07-01 12:00", {}),
        ("epoch\n1719835200", {"date_column": "epoch"}),
        ("time\n202407011400+0200", {"date_format": "%Y%m%d%H%M%z"}),
    ],
)
def test_a_zone_without_effect_is_pointed_out(tmp_path, text, keys):
    with pytest.warns(UserWarning, match="time_zone has no effect"):
        assert times_s(tmp_path, text, time_zone="+09:00", **keys) == [NOON_S]


def test_an_hour_that_comes_twice_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="1 of 1 rows fall into a change of the clocks"):
        [time_s] = times_s(tmp_path, "time\n2024-10-27 02:30", time_zone="Europe/Berlin")
    assert time_s == datetime(2024, 10, 27, 0, 30, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("Asia/Tokio", "nearest is Asia/Tokyo"),
        *((z, "a zone such as") for z in ("JST", "+25", "../a", "", "Asia")),
    ],
)
def test_an_unknown_zone_is_refused(zone, cause):
    with pytest.raises(InputError, match=f"events.time_zone.*{cause}"):
        problem_with("uniform", time_zone=zone)
