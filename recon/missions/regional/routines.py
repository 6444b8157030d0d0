"""Searches written as generators, which resume by replaying their recorded evaluations.

A *routine* yields points and is sent their costs. It may keep any state, even inside another
library: given the same costs it yields the same points, so a replay restores that state.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.errors import InputError
from recon.search.base import Search, Task
from recon.search.settings import SearchSettings
from recon.search.state import EXPECTED, SearchState

Result = TypeVar("Result")
# A whole search yields designs and is sent their evaluations. An optimizer within it yields points
# and is sent their costs.
Routine = Generator[Floats, Any, Result]

# The archive's work grows with the square of a generation.
_MAX_GENERATION = 512
_MAX_INTERLEAVED = 64


class EvaluationForecast:
    """How many more evaluations a routine expects to ask for, if it finds no better design."""

    left = math.nan


class RoutineSearch(Search):
    """A routine behind the `Search` interface. Long batches are split into several generations."""

    def __init__(
        self,
        routine: Routine[None],
        forecast: EvaluationForecast,
        task: Task,
        settings: SearchSettings,
        state: SearchState | None,
    ) -> None:
        self._routine, self._forecast = _in_generations(routine), forecast
        super().__init__(task, settings, state)
        if state is not None and not state.converged:
            self._replay(state)

    def _first_generation(self) -> Floats:
        self.state.extra[EXPECTED] = np.array([self._forecast.left])
        return next(self._routine)

    def _next_generation(self, evaluated: Ints) -> Floats:
        self._forecast.left -= len(evaluated)
        try:
            rows = self._routine.send(self.state.evaluations[evaluated])
        except StopIteration:
            rows = self.state.waiting[:0]
        self.state.extra[EXPECTED] = np.maximum([self._forecast.left], len(rows))
        return rows

    def _replay(self, state: SearchState) -> None:
        """Feed the routine the recorded evaluations. It must ask for the same designs."""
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


def _in_generations(routine: Routine[None]) -> Routine[None]:
    """Split a routine's batches into generations of limited size."""
    with contextlib.closing(routine), contextlib.suppress(StopIteration):
        rows = next(routine)
        while True:
            results = []
            for first in range(0, len(rows), _MAX_GENERATION):
                results.append((yield rows[first : first + _MAX_GENERATION]))
            rows = routine.send(np.concatenate(results))


def on_designs(
    optimizer: Routine[Result],
    to_rows: Callable[[Floats], Floats],
    cost: Callable[[Records], Floats],
) -> Routine[Result]:
    """Wrap an optimizer of points and costs, so that it yields designs and takes evaluations."""
    with contextlib.closing(optimizer):
        try:
            points = next(optimizer)
            while True:
                points = optimizer.send(cost((yield to_rows(points))))
        except StopIteration as end:
            return end.value


def interleave(routines: Iterable[Routine[Any]]) -> Routine[None]:
    """Advance several routines at once, so that even a serial optimizer keeps many ranks busy."""
    queue = iter(routines)
    pending: dict[Routine[Any], Floats] = {}
    try:
        while True:
            for routine in itertools.islice(queue, _MAX_INTERLEAVED - len(pending)):
                pending[routine] = next(routine)
            if not pending:
                return
            results = yield np.concatenate(list(pending.values()))
            stops = np.cumsum([len(rows) for rows in pending.values()])
            for routine, own in zip(list(pending), np.split(results, stops[:-1]), strict=True):
                try:
                    pending[routine] = routine.send(own)
                except StopIteration:
                    del pending[routine]
    finally:
        for routine in pending:
            routine.close()
