"""Compute the passes and gaps at each place, within limits on the size of the work."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recon.analysis.coverage.places import CoveragePlaces
from recon.argument_names import argument, bad_value
from recon.errors import InputError
from recon.files.tables import Table
from recon.geography.mesh import MAX_POINTS, Mesh
from recon.orbits.bodies import DAY_S, EARTH, Body
from recon.orbits.element_sets import UnusableOrbit
from recon.visibility.accesses import ViewLimits
from recon.visibility.arcs import SatelliteSensor
from recon.visibility.revisits import Revisits, estimate_workload, find_revisits

MAX_SEARCHES = 1e10
_SPACINGS_DEG = (
    *(0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 0.75),
    *(1, 1.5, 2, 3, 4, 5, 7.5, 10, 15, 20, 30),
)


class CoverageCase(NamedTuple):
    """The satellites, places, window of time and viewing limits of one computation."""

    sensors: Sequence[SatelliteSensor]
    locations: CoveragePlaces
    window_s: tuple[float, float]
    limits: ViewLimits
    spacing_deg: float = 1.0
    body: Body = EARTH
    merge_within_s: float = 0.0
    # What the user was warned of while the inputs were read.
    warnings: Sequence[str] = ()

    @property
    def satellites(self) -> list[SatelliteSensor]:
        """Each satellite once, in its last span. One whose elements have a break has several."""
        return list({(one.name, one.norad_id): one for one in self.sensors}.values())

    @property
    def days(self) -> float:
        """The length of the window."""
        return (self.window_s[1] - self.window_s[0]) / DAY_S

    @property
    def counts_whole_pass(self) -> bool:
        """Whether any satellite counts for the whole of its passes."""
        return any(sensor.counts_whole_pass for sensor in self.sensors)


class CoverageResult(NamedTuple):
    """The passes and gaps at each place of a case's mesh."""

    case: CoverageCase
    mesh: Mesh
    revisits: Revisits

    def rows(self) -> Table:
        """Return a row for each place."""
        columns = {name: values.round(6) for name, values in self.mesh._asdict().items()}
        area_km2 = columns.pop("area_km2")
        columns |= {name: values.round(6) for name, values in self.revisits._asdict().items()}
        if not self.case.counts_whole_pass:
            del columns["in_view_fraction"]
        if self.case.locations.has_area:
            columns["area_km2"] = area_km2.round(3)
        cells = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in cells]


def compute_coverage(
    case: CoverageCase, threads: int = 1, report: Callable[[float], None] = lambda share: None
) -> CoverageResult:
    """Compute a case, or refuse it at once if it is too large. `report` gets the fraction done."""
    sensors, locations, window_s, limits, spacing_deg, body, merge_within_s, _ = case
    if body != EARTH and (locations.needs_earth or limits.min_sun_elevation_rad > -math.pi / 2):
        raise InputError("countries, land and the Sun's elevation are known only for the Earth")
    try:
        _check_size(case)
        mesh = locations.mesh(spacing_deg)
        if not len(mesh.area_km2):
            raise InputError(
                f"{locations.label} is too small for a mesh; give it as a {argument('target')}"
            )
        found = find_revisits(
            sensors, body, limits, mesh[:2], window_s, threads, report, merge_within_s
        )
    except UnusableOrbit as error:
        raise InputError(
            f"{error}. Lower {argument('days')}, or {argument('exclude')} it."
        ) from None
    area_km2 = mesh.area_km2 * (body.radius_km / EARTH.radius_km) ** 2
    return CoverageResult(case, mesh._replace(area_km2=area_km2), found)


def _check_size(case: CoverageCase) -> None:
    """Refuse a case that would take too long, and name a spacing or a span that would not."""
    locations, spacing_deg = case.locations, case.spacing_deg
    if not _SPACINGS_DEG[0] <= spacing_deg <= _SPACINGS_DEG[-1]:
        cause = f"must be from {_SPACINGS_DEG[0]} to {_SPACINGS_DEG[-1]}"
        raise bad_value("spacing_deg", spacing_deg, cause)
    work = estimate_workload(case.sensors, case.body, case.limits)

    def fits(places: int) -> bool:
        return places <= MAX_POINTS and work.searches(places) <= MAX_SEARCHES

    if fits(places := locations.max_places(spacing_deg)):
        return
    coarser = [one for one in _SPACINGS_DEG if fits(locations.max_places(one))]
    remedies = [f"{argument('spacing_deg')} {one:g}" for one in coarser[:1]]
    if places > MAX_POINTS:
        cause = f"up to {places:,} places are above the limit of {MAX_POINTS:,}"
    else:
        searches = work.searches(places)
        cause = (
            f"{len(case.satellites):,} satellites over up to {places:,} places for "
            f"{case.days:g} days take about {searches:.1e} searches, above the limit of "
            f"{MAX_SEARCHES:.0e}"
        )
        days = 0.95 * case.days * MAX_SEARCHES / searches
        unit = 10 ** np.floor(np.log10(days))
        remedies.append(f"{argument('days')} {days // unit * unit:g}")
    raise InputError(f"{cause}. {' or '.join(remedies) or 'Fewer places'} would do.")
