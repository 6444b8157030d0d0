"""Plain launch plans whose satellites cross a small region every day, on daily repeat tracks.

Such a track must be placed to within a few degrees of anomaly, which mutation is slow to find. Here
the places of the events decide it. Light and cloud are left to the simulation.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from recon.arrays import Floats, Ints, Record
from recon.missions.imaging.cost.rideshare import (
    DAY_HOURS,
    NOON_HOUR,
    node_rad,
    sun_synchronous_deg,
)
from recon.missions.imaging.design.ground_tracks import nearest_daily_repeat, orbits_per_day
from recon.missions.imaging.design.plan_space import PlanSpace
from recon.missions.imaging.job.layers import split_plan
from recon.missions.imaging.observation.geometry import blind_rad, reach_rad, view_from
from recon.missions.imaging.spacecraft.fleet import PLATFORM
from recon.orbits.bodies import EARTH, TURN_RAD, right_ascension_rad
from recon.search.variables import Design

PHASES_DEG = np.arange(0.0, 360.0, 3.0)
_MOST_PLACES = 400
# Tracks are listed only if the best has so many standard errors more passes than an average one.
_LEAST_STANDARD_ERRORS = 4.0
# The kinds of plan: what a further daily pass over a place is worth beside the one before, and
# whether the launches go to different nodes. The first seeks the most images, and the others seek
# to miss no place.
_KINDS = (1.0, True), (0.2, True), (0.2, False)
# Two planes of this span are as good as one, but their satellites can be placed freely.
_ONE_PLANE_EXTENT = 0.0001


def track_plans(space: PlanSpace, single: Design, places_deg: Floats) -> Iterator[Design]:
    """Yield plans of one or two satellites a launch, given a plan of a single satellite.

    They fly the daily repeat track that is nearest to its orbit. `places_deg` has a latitude and a
    longitude in each row.
    """
    whole, [launch, *_] = split_plan(single)
    ride, orbit = space.hardware.rideshare(launch), _daily_repeat_near(launch)
    [platform] = np.array([space.hardware.platform(whole | launch)], PLATFORM)
    sample_deg = places_deg[:: math.ceil(len(places_deg) / _MOST_PLACES)]
    passes = daily_passes(platform, orbit["altitude_km"], orbit["inclination_deg"], sample_deg)
    totals = passes.sum(axis=1)
    if not totals.max() > totals.mean() + _LEAST_STANDARD_ERRORS * math.sqrt(totals.mean()):
        return
    launches, orbits = len(space.layout.prefixes), round(orbits_per_day(*orbit.values()))
    flown_hours = ride.flown_hours if ride else []
    counts = range(1, min(2 * launches, space.job.constraints.max_satellites) + 1)
    for (worth, is_spread), count in itertools.product(_KINDS, counts):
        shares = np.array_split(_best_phases_deg(passes, count, worth), min(count, launches))
        even_hours = (NOON_HOUR + DAY_HOURS * np.arange(len(shares)) / len(shares)) % DAY_HOURS
        hours = flown_hours or even_hours.tolist()
        placed = (
            _placed(phases_deg, hours[k * is_spread % len(hours)], orbits)
            for k, phases_deg in enumerate(shares)
        )
        yield space.plan_of(whole, [launch | orbit | own for own in placed])


def _daily_repeat_near(launch: Design) -> Design:
    """Return the orbit of the nearest such track. A sun-synchronous orbit stays so."""
    altitude_km, tilt_deg = nearest_daily_repeat(launch["altitude_km"], launch["inclination_deg"])
    if launch["inclination_deg"] == sun_synchronous_deg(EARTH.radius_km + launch["altitude_km"]):
        polar_deg = sun_synchronous_deg(EARTH.radius_km + altitude_km)
        altitude_km, tilt_deg = nearest_daily_repeat(altitude_km, polar_deg)
    return {"altitude_km": altitude_km, "inclination_deg": tilt_deg}


def daily_passes(
    platform: Record, altitude_km: float, inclination_deg: float, places_deg: Floats
) -> Ints:
    """Return how many passes a day see a place, by the phase of a daily repeat track and by place.

    While a place is in one of its two daily windows (see `view_geometry`), it crosses the field of
    regard about evenly. So the moment at which the satellite is abeam says how far aside it is.
    """
    radius_km, tilt_rad = EARTH.radius_km + altitude_km, math.radians(inclination_deg)
    north_rad, east_rad = np.radians(places_deg).T
    views = [view_from(platform, radius_km, tilt_rad, one_rad) for one_rad in north_rad.tolist()]
    bearings_rad = np.array([view.opening_bearing_rad for view in views])
    turned_rad = bearings_rad - (east_rad + right_ascension_rad(0.0, 0.0))[:, None]
    flown_rad = round(orbits_per_day(altitude_km, inclination_deg)) * turned_rad
    behind_rad = np.array([view.opening_abeam_rad for view in views]) - flown_rad
    behind_rad = (behind_rad - np.radians(PHASES_DEG)[:, None, None]) % TURN_RAD
    gains_rad = np.array([view.gain_rad * bool(view.candidates_per_window) for view in views])
    # As a share of the reach. A place enters the ascending window on the left of the flight.
    left = (1 - 2 * behind_rad / gains_rad.clip(1e-9)[:, None]) * [1, -1]
    if not platform["is_radar"]:
        return (abs(left) <= 1).sum(axis=2)
    blind = blind_rad(platform, radius_km) / reach_rad(platform, radius_km)
    is_faced = np.where(left > 0, platform["looks_left"], platform["looks_right"])
    return (is_faced & (blind <= abs(left)) & (abs(left) <= 1)).sum(axis=2)


def _best_phases_deg(passes: Ints, count: int, further_worth: float) -> Floats:
    """Choose tracks one by one, given the daily passes by phase and place. Then improve each."""
    worths = np.cumsum(np.r_[0, further_worth ** np.arange(2 * count)])
    chosen: list[int] = []
    for _ in range(2 * count):
        if len(chosen) == count:
            # Choose the earliest again, now that the others are known.
            del chosen[0]
        totals = worths[passes + passes[chosen].sum(axis=0)].sum(axis=1)
        # Two satellites of one plane cannot be in the same place.
        totals[chosen] = 0.0
        chosen.append(int(totals.argmax()))
    return PHASES_DEG[chosen]


def _placed(phases_deg: Floats, node_hour: float, orbits: int) -> Design:
    """Return the variables of a launch whose one or two satellites have some track phases."""
    anomaly_deg = (phases_deg[0] - orbits * math.degrees(node_rad(node_hour))) % 360
    return {
        **dict.fromkeys(("satellites", "planes"), len(phases_deg)),
        "node_hour": node_hour,
        "anomaly_deg": round(float(anomaly_deg), 1),
        "raan_extent": _ONE_PLANE_EXTENT,
        "anomaly_step_deg": float(phases_deg[-1] - phases_deg[0]) % 360,
    }
