"""What a problem offers to the search, the scheduler and the run file."""

import dataclasses
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from recon.arrays import Ints
from recon.files.run_file import Deck
from recon.files.tables import Row
from recon.problems.monte_carlo import MonteCarlo
from recon.search.base import Search, Task
from recon.search.settings import SearchSettings
from recon.search.state import SearchState
from recon.search.variables import Design, Variable
from recon.settings import Bounds, Section


@dataclass(frozen=True)
class Objective:
    """A figure to optimize. Differences below `epsilon` do not earn a place on the front.

    It is one of the screening's figures or, if `simulated`, the statistic of `simulate`.
    """

    name: str
    epsilon: float
    maximize: bool = False
    simulated: bool = False


@dataclass(frozen=True)
class Screening:
    """What is known of a design without decks.

    A positive entry of `violations` makes it infeasible; the search adds them up. `work` is
    the relative time of one simulation, and only steers the scheduler.
    """

    figures: Mapping[str, Any] = field(default_factory=dict)
    violations: Mapping[str, float] = field(default_factory=dict)
    work: float = 1.0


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

    def simulate(self, design: Any, deck: Deck) -> float:
        """Return the simulated objective of a feasible design on one deck."""
        raise NotImplementedError("a problem with a simulated objective needs simulate")

    def repair(self, design: Design) -> Design:
        """Return a valid design, within the bounds, near one that the search proposes."""
        return design


def read_variable(row: Row, table: type[Bounds], key: str, column: str | None = None) -> Any:
    """Read a variable from a row. The model's limits apply to it, the search's bounds do not."""
    column = column or key
    value = row.whole_number(column) if table.is_whole(key) else row.number(column)
    if cause := table.breach(key, value, column):
        raise row.error(cause)
    return value


class Job(Section):
    """The tables that every job has."""

    monte_carlo: MonteCarlo = MonteCarlo()
    search: SearchSettings = SearchSettings()

    @classmethod
    def kind(cls) -> str:
        """Return the name of its example and its reference page: `single-target`, for one."""
        return "-".join(re.findall("[A-Z][a-z0-9]*", cls.__name__)[:-1]).lower()


class Architecture(Problem):
    """A problem that a job defines, and whose designs are read from and written to tables."""

    schema: ClassVar[type[Job]] = Job
    # The columns that a terminal shows beside the design.
    headline: tuple[str, ...] = ()

    def __init__(self, job: Any) -> None:
        self.job = job

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers rebuild the rest, since numba knows a record type by its identity.
        return type(self), (self.job,)

    def describe(self, design: Design) -> Screening:
        """Return the screening with all its figures, however long they take."""
        return self.screen(design)

    def to_row(self, design: Design) -> dict[str, Any]:
        """Return the design columns."""
        return {"architecture": self.job.constellation.architecture, **design}

    @abstractmethod
    def from_row(self, row: Row) -> Design:
        """Read and check the design columns."""

    def check_search(self) -> None:
        """Before a search: refuse bounds that nothing can meet, and warn of keys with no effect."""

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        """Return the design columns that a row fills in although its design has no such thing."""
        return []

    def notes(self) -> list[str]:
        """Return sentences on the input files for the run to keep, as its readers may lack them."""
        return []

    def warm_up(self) -> None:
        """Compile the kernels, so that other ranks find them in the cache."""

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        """Return the search that suits this problem."""
        # pymoo is slow to import, and only rank 0 needs it.
        from recon.search.epsilon_nsga2 import EpsilonNsga2

        return EpsilonNsga2(task, self.job.search, state)

    def finalists(self, state: SearchState) -> Ints:
        """Return the evaluations from which the result is taken."""
        return state.archive

    def outline(self) -> dict[str, Any]:
        """Return the variables and objectives as plain values."""
        return {
            "variables": [
                {"type": type(variable).__name__.lower(), **dataclasses.asdict(variable)}
                for variable in self.variables
            ],
            "objectives": [dataclasses.asdict(objective) for objective in self.objectives],
        }

    def resolved_job(self) -> dict[str, Any]:
        """Return all that defines the results, as plain values."""
        return self.job.model_dump(mode="json")
