"""Target decks: each is one possible future, as a list of events (Legge section 4.2)."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from recon.arrays import Floats, Ints, Records
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.locations import Locations
from recon.missions.imaging.events.seasons import Season
from recon.missions.imaging.events.timing import (
    MEAN_INTERVAL_TOLERANCE,
    EventIntervals,
    SeasonalCatalogue,
    draw_from_seasonal_catalogue,
    draw_times_days,
)
from recon.orbits.bodies import YEAR_DAYS
from recon.records import records_of
from recon.settings import Section, key

_DEVIATION = "interval_deviation_days"
_INTERVAL_KEYS = "mean_interval_days", _DEVIATION, "min_interval_days"
# The keys that only event classes have, each with the name of its field in a deck.
_CLASS_ONLY_FIELDS = {"priority": "priority", "cloud": "cloud_fraction"}


class Needs(Section):
    """What an event asks for."""

    duration_days: int = key(14, 1, 365)
    """Days for which images count: from the first local midnight after the event or, with a
    tasking delay, from the event itself."""
    revisit_hours: float = key(1.0, 0.01, 8760)
    """Desired time between observations. Up to 24, each day's first image is worth a whole one.
    Above 24, the time between images counts through the nights."""
    resolution_m: float = key(1.0, 0.01, 1000)
    """Desired ground sample distance."""
    window_start_hour: float = key(6.0, 0, 24)
    """Local mean time from which observations count."""
    window_end_hour: float = key(18.0, 0, 24)
    """Local mean time until which observations count. If it is before the start, the window
    runs across midnight."""
    tasking_delay_hours: float | None = key(None, 0, 8760)
    """Time from an event until satellites may move. Images then count from the event on. Unset,
    both wait for local midnight, as in the thesis."""
    daily_discount: float = key(0.0, 0, 0.99)
    """Share of an image's worth that is lost with each day. At 0.1, one on the eighth day is
    worth about half of one on the first."""
    area_km2: float | None = key(None, 1e-6, 1e6)
    """Each event is a square of this [area](../areas.md) around its place. Unset, it is a point."""

    def check(self) -> None:
        """Refuse a window, revisit time or tasking delay that does not fit the other keys."""
        if self.window_start_hour in (self.window_end_hour, self.window_end_hour + 24):
            raise ValueError(
                "window_start_hour and window_end_hour leave no time between them; "
                "the whole day is 0 to 24"
            )
        for name in ("revisit_hours", "tasking_delay_hours"):
            # A revisit may equal the duration: that asks for one image.
            hours, most = getattr(self, name) or 0, 24 * self.duration_days
            if hours > most or (hours == most and name != "revisit_hours"):
                raise ValueError(
                    f"{name} = {hours:g} does not fit into duration_days = {self.duration_days}"
                )


class EventClass(Needs):
    """One kind of event. Keys that it leaves out come from `[events]`."""

    share: float = Field(gt=0)
    """Relative frequency; the shares need not add up to one."""
    priority: float | None = key(None, 0, 1e6)
    """Where a satellite cannot take all that is wanted, the higher is served first. Unset, it is
    0."""
    cloud: float | None = key(None, 0, 1)
    """Share of the time that is cloudy over these events, in place of `observation.cloud`."""


class Events(Needs):
    """When events happen, and what they ask for."""

    mean_interval_days: float = key(YEAR_DAYS / 4, 0.01, 36525)
    """Mean time between events."""
    arrivals: Literal["normal", "poisson"] = "normal"
    """The time between events is normally distributed, or they come independently of each other.
    Then they overlap, and the next two keys do not apply."""
    interval_deviation_days: float = key(YEAR_DAYS / 12, 0, 36525)
    """Its standard deviation. Unset, it follows a short mean: if the default would make events
    over 5% rarer than the mean says, it is half of the way from `min_interval_days` to the mean."""
    min_interval_days: float = key(17.5, 0.01, 36525)
    """Shorter intervals are raised to this. A replay drops events that are closer."""
    overlap: bool = False
    """Responses may run at the same time: `min_interval_days` may be shorter than they are, and a
    replay or a kept season drops no event."""
    mapped_share: float = key(0.9, 0.01, 1)
    """Share of an event's area at which `mapped_hours` and `mapped_delivery_hours` stop."""
    classes: list[EventClass] = Field(default_factory=list)
    """Kinds of event with needs of their own. With none, all events are alike."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_class_keys(cls, given: object) -> object:
        if not (isinstance(given, dict) and isinstance(given.get("classes"), list)):
            return given
        shared = {name: given[name] for name in Needs.model_fields if name in given}
        classes = [shared | kind if isinstance(kind, dict) else kind for kind in given["classes"]]
        return given | {"classes": classes}

    @model_validator(mode="before")
    @classmethod
    def _fit_default_deviation_to_mean(cls, given: object) -> object:
        if not isinstance(given, dict) or _DEVIATION in given or given.get("replay"):
            return given
        if given.get("arrivals") == "poisson":
            return given
        intervals = EventIntervals(
            *(given.get(name, cls.model_fields[name].default) for name in _INTERVAL_KEYS)
        )
        # Other values are refused later.
        if not all(isinstance(days, int | float) and 0 < days < 1e9 for days in intervals[:3]):
            return given
        if intervals.true_mean_days <= (1 + MEAN_INTERVAL_TOLERANCE) * intervals.mean_days:
            return given
        return given | {_DEVIATION: max(intervals.mean_days - intervals.min_days, 0) / 2}

    @model_validator(mode="after")
    def _check_classes_and_interval(self) -> Self:
        for kind in self.kinds:
            kind.check()
        if self.min_interval_days < self.longest_days + 1 and not self.overlaps:
            raise ValueError(
                f"responses of {self.longest_days} days (duration_days) could overlap; "
                f"raise min_interval_days to at least {self.longest_days + 1}"
            )
        return self

    @property
    def intervals(self) -> EventIntervals:
        """The distribution of the time between events."""
        days = self.mean_interval_days, self.interval_deviation_days, self.min_interval_days
        return EventIntervals(*days, self.arrivals == "poisson", self.overlaps)

    @property
    def overlaps(self) -> bool:
        """Whether responses may run at the same time."""
        return self.overlap or self.arrivals == "poisson"

    @property
    def kinds(self) -> list[Needs]:
        """The event classes or, without any, this table as the only one."""
        return [*self.classes] or [self]

    @property
    def longest_days(self) -> int:
        """The longest `duration_days` of any class."""
        return max(kind.duration_days for kind in self.kinds)


def draw_deck(
    events: Events,
    locations: Locations | SeasonalCatalogue,
    lifetime_years: float,
    rng: np.random.Generator,
    season: Season | None = None,
    start_offset_days: float = 0.0,
) -> Records:
    """Draw the events of one lifetime, which begins `start_offset_days` after 20 March.

    Times, places and classes have their own random streams, so that a change to one of them leaves
    the others as they were. A seasonal catalogue gives times and places together.
    """
    time_rng, place_rng, class_rng = rng.spawn(3)
    life_days = lifetime_years * YEAR_DAYS
    if isinstance(locations, SeasonalCatalogue):
        dated = draw_from_seasonal_catalogue(
            events.intervals, locations, life_days, time_rng, start_offset_days
        )
        return deck_of(events, *dated, class_rng)
    time_days = draw_times_days(events.intervals, season, life_days, time_rng)
    return deck_of(events, time_days, *locations(place_rng, len(time_days)), class_rng)


def deck_of(
    events: Events,
    time_days: Floats,
    latitude_deg: Floats,
    longitude_deg: Floats,
    class_rng: np.random.Generator,
) -> Records:
    """Return events at given times and places, and draw their classes."""
    shares = np.array([kind.share for kind in events.classes] or [1.0])
    drawn = class_rng.choice(len(shares), len(time_days), p=shares / shares.sum())
    return _build_deck(events.kinds, drawn, time_days, latitude_deg, longitude_deg)


def one_event(needs: Needs, time_days: float, latitude_deg: float, longitude_deg: float) -> Records:
    """Return a deck that holds one event."""
    return _build_deck([needs], np.zeros(1, np.int64), time_days, latitude_deg, longitude_deg)


def _build_deck(kinds: list[Needs], drawn: Ints, *when_and_where: Floats | float) -> Records:
    """Return the deck in which event k has the keys of the class `kinds[drawn[k]]`."""
    columns = dict(zip(("time_days", "latitude_deg", "longitude_deg"), when_and_where, strict=True))
    for name, field in ({name: name for name in Needs.model_fields} | _CLASS_ONLY_FIELDS).items():
        values = [getattr(kind, name, None) for kind in kinds]
        values = [Event._field_defaults[field] if value is None else value for value in values]
        columns[field] = np.array(values)[drawn]
    return records_of(Event, columns, len(drawn))
