"""An event's images: its passes in order of time, after each filter has had its say."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Indices, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.observation.light_and_cloud import dim
from recon.missions.imaging.observation.resolution import grade, resolve
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules
from recon.visibility.passes import Passes
from recon.visibility.spans import Span

IMAGE = np.dtype(
    [
        # From the start of the response.
        ("time_s", float),
        ("satellite", np.int64),
        ("resolution_m", float),
        # What it is worth alone, from 0 to 1.
        ("quality", float),
    ]
)
_BUCKETS_PER_IMAGE = 4


class ImageBuffer(NamedTuple):
    """Memory for an event's images, and for making them."""

    images: Records
    # In the order of the passes.
    resolution_m: Floats
    order: Indices
    buckets: Indices


def empty_image_buffer(images: int) -> ImageBuffer:
    """Return memory for up to so many images."""
    buckets = np.empty(_BUCKETS_PER_IMAGE * images + 2, np.uint32)
    order = np.empty(images, np.uint32)
    return ImageBuffer(np.empty(images, IMAGE), np.empty(images), order, buckets)


@kernel
def observe(
    rules: Rules,
    fleet: Fleet,
    event: Event,
    span: Span,
    passes: Passes,
    count: int,
    image_buffer: ImageBuffer,
) -> int:
    """Turn the first `count` passes, all in a span, into `image_buffer.images`. Return how many."""
    images, order = image_buffer.images[:count], image_buffer.order[:count]
    resolve(fleet, passes, image_buffer.resolution_m[:count])
    _order_in_time(passes.time_s[:count], span, image_buffer.buckets, order)
    for k, image in enumerate(images):
        image.time_s, image.satellite = passes.time_s[order[k]], passes.satellite[order[k]]
        image.resolution_m = image_buffer.resolution_m[order[k]]
    grade(rules, event, images)
    if rules.solar_weighting:
        dim(rules, event, images)
    return count


@inline_kernel
def count_before(images: Records, start_s: float) -> int:
    """Return how many of an event's images are taken before a time."""
    count = 0
    while count < len(images) and images[count].time_s < start_s:
        count += 1
    return count


@kernel
def _order_in_time(time_s: Floats, span: Span, buckets: Indices, order: Indices) -> None:
    """Sort indices by their times: count them into narrow buckets, then mend within those."""
    buckets = buckets[: _BUCKETS_PER_IMAGE * len(time_s) + 2]
    per_second = _BUCKETS_PER_IMAGE * len(time_s) / (span.end_s - span.start_s)
    buckets[:] = 0
    for moment_s in time_s:
        buckets[np.uint32((moment_s - span.start_s) * per_second) + np.uint32(1)] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for index, moment_s in enumerate(time_s):
        own = np.uint32((moment_s - span.start_s) * per_second)
        order[buckets[own]] = index
        buckets[own] += 1
    for unsorted in range(1, len(time_s)):
        index, place = order[unsorted], unsorted
        if time_s[order[unsorted - 1]] <= time_s[index]:
            continue
        while place > 0 and time_s[order[place - 1]] > time_s[index]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
