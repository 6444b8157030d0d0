"""The imaging designs as a job bounds them, a table holds them and a search proposes them."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

from recon.arrays import Ints
from recon.engine.architecture import Architecture, Derived
from recon.engine.requirements import requirements_of
from recon.errors import InputError, warn
from recon.files.jobs import Draft
from recon.files.tables import Row
from recon.missions.imaging.design.columns import (
    OFFERS,
    bounds_of,
    design_columns,
    job_key,
    read_offer,
    read_value,
    unused_keys,
    variable_of,
)
from recon.missions.imaging.design.patterns import LAYER_2, NODE, PATTERN_COLUMNS, count_satellites
from recon.missions.imaging.job.bounds import ImagingVariables
from recon.missions.imaging.job.objectives import (
    check_columns,
    check_intervals,
    figures_of,
    objectives_of,
    percentiles_of,
    searches_niches,
)
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.search import (
    warn_of_idle_search_keys,
    warn_of_odd_aims,
)
from recon.missions.imaging.spacecraft.fleet import MAX_SATELLITES
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Space


class DesignSpace(Architecture):
    """All of an imaging problem that neither prices nor flies a design."""

    schema = ImagingJob
    job: ImagingJob

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        self.variables = [variable_of(job, name) for name in self.names()]
        self.objectives = list(objectives_of(job))
        self.requirements = requirements_of(job.model_dump(include={"requirements"}))
        self.simulated_figures = [*figures_of(job), *(one.column for one in percentiles_of(job))]

    @abstractmethod
    def names(self, row: Row | None = None) -> list[str]:
        """Return the variables of the search, or of the design in a row."""

    def node_names(self, row: Row | None) -> list[str]:
        """Return the node, if it is a variable. A search needs it only beside a fleet."""
        return [NODE] if (row.text(NODE) if row else self.job.fleet.elements) else []

    def hardware_names(self, prefixes: Sequence[str] = ("",)) -> list[str]:
        """Return each layer's platform or else the aperture, unless the sensor has no free one."""
        if self.job.platforms:
            return [f"{prefix}platform" for prefix in prefixes]
        return ["aperture_m"] if self.job.observation.stated_aperture_m is None else []

    def launch_names(self, prefixes: Sequence[str] = ("",)) -> list[str]:
        """Return each layer's launch, if there are rideshares."""
        return [f"{prefix}launch" for prefix in prefixes] * bool(self.job.launch.rideshares)

    @classmethod
    def from_draft(cls, draft: Draft) -> Self:
        problem = super().from_draft(draft)
        # A row of a table may have any pattern, and so lack a column that the job's has.
        of_any_pattern = [*problem.design_column_names(), *PATTERN_COLUMNS]
        whose = f"{problem.job.constellation.architecture} designs"
        try:
            check_columns(problem.job, of_any_pattern, whose)
            check_intervals(problem.job, "final_decks")
        except InputError as error:
            raise InputError(f"{draft.origin(str(error).partition(':')[0])}: {error}") from None
        return problem

    def design_column_names(self) -> list[str]:
        """Return the numeric columns that describe the search's designs."""
        space = Space(self.variables)
        cells = self.design_cells(space.designs(space.low[None])[0])
        return [name for name, cell in cells.items() if not isinstance(cell, str)]

    def design_cells(self, design: Design) -> dict[str, Any]:
        """Return the design columns, with those that its pattern leaves no choice in."""
        return self.to_row(design)

    def from_row(self, row: Row) -> Design:
        design = {
            name: read_offer(row, name, self.job)
            if name.endswith(OFFERS)
            else read_value(row, name)
            for name in self.names(row)
        }
        # Beside a fleet, a row without a node is not turned.
        design |= {name: 0.0 for name in self.names() if name == NODE and name not in design}
        if (count := count_satellites(design)) > MAX_SATELLITES:
            raise row.error(f"{count} satellites are above the limit of {MAX_SATELLITES}")
        return design

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        # `satellites` is a result too, and a front gives all columns of an empty second layer.
        names = [name for name in unused_keys(design) if name != "satellites"]
        if f"{LAYER_2}satellites_per_plane" in design:
            names = [name for name in names if not name.startswith(LAYER_2)]
        implied = self.design_cells(design)
        return [name for name in names if row.text(name) and not _says(row, name, implied)]

    def derived_cells(self, design: Design) -> list[Derived]:
        if "planes" not in design:
            return []
        count, layers = count_satellites(design), " in both layers" * ("layer2_planes" in design)
        return [Derived("satellites", count, f"planes × satellites_per_plane is {count}{layers}")]

    def bounds_key(self, name: str) -> str:
        return job_key(name)

    def check_search(self) -> None:
        space, job = Space(self.variables), self.job
        [smallest] = space.designs(space.low[None])
        if (least := count_satellites(smallest)) > job.constraints.max_satellites:
            raise InputError(
                f"the variables' bounds give at least {least} satellites, but "
                f"constraints.max_satellites is {job.constraints.max_satellites}"
            )
        for name in unused_keys(smallest):
            if getattr(job.variables, name) != ImagingVariables.model_fields[name].default:
                warn(
                    f"variables.{name} has no effect on this architecture and pattern, whose "
                    f"variables are {', '.join(dict.fromkeys(map(job_key, smallest)))}. "
                    "The limit on their size is constraints.max_satellites."
                )
        check_columns(job, self.design_column_names(), "this architecture and pattern")
        check_intervals(job, "decks")
        warn_of_idle_search_keys(job)
        warn_of_odd_aims(job)
        self.check_decks()

    def to_row(self, design: Design) -> dict[str, Any]:
        return super().to_row(design_columns(design))

    def repair(self, design: Design) -> Design:
        if (
            "planes" in design
            and "layer2_planes" not in design
            and self.job.search.shrink_oversized
        ):
            self._shrink_to_limit(design)
        return design

    def _shrink_to_limit(self, design: Design) -> None:
        """Replace too large a grid of satellites by a largest allowed one of about its shape."""
        most = self.job.constraints.max_satellites
        planes, per_plane = design["planes"], design["satellites_per_plane"]
        if planes * per_plane > most:
            per_plane = min(max(round(math.sqrt(most * per_plane / planes)), 1), per_plane, most)
            planes = min(most // per_plane, planes)
            least = [bounds_of(self.job, name)[0] for name in ("planes", "satellites_per_plane")]
            if planes >= least[0] and per_plane >= least[1]:
                design["planes"], design["satellites_per_plane"] = planes, per_plane

    def finalists(self, state: SearchState) -> Ints:
        if not searches_niches(self.job):
            return super().finalists(state)
        from recon.search.niches import best_buys

        return best_buys(state, self.epsilons)

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        if not searches_niches(self.job):
            return super().new_search(task, state)
        # Only rank 0 searches.
        from recon.missions.imaging.design.mutations import mutations_of
        from recon.search.niches import NicheSearch

        return NicheSearch(task, self.job.search, state, mutations_of(task.space))

    def starting_designs(self) -> list[Design]:
        from recon.engine.warm_start import read_start

        return read_start(self, self.job.search.start_from)

    def translated(self, design: Design) -> Design:
        return dict.fromkeys(self.node_names(None), 0.0) | design

    def carried_over(self, design: Design, job: Mapping[str, Any]) -> Design:
        """Keep the share of the desired resolution that it reaches: scale the aperture."""
        if "aperture_m" not in design:
            return design
        before_m = min(kind["resolution_m"] for kind in job["events"]["classes"] or [job["events"]])
        now_m = min(kind.resolution_m for kind in self.job.events.kinds)
        return design | {"aperture_m": design["aperture_m"] * before_m / now_m}


def _says(row: Row, column: str, cells: dict[str, Any]) -> bool:
    """Return whether a row's cell is the number that other cells have."""
    try:
        return row.number(column) == cells.get(column)
    except InputError:
        return False
