"""The designs of the static and the reconfigurable architecture, in any of the patterns."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from recon.files.tables import Row
from recon.missions.imaging.design.columns import bounds_of, read_value
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.patterns import (
    NODE,
    PATTERNS,
    Asymmetric,
    Best,
    Pattern,
    in_any_pattern,
    pattern_from_columns,
    with_nodes_shifted,
)
from recon.missions.imaging.design.space import (
    DesignSpace,
    hardware_names,
    launch_names,
    node_names,
)
from recon.missions.imaging.job.layers import LAUNCH_PLAN, layer_variables
from recon.missions.imaging.job.schema import ImagingJob
from recon.names import hint_for
from recon.orbits.shells import Shell
from recon.search.variables import Design, Integer


class OrbitVariables(NamedTuple):
    """What an architecture adds to the variables of a pattern."""

    # The variable that sets the height of each layer.
    height: str
    # Returns the radius of a layer's orbit, given the layer's variables.
    radius_km: Callable[[Design], float]
    # Variables of the whole design, whose columns come before and after the others.
    first: tuple[str, ...] = ()
    last: tuple[str, ...] = ()


class PatternSpace(DesignSpace):
    """Designs in the job's `constellation.pattern`. Each layer with satellites is one shell."""

    layout: Pattern

    def __init__(self, job: ImagingJob, orbit: OrbitVariables) -> None:
        self._orbit = orbit
        super().__init__(job, PATTERNS[job.constellation.pattern])
        if isinstance(self.layout, Asymmetric):
            # The number of variables depends on the satellites, so that number is fixed.
            count = bounds_of(job, "satellites")[1]
            self.variables = [
                Integer("satellites", count, count) if variable.name == "satellites" else variable
                for variable in self.variables
            ]
        self._phasings = [
            (variable.name, variable.name.replace("phasing", "planes"), variable.low)
            for variable in self.variables
            if isinstance(variable, Integer) and variable.name.endswith("phasing")
        ]

    def names(self, row: Row | None = None) -> list[str]:
        satellites = bounds_of(self.job, "satellites")[1]
        if row and isinstance(self.layout, Asymmetric):
            satellites = read_value(row, "satellites")
        job, orbit, prefixes = self.job, self._orbit, self.layout.prefixes
        names = [
            *orbit.first,
            *(prefix + name for prefix in prefixes for name in (orbit.height, "inclination_deg")),
            *self.layout.names(satellites),
            *node_names(job, row),
            *hardware_names(job, prefixes),
            *launch_names(job, prefixes),
            *orbit.last,
        ]
        return self.layout.needed_columns(row, names) if row else names

    def decode(self, design: Design) -> list[PlannedShell]:
        shells = []
        for layer, angles in self.layout.layers(design):
            # On a rideshare with a node of its own, the planes count from that node.
            ride = self.hardware.rideshare(layer)
            orbits = Shell(
                self._orbit.radius_km(layer),
                math.radians(layer["inclination_deg"]),
                *with_nodes_shifted(angles, design, (ride and ride.raan_rad) or 0.0),
            )
            shells.append(self.hardware.equip(orbits, layer))
        return shells

    def violations(self, design: Design) -> dict[str, float]:
        # Repair cannot help where the job's lowest phasing is too high for the planes.
        return {"phasing": 1.0} if self._phasing_errors(design) else super().violations(design)

    def _phasing_errors(self, design: Design) -> list[str]:
        return [
            f"{phasing} = {design[phasing]} must be below {planes} = {design[planes]}"
            for phasing, planes, _ in self._phasings
            if phasing in design and design[phasing] >= design[planes]
        ]

    def repair(self, design: Design) -> Design:
        design = super().repair(design)
        for prefix in self.layout.prefixes if self.job.launch.rideshares else ():
            layer = layer_variables(design, prefix)
            if ride := self.hardware.rideshare(layer):
                has_engine = self.hardware.platform(layer).tank_mps > 0
                self.move_to_rideshare(design, prefix, ride, has_engine)
        if isinstance(self.layout, Best) and design["satellites_per_plane"] > 1:
            self.round_to_phasing(design)
        for phasing, planes, low in self._phasings:
            if design[planes] > low:
                design[phasing] = low + (design[phasing] - low) % (design[planes] - low)
        return design

    def to_row(self, design: Design) -> dict[str, Any]:
        kind, row = self.job.constellation, super().to_row(self.layout.columns(design))
        return {"architecture": kind.architecture, "pattern": kind.pattern} | row

    def cells(self, design: Design) -> dict[str, Any]:
        return self.to_row(design) | self.layout.implied(design)

    def pattern_of(self, row: Row) -> str:
        pattern = super().pattern_of(row)
        is_best = (pattern or self.job.constellation.pattern) == "best"
        return pattern_from_columns(row) if is_best else pattern

    def from_row(self, row: Row) -> Design:
        if (pattern := self.pattern_of(row)) not in ("", self.job.constellation.pattern):
            return self._from_other_pattern(row, pattern)
        design = super().from_row(row)
        if causes := self._phasing_errors(design):
            raise row.error(causes[0])
        return design

    def _from_other_pattern(self, row: Row, pattern: str) -> Design:
        """Read a row of another pattern, and return the nearest design of this one."""
        if pattern == LAUNCH_PLAN:
            own = self.job.constellation.pattern
            raise row.error(f"the pattern {own} cannot hold a launch plan")
        design = self.translated(design_in(pattern, row, self.job, self._orbit))
        return {name: design[name] for name in (*self.names(), NODE) if name in design}

    def ignored_columns(self, row: Row, design: Design) -> list[str]:
        ignored = super().ignored_columns(row, design)
        return [name for name in ignored if not self.layout.owns_column(name)]

    def translated(self, design: Design) -> Design:
        return in_any_pattern(super().translated(design))


def design_in(pattern: str, row: Row, job: ImagingJob, orbit: OrbitVariables) -> Design:
    """Read a row in a pattern of one or two layers, whatever the job's own."""
    if pattern not in PATTERNS:
        known = [*PATTERNS, LAUNCH_PLAN]
        raise row.error(f"the pattern {pattern!r} is unknown; {hint_for(pattern, known)}")
    kind = job.constellation.model_copy(update={"pattern": pattern})
    return PatternSpace(job.model_copy(update={"constellation": kind}), orbit).from_row(row)
