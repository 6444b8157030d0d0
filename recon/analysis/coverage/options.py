"""From what a user asks of coverage to a question that can be surveyed."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from recon.analysis.coverage.ground import Ground
from recon.analysis.coverage.saving import check_out
from recon.analysis.coverage.spotters import (
    Candidate,
    chosen,
    design_candidates,
    real_candidates,
    spotters_of,
)
from recon.analysis.coverage.survey import Question, view_limits
from recon.analysis.designs import DesignSource, rereadable
from recon.analysis.progress import Say
from recon.analysis.satellites import Satellites
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.when_and_where import parse_target, parse_window
from recon.errors import warn
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import NamePatterns
from recon.orbits.bodies import EARTH, Body
from recon.orbits.orbiting import Orbiting

# A design's own time zero is a March equinox.
_AN_EQUINOX = "2030-03-20"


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


def question_of(
    satellites: DesignSource, job: GivenJob, design: int | None, options: CoverageOptions, say: Say
) -> Question:
    """Check the options, the name of the map too, and read the places and the satellites."""
    if (lowest_deg := options.min_elevation_deg) is None:
        lowest_deg = 0.0 if options.swaths else 10.0
    limits = view_limits(
        lowest_deg, options.max_elevation_deg, options.min_sun_elevation_deg, options.track
    )
    targets_deg = list(map(parse_target, options.targets))
    ground = Ground(targets_deg, options.regions)
    if options.spacing_deg is not None and not ground.has_area:
        warn("--spacing-deg has no effect on single places")
    if options.out:
        files = [one for one in (satellites, job.source) if isinstance(one, Path)]
        check_out(options.out, [*files, *ground.files])
    with rereadable(satellites) as source:
        given = Satellites(source, job, design, say)
        candidates, window_s, body = _flying(given, options, targets_deg, say)
    spotters = spotters_of(candidates, body, options.swaths, options.set_to_rise)
    spacing_deg = 1.0 if options.spacing_deg is None else options.spacing_deg
    return Question(spotters, ground, window_s, limits, spacing_deg, body)


def _flying(
    given: Satellites, options: CoverageOptions, targets_deg: list[tuple[float, float]], say: Say
) -> tuple[list[Candidate], tuple[float, float], Body]:
    """Return the chosen satellites, the window and their body. A design brings its job's fleet."""
    choice = NamePatterns("--select", options.select), NamePatterns("--exclude", options.exclude)
    start, days = options.start, options.days
    if given.real:
        real = given.real.chosen(*choice)
        window_s = parse_window(real.newest_epoch_s if start is None else start, days)
        return real_candidates(real, window_s), window_s, EARTH
    problem = given.problem()
    beside = problem.companions() if isinstance(problem, Orbiting) else None
    usual = beside.start_s if beside else _AN_EQUINOX
    window_s = parse_window(usual if start is None else start, days)
    fleet = given.designs(problem, window_s[0], targets_deg[0] if targets_deg else None)
    candidates = design_candidates(fleet, window_s)
    if beside:
        real = RealFleet("fleet.file", [[elements] for elements in beside.element_sets])
        candidates += real_candidates(real, window_s)
        say("The job's fleet flies too. `--select 'D*-S*'` gives the design alone.")
    return chosen(candidates, *choice), window_s, fleet.body
