"""The Walker patterns T/P/F that a job's bounds allow."""

import numpy as np

from recon.errors import InputError
from recon.missions.single_target.job import TargetVariables

Pattern = tuple[int, int, int]


class AllowedPatterns:
    """The patterns within bounds whose planes divide the satellites, and exceed the phasing."""

    def __init__(self, variables: TargetVariables) -> None:
        self._phasing = variables.phasing
        fewest, most = variables.satellites
        fewest_planes = max(variables.planes[0], self._phasing[0] + 1)
        self._planes: dict[int, list[int]] = {}
        for planes in range(fewest_planes, min(variables.planes[1], most) + 1):
            for satellites in range(fewest + -fewest % planes, most + 1, planes):
                self._planes.setdefault(satellites, []).append(planes)
        if not self._planes:
            raise InputError(
                f"no Walker pattern has variables.satellites in {variables.satellites}, planes in "
                f"{variables.planes} and phasing in {self._phasing}: the planes must divide the "
                "satellites, and the phasing must be below the planes"
            )

    def nearest(self, satellites: int, planes: int, phasing: int) -> Pattern:
        """Return an allowed pattern, which is the given one if that is allowed."""
        satellites = self._nearest_satellites(satellites)
        planes = min(
            self._planes[satellites], key=lambda allowed: max(allowed / planes, planes / allowed)
        )
        phasings = self._phasings(planes)
        return satellites, planes, phasings[(phasing - phasings[0]) % len(phasings)]

    def draw(self, satellites: int, rng: np.random.Generator) -> Pattern:
        """Return a random pattern of so many satellites, or of the nearest allowed number."""
        satellites = self._nearest_satellites(satellites)
        options = self._planes[satellites]
        planes = options[rng.integers(len(options))]
        phasings = self._phasings(planes)
        return satellites, planes, phasings[rng.integers(len(phasings))]

    def _nearest_satellites(self, satellites: int) -> int:
        if satellites in self._planes:
            return satellites
        return min(self._planes, key=lambda allowed: abs(allowed - satellites))

    def _phasings(self, planes: int) -> range:
        return range(self._phasing[0], min(self._phasing[1] + 1, planes))
