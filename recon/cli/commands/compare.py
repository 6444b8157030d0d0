"""`recon compare`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.arguments import RunFile
from recon.cli.output import note, print_table


def compare(
    run: RunFile,
    baseline: Annotated[Path, typer.Argument(metavar="BASELINE.h5", help="The run to beat.")],
    add_run: Annotated[
        list[Path] | None, typer.Option(help="Merge a run into the first front. Repeatable.")
    ] = None,
    add_baseline: Annotated[
        list[Path] | None, typer.Option(help="Merge a run into the baseline. Repeatable.")
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="OBJECTIVE", help="The objective to hold equal; by default the first."
        ),
    ] = None,
    mean: Annotated[
        bool,
        typer.Option(
            "--mean",
            help="Print only the mean: above a performance of 0.5, or else over the better half.",
        ),
    ] = False,
) -> None:
    """Show how much less a front costs than a baseline that does as well."""
    from recon.analysis.comparison import compare_runs

    found = compare_runs([run, *(add_run or ())], [baseline, *(add_baseline or ())], at, mean)
    print_table(found.rows)
    for remark in found.remarks:
        note(remark)
