"""What a problem offers to the search, the scheduler and the run file."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np

from recon.engine.run_file import Deck
from recon.errors import InputError
from recon.search.checks import check_field, check_name, is_number
from recon.search.variables import Design, Variable


@dataclass(frozen=True)
class Objective:
    """A figure to optimize. Differences below `epsilon` do not earn a place on the front.

    It is one of the screening's figures or, if `simulated`, the statistic of one of `simulate`'s.
    """

    name: str
    epsilon: float
    maximize: bool = False
    simulated: bool = False

    def __post_init__(self) -> None:
        check_name(self)
        # True in this place was meant for `maximize`.
        check_field(self, "epsilon", "one number", lambda e: is_number(e) and e is not True)
        for flag in ("maximize", "simulated"):
            check_field(self, flag, "True or False", lambda f: f is None or is_number(f))

    @property
    def sign(self) -> int:
        """The factor that makes it a figure to minimize."""
        return -1 if self.maximize else 1


@dataclass(frozen=True)
class Screening:
    """What is known of a design without decks.

    A positive entry of `violations` makes it infeasible; the search adds them up. `work` is
    the relative time of one simulation, and only steers the scheduler.
    """

    figures: Mapping[str, Any] = field(default_factory=dict)
    violations: Mapping[str, float] = field(default_factory=dict)
    work: float = 1.0

    def __post_init__(self) -> None:
        for part, given in (("figures", self.figures), ("violations", self.violations)):
            # A pandas Series will do, although it is no Mapping.
            if not hasattr(given, "items"):
                raise InputError(f"Screening: {part} must be a dictionary by name, not {given!r}")
        for name, _ in self.figures.items():
            if not isinstance(name, str):
                raise InputError(f"Screening: a figure's name must be a string, not {name!r}")
        for name, amount in self.violations.items():
            if not is_number(amount):
                raise InputError(
                    f"Screening: the violation {name} must be one number, not {amount!r}"
                )
        if not is_number(self.work):
            raise InputError(f"Screening: work must be one number, not {self.work!r}")


class Problem(ABC):
    """Subclass this to optimize a problem of your own. Results must depend on arguments alone."""

    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    # Plain values that define the problem. A run is not resumed if they have changed.
    parameters: Mapping[str, Any] = MappingProxyType({})

    @abstractmethod
    def screen(self, design: Design) -> Screening:
        """Return a design's constraint violations and the figures that need no deck."""

    def draw_deck(self, rng: np.random.Generator) -> Deck:
        """Return one sample of the uncertain future, as an array of any length."""
        raise NotImplementedError("a problem with a simulated objective needs draw_deck")

    def prepare(self, design: Design) -> Any:
        """Return what `simulate` is given for a design, made once for many decks."""
        return design

    def simulate(self, design: Any, deck: Deck) -> float | Mapping[str, float]:
        """Return a design's figures on one deck by name, or the only simulated objective."""
        raise NotImplementedError("a problem with a simulated objective needs simulate")

    def repair(self, design: Design) -> Design:
        """Return a valid design, within the bounds, near one that the search proposes."""
        return design
