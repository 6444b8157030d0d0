"""What every generational search shares: ask and tell, the evaluations, and the archive."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.search.archive import Update, update_archive
from recon.search.settings import SearchSettings
from recon.search.state import GENERATION, SearchState, evaluation_dtype
from recon.search.variables import Space


class Task(NamedTuple):
    """The problem as a search sees it: the design space, and the ε of each objective."""

    space: Space
    epsilons: Floats
    # Maps rows to valid rows. Every new design goes through it.
    repair: Callable[[Floats], Floats]
    # Rows to evaluate before the first random ones.
    start: Floats | None = None
    # The rows of the plain plans, which a racing search tries first.
    plain: Floats | None = None


class Search(ABC):
    """A search with no input or output of its own. Subclasses make the generations.

    A cap in the middle of a generation leaves the rest of it waiting, so an extended run is
    the run that the higher cap would have given.
    """

    # Whether `_next_generation` returns designs that are repaired already.
    repairs_children = False

    def __init__(
        self, task: Task, settings: SearchSettings, state: SearchState | None = None
    ) -> None:
        self.task, self.settings = task, settings
        variables = len(task.space.variables)
        self.state = state or SearchState(
            np.random.default_rng(settings.seed),
            np.zeros(0, evaluation_dtype(variables, len(task.epsilons))),
            np.zeros((0, variables)),
        )
        self._buffer = self.state.evaluations
        if state is None:
            self.state.waiting = task.repair(self._first_generation())

    @property
    def done(self) -> bool:
        """Whether the search has converged or reached its cap."""
        return self.state.converged or len(self.state.evaluations) >= self.settings.max_evaluations

    def ask(self) -> Floats:
        """Return the designs to evaluate next. Asking changes nothing."""
        return self.state.waiting[: self.settings.max_evaluations - len(self.state.evaluations)]

    def tell(self, objectives: Floats, violation: Floats) -> None:
        """Take the results of the designs asked for. A result that is not finite is infeasible."""
        state = self.state
        known = len(state.evaluations)
        self._grow(len(violation))
        new = state.evaluations[known:]
        broken = np.isnan(violation) | ((violation == 0) & ~np.isfinite(objectives).all(axis=1))
        new["design"], state.waiting = np.split(state.waiting, [len(new)])
        new["objectives"], new["violation"] = objectives, np.where(broken, np.inf, violation)
        new["generation"] = len(state.history)

        feasible = np.flatnonzero(new["violation"] == 0)
        state.archive, new["archive_update"][feasible] = update_archive(
            state.archive, known + feasible, state.evaluations["objectives"], self.task.epsilons
        )
        if not len(state.waiting):
            self._close_generation()

    def _grow(self, count: int) -> None:
        """Lengthen the evaluations, doubling their buffer so that a long run copies little."""
        known = len(self.state.evaluations)
        if known + count > len(self._buffer):
            self._buffer = np.zeros(2 * (known + count), self._buffer.dtype)
            self._buffer[:known] = self.state.evaluations
        self.state.evaluations = self._buffer[: known + count]

    def _close_generation(self) -> None:
        state = self.state
        first = state.history["evaluations"][-1] if len(state.history) else 0
        row = np.zeros(1, GENERATION)
        row["evaluations"], row["archive"] = len(state.evaluations), len(state.archive)
        row["new_boxes"] = np.sum(state.evaluations["archive_update"][first:] == Update.NEW_BOX)
        row["epsilon_progress"] = row["improvement_percent"] = np.nan
        state.history = np.concatenate([state.history, row])
        rows = self._next_generation(np.arange(first, row[0][0]))
        state.waiting = rows if self.repairs_children else self.task.repair(rows)
        state.history["population"][-1] = len(state.population)
        state.converged |= not len(state.waiting)

    def _judge_convergence(self) -> None:
        """Record the share of the archive that 100 evaluations improve (Legge eq. 5.1).

        The search has converged if that is below `stop_improvement_percent`.
        """
        state, window = self.state, self.settings.stop_window_evaluations
        recent = state.evaluations["archive_update"][-window:]
        if len(recent) == window and len(state.archive):
            percent = 100 * 100 * float(np.mean(recent != Update.NONE)) / len(state.archive)
            state.history["improvement_percent"][-1] = percent
            state.converged = percent < self.settings.stop_improvement_percent

    def _first_generation(self) -> Floats:
        """Return the first designs: by default, the task's own and then random ones."""
        rows = self._random_rows(
            self.settings.initial_population if self.task.space.free.any() else 1
        )
        return rows if self.task.start is None else np.concatenate([self.task.start, rows])

    def _random_rows(self, count: int) -> Floats:
        space = self.task.space
        return space.from_cube(self.state.generator.random((count, space.free.sum())))

    @abstractmethod
    def _next_generation(self, evaluated: Ints) -> Floats:
        """Learn from a whole generation's rows, and return the next designs; none to end."""
