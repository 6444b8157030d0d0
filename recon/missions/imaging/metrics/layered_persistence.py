"""A persistence metric for images of mixed quality, which a further image can never lower.

The utility is ∫ U(x) dx, where U(x) is Legge's for the images with a quality above x alone, each
taken as perfect. So each *layer* of an image's quality earns the time since the last image that
reached it. This equals Legge's own rule for equal qualities, and for any pair of images.

Each image starts with its full quality as its utility, and is compared with earlier images, the
latest first. It is *settled* once those cover all its layers, or are a desired revisit away.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Indices, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import counted_span, discount_factor
from recon.missions.imaging.metrics.temporal_utility import temporal_utility
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.visibility.spans import Span, day_of

# All that the metric needs of an image. Its time is in units of the desired revisit.
SAMPLE = np.dtype([("time", float), ("quality", float)])
# One vectorized sweep compares every image with this many earlier ones, in vectors of this length.
# Sweeps go on until only this share of the images is unsettled. Those are settled one by one.
_LAGS, _LANES, _UNSETTLED_SHARE = 4, 32, 0.05
_STRIDE = np.uint64(6)
_LONG_AGO = -1e30


class PersistenceBuffer(NamedTuple):
    """Arrays by image, padded with `_LAGS` entries of zero quality before and `_LANES` after."""

    time: Floats
    quality: Floats
    # The quality up to which earlier images cover this one, and the utility that it has left.
    covered: Floats
    utility: Floats
    # For merging in the baseline samples.
    ranks: Indices
    inserted: Indices
    own_time: Floats


def empty_persistence_buffer(images: int) -> PersistenceBuffer:
    """Return memory for up to so many images."""
    time, quality, covered, utility, own_time = np.zeros((5, images + _LAGS + _LANES))
    ranks, inserted = np.zeros((2, images + 1), np.uint32)
    time[:_LAGS] = _LONG_AGO
    return PersistenceBuffer(time, quality, covered, utility, ranks, inserted, own_time)


@inline_kernel
def _time_in_revisits(time_s: float, revisit_s: float, span: Span) -> float:
    """Return a time in desired revisits.

    Unless the desired revisit is over a day, one is added for each day, so that no image reduces
    the utility of the next day's.
    """
    return time_s * (1 / revisit_s) + (revisit_s <= DAY_S) * day_of(span, time_s)


@kernel
def fill_samples(event: Event, images: Records, samples: Records) -> None:
    """Fill in a SAMPLE row for each of an event's images. One too early to count has quality 0."""
    span = counted_span(event)
    for k, image in enumerate(images):
        samples[k].time = _time_in_revisits(image.time_s, event.revisit_hours * HOUR_S, span)
        samples[k].quality = image.quality * (image.time_s >= span.start_s)


@kernel
def layered_persistence(
    event: Event,
    images: Records,
    baseline_samples: Records,
    exponent: float,
    buffer: PersistenceBuffer,
) -> float:
    """Return the joint utility of `images` and `baseline_samples`, each in order of time."""
    span, revisit_s = counted_span(event), event.revisit_hours * HOUR_S
    count = _merge(images, baseline_samples, revisit_s, span, buffer)
    lag, unsettled = 0, count
    while unsettled > _UNSETTLED_SHARE * count:
        unsettled = _compare_all(buffer, count, lag, exponent)
        lag += _LAGS
    k = _LAGS + lag
    while unsettled:
        if _is_unsettled(buffer, k, lag):
            _settle_one(buffer, k, lag + 1, exponent)
            unsettled -= 1
        k += 1
    return _total(event, span, buffer, count)


@kernel
def _merge(
    images: Records,
    baseline_samples: Records,
    revisit_s: float,
    span: Span,
    buffer: PersistenceBuffer,
) -> int:
    """Merge images and samples into the buffer by time, and return their number.

    Each one's index is computed first, since in a plain merge every step depends on the last.
    """
    own_time = buffer.own_time[: len(images)]
    ranks = buffer.ranks[: len(images)]
    time, quality = buffer.time[_LAGS:], buffer.quality[_LAGS:]
    inserted = buffer.inserted[: len(baseline_samples) + 1]
    count = len(images) + len(baseline_samples)
    for k in range(len(images)):
        own_time[k] = _time_in_revisits(images[k].time_s, revisit_s, span)
    _rank(own_time, baseline_samples, ranks)
    for k in range(len(inserted)):
        inserted[k] = 0
    for k in range(np.uint64(len(images))):
        time[k + ranks[k]], quality[k + ranks[k]] = own_time[k], images[k].quality
        inserted[ranks[k]] += 1
    shift = np.uint64(0)
    for k in range(np.uint64(len(baseline_samples))):
        shift += inserted[k]
        time[k + shift], quality[k + shift] = baseline_samples[k].time, baseline_samples[k].quality
    for k in range(np.uint64(count), np.uint64(count + _LANES)):
        time[k], quality[k] = -_LONG_AGO, 0.0
    covered, utility = buffer.covered[_LAGS:], buffer.utility[_LAGS:]
    for k in range(count + _LANES):
        covered[k], utility[k] = 0.0, quality[k]
    return count


@inline_kernel
def _rank(time: Floats, samples: Records, ranks: Indices) -> None:
    """Count the samples before each of some ascending times, in strides to save branches."""
    rank, count = np.uint64(0), np.uint64(len(samples))
    for k in range(len(ranks)):
        passed = _STRIDE
        while passed == _STRIDE and rank + _STRIDE <= count:
            passed = np.uint64(0)
            for ahead in range(_STRIDE):
                passed += np.uint64(samples[rank + ahead].time < time[k])
            rank += passed
        while passed == _STRIDE and rank < count and samples[rank].time < time[k]:
            rank += np.uint64(1)
        ranks[k] = rank


@inline_kernel
def _compare(
    quality: float, covered: float, earlier_quality: float, revisits: float, exponent: float
) -> tuple[float, float]:
    """Compare an image with one that is `revisits` earlier.

    Return the quality up to which it is now covered, and the utility that it loses.
    """
    shared = max(min(earlier_quality, quality), covered)
    return shared, (shared - covered) * (1 - temporal_utility(revisits, exponent))


@inline_kernel
def _is_unsettled(buffer: PersistenceBuffer, k: int, lag: int) -> bool:
    """Return whether images more than `lag` places before image k can still reduce its utility."""
    soon = buffer.time[k] - buffer.time[k - lag] < 1
    return soon & (buffer.covered[k] < buffer.quality[k])


@kernel
def _compare_all(buffer: PersistenceBuffer, count: int, done: int, exponent: float) -> int:
    """Compare each image with `_LAGS` more earlier ones, and return how many are unsettled."""
    # Only a loop without a power is vectorized.
    if exponent == 1:
        return _sweep(buffer, count, done, 1.0)
    return _sweep(buffer, count, done, exponent)


@inline_kernel
def _sweep(buffer: PersistenceBuffer, count: int, done: int, exponent: float) -> int:
    """Compare each image with the `_LAGS` before the `done` that it has been compared with."""
    time, quality, unsettled = buffer.time[done:], buffer.quality[done:], 0
    covered = buffer.covered[_LAGS + done :]
    utility = buffer.utility[_LAGS + done :]
    for k in range((count - done + _LANES - 1) // _LANES * _LANES):
        own_time = time[k + _LAGS]
        own = quality[k + _LAGS]
        own_covered = covered[k]
        left = utility[k]
        for back in range(_LAGS):
            earlier = k + (_LAGS - 1 - back)
            revisits = own_time - buffer.time[earlier]
            own_covered, loss = _compare(
                own, own_covered, buffer.quality[earlier], revisits, exponent
            )
            left -= loss
        covered[k], utility[k] = own_covered, left
        unsettled += (revisits < 1) & (own_covered < own)
    return unsettled


@kernel
def _settle_one(buffer: PersistenceBuffer, k: int, lag: int, exponent: float) -> None:
    """Compare image k with earlier ones, from `lag` places back, until it is settled."""
    while _is_unsettled(buffer, k, lag - 1):
        revisits = buffer.time[k] - buffer.time[k - lag]
        theirs = buffer.quality[k - lag]
        own_covered, loss = _compare(
            buffer.quality[k], buffer.covered[k], theirs, revisits, exponent
        )
        buffer.covered[k] = own_covered
        buffer.utility[k] -= loss
        lag += 1


@inline_kernel
def _total(event: Event, span: Span, buffer: PersistenceBuffer, count: int) -> float:
    """Return the sum of the images' utilities, each with its day's discount."""
    time, utility = buffer.time[_LAGS:], buffer.utility[_LAGS:]
    total, revisit_s = 0.0, event.revisit_hours * HOUR_S
    if event.daily_discount == 0:
        # In fours, as each sum must wait for the one before.
        for k in range(0, np.uint64(count), 4):
            total += (utility[k] + utility[k + 1]) + (utility[k + 2] + utility[k + 3])
        return total
    first_time, per_day = span.day_start_s / revisit_s, DAY_S / revisit_s + (revisit_s <= DAY_S)
    for k in range(count):
        if utility[k]:
            day = np.floor((time[k] - first_time) / per_day)
            total += utility[k] * discount_factor(span, day, event.daily_discount)
    return total
