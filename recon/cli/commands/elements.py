"""`recon elements`."""

from recon.cli.arguments import (
    DesignNumber,
    DesignsIfAny,
    JobOrRun,
    Settings,
    job_from,
)
from recon.cli.output import print_table


def elements(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    design: DesignNumber = None,
    settings: Settings = None,
) -> None:
    """Print the orbital elements of given designs, one row for each satellite."""
    from recon.analysis.designs import designs_or_front
    from recon.analysis.elements import element_table

    given = job_from(job, settings)
    print_table(element_table(given.problem(), designs_or_front(given, designs), design))
