"""`recon evaluate`."""

import sys
from typing import Annotated

import typer

from recon.cli.arguments import (
    DesignNumber,
    DesignsIfAny,
    JobOrRun,
    Percentiles,
    Settings,
    designs_or_front,
    problem_from,
)
from recon.cli.output import is_terminal, note, print_table
from recon.errors import InputError


def evaluate(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    design: DesignNumber = None,
    percentile: Percentiles = None,
    classic: Annotated[
        bool,
        typer.Option(
            "--classic",
            help="Add the thesis's revisit, response time and resolution. These times are taken "
            "within each day's window, and so never exceed it.",
        ),
    ] = False,
    by_day: Annotated[
        bool, typer.Option("--by-day", help="Add those figures for each day of an event too.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Score given designs on the job's final decks."""
    from recon.analysis.evaluation import evaluate_designs, stored_decks
    from recon.analysis.runs import with_percentiles
    from recon.missions.imaging.analyses.classic import FIGURES
    from recon.missions.imaging.readings import is_imaging

    designs, problem = designs_or_front(job, designs), problem_from(job, settings)
    if percentile:
        if not is_imaging(problem.resolved_job()):
            raise InputError("--percentile: only designs that image events have percentiles")
        further = with_percentiles(problem.resolved_job(), percentile).items()
        problem = problem_from(job, [*(settings or ()), *(f"{k}={v}" for k, v in further)])
    decks = stored_decks(job, problem.overrides)
    rows = evaluate_designs(problem, designs, classic, by_day, design, decks)
    asked = [*(goal.name for goal in problem.objectives), *(r.column for r in problem.requirements)]
    shown = {"architecture", "pattern", *problem.headline, "feasible", "violations", *FIGURES}
    print_table(rows, {*shown, *asked, *problem.simulated_figures})
    if (classic or by_day) and is_terminal(sys.stdout):
        note("The classic times never exceed the daily window. The gaps count nights too.")
