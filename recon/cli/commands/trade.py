"""`recon trade`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.output import print_table
from recon.errors import warn


def trade(
    runs: Annotated[
        list[Path], typer.Argument(metavar="RUNS...", help="Run files, or a study's folder.")
    ],
) -> None:
    """Show the satellites or the cost that each allowed gap or share takes."""
    from recon.analysis.sources import find_runs
    from recon.analysis.trade import trade_table

    files, remarks = find_runs(runs)
    for remark in remarks:
        warn(remark)
    print_table(trade_table(files))
