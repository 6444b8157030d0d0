"""Searches written as generators, and resumed by feeding them their record.

A *routine* yields points and is sent their costs. It may keep any state it likes, even inside
another library: fed the same costs it asks the same questions, so the record restores it.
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
# A whole search yields designs and is sent their evaluations; a method, points and costs.
Routine = Generator[Floats, Any, Result]

# The archive's work grows with the square of a generation.
_MAX_GENERATION = 512
_MAX_SIDE_BY_SIDE = 64


class Forecast:
    """How many more evaluations a routine expects to ask for, if nothing new turns up."""

    left = math.nan


class RoutineSearch(Search):
    """Follows a routine. Long batches of designs are split into several generations."""

    def __init__(
        self,
        routine: Routine[None],
        forecast: Forecast,
        task: Task,
        settings: SearchSettings,
        state: SearchState | None,
    ) -> None:
        self._routine, self._forecast = _in_generations(routine), forecast
        super().__init__(task, settings, state)
        if state is not None and not state.converged:
            self._catch_up(state)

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

    def _catch_up(self, state: SearchState) -> None:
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
    with contextlib.closing(routine), contextlib.suppress(StopIteration):
        rows = next(routine)
        while True:
            results = []
            for first in range(0, len(rows), _MAX_GENERATION):
                results.append((yield rows[first : first + _MAX_GENERATION]))
            rows = routine.send(np.concatenate(results))


def translated(
    method: Routine[Result], to_rows: Callable[[Floats], Floats], cost: Callable[[Records], Floats]
) -> Routine[Result]:
    """Let a method that knows only points and costs ask for designs."""
    with contextlib.closing(method):
        try:
            points = next(method)
            while True:
                points = method.send(cost((yield to_rows(points))))
        except StopIteration as end:
            return end.value


def side_by_side(routines: Iterable[Routine[Any]]) -> Routine[None]:
    """Advance several routines at once, so that even a serial method keeps many ranks busy."""
    queue = iter(routines)
    asking: dict[Routine[Any], Floats] = {}
    try:
        while True:
            for routine in itertools.islice(queue, _MAX_SIDE_BY_SIDE - len(asking)):
                asking[routine] = next(routine)
            if not asking:
                return
            results = yield np.concatenate(list(asking.values()))
            stops = np.cumsum([len(rows) for rows in asking.values()])
            for routine, own in zip(list(asking), np.split(results, stops[:-1]), strict=True):
                try:
                    asking[routine] = routine.send(own)
                except StopIteration:
                    del asking[routine]
    finally:
        for routine in asking:
            routine.close()
