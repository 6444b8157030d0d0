"""The delivery time and the scheduling losses of an event's images."""

from typing import NamedTuple

from recon.jit import inline_kernel


class CollectionOutcome(NamedTuple):
    """The first usable image's delivery time, and the images requested and lost to other events."""

    delivered_s: float
    requested: int
    displaced: int


@inline_kernel
def joint_outcome(one: CollectionOutcome, other: CollectionOutcome) -> CollectionOutcome:
    """Return the outcome of two fleets together."""
    return CollectionOutcome(
        min(one.delivered_s, other.delivered_s),
        one.requested + other.requested,
        one.displaced + other.displaced,
    )
