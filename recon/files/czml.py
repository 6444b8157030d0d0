"""CZML, in which Cesium shows satellites on a globe."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from recon.argument_names import argument
from recon.errors import InputError
from recon.orbits.bodies import TURN_RAD
from recon.orbits.ephemerides import Ephemeris
from recon.orbits.utc import utc_text

# About 130 MB.
MAX_SAMPLES = 3_000_000
# Together these keep the interpolation within metres of a low orbit.
_STEP_RAD, _DEGREE = TURN_RAD / 24, 7
_SKY_BLUE = {"rgba": [86, 180, 233, 255]}


def czml_text(
    title: str, satellites: Mapping[str, tuple[Ephemeris, float]], start_s: float, end_s: float
) -> str:
    """Return a document of named satellites, each with the time from which it is in orbit."""
    turned_rad = sum(one.max_rate_rad_s for one, _ in satellites.values()) * (end_s - start_s)
    if (samples := round(turned_rad / _STEP_RAD)) > MAX_SAMPLES:
        raise InputError(
            f"the CZML would hold {samples:,} positions, above the limit of {MAX_SAMPLES:,}; "
            f"lower {argument('days')}, or pick one {argument('design')}"
        )
    clock = {"interval": _interval(start_s, end_s), "currentTime": utc_text(start_s)}
    packets: list[dict[str, Any]] = [
        {"id": "document", "name": title, "version": "1.0", "clock": clock | {"multiplier": 60}}
    ]
    for name, (ephemeris, launch_s) in satellites.items():
        if launch_s >= end_s:
            raise InputError(
                f"{name} is launched on {utc_text(launch_s)}; raise {argument('days')}"
            )
        packets.append(_packet(name, ephemeris, max(start_s, launch_s), end_s))
    lines = (json.dumps(packet, separators=(",", ":")) for packet in packets)
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _interval(start_s: float, end_s: float) -> str:
    return f"{utc_text(start_s)}/{utc_text(end_s)}"


def _packet(name: str, ephemeris: Ephemeris, start_s: float, end_s: float) -> dict[str, Any]:
    """Return the CZML packet of one satellite: its sampled positions, marker and trail."""
    step_s = math.ceil(_STEP_RAD / ephemeris.max_rate_rad_s)
    # Samples beyond both ends keep the interpolation centred there.
    spare = _DEGREE // 2
    since_s = step_s * np.arange(-spare, math.ceil((end_s - start_s) / step_s) + spare + 1.0)
    samples = np.column_stack([since_s, 1000 * ephemeris.positions_km(start_s + since_s)])
    return {
        "id": name,
        "name": name,
        "availability": _interval(start_s, end_s),
        "position": {
            "epoch": utc_text(start_s),
            # The fixed frame needs no precession from a reader, and suits any body.
            "referenceFrame": "FIXED",
            "interpolationAlgorithm": "LAGRANGE",
            "interpolationDegree": _DEGREE,
            "cartesian": samples.round().astype(int).ravel().tolist(),
        },
        "point": {"pixelSize": 6, "color": _SKY_BLUE},
        "label": {"text": name, "font": "11px sans-serif", "pixelOffset": {"cartesian2": [0, -14]}},
        "path": {
            "leadTime": 0,
            "trailTime": round(ephemeris.period_s / 2),
            "material": {"solidColor": {"color": _SKY_BLUE}},
        },
    }
