"""The events that a job samples, as one table."""

import re
import warnings

from recon.analysis.progress import Say
from recon.analysis.stored_jobs import GivenJob
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.errors import WARNING, InputError
from recon.files.tables import Table
from recon.missions.hooks import analysis_hooks


def deck_table(job: GivenJob, final: bool, say: Say) -> Table:
    """Return the decks of the search, or the final ones, and say how catalogues were read."""
    problem = job.problem()
    problem.check_decks()
    notes = analysis_hooks(problem).deck_notes()
    for sentence in notes:
        say(sentence)
    with warnings.catch_warnings():
        for sentence in notes:
            warnings.filterwarnings("ignore", re.escape(sentence.removeprefix(WARNING)))
        drawn = draw_decks(problem, DeckSet.FINAL if final else DeckSet.SEARCH)
    if not drawn:
        raise InputError(f"{job.name}: this architecture has no decks")
    tables = enumerate(map(problem.deck_rows, drawn))
    return [{"deck": number, **row} for number, rows in tables for row in rows]
