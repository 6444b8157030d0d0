"""Decode a design, or its row in a table, into its layers.

A two-layer pattern repeats some variables behind a prefix.
"""

from collections.abc import Mapping
from typing import Any

LAYER_2 = "layer2_"
LAYER_2_SIZE = f"{LAYER_2}satellites_per_plane"
LAYER_2_OFFSETS = (f"{LAYER_2}raan_offset_deg", f"{LAYER_2}anomaly_offset_deg")


def layer_variables(design: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Return the variables that apply to one layer, under names without the layer's prefix."""
    if not prefix:
        return dict(design)
    return dict(design) | {
        name.removeprefix(prefix): value
        for name, value in design.items()
        if name.startswith(prefix) and name not in LAYER_2_OFFSETS
    }


def layers_of(design: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the variables of each layer that has satellites."""
    prefixes = ("", LAYER_2) if design.get(LAYER_2_SIZE) else ("",)
    return [layer_variables(design, prefix) for prefix in prefixes]
