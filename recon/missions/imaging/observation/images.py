"""Turn an event's passes into images, in order of time and each with its quality."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Indices, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.observation.light_and_cloud import weight_by_sunlight
from recon.missions.imaging.observation.resolution import fill_resolution, set_quality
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
        # Its utility as a single image, from 0 to 1.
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
    """Turn passes into images with a resolution and a quality, and return how many.

    The first `count` of `passes` are read. They must lie within `span` and be listed shell by
    shell. The images are written to `image_buffer.images`, in order of time.
    """
    images, order = image_buffer.images[:count], image_buffer.order[:count]
    fill_resolution(fleet, passes, image_buffer.resolution_m[:count])
    order_in_time(passes.time_s[:count], span, image_buffer.buckets, order)
    for k, image in enumerate(images):
        image.time_s, image.satellite = passes.time_s[order[k]], passes.satellite[order[k]]
        image.resolution_m = image_buffer.resolution_m[order[k]]
    rate_images(rules, event, images)
    return count


@inline_kernel
def rate_images(rules: Rules, event: Event, images: Records) -> None:
    """Give each image its quality, by its resolution and perhaps its sunlight."""
    set_quality(rules, event, images)
    if rules.solar_weighting:
        weight_by_sunlight(rules, event, images)


@inline_kernel
def count_before(images: Records, start_s: float) -> int:
    """Return how many of an event's images are taken before a time."""
    count = 0
    while count < len(images) and images[count].time_s < start_s:
        count += 1
    return count


@kernel
def order_in_time(time_s: Floats, span: Span, buckets: Indices, order: Indices) -> None:
    """Fill `order` with the indices that sort `time_s`: a bucket sort, then an insertion sort."""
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
