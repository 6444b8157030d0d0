"""Who images what and when, for designs or for real satellites."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from recon.analysis.arguments import OptionalDesigns, OptionalPath, OptionalWhole
from recon.analysis.designs import no_designs, numbered_designs, rereadable
from recon.analysis.map_files import check_out, is_geojson, write_geojson, write_map
from recon.analysis.progress import Say
from recon.analysis.scoring_warnings import warn_of_scored_designs
from recon.analysis.stored_jobs import GivenJob
from recon.argument_names import argument
from recon.engine.architecture import Architecture
from recon.engine.monte_carlo import DeckSet
from recon.engine.recorded_warnings import recorded_warnings
from recon.engine.run_file import Deck
from recon.engine.scoring import draw_decks
from recon.errors import WARNING, InputError, warn
from recon.files.satellites import is_satellite_file
from recon.files.tables import Table
from recon.missions.hooks import ListedSchedule, analysis_hooks
from recon.search.variables import Design

_SUBJECT = "Schedule"


class ScheduleRequest(NamedTuple):
    """The arguments of `schedule`, apart from the job."""

    satellites: OptionalDesigns
    design: OptionalWhole
    out: OptionalPath


def schedule_table(job: GivenJob, request: ScheduleRequest, say: Say) -> Table:
    """Return a row for each acquisition of the first final deck, and write any `out`."""
    if request.out:
        inputs = [path for path in (job.source, request.satellites) if isinstance(path, Path)]
        check_out(request.out, inputs, _SUBJECT)
    with recorded_warnings() as warned:
        schedules = _schedules(job, request, say)
    rows = [
        {"design": number, **row} if number else row
        for number, schedule in schedules.items()
        for row in schedule.rows
    ]
    if not rows:
        raise InputError(
            "these satellites take no image in this life; `recon passes` shows whether they ever "
            "see the place. Check also the resolution, the daily window and the Sun."
        )
    if request.out:
        [schedule] = schedules.values()
        _write(request.out, rows, schedule, [text.removeprefix(WARNING) for text in warned])
    return rows


def _schedules(job: GivenJob, request: ScheduleRequest, say: Say) -> dict[int, ListedSchedule]:
    """Return each design's schedule by its number, or that of real satellites as number 0."""

    def schedule_of(problem: Architecture, design: Design | None) -> ListedSchedule | None:
        first: Deck = (decks or draw_decks(problem, DeckSet.FINAL, range(1)))[0]
        return analysis_hooks(problem).schedule(design, first, say)

    given = job.run_file if request.satellites is None else request.satellites
    with rereadable(given or ()) as source:
        is_real = isinstance(source, Path) and is_satellite_file(source)
        problem, decks = job.load(Path(str(source)) if is_real else None)
        if not hasattr(problem.job, "fleet"):
            raise InputError(f"{job.name}: only an architecture that images events has a schedule")
        if given is None or is_real:
            if request.design is not None:
                warn(f"{argument('design')} is for designs, and has no effect on a fleet")
            if not (of_fleet := schedule_of(problem, None)):
                raise no_designs(job)
            return {0: of_fleet}
        entries = numbered_designs(problem, source, request.design)
    if request.out and len(entries) > 1:
        raise InputError(
            f"{argument('out')} takes one design; choose among the {len(entries)} with "
            f"{argument('design')}"
        )
    warn_of_scored_designs(entries.values(), decks)
    found = {number: schedule_of(one.problem, one.design) for number, one in entries.items()}
    return {number: schedule for number, schedule in found.items() if schedule}


def _write(out: Path, rows: Table, schedule: ListedSchedule, warned: list[str]) -> None:
    import shapely

    # RFC 7946 asks for outer rings that run anticlockwise.
    footprints = shapely.orient_polygons(schedule.footprints())
    if is_geojson(out):
        geometries = map(shapely.geometry.mapping, footprints)
        return write_geojson(out, _SUBJECT, zip(geometries, rows, strict=True), warned)
    from recon.report import maps, words
    from recon.report.chapter import Answer
    from recon.report.charts import GREY, MAIN, Style

    longitude_deg, latitude_deg = shapely.get_coordinates(footprints).T
    window = maps.window_around(latitude_deg, longitude_deg, 0.1 * np.ptp(latitude_deg) + 0.05)
    usable = np.array([row["usable"] for row in rows])
    layers = [
        *maps.outline_layers(footprints[~usable], window, Style(GREY), "Spoilt by cloud"),
        *maps.outline_layers(footprints[usable], window, MAIN, "Wholly or partly usable"),
    ]
    satellites = words.count(len({row["satellite"] for row in rows}), "satellite")
    headline = f"{words.count(len(rows), 'acquisition')} by {satellites}."
    facts = [("From", rows[0]["start_utc"]), ("Until", rows[-1]["end_utc"])]
    chart = maps.map_chart("footprints", "The footprints", layers, window=window, width="full")
    return write_map(out, _SUBJECT, Answer(headline, ""), facts, [chart], warned)
