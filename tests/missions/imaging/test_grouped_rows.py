"""Tracks and detections: many rows, one event."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from tests.missions.imaging.catalogue_support import lines_in, listed, problem_with, saved

pytestmark = pytest.mark.filterwarnings("error")

DAY_S = 86400
# One fire spreads east by 2.2 km a day. Its first place burns again in June, and another at once.
FIRES = "latitude,longitude,acq_date,acq_time,power\n" + "".join(
    f"{latitude},{longitude},1970-{date},0000,{power}\n"
    for latitude, longitude, date, power in [
        *(
            (0.001 * k, 10 + 0.02 * day, f"01-0{1 + day}", day % 3)
            for day in range(4)
            for k in range(3)
        ),
        (0, 10, "06-01", 1),
        (5, 10, "01-01", 1),
    ]
)


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.sampled_from("abc"), st.integers(1, 9), st.none() | st.integers(1, 3)),
        min_size=1,
        max_size=12,
    ),
    st.booleans(),
)
def test_an_event_begins_at_its_earliest_row_and_lies_there_or_at_its_peak(tmp_path, rows, peak):
    lines = (f"{k},1,{n},1970-01-0{day},{wind or ''}\n" for k, (n, day, wind) in enumerate(rows))
    path = saved(tmp_path, "lat,lon,id,date,wind\n" + "".join(lines) + "89,1,z,1970-01-01,1\n")
    expected = []
    for name in dict.fromkeys(row[0] for row in rows):
        own = [(k, day, wind or 0) for k, (other, day, wind) in enumerate(rows) if other == name]
        place = min(own, key=lambda row: (-row[2] * peak, row[1]))[0]
        if strongest := max(row[2] for row in own):
            expected.append([place, 1, strongest, (min(row[1] for row in own) - 1) * DAY_S])
    keys = {"id_column": "id", "weight_column": "wind", "peak_column": "wind" if peak else None}
    assert listed(path, **keys)[:-1].tolist() == expected


def test_without_dates_an_event_lies_at_its_first_row(tmp_path):
    path = saved(tmp_path, "id,lat,lon\na,1,1\nb,2,2\na,3,3\n,4,4\n,5,5\n")
    with pytest.warns(UserWarning, match="2 of 5 rows have no id"):
        assert listed(path, id_column="id")[:, 0].tolist() == [1, 2, 4, 5]


def test_a_name_that_is_used_again_is_pointed_out(tmp_path):
    text = "season,name,date,lat,lon\n2000,ANA,2000-06-01,1,1\n2006,ANA,2006-06-01,2,2\n"
    with pytest.warns(UserWarning, match="span 2,191 days"):
        assert len(listed(saved(tmp_path, text), id_column="name")) == 1
    assert len(listed(saved(tmp_path, text), id_column=["season", "name"])) == 2


def test_storms_without_a_name_are_not_one_storm(tmp_path):
    rows = ["NA,ANA", "NA,ANA", "NA,NOT_NAMED", "NA,NOT_NAMED", "NA,", "NA,"]
    path = saved(tmp_path, "basin,name,lat,lon\n" + "".join(f"{row},1,2\n" for row in rows))
    with pytest.warns(UserWarning, match="4 of 6 rows have no basin and name"):
        assert len(listed(path, id_column=["basin", "name"])) == 5


def test_an_id_in_two_files_is_one_event_aloud(tmp_path):
    files = [saved(tmp_path, f"id,lat,lon\nx,{k},1\n{k},5,5\n", f"{k}.csv") for k in (1, 2)]
    with pytest.warns(UserWarning, match="1 id, such as 'x', .* several catalogues"):
        assert len(listed(files, id_column="id")) == 3


def test_detections_are_noticed_and_grouped(tmp_path):
    path = saved(tmp_path, FIRES)
    with pytest.warns(UserWarning, match="look like detections") as caught:
        problem_with(path)
    events = listed(path, **lines_in(caught[0].message))
    assert events.tolist() == [[0, 10, 1, 0], [0, 10, 1, 151 * DAY_S], [5, 10, 1, 0]]
    assert listed(path, group_km=3.0, peak_column="power")[0].tolist() == [0, 10.04, 1, 0]
    assert len(listed(path, group_km=2.0)) == len(listed(path, group_km=3, group_hours=23)) == 6


def test_fire_detections_are_known_by_their_columns(tmp_path):
    text = "latitude,longitude,scan,track,frp\n" + "".join(
        f"{k},1,1.0,1.{k // 9},5\n" for k in range(20)
    )
    with pytest.warns(UserWarning, match="look like detections"):
        problem_with(saved(tmp_path, text))


def test_separate_events_are_not_doubted(tmp_path):
    rng, names = np.random.default_rng(0), itertools.cycle(["Creek", "Ridge"])
    rows = (
        f"{k},{k // 50},Flood,{next(names)},2020-01-0{1 + k % 9},{lat:.3f},{lon:.3f}\n"
        for k, (lat, lon) in enumerate(rng.uniform(30, 35, (200, 2)))
    )
    path = saved(tmp_path, "event_id,country_id,event,name,date,lat,lon\n" + "".join(rows))
    assert len(listed(path)) == 200


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"group_km": 3.0, "id_column": "power"}, "not by both"),
        ({"group_km": 3.0, "date_column": ""}, "events.group_km needs a column date"),
        ({"id_column": "fire"}, "no column fire for events.id_column"),
        ({"group_km": 3.0, "where": "power > 9"}, "no row .* left.*14 filtered by events.where"),
        ({"where": "power >"}, "events.where: in 'power >': did not expect the end"),
        ({"date_format": "%d/%m"}, "expected a year, a month and a day"),
    ],
)
def test_what_cannot_be_grouped_is_refused(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        problem_with(saved(tmp_path, FIRES), **keys)
