"""Warnings on the job that apply to the designs being scored."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from recon.engine.architecture import Entry
from recon.engine.run_file import Deck
from recon.errors import warn
from recon.missions.hooks import analysis_hooks


def warn_of_scored_designs(entries: Iterable[Entry], decks: Sequence[Deck] | None = None) -> None:
    """Give each such warning once. `decks` are a run's stored ones, if they are used."""
    by_architecture = defaultdict(list)
    for entry in entries:
        by_architecture[type(entry.problem)].append(entry)
    found = []
    for alike in by_architecture.values():
        found += analysis_hooks(alike[0].problem).design_warnings(alike, decks)
    for text in dict.fromkeys(found):
        warn(text)
