"""Buy the acquisitions that add to an event's map sooner than the owner's own would.

The owner and each provider have planned the area as if alone. This goes through all their
acquisitions in order of delivery, and buys an offer if it holds a cell that is still missing.
"""

import math

from recon.arrays import Record
from recon.geography.cells import cell_count
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome
from recon.missions.imaging.observation.images import order_in_time
from recon.missions.imaging.simulation.purchases import Buying, Purchases, offers_for
from recon.missions.imaging.simulation.scheduling.inputs import LifeDemand, Settings
from recon.missions.imaging.simulation.scheduling.mosaic import is_mapped, share_of_area
from recon.missions.imaging.simulation.scheduling.sequence import end_s
from recon.missions.imaging.simulation.scheduling.state import OutOfRoom, State
from recon.visibility.spans import Span


@kernel
def buy_map(
    settings: Settings,
    demand: LifeDemand,
    number: int,
    purchases: Purchases,
    outcome: CollectionOutcome,
    state: State,
) -> CollectionOutcome:
    """Mark the offers to buy for request `number`, and return its outcome with them.

    The request's period must be over, since this overwrites its mosaic.
    """
    _, delivered_s = _lay_out(settings, demand, number, purchases, True, state)
    if not offers_for(purchases, demand.requests[number].event)[1].any():
        return outcome
    area_km2, mapped_s = _lay_out(settings, demand, number, purchases, False, state)
    return CollectionOutcome(
        *outcome[:3],
        share_of_area(demand.requests[number], area_km2),
        min(mapped_s, outcome.mapped_s),
        min(delivered_s, outcome.map_delivered_s),
    )


@kernel
def _lay_out(
    settings: Settings,
    demand: LifeDemand,
    number: int,
    purchases: Purchases,
    by_delivery: bool,
    state: State,
) -> tuple[float, float]:
    """Add acquisitions to an empty map, and return its area and when it has the wanted share.

    By delivery, this chooses among all offers. Otherwise it takes the bought ones as they are
    imaged.
    """
    request, scratch = demand.requests[number], state.scratch
    offers, is_bought = offers_for(purchases, request.event)
    first, last = demand.parts[request.first_part], demand.parts[request.stop_part - 1]
    stop = last.first_mosaic + last.stop_block - last.first_block
    for row in state.mosaic[first.first_mosaic : stop]:
        row.imaged = 0
    area_km2, mapped_s = 0.0, math.inf
    count = _list_in_order(settings, request, number, purchases, by_delivery, state)
    for place in scratch.order[:count]:
        index, added_km2 = scratch.numbers[place], 0.0
        if index >= 0:
            own = state.acquisitions[index]
            for cover in state.covers[own.first_cover : own.stop_cover]:
                added_km2 += _add_cells(cover, state.mosaic[cover.mosaic])
        else:
            offer = offers[-1 - index]
            for cells in purchases.offers.covers[offer.first_cover : offer.stop_cover]:
                added_km2 += _add_cells(cells, state.mosaic[first.first_mosaic + cells.block])
            is_bought[-1 - index] |= added_km2 > 0
        area_km2 += added_km2
        if is_mapped(settings, request, area_km2):
            mapped_s = min(mapped_s, scratch.times_s[place])
            if by_delivery and purchases.buying == Buying.FIRST:
                break
    return area_km2, mapped_s


@inline_kernel
def _add_cells(cover: Record, block: Record) -> float:
    """Add a cover's clear cells to a block of the map, and return the area that is new."""
    added = cell_count(cover.clear & ~block.imaged)
    block.imaged |= cover.clear
    return cover.cell_km2 * added


@kernel
def _list_in_order(
    settings: Settings,
    request: Record,
    number: int,
    purchases: Purchases,
    by_delivery: bool,
    state: State,
) -> int:
    """List the owner's acquisitions and the offers in the scratch space. Return how many.

    `numbers` gets an acquisition's row, or -1 less an offer's, and `order` sorts them by `times_s`.
    At equal times the owner's is first.
    """
    scratch, count = state.scratch, 0
    offers, is_bought = offers_for(purchases, request.event)
    if state.counts.acquisitions + len(offers) > len(scratch.numbers):
        raise OutOfRoom("accesses")
    for index, own in enumerate(state.acquisitions[: state.counts.acquisitions]):
        access = state.accesses[own.access]
        time_s = max(own.down_s if by_delivery else end_s(own), access.pass_s)
        is_in_time = (own.down_s if by_delivery else access.pass_s) < request.deadline_s
        if access.request == number and is_in_time and own.stop_cover > own.first_cover:
            time_s += settings.links.processing_s * by_delivery - request.zero_s
            scratch.times_s[count], scratch.numbers[count], count = time_s, index, count + 1
    for index, offer in enumerate(offers):
        if offer.stop_cover > offer.first_cover and (by_delivery or is_bought[index]):
            time_s = offer.delivered_s if by_delivery else offer.taken_s
            scratch.times_s[count], scratch.numbers[count], count = time_s, -1 - index, count + 1
    first_s, last_s = math.inf, -math.inf
    for time_s in scratch.times_s[:count]:
        first_s, last_s = min(first_s, time_s), max(last_s, time_s)
    span = Span(first_s, last_s + 1, 0.0, 0.0, 0.0)
    order_in_time(scratch.times_s[:count], span, scratch.buckets, scratch.order[:count])
    return count
