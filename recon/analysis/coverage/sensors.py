"""The satellites whose coverage is computed, and their swaths."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from recon.analysis.arguments import as_list, is_number
from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.real_flights import SatelliteFlight, Span
from recon.argument_names import argument, bad_value
from recon.errors import InputError, warn
from recon.files.satellite_choice import NamedSatellite, NamePatterns
from recon.orbits.bodies import Body
from recon.visibility.arcs import SatelliteSensor
from recon.visibility.passes import MAX_ALTITUDE_KM

_HALF_THE_EQUATOR_KM = 20_000


class Swath(NamedTuple):
    """The width that some satellites see straight down."""

    # A pattern of names or a catalogue number; empty for all satellites that no other names.
    pattern: str
    width_km: float


def as_swaths(name: str, value: object) -> list[Swath]:
    """Return swaths, given widths by pattern, or one or several of `KM` and `PATTERN=KM`."""
    if isinstance(value, Mapping):
        return [_checked_swath(name, str(pattern), width) for pattern, width in value.items()]
    return [
        _checked_swath(name, *one.rpartition("=")[::2])
        if isinstance(one, str)
        else _checked_swath(name, "", one)
        for one in as_list(value)
    ]


def _checked_swath(name: str, pattern: str, width: Any) -> Swath:
    given = f"{pattern}={width}" if pattern else str(width)
    try:
        width_km = float(width if is_number(width) else str(width))
    except ValueError:
        raise bad_value(name, given, "expected KM or PATTERN=KM, as 'LANDSAT*=185'") from None
    if not 0 < width_km <= _HALF_THE_EQUATOR_KM:
        raise bad_value(name, given, f"must be above 0, and at most {_HALF_THE_EQUATOR_KM:,}")
    return Swath(pattern, width_km)


def design_flights(fleet: DatedFleet, window_s: Span) -> list[SatelliteFlight]:
    """Return the satellites of one design, without those whose dates miss a window."""
    if (count := fleet.members[-1].design) != fleet.members[0].design:
        raise InputError(f"{fleet.origin} has {count} designs; pick one with {argument('design')}")
    return list(map(fleet.flight, fleet.in_service(range(len(fleet.members)), window_s)))


def sensors_of(
    flights: Sequence[SatelliteFlight],
    window_s: Span,
    body: Body,
    swaths: Sequence[Swath],
    set_to_rise: bool,
) -> list[SatelliteSensor]:
    """Give satellites their swaths. For high ones, the whole of a pass counts as coverage."""
    sensors = []
    for flight, swath_km in zip(flights, _swaths_km(flights, swaths), strict=True):
        span_s = max(flight.span_s[0], window_s[0]), min(flight.span_s[1], window_s[1])
        if span_s[0] < span_s[1]:
            sensors.append(
                SatelliteSensor(
                    flight.name, flight.ephemeris, span_s, swath_km, norad_id=flight.norad_id
                )
            )
    if not sensors:
        raise InputError(f"no satellite is in orbit in that time; raise {argument('days')}")
    return [one._replace(counts_whole_pass=set_to_rise or _is_high(one, body)) for one in sensors]


def _is_high(sensor: SatelliteSensor, body: Body) -> bool:
    """Return whether its apogee is above low orbit. The samples may miss it, so use 2a - r too."""
    axis_km = (body.mu_km3_s2 * (sensor.ephemeris.period_s / math.tau) ** 2) ** (1 / 3)
    radii_km = sensor.sampled_radii_km()
    return bool(
        max(radii_km.max(), 2 * axis_km - radii_km.min()) > body.radius_km + MAX_ALTITUDE_KM
    )


def _swaths_km(satellites: Sequence[NamedSatellite], swaths: Sequence[Swath]) -> list[float]:
    """Return each satellite's swath: that of the first pattern that names it, or the plain one."""
    named, plain = [], []
    for pattern, width_km in swaths:
        if not pattern:
            plain.append(width_km)
            continue
        named.append((NamePatterns(argument("swath_km"), [pattern]), width_km))
        if unmatched := named[-1][0].unmatched(satellites):
            raise InputError(unmatched[0], argument="swath_km")
        *earlier, own_patterns = (patterns for patterns, _ in named)
        matched = filter(own_patterns.match, satellites)
        if all(any(patterns.match(one) for patterns in earlier) for one in matched):
            warn(
                f"{argument('swath_km')} {pattern}={width_km:g} has no effect, as an earlier "
                "pattern names its satellites. Give the narrower pattern first."
            )
    if len(plain) > 1:
        raise InputError(
            f"{argument('swath_km')} has two widths for all satellites; write one as PATTERN=KM",
            argument="swath_km",
        )
    widths_km = []
    for satellite in satellites:
        own = [km for patterns, km in named if patterns.match(satellite)] + plain
        if named and not own:
            raise InputError(
                f"{argument('swath_km')} gives {satellite.name} none. Add a plain "
                f"{argument('swath_km')} KM for the rest, or {argument('select')} fewer",
                argument="swath_km",
            )
        widths_km.append(own[0] if own else math.inf)
    return widths_km
