"""`recon elements`."""

from recon.cli.arguments import (
    DesignNumber,
    DesignsIfAny,
    JobOrRun,
    Settings,
    designs_or_front,
    problem_from,
)
from recon.cli.output import print_table


def elements(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    design: DesignNumber = None,
    settings: Settings = None,
) -> None:
    """Print the orbital elements of given designs, one row for each satellite."""
    from recon.analysis.elements import element_table

    print_table(element_table(problem_from(job, settings), designs_or_front(job, designs), design))
