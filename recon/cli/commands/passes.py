"""`recon passes`."""

import sys
from typing import Annotated, Any

import typer

from recon.cli.arguments import DesignNumber, JobOfDesigns, SatellitesFile, Settings, job_from
from recon.cli.output import is_terminal, note, print_table
from recon.cli.view_arguments import Exclude, LookSide, MaxElevation, Select, repeated

_TIMES = ("rise_utc", "closest_utc", "set_utc")


def passes(
    satellites: SatellitesFile,
    target: Annotated[list[str], repeated("LAT,LON", "A place, in degrees.")],
    start: Annotated[str, typer.Option(metavar="DATE", help="In ISO 8601; UTC if it has no zone.")],
    days: Annotated[float, typer.Option(help="How long to look.")] = 1.0,
    min_elevation_deg: Annotated[float, typer.Option(help="Where a pass rises and sets.")] = 10.0,
    max_elevation_deg: MaxElevation = 90.0,
    look_side: LookSide = "both",
    select: Select = None,
    exclude: Exclude = None,
    design: DesignNumber = None,
    job: JobOfDesigns = None,
    settings: Settings = None,
) -> None:
    """List the rise, closest approach and set of each pass over places, in UTC."""
    from recon.analysis.arguments import request_from
    from recon.analysis.passes import PassRequest, pass_table

    rows = pass_table(job_from(job, settings), request_from(PassRequest, locals()), note)
    if is_terminal(sys.stdout):
        shown = {"satellite", *_TIMES, "peak_elevation_deg", "incidence_deg"}
        if max_elevation_deg < 90:
            shown.add("look_side")
        if len(target) > 1:
            shown.add("target")
        print_table(list(map(_with_short_times, rows)), shown)
    else:
        print_table(rows)


def _with_short_times(row: dict[str, Any]) -> dict[str, Any]:
    """Cut times to the second, and leave out a date that the time before has given."""
    shortened, day = dict(row), ""
    for column in filter(row.get, _TIMES):
        shortened[column] = row[column][:19].removeprefix(day)
        day = row[column][:11]
    return shortened
