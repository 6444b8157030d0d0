"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from recon.analysis.stored_jobs import GivenJob

JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="A TOML job file.")]
RunFile = Annotated[Path, typer.Argument(metavar="RUN.h5", help="A run file.")]
JobOrRun = Annotated[Path, typer.Argument(metavar="JOB", help="A TOML job file, or a run file.")]
DesignsIfAny = Annotated[
    Path | None,
    typer.Argument(
        metavar="[DESIGNS.csv]",
        help="A table of designs, or a run file. If JOB is a run, its front is the default.",
    ),
]
Percentiles = Annotated[
    list[int] | None,
    typer.Option(
        min=0, max=100, help="Add this percentile over events of each figure. Repeatable."
    ),
]
SatellitesFile = Annotated[
    Path,
    typer.Argument(metavar="SATELLITES", help="A table of designs, or a run, TLE or OMM file."),
]
SatellitesIfAny = Annotated[
    Path | None,
    typer.Argument(
        metavar="[SATELLITES]",
        help="A table of designs, or a run, TLE or OMM file. If JOB is a run, its front is the "
        "default.",
    ),
]
JobOfDesigns = Annotated[
    Path | None, typer.Option("--job", metavar="JOB", help="The job of the designs.")
]
DesignNumber = Annotated[
    int | None,
    typer.Option("--design", help="Only this row of the table or front, counted from 1."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a job key. Repeatable."),
]


def job_from(job: Path | None, settings: list[str] | None) -> "GivenJob":
    """Return a job file, a run file or the default job, with its `--set` options."""
    from recon.analysis.stored_jobs import GivenJob
    from recon.files.jobs import parse_settings

    return GivenJob(job, parse_settings(settings or ()), "--set")
