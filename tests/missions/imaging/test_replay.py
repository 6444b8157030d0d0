"""A dated catalogue as a fixed deck."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recon
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.errors import InputError
from recon.missions.catalogue import load_problem, restore_problem
from recon.missions.imaging.events.timing import without_overlaps

CLEAN = "time,lat,lon\n2020-03-01T18:00:00Z,20,30\n2020-01-31T06:00:00Z,10,-20\n"
DESIGN = {
    **{"architecture": "static", "altitude_km": 500, "inclination_deg": 80, "aperture_m": 0.4},
    **{"planes": 12, "satellites_per_plane": 2, "phasing": 1},
}


def job(tmp_path, catalogue, keys="", name="events.csv"):
    (tmp_path / name).write_text(catalogue)
    (tmp_path / "job.toml").write_text(f'[events]\nlocations = "{name}"\nreplay = true\n{keys}')
    return tmp_path / "job.toml"


def deck(*arguments, **options):
    [only] = draw_decks(load_problem(job(*arguments, **options)), DeckSet.FINAL)
    return only[["time_days", "latitude_deg", "longitude_deg"]].tolist()


@pytest.mark.filterwarnings("error", "ignore:The catalogue runs")
@pytest.mark.parametrize(
    "catalogue",
    [
        CLEAN,
        CLEAN.replace("2020-03-01T18:00:00Z", "2020-03-02 03:00+09:00"),
        "Date,Time (UTC),lat,lon\n01/03/2020,18:00,20,30\n31/01/2020,6:00 AM,10,-20\n",
        "date,origin_time,lat,lon\n2020-03-01,2020-03-01T18:00,20,30\n"
        "2020-01-31,2020-01-31T06:00,10,-20\n",
        "date,time,lat,lon\n2020-03-01 00:00:00,18:00,20,30\n2020-01-31 00:00:00,06:00,10,-20\n",
        "acq_date,acq_time,lat,lon\n2020-03-01,1800,20,30\n2020-01-31,600,10,-20\n",
        "Datum;Uhrzeit;lat;lon\n01.03.2020;18:00;20;30\n31.01.2020;06:00;10;-20\n",
        "date,hour,lat,lon\n2020-03-01,18,20,30\n2020-01-31,6,10,-20\n",
        "fromdate,datum,lat,lon\n2020-03-01T18:00,WGS84,20,30\n2020-01-31T06:00,WGS84,10,-20\n",
        "Year,Mo,Dy,Hr,Mn,Sec,lat,lon\n2020,3,1,18,0,0,20,30\n2020,1,31,6,,,10,-20\n",
        "year,month,day,time,lat,lon\n2020,3,1,18:00,20,30\n2020,1,31,06:00,10,-20\n",
    ],
)
def test_events_keep_their_times_from_the_first_midnight(tmp_path, catalogue):
    assert deck(tmp_path, catalogue) == [(0.25, 10, -20), (30.75, 20, 30)]


def test_a_geojson_feed_is_a_catalogue(tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"time": ms},
            "geometry": {"type": "Point", "coordinates": at},
        }
        for ms, at in [(1580450400000, [340, 10, 5]), (1583085600000, [30, 20, 5])]
    ]
    feed = json.dumps({"type": "FeatureCollection", "features": features})
    assert deck(tmp_path, feed, name="feed.geojson") == [(0.25, 10, -20), (30.75, 20, 30)]


def test_a_time_in_another_zone_is_not_taken_for_utc(tmp_path):
    with pytest.warns(UserWarning, match=r"Time \(JST\) is not read"):
        assert deck(tmp_path, "Date,Time (JST),lat,lon\n2020-01-31,14:46,1,2\n") == [(0, 1, 2)]


def test_a_long_catalogue_gives_its_last_years_and_a_short_one_a_warning(tmp_path):
    yearly = "date,lat,lon\n" + "".join(
        f"{year}-06-01,{year - 2000},0\n" for year in range(2000, 2021)
    )
    with pytest.warns(UserWarning, match="keeps 5 of 21 events"):
        assert [event[1] for event in deck(tmp_path, yearly)] == [16, 17, 18, 19, 20]
    with pytest.warns(UserWarning, match="to 2020-03-01, which is 2% of the life.*flatters"):
        deck(tmp_path, CLEAN)


def test_what_is_left_out_is_counted(tmp_path):
    rows = ["1999,1,1,5", "2020,1,2,4", "2020,1,5,8", "2020,1,30,1", "2030,1,1,9", "-500,,,9"]
    catalogue = "year,mo,dy,mag,lat,lon\n" + "".join(f"{row},1,2\n" for row in rows)
    with pytest.warns(UserWarning) as caught:
        kept = deck(tmp_path, catalogue, 'weight_column = "mag"\nreplay_start = 2020-01-01')
    assert [event[0] for event in kept] == [4, 29]
    said = " ".join(str(warning.message) for warning in caught)
    assert "1 of 6 rows with a position have no full date" in said
    assert "keeps 2 of 5 events: 2 lie outside" in said
    assert "1 are within 17.5 days" in said


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(1, 3)), min_size=1, max_size=40))
def test_an_event_gives_way_only_to_a_heavier_or_earlier_one(events):
    time_days, weight = np.array(events, float).T
    kept = without_overlaps(time_days, weight, 17.5)
    assert (np.diff(time_days[kept]) >= 17.5).all()
    for dropped in set(range(len(events))) - set(kept):
        rivals = [k for k in kept if abs(time_days[k] - time_days[dropped]) < 17.5]
        assert max((weight[k], -time_days[k]) for k in rivals) >= (
            weight[dropped],
            -time_days[dropped],
        )


def test_many_events_give_way_as_few_do():
    time_days, weight = np.random.default_rng(0).integers(0, (4000, 900), (20_000, 2)).T * 0.5
    kept = []
    for index in sorted(range(len(weight)), key=lambda k: (-weight[k], time_days[k])):
        kept += [index] * bool((abs(time_days[kept] - time_days[index]) >= 2).all())
    assert without_overlaps(time_days, weight, 2).tolist() == sorted(kept, key=time_days.item)


def test_one_history_has_no_confidence_interval(tmp_path):
    [row] = recon.evaluate(job(tmp_path, CLEAN), DESIGN)
    assert 0 < row["performance"] < 1
    assert math.isnan(row["performance_low"])


def test_classes_are_still_drawn(tmp_path):
    classes = "classes = [{share = 1.0}, {share = 1.0, resolution_m = 3.0}]"
    decks = draw_decks(load_problem(job(tmp_path, CLEAN, classes)), DeckSet.SEARCH)
    assert len({tuple(one["time_days"]) for one in decks}) == 1
    assert len({tuple(one["resolution_m"]) for one in decks}) == 4


def test_the_sun_follows_the_calendar(tmp_path):
    def performance(date):
        path = job(tmp_path, f"date,lat,lon\n{date},75,0\n")
        settings = {"observation.illumination": "solar_elevation"}
        return recon.evaluate(path, DESIGN, settings=settings)[0]["performance"]

    assert performance("2020-12-14") == 0 < performance("2020-06-14")


def test_a_stored_replay_opens_without_its_catalogue(tmp_path):
    stored = json.loads(json.dumps(load_problem(job(tmp_path, CLEAN)).resolved_job()))
    (tmp_path / "events.csv").unlink()
    assert stored["events"]["replay_start"] == "2020-01-31"
    assert restore_problem(stored, "run").resolved_job() == stored


@pytest.mark.parametrize(
    ("catalogue", "keys", "cause"),
    [
        ("lat,lon\n1,2\n", "", "needs a column date or time"),
        ("date,lat,lon\n01/02/2020,1,2\n", "", "line 2: .* day or the month first"),
        ("date,lat,lon\n43861,1,2\n", "", "line 2: date: '43861' is not a date"),
        ("year,month,day,lat,lon\n2020,2,30,1,2\n", "", "line 2: the date 2020-2-30"),
        ("timestamp,event_date,lat,lon\n2024-01-01,2011-03-11,1,2\n", "", "give different dates"),
        ("date,time,lat,lon\n2011-03-11,12,1,2\n", "", "'12' is not a time of day"),
        (CLEAN, "replay_start = 2021-01-01", "runs from 2020-01-31 to 2020-03-01"),
        (CLEAN, 'replay_start = "soon"', "expected a date"),
    ],
)
def test_what_cannot_be_replayed_is_refused(tmp_path, catalogue, keys, cause):
    with pytest.raises(InputError, match=cause):
        deck(tmp_path, catalogue, keys)
