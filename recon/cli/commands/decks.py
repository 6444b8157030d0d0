"""`recon decks`."""

from typing import Annotated

import typer

from recon.cli.arguments import JobFile, Settings, job_from
from recon.cli.output import note_once, print_table


def decks(
    job: JobFile,
    final: Annotated[
        bool, typer.Option("--final", help="Print the final decks, not those of the search.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Print the events that the job samples, and say how its catalogues were read."""
    from recon.analysis.decks import deck_table

    print_table(deck_table(job_from(job, settings), final, note_once))
