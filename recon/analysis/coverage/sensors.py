"""The satellites that watch: real ones, or a design's beside those of its job's fleet."""

import math
from collections.abc import Sequence

from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.flights import SatelliteFlight, Span
from recon.errors import InputError
from recon.files.satellite_choice import Catalogued, NamePatterns
from recon.orbits.bodies import Body
from recon.visibility.arcs import SatelliteSensor
from recon.visibility.passes import MAX_ALTITUDE_KM

_HALF_THE_EQUATOR_KM = 20_000


def design_flights(fleet: DatedFleet) -> list[SatelliteFlight]:
    """Return the satellites of one design."""
    if (count := fleet.members[-1].design) != fleet.members[0].design:
        raise InputError(f"{fleet.origin} has {count} designs; pick one with --design")
    return [
        SatelliteFlight(one.name, None, fleet.ephemeris(k), (fleet.zero_s + one.launch_s, math.inf))
        for k, one in enumerate(fleet.members)
    ]


def sensors_of(
    flights: Sequence[SatelliteFlight],
    window_s: Span,
    body: Body,
    swaths: Sequence[str],
    set_to_rise: bool,
) -> list[SatelliteSensor]:
    """Give satellites their swaths, each `KM` or `PATTERN=KM`. High ones dwell over a place."""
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
        raise InputError("no satellite is in orbit in that time; raise --days")
    return [one._replace(dwells=set_to_rise or _is_high(one, body)) for one in sensors]


def _is_high(sensor: SatelliteSensor, body: Body) -> bool:
    """Return whether its apogee, which lies opposite any low point, is above a low orbit."""
    axis_km = (body.mu_km3_s2 * (sensor.ephemeris.period_s / math.tau) ** 2) ** (1 / 3)
    radii_km = sensor.sampled_radii_km()
    return bool(
        max(radii_km.max(), 2 * axis_km - radii_km.min()) > body.radius_km + MAX_ALTITUDE_KM
    )


def _swaths_km(satellites: Sequence[Catalogued], swaths: Sequence[str]) -> list[float]:
    """Return each satellite's swath: that of the first pattern that names it, or the plain one."""
    named, plain = [], []
    for text in swaths:
        pattern, _, number = text.rpartition("=")
        if not pattern:
            plain.append(_width_km(text, number))
            continue
        named.append((NamePatterns("--swath-km", [pattern]), _width_km(text, number)))
        if strays := named[-1][0].strays(satellites):
            raise InputError(strays[0])
    if len(plain) > 1:
        raise InputError("--swath-km has two widths for all satellites; write one as PATTERN=KM")
    widths_km = []
    for satellite in satellites:
        own = [km for patterns, km in named if patterns.match(satellite)] + plain
        if named and not own:
            raise InputError(
                f"--swath-km gives {satellite.name} none. Add a plain --swath-km KM for the rest, "
                "or --select fewer"
            )
        widths_km.append(own[0] if own else math.inf)
    return widths_km


def _width_km(text: str, number: str) -> float:
    try:
        width_km = float(number)
    except ValueError:
        raise InputError(
            f"--swath-km {text}: expected KM or PATTERN=KM, as 'LANDSAT*=185'"
        ) from None
    if not 0 < width_km <= _HALF_THE_EQUATOR_KM:
        raise InputError(
            f"--swath-km {text}: must be above 0, and at most {_HALF_THE_EQUATOR_KM:,}"
        )
    return width_km
