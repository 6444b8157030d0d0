"""The designs of a job: their variables, their rows in a table, and the shells that they mean."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from recon.engine.architecture import Derived
from recon.errors import InputError, warn
from recon.files.tables import Row
from recon.missions.imaging.cost.rideshare import Rideshare
from recon.missions.imaging.design.columns import (
    bounds_of,
    design_columns,
    job_key,
    read_offer,
    read_value,
    unused_keys,
    variable_of,
    within_bounds,
)
from recon.missions.imaging.design.hardware import HardwareCatalogue, PlannedShell
from recon.missions.imaging.design.patterns import NODE, Layout, phasing_of, step_deg
from recon.missions.imaging.job.bounds import OFFERS, ImagingVariables
from recon.missions.imaging.job.layers import (
    LAUNCH_PLAN,
    OWNS,
    PLAN_MARK,
    PROVIDERS,
    layers_of,
    split_launch_name,
)
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.spacecraft.fleet import MAX_SATELLITES
from recon.names import column_key
from recon.orbits.shells import Shell
from recon.search.variables import Design, Space

# About as far from a rideshare's inclination and node as a usual tank reaches.
NEAR_INCLINATION_DEG, NEAR_NODE_DEG = 1.5, 30.0


def node_names(job: ImagingJob, row: Row | None) -> list[str]:
    """Return the variable for a design's node, which a search needs only beside others' orbits."""
    return [NODE] if (row.text(NODE) if row else job.fleet.elements or job.providers) else []


def hardware_names(job: ImagingJob, prefixes: Sequence[str] = ("",)) -> list[str]:
    """Return the variables for each layer's platform, or for the aperture if that is free."""
    if job.platforms:
        return [f"{prefix}platform" for prefix in prefixes]
    return ["aperture_m"] if job.observation.stated_aperture_m is None else []


def launch_names(job: ImagingJob, prefixes: Sequence[str] = ("",)) -> list[str]:
    """Return the variables for each layer's launch, if the job has rideshares."""
    return [f"{prefix}launch" for prefix in prefixes] * bool(job.launch.rideshares)


class DesignSpace(ABC):
    """Bounds, reads, writes, repairs and decodes designs. It neither prices nor simulates them."""

    def __init__(self, job: ImagingJob, layout: Layout) -> None:
        self.job, self.layout, self.hardware = job, layout, HardwareCatalogue(job)
        self.variables = [variable_of(job, name) for name in self.names()]

    @abstractmethod
    def names(self, row: Row | None = None) -> list[str]:
        """Return the variables of the search, or of the design in a row."""

    @abstractmethod
    def decode(self, design: Design) -> list[PlannedShell]:
        """Return a design's shells, each with its platform and its launch."""

    def extremes(self) -> list[Design]:
        """Return the designs with every variable at its lowest, and at its highest."""
        space = Space(self.variables)
        return space.designs(np.array([space.low, space.high]))

    def violations(self, design: Design) -> dict[str, float]:
        """Return what rules a design out before it is decoded. Many are far too large to build."""
        excess = self.layout.count(design) / self.job.constraints.max_satellites - 1
        return {"max_satellites": 1 + excess} if excess > 0 else {}

    def check_bounds(self) -> None:
        """Refuse bounds that allow only too many satellites, and warn of bounds with no effect."""
        job, (smallest, _) = self.job, self.extremes()
        if (least := self.layout.count(smallest)) > job.constraints.max_satellites:
            raise InputError(
                f"the variables' bounds give at least {least} satellites, but "
                f"constraints.max_satellites is {job.constraints.max_satellites}"
            )
        for name in unused_keys([*smallest, *(PROVIDERS, OWNS) * bool(job.providers)]):
            if getattr(job.variables, name) != ImagingVariables.model_fields[name].default:
                warn(
                    f"variables.{name} has no effect on this architecture and pattern, whose "
                    f"variables are {', '.join(dict.fromkeys(map(job_key, smallest)))}. "
                    "The limit on their size is constraints.max_satellites."
                )

    def repair(self, design: Design) -> Design:
        """Return a valid design near one that the search proposes."""
        is_one_grid = self.layout.has_planes and len(self.layout.prefixes) == 1
        if is_one_grid and self.job.search.shrink_oversized:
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

    def move_to_rideshare(
        self, design: Design, prefix: str, ride: Rideshare, has_engine: bool
    ) -> None:
        """Put a layer that is far from its rideshare's orbit into it. Mutation seldom would."""
        targets = {
            "inclination_deg": (ride.flown_inclination_deg, NEAR_INCLINATION_DEG),
            "altitude_km": (ride.altitude_km, math.inf),
            NODE: (0.0, NEAR_NODE_DEG),
        }
        if not ride.flown_hours:
            del targets[NODE]
        for key, (value, reach) in targets.items():
            name = prefix + key
            if name in design and abs(design[name] - value) > (reach if has_engine else 0.0):
                design[name] = within_bounds(self.job, name, value)

    def round_to_phasing(self, layer: Design) -> None:
        """Give a layer the step of its Walker phasing: steps with one phasing are one design."""
        exact_deg = round(step_deg(phasing_of(layer), layer["planes"]), 1)
        low_deg, high_deg = self.job.variables.anomaly_step_deg
        if low_deg <= exact_deg <= high_deg:
            layer["anomaly_step_deg"] = exact_deg

    def to_row(self, design: Design) -> dict[str, Any]:
        """Return a design's columns."""
        return {"architecture": self.job.constellation.architecture, **design_columns(design)}

    def cells(self, design: Design) -> dict[str, Any]:
        """Return a design's columns, and those of other patterns whose values follow from them."""
        return self.to_row(design)

    def numeric_columns(self) -> list[str]:
        """Return the names of those cells that hold numbers."""
        cells = self.cells(self.extremes()[0])
        return [name for name, cell in cells.items() if not isinstance(cell, str)]

    def pattern_of(self, row: Row) -> str:
        """Return the pattern under which to read a row; empty for the job's own."""
        is_plan = row.heading(PLAN_MARK) and not row.text("inclination_deg")
        return column_key(row.text("pattern")) or (LAUNCH_PLAN if is_plan else "")

    def from_row(self, row: Row) -> Design:
        """Read and check a design."""
        design = {
            name: read_offer(row, name, self.job.choices_for(name))
            if name.endswith(OFFERS)
            else read_value(row, name)
            for name in self.names(row)
        }
        # Beside a fleet the node is a variable, but a row may leave it out.
        design |= {name: 0.0 for name in self.names() if name == NODE and name not in design}
        self.check_size(row, design)
        return design

    def check_size(self, row: Row, design: Design) -> None:
        """Refuse a row with more satellites than can be simulated."""
        if (count := self.layout.count(design)) > MAX_SATELLITES:
            raise row.error(f"{count} satellites are above the limit of {MAX_SATELLITES}")

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        """Return the columns that a row fills in, but that have no effect on its design."""
        # A launch's variables are read only behind its prefix. `satellites` is a result too.
        of_whole = {name: design[name] for name in design if not split_launch_name(name)[0]}
        unused = [name for name in unused_keys(of_whole) if name != "satellites"]
        implied = self.cells(design)
        return [name for name in unused if row.text(name) and not _agrees(row, name, implied)]

    def derived_cells(self, design: Design) -> list[Derived]:
        """Return the number of satellites, if it follows from other variables."""
        if not self.layout.has_planes:
            return []
        count, layers = self.layout.count(design), " in both layers" * (len(layers_of(design)) > 1)
        return [Derived("satellites", count, f"planes × satellites_per_plane is {count}{layers}")]

    def translated(self, design: Design) -> Design:
        """Add to a design of another job the variables that would describe it in this one."""
        return dict.fromkeys(node_names(self.job, None), 0.0) | design


class OneLayerSpace(DesignSpace):
    """The designs of an architecture that names its own variables and places its own shells.

    All shells of a design have the same platform and the same launch.
    """

    def __init__(
        self,
        job: ImagingJob,
        layout: Layout,
        names: Callable[[Row | None], list[str]],
        shells: Callable[[Design], list[Shell]],
    ) -> None:
        self._names, self._shells = names, shells
        super().__init__(job, layout)

    def names(self, row: Row | None = None) -> list[str]:
        return self._names(row)

    def from_row(self, row: Row) -> Design:
        if self.pattern_of(row) == LAUNCH_PLAN and row.heading(PLAN_MARK):
            name = self.job.constellation.architecture
            raise row.error(f"a launch plan is static or reconfigurable, and cannot be {name}")
        return super().from_row(row)

    def decode(self, design: Design) -> list[PlannedShell]:
        return [self.hardware.equip(orbits, design) for orbits in self._shells(design)]


def _agrees(row: Row, column: str, cells: dict[str, Any]) -> bool:
    """Return whether a row's cell holds the same number as `cells` has in that column."""
    try:
        return row.number(column) == cells.get(column)
    except InputError:
        return False
