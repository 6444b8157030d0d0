"""Which of a provider's passes a customer can have: those after the lead time that it accepts."""

from typing import NamedTuple

import numpy as np

from recon.hashing import hashed, share_of
from recon.jit import inline_kernel
from recon.missions.imaging.events.event import Event
from recon.orbits.bodies import DAY_S, HOUR_S

# A satellite's acquisitions within one such step of the clock are accepted or refused together.
_PASS_S = 1800.0


class OrderTerms(NamedTuple):
    """A provider's terms."""

    lead_s: float
    accepted_fraction: float
    # It follows from the provider's name, so that each provider has luck of its own.
    stream: int


@inline_kernel
def earliest_image_s(terms: OrderTerms, event: Event) -> float:
    """Return the time in the life from which an event's order can be carried out."""
    return event.time_days * DAY_S - event.warning_hours * HOUR_S + terms.lead_s


@inline_kernel
def is_accepted(terms: OrderTerms, event: Event, satellite: int, pass_s: float) -> bool:
    """Return whether a pass at some time of the life is sold. A higher share only adds passes."""
    if pass_s < earliest_image_s(terms, event):
        return False
    bits = hashed(hashed(np.uint64(event.order_seed), terms.stream), satellite)
    return share_of(hashed(bits, int(pass_s // _PASS_S))) < terms.accepted_fraction
