"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.errors import InputError

if TYPE_CHECKING:
    from recon.problems.base import Architecture

JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="A TOML job file.")]
RunFile = Annotated[Path, typer.Argument(metavar="RUN.h5", help="A run file.")]
DesignsFile = Annotated[Path, typer.Argument(metavar="DESIGNS.csv", help="A table of designs.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a job key. Repeatable."),
]


def problem_from(job: Path, settings: list[str] | None) -> "Architecture":
    """Return the problem of a job file with its `--set` options."""
    from recon.files.jobs import parse_settings
    from recon.problems.catalogue import load_problem

    return load_problem(job, parse_settings(settings or ()))


def parse_target(text: str) -> tuple[float, float]:
    """Return the latitude and longitude of LAT,LON. Longitudes from 180 to 360 are western."""
    try:
        latitude_deg, longitude_deg = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--target {text}: expected LAT,LON in degrees, as 30,-70.5") from None
    if not -90 <= latitude_deg <= 90:
        raise InputError(f"--target {text}: the latitude comes first, and is from -90 to 90")
    if not -180 <= longitude_deg <= 360:
        raise InputError(f"--target {text}: the longitude must be from -180 to 360")
    return latitude_deg, longitude_deg - 360 if longitude_deg > 180 else longitude_deg
