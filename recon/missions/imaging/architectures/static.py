"""A constellation that stays in its pattern."""

import math
from typing import Any

from recon.engine.problem import Screening
from recon.files.tables import Row
from recon.missions.imaging.design.columns import bounds_of, read_value
from recon.missions.imaging.design.patterns import (
    LAYER_2,
    LAYOUTS,
    NODE,
    Asymmetric,
    Best,
    in_any_pattern,
    phasing_of,
    step_deg,
    turned,
)
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.problem import Imaging
from recon.names import nearest
from recon.orbits.bodies import EARTH
from recon.orbits.shells import Shell
from recon.search.variables import Design, Integer

_LAYER_2_SIZE = f"{LAYER_2}satellites_per_plane"
# About as far from a rideshare's orbit as a usual tank reaches.
_NEAR_TILT_DEG, _NEAR_NODE_DEG = 1.5, 30.0


class Static(Imaging):
    """Any pattern, at an altitude for each layer."""

    height = "altitude_km"

    def __init__(self, job: ImagingJob) -> None:
        self.layout = LAYOUTS[job.constellation.pattern]
        super().__init__(job)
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
        orbit = (self.height, "inclination_deg")
        orbits = [prefix + name for prefix in self.layout.prefixes for name in orbit]
        names = [*orbits, *self.layout.names(satellites), *self.node_names(row)]
        names += self.hardware_names(self.layout.prefixes) + self.launch_names(self.layout.prefixes)
        # A second layer without satellites needs none of its other columns.
        if row and _LAYER_2_SIZE in names and read_value(row, _LAYER_2_SIZE) == 0:
            return [name for name in names if name == _LAYER_2_SIZE or not name.startswith(LAYER_2)]
        return names

    def radius_km(self, design: Design, prefix: str) -> float:
        """Return the radius of a layer's global orbit."""
        return EARTH.radius_km + design[prefix + self.height]

    def shells(self, design: Design) -> list[Shell]:
        return [
            Shell(
                self.radius_km(design, prefix),
                math.radians(design[f"{prefix}inclination_deg"]),
                *turned(angles, design, self._flight_node_rad(design, prefix)),
            )
            for prefix, angles in self.layout.layers(design)
        ]

    def _flight_node_rad(self, design: Design, prefix: str) -> float:
        """Return the node from which a layer's planes count: that of its rideshare."""
        ride = self.rideshare_of(design, prefix)
        return (ride and ride.raan_rad) or 0.0

    def _meet_rideshares(self, design: Design) -> None:
        """Bring a layer that is far from its rideshare's orbit into it, as chance seldom would."""

        def move(name: str, value: float, tolerance: float) -> None:
            if name in design and abs(design[name] - value) > tolerance:
                low, high = bounds_of(self.job, name)
                design[name] = min(max(value, low), high)

        for prefix in self.layout.prefixes:
            if ride := self.rideshare_of(design, prefix):
                has_engine = self.platform_of(design, prefix).tank_mps > 0
                move(f"{prefix}inclination_deg", ride.tilt_deg, _NEAR_TILT_DEG * has_engine)
                move(f"{prefix}altitude_km", ride.altitude_km, math.inf if has_engine else 0.0)
                if ride.raan_rad is not None:
                    move(f"{prefix}{NODE}", 0.0, _NEAR_NODE_DEG * has_engine)

    def repair(self, design: Design) -> Design:
        design = super().repair(design)
        if self.job.launch.rideshares:
            self._meet_rideshares(design)
        if isinstance(self.layout, Best) and design["satellites_per_plane"] > 1:
            # Steps that give the same phasing are one design.
            exact_deg = round(step_deg(phasing_of(design), design["planes"]), 1)
            low_deg, high_deg = self.job.variables.anomaly_step_deg
            if low_deg <= exact_deg <= high_deg:
                design["anomaly_step_deg"] = exact_deg
        for phasing, planes, low in self._phasings:
            if design[planes] > low:
                design[phasing] = low + (design[phasing] - low) % (design[planes] - low)
        return design

    def _misphased(self, design: Design) -> list[str]:
        return [
            f"{phasing} = {design[phasing]} must be below {planes} = {design[planes]}"
            for phasing, planes, _ in self._phasings
            if phasing in design and design[phasing] >= design[planes]
        ]

    def screen(self, design: Design) -> Screening:
        # Repair cannot help where the job's lowest phasing is too high for the planes.
        if self._misphased(design):
            return Screening(violations={"phasing": 1.0})
        return super().screen(design)

    def pattern_of(self, row: Row) -> str:
        pattern = super().pattern_of(row)
        if (pattern or self.job.constellation.pattern) != "best":
            return pattern
        # Tables hold each design in its own pattern, which the columns give away.
        if row.text(_LAYER_2_SIZE):
            return "layered_asymmetric" if row.text("raan_extent") else "layered"
        if row.text("anomaly_1_deg"):
            return "asymmetric"
        if row.text("anomaly_step_deg") and not row.text("phasing"):
            return "best" if row.text("planes") else "restricted_asymmetric"
        return "asymmetric_walker" if row.text("raan_extent") else "symmetric"

    def from_row(self, row: Row) -> Design:
        if (pattern := self.pattern_of(row)) not in ("", self.job.constellation.pattern):
            return self._of_pattern(row, pattern)
        design = super().from_row(row)
        if causes := self._misphased(design):
            raise row.error(causes[0])
        return design

    def _of_pattern(self, row: Row, pattern: str) -> Design:
        """Read a row of another pattern, and return the nearest design of this one."""
        if pattern not in LAYOUTS:
            raise row.error(f"the pattern {pattern!r} is unknown; {nearest(pattern, LAYOUTS)}")
        kind = self.job.constellation.model_copy(update={"pattern": pattern})
        other = type(self)(self.job.model_copy(update={"constellation": kind}))
        design = self.translated(other.from_row(row))
        return {name: design[name] for name in (*self.names(), NODE) if name in design}

    def translated(self, design: Design) -> Design:
        return in_any_pattern(super().translated(design))

    def design_cells(self, design: Design) -> dict[str, Any]:
        return self.to_row(design) | self.layout.implied(design)

    def to_row(self, design: Design) -> dict[str, Any]:
        kind, row = self.job.constellation, super().to_row(self.layout.columns(design))
        return {"architecture": kind.architecture, "pattern": kind.pattern} | row


ARCHITECTURE = Static
