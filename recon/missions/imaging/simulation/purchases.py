"""Choose the images to buy for an event, given what the owner's satellites take of it.

An *offer* is a usable image that a provider would take and deliver. Offers depend on the deck
alone, so all designs choose among the same. Times count from the start of the event's response.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import moment_s
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome
from recon.missions.imaging.observation.images import IMAGE
from recon.orbits.bodies import DAY_S, HOUR_S

OFFER = np.dtype(
    [
        # An area's pass may have several offers, which all have these fields alike.
        *IMAGE.descr,
        # When the acquisition ends, and when the customer has it.
        ("taken_s", float),
        ("delivered_s", float),
        # What is charged for it, and the row of `totals` to which that is added.
        ("scenes", float),
        ("charged_km2", float),
        ("account", np.int32),
        # For an area: its rows of `Offers.covers`.
        ("first_cover", np.int32),
        ("stop_cover", np.int32),
        # Its event's row in the deck and, if it was scheduled, its own among its period's.
        ("event", np.int32),
        ("acquisition", np.int32),
    ],
    align=True,
)
# The cloud-free cells of an offer in one block. `block` counts from the event's first.
OFFERED_CELLS = np.dtype([("block", np.int64), ("cell_km2", float), ("clear", np.uint64)])


class TooManyOffers(Exception):
    """A life has more offers than were allocated. The caller retries with more."""


class Buying(IntEnum):
    """The values of `imagery.buy`."""

    FIRST = 0
    REVISIT = 1
    ALL = 2


class Offers(NamedTuple):
    """A deck's offers. Event k has rows `first[k]` to `first[k + 1] - 1`, in order of time."""

    rows: Records
    first: Ints
    covers: Records
    # An upper bound on the offers for one event.
    max_images: int


class Purchases(NamedTuple):
    """The offers of one life, and which of them a design buys."""

    offers: Offers
    is_bought: Bools
    buying: int
    # Without a ground segment, the owner has an image as soon as it is taken.
    has_ground_segment: bool


@kernel
def keep_delivered(offers: Records, deck: Records, delivery_s: float, min_km2: float) -> int:
    """Apply a provider's terms, and keep the offers that are delivered before their events end.

    They are packed at the front of the array. Return how many.
    """
    kept = 0
    for offer in offers:
        event = deck[offer.event]
        offer.delivered_s = offer.taken_s + delivery_s
        offer.charged_km2 = max(offer.charged_km2, min_km2)
        if offer.quality > 0 and offer.delivered_s < moment_s(event) + event.duration_days * DAY_S:
            offers[kept], kept = offer, kept + 1
    return kept


@inline_kernel
def offers_for(purchases: Purchases, number: int) -> tuple[Records, Bools]:
    """Return the offers for event `number`, and their part of `is_bought`."""
    first, stop = purchases.offers.first[number], purchases.offers.first[number + 1]
    return purchases.offers.rows[first:stop], purchases.is_bought[first:stop]


@kernel
def buy_images(
    purchases: Purchases,
    event: Event,
    number: int,
    images: Records,
    count: int,
    outcome: CollectionOutcome,
) -> tuple[int, CollectionOutcome]:
    """Buy for event `number`, beside any offers that are already marked as bought for its map.

    `images[:count]` are the owner's, in order of time, and `outcome` has their first delivery. The
    bought images are merged in. Return the new count, and the outcome with the first delivery.
    """
    offers, is_bought = offers_for(purchases, number)
    delivered_s = outcome.delivered_s
    if not purchases.has_ground_segment:
        delivered_s = _next_usable_s(images[:count], 0, math.inf, 0.0)
    own_s, best, best_s = delivered_s, -1, math.inf
    for k, offer in enumerate(offers):
        if offer.time_s >= min(own_s, best_s):
            break
        # Without a ground segment no figure has the delivery, so the first that is taken is best.
        time_s = offer.delivered_s if purchases.has_ground_segment else offer.time_s
        if offer.delivered_s < own_s and time_s < best_s:
            best, best_s, delivered_s = k, time_s, offer.delivered_s
    if best >= 0:
        is_bought[best] = True
    if purchases.buying != Buying.FIRST:
        _buy_repeats(purchases.buying == Buying.REVISIT, event, images[:count], offers, is_bought)
    with_purchases = CollectionOutcome(delivered_s, *outcome[1:])
    return _merge_bought(offers, is_bought, images, count), with_purchases


@inline_kernel
def _next_usable_s(images: Records, first: int, until_s: float, quality: float) -> float:
    """Return the time of the next usable image of at least some quality; infinity if too late."""
    for image in images[first:]:
        if image.time_s > until_s:
            break
        if image.quality > 0 and image.quality >= quality:
            return image.time_s
    return math.inf


@inline_kernel
def _is_same_pass(offer: Record, other: Record) -> bool:
    return offer.satellite == other.satellite and offer.time_s == other.time_s


@kernel
def _buy_repeats(
    once_a_revisit: bool, event: Event, own: Records, offers: Records, is_bought: Bools
) -> None:
    """Buy an image of each pass, unless the owner takes as good a one before it would be delivered.

    With `once_a_revisit`, buy only the first in each `revisit_hours` that has no other image.
    """
    revisit_s, event_s = event.revisit_hours * HOUR_S, moment_s(event)
    next_own, last, bought_until_s = 0, 0, -math.inf
    for k, offer in enumerate(offers):
        if k < last:
            continue
        last, has_image = k, False
        while last < len(offers) and _is_same_pass(offer, offers[last]):
            has_image, last = has_image or is_bought[last], last + 1
        from_s, until_s = offer.time_s, min(offer.delivered_s, offer.time_s + revisit_s)
        if once_a_revisit:
            from_s = event_s + (offer.time_s - event_s) // revisit_s * revisit_s
            until_s = from_s + revisit_s
        while next_own < len(own) and own[next_own].time_s < from_s:
            next_own += 1
        if not has_image and offer.time_s >= bought_until_s:
            has_image = _next_usable_s(own, next_own, until_s, offer.quality) == math.inf
            is_bought[k] = has_image
        if has_image and once_a_revisit:
            bought_until_s = until_s


@kernel
def _merge_bought(offers: Records, is_bought: Bools, images: Records, count: int) -> int:
    """Merge one image of each bought pass into `images[:count]` by time. Return the new count."""
    added, last = 0, -1
    for k in range(len(offers)):
        if is_bought[k]:
            added, last = added + (last < 0 or not _is_same_pass(offers[k], offers[last])), k
    # From the back, so that no image is overwritten before it has moved.
    own, left, last = count, added, -1
    for k in range(len(offers) - 1, -1, -1):
        if not is_bought[k] or (last >= 0 and _is_same_pass(offers[k], offers[last])):
            continue
        offer, last, left = offers[k], k, left - 1
        while own > 0 and images[own - 1].time_s > offer.time_s:
            own -= 1
            images[own + left + 1] = images[own]
        image = images[own + left]
        image.time_s, image.satellite = offer.time_s, offer.satellite
        image.resolution_m, image.quality = offer.resolution_m, offer.quality
    return count + added


@kernel
def add_up(offers: Records, is_bought: Bools, totals: Floats) -> None:
    """Add the scenes and the charged area of each bought offer to its account's row of `totals`."""
    for k, offer in enumerate(offers):
        if is_bought[k]:
            totals[offer.account, 0] += offer.scenes
            totals[offer.account, 1] += offer.charged_km2
