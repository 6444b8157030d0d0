"""What became of an event's images, beyond which of them were taken."""

from typing import NamedTuple

from recon.jit import inline_kernel


class CollectionOutcome(NamedTuple):
    """When the user has the first usable image, and how many were asked for and lost to rivals."""

    delivered_s: float
    asked: int
    displaced: int


@inline_kernel
def joint_outcome(one: CollectionOutcome, other: CollectionOutcome) -> CollectionOutcome:
    """Return that of two fleets together."""
    return CollectionOutcome(
        min(one.delivered_s, other.delivered_s),
        one.asked + other.asked,
        one.displaced + other.displaced,
    )
