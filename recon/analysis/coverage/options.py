"""From what a user asks of coverage to a question that can be surveyed."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from recon.analysis.coverage.formations import warn_of_formations
from recon.analysis.coverage.ground import Ground
from recon.analysis.coverage.saving import check_out
from recon.analysis.coverage.sensors import design_flights, sensors_of
from recon.analysis.coverage.survey import Question
from recon.analysis.designs import DesignSource, rereadable
from recon.analysis.flights import SatelliteFlight, real_flights
from recon.analysis.progress import Say
from recon.analysis.satellites import Satellites, Selection
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.view_options import view_limits
from recon.analysis.when_and_where import parse_target, parse_window
from recon.engine.recorded_warnings import recorded_warnings
from recon.errors import WARNING, InputError, warn
from recon.files.real_fleet import RealFleet
from recon.orbits.bodies import EARTH, Body
from recon.orbits.orbiting import Orbiting

# A design's own time zero is a March equinox.
_AN_EQUINOX = "2030-03-20"
# Less than any revolution, so that no satellite's own passes are merged.
_MAX_MERGE_S = 3600


class CoverageOptions(NamedTuple):
    """The options of `recon coverage`, unchecked."""

    targets: Sequence[str]
    regions: Sequence[str]
    spacing_deg: float | None
    start: str | None
    days: float
    min_elevation_deg: float | None
    max_elevation_deg: float
    min_sun_elevation_deg: float | None
    swaths: Sequence[str]
    track: str | None
    set_to_rise: bool
    select: Sequence[str]
    exclude: Sequence[str]
    out: Path | None
    look_side: str
    merge_within_s: float


def question_of(
    satellites: DesignSource, job: GivenJob, design: int | None, options: CoverageOptions, say: Say
) -> Question:
    """Check the options, the name of the map too, and read the places and the satellites.

    The question keeps every warning that this gives, since a map is passed on without its terminal.
    """
    with recorded_warnings() as warned:
        question = _question(satellites, job, design, options, say)
    return question._replace(warnings=[text.removeprefix(WARNING) for text in warned])


def _question(
    satellites: DesignSource, job: GivenJob, design: int | None, options: CoverageOptions, say: Say
) -> Question:
    if (lowest_deg := options.min_elevation_deg) is None:
        lowest_deg = 0.0 if options.swaths else 10.0
    limits = view_limits(
        lowest_deg,
        options.max_elevation_deg,
        options.min_sun_elevation_deg,
        options.track,
        options.look_side,
    )
    if not 0 <= (merge_within_s := options.merge_within_s) <= _MAX_MERGE_S:
        raise InputError(f"--merge-within-s {merge_within_s:g}: must be from 0 to {_MAX_MERGE_S}")
    targets_deg = list(map(parse_target, options.targets))
    ground = Ground(targets_deg, options.regions)
    if options.spacing_deg is not None and not ground.has_area:
        warn("--spacing-deg has no effect on single places")
    if options.out:
        files = [one for one in (satellites, job.source) if isinstance(one, Path)]
        check_out(options.out, [*files, *ground.files])
    with rereadable(satellites) as source:
        given = Satellites(source, job, design, say)
        flights, window_s, body = _flying(given, options, targets_deg, say)
    sensors = sensors_of(flights, window_s, body, options.swaths, options.set_to_rise)
    if not merge_within_s:
        warn_of_formations(sensors, window_s)
    spacing_deg = 1.0 if options.spacing_deg is None else options.spacing_deg
    return Question(sensors, ground, window_s, limits, spacing_deg, body, merge_within_s)


def _flying(
    given: Satellites, options: CoverageOptions, targets_deg: list[tuple[float, float]], say: Say
) -> tuple[list[SatelliteFlight], tuple[float, float], Body]:
    """Return the chosen satellites, the window and their body. A design brings its job's fleet."""
    selection = Selection.parse(options.select, options.exclude)
    start, days = options.start, options.days
    if given.real:
        real = given.real.chosen(*selection)
        window_s = parse_window(real.newest_epoch_s if start is None else start, days)
        return real_flights(real, window_s), window_s, EARTH
    problem = given.problem()
    beside = problem.companions() if isinstance(problem, Orbiting) else None
    usual = beside.start_s if beside else _AN_EQUINOX
    window_s = parse_window(usual if start is None else start, days)
    fleet = given.designs(problem, window_s[0], targets_deg[0] if targets_deg else None)
    flights = design_flights(fleet)
    if beside:
        real = RealFleet("fleet.file", [[elements] for elements in beside.element_sets])
        flights += real_flights(real, window_s)
        say("The job's fleet flies too. `--select 'D*-S*'` gives the design alone.")
    return [flights[index] for index in selection.indices(flights)], window_s, fleet.body
