"""The plain plans of a racing search, and what its races have shown of each."""

from typing import NamedTuple, Self

import numpy as np

from recon.arrays import Bools, Floats, Ints, Records
from recon.search.race_results import PLAIN_PLANS, PLAIN_PRICES, RESULTS, Verdict, unraced
from recon.search.state import SearchState

# In `extra`: for each plain plan, the place of another that serves at least as well, or its own.
_STRONGER = "plain_stronger"


class PlainList(NamedTuple):
    """The plain plans that can be built, the cheapest first."""

    rows: Floats
    # Before any simulation, which may raise them.
    prices: Floats
    # The place of a plan that serves at least as well. It is the plan's own if none is known.
    stronger: Ints
    is_tried: Bools
    # The result of each that has been tried.
    records: Records

    @classmethod
    def of(cls, state: SearchState) -> Self:
        """Return the list of a search that is past its first generation."""
        rows, prices = state.extra[PLAIN_PLANS], state.extra[PLAIN_PRICES]
        numbers, records = _places_among(rows, state.evaluations["design"]), unraced(prices)
        records[numbers >= 0] = state.extra[RESULTS][numbers[numbers >= 0]]
        stronger = state.extra.get(_STRONGER, np.arange(len(rows)))
        return cls(rows, prices, stronger, numbers >= 0, records)

    @staticmethod
    def store(state: SearchState, rows: Floats, prices: Floats, stronger_rows: Floats) -> None:
        """Keep the list in a search's state. `stronger_rows` need not be on it."""
        places = _places_among(stronger_rows, rows)
        state.extra[PLAIN_PLANS], state.extra[PLAIN_PRICES] = rows, prices
        state.extra[_STRONGER] = np.where(places >= 0, places, np.arange(len(rows)))

    @property
    def fails(self) -> Bools:
        """Which plans are shown to miss the need, by their own race or by a stronger plan's."""
        own = self.records["verdict"] == Verdict.FAILS
        # An infinite price fails a limit on the cost, which a weaker plan may keep.
        for_service = own & np.isfinite(self.records["price"])
        return np.where(self.is_tried, own, for_service[self.stronger])

    def to_try(self, listed: Ints, is_settled: Bools) -> Floats:
        """Return the untried plans among some, in their order, but for those that are settled.

        A stronger plan that is listed too takes a plan's turn, since its race may settle both.
        """
        is_waiting = np.zeros(len(self.rows), bool)
        is_waiting[listed] = ~(self.is_tried | is_settled)[listed]
        waiting = listed[is_waiting[listed]]
        turns = np.where(is_waiting[self.stronger[waiting]], self.stronger[waiting], waiting)
        return self.rows[list(dict.fromkeys(turns.tolist()))]


def _places_among(rows: Floats, others: Floats) -> Ints:
    """Return where each row is among some others; -1 if it is not."""
    places = {row.tobytes(): place for place, row in enumerate(others)}
    return np.array([places.get(row.tobytes(), -1) for row in rows], int)
