"""A fleet: shells that each have a platform, and satellites that each have a span of service."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.shells import Shell
from recon.records import dtype_of

MAX_SATELLITES = 1000

SHELL = np.dtype(
    [
        ("radius_km", float),
        ("inclination_rad", float),
        # Its satellites are first to stop - 1.
        ("first", np.int64),
        ("stop", np.int64),
    ]
)
PLATFORM = dtype_of(Platform)
# These are the fields of a `Shell` that can differ between its satellites.
SATELLITE = np.dtype(
    [
        ("raan_rad", float),
        ("anomaly_rad", float),
        ("service_start_s", float),
        ("service_end_s", float),
    ]
)


class Fleet(NamedTuple):
    """A fleet in the form that kernels take. Shell k flies platform k."""

    shells: Records
    platforms: Records
    satellites: Records


def fleet_of(shells: Sequence[Shell], platforms: Sequence[Platform]) -> Fleet:
    """Pack shells and the platform of each, numbering the satellites in their order."""
    satellites = np.empty(sum(len(shell.raan_rad) for shell in shells), SATELLITE)
    rows, first = [], 0
    for shell, _ in zip(shells, platforms, strict=True):
        stop = first + len(shell.raan_rad)
        rows.append((shell.radius_km, shell.inclination_rad, first, stop))
        for name in SATELLITE.names or ():
            satellites[name][first:stop] = getattr(shell, name)
        first = stop
    return Fleet(np.array(rows, SHELL), np.array(list(platforms), PLATFORM), satellites)


def shells_of(fleet: Fleet) -> list[Shell]:
    """Unpack the shells."""
    return [
        Shell(
            radius_km,
            inclination_rad,
            **{name: fleet.satellites[name][first:stop].copy() for name in SATELLITE.names or ()},
        )
        for radius_km, inclination_rad, first, stop in fleet.shells.tolist()
    ]


def shell_of(fleet: Fleet, satellite: int) -> int:
    """Return the index of the shell that holds a satellite."""
    return int(np.searchsorted(fleet.shells["stop"], satellite, side="right"))


def flown_sensors(fleet: Fleet) -> frozenset[int]:
    """Return the `limits_id` of the shells that have satellites."""
    is_flown = fleet.shells["stop"] > fleet.shells["first"]
    return frozenset(fleet.platforms["limits_id"][is_flown].tolist())
