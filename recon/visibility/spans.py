"""The times at which passes are of interest."""

from typing import NamedTuple

import numpy as np

from recon.jit import inline_kernel
from recon.orbits.bodies import DAY_S


class Span(NamedTuple):
    """The times of interest: from start to end, and each day between two times of day."""

    start_s: float
    end_s: float
    daily_from_s: float
    daily_to_s: float
    # When day 0 begins. Times of day count from there.
    day_start_s: float = 0.0


@inline_kernel
def part_of(span: Span, start_s: float, end_s: float) -> Span:
    """Return a span with the same times of day, but another start and end."""
    return Span(start_s, end_s, span.daily_from_s, span.daily_to_s, span.day_start_s)


@inline_kernel
def day_of(span: Span, time_s: float) -> float:
    """Return the number of the day in which a time lies."""
    return np.floor((time_s - span.day_start_s) * (1 / DAY_S))


@inline_kernel
def in_daily_hours(span: Span, time_s: float) -> bool:
    """Return whether a time lies between a span's two times of day."""
    time_of_day_s = time_s - span.day_start_s - DAY_S * day_of(span, time_s)
    return (span.daily_from_s <= time_of_day_s) & (time_of_day_s <= span.daily_to_s)
