"""Find the accesses to an event: the passes from which a satellite's sensor can reach it."""

import math
from typing import NamedTuple

from recon.arrays import Floats, Record
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.trajectories import (
    Trajectories,
    angles_rad,
    orbit_in,
    segment_at,
)
from recon.missions.imaging.observation.geometry import keep_in_band, reach_rad, while_in_service
from recon.missions.imaging.simulation.optional_steps import OptionalSteps
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH, right_ascension_rad
from recon.visibility.orbit_frame import daily_circle
from recon.visibility.passes import Passes, confirm_by_leg, find_passes, propose_passes
from recon.visibility.spans import Span, part_of
from recon.visibility.view_geometry import NEVER_IN_VIEW, load_view, store_view, view_geometry

# Parts of a segment that are shorter than this come from rounding at the ends of a response.
_INSTANT_S = 1e-3


class AccessTarget(NamedTuple):
    """A place or a circle on the ground, and the time in the life from which its passes count."""

    latitude_deg: float
    longitude_deg: float
    radius_rad: float
    zero_s: float


@inline_kernel
def find_accesses(
    fleet: Fleet,
    target: AccessTarget,
    span: Span,
    steps: OptionalSteps | None,
    trajectories: Trajectories,
    views: Floats,
    passes: Passes,
) -> int:
    """Find the passes from which each satellite can see any of a target. Return how many.

    A satellite counts wherever its trajectory takes it, even if it has moved for another event.

    Args:
        span: The times to search, from `target.zero_s`.
        steps: With None, passes are kept that are too steep for a radar or on its blind side.
        trajectories: Every satellite's orbits through the life.
        views: Scratch space.
        passes: Gets the passes, shell by shell.
    """
    count = 0
    for shell in range(len(fleet.shells)):
        count = _append_shell(fleet, shell, target, span, steps, trajectories, views, passes, count)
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
    """Append one shell's passes behind the first `count`, and return the new count."""
    shell, platform, first = fleet.shells[index], fleet.platforms[index], count
    latitude_rad, zero_s = math.radians(target.latitude_deg), target.zero_s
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
            if steps is not None and platform.is_radar:
                found = find_passes(view, satellite, bearing_rad, anomaly_rad, leg, passes, count)
                circle = daily_circle(latitude_rad, shell.inclination_rad)
                first = count = keep_in_band(
                    platform, view, circle, bearing_rad, passes, count, found
                )
            else:
                count = propose_passes(
                    view, satellite, bearing_rad, anomaly_rad, leg, passes, count
                )
    return confirm_by_leg(view, span, passes, first, count)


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
