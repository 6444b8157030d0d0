import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.orbits.bodies import DAY_S, EARTH, HOUR_S, TURN_RAD
from recon.orbits.planets import BODIES
from recon.orbits.secular import circular_orbit
from recon.visibility.sight import RESOLUTION_S, MovingShell, access_windows, motion_of, wait_s


def flight_of(body, radius_km, inclination_rad, mask_rad, node_rad=0.0, anomaly_rad=0.0):
    motion = motion_of(body, circular_orbit(body, radius_km, inclination_rad), mask_rad)
    return MovingShell(motion, np.array([node_rad]), np.array([anomaly_rad]))


def elevation_rad(body, orbit, node_rad, anomaly_rad, latitude_rad, times_s):
    """From inertial position vectors, for a site at longitude zero."""
    node = node_rad + orbit.raan_rate_rad_s * times_s
    anomaly = anomaly_rad + orbit.anomaly_rate_rad_s * times_s
    in_plane = np.cos(anomaly) + 1j * np.sin(anomaly) * math.cos(orbit.inclination_rad)
    equatorial = in_plane * np.exp(1j * node)
    height = np.sin(anomaly) * math.sin(orbit.inclination_rad)
    satellite = orbit.radius_km * np.array([equatorial.real, equatorial.imag, height])
    meridian = math.cos(latitude_rad) * np.exp(1j * body.rotation_rad_s * times_s)
    up = np.array([meridian.real, meridian.imag, np.full(len(times_s), math.sin(latitude_rad))])
    line = satellite - body.radius_km * up
    return np.arcsin(((line * up).sum(axis=0) / np.linalg.norm(line, axis=0)).clip(-1, 1))


@settings(max_examples=150)
@given(
    body=st.sampled_from(list(BODIES.values())),
    radii=st.floats(1.02, 12),
    inclination_rad=st.floats(0, math.pi),
    latitude_rad=st.floats(-math.pi / 2, math.pi / 2),
    mask_rad=st.floats(0, 1.2),
    angles_rad=st.tuples(st.floats(0, 7), st.floats(0, 7)),
)
def test_windows_hold_exactly_the_times_above_the_mask(
    body, radii, inclination_rad, latitude_rad, mask_rad, angles_rad
):
    orbit = circular_orbit(body, radii * body.radius_km, inclination_rad)
    flight = flight_of(body, orbit.radius_km, inclination_rad, mask_rad, *angles_rad)
    end_s = 5 * TURN_RAD / orbit.anomaly_rate_rad_s
    windows = access_windows(flight, np.array([latitude_rad]), np.zeros(1), end_s)

    times_s = np.linspace(0, end_s, 3000, endpoint=False)
    above_rad = elevation_rad(body, orbit, *angles_rad, latitude_rad, times_s) - mask_rad
    inside = (windows.rise_s <= times_s[:, None]) & (times_s[:, None] < windows.set_s)
    clear = np.abs(above_rad) > 1e-3
    assert (inside.any(axis=1) == (above_rad > 0))[clear].all()
    first_s = windows.rise_s[0] if len(windows.rise_s) else end_s
    assert wait_s(flight, latitude_rad, 0.0, end_s) == first_s


def test_a_pass_of_a_second_is_found():
    still = EARTH._replace(j2=0.0, rotation_rad_s=0.0)
    flight = flight_of(still, 7000.0, 0.0, 0.2, anomaly_rad=-2.0)
    _, rate, _, footprint_rad = flight.motion
    # The site lies so far from the equator that the footprint reaches it for one second.
    latitude_rad = math.acos(math.cos(footprint_rad) / math.cos(rate / 2))
    windows = access_windows(flight, np.array([latitude_rad]), np.zeros(1), 5000.0)
    edges_s = [*windows.rise_s, *windows.set_s]
    assert edges_s == pytest.approx([2 / rate - 0.5, 2 / rate + 0.5], abs=2 * RESOLUTION_S)


def test_a_stationary_satellite_never_sets():
    radius_km = (EARTH.mu_km3_s2 / EARTH.rotation_rad_s**2) ** (1 / 3)
    flight = flight_of(EARTH._replace(j2=0.0), radius_km, 0.0, 0.1)
    windows = access_windows(flight, np.zeros(2), np.array([0.5, 3.0]), 1000 * DAY_S)
    assert [part.tolist() for part in windows] == [[0], [0], [0], [1000 * DAY_S]]


# As rounded in NASA's planetary fact sheets.
@pytest.mark.parametrize(
    ("name", "day_hours", "escape_km_s"),
    [
        ("mercury", 1407.6, 4.3),
        ("venus", -5832.5, 10.4),
        ("earth", 23.93, 11.2),
        ("moon", 655.7, 2.4),
        ("mars", 24.62, 5.0),
        ("jupiter", 9.925, 59.5),
        ("saturn", 10.656, 35.5),
        ("uranus", -17.24, 21.3),
        ("neptune", 16.11, 23.5),
    ],
)
def test_bodies_have_their_known_days_and_escape_speeds(name, day_hours, escape_km_s):
    body = BODIES[name]
    assert TURN_RAD / body.rotation_rad_s / HOUR_S == pytest.approx(day_hours, rel=5e-4)
    assert math.sqrt(2 * body.mu_km3_s2 / body.radius_km) == pytest.approx(escape_km_s, abs=0.06)
