"""Spirals, decay and disposal, against numerical integration."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from recon.orbits.bodies import DAY_S, EARTH, STANDARD_GRAVITY_M_S2, YEAR_S
from recon.orbits.disposal import plan_disposal
from recon.orbits.drag import decay_s, density_kg_m3, drag_m_s2
from recon.orbits.secular import circular_orbit
from recon.orbits.spirals import plane_change_dv_mps, step_radius_km, transfer_steps
from recon.orbits.transfers import departure_burn_mps, hohmann_dv_mps, hohmann_time_s

MU, R = EARTH.mu_km3_s2, EARTH.radius_km
TILT_RAD = math.radians(55)


def spiral(from_km, to_km, acceleration_m_s2, body=EARTH):
    """Return the time, and the anomaly and the node that it gains on an orbit that stays."""
    steps, step_s = transfer_steps(body, from_km, to_km, acceleration_m_s2)
    radii_km = [step_radius_km(body, from_km, to_km, k, steps) for k in range(steps)]
    rates = np.array([circular_orbit(body, r, TILT_RAD)[2:] for r in radii_km])
    node_rad, anomaly_rad = step_s * (rates - circular_orbit(body, from_km, TILT_RAD)[2:]).sum(
        axis=0
    )
    return steps * step_s, anomaly_rad, node_rad


def flown(radius_km, push, end_s, j2=0.0, until_km=None):
    """Integrate a circular orbit under `push`, which gives km/s² along the flight by time."""

    def motion(time_s, state):
        x, y, z, *velocity = state
        r2 = x * x + y * y + z * z
        pull, flat, up = -MU / r2**1.5, 1.5 * j2 * R * R / r2, 5 * z * z / r2
        along = push(time_s) / math.hypot(*velocity)
        gravity = x * (1 + flat * (1 - up)), y * (1 + flat * (1 - up)), z * (1 + flat * (3 - up))
        return [*velocity, *(pull * g + along * v for g, v in zip(gravity, velocity, strict=True))]

    def arrived(_, state):
        return 2 / math.hypot(*state[:3]) - math.hypot(*state[3:]) ** 2 / MU - 1 / (until_km or 1.0)

    arrived.terminal, speed = True, math.sqrt(MU / radius_km)
    start = [radius_km, 0, 0, 0, speed * math.cos(TILT_RAD), speed * math.sin(TILT_RAD)]
    found = solve_ivp(motion, (0, end_s), start, "DOP853", rtol=1e-10, atol=1e-10, events=arrived)
    place, velocity = found.y[:3].T, found.y[3:].T
    pole = np.cross(place, velocity)
    node = np.arctan2(pole[:, 0], -pole[:, 1])
    towards = np.column_stack([np.cos(node), np.sin(node), 0 * node])
    sine = (np.cross(towards, place) * pole).sum(axis=1) / np.linalg.norm(pole, axis=1)
    return (
        found.t[-1],
        np.unwrap(np.arctan2(sine, (towards * place).sum(axis=1)))[-1],
        np.unwrap(node)[-1],
    )


@pytest.mark.parametrize(
    ("rise_km", "acceleration_m_s2"), [(20, 4e-5), (-60, 2e-4), (130, 5e-4), (10, 5e-4)]
)
def test_a_spiral_against_two_body_integration(rise_km, acceleration_m_s2):
    """Thrust that starts on a circle leaves it swinging along its track by some 8 f / n²."""
    from_km, sign = R + 500, math.copysign(1e-3, rise_km)
    time_s, gain_rad, _ = spiral(
        from_km, from_km + rise_km, acceleration_m_s2, EARTH._replace(j2=0.0)
    )
    end_s, anomaly_rad, _ = flown(
        from_km, lambda _: sign * acceleration_m_s2, 2 * time_s, 0, from_km + rise_km
    )
    miss_km = from_km * (anomaly_rad - math.sqrt(MU / from_km**3) * end_s - gain_rad)
    assert time_s == pytest.approx(end_s, rel=1e-3)
    assert hohmann_dv_mps(EARTH, from_km, from_km + rise_km) == pytest.approx(
        acceleration_m_s2 * end_s, rel=1e-3
    )
    assert abs(miss_km) < 5


def test_a_spiral_in_the_j2_field():
    """A twin that coasts takes out the offset between mean and osculating elements."""
    time_s, gain_rad, node_rad = spiral(R + 500, R + 560, 2e-4)
    pushed, coasting = (
        np.array(flown(R + 500, lambda _, f=f: f, time_s, EARTH.j2)) for f in (2e-7, 0)
    )
    for end in (pushed, coasting):
        # The node swings twice an orbit.
        end[2] -= 0.75 * EARTH.j2 * (R / (R + 530)) ** 2 * math.cos(TILT_RAD) * math.sin(2 * end[1])
    assert (gain_rad, node_rad) == pytest.approx((pushed - coasting)[1:], rel=0.003)


def test_a_lighter_satellite_arrives_sooner_by_half_its_share_of_propellant():
    dv_mps, exhaust_mps = hohmann_dv_mps(EARTH, R + 500, R + 600), 1000 * STANDARD_GRAVITY_M_S2
    time_s = spiral(R + 500, R + 600, 5e-4)[0]
    end_s = flown(R + 500, lambda t: 5e-7 / (1 - 5e-4 * t / exhaust_mps), 2 * time_s, 0, R + 600)[0]
    assert time_s / end_s - 1 == pytest.approx(dv_mps / exhaust_mps / 2, rel=0.05)


def test_a_strong_engine_makes_a_hohmann_transfer():
    for acceleration_m_s2 in (0.0, 0.1, 1e6):
        steps = transfer_steps(EARTH, R + 500, R + 600, acceleration_m_s2)
        assert steps == (1, hohmann_time_s(EARTH, R + 500, R + 600))


def test_a_change_of_plane():
    """Edelbaum's example, from 7,000 km at 28.5° to the geostationary orbit, takes 5.78 km/s."""
    assert plane_change_dv_mps(EARTH, 7000.0, 42166.0, math.radians(28.5), 3.5e-4) == pytest.approx(
        5783, abs=2
    )
    turn_mps = 2000 * math.sqrt(MU / 7000) * math.sin(0.01)
    assert plane_change_dv_mps(EARTH, 7000.0, 7000.0, 0.02, 0.0) == pytest.approx(turn_mps)
    assert plane_change_dv_mps(EARTH, 7000.0, 7100.0, 0.0, 0.0) == pytest.approx(
        hohmann_dv_mps(EARTH, 7000.0, 7100.0), rel=1e-4
    )


@pytest.mark.parametrize("altitude_km", [120, 310, 500, 725, 1800])
def test_decay_against_quadrature(altitude_km):
    def seconds_per_km(height_km):
        return 75 / (1000 * density_kg_m3(height_km) * math.sqrt(MU * (R + height_km)))

    expected_s = quad(seconds_per_km, 100, altitude_km, limit=500, epsrel=1e-5)[0]
    assert decay_s(R + altitude_km, 75.0) == pytest.approx(expected_s, rel=0.003)


def test_decay_against_an_integrated_orbit():
    drag = drag_m_s2(R + 300, 75.0) / 1000
    end_s = flown(R + 300, lambda _: -drag, DAY_S, 0, R + 299.5)[0]
    assert decay_s(R + 300, 75.0) - decay_s(R + 299.5, 75.0) == pytest.approx(end_s, rel=0.01)


@pytest.mark.parametrize("acceleration_m_s2", [0.0, 4e-5, 3e-6])
def test_disposal_does_the_least_that_meets_its_limit(acceleration_m_s2):
    def down(altitude_km):
        return plan_disposal(R + altitude_km, R + 75, acceleration_m_s2, 75.0, 5 * YEAR_S)

    assert down(450) == (0, decay_s(R + 450, 75.0))
    high = down(620)
    assert 0.999 * 5 * YEAR_S < high.time_s <= 5 * YEAR_S
    assert 0 < high.dv_mps < abs(departure_burn_mps(EARTH, R + 620, R + 75))


def test_disposal_takes_a_burn_if_that_is_cheaper_and_says_if_nothing_will_do():
    burn_mps = abs(departure_burn_mps(EARTH, R + 1500, R + 75))
    assert plan_disposal(R + 1500, R + 75, 0.0, 75.0, 5 * YEAR_S) == (burn_mps, 0)
    assert plan_disposal(R + 1500, R + 75, 1e6, 75.0, math.inf) == (burn_mps, 0)
    assert plan_disposal(R + 1500, R + 75, 1e-6, 75.0, 5 * YEAR_S).time_s > 10 * YEAR_S
