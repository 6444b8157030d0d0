"""A design's sources of images: its own satellites, providers, or both."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

from recon.engine.architecture import Derived
from recon.errors import InputError
from recon.files.design_tables import OVERRIDES
from recon.files.tables import Row
from recon.missions.imaging.design.columns import job_key
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.job.layers import OWNS, PROVIDERS, owns_nothing
from recon.missions.imaging.job.providers import JOINER, provider_sets, providers_in, set_name
from recon.names import column_key
from recon.search.variables import Choice, Design, Integer

# A row that has one of these above zero owns satellites.
_SIZES = ("satellites", "satellites_per_plane", "layer2_satellites_per_plane", OWNS)
_ZERO = re.compile(r"0+([.,]0*)?")
# The variables that decide a design's own satellites, in a form that a cache can look up.
HardwareKey = tuple[tuple[str, Any], ...]


def hardware_key(design: Design) -> HardwareKey:
    """Return a design's variables without its providers."""
    items = design.items()
    return tuple((pair for pair in items if pair[0] != PROVIDERS) if PROVIDERS in design else items)


class Sourcing:
    """Adds the variables `providers` and `owns_satellites` to those of a design's satellites.

    In a job without providers it adds nothing. A design that owns nothing still has the other
    variables, which are then the same for all such designs, and are left out of its row.
    """

    def __init__(self, space: DesignSpace) -> None:
        self.space, self.job = space, space.job
        job, self._providers = self.job, space.job.providers
        self._indices = {
            own: providers_in(own, job.providers) for own in provider_sets(job.providers)
        }
        allowed = [providers_in(text, job.providers) for text in job.variables.providers or ()]
        names = [set_name(one, job.providers) for one in allowed] or provider_sets(job.providers)
        self._sets = list(dict.fromkeys(names))
        low, high = job.variables.owns_satellites
        self._may_own, self._must_own = bool(high), bool(low) or not any(self._sets)
        self.variables = list(space.variables)
        if job.providers:
            owns = Integer(OWNS, int(self._must_own and high), high)
            # The mutations of a plan need its launches' variables to be the last.
            self.variables[:0] = [Choice(PROVIDERS, self._sets), owns]

    def check_bounds(self) -> None:
        """Refuse bounds that leave a design without any source of images."""
        if self._providers and self._must_own and not self._may_own:
            raise InputError(
                "variables.owns_satellites = 0 needs a provider, and variables.providers has none"
            )

    def providers_of(self, design: Design) -> tuple[int, ...]:
        """Return the indices of a design's providers."""
        return self._indices[design.get(PROVIDERS, "")]

    def decode(self, design: Design) -> list[PlannedShell]:
        """Return the shells that a design owns."""
        return [] if owns_nothing(design) else self.space.decode(design)

    def violations(self, design: Design) -> dict[str, float]:
        """Return what rules a design out before it is decoded."""
        return {} if owns_nothing(design) else self.space.violations(design)

    def buying_only(self, providers: str) -> Design:
        """Return the design that owns nothing, and buys from some providers."""
        return self._smallest | {PROVIDERS: providers, OWNS: 0}

    @functools.cached_property
    def _smallest(self) -> Design:
        return self.space.extremes()[0]

    def repair(self, design: Design, repair_satellites: Callable[[Design], Design]) -> Design:
        """Return a valid design near one that the search proposes."""
        if not owns_nothing(design):
            return repair_satellites(design)
        return self.buying_only(design[PROVIDERS] or max(self._sets, key=len))

    def designs_that_only_buy(self) -> list[Design]:
        """Return the designs without satellites that the search may choose."""
        return [self.buying_only(own) for own in self._sets if own and not self._must_own]

    def with_other_providers(self, design: Design) -> list[Design]:
        """Return a design with the fewest providers that the search may choose, and the most."""
        ends = (end(self._sets, key=len) for end in (min, max))
        return [design | {PROVIDERS: name} for name in ends]

    def plain_plans(self, owned: list[Design]) -> list[Design]:
        """Return each set of providers alone, and some plans with none, each one, and the most."""
        if not self._providers:
            return owned
        sets = [own for own in self._sets if JOINER not in own or own == max(self._sets, key=len)]
        both = [plan | {PROVIDERS: own, OWNS: 1} for plan in owned for own in sets]
        return self.designs_that_only_buy() + both * self._may_own

    def with_one_provider_less(self, design: Design) -> list[Design]:
        """Return a design without each of its providers in turn, as far as the job allows that."""
        own = self.providers_of(design)
        names = (set_name([k for k in own if k != gone], self._providers) for gone in own)
        allowed = (name for name in names if name in self._sets)
        return [design | {PROVIDERS: name} for name in allowed if name or design[OWNS]]

    # Tables

    def to_row(self, design: Design) -> dict[str, Any]:
        """Return a design's columns."""
        return self._with_providers(design, self.space.to_row)

    def cells(self, design: Design) -> dict[str, Any]:
        """Return a design's columns, and those of other patterns whose values follow from them."""
        return self._with_providers(design, self.space.cells)

    def _with_providers(
        self, design: Design, columns_of: Callable[[Design], dict[str, Any]]
    ) -> dict[str, Any]:
        if PROVIDERS not in design:
            return columns_of(design)
        row = columns_of({name: design[name] for name in design if name not in (PROVIDERS, OWNS)})
        for name, cell in row.items() if owns_nothing(design) else ():
            blank = "" if isinstance(cell, str) else 0 if job_key(name) in _SIZES else math.nan
            row[name] = getattr(self.job.constellation, name) if name in OVERRIDES else blank
        return row | {PROVIDERS: design[PROVIDERS]}

    def from_row(self, row: Row) -> Design:
        """Read and check a design. One without satellites needs only the column `providers`."""
        # In a job without providers, a table may have a column of that name for notes of its own.
        if not self._providers and (not row.text(PROVIDERS) or self._has_satellites(row)):
            return self.space.from_row(row)
        try:
            providers = set_name(
                providers_in(row.text(PROVIDERS), self._providers), self._providers
            )
        except ValueError as error:
            raise row.error(f"{PROVIDERS}: {error}") from None
        if self._has_satellites(row):
            return self.space.from_row(row) | {PROVIDERS: providers, OWNS: 1}
        if not providers:
            alone = "; without a table, the fleet is scored alone" * bool(self.job.fleet.elements)
            raise row.error(
                f"it has neither satellites nor a name in the column {PROVIDERS}{alone}"
            )
        return self.buying_only(providers)

    def _has_satellites(self, row: Row) -> bool:
        """Return whether a row has a count above zero or, without any count, any variable."""
        keys = {*_SIZES, *map(job_key, self.space.names())}
        filled = [k for k in map(column_key, row.cells) if job_key(k) in keys and row.text(k)]
        if sizes := [row.text(name) for name in filled if job_key(name) in _SIZES]:
            return not all(map(_ZERO.fullmatch, sizes))
        return bool(filled)

    def translated(self, design: Design) -> Design:
        """Add to a design of another job the variables that would describe it in this one."""
        usual = {PROVIDERS: self._sets[0], OWNS: 1} if self._providers else {}
        return usual | self.space.translated(design)

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        """Return the columns that a row fills in, but that have no effect on its design."""
        return [] if owns_nothing(design) else self.space.ignored_columns(row, design)

    def derived_cells(self, design: Design) -> list[Derived]:
        """Return the counts and sizes that follow from a design's variables."""
        if owns_nothing(design):
            return []
        owns = [Derived(OWNS, 1, "the row has satellites")] * bool(self._providers)
        return self.space.derived_cells(design) + owns
