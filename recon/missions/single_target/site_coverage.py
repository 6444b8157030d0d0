"""A constellation's coverage of one site: Gagliano's section 2.2, with exact rises and sets."""

import math

import numpy as np

from recon.arrays import Floats
from recon.orbits.bodies import TURN_RAD
from recon.visibility.sight import RESOLUTION_S, MovingShell, access_windows, wait_s


class SiteCoverage:
    """Coverage, revisits and gaps over one orbit, from each of several starting longitudes."""

    def __init__(self, shell: MovingShell, latitude_rad: float, longitudes_rad: Floats) -> None:
        self._shell, self._latitude_rad = shell, latitude_rad
        self._longitudes_rad, starts = longitudes_rad, len(longitudes_rad)
        self.period_s = TURN_RAD / shell.motion.anomaly_rate_rad_s
        windows = access_windows(
            shell, np.full(starts, latitude_rad), longitudes_rad, self.period_s
        )
        pairs = windows.site * len(shell.node_rad) + windows.satellite
        # The satellites that come in sight in an orbit, each counted once.
        self.revisits = int(np.count_nonzero(np.diff(pairs, prepend=-1))) / starts

        # Laid end to end, the orbits make one timeline. With rises and sets sorted separately, no
        # satellite is in sight from the nth set to the next rise, if that comes later.
        offset_s = windows.site * self.period_s
        boundaries_s = np.arange(starts + 1) * self.period_s
        rises_s = np.sort(np.concatenate([windows.rise_s + offset_s, boundaries_s]))
        sets_s = np.sort(np.concatenate([windows.set_s + offset_s, boundaries_s]))
        gaps_s = rises_s[1:] - sets_s[:-1]
        self._gaps_s = gaps_s[gaps_s > RESOLUTION_S]
        self.coverage_fraction = max(1 - float(self._gaps_s.sum() / boundaries_s[-1]), 0.0)

    def longest_gap_s(self, max_orbits: float) -> float:
        """Return the longest gap that touches one of the orbits; infinity beyond `max_orbits`.

        A gap is followed into the past and the future, since it may last many orbits.
        """
        longest_s, limit_s = float(self._gaps_s.max(initial=0)), max_orbits * self.period_s
        if longest_s == 0:
            return longest_s
        inclination_rad, _, _, footprint_rad = self._shell.motion
        if abs(self._latitude_rad) > math.asin(math.sin(inclination_rad)) + footprint_rad:
            return math.inf
        for shell in (self._shell, self._shell.later(self.period_s)):
            for longitude_rad in self._longitudes_rad:
                gap_s = sum(
                    wait_s(direction, self._latitude_rad, longitude_rad, limit_s)
                    for direction in (shell, shell.backwards())
                )
                if gap_s >= limit_s:
                    return math.inf
                longest_s = max(longest_s, gap_s)
        return longest_s
