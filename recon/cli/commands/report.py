"""`recon report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from recon.cli.output import note, note_once
from recon.errors import InputError


def report(
    runs: Annotated[
        list[Path],
        typer.Argument(metavar="RUN.h5", help="Run files or study folders, in any order."),
    ],
    out: Annotated[Path, typer.Option(help="The page to write.")] = Path("report.html"),
    title: Annotated[str | None, typer.Option(help="In place of the job's report.title.")] = None,
    question: Annotated[
        str | None, typer.Option(help="In place of the job's report.question.")
    ] = None,
    budget_musd: Annotated[
        float | None, typer.Option(help="Recommend the best imaging design that costs no more.")
    ] = None,
    design: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The design to show in detail, by its number in the report."
        ),
    ] = None,
    plots: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each plot into this folder.")
    ] = None,
    plot_format: Annotated[
        Literal["png", "svg", "pdf"] | None,
        typer.Option(help="The format of those plots. By default png."),
    ] = None,
) -> None:
    """Write one web page on some runs, which works offline and can be mailed."""
    from recon.analysis.reporting import write_report

    if plot_format and plots is None:
        raise InputError("--plot-format needs --plots DIR")
    overrides = {"title": title, "question": question, "budget_musd": budget_musd}
    contents = write_report(runs, out, design, plots, plot_format or "png", overrides)
    for remark in contents.remarks:
        note(remark)
    for chapter in contents.chapters:
        label = f"{chapter.label}: " if len(contents.chapters) > 1 else ""
        print(label + chapter.answer().headline)
        for remark in chapter.remarks:
            note_once(remark)
    note(f"Wrote {out}" + (f", and its plots into {plots}." if plots else "."))
