"""Go through the accesses of a life in order of time, and measure what each request gets."""

import math

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.jit import kernel
from recon.missions.imaging.events.tracks import Tracks
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome
from recon.missions.imaging.metrics.figures import measure
from recon.missions.imaging.observation.images import order_in_time, rate_images
from recon.missions.imaging.simulation.purchases import Buying, Purchases, buy_images, offers_for
from recon.missions.imaging.simulation.scheduling.accesses import list_accesses, order_accesses
from recon.missions.imaging.simulation.scheduling.bought_maps import buy_map
from recon.missions.imaging.simulation.scheduling.downlink import send_until
from recon.missions.imaging.simulation.scheduling.inputs import (
    NONE,
    FlownFleet,
    LifeDemand,
    Settings,
)
from recon.missions.imaging.simulation.scheduling.mosaic import share_of_area
from recon.missions.imaging.simulation.scheduling.pass_plan import plan_pass
from recon.missions.imaging.simulation.scheduling.state import Measuring, OutOfRoom, State
from recon.missions.imaging.spacecraft.operations import Rules
from recon.visibility.spans import Span


@kernel
def fly_timelines(
    rules: Rules,
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    deck: Records,
    skies: Records,
    tracks: Tracks | None,
    purchases: Purchases | None,
    periods: tuple[int, int],
    wanted: Record,
    by_event: Floats,
    by_survey: Floats,
    state: State,
    measuring: Measuring,
) -> None:
    """Schedule some periods of a life.

    Args:
        skies: The cloud at each event's own place, by event and day.
        tracks: Those of the events, or None if the job has no moving ones.
        purchases: The providers' offers, of which this marks those that are bought; or None.
        periods: The first period of `demand`, and the one after the last.
        wanted: Which figures to compute, from `figure_flags`.
        by_event: Gets a row of figures for each event of these periods.
        by_survey: Gets these periods' part of the share that is done of each survey.
        state: Afterwards it holds the last period's schedule, and `measuring` its images.
    """
    by_survey[:] = 0.0
    # The other figures are settled once a request's whole area has been delivered.
    needs_all = len(state.transfers) > 0 or wanted.performance or wanted.images_per_day
    needs_all |= wanted.mean_gap_hours or wanted.longest_gap_hours or wanted.displaced_fraction
    if purchases is not None:
        needs_all |= purchases.buying != Buying.FIRST
    for period in range(*periods):
        schedule_period(settings, flight, demand, deck, skies, tracks, period, needs_all, state)
        images = 0
        for number in range(demand.periods[period], demand.periods[period + 1]):
            request, progress = demand.requests[number], state.progress[number]
            if request.event == NONE:
                share = share_of_area(request, progress.delivered_km2)
                by_survey[request.survey] += request.survey_weight * share
            else:
                progress.first_image = images
                outcome = _list_images(rules, deck, request, progress, state, measuring)
                if purchases is not None:
                    outcome = _buy(
                        settings, demand, deck, number, purchases, outcome, state, measuring
                    )
                _measure_event(rules, deck, request, progress, outcome, wanted, by_event, measuring)
                images = progress.stop_image


@kernel
def schedule_period(
    settings: Settings,
    flight: FlownFleet,
    demand: LifeDemand,
    deck: Records,
    skies: Records,
    tracks: Tracks | None,
    period: int,
    needs_all: bool,
    state: State,
) -> None:
    """Put a period's schedule into `state`. Unless it `needs_all`, stop once all is delivered."""
    first, stop = demand.periods[period], demand.periods[period + 1]
    _begin_period(settings, flight, demand, first, stop, state)
    end_s = -math.inf
    for number in range(first, stop):
        list_accesses(settings, flight, demand, deck, tracks, number, state)
        end_s = max(end_s, demand.requests[number].expiry_s)
    order_accesses(state)
    for number in state.scratch.order[: state.counts.accesses]:
        access = state.accesses[number]
        if state.counts.unfinished and state.counts.next_try_s < access.start_s:
            send_until(settings, flight, demand, access.start_s, state)
        if not (state.counts.unfinished or needs_all):
            break
        if not access.is_planned:
            plan_pass(settings, flight, demand, skies, np.int64(number), state)  # type: ignore
    if state.counts.unfinished or len(state.transfers):
        send_until(settings, flight, demand, end_s, state)


@kernel
def _begin_period(
    settings: Settings, flight: FlownFleet, demand: LifeDemand, first: int, stop: int, state: State
) -> None:
    """Empty the timelines and the recorders, and make all cells of some requests wanted."""
    counts = state.counts
    counts.accesses = counts.acquisitions = counts.covers = counts.transfers = 0
    counts.unfinished, counts.next_try_s = stop - first, math.inf
    for k in range(len(state.stations)):
        state.stations[k] = settings.links.stations[k]
    for k, own in enumerate(state.satellites[: len(flight.fleet.satellites)]):
        own.sensor, own.radius_km = flight.sensors[flight.trajectories.shell[k]], 0.0
        own.first_access = own.last_acquisition = own.first_stored = own.station = NONE
        own.stored_s, own.next_try_s, own.contact_start_s = 0.0, math.inf, -math.inf
    for k in range(first, stop):
        request, progress = demand.requests[k], state.progress[k]
        progress.unordered_cells = progress.undelivered_cells = request.cells
        progress.imaged_km2 = progress.delivered_km2 = 0.0
        progress.imaged_s = progress.delivered_s = progress.served_s = -math.inf
        progress.first_delivered_s = progress.mapped_s = progress.map_delivered_s = math.inf
        progress.first_spoilt, progress.requested, progress.served = NONE, 0, 0
        for part in demand.parts[request.first_part : request.stop_part]:
            for row in state.mosaic[part.first_mosaic :][: part.stop_block - part.first_block]:
                row.ordered = row.imaged = row.delivered = 0


@kernel
def _list_images(
    rules: Rules,
    deck: Records,
    request: Record,
    progress: Record,
    state: State,
    measuring: Measuring,
) -> CollectionOutcome:
    """List an event's usable images in `measuring`, one for each pass, and return its outcome."""
    event, scratch, zero_s, count = deck[request.event], state.scratch, request.zero_s, 0
    for number in range(progress.first_access, progress.stop_access):
        if state.accesses[number].resolution_m > 0:
            scratch.times_s[count] = state.accesses[number].pass_s - zero_s
            scratch.numbers[count], count = number, count + 1
    order, span = scratch.order[:count], Span(request.start_s - 1, request.end_s + 1, 0.0, 0.0, 0.0)
    order_in_time(scratch.times_s[:count], span, scratch.buckets, order)
    progress.stop_image = progress.first_image + count
    if progress.stop_image > len(measuring.images):
        raise OutOfRoom("accesses")
    images = measuring.images[progress.first_image : progress.stop_image]
    for k, image in enumerate(images):
        access = state.accesses[scratch.numbers[order[k]]]
        image.time_s, image.satellite = scratch.times_s[order[k]], access.satellite
        image.resolution_m = access.resolution_m
    rate_images(rules, event, images)
    return CollectionOutcome(
        progress.first_delivered_s - zero_s,
        progress.requested,
        progress.requested - progress.served,
        share_of_area(request, progress.imaged_km2),
        progress.mapped_s - zero_s,
        progress.map_delivered_s - zero_s,
    )


@kernel
def _buy(
    settings: Settings,
    demand: LifeDemand,
    deck: Records,
    number: int,
    purchases: Purchases,
    outcome: CollectionOutcome,
    state: State,
    measuring: Measuring,
) -> CollectionOutcome:
    """Add bought images to those of request `number`, and return its outcome with them."""
    event, progress = demand.requests[number].event, state.progress[number]
    if progress.stop_image + purchases.offers.max_images > len(measuring.images):
        raise OutOfRoom("accesses")
    # An attempt that ran out of room has left its marks.
    offers_for(purchases, event)[1][:] = False
    outcome = buy_map(settings, demand, number, purchases, outcome, state)
    images, count = measuring.images[progress.first_image :], progress.stop_image
    count, outcome = buy_images(
        purchases, deck[event], event, images, count - progress.first_image, outcome
    )
    progress.stop_image = progress.first_image + count
    return outcome


@kernel
def _measure_event(
    rules: Rules,
    deck: Records,
    request: Record,
    progress: Record,
    outcome: CollectionOutcome,
    wanted: Record,
    by_event: Floats,
    measuring: Measuring,
) -> None:
    """Fill in an event's row of figures."""
    event, images = (
        deck[request.event],
        measuring.images[progress.first_image : progress.stop_image],
    )
    figures = measure(
        rules, event, images, wanted, measuring.no_samples, measuring.persistence_buffer, outcome
    )
    for k in range(len(figures)):
        by_event[request.event, k] = figures[k]
