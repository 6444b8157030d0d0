"""Searches written as generators, and resumed by replay.

A *plan* yields points and is sent their costs. It may keep any state it likes, even inside
another library: fed the same costs it asks the same questions, so the record restores it.
"""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.errors import InputError
from recon.search.base import Search, Task
from recon.search.settings import SearchSettings
from recon.search.state import SearchState

Result = TypeVar("Result")
# A whole search yields designs and is sent their evaluations; a method, points and costs.
Plan = Generator[Floats, Any, Result]

# The archive's work grows with the square of a generation.
_MAX_GENERATION = 512
_MAX_SIDE_BY_SIDE = 64


class PlannedSearch(Search):
    """Follows a plan. Long batches of designs are split into several generations."""

    def __init__(
        self, plan: Plan[None], task: Task, settings: SearchSettings, state: SearchState | None
    ) -> None:
        self._plan = _in_generations(plan)
        super().__init__(task, settings, state)
        if state is not None and not state.converged:
            self._replay(state)

    def _first_generation(self) -> Floats:
        return next(self._plan)

    def _next_generation(self, evaluated: Ints) -> Floats:
        try:
            return self._plan.send(self.state.evaluations[evaluated])
        except StopIteration:
            return self.state.waiting[:0]

    def _replay(self, state: SearchState) -> None:
        recorded = np.concatenate([state.evaluations["design"], state.waiting])
        asked = [self._first_generation()]
        for first, stop in itertools.pairwise([0, *state.history["evaluations"]]):
            if not np.array_equal(asked[-1], recorded[first:stop]):
                break
            asked.append(self._next_generation(np.arange(first, stop)))
        if not np.array_equal(np.concatenate(asked), recorded):
            raise InputError(
                "this run cannot be resumed here: its search no longer asks for the recorded "
                "designs. Use the versions of Recon, NumPy, SciPy and pymoo and the kind of "
                "processor that began it, or start a new run."
            )


def _in_generations(plan: Plan[None]) -> Plan[None]:
    with contextlib.closing(plan), contextlib.suppress(StopIteration):
        rows = next(plan)
        while True:
            results = []
            for first in range(0, len(rows), _MAX_GENERATION):
                results.append((yield rows[first : first + _MAX_GENERATION]))
            rows = plan.send(np.concatenate(results))


def translated(
    method: Plan[Result], to_rows: Callable[[Floats], Floats], cost: Callable[[Records], Floats]
) -> Plan[Result]:
    """Let a method that knows only points and costs ask for designs."""
    with contextlib.closing(method):
        try:
            points = next(method)
            while True:
                points = method.send(cost((yield to_rows(points))))
        except StopIteration as end:
            return end.value


def side_by_side(plans: Iterable[Plan[Any]]) -> Plan[None]:
    """Advance several plans at once, so that even a serial method keeps many ranks busy."""
    queue = iter(plans)
    asking: dict[Plan[Any], Floats] = {}
    try:
        while True:
            for plan in itertools.islice(queue, _MAX_SIDE_BY_SIDE - len(asking)):
                asking[plan] = next(plan)
            if not asking:
                return
            results = yield np.concatenate(list(asking.values()))
            stops = np.cumsum([len(rows) for rows in asking.values()])
            for plan, own in zip(list(asking), np.split(results, stops[:-1]), strict=True):
                try:
                    asking[plan] = plan.send(own)
                except StopIteration:
                    del asking[plan]
    finally:
        for plan in asking:
            plan.close()
