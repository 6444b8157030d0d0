"""The events that a job samples, as one table."""

from recon.analysis.progress import Say
from recon.analysis.stored_jobs import GivenJob
from recon.engine.monte_carlo import DeckSet
from recon.errors import InputError
from recon.files.tables import Table
from recon.missions.hooks import analysis_hooks


def deck_table(job: GivenJob, final: bool, say: Say) -> Table:
    """Return the decks of the search, or the final ones, and say how catalogues were read."""
    deck_set = DeckSet.FINAL if final else DeckSet.SEARCH
    if not (tables := analysis_hooks(job.problem()).decks_as_tables(deck_set, say)):
        raise InputError(f"{job.name}: this architecture has no decks")
    return [{"deck": number, **row} for number, rows in enumerate(tables) for row in rows]
