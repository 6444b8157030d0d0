"""Warn of what the figures of given designs or of a real fleet rest on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import cast

from recon.engine.architecture import Entry
from recon.engine.run_file import Deck
from recon.errors import warn
from recon.missions.imaging.design.result_warnings import design_warnings, fleet_alone_warnings
from recon.missions.imaging.problem import Imaging


def warn_of_scored_designs(entries: Iterable[Entry], decks: Sequence[Deck] | None = None) -> None:
    """Give each warning of the job that bears on some designs, once."""
    by_architecture = defaultdict(list)
    for entry in entries:
        if isinstance(entry.problem, Imaging):
            by_architecture[type(entry.problem)].append(entry)
    found = []
    for alike in by_architecture.values():
        problem = cast(Imaging, alike[0].problem)
        found += design_warnings(problem.job, [entry.design for entry in alike], decks)
        found += _of_fleet(problem, decks)
    for text in dict.fromkeys(found):
        warn(text)


def warn_of_scored_fleet(problem: Imaging, decks: Sequence[Deck] | None) -> None:
    """Give each warning of the job that bears on its existing fleet alone."""
    for text in [*fleet_alone_warnings(problem.job, decks), *_of_fleet(problem, decks)]:
        warn(text)


def _of_fleet(problem: Imaging, stored_decks: Sequence[Deck] | None) -> list[str]:
    # A run with its own decks has kept these warnings, and may have lost its input files.
    return [] if stored_decks else problem.fleet_warnings()
