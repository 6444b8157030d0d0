"""`recon passes`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from recon.cli.arguments import (
    DesignNumber,
    SatellitesFile,
    Settings,
    parse_target,
    parse_window,
    problem_from,
    rereadable,
)
from recon.cli.output import is_terminal, note, print_table
from recon.errors import InputError, warn

_TIMES = ("rise_utc", "closest_utc", "set_utc")


def passes(
    satellites: SatellitesFile,
    target: Annotated[str, typer.Option(metavar="LAT,LON", help="The place, in degrees.")],
    start: Annotated[str, typer.Option(metavar="DATE", help="In ISO 8601; UTC if it has no zone.")],
    days: Annotated[float, typer.Option(help="How long to look.")] = 1.0,
    min_elevation_deg: Annotated[float, typer.Option(help="Where a pass rises and sets.")] = 10.0,
    design: DesignNumber = None,
    job: Annotated[
        Path | None, typer.Option("--job", metavar="JOB", help="The job of the designs.")
    ] = None,
    settings: Settings = None,
) -> None:
    """List the rise, closest approach and set of each pass over a place, in UTC."""
    from recon.analysis.dated_fleet import DatedFleet
    from recon.analysis.passes import Watch, design_passes, real_passes
    from recon.engine.run_file import is_run_file
    from recon.files.real_fleet import RealFleet
    from recon.orbits.utc import utc_text

    watch = Watch(parse_target(target), parse_window(start, days), min_elevation_deg)
    with rereadable(satellites) as path:
        if is_run_file(path):
            job = job or path
        if not is_run_file(path) and (real := RealFleet.read(path)):
            if job or settings or design is not None:
                warn(f"--job, --set and --design are for designs, and have no effect on {path}")
            rows = real_passes(real, watch)
        else:
            problem = problem_from(job, settings)
            try:
                fleet = DatedFleet(problem, path, watch.window_s[0], design, watch.target_deg)
            except InputError as error:
                hint = (
                    "\nAs it is no TLE or OMM, it was read as imaging designs. Others need --job."
                )
                raise InputError(f"{error}{'' if job else hint}") from None
            note(f"The designs' time zero is put at {utc_text(fleet.zero_s)}.")
            rows = design_passes(fleet, watch)
    if not rows:
        note(f"No satellite rises above {min_elevation_deg:g}° in that time.")
    elif is_terminal(sys.stdout):
        shown = {"satellite", *_TIMES, "peak_elevation_deg", "range_km"}
        print_table(list(map(_brief, rows)), shown)
    else:
        print_table(rows)


def _brief(row: dict[str, Any]) -> dict[str, Any]:
    """Cut times to the second, and leave out a date that the time before has given."""
    brief, day = dict(row), ""
    for column in filter(row.get, _TIMES):
        brief[column] = row[column][:19].removeprefix(day)
        day = row[column][:11]
    return brief
