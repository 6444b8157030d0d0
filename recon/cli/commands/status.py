"""`recon status`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.output import print_table
from recon.cli.study_table import SHOWN, print_study


def status(
    run: Annotated[
        Path, typer.Argument(metavar="RUN.h5|DIR", help="A run file, or a study's folder.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the progress of a run or a study, also while it goes on."""
    from recon.analysis.runs import Run
    from recon.analysis.studies import study_status

    found = study_status(run) if run.is_dir() else Run(run).status
    if as_json:
        print(json.dumps(found))
    elif "runs" in found:
        print_study(found)
    else:
        print_table([found], SHOWN | {"generations", "simulations", "restarts", "wall_s"})
