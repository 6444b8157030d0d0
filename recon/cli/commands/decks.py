"""`recon decks`."""

import re
import warnings
from typing import Annotated

import typer

from recon.cli.arguments import JobFile, Settings, problem_from
from recon.cli.output import note, print_table
from recon.errors import WARNING, InputError


def decks(
    job: JobFile,
    final: Annotated[
        bool, typer.Option("--final", help="Print the final decks, not those of the search.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Print the events that the job samples, and say how its catalogues were read."""
    from recon.engine.monte_carlo import DeckSet
    from recon.engine.scoring import draw_decks

    problem = problem_from(job, settings)
    problem.check_decks()
    notes = problem.notes()
    for sentence in notes:
        note(sentence)
    with warnings.catch_warnings():
        for sentence in notes:
            warnings.filterwarnings("ignore", re.escape(sentence.removeprefix(WARNING)))
        drawn = draw_decks(problem, DeckSet.FINAL if final else DeckSet.SEARCH)
    if not drawn:
        raise InputError(f"{job}: this architecture has no decks")
    tables = enumerate(map(problem.deck_rows, drawn))
    print_table([{"deck": number, **row} for number, rows in tables for row in rows])
