"""The two Suns, with the differences that docs/visibility.md states."""

import math
from contextlib import closing
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
import pytest
from skyfield.api import load, load_file
from skyfield.framelib import itrs

from recon.geography.sites import directions
from recon.orbits.bodies import DAY_S, EARTH, YEAR_S, right_ascension_rad
from recon.orbits.sun import mean_sun, sin_solar_elevation, sun_direction
from recon.orbits.utc import date_of, in_rotated_frame

# The midnight nearest to the March equinox of 2024, which fell at 03:06.
ZERO_S = datetime(2024, 3, 20, tzinfo=UTC).timestamp()
TIMES_S = np.arange(0, YEAR_S, 7001.0)


def angle_deg(one, other):
    return np.degrees(2 * np.arcsin(np.linalg.norm(one - other, axis=-1) / 2))


def mean_elevation_deg(latitude_deg):
    latitude_rad = math.radians(latitude_deg)
    sines = [sin_solar_elevation(latitude_rad, time_s, time_s) for time_s in TIMES_S]
    return np.degrees(np.arcsin(sines))


def test_the_dated_sun_is_jpls():
    """Skyfield comes with a week of the DE430 ephemeris."""
    utc_s = datetime(2015, 2, 28, tzinfo=UTC).timestamp() + np.linspace(0, 5 * DAY_S, 47)
    times = load.timescale().from_datetimes([date_of(time_s) for time_s in utc_s])
    with closing(load_file(str(files("skyfield") / "tests/data/de430-2015-03-02.bsp"))) as jpl:
        theirs = jpl["earth"].at(times).observe(jpl["sun"]).apparent().frame_xyz(itrs).km.T
    theirs /= np.linalg.norm(theirs, axis=1, keepdims=True)
    assert angle_deg(sun_direction(utc_s), theirs).max() < 0.003


def test_the_mean_sun_passes_the_equinoxes_and_solstices():
    seasons = np.stack(mean_sun(np.arange(4) * YEAR_S / 4), -1)
    expected = directions([0, 23.44, 0, -23.44], [0, 90, 180, 270])
    assert angle_deg(seasons, expected).max() < 0.01


def test_the_two_suns_stay_close_through_a_year():
    greenwich_rad = right_ascension_rad(0.0, 0.0) + EARTH.rotation_rad_s * TIMES_S
    mean = in_rotated_frame(np.stack(mean_sun(TIMES_S), -1), greenwich_rad)
    dated = sun_direction(ZERO_S + TIMES_S)
    assert angle_deg(mean, dated).max() < 2.3
    assert np.degrees(abs(np.arcsin(mean[:, 2]) - np.arcsin(dated[:, 2]))).max() < 1.6


@pytest.mark.parametrize("latitude_deg", [-90, -60, -20, 0, 35, 70])
def test_the_mean_suns_elevation_is_near_the_dated_suns(latitude_deg):
    dated = sun_direction(ZERO_S + TIMES_S) @ directions(latitude_deg, 0)[0]
    error_deg = abs(mean_elevation_deg(latitude_deg) - np.degrees(np.arcsin(dated)))
    assert error_deg.max() < 4.2
    assert error_deg.mean() < 1.6
