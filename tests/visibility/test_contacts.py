"""The wait for a ground station, against Skyfield and against stepping."""

import math

import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84

from benchmarks import peers
from recon.orbits.bodies import DAY_S, EARTH, HOUR_S
from recon.orbits.patterns import walker
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.visibility.contacts import STATION, contact_left_s, next_contact
from recon.visibility.passes import empty_passes

SITES_DEG = [(68.33, -133.61), (-52.94, -70.87), (1.35, 103.82), (-25.89, 27.69)]


def stations_of(rows_deg):
    return np.array([(*np.radians(row), -math.inf) for row in rows_deg], STATION)


def waits_s(orbit, node_rad, anomaly_rad, stations, times_s, within_s=DAY_S):
    """Return the wait from each of some times, given the angles at time zero."""
    room, spin = empty_passes(1, 1), turn_rate_rad_s(EARTH, orbit)
    angles = node_rad - spin * times_s, anomaly_rad + orbit.anomaly_rate_rad_s * times_s
    return np.array(
        [
            next_contact(EARTH, orbit, *at, stations, 0.0, within_s, room)[0]
            for at in zip(*angles, strict=True)
        ]
    )


def skyfield_contacts_s(satrec, mask_deg):
    """Return the rise and the set of each contact in two days, and its peak elevation."""
    satellite, found = EarthSatellite.from_satrec(satrec, peers.CLOCK), []
    start = peers.CLOCK.from_datetime(peers.START)
    for site in (wgs84.latlon(*place) for place in SITES_DEG):
        times, kinds = satellite.find_events(site, start, start + 2, mask_deg)
        peaks_deg, times_s = (
            (satellite - site).at(times).altaz()[0].degrees,
            (times - start) * DAY_S,
        )
        whole = [k for k in range(len(kinds) - 2) if list(kinds[k : k + 3]) == [0, 1, 2]]
        found += [(times_s[k], times_s[k + 2], peaks_deg[k + 1]) for k in whole]
    return np.array(found)


@pytest.mark.parametrize("mask_deg", [5.0, 20.0])
def test_contacts_are_skyfields(mask_deg):
    """Skyfield has SGP4 and an ellipsoid. That moves the satellite's height over a site by up to
    25 km, and so a horizon of 2,000 km by 60 km: 10 s of flight, and more if the pass grazes."""
    orbit = circular_orbit(EARTH, peers.RADIUS_KM, peers.INCLINATION_RAD)
    greenwich_rad = math.radians(15 * peers.CLOCK.from_datetime(peers.START).gmst)
    stations, errors_s = stations_of([(*site, mask_deg) for site in SITES_DEG]), []
    angles_rad = zip(*walker(24, 1, 23, 1.0), strict=True)
    for satrec, (raan_rad, anomaly_rad) in list(zip(peers.element_sets(), angles_rad, strict=True))[
        ::4
    ]:
        rise_s, set_s, peak_deg = skyfield_contacts_s(satrec, mask_deg).T
        clear = peak_deg > mask_deg + 5
        times_s = np.r_[rise_s[clear] - 300, (rise_s + set_s)[clear] / 2]
        found_s = waits_s(orbit, raan_rad - greenwich_rad, anomaly_rad, stations, times_s)
        before_s, during_s = np.split(found_s, 2)
        errors_s += list(before_s - 300)
        assert not during_s.any()
        # No contact is invented: each of ours is near one of theirs, with a lower mask.
        times_s = np.arange(HOUR_S, DAY_S, HOUR_S)
        ours_s = times_s + waits_s(orbit, raan_rad - greenwich_rad, anomaly_rad, stations, times_s)
        rise_s, set_s, _ = skyfield_contacts_s(satrec, mask_deg - 2).T
        assert ((rise_s <= ours_s[:, None]) & (ours_s[:, None] <= set_s)).any(axis=1).all()
    assert len(errors_s) > 40
    assert np.abs(errors_s).max() < 20


@pytest.mark.parametrize("seed", range(30))
def test_contacts_are_those_of_stepping(seed):
    rng = np.random.default_rng(seed)
    radius_km, tilt_rad = EARTH.radius_km + rng.uniform(200, 1500), rng.uniform(0, math.pi)
    orbit, (node_rad, anomaly_rad) = (
        circular_orbit(EARTH, radius_km, tilt_rad),
        rng.uniform(0, 7, 2),
    )
    stations = stations_of(rng.uniform((-90, -180, 0), (90, 180, 30), (3, 3)))
    times_s = np.arange(0, DAY_S + 6 * HOUR_S, 1.0)
    node = node_rad - turn_rate_rad_s(EARTH, orbit) * times_s
    u = anomaly_rad + orbit.anomaly_rate_rad_s * times_s
    latitude = np.arcsin(np.sin(u) * math.sin(tilt_rad))
    longitude = node + np.arctan2(np.sin(u) * math.cos(tilt_rad), np.cos(u))
    seen = np.zeros(len(times_s), bool)
    for north, east, mask_rad, _ in stations.tolist():
        cosine = np.sin(latitude) * math.sin(north)
        cosine += np.cos(latitude) * math.cos(north) * np.cos(longitude - east)
        seen |= np.arctan2(cosine - EARTH.radius_km / radius_km, np.sqrt(1 - cosine**2)) > mask_rad
    starts_s = np.arange(0, 6 * HOUR_S, 1777)
    expected_s = [
        ahead.argmax() if (ahead := seen[k : k + 86400]).any() else math.inf
        for k in starts_s.astype(int)
    ]
    assert waits_s(orbit, node_rad, anomaly_rad, stations, starts_s) == pytest.approx(
        expected_s, abs=3
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_contact_ends_where_the_wait_for_the_next_begins(seed):
    rng, room = np.random.default_rng(seed), empty_passes(1, 1)
    orbit = circular_orbit(EARTH, EARTH.radius_km + rng.uniform(300, 1500), rng.uniform(0.7, 2))
    stations, spin = stations_of([(35.0, 20.0, 5.0)]), turn_rate_rad_s(EARTH, orbit)
    [rise_s] = waits_s(orbit, 1.0, 2.0, stations, np.zeros(1))
    angles_rad = 1.0 - spin * rise_s, 2.0 + orbit.anomaly_rate_rad_s * rise_s
    set_s = rise_s + contact_left_s(EARTH, orbit, *angles_rad, stations[0], room)
    before_s, after_s = waits_s(orbit, 1.0, 2.0, stations, set_s + np.array([-2.0, 2.0]))
    assert before_s == 0 and after_s > 1000

    stations["busy_until_s"] = middle_s = (rise_s + set_s) / 2
    assert waits_s(orbit, 1.0, 2.0, stations, np.zeros(1)) == pytest.approx([middle_s])
