"""Coverage with gaps: the availability that a job requires, and that which a design gives."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints
from recon.settings import Section, key
from recon.visibility.coverage import Coverage


class AchievedAvailability(NamedTuple):
    """The fraction of area and time that is covered, and the longest gap at any place."""

    fraction: float
    gap_s: float


class Availability(Section):
    """With neither key, cover must be unbroken. With one, the other has no limit."""

    min_fraction: float | None = key(None, 0.0001, 1)
    """Least share of its area and of the time for which each region is covered."""
    max_gap_s: float | None = key(None, 0, 1e7)
    """Longest time for which any place may be without cover."""

    @property
    def allows_gaps(self) -> bool:
        """Whether the job accepts less than continuous coverage."""
        stated = self.min_fraction is not None or self.max_gap_s is not None
        return stated and self.min_fraction != 1 and self.max_gap_s != 0

    def shortfall(self, served: AchievedAvailability, cycle_s: float) -> float:
        """Return the missing fraction of coverage, plus the excess gap divided by the cycle."""
        if not self.allows_gaps:
            return 1 - served.fraction
        lack = max((self.min_fraction or 0.0) - served.fraction, 0.0)
        if self.max_gap_s is None:
            return lack
        # A gap of a whole cycle never ends.
        never = served.gap_s >= cycle_s * (1 - 1e-9)
        return lack + (1.0 if never else max(served.gap_s - self.max_gap_s, 0.0) / cycle_s)


def availability_by_region(
    coverage: Coverage, region: Ints, area_km2: Floats
) -> list[AchievedAvailability]:
    """Return each region's availability, with sites weighted by area if they have any."""
    found = []
    for own in (region == number for number in range(region.max() + 1)):
        weights = area_km2[own] if area_km2[own].any() else None
        lost = float(np.average(1 - coverage.fraction[own], weights=weights))
        found.append(AchievedAvailability(1 - lost, float(coverage.longest_gap_s[own].max())))
    return found


def worst_availability(regions: list[AchievedAvailability]) -> AchievedAvailability:
    """Return the lowest fraction and the longest gap of any region."""
    return AchievedAvailability(
        min(one.fraction for one in regions), max(one.gap_s for one in regions)
    )
