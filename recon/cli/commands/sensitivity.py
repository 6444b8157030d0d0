"""`recon sensitivity`."""

from typing import Annotated

import typer

from recon.cli.arguments import (
    DesignNumber,
    DesignsIfAny,
    JobOrRun,
    Settings,
    designs_or_front,
    problem_from,
)
from recon.cli.output import print_table


def sensitivity(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    design: DesignNumber = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="SECTION.KEY", help="A key to vary, in place of the usual 24."),
    ] = None,
    step_percent: Annotated[float, typer.Option(help="How far to vary it each way.")] = 5.0,
    settings: Settings = None,
) -> None:
    """Show by how many percent the objectives change when a parameter rises by one."""
    from recon.analysis.designs import numbered_designs
    from recon.analysis.sensitivity import sensitivities

    entries = numbered_designs(problem_from(job, settings), designs_or_front(job, designs), design)
    print_table(sensitivities(entries, parameter or (), step_percent / 100))
