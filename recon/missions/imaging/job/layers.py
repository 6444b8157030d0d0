"""Decode a design, or its row in a table, into its layers.

A two-layer pattern repeats some variables behind a prefix. In a launch plan each launch is a layer,
and has a prefix of its own.
"""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import Any

LAYER_2 = "layer2_"
LAYER_2_SIZE = f"{LAYER_2}satellites_per_plane"
LAYER_2_OFFSETS = (f"{LAYER_2}raan_offset_deg", f"{LAYER_2}anomaly_offset_deg")
LAUNCH_PLAN = "launch_plan"
# Every launch plan has this variable and column.
PLAN_MARK = "launch1_satellites"
# The variables that a job with providers adds. Only the first is a column too.
PROVIDERS, OWNS = "providers", "owns_satellites"
_OF_LAUNCH = re.compile(r"launch([1-9]\d{0,3})_(\w+)")


def launch_prefix(number: int) -> str:
    """Return what the names of a launch's variables begin with. Launches count from 1."""
    return f"launch{number}_"


@functools.lru_cache(maxsize=4096)
def split_launch_name(name: str) -> tuple[int, str]:
    """Return 2 and `planes` for `launch2_planes`; 0 and the whole name if it is no launch's."""
    match = _OF_LAUNCH.fullmatch(name)
    return (int(match[1]), match[2]) if match else (0, name)


@functools.lru_cache(maxsize=64)
def _names_by_launch(names: tuple[str, ...]) -> list[list[tuple[str, str]]]:
    """Return each name without its prefix and with it: the whole plan's, then each launch's."""
    parts: dict[int, list[tuple[str, str]]] = {0: []}
    for name in names:
        number, key = split_launch_name(name)
        parts.setdefault(number, []).append((key, name))
    return [parts[number] for number in sorted(parts)]


def split_plan(plan: Mapping[str, Any]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return the variables of a whole plan, and those of each launch without their prefix."""
    parts = [{key: plan[name] for key, name in names} for names in _names_by_launch(tuple(plan))]
    return parts[0], parts[1:]


def joined_plan(whole: Mapping[str, Any], launches: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the variables of a plan: the inverse of `split_plan`."""
    plan = dict(whole)
    for number, launch in enumerate(launches, 1):
        prefix = launch_prefix(number)
        for key, value in launch.items():
            plan[prefix + key] = value
    return plan


def layer_variables(design: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Return the variables that apply to one layer, under names without the layer's prefix."""
    if not prefix:
        return dict(design)
    return dict(design) | {
        name.removeprefix(prefix): value
        for name, value in design.items()
        if name.startswith(prefix) and name not in LAYER_2_OFFSETS
    }


def owns_nothing(design: Mapping[str, Any]) -> bool:
    """Return whether a design, or its row of results, has no satellite."""
    return design.get(OWNS, design.get("satellites")) == 0


def layers_of(design: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the variables of each layer that has satellites."""
    if owns_nothing(design):
        return []
    if PLAN_MARK in design:
        whole, launches = split_plan(design)
        return [whole | launch for launch in launches if launch.get("satellites")]
    prefixes = ("", LAYER_2) if design.get(LAYER_2_SIZE) else ("",)
    return [layer_variables(design, prefix) for prefix in prefixes]


def platforms_of(design: Mapping[str, Any]) -> list[str]:
    """Return the platforms that a design flies, each once."""
    return list(dict.fromkeys(one["platform"] for one in layers_of(design) if "platform" in one))
