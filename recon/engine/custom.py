"""Adapt a user's own `Problem` to the `Architecture` interface."""

import json
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from recon.engine.architecture import Architecture, Job
from recon.engine.problem import Objective, Problem, Screening
from recon.engine.run_file import Deck
from recon.errors import InputError
from recon.files.tables import Row
from recon.search.variables import Design, Variable


def _check_list(problem: Problem, member: str, kind: Any, wanted: str) -> None:
    owner = type(problem).__name__
    if not (items := getattr(problem, member, None)):
        raise InputError(f"{owner} has no {member}")
    if not (isinstance(items, Collection) and all(isinstance(item, kind) for item in items)):
        raise InputError(f"{owner}.{member} must be a list of {wanted}, not {items!r}")


class Custom(Architecture):
    """Checks a user's problem, and passes the calls on."""

    def __init__(self, job: Job, problem: Problem) -> None:
        super().__init__(job)
        self._problem = problem
        _check_list(problem, "variables", Variable, "Real, Integer and Choice")
        _check_list(problem, "objectives", Objective, "Objective")
        self.variables, self.objectives = problem.variables, problem.objectives
        names = [item.name for item in (*self.variables, *self.objectives)]
        if len(set(names)) < len(names):
            raise InputError(f"variables and objectives need distinct names, not {names}")
        for objective in self.objectives:
            if not 0 < objective.epsilon < math.inf:
                raise InputError(f"{objective.name}: epsilon must be positive and finite")

    def __reduce__(self) -> tuple[Any, ...]:
        return Custom, (self.job, self._problem)

    def screen(self, design: Design) -> Screening:
        return self._problem.screen(dict(design))

    def draw_deck(self, rng: np.random.Generator) -> Deck:
        deck = np.asarray(self._problem.draw_deck(rng))
        if deck.ndim == 0 or deck.dtype.hasobject or deck.dtype.kind == "U":
            raise InputError("draw_deck must return an array of numbers or of numeric records")
        return deck

    def prepare(self, design: Design) -> Any:
        return self._problem.prepare(dict(design))

    def simulate(self, design: Any, deck: Deck) -> float | Mapping[str, float]:
        return self._problem.simulate(design, deck)

    def repair(self, design: Design) -> Design:
        return self._problem.repair(design)

    def to_row(self, design: Design) -> dict[str, Any]:
        return dict(design)

    def from_row(self, row: Row) -> Design:
        raise row.error("only the program that defines a problem can score its designs")

    def resolved_job(self) -> dict[str, Any]:
        problem = {
            "name": type(self._problem).__name__,
            "parameters": dict(self._problem.parameters),
            **self.outline(),
        }
        try:
            return json.loads(json.dumps({"problem": problem, **super().resolved_job()}))
        except TypeError as error:
            raise InputError(f"a problem's parameters must be plain values: {error}") from error
