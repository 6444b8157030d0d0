"""The spans of time in which real satellites' element sets can be propagated, with warnings."""

import contextlib
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from recon.errors import warn
from recon.files.real_fleet import RealFleet
from recon.files.satellites import label_of, leave_out, warn_if_stale
from recon.orbits.bodies import DAY_S
from recon.orbits.element_sets import (
    ElementSet,
    UnusableOrbit,
    explain_propagation_limit,
    propagation_limit_s,
    require_propagatable,
)
from recon.orbits.ephemerides import Ephemeris, Sgp4Ephemeris
from recon.orbits.utc import utc_text

# About the length of a pass under a high mask.
_LARGE_LAG_S = 60

Span = tuple[float, float]


class SatelliteFlight(NamedTuple):
    """A satellite, and an unbroken span of time in which its ephemeris holds."""

    name: str
    norad_id: int | None
    ephemeris: Ephemeris
    span_s: Span
    is_real: bool = False


class _ValidSpan(NamedTuple):
    """Consecutive element sets of one satellite, and the span that they cover without a break."""

    ephemeris: Sgp4Ephemeris
    first_s: float
    last_s: float


class _Break(NamedTuple):
    """A span in which no element set of a satellite holds."""

    first_s: float
    last_s: float
    cause: str


def real_flights(fleet: RealFleet, window_s: Span) -> list[SatelliteFlight]:
    """Return the flights that overlap a window. Warn of what is missing, stale or in doubt.

    A satellite has one flight, unless SGP4 fails somewhere between two epochs. Spans reach
    beyond the window where they can, so that a pass in progress can be followed.
    """
    flights, left_out, breaks, lags, ages_days = [], [], [], [], []
    for satellite in fleet.satellites:
        newest = satellite.history[-1]
        label = label_of(newest)
        try:
            spans = _valid_spans(satellite, window_s)
        except UnusableOrbit as error:
            left_out.append(f"{label}: {error}")
            continue
        causes = [f"{label}: {one.cause}" for one in _breaks(spans) if _overlaps(one, window_s)]
        if not (spans := [one for one in spans if _overlaps(one, window_s)]):
            left_out.append(causes[0])
            continue
        flights += [
            SatelliteFlight(
                newest.name, newest.norad_id, ephemeris, (first_s, last_s), is_real=True
            )
            for ephemeris, first_s, last_s in spans
        ]
        breaks += [f"\n  {cause}" for cause in causes]
        lags += [f"\n  {label}: {lag}" for lag in _large_lags(spans, window_s)]
        ages_days.append((max(_greatest_age_s(one, window_s) for one in spans) / DAY_S, label))
    leave_out(fleet.origin, left_out, len(ages_days))
    warn_if_stale(fleet.origin, ages_days)
    if breaks:
        warn(f"{fleet.origin}: these have passes for only a part of the time.{''.join(breaks)}")
    if lags:
        warn(
            f"{fleet.origin}: consecutive element sets disagree along the track, as after a "
            "manoeuvre. Each pass counts once, but between the two epochs its time can be off by "
            f"as much.{''.join(lags)}"
        )
    return flights


def _overlaps(span: _ValidSpan | _Break, window_s: Span) -> bool:
    return max(span.first_s, window_s[0]) < min(span.last_s, window_s[1])


def _valid_spans(satellite: Sgp4Ephemeris, window_s: Span) -> list[_ValidSpan]:
    """Split a satellite's sets around a window wherever one fails before the next takes over."""
    margin_s = 2 * satellite.period_s
    sets = _sets_around(satellite.history, window_s[0] - margin_s, window_s[1] + margin_s)
    start_s = min(window_s[0], sets[0].epoch_s) - margin_s
    end_s = max(window_s[1], sets[-1].epoch_s) + margin_s
    firsts_s = [propagation_limit_s(elements, start_s) for elements in sets]
    lasts_s = [propagation_limit_s(elements, end_s) for elements in sets]
    spans, first, first_s = [], 0, firsts_s[0]
    for later in range(1, len(sets)):
        earlier, pair = later - 1, slice(later - 1, later + 1)
        handover_s = (sets[earlier].epoch_s + sets[later].epoch_s) / 2
        # Both sets are in use around their handover.
        if not max(firsts_s[pair]) + margin_s <= handover_s <= min(lasts_s[pair]) - margin_s:
            last_s = min(max(handover_s, firsts_s[later]), lasts_s[earlier])
            spans.append(_ValidSpan(Sgp4Ephemeris(sets[first:later]), first_s, last_s))
            first, first_s = later, max(last_s, firsts_s[later])
    return [*spans, _ValidSpan(Sgp4Ephemeris(sets[first:]), first_s, lasts_s[-1])]


def _sets_around(history: Sequence[ElementSet], start_s: float, end_s: float) -> list[ElementSet]:
    """Return the usable sets with epochs in a span, and the nearest one on either side of it."""
    sets = []
    for elements in history:
        # The last sets of a satellite that comes down can be too low to fly at all.
        with contextlib.suppress(UnusableOrbit):
            require_propagatable(elements, elements.epoch_s)
            sets.append(elements)
    before = [one for one in sets if one.epoch_s < start_s]
    after = [one for one in sets if one.epoch_s > end_s]
    return before[-1:] + sets[len(before) : len(sets) - len(after)] + after[:1] or [history[-1]]


def _breaks(spans: Sequence[_ValidSpan]) -> list[_Break]:
    """Return the spans before, between and after those in which element sets hold."""
    first, last = spans[0], spans[-1]
    breaks = [
        _Break(
            -math.inf,
            first.first_s,
            explain_propagation_limit(first.ephemeris.history[0], first.first_s),
        )
    ]
    for earlier, later in itertools.pairwise(spans):
        dates = f"from {utc_text(earlier.last_s)[:10]} to {utc_text(later.first_s)[:10]}"
        breaks.append(_Break(earlier.last_s, later.first_s, f"its elements give out {dates}"))
    cause = explain_propagation_limit(last.ephemeris.history[-1], last.last_s)
    return [*breaks, _Break(last.last_s, math.inf, cause)]


def _large_lags(spans: Sequence[_ValidSpan], window_s: Span) -> list[str]:
    """Describe the largest disagreement between two sets within a window, if it is large."""
    lags = [
        (abs(lag_s), earlier.epoch_s, later.epoch_s)
        for ephemeris, *_ in spans
        for lag_s, (earlier, later) in zip(
            ephemeris.lags_s, itertools.pairwise(ephemeris.history), strict=True
        )
        if earlier.epoch_s < window_s[1] and later.epoch_s > window_s[0]
    ]
    lag_s, *epochs_s = max(lags, default=(0.0,))
    dates = " and ".join(utc_text(epoch_s)[:16].replace("T", " ") for epoch_s in epochs_s)
    return [f"{lag_s:.0f} s between the sets of {dates}"] if lag_s > _LARGE_LAG_S else []


def _greatest_age_s(span: _ValidSpan, window_s: Span) -> float:
    start_s, end_s = max(span.first_s, window_s[0]), min(span.last_s, window_s[1])
    return span.ephemeris.greatest_age_s(start_s, end_s)
