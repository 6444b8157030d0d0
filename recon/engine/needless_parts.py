"""Take out of a search's finalists the cheap parts that they do not need, such as a provider.

A search takes nearly equal prices for equal, and so keeps a part that costs next to nothing.
"""

import numpy as np

from recon.arrays import Bools
from recon.engine.architecture import Architecture
from recon.engine.figures import interval_columns
from recon.engine.problem import Screening
from recon.engine.run_file import Scores
from recon.engine.scoring import Scorer
from recon.files.tables import Row
from recon.search.variables import Design


def without_unused_parts(scorer: Scorer, design: Design) -> Design:
    """Return a design without the parts that change no searched figure on the first decks."""
    problem = scorer.problem
    names = [name for name in scorer.simulated if name not in problem.purchased_quantities]
    if not (simpler := problem.simpler_designs(design)):
        return design
    first = range(min(problem.job.monte_carlo.decks, len(scorer.decks)))
    designs = [design, *simpler]
    # Most parts show their use on the very first deck.
    for decks in filter(None, (first[:1], first[1:])):
        samples = scorer.simulate(designs, [Screening()] * len(designs), decks)
        designs = [
            one
            for k, one in enumerate(designs)
            if all(np.array_equal(samples[name][k], samples[name][0], True) for name in names)
        ]
        if len(designs) == 1:
            return design
    return without_unused_parts(scorer, designs[1])


def simplest_within_limits(scorer: Scorer, design: Design, decks: int) -> tuple[Design, Scores]:
    """Return a design without the parts that no limit needs, and its scores on some decks."""
    problem, scores = scorer.problem, scorer.score([design], decks)
    untried, price = problem.simpler_designs(design), problem.price_column or ""
    while untried:
        own = scorer.score([simpler := untried.pop(0)], decks)
        is_as_cheap = own.rows[0][price] <= scores.rows[0][price]
        if is_as_cheap and (_met_limits(problem, own) >= _met_limits(problem, scores)).all():
            design, scores, untried = simpler, own, problem.simpler_designs(simpler)
    return design, scores


def each_design_once(problem: Architecture, scores: Scores) -> Scores:
    """Keep the first row of each design. Several may be one once their needless parts are gone."""
    if not problem.purchased_quantities:
        return scores
    designs = [repr(problem.from_row(Row("the front", row))) for row in scores.rows]
    return scores.take(np.sort(np.unique(designs, return_index=True)[1]))


def _met_limits(problem: Architecture, scores: Scores) -> Bools:
    """Return which requirements one design meets, and which the ends of its intervals do."""
    [row] = scores.rows
    return np.array(
        [
            need.is_met(row.get(column))
            for need in problem.requirements
            for column in (need.column, *interval_columns(need.column))
        ]
    )
