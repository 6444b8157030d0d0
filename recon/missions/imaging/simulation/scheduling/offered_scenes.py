"""Schedule a provider's satellites, and list their usable acquisitions as offers."""

import math

from recon.arrays import Record, Records
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.tracks import Tracks
from recon.missions.imaging.observation.images import rate_images
from recon.missions.imaging.simulation.purchases import TooManyOffers
from recon.missions.imaging.simulation.scheduling.inputs import FlownFleet, LifeDemand, Settings
from recon.missions.imaging.simulation.scheduling.sequence import end_s
from recon.missions.imaging.simulation.scheduling.state import State
from recon.missions.imaging.simulation.scheduling.timelines import schedule_period
from recon.missions.imaging.spacecraft.operations import Rules

# A strip that is longer than a whole number of scenes by this share of one has no further scene.
_ROUNDING = 1e-6


@kernel
def list_offered_scenes(
    rules: Rules,
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    deck: Records,
    skies: Records,
    tracks: Tracks | None,
    with_repeats: bool,
    offers: Records,
    cells: Records,
    image: Records,
    state: State,
) -> tuple[int, int]:
    """Fill in `offers` and their `cells`, and return how many of each.

    Unless `with_repeats`, a period ends once its areas are delivered. `image` is room for one.
    """
    count = used = 0
    for period in range(len(demand.periods) - 1):
        schedule_period(settings, flight, demand, deck, skies, tracks, period, with_repeats, state)
        if count + state.counts.acquisitions > len(offers) or used + state.counts.covers > len(
            cells
        ):
            raise TooManyOffers
        for number, taken in enumerate(state.acquisitions[: state.counts.acquisitions]):
            if not taken.is_usable:
                continue
            access, offer, count = state.accesses[taken.access], offers[count], count + 1
            request, mode = demand.requests[access.request], settings.modes[taken.mode]
            offer.event, offer.acquisition, offer.satellite = (
                request.event,
                number,
                access.satellite,
            )
            offer.time_s = image[0].time_s = access.pass_s - request.zero_s
            offer.taken_s = max(end_s(taken), access.pass_s) - request.zero_s
            offer.resolution_m = image[0].resolution_m = access.resolution_m
            rate_images(rules, deck[request.event], image)
            offer.quality = image[0].quality
            offer.scenes, offer.charged_km2 = _charged(taken, mode, deck[request.event])
            offer.first_cover, first_block = used, demand.parts[request.first_part].first_mosaic
            for cover in state.covers[taken.first_cover : taken.stop_cover]:
                own, used = cells[used], used + 1
                own.block, own.cell_km2 = cover.mosaic - first_block, cover.cell_km2
                own.clear = cover.clear
            offer.stop_cover = used
    return count, used


@kernel
def _charged(taken: Record, mode: Record, event: Event) -> tuple[float, float]:
    """Return an acquisition's scenes, and its area up to that of the event."""
    length_km, scenes = taken.to_km - taken.from_km, 1.0
    # The swath of a fixed sensor has no scenes, and so counts as one.
    if math.isfinite(mode.resolution_m):
        scenes = max(math.ceil(length_km / mode.length_km - _ROUNDING), 1.0)
    return scenes, min(length_km * (taken.left_km - taken.right_km), event.area_km2)
