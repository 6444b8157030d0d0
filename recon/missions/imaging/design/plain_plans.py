"""The plain plans: the designs that an analyst would try by hand, before any fine tuning.

Each has one platform, and equal planes that are spread evenly over the equator, or else satellites
on daily repeat tracks (see `track_plans`).
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from recon.arrays import Floats
from recon.missions.imaging.cost.launch import DEDICATED
from recon.missions.imaging.cost.rideshare import Rideshare, sun_synchronous_deg
from recon.missions.imaging.design.columns import (
    assumed_manoeuvres,
    bounds_of,
    job_key,
    within_bounds,
)
from recon.missions.imaging.design.mixed_plans import with_mixed_plans
from recon.missions.imaging.design.patterns import NODE, step_deg
from recon.missions.imaging.design.plan_space import PlanSpace
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.design.track_plans import track_plans
from recon.missions.imaging.job.bounds import parse_repeat_track
from recon.missions.imaging.job.layers import split_plan
from recon.missions.imaging.job.objectives import searches_dates
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.search.variables import Choice, Design

_ALTITUDES_KM = (500.0, 650.0)
_PLANES = (1, 2, 3, 4, 6)
# Up to so many in a plane, all numbers of satellites are listed. Then each is this much larger.
_ALL_COUNTS_UP_TO, _COUNT_GROWTH = 6, 1.25
# With up to so many in a plane the phasing matters most, so planes are also listed in phase.
_SPARSE_PLANE = 3
# Steps of this angle spread any number of satellites about evenly along the orbit.
_GOLDEN_ANGLE_DEG = 137.5
# The lowest inclination reaches this share of the events, and the next is at least so much higher.
_REACHED_SHARE, _INCLINATION_STEP_DEG = 0.95, 10
# Manoeuvring satellites wait so far from their repeat track, in order to drift along it.
_TRACK_OFFSET_KM = 20.0
_APERTURE_SHARES = (0.2, 0.4, 0.6)


def plain_plans(space: DesignSpace, places_deg: Floats) -> list[Design]:
    """Return the plain plans within a job's bounds, for events at some latitudes and longitudes."""
    job, designs = space.job, []
    for hardware, launch in itertools.product(_hardware(space), _options(space, "launch")):
        ride = space.hardware.rideshare({"launch": launch})
        if not ride and launch != DEDICATED:
            continue
        lowest_km = ride.altitude_km if ride else _ALTITUDES_KM[0]
        for orbit in _orbits(space, hardware, ride, places_deg[:, 0]):
            layer = {**hardware, **orbit, "launch": launch, NODE: 0.0, **assumed_manoeuvres(job)}
            for planes, per_plane, step in _grids(space, bool(ride)):
                grid = {"planes": planes, "satellites_per_plane": per_plane, "raan_extent": 1.0}
                designs += _as_designs(space, layer | grid | {"anomaly_step_deg": step}, ride)
            # Both altitudes have the same daily repeat track.
            is_lowest = orbit.get("altitude_km", math.inf) <= lowest_km
            if isinstance(space, PlanSpace) and is_lowest and not job.events.are_absent:
                one = {"planes": 1, "satellites_per_plane": 1, "anomaly_step_deg": 0.0}
                designs += track_plans(space, space.translated(layer | one), places_deg)
    # Some patterns, such as those of two layers, have variables that no plain plan gives.
    names = set(space.names())
    designs = [_within_bounds(space, design) for design in designs if names <= design.keys()]
    return with_mixed_plans(space, designs) if isinstance(space, PlanSpace) else designs


def _options(space: DesignSpace, key: str) -> list[str]:
    """Return the choices of a variable. Without the variable, a launch is dedicated."""
    own = (v for v in space.variables if isinstance(v, Choice) and job_key(v.name) == key)
    return next((list(variable.options) for variable in own), [DEDICATED] * (key == "launch"))


def _hardware(space: DesignSpace) -> list[Design]:
    if platforms := _options(space, "platform"):
        return [{"platform": name} for name in platforms]
    if "aperture_m" not in space.names():
        return [{}]
    low_m, high_m = bounds_of(space.job, "aperture_m")
    return [{"aperture_m": round(low_m + k * (high_m - low_m), 3)} for k in _APERTURE_SHARES]


def _orbits(
    space: DesignSpace, hardware: Design, ride: Rideshare | None, latitudes_deg: Floats
) -> Iterator[Design]:
    """Yield the rideshare's own orbit and a higher one, or else a few that suit the events."""
    job = space.job
    ceiling_km = space.hardware.ceiling_km(hardware.get("platform"))
    altitudes_km = sorted({min(altitude_km, ceiling_km) for altitude_km in _ALTITUDES_KM})
    if ride:
        for altitude_km in sorted({ride.altitude_km, max(ride.altitude_km, altitudes_km[-1])}):
            there = ride.model_copy(update={"altitude_km": altitude_km})
            yield _height(space, altitude_km) | {"inclination_deg": there.flown_inclination_deg}
        return
    reaching_deg = math.ceil(np.quantile(np.abs(latitudes_deg), _REACHED_SHARE))
    # Small launchers are the cheapest, but their pads seldom allow a low inclination.
    cheapest = sorted(job.launch.vehicles, key=lambda vehicle: vehicle.cost_musd)[:2]
    pads_deg = [vehicle.min_inclination_deg for vehicle in cheapest]
    higher_deg = min(max(reaching_deg + _INCLINATION_STEP_DEG, *pads_deg), 90)
    for altitude_km in altitudes_km:
        polar_deg = sun_synchronous_deg(EARTH.radius_km + altitude_km)
        for inclination_deg in (reaching_deg, higher_deg, polar_deg):
            yield _height(space, altitude_km) | {"inclination_deg": float(inclination_deg)}


def _height(space: DesignSpace, altitude_km: float) -> Design:
    """Return the variables for an altitude, or for the repeat track that is nearest to it."""

    def distance_km(track: str) -> float:
        orbits, days = parse_repeat_track(track)
        radius_km = repeat_track_radius_km(EARTH, orbits / days, math.radians(60))
        return abs(radius_km - EARTH.radius_km - altitude_km)

    if not (tracks := _options(space, "repeat_track")):
        return {"altitude_km": altitude_km}
    return {"repeat_track": min(tracks, key=distance_km), "altitude_offset_km": _TRACK_OFFSET_KM}


def _grids(space: DesignSpace, has_rideshare: bool) -> Iterator[tuple[int, int, float]]:
    """Yield numbers of planes and of satellites in each, and the step in anomaly between planes."""
    job = space.job
    most = job.constraints.max_satellites
    for planes in sorted({within_bounds(job, "planes", planes) for planes in _PLANES}):
        for per_plane in _counts_up_to(most // planes):
            for phasing in sorted({planes // 2, planes // 2 * (per_plane > _SPARSE_PLANE)}):
                yield planes, per_plane, step_deg(phasing, planes)
    # From a rideshare, satellites may drift into planes of their own without a further launch.
    for planes in _counts_up_to(most * has_rideshare):
        yield planes, 1, _GOLDEN_ANGLE_DEG


def _counts_up_to(most: int) -> Iterator[int]:
    count = 1
    while count < most:
        yield count
        count = count + 1 if count < _ALL_COUNTS_UP_TO else math.ceil(_COUNT_GROWTH * count)
    if most:
        yield most


def _as_designs(space: DesignSpace, layer: Design, ride: Rideshare | None) -> list[Design]:
    """Return a layer as the job's pattern has it. A plan may also give each plane a launch."""
    design = space.translated(layer)
    planes, hours = layer["planes"], ride.flown_hours if ride else []
    if not (isinstance(space, PlanSpace) and 1 < planes <= len(space.layout.prefixes)):
        return [design]
    whole, [launch, *_] = split_plan(design)
    hours = hours or [(launch["node_hour"] + 24 * k / planes) % 24 for k in range(planes)]
    per_plane = layer["satellites_per_plane"]
    launches = [
        launch
        | {"planes": 1, "satellites": per_plane, "node_hour": hours[k % len(hours)]}
        | {"anomaly_deg": round(k * layer["anomaly_step_deg"] / per_plane % 360, 1)}
        for k in range(planes)
    ]
    # Launches of their own let dedicated vehicles be paid for in different years.
    is_useful = ride or searches_dates(space.job)
    return [design, space.plan_of(whole, launches)] if is_useful else [design]


def _within_bounds(space: DesignSpace, design: Design) -> Design:
    return {
        one.name: design[one.name]
        if isinstance(one, Choice)
        else min(max(design[one.name], one.low), one.high)
        for one in space.variables
    }
