"""The `[mission]` table, and dates as times in a life."""

import calendar
import datetime
import functools

from pydantic import field_validator

from recon.files.dates import flight_time_s
from recon.missions.imaging.events.location_settings import Date
from recon.settings import Section

# A life without a date begins at the March equinox. The year matters only to dated launches.
UNDATED_START = datetime.date(2026, 3, 20)
UNDATED_WARNING = f"the job has no mission.start, so launch dates count from {UNDATED_START}"
MONTHS_A_YEAR = 12


class Mission(Section):
    """The calendar of the life."""

    start: Date | None = None
    """Date on which the life begins. It sets the season, and [launch dates](../launch-plans.md)
    count from it. `fleet.start` and `events.replay_start` follow it unless they are set. Unset, it
    is that of the replay or the fleet, or else 20 March 2026."""

    @field_validator("start")
    @classmethod
    def _check_start_is_in_range(cls, start: datetime.date | None) -> datetime.date | None:
        if start:
            flight_time_s(datetime.datetime.combine(start, datetime.time(), datetime.UTC))
        return start


@functools.lru_cache(maxsize=4096)
def months_after(start: datetime.date, months: int) -> datetime.date:
    """Return the same day of a later or earlier month, or the last day of a shorter one."""
    year, month = divmod(MONTHS_A_YEAR * start.year + start.month - 1 + months, MONTHS_A_YEAR)
    day = min(start.day, calendar.monthrange(year, month + 1)[1])
    return datetime.date(year, month + 1, day)


@functools.lru_cache(maxsize=4096)
def years_between(start: datetime.date, date: datetime.date) -> float:
    """Return the time from the start of a life to a date, in years.

    Anniversaries are whole years, so that a leap day moves no payment into another year.
    """
    years = date.year - start.year
    years -= date < months_after(start, MONTHS_A_YEAR * years)
    last, following = (months_after(start, MONTHS_A_YEAR * k) for k in (years, years + 1))
    return years + (date - last) / (following - last)
