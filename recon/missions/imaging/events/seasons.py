"""The calendar of a life whose events are drawn: mean years that begin on 20 March."""

import functools
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.orbits.bodies import DAY_S, YEAR_DAYS

_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# From New Year to the first of each month, and to the start of life.
_FIRST_DAYS = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS
_START_DAYS = _FIRST_DAYS[2] + 19


class Season(NamedTuple):
    """The parts of the year in which events may begin, in days from the start of life."""

    start_days: Floats
    length_days: Floats

    @property
    def share(self) -> float:
        """Their share of the year."""
        return float(self.length_days.sum() / YEAR_DAYS)

    def calendar_days(self, season_days: Floats) -> Floats:
        """Convert days that are counted within the season alone to days from the start of life."""
        years, within_days = np.divmod(season_days, self.length_days.sum())
        passed_days = np.cumsum(self.length_days) - self.length_days
        part = np.searchsorted(passed_days, within_days, side="right") - 1
        return years * YEAR_DAYS + self.start_days[part] + within_days - passed_days[part]


@functools.lru_cache(maxsize=16)
def season_of(months: tuple[int, ...], start_offset_days: float = 0.0) -> Season:
    """Return the season of some months, counted from 1.

    The life begins `start_offset_days` after 20 March.
    """
    start_days = np.sort(np.append((_FIRST_DAYS - _START_DAYS - start_offset_days) % YEAR_DAYS, 0))
    in_season = np.isin(month_of(start_days + start_offset_days), list(months))
    return Season(start_days[in_season], np.diff(start_days, append=YEAR_DAYS)[in_season])


def month_of(time_days: Floats) -> Ints:
    """Return the months of times in a life, counted from 1."""
    return np.searchsorted(_FIRST_DAYS, (time_days + _START_DAYS) % YEAR_DAYS, side="right")


def day_of_year(utc_s: Floats) -> Floats:
    """Return the times in the first year of a life that have the month and day of some dates."""
    months = np.floor(utc_s).astype("datetime64[s]").astype("datetime64[M]")
    within_days = (utc_s - months.astype("datetime64[s]").astype(float)) / DAY_S
    month = months.astype(np.int64) % 12
    # The 29th of February has a quarter of a day.
    within_days -= 0.75 * np.maximum(within_days - 28, 0) * (month == 1)
    return (_FIRST_DAYS[month] + within_days - _START_DAYS) % YEAR_DAYS
