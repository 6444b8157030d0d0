"""Find the accesses to an event: the passes from which a satellite's sensor can reach it."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.tracks import Tracks, is_moving
from recon.missions.imaging.manoeuvres.trajectories import (
    Trajectories,
    angles_rad,
    orbit_in,
    segment_at,
)
from recon.missions.imaging.observation.geometry import (
    blind_rad,
    is_in_band,
    mark_outside_band,
    reach_rad,
    while_in_service,
)
from recon.missions.imaging.simulation.optional_steps import OptionalSteps
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH, right_ascension_rad
from recon.visibility.moving_targets import path_at, place_at, refine_on_track, time_at_path
from recon.visibility.orbit_frame import daily_circle
from recon.visibility.passes import (
    Passes,
    keep_visible,
    propose_passes,
    refine_by_leg,
)
from recon.visibility.spans import Span, part_of
from recon.visibility.view_geometry import (
    NEVER_IN_VIEW,
    ViewGeometry,
    load_view,
    store_view,
    view_geometry,
)

# Parts of a segment that are shorter than this come from rounding at the ends of a response.
_INSTANT_S = 1e-3
# A track is searched in pieces of at most this length. It affects only the speed.
_PIECE_RAD = 0.12


class AccessTarget(NamedTuple):
    """A place or a circle on the ground, and the time in the life from which its passes count."""

    latitude_deg: float
    longitude_deg: float
    radius_rad: float
    zero_s: float
    # The kinds of sensor that it has a use for.
    sensors: int
    # Its row in the deck, by which its track is found; -1 if it is no event.
    event: int


@inline_kernel
def place_deg(target: AccessTarget, tracks: Tracks | None, time_s: float) -> tuple[float, float]:
    """Return a target's latitude and longitude at a time."""
    if tracks is not None and is_moving(tracks, target.event):
        fixes = tracks.fixes[tracks.first[target.event] : tracks.first[target.event + 1]]
        north_rad, east_rad = place_at(fixes, time_s)
        return math.degrees(north_rad), math.degrees(east_rad)
    return target.latitude_deg, target.longitude_deg


@inline_kernel
def find_accesses(
    fleet: Fleet,
    target: AccessTarget,
    tracks: Tracks | None,
    span: Span,
    steps: OptionalSteps | None,
    trajectories: Trajectories,
    views: Floats,
    passes: Passes,
) -> int:
    """Find the passes from which each satellite can see any of a target. Return how many.

    A satellite counts wherever its trajectory takes it, even if it has moved for another event.

    Args:
        tracks: Those of the deck's events, or None if the job has no moving ones.
        span: The times to search, from `target.zero_s`.
        steps: With None, passes are kept that are too steep for a radar or on its blind side.
        trajectories: Every satellite's orbits through the life.
        views: Scratch space.
        passes: Gets the passes, shell by shell.
    """
    count = 0
    for shell in range(len(fleet.shells)):
        if not fleet.platforms[shell].sensor_bit & target.sensors:
            continue
        if tracks is not None and is_moving(tracks, target.event):
            fixes = tracks.fixes[tracks.first[target.event] : tracks.first[target.event + 1]]
            count = _append_on_track(
                fleet, shell, target, fixes, span, steps, trajectories, views, passes, count
            )
        else:
            count = _append_shell(
                fleet, shell, target, span, steps, trajectories, views, passes, count
            )
    return count


@kernel
def _append_shell(
    fleet: Fleet,
    index: int,
    target: AccessTarget,
    span: Span,
    steps: OptionalSteps | None,
    trajectories: Trajectories,
    views: Floats,
    passes: Passes,
    count: int,
) -> int:
    """Append one shell's passes over a still target behind the first `count`. Return the count."""
    view, stop = _propose(fleet, index, target, span, trajectories, views, passes, count)
    refine_by_leg(view, passes, count, stop)
    if steps is not None and fleet.platforms[index].is_radar:
        latitude_rad = math.radians(target.latitude_deg)
        circle = daily_circle(latitude_rad, fleet.shells[index].inclination_rad)
        mark_outside_band(fleet.platforms[index], circle, passes, count, stop)
    return keep_visible(span, passes, count, stop)


@kernel
def _append_on_track(
    fleet: Fleet,
    index: int,
    target: AccessTarget,
    fixes: Records,
    span: Span,
    steps: OptionalSteps | None,
    trajectories: Trajectories,
    views: Floats,
    passes: Passes,
    count: int,
) -> int:
    """Append one shell's passes over a moving target behind the first `count`. Return the count."""
    from_rad, to_rad = path_at(fixes, span.start_s), path_at(fixes, span.end_s)
    pieces = max(math.ceil((to_rad - from_rad) / _PIECE_RAD), 1)
    spread_rad, end_s = (to_rad - from_rad) / (2 * pieces), span.start_s
    for piece in range(pieces):
        middle_rad, start_s = from_rad + (2 * piece + 1) * spread_rad, end_s
        end_s = time_at_path(fixes, middle_rad + spread_rad) if piece < pieces - 1 else span.end_s
        north_rad, east_rad = place_at(fixes, min(time_at_path(fixes, middle_rad), end_s))
        centre_deg, radius_rad = (
            (math.degrees(north_rad), math.degrees(east_rad)),
            target.radius_rad,
        )
        circle = AccessTarget(*centre_deg, radius_rad + spread_rad, target.zero_s, 0, -1)
        part, first = part_of(span, start_s, end_s), count
        _, count = _propose(fleet, index, circle, part, trajectories, views, passes, first)
        refine_on_track(fixes, east_rad, fleet.shells[index].inclination_rad, passes, first, count)
        _narrow_to_sensor(fleet.platforms[index], steps, radius_rad, passes, first, count)
        count = keep_visible(span, passes, first, count)
    return count


@inline_kernel
def _narrow_to_sensor(
    platform: Platform,
    steps: OptionalSteps | None,
    radius_rad: float,
    passes: Passes,
    first: int,
    count: int,
) -> None:
    """Mark the refined candidates from which a sensor cannot see a moving target of some radius."""
    radius_km, cos_reach, cos_blind = 0.0, 1.0, 1.0
    has_band = steps is not None and platform.is_radar
    for k in range(np.uint64(first), np.uint64(count)):
        leg = passes.legs[np.uint64(passes.leg[k])]
        if leg.radius_km != radius_km:
            radius_km = leg.radius_km
            cos_reach = math.cos(reach_rad(platform, radius_km) + radius_rad)
            cos_blind = math.cos(blind_rad(platform, radius_km)) if has_band else 1.0
        leg.min_cos_central_angle = cos_reach
        cos_angle, on_left = passes.cos_central_angle[k], passes.newton[0, k] > 0
        if has_band and not is_in_band(platform, on_left, cos_angle, cos_blind):
            passes.cos_central_angle[k] = -1.0


@kernel
def _propose(
    fleet: Fleet,
    index: int,
    target: AccessTarget,
    span: Span,
    trajectories: Trajectories,
    views: Floats,
    passes: Passes,
    count: int,
) -> tuple[ViewGeometry, int]:
    """Append a shell's candidates behind the first `count`. Return the last view and the count."""
    shell, platform, zero_s = fleet.shells[index], fleet.platforms[index], target.zero_s
    target_rad = right_ascension_rad(math.radians(target.longitude_deg), zero_s)
    view, known = NEVER_IN_VIEW, 0
    for satellite in range(shell.first, shell.stop):
        service = while_in_service(span, fleet.satellites[satellite], zero_s)
        for row in range(
            segment_at(trajectories, satellite, zero_s + service.start_s),
            trajectories.written[satellite],
        ):
            segment = trajectories.segments[satellite, row]
            start_s = max(service.start_s, segment.start_s - zero_s)
            if start_s >= service.end_s:
                break
            leg = part_of(span, start_s, min(service.end_s, segment.end_s - zero_s))
            if not segment.observes or leg.end_s - start_s < _INSTANT_S:
                continue
            if segment.radius_km != view.radius_km:
                found_at = _find_view(segment, platform, target, views, known)
                view, known = load_view(views[found_at]), max(known, found_at + 1)
            bearing_rad, anomaly_rad = angles_rad(segment, target_rad, zero_s)
            count = propose_passes(view, satellite, bearing_rad, anomaly_rad, leg, passes, count)
    return view, count


@kernel
def _find_view(
    segment: Record, platform: Platform, target: AccessTarget, views: Floats, known: int
) -> int:
    """Return the row of `views` that says when a platform sees a target from a segment's orbit.

    A view costs more than a few passes, and many satellites share an orbit. So one is added only
    if none of the first `known` rows has its radius. Once they are full, the last is replaced.
    """
    for row in range(known):
        if views[row, 0] == segment.radius_km:
            return row
    row = min(known, len(views) - 1)
    angle_rad = reach_rad(platform, segment.radius_km) + target.radius_rad
    view = view_geometry(EARTH, orbit_in(segment), math.radians(target.latitude_deg), angle_rad)
    store_view(view, views[row])
    return row
