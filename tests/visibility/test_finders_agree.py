"""All five finders on one low orbit, each within the accuracy that docs/visibility.md states."""

import math

import numpy as np
import pytest

from recon.geography.sites import directions, sites_of
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD
from recon.orbits.element_sets import CircularState
from recon.orbits.ephemerides import CircularEphemeris
from recon.orbits.secular import circular_orbit
from recon.orbits.tracks import drifting_track
from recon.visibility.coverage import count_in_view, in_view, measure_coverage
from recon.visibility.overflights import overflights, site_of
from recon.visibility.packed_satellites import pack_satellites, subpoints
from recon.visibility.passes import empty_passes, find_passes
from recon.visibility.sight import RESOLUTION_S, MovingShell, access_windows, motion_of
from recon.visibility.spans import Span
from recon.visibility.view_geometry import view_geometry
from recon.visibility.visits import find_visits

END_S, MASK_RAD = 3 * DAY_S, math.radians(10)
# `overflights` puts the Earth's sites on the ellipsoid, and those of any other body on a sphere.
SPHERE = EARTH._replace(j2=0.0)


@pytest.mark.parametrize("seed", range(8))
def test_the_five_finders_agree(seed):
    rng = np.random.default_rng(seed)
    radius_km, inclination_rad, node_rad = rng.uniform([6800, 0.9, 0], [8000, 2.2, TURN_RAD])
    # Far from the satellite at time zero, so that no pass is under way.
    latitude_rad, longitude_rad = rng.uniform(-0.9, 0.9), node_rad + rng.uniform(2, 4)
    orbit = circular_orbit(EARTH, radius_km, inclination_rad)
    motion = motion_of(EARTH, orbit, MASK_RAD)
    flight = MovingShell(motion, np.array([node_rad]), np.zeros(1))
    *_, rise_s, set_s = access_windows(
        flight, np.array([latitude_rad]), np.array([longitude_rad]), END_S
    )
    assert len(rise_s) > 5
    assert 0 < rise_s[0] < set_s[-1] < END_S

    ephemeris = CircularEphemeris(EARTH, CircularState(orbit, node_rad, 0.0), 0.0)
    site = site_of(SPHERE, latitude_rad, longitude_rad)
    flown = overflights(ephemeris, site, MASK_RAD, (0.0, END_S))
    assert flown.rise_s == pytest.approx(rise_s - RESOLUTION_S / 2, abs=RESOLUTION_S / 2 + 0.005)
    assert flown.set_s == pytest.approx(set_s - RESOLUTION_S / 2, abs=RESOLUTION_S / 2 + 0.005)

    view, passes = (
        view_geometry(EARTH, orbit, latitude_rad, motion.footprint_rad),
        empty_passes(1, 3),
    )
    span = Span(0.0, END_S, 0.0, DAY_S)
    count = find_passes(view, 0, longitude_rad - node_rad, 0.0, span, passes, 0)
    assert passes.time_s[:count] == pytest.approx(flown.closest_s, abs=0.01)

    track = drifting_track(radius_km, inclination_rad, node_rad, END_S)
    place_deg = np.degrees([[latitude_rad], [longitude_rad]])
    sites, steps = sites_of(*place_deg), track.steps(360)
    step_s = END_S / steps
    visits = find_visits(track, sites, MASK_RAD, steps)
    spans_s = visits.spans[0, : visits.used[0]] * step_s
    print(
        abs(spans_s - np.column_stack([rise_s, set_s])).max() / step_s,
        abs(passes.time_s[:count] - flown.closest_s).max(),
    )
    assert spans_s == pytest.approx(np.column_stack([rise_s, set_s]), abs=0.1 * step_s)

    packed, times_s = pack_satellites([track.shell()], MASK_RAD), np.arange(steps) * step_s
    seen = count_in_view(packed, sites, times_s)[:, 0]
    exact = ((rise_s[:, None] <= times_s) & (times_s < set_s[:, None])).any(axis=0)
    clear = abs(times_s - np.r_[rise_s, set_s][:, None]).min(axis=0) > RESOLUTION_S
    assert np.array_equal(seen[clear], exact[clear])
    place = directions(*place_deg)
    assert [in_view(packed, below, place).sum() for below in subpoints(packed, times_s)] == list(
        seen
    )
    coverage = measure_coverage(packed, sites, END_S, steps)
    gaps_s = np.r_[rise_s, END_S] - np.r_[0, set_s]
    assert coverage.fraction[0] == seen.mean()
    assert coverage.longest_gap_s[0] == pytest.approx(gaps_s.max(), abs=step_s)
