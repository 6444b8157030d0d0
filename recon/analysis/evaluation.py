"""Score given designs on a job's final decks."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from recon.analysis.designs import DesignSource, numbered_designs
from recon.engine.architecture import Architecture, Entry
from recon.engine.monte_carlo import DeckSet
from recon.engine.run_file import Deck, is_run_file, load_run
from recon.engine.scoring import Scorer, draw_decks
from recon.errors import warn
from recon.files.tables import Row, Table
from recon.missions.imaging.analyses.classic import FIGURES, classic_figures
from recon.missions.imaging.figures import Figures
from recon.missions.imaging.readings import excess_remarks

# The columns that an evaluation has only if it is asked for them.
_OPTIONAL = re.compile(
    rf"(day_\d+_)?({'|'.join(FIGURES)})|({'|'.join(Figures._fields)})_p\d+(_low|_high)?"
)
_SHAPE_DECKS = ("events", "monte_carlo", "search.seed", "spacecraft.lifetime_years")


def with_scorers(
    entries: Iterable[Entry], decks: Sequence[Deck] | None = None
) -> Iterator[tuple[Entry, Scorer]]:
    """Pair each entry with a scorer on some decks, or else on its problem's final ones."""
    scorers: dict[int, Scorer] = {}
    for entry in entries:
        if id(entry.problem) not in scorers:
            own = draw_decks(entry.problem, DeckSet.FINAL) if decks is None else decks
            scorers[id(entry.problem)] = Scorer(entry.problem, own)
        yield entry, scorers[id(entry.problem)]


def add_columns(row: Row, figures: dict[str, Any]) -> dict[str, Any]:
    """Return a row's cells with figures added, or put in place of those it had."""
    # Such figures of an earlier evaluation would be stale.
    cells = {
        name: cell
        for name, cell in row.with_decimal_points().items()
        if name in figures or not _OPTIONAL.fullmatch(name)
    }
    for name, value in figures.items():
        if (heading := row.heading(name)) not in (None, name):
            del cells[str(heading)]
        cells[name] = value
    return cells


def stored_decks(job: Path, settings: Collection[str]) -> list[Deck] | None:
    """Return a run's final decks, which need no input file, unless settings change them."""
    changes = any(key.startswith(_SHAPE_DECKS) for key in settings)
    return load_run(job).final_decks if is_run_file(job) and not changes else None


def evaluate_designs(
    problem: Architecture,
    designs: DesignSource,
    classic: bool = False,
    by_day: bool = False,
    only: int | None = None,
    decks: Sequence[Deck] | None = None,
) -> Table:
    """Return the rows in their order, with their figures. Infeasible designs are scored too."""
    table = []
    for entry, scorer in with_scorers(numbered_designs(problem, designs, only).values(), decks):
        [figures] = scorer.score([entry.design]).rows
        if classic or by_day:
            figures |= classic_figures(entry, scorer.decks, by_day)
        kind = entry.problem.to_row(entry.design)
        unnamed = [
            name
            for name in ("architecture", "pattern")
            if name in kind and not entry.row.text(name)
        ]
        table.append(add_columns(entry.row, {name: kind[name] for name in unnamed} | figures))
    for remark in excess_remarks(problem.resolved_job(), table):
        warn(remark)
    return table
