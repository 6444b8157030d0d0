"""`recon robustness`."""

from typing import Annotated

import typer

from recon.cli.arguments import DesignNumber, DesignsIfAny, JobOrRun, Settings, job_from
from recon.cli.output import note, print_table


def robustness(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    design: DesignNumber = None,
    sunlight: Annotated[
        bool, typer.Option("--sunlight", help="Print each day's sunlight and eclipses instead.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Find the satellite failures that cut the regions off from the station the most."""
    from recon.analysis.designs import designs_or_front, numbered_designs
    from recon.missions.hooks import analysis_hooks

    given = job_from(job, settings)
    tabulate = analysis_hooks(problem := given.problem()).robustness_analysis(sunlight)
    entries = numbered_designs(problem, designs_or_front(given, designs), design)
    rows = tabulate(list(entries.values()))
    rows = rows if design is None else [row | {"design": design} for row in rows]
    print_table(rows)
    if unproven := sum(row.get("solver_stop", "optimal") != "optimal" for row in rows):
        note(
            f"{unproven} row(s) are not proven to be the worst case, which may be as low as "
            "connectivity_lower_bound. Raise solver.max_nodes or solver.time_limit_s."
        )
