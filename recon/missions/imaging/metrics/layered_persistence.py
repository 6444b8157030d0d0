"""A persistence for images of mixed quality, in which no image can do harm.

The utility is ∫ U(x) dx, where U(x) is Legge's for the images with a quality above x alone, each
taken as perfect. So each *layer* of an image's quality earns the time since the last image that
reached it. This equals Legge's own rule for equal qualities, and for any pair of images.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Indices, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import counted_span, worth_on
from recon.missions.imaging.metrics.temporal_utility import temporal_utility
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.visibility.spans import Span, day_of

# All that the rule needs of an image. `when` counts in desired revisits.
MARK = np.dtype([("when", float), ("quality", float)])
# All images look back together, so many lags at a time and in whole vectors, until only a share
# of them needs to go on.
_LAGS, _LANES, _STRAGGLERS = 4, 32, 0.05
_STRIDE = np.uint64(6)
_LONG_AGO = -1e30


class PersistenceBuffer(NamedTuple):
    """Memory by image. Those of an event stand between `_LAGS` and `_LANES` worthless ones."""

    when: Floats
    quality: Floats
    # The quality up to which earlier images have been met, and what they leave of its worth.
    reached: Floats
    earned: Floats
    # For sorting further images in.
    ranks: Indices
    inserted: Indices
    own_when: Floats
    no_marks: Records


def empty_persistence_buffer(images: int) -> PersistenceBuffer:
    """Return memory for up to so many images."""
    when, quality, reached, earned, own_when = np.zeros((5, images + _LAGS + _LANES))
    ranks, inserted = np.zeros((2, images + 1), np.uint32)
    when[:_LAGS] = _LONG_AGO
    return PersistenceBuffer(
        when, quality, reached, earned, ranks, inserted, own_when, np.empty(0, MARK)
    )


@inline_kernel
def _when(time_s: float, revisit_s: float, span: Span) -> float:
    """Unless the desired revisit is over a day, each day begins a whole one after the last."""
    return time_s * (1 / revisit_s) + (revisit_s <= DAY_S) * day_of(span, time_s)


@kernel
def mark(event: Event, images: Records, marks: Records) -> None:
    """Fill in the marks of an event's images. Those that do not count yet get no quality."""
    span = counted_span(event)
    for k, image in enumerate(images):
        marks[k].when = _when(image.time_s, event.revisit_hours * HOUR_S, span)
        marks[k].quality = image.quality * (image.time_s >= span.start_s)


@kernel
def layered_persistence(
    event: Event,
    images: Records,
    further: Records,
    exponent: float,
    persistence_buffer: PersistenceBuffer,
) -> float:
    """Return the utility of images and of the marks of further ones, each in order of time."""
    span, revisit_s = counted_span(event), event.revisit_hours * HOUR_S
    count = _lay_out(images, further, revisit_s, span, persistence_buffer)
    lag, unsettled = 0, count
    while unsettled > _STRAGGLERS * count:
        unsettled = _all_look_back(persistence_buffer, count, lag, exponent)
        lag += _LAGS
    k = _LAGS + lag
    while unsettled:
        if _is_open(persistence_buffer, k, lag):
            _one_looks_back(persistence_buffer, k, lag + 1, exponent)
            unsettled -= 1
        k += 1
    return _total(event, span, persistence_buffer, count)


@kernel
def _lay_out(
    images: Records,
    further: Records,
    revisit_s: float,
    span: Span,
    persistence_buffer: PersistenceBuffer,
) -> int:
    """Merge the two by telling each its place. In a plain merge, every step waits for the last."""
    own_when, ranks = (
        persistence_buffer.own_when[: len(images)],
        persistence_buffer.ranks[: len(images)],
    )
    when, quality = persistence_buffer.when[_LAGS:], persistence_buffer.quality[_LAGS:]
    inserted, count = persistence_buffer.inserted[: len(further) + 1], len(images) + len(further)
    for k in range(len(images)):
        own_when[k] = _when(images[k].time_s, revisit_s, span)
    _rank(own_when, further, ranks)
    for k in range(len(inserted)):
        inserted[k] = 0
    for k in range(np.uint64(len(images))):
        when[k + ranks[k]], quality[k + ranks[k]] = own_when[k], images[k].quality
        inserted[ranks[k]] += 1
    shift = np.uint64(0)
    for k in range(np.uint64(len(further))):
        shift += inserted[k]
        when[k + shift], quality[k + shift] = further[k].when, further[k].quality
    for k in range(np.uint64(count), np.uint64(count + _LANES)):
        when[k], quality[k] = -_LONG_AGO, 0.0
    reached, earned = persistence_buffer.reached[_LAGS:], persistence_buffer.earned[_LAGS:]
    for k in range(count + _LANES):
        reached[k], earned[k] = 0.0, quality[k]
    return count


@inline_kernel
def _rank(when: Floats, marks: Records, ranks: Indices) -> None:
    """Count the marks before each of some rising times. A stride at a time needs few branches."""
    rank, count = np.uint64(0), np.uint64(len(marks))
    for k in range(len(ranks)):
        passed = _STRIDE
        while passed == _STRIDE and rank + _STRIDE <= count:
            passed = np.uint64(0)
            for ahead in range(_STRIDE):
                passed += np.uint64(marks[rank + ahead].when < when[k])
            rank += passed
        while passed == _STRIDE and rank < count and marks[rank].when < when[k]:
            rank += np.uint64(1)
        ranks[k] = rank


@inline_kernel
def _meet(
    quality: float, reached: float, earlier_quality: float, revisits: float, exponent: float
) -> tuple[float, float]:
    """Return up to where an image's layers are now met, and what those that are new lack."""
    shared = max(min(earlier_quality, quality), reached)
    return shared, (shared - reached) * (1 - temporal_utility(revisits, exponent))


@inline_kernel
def _is_open(persistence_buffer: PersistenceBuffer, k: int, lag: int) -> bool:
    """Return whether images from before some lag can still take from one."""
    soon = persistence_buffer.when[k] - persistence_buffer.when[k - lag] < 1
    return soon & (persistence_buffer.reached[k] < persistence_buffer.quality[k])


@kernel
def _all_look_back(
    persistence_buffer: PersistenceBuffer, count: int, done: int, exponent: float
) -> int:
    """Let each image meet the next few before it, and return how many are still open."""
    # Only a loop without a power is vectorized.
    if exponent == 1:
        return _sweep(persistence_buffer, count, done, 1.0)
    return _sweep(persistence_buffer, count, done, exponent)


@inline_kernel
def _sweep(persistence_buffer: PersistenceBuffer, count: int, done: int, exponent: float) -> int:
    when, quality, unsettled = persistence_buffer.when[done:], persistence_buffer.quality[done:], 0
    reached, earned = (
        persistence_buffer.reached[_LAGS + done :],
        persistence_buffer.earned[_LAGS + done :],
    )
    for k in range((count - done + _LANES - 1) // _LANES * _LANES):
        own_when, own, met, left = when[k + _LAGS], quality[k + _LAGS], reached[k], earned[k]
        for back in range(_LAGS):
            earlier = k + (_LAGS - 1 - back)
            revisits = own_when - persistence_buffer.when[earlier]
            met, lack = _meet(own, met, persistence_buffer.quality[earlier], revisits, exponent)
            left -= lack
        reached[k], earned[k] = met, left
        unsettled += (revisits < 1) & (met < own)
    return unsettled


@kernel
def _one_looks_back(
    persistence_buffer: PersistenceBuffer, k: int, lag: int, exponent: float
) -> None:
    while _is_open(persistence_buffer, k, lag - 1):
        revisits, theirs = (
            persistence_buffer.when[k] - persistence_buffer.when[k - lag],
            persistence_buffer.quality[k - lag],
        )
        met, lack = _meet(
            persistence_buffer.quality[k], persistence_buffer.reached[k], theirs, revisits, exponent
        )
        persistence_buffer.reached[k], persistence_buffer.earned[k] = (
            met,
            persistence_buffer.earned[k] - lack,
        )
        lag += 1


@inline_kernel
def _total(event: Event, span: Span, persistence_buffer: PersistenceBuffer, count: int) -> float:
    """Add up what is earned, each day at its own worth."""
    when, earned = persistence_buffer.when[_LAGS:], persistence_buffer.earned[_LAGS:]
    total, revisit_s = 0.0, event.revisit_hours * HOUR_S
    if event.daily_discount == 0:
        # In fours, as each sum must wait for the one before.
        for k in range(0, np.uint64(count), 4):
            total += (earned[k] + earned[k + 1]) + (earned[k + 2] + earned[k + 3])
        return total
    first_when, per_day = span.day_start_s / revisit_s, DAY_S / revisit_s + (revisit_s <= DAY_S)
    for k in range(count):
        if earned[k]:
            day = np.floor((when[k] - first_when) / per_day)
            total += earned[k] * worth_on(span, day, event.daily_discount)
    return total
