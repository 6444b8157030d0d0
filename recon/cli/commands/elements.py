"""`recon elements`."""

from recon.cli.arguments import DesignsFile, JobFile, Settings, problem_from
from recon.cli.output import print_table


def elements(job: JobFile, designs: DesignsFile, settings: Settings = None) -> None:
    """Print the orbital elements of given designs, one row for each satellite."""
    from recon.analysis.elements import element_table

    print_table(element_table(problem_from(job, settings), designs))
