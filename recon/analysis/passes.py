"""The passes of designs or of real satellites over some targets, as a table in UTC."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from recon.analysis.arguments import Number
from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.designs import rereadable
from recon.analysis.places_and_times import as_utc_s, target_text, window_of
from recon.analysis.progress import Say
from recon.analysis.real_flights import SatelliteFlight, real_flights
from recon.analysis.satellites import Satellites, ViewRequest
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.view_options import both_sides_remarks, describe_view, view_limits
from recon.argument_names import argument
from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import choose
from recon.files.tables import Table
from recon.orbits.bodies import DAY_S, EARTH, Body
from recon.orbits.element_sets import UnusableOrbit
from recon.orbits.ephemerides import Ephemeris, Sgp4Ephemeris
from recon.orbits.sun import sun_direction
from recon.orbits.utc import utc_text
from recon.visibility.accesses import ViewLimits
from recon.visibility.overflights import Site, elevation_rad, overflights, site_of

MAX_SATELLITE_DAYS = 100_000


@dataclass(frozen=True)
class PassRequest(ViewRequest):
    """The arguments of `passes`, apart from the job."""

    start: Annotated[float, as_utc_s]
    min_elevation_deg: Number


class PassSearch(NamedTuple):
    """Where and when passes are wanted, and in what band of elevation and on which side."""

    targets_deg: Sequence[tuple[float, float]]
    window_s: tuple[float, float]
    limits: ViewLimits


def pass_table(job: GivenJob, request: PassRequest, say: Say) -> Table:
    """Return the passes of designs or of real satellites, in order of their rise."""
    limits = view_limits(
        request.min_elevation_deg, request.max_elevation_deg, look_side=request.look_side
    )
    if not request.target:
        raise InputError(f"name a place with {argument('target')}", argument="target")
    targets_deg = list(dict.fromkeys(request.target))
    search = PassSearch(targets_deg, window_of(request.start, request.days), limits)
    with rereadable(request.satellites) as source:
        given = Satellites(source, job, request.design, say)
        if given.real:
            rows = _real_passes(given.real.chosen(request.select, request.exclude), search)
        else:
            fleet = given.designs(given.problem(), search.window_s[0], search.targets_deg[0])
            indices = choose(fleet.members, request.select, request.exclude)
            rows = _design_passes(fleet, fleet.in_service(indices, search.window_s), search)
    if not rows:
        say(f"No satellite has a pass {describe_view(search.limits)} in that time.")
    for remark in both_sides_remarks(search.limits):
        say(remark)
    # ISO dates sort as text, and a pass that has no rise comes first.
    return sorted(rows, key=lambda row: (row["rise_utc"], row["closest_utc"]))


def _design_passes(fleet: DatedFleet, indices: Sequence[int], search: PassSearch) -> Table:
    _check_size(
        search, len(indices), f"Lower {argument('days')}, or pick one {argument('design')}."
    )
    table, launches_s = [], []
    for index in indices:
        member = fleet.members[index]
        label = {"design": member.design, "satellite": member.name, **member.listing.columns}
        if (launch_s := fleet.zero_s + member.launch_s) >= search.window_s[1]:
            launches_s.append(launch_s)
            continue
        try:
            table += _pass_rows(fleet.flight(index), label, fleet.body, search)
        except UnusableOrbit as error:
            raise InputError(f"{fleet.origin}: design {member.design}: {error}") from None
    if launches_s:
        warn(
            f"a rapid launch is in orbit only from {utc_text(min(launches_s))}; raise "
            f"{argument('days')}"
        )
    return table


def _real_passes(fleet: RealFleet, search: PassSearch) -> Table:
    _check_size(
        search, len(fleet.satellites), f"Lower {argument('days')}, or {argument('select')} fewer."
    )
    table = []
    for flight in real_flights(fleet, search.window_s):
        label = {"satellite": flight.name, "norad_id": flight.norad_id}
        try:
            table += _pass_rows(flight, label, EARTH, search)
        except UnusableOrbit as error:
            warn(f"{fleet.origin}: {flight.name} is left out: {error}")
    return table


def _check_size(search: PassSearch, satellites: int, remedy: str) -> None:
    """Refuse a search for passes that is too large, and say how to make it smaller."""
    days, targets = (search.window_s[1] - search.window_s[0]) / DAY_S, len(search.targets_deg)
    if satellites * days * targets > MAX_SATELLITE_DAYS:
        each = f" at each of {targets:,} targets" if targets > 1 else ""
        raise InputError(
            f"{satellites:,} satellites for {days:g} days{each} are above the limit of "
            f"{MAX_SATELLITE_DAYS:,} satellite-days. {remedy}"
        )


def _pass_rows(
    flight: SatelliteFlight, label: dict[str, Any], body: Body, search: PassSearch
) -> Table:
    """Return a row for each pass of one satellite over each target, starting with its label."""
    return [
        label | columns | {"target": target_text(*target_deg)}
        for target_deg in search.targets_deg
        for columns in _pass_columns(
            flight, body, site_of(body, *map(math.radians, target_deg)), search
        )
    ]


def _pass_columns(flight: SatelliteFlight, body: Body, site: Site, search: PassSearch) -> Table:
    """Return the columns of each pass over one site whose peak is within the limits."""
    ephemeris, limits = flight.ephemeris, search.limits
    rise_s, closest_s, set_s, peak_rad = overflights(
        ephemeris, site, limits.min_elevation_rad, search.window_s, flight.span_s
    )
    if not len(closest_s):
        return []
    before_km, position_km, after_km = ephemeris.positions_km(np.add.outer([-1, 0, 1], closest_s))
    offset_km = position_km - site.position_km
    across = np.linalg.norm(np.cross(offset_km, position_km), axis=1)
    off_nadir_rad = np.arctan2(across, (offset_km * position_km).sum(axis=1))
    to_the_right = np.cross(after_km - before_km, position_km) @ site.position_km
    columns: dict[str, Any] = {
        "rise_utc": map(utc_text, rise_s),
        "closest_utc": map(utc_text, closest_s),
        "set_utc": map(utc_text, set_s),
        "duration_s": (set_s - rise_s).round(2).tolist(),
        "peak_elevation_deg": _rounded_deg(peak_rad),
        "range_km": np.linalg.norm(offset_km, axis=1).round(2).tolist(),
        "off_nadir_deg": _rounded_deg(off_nadir_rad),
        "rise_azimuth_deg": _rounded_deg(_azimuth_rad(ephemeris, site, rise_s)),
        "set_azimuth_deg": _rounded_deg(_azimuth_rad(ephemeris, site, set_s)),
        "track": np.where(after_km[:, 2] >= before_km[:, 2], "ascending", "descending").tolist(),
    }
    if body == EARTH:
        columns["sun_elevation_deg"] = _rounded_deg(
            elevation_rad(sun_direction(closest_s) @ site.axes.T)
        )
    # A design's elements are made up for the start, so their age means nothing.
    if flight.is_real and isinstance(ephemeris, Sgp4Ephemeris):
        epochs_s = [ephemeris.nearest(utc_s).epoch_s for utc_s in closest_s]
        columns["epoch_age_days"] = ((closest_s - epochs_s) / DAY_S).round(2).tolist()
    columns["incidence_deg"] = _rounded_deg(math.pi / 2 - elevation_rad(offset_km @ site.axes.T))
    columns["look_side"] = np.where(to_the_right >= 0, "right", "left").tolist()
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    usable = (peak_rad <= limits.max_elevation_rad) & (limits.rightward * to_the_right >= 0)
    return list(itertools.compress(rows, usable))


def _azimuth_rad(ephemeris: Ephemeris, site: Site, utc_s: Floats) -> Floats:
    azimuth_rad, known = np.full_like(utc_s, np.nan), ~np.isnan(utc_s)
    east_km, north_km, _ = site.topocentric_km(ephemeris, utc_s[known]).T
    azimuth_rad[known] = np.arctan2(east_km, north_km) % math.tau
    return azimuth_rad


def _rounded_deg(angle_rad: Floats) -> list[float]:
    return np.degrees(angle_rad).round(3).tolist()
