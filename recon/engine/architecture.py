"""A problem that a job file defines. Each mission subclasses these."""

import dataclasses
import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from recon.arrays import Floats, Ints
from recon.engine.figures import figure_of
from recon.engine.monte_carlo import MonteCarlo
from recon.engine.problem import Problem, Screening
from recon.engine.report_settings import ReportSettings
from recon.engine.requirements import Requirement
from recon.engine.run_file import Deck, Scores
from recon.engine.statistic import Statistic
from recon.files.jobs import Draft
from recon.files.tables import Row
from recon.names import column_key
from recon.search.base import Search, Task
from recon.search.settings import SearchSettings
from recon.search.state import SearchState
from recon.search.variables import Design
from recon.settings import Bounds, Section


def read_variable(row: Row, table: type[Bounds], key: str, column: str | None = None) -> Any:
    """Read a variable from a row. The model's limits apply to it, the search's bounds do not."""
    column = column or key
    value = row.whole_number(column) if table.is_whole(key) else row.number(column)
    if cause := table.breach(key, value, column):
        raise row.error(cause)
    return value


class Derived(NamedTuple):
    """A cell of a design's row that follows from the others, and so is never read."""

    column: str
    # None if only scoring the design will tell.
    value: float | None
    # Why it has that value. A message puts this after the word "as".
    cause: str
    tolerance: float = 0.0


class Job(Section):
    """The tables that every job has."""

    monte_carlo: MonteCarlo = MonteCarlo()
    search: SearchSettings = SearchSettings()
    report: ReportSettings = ReportSettings()

    @classmethod
    def kind(cls) -> str:
        """Return the name of its reference page: `single-target`, for one."""
        return "-".join(re.findall("[A-Z][a-z0-9]*", cls.__name__)[:-1]).lower()


class Architecture(Problem):
    """A problem that a job defines, and whose designs are read from and written to tables.

    A subclass must give `variables`, `objectives`, `screen` and `from_row`. The rest has defaults.
    """

    schema: ClassVar[type[Job]] = Job
    # The columns that a terminal shows beside the design.
    headline: tuple[str, ...] = ()
    # By the name of a violation: advice for a user whose search finds no design without it.
    hints: Mapping[str, str] = MappingProxyType({})
    # The keys of `[variables]` on which the figures of a given design depend.
    scoring_bounds: tuple[str, ...] = ()
    # The keys that `--set` or a call's `settings` gave.
    overrides: frozenset[str] = frozenset()
    # The warnings that were given while its job was read.
    job_warnings: Sequence[str] = ()
    # The limits of `[requirements]`. `screen` or `simulate` must give their columns.
    requirements: Sequence[Requirement] = ()
    # What `simulate_in_full` gives, if that is more than the objectives.
    simulated_figures: Sequence[str] = ()
    # The percentiles among those for which a simulation gives every event's value, to be pooled.
    pooled_percentiles: Sequence[str] = ()
    # The figure of `screen` that is a design's price, if the problem's search is a racing one.
    price_column: str | None = None
    # Whether `simulate_objectives` is so much quicker than `simulate` that a race should use it.
    has_slow_requirements = False
    # The tables of the job that the search does not use, so that a stored run can take new values.
    changeable_tables: tuple[str, ...] = ("report.",)
    # The number of parts that a design loses before it is scored, the worst loss first.
    tolerated_losses = 0
    # The figures of a simulation that say how much a design buys in that life. They are no columns,
    # but their means go to `with_purchases`. A screening's costs are those of buying nothing.
    purchased_quantities: Sequence[str] = ()

    def __init__(self, job: Any) -> None:
        self.job = job

    @classmethod
    def from_draft(cls, draft: Draft) -> Self:
        """Check a job against the schema, and return its problem."""
        problem = cls(draft.check(cls.schema))
        problem.overrides = draft.overrides()
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers rebuild the rest, since numba knows a record type by its identity.
        return type(self), (self.job,)

    @property
    def epsilons(self) -> Floats:
        """The resolution of the front in each objective."""
        return np.array([goal.epsilon for goal in self.objectives])

    def searched_columns(self) -> list[str]:
        """Return what the search needs of simulations: objectives, required columns, purchases."""
        required = [need.column for need in self.simulated_requirements()]
        return [*dict.fromkeys(self.simulated_objectives() + required), *self.purchased_quantities]

    def simulated_objectives(self) -> list[str]:
        """Return the names of the objectives on which only the decks can tell."""
        return [goal.name for goal in self.objectives if goal.simulated]

    def simulated_requirements(self) -> list[Requirement]:
        """Return the requirements on which only the decks can tell."""
        return [one for one in self.requirements if figure_of(one.column) in self.simulated_figures]

    def statistic_over(self, decks: Sequence[Deck]) -> Statistic:
        """Return the job's statistic over some decks."""
        return Statistic.over(self.job.monte_carlo, decks)

    def simulate_objectives(self, design: Any, deck: Deck) -> float | Mapping[str, float]:
        """Return estimates of the objectives, without the work that only requirements need."""
        return self.simulate(design, deck)

    def with_purchases(
        self, design: Design, screening: Screening, quantities: Mapping[str, float]
    ) -> Screening:
        """Return a design's screening with the cost of what it buys in a life, on average."""
        return screening

    def simpler_designs(self, design: Design) -> list[Design]:
        """Return a design without each of its cheap parts that may be needless."""
        return []

    def single_losses(self, design: Design) -> list[Design]:
        """Return a design with each of its parts lost in turn; itself if it has no part left."""
        return [design]

    def loss_columns(self, design: Design) -> dict[str, str]:
        """Return the columns that say what a design has lost, if anything."""
        return {}

    # Figures for the final front, and for given designs

    def describe(self, design: Design) -> Screening:
        """Return the screening with all its figures, however long they take."""
        return self.screen(design)

    def simulate_in_full(self, design: Any, deck: Deck) -> float | Mapping[str, float]:
        """Return all figures of a simulation. `simulate` need give only those searched."""
        return self.simulate(design, deck)

    # Designs as rows of a table

    def design_rows(self, rows: list[Row]) -> list[Row]:
        """Return a table with one row for each design, if it gives some designs several."""
        return rows

    def to_row(self, design: Design) -> dict[str, Any]:
        """Return the design columns."""
        return {"architecture": self.job.constellation.architecture, **design}

    @abstractmethod
    def from_row(self, row: Row) -> Design:
        """Read and check the design columns."""

    def pattern_of(self, row: Row) -> str:
        """Return the pattern under which to read a row; empty for the job's own."""
        return column_key(row.text("pattern"))

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        """Return the design columns that a row fills in although its design does not use them."""
        return []

    def stale_columns(self, row: Row, design: Design) -> list[str]:
        """Return earlier results in a row that an evaluation must not carry over."""
        return []

    def derived_cells(self, design: Design) -> list[Derived]:
        """Return the counts and sizes that a row may state although its design decides them."""
        return []

    def bounds_key(self, name: str) -> str:
        """Return the key of `[variables]` that bounds a variable."""
        return name

    # A run

    def starting_designs(self) -> list[Design]:
        """Return designs to score before the search's first random ones."""
        return []

    def plain_plans(self, decks: Sequence[Deck]) -> list[Design]:
        """Return the designs that a racing search tries before it breeds any."""
        return []

    def check_search(self) -> None:
        """Before a search: refuse bounds that nothing can meet, and warn of keys with no effect."""

    def file_notes(self) -> list[str]:
        """Return what was understood of each input file, such as the size and place of an area."""
        return []

    def notes(self) -> list[str]:
        """Return notes and warnings for the run to store, as its readers may lack its files."""
        return self.file_notes()

    def baseline(self, decks: Sequence[Deck]) -> dict[str, Any] | None:
        """Return the figures of what exists already, such as a fleet, if designs add to it."""
        return None

    def evaluation_s(self) -> float:
        """Guess the processor time of an evaluation on all decks, for sizing groups of ranks."""
        return 0.005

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

    def chosen(self, state: SearchState, front: Scores) -> Scores:
        """Return the result, given the finalists that are feasible and not dominated."""
        return front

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


class Entry(NamedTuple):
    """One row of a table, with its design and the problem that scores it."""

    row: Row
    problem: Architecture
    design: Design
