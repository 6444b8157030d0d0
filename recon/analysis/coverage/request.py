"""The arguments of `coverage`, and the case to compute that is built from them."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from recon.analysis.arguments import (
    Number,
    OptionalNumber,
    OptionalPath,
    Texts,
    as_count,
    as_flag,
    optional,
)
from recon.analysis.coverage.computation import CoverageCase
from recon.analysis.coverage.formations import warn_of_formations
from recon.analysis.coverage.places import CoveragePlaces
from recon.analysis.coverage.saving import SUBJECT
from recon.analysis.coverage.sensors import Swath, as_swaths, design_flights, sensors_of
from recon.analysis.designs import rereadable
from recon.analysis.map_files import check_out
from recon.analysis.places_and_times import as_utc_s, window_of
from recon.analysis.progress import Say
from recon.analysis.real_flights import SatelliteFlight, real_flights
from recon.analysis.satellites import Satellites, ViewRequest
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.view_options import Track, view_limits
from recon.argument_names import argument, bad_value
from recon.engine.recorded_warnings import recorded_warnings
from recon.errors import WARNING, warn
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import choose
from recon.orbits.bodies import EARTH, Body
from recon.orbits.orbiting import Orbiting

# A design's own time zero is a March equinox.
_AN_EQUINOX_S = datetime(2030, 3, 20, tzinfo=UTC).timestamp()
# Less than any revolution, so that no satellite's own passes are merged.
_MAX_MERGE_S = 3600


@dataclass(frozen=True)
class CoverageRequest(ViewRequest):
    """The arguments of `coverage`, apart from the job."""

    region: Texts
    spacing_deg: OptionalNumber
    start: Annotated[float | None, optional(as_utc_s)]
    min_elevation_deg: OptionalNumber
    min_sun_elevation_deg: OptionalNumber
    track: Track
    swath_km: Annotated[list[Swath], as_swaths]
    set_to_rise: Annotated[bool, as_flag]
    merge_within_s: Number
    out: OptionalPath
    cores: Annotated[int | None, as_count]


def coverage_case(job: GivenJob, request: CoverageRequest, say: Say) -> CoverageCase:
    """Check the request, with the name of its map, and read the places and the satellites.

    The case keeps every warning given meanwhile, so that a saved map can show them.
    """
    with recorded_warnings() as warned:
        case = _read_case(job, request, say)
    return case._replace(warnings=[text.removeprefix(WARNING) for text in warned])


def _read_case(job: GivenJob, request: CoverageRequest, say: Say) -> CoverageCase:
    if (lowest_deg := request.min_elevation_deg) is None:
        lowest_deg = 0.0 if request.swath_km else 10.0
    limits = view_limits(
        lowest_deg,
        request.max_elevation_deg,
        request.min_sun_elevation_deg,
        request.track,
        request.look_side,
    )
    if not 0 <= (merge_within_s := request.merge_within_s) <= _MAX_MERGE_S:
        raise bad_value("merge_within_s", merge_within_s, f"must be from 0 to {_MAX_MERGE_S}")
    locations = CoveragePlaces(request.target, request.region)
    for note in locations.notes:
        say(note)
    if request.spacing_deg is not None and not locations.has_area:
        warn(f"{argument('spacing_deg')} has no effect on single places")
    if request.out:
        files = [one for one in (request.satellites, job.source) if isinstance(one, Path)]
        check_out(request.out, [*files, *locations.files], SUBJECT)
    with rereadable(request.satellites) as source:
        given = Satellites(source, job, request.design, say)
        flights, window_s, body = _chosen_flights(given, request, say)
    sensors = sensors_of(flights, window_s, body, request.swath_km, request.set_to_rise)
    if not merge_within_s:
        warn_of_formations(sensors, window_s)
    spacing_deg = 1.0 if request.spacing_deg is None else request.spacing_deg
    return CoverageCase(sensors, locations, window_s, limits, spacing_deg, body, merge_within_s)


def _chosen_flights(
    given: Satellites, request: CoverageRequest, say: Say
) -> tuple[list[SatelliteFlight], tuple[float, float], Body]:
    """Return the chosen satellites, the window and their body. A design brings its job's fleet."""
    start, days = request.start, request.days
    if given.real:
        real = given.real.chosen(request.select, request.exclude)
        window_s = window_of(real.newest_epoch_s if start is None else start, days)
        return real_flights(real, window_s), window_s, EARTH
    problem = given.problem()
    existing = problem.companions() if isinstance(problem, Orbiting) else None
    usual = existing.start_s if existing else _AN_EQUINOX_S
    window_s = window_of(usual if start is None else start, days)
    target = request.target[0] if request.target else None
    fleet = given.designs(problem, window_s[0], target, until_launched=start is None)
    window_s = window_of(fleet.start_s, days)
    flights = design_flights(fleet, window_s)
    if existing:
        real = RealFleet("fleet.file", [[elements] for elements in existing.element_sets])
        flights += real_flights(real, window_s)
        say("The job's fleet flies too. `--select 'D*-S*'` gives the design alone.")
    indices = choose(flights, request.select, request.exclude)
    return [flights[index] for index in indices], window_s, fleet.body
