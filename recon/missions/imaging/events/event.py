"""One event, as a row of a deck."""

from typing import NamedTuple

from recon.arrays import Records
from recon.records import read_by_name

# The value of `tasking_delay_hours` if the response waits for local midnight.
AT_MIDNIGHT = -1.0
# The value of `cloud_fraction` until `add_cloud` fills it in.
CLOUD_UNSET = -1.0


class Event(NamedTuple):
    """When and where an event happens, and the imaging that it asks for (see `Needs`).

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
    # The seed of an existing fleet's phases, if they are drawn. It is the same in a whole deck.
    phase_seed: int = 0
    # If a pass cannot serve two events, the one with the higher priority gets it.
    priority: float = 0.0
    # The share of the time that is cloudy, and the seed of the cloudy times. A seed of 0 is clear.
    cloud_fraction: float = CLOUD_UNSET
    weather_seed: int = 0
    # The seed of all satellite failures. It is the same in a whole deck.
    failure_seed: int = 0
    # The area around the place; 0 for a point. It is a square unless the event has an outline.
    area_km2: float = 0.0
    # Its number among the outlines of `events.locations`, counted from 1; 0 without one.
    outline: int = 0
    # The seed of the surveys' sampled intervals and weather. It is the same in a whole deck.
    survey_seed: int = 0


# The keys of `Needs` that the thesis lacks, each with its field's value while it is unset.
OPTIONAL_NEEDS = {
    name: Event._field_defaults[name]
    for name in ("tasking_delay_hours", "daily_discount", "area_km2")
}


def events_of(deck: Records) -> Records:
    """Convert a deck that any release has stored to the record type that kernels take."""
    return read_by_name(Event, deck, "the stored events")
