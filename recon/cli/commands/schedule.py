"""`recon schedule`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.arguments import DesignNumber, JobOrRun, SatellitesIfAny, Settings, job_from
from recon.cli.output import is_terminal, note, print_table

_SHOWN = {"design", "event", "satellite", "start_utc", "mode", "off_nadir_deg", "delivered_utc"}


def schedule(
    job: JobOrRun,
    satellites: SatellitesIfAny = None,
    *,
    design: DesignNumber = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Also write the footprints: .geojson, or a map in .html, .png, .svg or .pdf."
        ),
    ] = None,
    settings: Settings = None,
) -> None:
    """List who images what and when, in the first final deck or in a replay."""
    from recon.analysis.arguments import request_from
    from recon.analysis.schedules import ScheduleRequest, schedule_table

    rows = schedule_table(job_from(job, settings), request_from(ScheduleRequest, locals()), note)
    if not is_terminal(sys.stdout):
        return print_table(rows)
    to_the_second = (
        row | {name: row[name][:19] for name in ("start_utc", "delivered_utc")} for row in rows
    )
    return print_table(list(to_the_second), _SHOWN)
