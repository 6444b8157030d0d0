"""One event, as a row of a deck."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record, Records
from recon.records import read_by_name

# The value of `tasking_delay_hours` if the response waits for local midnight.
AT_MIDNIGHT = -1.0
# The value of `cloud_fraction` until `add_cloud` fills it in.
CLOUD_UNSET = -1.0
# The bit of each kind of sensor in `sensors`.
SENSOR_BITS = {"optical": 1, "thermal": 2, "radar": 4}
ALL_SENSORS = sum(SENSOR_BITS.values())
# The further fields of a deck that is drawn from catalogues. Their sizes depend on the job, so
# kernels take the events without them. `tracks.py` explains the last.
LABEL_FIELDS, TRACK_FIELD = ("id", "name"), "track"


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
    # Its number among `events.classes`, counted from 1; 0 if the job has none.
    event_class: int = 0
    sensors: int = ALL_SENSORS
    warning_hours: float = 0.0
    # 1 if the event is forecast, but never happens. Those are the last rows of a deck.
    false_warning: int = 0
    # The time from the first row of its track to the last. It is infinite without a track.
    track_days: float = math.inf
    forecast_error_km_per_day: float = 0.0
    forecast_seed: int = 0
    # The seed that decides which of its orders the providers accept.
    order_seed: int = 0


# The keys of `Needs` that the thesis lacks, each with its field's value while it is unset.
OPTIONAL_NEEDS = {
    name: Event._field_defaults[name]
    for name in ("tasking_delay_hours", "daily_discount", "area_km2", "warning_hours")
}


def events_of(deck: Records) -> Records:
    """Convert a deck that any release has stored to the record type that kernels take."""
    return read_by_name(Event, deck, "the stored events", (*LABEL_FIELDS, TRACK_FIELD))


def true_events(deck: Records) -> Records:
    """Return a deck without its false warnings."""
    if "false_warning" not in (deck.dtype.names or ()):
        return deck
    return deck[: len(deck) - np.count_nonzero(deck["false_warning"])]


def labels_of(event: Record) -> dict[str, str]:
    """Return the id and the name that a row of a deck has from its catalogue, if any."""
    fields = (name for name in LABEL_FIELDS if name in (event.dtype.names or ()))
    # A long label may have been cut within a character.
    return {name: event[name].decode(errors="ignore") for name in fields}
