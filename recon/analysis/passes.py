"""The passes of designs or of real satellites over one target, as a table in UTC."""

import math
from typing import Any, NamedTuple

import numpy as np

from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.designs import DesignSource, rereadable
from recon.analysis.progress import Say
from recon.analysis.satellites import Satellites
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.when_and_where import parse_target, parse_window
from recon.arrays import Floats
from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.tables import Table
from recon.orbits.bodies import DAY_S, EARTH, Body
from recon.orbits.element_sets import UnusableOrbit
from recon.orbits.ephemerides import Ephemeris, Sgp4Ephemeris
from recon.orbits.sun import sun_direction
from recon.orbits.utc import utc_text
from recon.visibility.overflights import Site, elevation_rad, overflights, reach_s, site_of

MAX_SATELLITE_DAYS = 100_000


class Watch(NamedTuple):
    """Where and when passes are wanted."""

    target_deg: tuple[float, float]
    window_s: tuple[float, float]
    min_elevation_deg: float

    @classmethod
    def parse(cls, target: str, start: str, days: float, min_elevation_deg: float) -> "Watch":
        """Read the place and the date."""
        return cls(parse_target(target), parse_window(start, days), min_elevation_deg)


def pass_table(
    satellites: DesignSource, job: GivenJob, design: int | None, watch: Watch, say: Say
) -> Table:
    """Return the passes of designs or of real satellites."""
    with rereadable(satellites) as source:
        given = Satellites(source, job, design, say)
        if given.real:
            rows = real_passes(given.real, watch)
        else:
            fleet = given.designs(given.problem(), watch.window_s[0], watch.target_deg)
            rows = design_passes(fleet, watch)
    if not rows:
        say(f"No satellite rises above {watch.min_elevation_deg:g}° in that time.")
    return rows


def design_passes(fleet: DatedFleet, watch: Watch) -> Table:
    """Return the passes of designs, in order of their rise."""
    _check(watch, len(fleet.members), "Lower --days, or pick one --design.")
    table, launches_s = [], []
    for index, member in enumerate(fleet.members):
        label = {"design": member.design, "satellite": member.name, **member.listing.columns}
        life_s = fleet.zero_s + member.launch_s, math.inf
        if life_s[0] >= watch.window_s[1]:
            launches_s.append(life_s[0])
            continue
        try:
            found = _passes(fleet.ephemeris(index), fleet.body, watch, life_s)
        except UnusableOrbit as error:
            raise InputError(f"{fleet.origin}: design {member.design}: {error}") from None
        table += [label | columns for _, columns in found]
    if launches_s:
        warn(f"a rapid launch is in orbit only from {utc_text(min(launches_s))}; raise --days")
    return _in_order(table)


def real_passes(fleet: RealFleet, watch: Watch) -> Table:
    """Return the passes of real satellites, in order of their rise."""
    _check(watch, len(fleet.satellites), "Lower --days, or split the file.")

    def passes_of(satellite: Sgp4Ephemeris, life_s: tuple[float, float]) -> Table:
        newest = satellite.history[-1]
        return [
            {"satellite": newest.name, "norad_id": newest.norad_id}
            | columns
            | {"epoch_age_days": round((utc_s - satellite.nearest(utc_s).epoch_s) / DAY_S, 2)}
            for utc_s, columns in _passes(satellite, EARTH, watch, life_s)
        ]

    tables = fleet.each_while_flying(passes_of, watch.window_s, reach_s)
    return _in_order([row for table in tables for row in table])


def check_min_elevation(min_elevation_deg: float) -> None:
    """Refuse a `--min-elevation-deg` that no pass could reach, or one below the horizon."""
    if not 0 <= min_elevation_deg < 90:
        raise InputError(
            f"--min-elevation-deg {min_elevation_deg:g}: must be at least 0, and below 90"
        )


def _check(watch: Watch, satellites: int, remedy: str) -> None:
    check_min_elevation(watch.min_elevation_deg)
    days = (watch.window_s[1] - watch.window_s[0]) / DAY_S
    if satellites * days > MAX_SATELLITE_DAYS:
        raise InputError(
            f"{satellites:,} satellites for {days:g} days are above the limit of "
            f"{MAX_SATELLITE_DAYS:,} satellite-days. {remedy}"
        )


def _in_order(table: Table) -> Table:
    # ISO dates sort as text, and a pass that has no rise comes first.
    return sorted(table, key=lambda row: (row["rise_utc"], row["closest_utc"]))


def _passes(
    ephemeris: Ephemeris, body: Body, watch: Watch, life_s: tuple[float, float]
) -> list[tuple[float, dict[str, Any]]]:
    """Return the time of closest approach and the columns of each pass of one satellite."""
    site = site_of(body, *map(math.radians, watch.target_deg))
    mask_rad = math.radians(watch.min_elevation_deg)
    rise_s, closest_s, set_s, peak_rad = overflights(
        ephemeris, site, mask_rad, watch.window_s, life_s
    )
    if not len(closest_s):
        return []
    before_km, position_km, after_km = ephemeris.positions_km(np.add.outer([-1, 0, 1], closest_s))
    offset_km = position_km - site.position_km
    across = np.linalg.norm(np.cross(offset_km, position_km), axis=1)
    off_nadir_rad = np.arctan2(across, (offset_km * position_km).sum(axis=1))
    columns: dict[str, Any] = {
        "rise_utc": map(utc_text, rise_s),
        "closest_utc": map(utc_text, closest_s),
        "set_utc": map(utc_text, set_s),
        "duration_s": (set_s - rise_s).round(2).tolist(),
        "peak_elevation_deg": _degrees(peak_rad),
        "range_km": np.linalg.norm(offset_km, axis=1).round(2).tolist(),
        "off_nadir_deg": _degrees(off_nadir_rad),
        "rise_azimuth_deg": _degrees(_azimuth_rad(ephemeris, site, rise_s)),
        "set_azimuth_deg": _degrees(_azimuth_rad(ephemeris, site, set_s)),
        "track": np.where(after_km[:, 2] >= before_km[:, 2], "ascending", "descending").tolist(),
    }
    if body == EARTH:
        columns["sun_elevation_deg"] = _degrees(
            elevation_rad(sun_direction(closest_s) @ site.axes.T)
        )
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return list(zip(closest_s.tolist(), rows, strict=True))


def _azimuth_rad(ephemeris: Ephemeris, site: Site, utc_s: Floats) -> Floats:
    azimuth_rad, known = np.full_like(utc_s, np.nan), ~np.isnan(utc_s)
    east_km, north_km, _ = site.look_km(ephemeris, utc_s[known]).T
    azimuth_rad[known] = np.arctan2(east_km, north_km) % math.tau
    return azimuth_rad


def _degrees(angle_rad: Floats) -> list[float]:
    return np.degrees(angle_rad).round(3).tolist()
