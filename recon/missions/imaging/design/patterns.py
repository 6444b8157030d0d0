"""The patterns: the design variables of each, and where they put the satellites."""

import math
from abc import ABC, abstractmethod

import numpy as np

from recon.files.tables import Row
from recon.missions.imaging.design.columns import read_value
from recon.missions.imaging.job.layers import LAYER_2, LAYER_2_OFFSETS, LAYER_2_SIZE, layers_of
from recon.orbits import patterns
from recon.search.variables import Design

# The variable that turns a whole design about the pole, relative to an existing fleet.
NODE = "raan_offset_deg"
# The columns of the patterns among which `best` chooses.
PATTERN_COLUMNS = ("planes", "satellites_per_plane", "phasing", "raan_extent", "anomaly_step_deg")


class Layout:
    """How a design's variables give its number of satellites.

    That is `planes` × `satellites_per_plane` in each layer or, without `has_planes`, `satellites`.
    """

    # What the names of each layer's variables begin with.
    prefixes: tuple[str, ...] = ("",)

    def __init__(self, has_planes: bool = True) -> None:
        self.has_planes = has_planes

    def count(self, design: Design) -> int:
        """Return the number of satellites, without placing them."""
        if not self.has_planes:
            return design["satellites"]
        return sum(layer["planes"] * layer["satellites_per_plane"] for layer in layers_of(design))


class Pattern(Layout, ABC):
    """A layout that also places the satellites, at any altitudes and inclinations."""

    @abstractmethod
    def names(self, satellites: int) -> list[str]:
        """Return the variables. Only the asymmetric pattern's depend on the satellites."""

    @abstractmethod
    def angles(self, layer: Design) -> patterns.Angles:
        """Return the node and the anomaly of each satellite of one layer."""

    def layers(self, design: Design) -> list[tuple[Design, patterns.Angles]]:
        """Return the variables and the angles of each layer that has satellites."""
        return [(design, self.angles(design))]

    def needed_columns(self, row: Row, names: list[str]) -> list[str]:
        """Return those of a design's columns that must be read from a row."""
        return names

    def owns_column(self, name: str) -> bool:
        """Return whether a front of this pattern may fill a column that a design does not need."""
        return False

    def columns(self, design: Design) -> Design:
        """Return a design as a table has it."""
        return design

    def implied(self, design: Design) -> Design:
        """Return the variables of other patterns in which this one leaves no choice."""
        return {}


class Walker(Pattern):
    """A Walker pattern, whose nodes span the whole equator or, if `partial`, a part of it."""

    def __init__(self, partial: bool) -> None:
        super().__init__()
        self._partial = partial

    def names(self, satellites: int) -> list[str]:
        return ["planes", "satellites_per_plane", "phasing"] + ["raan_extent"] * self._partial

    def implied(self, design: Design) -> Design:
        return {} if self._partial else {"raan_extent": 1.0}

    def angles(self, layer: Design) -> patterns.Angles:
        extent = layer["raan_extent"] if self._partial else 1.0
        return patterns.walker(
            layer["planes"], layer["satellites_per_plane"], layer["phasing"], extent
        )


class TwoWalkers(Walker):
    """Two Walker layers. The second is offset from the first, and may have no satellites."""

    prefixes = ("", LAYER_2)

    def names(self, satellites: int) -> list[str]:
        first = super().names(satellites)
        return [*first, *(LAYER_2 + name for name in first), *LAYER_2_OFFSETS]

    def layers(self, design: Design) -> list[tuple[Design, patterns.Angles]]:
        layers = [(layer, self.angles(layer)) for layer in layers_of(design)]
        for _, second_angles in layers[1:]:
            for angles_rad, offset in zip(second_angles, LAYER_2_OFFSETS, strict=True):
                np.add(angles_rad, math.radians(design[offset]), out=angles_rad)
        return layers

    def needed_columns(self, row: Row, names: list[str]) -> list[str]:
        if read_value(row, LAYER_2_SIZE):
            return names
        return [name for name in names if name == LAYER_2_SIZE or not name.startswith(LAYER_2)]

    def owns_column(self, name: str) -> bool:
        # A front gives all columns of a second layer, even of an empty one.
        return name.startswith(LAYER_2)


class RestrictedAsymmetric(Pattern):
    """One satellite in each plane, with equal steps in node and in anomaly between them."""

    def names(self, satellites: int) -> list[str]:
        return ["satellites", "raan_extent", "anomaly_step_deg"]

    def implied(self, design: Design) -> Design:
        return {"planes": design["satellites"], "satellites_per_plane": 1}

    def angles(self, layer: Design) -> patterns.Angles:
        step_rad = math.radians(layer["anomaly_step_deg"])
        return patterns.restricted_asymmetric(layer["satellites"], layer["raan_extent"], step_rad)


class Asymmetric(Pattern):
    """A fixed number of satellites, each placed freely."""

    def names(self, satellites: int) -> list[str]:
        steps = [f"raan_step_{number}" for number in range(2, satellites + 1)]
        anomalies = [f"anomaly_{number}_deg" for number in range(1, satellites + 1)]
        return ["satellites", *steps, *anomalies]

    def angles(self, layer: Design) -> patterns.Angles:
        count = layer["satellites"]
        values = [layer[name] for name in self.names(count)]
        anomaly_rad = [math.radians(anomaly_deg) for anomaly_deg in values[count:]]
        return patterns.asymmetric(values[1:count], anomaly_rad)


class Best(Pattern):
    """Evenly spaced planes: one set of variables that covers three patterns continuously.

    With one satellite a plane, any step gives the restricted asymmetric pattern. With more, a
    step of 360° F / P gives the Walker pattern of P planes and phasing F.
    """

    def names(self, satellites: int) -> list[str]:
        return ["planes", "satellites_per_plane", "raan_extent", "anomaly_step_deg"]

    def columns(self, design: Design) -> Design:
        columns = {"pattern": "restricted_asymmetric"} | design | {"phasing": math.nan}
        if design["satellites_per_plane"] > 1:
            columns["pattern"] = "symmetric" if design["raan_extent"] == 1 else "asymmetric_walker"
            # A column with empty cells is one of floats.
            columns["phasing"], columns["anomaly_step_deg"] = float(phasing_of(design)), math.nan
        # The phasing stands where a Walker pattern has it.
        order = list(columns)
        order.insert(order.index("raan_extent"), order.pop())
        return {name: columns[name] for name in order}

    def angles(self, layer: Design) -> patterns.Angles:
        if layer["satellites_per_plane"] == 1:
            return PATTERNS["restricted_asymmetric"].angles(layer | {"satellites": layer["planes"]})
        return PATTERNS["asymmetric_walker"].angles(layer | {"phasing": phasing_of(layer)})


def phasing_of(design: Design) -> int:
    """Return the Walker phasing that is nearest to a design's step."""
    return round(design["anomaly_step_deg"] * design["planes"] / 360) % design["planes"]


def step_deg(phasing: int, planes: int) -> float:
    """Return the step that stands for a Walker phasing."""
    return 360 * phasing / planes


def in_any_pattern(design: Design) -> Design:
    """Add to a design the variables that describe it, or its first layer, in the other patterns."""
    count = design.get("satellites", 1)
    full = {"planes": count, "satellites_per_plane": 1, "raan_extent": 1.0} | design
    if "phasing" in full:
        full["anomaly_step_deg"] = step_deg(full["phasing"], full["planes"])
    elif "anomaly_step_deg" in full:
        full["phasing"] = phasing_of(full)
    return full | {"satellites": full["planes"] * full["satellites_per_plane"]}


PATTERNS: dict[str, Pattern] = {
    "symmetric": Walker(partial=False),
    "layered": TwoWalkers(partial=False),
    "asymmetric": Asymmetric(has_planes=False),
    "restricted_asymmetric": RestrictedAsymmetric(has_planes=False),
    "asymmetric_walker": Walker(partial=True),
    "layered_asymmetric": TwoWalkers(partial=True),
    "best": Best(),
}


def pattern_from_columns(row: Row) -> str:
    """Return the pattern of a row that a `best` job reads, and that names no other."""
    if row.text(LAYER_2_SIZE):
        return "layered_asymmetric" if row.text("raan_extent") else "layered"
    if row.text("anomaly_1_deg"):
        return "asymmetric"
    if row.text("anomaly_step_deg") and not row.text("phasing"):
        return "best" if row.text("planes") else "restricted_asymmetric"
    return "asymmetric_walker" if row.text("raan_extent") else "symmetric"


def with_nodes_shifted(
    angles: patterns.Angles, design: Design, from_rad: float = 0.0
) -> patterns.Angles:
    """Return a pattern's angles with every node moved east by `from_rad` and by `NODE`."""
    raan_rad, anomaly_rad = angles
    turn_rad = from_rad + math.radians(design.get(NODE, 0.0))
    return (raan_rad + turn_rad, anomaly_rad) if turn_rad else angles
