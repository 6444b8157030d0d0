"""`recon export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from recon.cli.arguments import DesignNumber, DesignsIfAny, JobOrRun, Settings, job_from
from recon.cli.output import note, writing_output


def export(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    *,
    format: Annotated[
        Literal["omm", "tle", "czml"], typer.Option(case_sensitive=False, help="What to write.")
    ],
    start: Annotated[
        str, typer.Option(metavar="DATE", help="The day that begins with the designs' time zero.")
    ],
    days: Annotated[float | None, typer.Option(help="CZML: the span; 1 if not given.")] = None,
    target: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Rapid launch: the event.")
    ] = None,
    design: DesignNumber = None,
    out: Annotated[Path | None, typer.Option(help="A file, in place of standard output.")] = None,
    settings: Settings = None,
) -> None:
    """Write the satellites of given designs as CCSDS OMM, TLE or CZML."""
    from recon.analysis.arguments import request_from
    from recon.analysis.export import ExportRequest, export_text

    text = export_text(job_from(job, settings), request_from(ExportRequest, locals()), note)
    if out is None:
        with writing_output():
            print(text, end="")
