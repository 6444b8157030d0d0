"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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
