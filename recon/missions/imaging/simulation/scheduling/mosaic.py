"""What is ordered, imaged and delivered of each request.

Plans see only the cells that are `ordered`. A cell is ordered again once the image that cloud has
spoilt is on the ground, so no plan knows the sky before an operator would.
"""

import numpy as np

from recon.arrays import Record, Records
from recon.geography.cells import cell_count
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.observation.patchy_cloud import Weather, clear_cells
from recon.missions.imaging.observation.sky_conditions import is_clear
from recon.missions.imaging.simulation.scheduling.blocks import cells_within, strip_of
from recon.missions.imaging.simulation.scheduling.inputs import NONE, LifeDemand, Settings
from recon.missions.imaging.simulation.scheduling.sequence import end_s
from recon.missions.imaging.simulation.scheduling.state import OutOfRoom, State

_ROUNDING = 1e-9


@inline_kernel
def weather_of(demand: LifeDemand, skies: Records, access: Record, sees_cloud: bool) -> Weather:
    """Return the sky that an access meets. `skies` has the days of every event."""
    request, part = demand.requests[access.request], demand.parts[access.part]
    has_centre = request.event != NONE and access.part == request.first_part
    return Weather(
        request.weather_seed + np.uint64((access.part - request.first_part) << 52),
        access.pass_s,
        part.cloud_fraction if sees_cloud else 0.0,
        has_centre,
        has_centre and is_clear(skies[request.event], access.pass_s - request.zero_s),
    )


@kernel
def record_image(
    settings: Settings,
    demand: LifeDemand,
    weather: Weather,
    blocks: Records,
    maps: bool,
    acquisition: Record,
    state: State,
) -> None:
    """Find out whether an acquisition is usable and, if it `maps`, add its cells to the mosaic."""
    access, strip = state.accesses[acquisition.access], strip_of(acquisition)
    request, progress = demand.requests[access.request], state.progress[access.request]
    maps &= progress.undelivered_cells > 0
    acquisition.is_usable, added_km2 = weather.cloud_fraction <= 0, 0.0
    acquisition.first_cover = used = state.counts.covers
    if used + len(blocks) > len(state.covers):
        raise OutOfRoom("covers")
    for block in blocks:
        if acquisition.is_usable and not maps:
            break
        cells = block.in_view & cells_within(block, strip)
        if not cells:
            continue
        clear = cells
        if weather.cloud_fraction > 0:
            block_km = demand.parts[access.part].block_km
            clear = clear_cells(
                settings.cloud, weather, demand.blocks[block.block], block_km, cells
            )
        acquisition.is_usable |= clear != 0
        if maps:
            cover, own, used = state.covers[used], state.mosaic[block.mosaic], used + 1
            cover.mosaic, cover.cell_km2 = block.mosaic, block.cell_km2
            cover.cells, cover.clear = cells, clear
            progress.unordered_cells -= cell_count(cells & ~own.ordered)
            added_km2 += block.cell_km2 * cell_count(clear & ~own.imaged)
            own.ordered |= cells
            own.imaged |= clear
    acquisition.stop_cover = state.counts.covers = used
    if added_km2 > 0 and access.pass_s < request.deadline_s:
        progress.imaged_km2 += added_km2
        progress.imaged_s = max(progress.imaged_s, end_s(acquisition), access.pass_s)
        if is_mapped(settings, request, progress.imaged_km2):
            progress.mapped_s = min(progress.mapped_s, progress.imaged_s)


@inline_kernel
def share_of_area(request: Record, area_km2: float) -> float:
    """Return a part of a request's area as a share. That of all its cells is exactly 1."""
    share = area_km2 / request.area_km2
    return 1.0 if share > 1 - _ROUNDING else share


@inline_kernel
def is_mapped(settings: Settings, request: Record, area_km2: float) -> bool:
    """Return whether an area is `events.mapped_share` of a request's."""
    return area_km2 >= (settings.mapped_share - _ROUNDING) * request.area_km2


@kernel
def record_delivery(settings: Settings, demand: LifeDemand, number: int, state: State) -> None:
    """Add an acquisition that has come down to its request's map, and note what is spoilt."""
    acquisition = state.acquisitions[number]
    access = state.accesses[acquisition.access]
    request, progress = demand.requests[access.request], state.progress[access.request]
    acquisition.delivered_s = acquisition.down_s + settings.links.processing_s
    if acquisition.down_s >= request.deadline_s:
        return
    # An image is dated at its pass's closest approach, and nothing may seem to come before it.
    delivered_s = max(acquisition.down_s, access.pass_s) + settings.links.processing_s
    if acquisition.is_usable:
        progress.first_delivered_s = min(progress.first_delivered_s, delivered_s)
    added, is_spoilt = 0, False
    for cover in state.covers[acquisition.first_cover : acquisition.stop_cover]:
        own = state.mosaic[cover.mosaic]
        count = cell_count(cover.clear & ~own.delivered)
        progress.delivered_km2 += cover.cell_km2 * count
        own.delivered |= cover.clear
        added, is_spoilt = added + count, is_spoilt or (cover.cells & ~own.delivered) != 0
    if added:
        progress.undelivered_cells -= added
        state.counts.unfinished -= progress.undelivered_cells == 0
        progress.delivered_s = max(progress.delivered_s, delivered_s)
        if is_mapped(settings, request, progress.delivered_km2):
            progress.map_delivered_s = min(progress.map_delivered_s, progress.delivered_s)
    if is_spoilt:
        if progress.first_spoilt == NONE:
            progress.first_spoilt = number
        else:
            state.acquisitions[progress.last_spoilt].next_spoilt = number
        progress.last_spoilt = number


@kernel
def order_again(acquisition: Record, state: State) -> None:
    """Make those cells of an acquisition wanted again that have not been delivered."""
    progress = state.progress[state.accesses[acquisition.access].request]
    for cover in state.covers[acquisition.first_cover : acquisition.stop_cover]:
        own = state.mosaic[cover.mosaic]
        cells = cover.cells & own.ordered & ~own.delivered
        own.ordered &= ~cells
        progress.unordered_cells += cell_count(cells)
