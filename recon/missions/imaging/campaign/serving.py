"""Take an event's images from the logbook, and pass them through the stages."""

import math
from typing import NamedTuple

from recon.arrays import Record, Records
from recon.jit import kernel
from recon.missions.imaging.campaign.bookings import PassLimit, book_images
from recon.missions.imaging.campaign.delivery import first_delivery_s, keep_ordered
from recon.missions.imaging.campaign.homing import Homing
from recon.missions.imaging.campaign.logbook import (
    Logbook,
    angles_rad,
    stint_at,
)
from recon.missions.imaging.campaign.workspace import LoggedWorkspace
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import event_start_s, imaged_span
from recon.missions.imaging.fleet import Fleet
from recon.missions.imaging.ground import Links
from recon.missions.imaging.observation.fate import Fate
from recon.missions.imaging.observation.geometry import keep_in_band, view_from, while_in_service
from recon.missions.imaging.observation.images import observe
from recon.missions.imaging.observation.scene import Scene
from recon.missions.imaging.observation.sky import keep_clear, keep_lit
from recon.missions.imaging.rules import Rules
from recon.orbits.bodies import right_ascension_rad
from recon.visibility.orbit_frame import daily_circle
from recon.visibility.passes import NO_VIEW, Passes, confirm_by_leg, find_passes, propose_passes
from recon.visibility.spans import Span, part_of

# Rounding leaves such slivers of the stints at either end of a response.
_INSTANT_S = 1e-3


class StageRules(NamedTuple):
    """What the job fixes for the stages, beside the scene of each deck."""

    links: Links
    quota: PassLimit
    homing: Homing


@kernel
def serve(
    rules: Rules,
    stages: StageRules,
    fleet: Fleet,
    deck: Records,
    number: int,
    scene: Scene,
    wanted: Record,
    workspace: LoggedWorkspace,
) -> tuple[int, Fate]:
    """Put an event's images into the film, and return their number and their fate.

    Cloud comes last: an image that it spoils has taken its turn all the same.
    """
    event, skies, links, quota = deck[number], scene.skies[number], stages.links, stages.quota
    logbook, passes, images = workspace.logbook, workspace.passes, workspace.film.images
    # What an event takes from others must not depend on the figures that are wanted.
    span, count = imaged_span(event, wanted.early_images or quota.targets > 0), 0
    for shell in range(len(fleet.shells)):
        count = _fly_stints(fleet, shell, event, span, logbook, passes, count)
    count = observe(rules, fleet, event, span, passes, count, workspace.film)
    count = keep_lit(fleet, logbook.shell, skies, images[:count])
    if links.commands_wait:
        count = keep_ordered(links, fleet, logbook, event, images[:count], passes)
    offered, asked = count, 0
    if quota.targets > 0:
        count, asked = book_images(
            quota,
            fleet,
            logbook.shell,
            deck,
            number,
            len(skies),
            images[:count],
            workspace.bookings,
        )
    displaced, delivered_s = offered - count, math.inf
    count = keep_clear(fleet, logbook.shell, skies, images[:count])
    if wanted.delivery_hours or wanted.undelivered_fraction:
        delivered_s = first_delivery_s(links, fleet, logbook, event, images[:count], passes)
    return count, Fate(delivered_s, asked, displaced)


@kernel
def _fly_stints(
    fleet: Fleet, index: int, event: Event, span: Span, logbook: Logbook, passes: Passes, count: int
) -> int:
    """Append the passes of a shell's satellites, whichever event has put them where they are."""
    shell, platform, first = fleet.shells[index], fleet.platforms[index], count
    latitude_rad, zero_s = math.radians(event.latitude_deg), event_start_s(event)
    target_rad = right_ascension_rad(math.radians(event.longitude_deg), zero_s)
    # The views of the last three orbits, which mostly are home, a drift and the track.
    view = older = oldest = NO_VIEW
    for satellite in range(shell.first, shell.stop):
        service = while_in_service(span, fleet.satellites[satellite], zero_s)
        row = stint_at(logbook, satellite, zero_s + service.start_s)
        for stint in logbook.stints[satellite, row : logbook.written[satellite]]:
            start_s = max(service.start_s, stint.start_s - zero_s)
            if start_s >= service.end_s:
                break
            leg = part_of(span, start_s, min(service.end_s, stint.end_s - zero_s))
            if not stint.observes or leg.end_s - start_s < _INSTANT_S:
                continue
            if stint.radius_km == older.radius_km:
                view, older = older, view
            elif stint.radius_km != view.radius_km:
                view, older, oldest = oldest, view, older
                if stint.radius_km != view.radius_km:
                    view = view_from(platform, stint.radius_km, shell.inclination_rad, latitude_rad)
            bearing_rad, anomaly_rad = angles_rad(stint, target_rad, zero_s)
            if platform.is_radar:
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
