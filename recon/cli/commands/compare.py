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
    from recon.analysis.fronts import load_fronts
    from recon.missions.imaging.analyses import value

    ours, theirs = [run, *(add_run or ())], [baseline, *(add_baseline or ())]
    fronts = load_fronts([*ours, *theirs], at)
    found = value.compare(fronts[: len(ours)], fronts[len(ours) :])
    print_table(found.rows if not mean else [found.mean] if found.mean else [])
    for remark in found.remarks:
        note(remark)
    if found.terms.price.endswith("_musd") and (
        year := fronts[0].job.get("cost", {}).get("dollar_year")
    ):
        note(f"Costs are in FY{year} dollars.")
    level, price = found.terms.level.name, found.terms.price.removesuffix("_musd")
    if found.mean is None:
        note(f"The fronts share no {level}: there is no mean.")
    else:
        low, high = found.mean["value_percent_low"], found.mean["value_percent_high"]
        note(
            f"Mean value from {level} {found.mean[f'{level}_from']:.2f} to "
            f"{found.mean[f'{level}_to']:.2f}: {found.mean['value_percent']:.1f}% of the "
            f"baseline's {price}" + (f" ({low:.1f} to {high:.1f})." if low <= high else ".")
        )
