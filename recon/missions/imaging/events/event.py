"""One event, as a row of a deck."""

from typing import NamedTuple

from recon.arrays import Records
from recon.records import read_by_name

# In the place of a tasking delay: the response waits for local midnight.
AT_MIDNIGHT = -1.0
# In the place of a share of cloud, until the deck gets its weather.
UNSTATED = -1.0


class Event(NamedTuple):
    """When and where it happens, and its `Needs`.

    A new field needs a default, which the decks that were stored without it get.
    """

    time_days: float
    latitude_deg: float
    longitude_deg: float
    duration_days: int
    revisit_hours: float
    resolution_m: float
    window_start_hour: float
    window_end_hour: float
    tasking_delay_hours: float = AT_MIDNIGHT
    daily_discount: float = 0.0
    # Alike in a whole deck: the seed of an existing fleet's phases, if they are drawn.
    phase_seed: int = 0
    # The higher gets a pass that cannot serve both.
    priority: float = 0.0
    # The share of the time that is cloudy, and the seed of when. Without a seed it is clear.
    cloud_fraction: float = UNSTATED
    weather_seed: int = 0
    # Alike in a whole deck: the seed of all failures.
    failure_seed: int = 0


# The needs that the thesis lacks, each with the field's value while it is unset.
OPTIONAL_NEEDS = {
    name: Event._field_defaults[name] for name in ("tasking_delay_hours", "daily_discount")
}


def events_of(deck: Records) -> Records:
    """Return a deck that any release has stored in the form that kernels take."""
    return read_by_name(Event, deck, "the stored events")
