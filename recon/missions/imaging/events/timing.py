"""When drawn events happen (Legge section 4.2)."""

import bisect
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.errors import InputError
from recon.missions.imaging.events.seasons import Season
from recon.orbits.bodies import YEAR_DAYS

# Events that come this much less often than the job says are worth a warning.
TOLERATED_DEPARTURE = 0.05
_MAX_ATTEMPTS, _BATCH = 1000, 4096
# So many intervals pass before a life begins, for it to begin at no special point of one.
_LEAD_INTERVALS = 2


class EventIntervals(NamedTuple):
    """Intervals between events are normal but raised to a least one, or else exponential."""

    mean_days: float
    deviation_days: float
    least_days: float
    poisson: bool = False
    # Whether events that a catalogue's seasons bring closer than the least interval are kept.
    overlap: bool = False

    @property
    def true_mean_days(self) -> float:
        """The mean of the raised intervals."""
        if self.poisson:
            return self.mean_days
        if not self.deviation_days:
            return max(self.mean_days, self.least_days)
        room, unit = (self.mean_days - self.least_days) / self.deviation_days, NormalDist()
        return self.least_days + self.deviation_days * (room * unit.cdf(room) + unit.pdf(room))

    def squeezed(self, share: float) -> "EventIntervals":
        """Return the pace that fits a year's events into a share of it."""
        return EventIntervals(self.mean_days * share, self.deviation_days * share, *self[2:])

    @property
    def spacing_days(self) -> float:
        """How near to each other a catalogue's events may come."""
        return 0.0 if self.overlap else self.least_days

    def draw_days(self, span_days: float, rng: np.random.Generator) -> Floats:
        """Return times that reach beyond a span."""
        if self.poisson:
            expected = span_days / self.mean_days
            # Ten deviations more than are expected.
            count = int(expected + 10 * math.sqrt(expected) + 50)
            return np.cumsum(rng.exponential(self.mean_days, count))
        intervals_days, left = np.zeros(0), self._most_intervals(span_days)
        batch = int(1.2 * span_days / self.true_mean_days) + 50
        # Twice the least interval is a margin for rounding in the sum.
        while left and intervals_days.sum() <= span_days + 2 * self.least_days:
            drawn_days = rng.normal(*self[:2], min(batch, left))
            intervals_days = np.append(intervals_days, np.maximum(drawn_days, self.least_days))
            left -= len(drawn_days)
        return np.cumsum(intervals_days)

    def skip_unused(self, span_days: float, used: int, rng: np.random.Generator) -> None:
        """Advance a stream past all intervals that could fit into a span, before another attempt.

        So a seed's events do not depend on how many intervals `draw_days` takes at a time.
        """
        if not self.poisson:
            rng.standard_normal(self._most_intervals(span_days) - used)

    def _most_intervals(self, span_days: float) -> int:
        return int(span_days / self.least_days) + 1


class SeasonalCatalogue(NamedTuple):
    """A catalogue's events in the order of the year."""

    day: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    # Turns shares of the year's weight into indices.
    pick: Callable[[Floats], Ints]


def draw_times_days(
    pace: EventIntervals, season: Season | None, life_days: float, rng: np.random.Generator
) -> Floats:
    """Return the times of a life's events. The intervals count the days of the season alone."""
    # A life without events says nothing about performance, so it is drawn again.
    pace = pace if season is None else pace.squeezed(season.share)
    for _ in range(_MAX_ATTEMPTS):
        time_days = pace.draw_days(life_days, rng)
        if season is not None:
            time_days = season.calendar_days(time_days)
        if time_days[0] <= life_days:
            return time_days[time_days <= life_days]
        pace.skip_unused(life_days, len(time_days), rng)
    raise _no_season()


def draw_from_almanac(
    pace: EventIntervals,
    almanac: SeasonalCatalogue,
    life_days: float,
    rng: np.random.Generator,
    late_days: float = 0.0,
) -> tuple[Floats, Floats, Floats]:
    """Return times, latitudes and longitudes. Each event comes on its own day of some year.

    The intervals are laid along the year's weight and not along its days, so that events crowd
    where the catalogue's do. Of two that are too close, chance keeps one. The life begins
    `late_days` after the almanac's year.
    """
    [luck_rng] = rng.spawn(1)
    whole_years_days = math.ceil((late_days + life_days) / YEAR_DAYS) * YEAR_DAYS
    for _ in range(_MAX_ATTEMPTS):
        lead_days = (_LEAD_INTERVALS + rng.random()) * pace.true_mean_days
        all_days = pace.draw_days(lead_days + whole_years_days, rng) - lead_days
        even_days = all_days[(all_days >= 0) & (all_days < whole_years_days)]
        years, shares = np.divmod(even_days / YEAR_DAYS, 1)
        drawn = almanac.pick(shares)
        time_days = years * YEAR_DAYS + almanac.day[drawn] - late_days
        kept = without_overlaps(time_days, luck_rng.random(len(drawn)), pace.spacing_days)
        if len(kept := kept[(time_days[kept] >= 0) & (time_days[kept] <= life_days)]):
            chosen = drawn[kept]
            return time_days[kept], almanac.latitude_deg[chosen], almanac.longitude_deg[chosen]
        pace.skip_unused(lead_days + whole_years_days, len(all_days), rng)
    raise _no_season()


def _no_season() -> InputError:
    return InputError(
        "a life begins on 20 March or at fleet.start, and ends before the season brings an event; "
        "raise spacecraft.lifetime_years, or widen events.months"
    )


def without_overlaps(time_days: Floats, weight: Floats, min_interval_days: float) -> Ints:
    """Return the events to respond to, in order of time.

    They are taken by falling weight, and the earlier first among equals. One is kept if it is
    at least the interval away from all that are kept already.
    """
    if not min_interval_days:
        return np.argsort(time_days, kind="stable")
    order = np.lexsort((time_days, -weight))
    kept: list[int] = []
    kept_days = [-math.inf, math.inf]
    for start in range(0, len(order), _BATCH):
        # Of a large catalogue, nearly all are ruled out by those that earlier batches have kept.
        batch, known_days = order[start : start + _BATCH], np.array(kept_days)
        days = time_days[batch]
        after = np.searchsorted(known_days, days)
        free = (
            np.minimum(days - known_days[after - 1], known_days[after] - days) >= min_interval_days
        )
        for index, day in zip(batch[free].tolist(), days[free].tolist(), strict=True):
            place = bisect.bisect(kept_days, day)
            if min(day - kept_days[place - 1], kept_days[place] - day) >= min_interval_days:
                kept.insert(place - 1, index)
                kept_days.insert(place, day)
    return np.array(kept, np.int64)
