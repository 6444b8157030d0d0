"""The design variables of each pattern, and the layers of satellites that they describe."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from recon.orbits import patterns
from recon.search.variables import Design

LAYER_2 = "layer2_"
# The variable that turns a whole design against an existing fleet.
NODE = "raan_offset_deg"
# The columns of the patterns among which `best` chooses.
PATTERN_COLUMNS = ("planes", "satellites_per_plane", "phasing", "raan_extent", "anomaly_step_deg")


class PatternLayer(NamedTuple):
    """Satellites that share the altitude and inclination whose names start with `prefix`."""

    prefix: str
    angles: patterns.Angles


class Layout(ABC):
    """A pattern, apart from its altitudes and inclinations."""

    prefixes: tuple[str, ...] = ("",)

    @abstractmethod
    def names(self, satellites: int) -> list[str]:
        """Return the variables. Only the asymmetric pattern's depend on the satellites."""

    @abstractmethod
    def layers(self, design: Design) -> list[PatternLayer]:
        """Return the layers that have satellites."""

    def columns(self, design: Design) -> Design:
        """Return a design as a table has it."""
        return design

    def implied(self, design: Design) -> Design:
        """Return the variables of other patterns in which this one leaves no choice."""
        return {}


class Walkers(Layout):
    """One or two Walker patterns, over the whole equator or over a part of it."""

    def __init__(self, layers: int, partial: bool) -> None:
        self.prefixes, self._partial = ("", LAYER_2)[:layers], partial

    def names(self, satellites: int) -> list[str]:
        own = ["planes", "satellites_per_plane", "phasing"] + ["raan_extent"] * self._partial
        names = [prefix + name for prefix in self.prefixes for name in own]
        if LAYER_2 in self.prefixes:
            names += ["layer2_raan_offset_deg", "layer2_anomaly_offset_deg"]
        return names

    def implied(self, design: Design) -> Design:
        return {} if self._partial else {"raan_extent": 1.0}

    def layers(self, design: Design) -> list[PatternLayer]:
        layers = []
        for prefix in self.prefixes:
            if per_plane := design[f"{prefix}satellites_per_plane"]:
                planes, phasing = design[f"{prefix}planes"], design[f"{prefix}phasing"]
                extent = design.get(f"{prefix}raan_extent", 1.0)
                raan_rad, anomaly_rad = patterns.walker(planes, per_plane, phasing, extent)
                if prefix:
                    raan_rad += math.radians(design["layer2_raan_offset_deg"])
                    anomaly_rad += math.radians(design["layer2_anomaly_offset_deg"])
                layers.append(PatternLayer(prefix, (raan_rad, anomaly_rad)))
        return layers


class RestrictedAsymmetric(Layout):
    """One satellite a plane, evenly stepped."""

    def names(self, satellites: int) -> list[str]:
        return ["satellites", "raan_extent", "anomaly_step_deg"]

    def implied(self, design: Design) -> Design:
        return {"planes": design["satellites"], "satellites_per_plane": 1}

    def layers(self, design: Design) -> list[PatternLayer]:
        step_rad = math.radians(design["anomaly_step_deg"])
        count, extent = design["satellites"], design["raan_extent"]
        return [PatternLayer("", patterns.restricted_asymmetric(count, extent, step_rad))]


class Asymmetric(Layout):
    """A fixed number of satellites, each placed freely."""

    def names(self, satellites: int) -> list[str]:
        steps = [f"raan_step_{number}" for number in range(2, satellites + 1)]
        anomalies = [f"anomaly_{number}_deg" for number in range(1, satellites + 1)]
        return ["satellites", *steps, *anomalies]

    def layers(self, design: Design) -> list[PatternLayer]:
        count = design["satellites"]
        values = [design[name] for name in self.names(count)]
        anomaly_rad = [math.radians(anomaly_deg) for anomaly_deg in values[count:]]
        return [PatternLayer("", patterns.asymmetric(values[1:count], anomaly_rad))]


class Best(Layout):
    """Evenly stepped planes: the one space that holds three patterns, with no jump between them.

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

    def layers(self, design: Design) -> list[PatternLayer]:
        if design["satellites_per_plane"] == 1:
            return RestrictedAsymmetric().layers(design | {"satellites": design["planes"]})
        return Walkers(1, partial=True).layers(design | {"phasing": phasing_of(design)})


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


LAYOUTS: dict[str, Layout] = {
    "symmetric": Walkers(1, partial=False),
    "layered": Walkers(2, partial=False),
    "asymmetric": Asymmetric(),
    "restricted_asymmetric": RestrictedAsymmetric(),
    "asymmetric_walker": Walkers(1, partial=True),
    "layered_asymmetric": Walkers(2, partial=True),
    "best": Best(),
}


def count_satellites(design: Design) -> int:
    """Return the size of any imaging design, without building it."""
    if "planes" not in design:
        return design["satellites"]
    second = design.get("layer2_planes", 0) * design.get("layer2_satellites_per_plane", 0)
    return design["planes"] * design["satellites_per_plane"] + second


def turned(angles: patterns.Angles, design: Design, from_rad: float = 0.0) -> patterns.Angles:
    """Return a pattern's angles with the design's own node, which counts from some other."""
    raan_rad, anomaly_rad = angles
    turn_rad = from_rad + math.radians(design.get(NODE, 0.0))
    return (raan_rad + turn_rad, anomaly_rad) if turn_rad else angles
