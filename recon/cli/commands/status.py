"""`recon status`."""

import json
from typing import Annotated

import typer

from recon.cli.arguments import RunFile
from recon.cli.output import print_table


def status(
    run: RunFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the progress of a run, also while it goes on."""
    from recon.analysis.runs import Run

    found = Run(run).status
    if as_json:
        print(json.dumps(found))
    else:
        print_table([found])
