"""The closed-form pass finder against one-second stepping."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.secular import circular_orbit
from recon.orbits.trig import sin_cos
from recon.visibility.passes import (
    MAX_ALTITUDE_KM,
    empty_passes,
    find_passes,
    keep_visible,
    propose_passes,
    refine_by_leg,
)
from recon.visibility.spans import Span
from recon.visibility.view_geometry import view_geometry
from recon.visibility.viewing import footprint_rad
from tests.processes import long
from tests.visibility import stepping

# A pass may be found or not if it is this near the footprint's edge (64 m on the ground), or if
# its closest approach is this near an end of the span.
GRAZE_RAD, END_S = 1e-5, 0.1


def closed_form(altitude_km, inclination_deg, latitude_deg, mask_deg, bearing, anomaly, span):
    radius_km = EARTH.radius_km + altitude_km
    orbit = circular_orbit(EARTH, radius_km, math.radians(inclination_deg))
    reach_rad = footprint_rad(EARTH, radius_km, math.radians(mask_deg), math.pi / 2)
    view = view_geometry(EARTH, orbit, math.radians(latitude_deg), reach_rad)
    room = empty_passes(1, (span.end_s - span.start_s) / DAY_S)
    count = find_passes(view, 0, bearing, anomaly, span, room, 0)
    return room.time_s[:count], np.arccos(room.cos_central_angle[:count].clip(max=1))


def central_angle_rad(radius_km, elevation_rad):
    return np.arccos(stepping.RADIUS_KM / radius_km * np.cos(elevation_rad)) - elevation_rad


def check(altitude_km, inclination_deg, latitude_deg, mask_deg, bearing, anomaly, span):
    """Assert that no pass is missed or invented, and return how many there are."""
    case = altitude_km, inclination_deg, latitude_deg, mask_deg, bearing, anomaly, span
    found_s, found_rad = closed_form(*case)
    radius_km = EARTH.radius_km + altitude_km
    orbit = radius_km, math.radians(inclination_deg), 0.0, anomaly
    target = math.radians(latitude_deg), bearing
    grid_s = np.arange(span.start_s - 5, span.end_s + 5)
    peak_s, height_rad = stepping.culminations(*orbit, *target, grid_s)
    peak_s = peak_s[height_rad > math.radians(mask_deg - 5)]
    # Each peak is looked at again in steps of 10 ms.
    fine = [stepping.culminations(*orbit, *target, s + np.linspace(-1, 1, 201)) for s in peak_s]
    peak_s = np.array([times[0] for times, _ in fine])
    peak_rad = central_angle_rad(radius_km, np.array([heights[0] for _, heights in fine]))
    inside_rad = central_angle_rad(radius_km, math.radians(mask_deg)) - peak_rad
    inside_s = np.minimum(peak_s - span.start_s, span.end_s - peak_s)
    if span.daily_to_s - span.daily_from_s < DAY_S:
        daily_s = np.minimum(peak_s % DAY_S - span.daily_from_s, span.daily_to_s - peak_s % DAY_S)
        inside_s = np.minimum(inside_s, daily_s)

    matches = abs(found_s[:, None] - peak_s) < 0.5
    allowed = (inside_rad > -GRAZE_RAD) & (inside_s > -END_S)
    required = (inside_rad > GRAZE_RAD) & (inside_s > END_S)
    assert (matches[:, allowed].sum(axis=1) == 1).all(), f"invented: {case}"
    assert (matches[:, required].sum(axis=0) == 1).all(), f"missed or repeated: {case}"
    assert found_rad == pytest.approx(peak_rad[matches.nonzero()[1]], abs=1e-4)
    return len(found_s)


def edges_or(low, high, *edges):
    return st.sampled_from([low, high, *edges]) | st.floats(low, high)


ANGLE = edges_or(0.0, 2 * math.pi, math.pi / 2, math.pi)


@settings(max_examples=120)
@given(
    edges_or(150.0, MAX_ALTITUDE_KM, 500.0),
    edges_or(0.0, 180.0, 90.0, 60.0),
    edges_or(-90.0, 90.0, 0.0, 60.0),
    edges_or(0.0, 85.0, 60.0),
    ANGLE,
    ANGLE,
)
def test_any_geometry(altitude_km, inclination_deg, latitude_deg, mask_deg, bearing, anomaly):
    span = Span(0.0, DAY_S, 0.0, DAY_S)
    check(altitude_km, inclination_deg, latitude_deg, mask_deg, bearing, anomaly, span)


def test_near_the_turning_latitude_where_windows_merge_and_passes_graze():
    rng, passes = np.random.default_rng(1), 0
    for _ in range(80):
        altitude_km, mask_deg = rng.choice([300, 800, 2000, 5000.0]), rng.uniform(0, 75)
        reach_deg = math.degrees(
            central_angle_rad(EARTH.radius_km + altitude_km, math.radians(mask_deg))
        )
        inclination_deg = rng.uniform(0, 180)
        beyond = rng.choice([-1, 0, 0.9, 0.99, rng.uniform(-1.5, 1)])
        latitude_deg = min(90 - abs(90 - inclination_deg) + beyond * reach_deg, 90)
        start_s = rng.uniform(0, DAY_S)
        span = Span(start_s, start_s + DAY_S, *sorted(rng.uniform(0, DAY_S, 2)))
        angles = rng.uniform(0, 2 * math.pi, 2)
        sign = rng.choice([-1, 1])
        passes += check(altitude_km, inclination_deg, sign * latitude_deg, mask_deg, *angles, span)
    assert passes > 50


@pytest.mark.parametrize(
    ("inclination_deg", "latitude_deg"), [(0, 0), (180, 0), (90, 90), (90, -90)]
)
def test_a_pass_on_every_revolution(inclination_deg, latitude_deg):
    span = Span(0.0, 2 * DAY_S, 0.0, DAY_S)
    assert check(500.0, inclination_deg, latitude_deg, 60.0, 1.0, 2.0, span) >= 28


CASE = 600.0, 58.0, 30.0, 60.0, 1.0, 2.0


def test_a_pass_belongs_to_the_span_that_holds_its_closest_approach():
    whole_s, _ = closed_form(*CASE, Span(0.0, 14 * DAY_S, 0.0, DAY_S))
    assert len(whole_s) > 5
    for cut_s in (whole_s[3] - 0.1, whole_s[3] + 0.1):
        before_s, _ = closed_form(*CASE, Span(0.0, cut_s, 0.0, DAY_S))
        after_s, _ = closed_form(*CASE, Span(cut_s, 14 * DAY_S, 0.0, DAY_S))
        assert len(before_s) == 3 + (cut_s > whole_s[3])
        assert [*before_s, *after_s] == pytest.approx(whole_s, abs=0.05)


def test_a_graze_of_a_second_or_two_is_found_and_a_near_miss_is_not():
    span = Span(0.0, 14 * DAY_S, 0.0, DAY_S)
    orbit = EARTH.radius_km + 600, math.radians(58), 0.0, 2.0, math.radians(30), 1.0
    times_s, _ = closed_form(*CASE, span)
    assert len(times_s) > 5
    for time_s in times_s:
        _, [height_rad] = stepping.culminations(*orbit, time_s + np.linspace(-2, 2, 4001))
        for margin_deg in (-0.005, 0.005):
            mask_deg = math.degrees(height_rad) + margin_deg
            found_s, _ = closed_form(*CASE[:3], mask_deg, *CASE[4:], span)
            assert (abs(found_s - time_s) < 1).any() == (margin_deg < 0)


@given(st.floats(-1e3, 1e3))
def test_the_polynomial_sine_and_cosine(angle_rad):
    assert sin_cos(angle_rad) == pytest.approx(
        (math.sin(angle_rad), math.cos(angle_rad)), abs=1e-11
    )


@pytest.mark.parametrize(("latitude_deg", "mask_deg"), [(30, 60), (57, 60), (30, 5), (66, 5)])
def test_legs_confirmed_together_give_the_passes_of_each_alone(latitude_deg, mask_deg):
    """Legs of a few days take the scalar loop, and longer ones one block of windows or more."""
    rng, together, alone = np.random.default_rng(0), empty_passes(20, 40), empty_passes(20, 40)
    proposed = found = 0
    for satellite in range(20):
        orbit = circular_orbit(EARTH, EARTH.radius_km + rng.uniform(400, 900), math.radians(58))
        reach_rad = footprint_rad(EARTH, orbit.radius_km, math.radians(mask_deg), math.pi / 2)
        view = view_geometry(EARTH, orbit, math.radians(latitude_deg), reach_rad)
        span = Span(*np.sort(rng.uniform(0, 40 * DAY_S, 2)).tolist(), 6 * 3600.0, 18 * 3600.0)
        leg = view, satellite, *rng.uniform(0, 7, 2).tolist(), span
        proposed = propose_passes(*leg, together, proposed)
        found = find_passes(*leg, alone, found)
    refine_by_leg(view, together, 0, proposed)
    assert keep_visible(span, together, 0, proposed) == found > 20
    for name in ("time_s", "cos_central_angle", "radius_km", "satellite"):
        assert getattr(together, name)[:found].tolist() == getattr(alone, name)[:found].tolist()


@long
def test_a_span_of_several_blocks_of_windows():
    assert check(500, 58, 30, 40, 1.0, 2.0, Span(0.0, 35 * DAY_S, 6 * 3600.0, 18 * 3600.0)) > 5
