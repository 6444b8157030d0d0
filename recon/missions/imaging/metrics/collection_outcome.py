"""What is known of an event beside its images. Times count from the start of its response."""

import math
from typing import NamedTuple

from recon.jit import inline_kernel


class CollectionOutcome(NamedTuple):
    """The first usable image's delivery time, and the images requested and lost to other events."""

    delivered_s: float
    requested: int
    displaced: int
    # The share of the area that is imaged, and when `events.mapped_share` is imaged and delivered.
    mapped_fraction: float
    mapped_s: float
    map_delivered_s: float


@inline_kernel
def point_outcome(delivered_s: float, requested: int, displaced: int) -> CollectionOutcome:
    """Return the outcome of an event that has no area."""
    return CollectionOutcome(delivered_s, requested, displaced, math.nan, math.nan, math.nan)


@inline_kernel
def joint_outcome(one: CollectionOutcome, other: CollectionOutcome) -> CollectionOutcome:
    """Return the outcome of two fleets together, for an event that has no area."""
    return point_outcome(
        min(one.delivered_s, other.delivered_s),
        one.requested + other.requested,
        one.displaced + other.displaced,
    )
