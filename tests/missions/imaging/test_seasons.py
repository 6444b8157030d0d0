"""When drawn events begin: their months, their own seasons, and their pace."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from recon.missions.imaging.events.seasons import day_of_year, month_of
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.events.timing import EventIntervals
from tests.missions.imaging.catalogue_support import drawn, problem_with, saved

OFTEN = {"min_interval_days": 2.0, "duration_days": 1}


def lives(count=200, years=5.0, **keys):
    events = JobEvents.model_validate(keys)
    return [events.draw_deck(years, np.random.default_rng(k))["time_days"] for k in range(count)]


def calendar_months(time_days, slack_days=0.0):
    """By the true calendar, from which a mean year strays by less than a day."""
    start = datetime(2021, 3, 20) + timedelta(days=slack_days)
    return np.array([(start + timedelta(days=days)).month for days in time_days])


@given(st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)), st.integers(0, 20))
def test_a_date_keeps_its_month_in_any_year(moment, years):
    moment = moment.replace(second=30, tzinfo=UTC)
    [day] = day_of_year(np.array([moment.timestamp()]))
    assert month_of(np.array([day + years * 365.25])) == moment.month
    assert abs((day - (moment - moment.replace(month=3, day=20)).days + 2) % 365.25 - 2) < 2


@pytest.mark.filterwarnings("ignore:Events come")
@settings(max_examples=30)
@given(st.sets(st.integers(1, 12), min_size=1), st.floats(18, 400))
def test_events_begin_in_their_months_and_never_overlap(months, mean_days):
    for time_days in lives(3, months=sorted(months), mean_interval_days=mean_days):
        near = [np.isin(calendar_months(time_days, slack), list(months)) for slack in (-1, 1)]
        assert np.any(near, axis=0).all()
        assert np.diff(time_days).min(initial=99) >= 17.5 - 1e-9


@pytest.mark.filterwarnings("error")
def test_a_season_keeps_a_years_events_and_spreads_them_evenly():
    time_days = np.concatenate(
        lives(
            20,
            50.0,
            months=[12, 1, 2],
            mean_interval_days=30.0,
            **OFTEN | {"interval_deviation_days": 9.0},
        )
    )
    assert len(time_days) == pytest.approx(20 * 50 * 365.25 / 30, rel=0.01)
    counts = np.bincount(month_of(time_days))[[12, 1, 2]]
    assert counts / counts.sum() == pytest.approx(np.array([31, 31, 28.25]) / 90.25, abs=0.01)


def test_all_months_are_no_limit():
    assert (lives(1, months=list(range(1, 13)))[0] == lives(1)[0]).all()


def test_a_season_that_is_too_short_is_pointed_out():
    with pytest.warns(UserWarning, match="every 213.1 days on average.*season is too short"):
        time_days = np.concatenate(lives(20, 50.0, months=[9]))
    assert 20 * 50 * 365.25 / len(time_days) == pytest.approx(213.1, rel=0.02)


@pytest.mark.filterwarnings("error")
def test_hurricanes_do_not_come_in_february(tmp_path):
    rng = np.random.default_rng(0)
    # Northern storms from July to October, and a third as many southern ones from January on.
    days = np.append(rng.integers(182, 300, 300), rng.integers(2, 88, 100))
    dates = (datetime(1980 + k % 40, 1, 1) + timedelta(days=int(day)) for k, day in enumerate(days))
    rows = (f"{date},{20 if k < 300 else -20},{k / 10}\n" for k, date in enumerate(dates))
    path = saved(tmp_path, "date,lat,lon\n" + "".join(rows))
    events = drawn(path, keep_season=True, **OFTEN)
    north, months = events["latitude_deg"] > 0, month_of(events["time_days"])
    assert set(months[north]) <= {6, 7, 8, 9, 10}
    assert set(months[~north]) == {1, 2, 3}
    assert north.mean() == pytest.approx(0.75, abs=0.02)
    own_days = days[np.rint(events["longitude_deg"] * 10).astype(int)]
    assert abs((events["time_days"] + 78.25 - own_days + 9) % 365.25 - 9).max() <= 1
    assert len(events) == pytest.approx(len(drawn(path)), rel=0.05)
    with pytest.warns(UserWarning, match="are dropped"):
        assert set(month_of(drawn(path, keep_season=True, months=[2])["time_days"])) == {2}


@pytest.mark.filterwarnings("ignore:Events come")
def test_a_crowded_season_favours_neither_its_first_events_nor_its_last(tmp_path):
    path = saved(tmp_path, "date,lat,lon\n" + "".join(f"2020-09-0{k},{k},1\n" for k in range(1, 9)))
    latitude_deg = drawn(path, keep_season=True)["latitude_deg"]
    assert latitude_deg.mean() == pytest.approx(4.5, abs=0.3)


@pytest.mark.filterwarnings("ignore:Events come")
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"months": [13]}, "months"),
        ({"months": []}, "months"),
        ({"keep_season": True}, "keep_season needs catalogues of dated points"),
    ],
)
def test_bad_seasons_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        problem_with("uniform", **keys)


@pytest.mark.filterwarnings("ignore:Events come")
def test_a_life_that_ends_before_its_season_is_refused():
    with pytest.raises(InputError, match="ends before the season"):
        lives(1, 0.5, months=[12])


@pytest.mark.filterwarnings("error")
def test_an_unset_deviation_follows_a_short_mean():
    counts = list(map(len, lives(mean_interval_days=3.0, **OFTEN)))
    assert np.mean(counts) == pytest.approx(5 * 365.25 / 3, rel=0.005)


@pytest.mark.parametrize("mean_days", [60.0, 91.0, 365.0])
def test_a_deviation_that_suits_its_mean_stays(mean_days):
    events = JobEvents.model_validate({"mean_interval_days": mean_days})
    assert events.interval_deviation_days == 365.25 / 12


def test_a_deviation_that_spoils_the_mean_is_pointed_out():
    with pytest.warns(UserWarning, match=r"every 14\.47 days on average.* is 3"):
        time_days = lives(mean_interval_days=3.0, interval_deviation_days=30.0, **OFTEN)
    intervals = np.concatenate(list(map(np.diff, time_days)))
    assert intervals.mean() == pytest.approx(EventIntervals(3, 30, 2).true_mean_days, rel=0.03)
