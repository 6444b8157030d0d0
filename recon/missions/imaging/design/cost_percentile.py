"""The cost that a design does not exceed four times in five, given ranges of its prices."""

import math
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats
from recon.missions.imaging.design.imagery import Quantities
from recon.missions.imaging.job.key_ranges import job_with, stated_ranges
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job.uncertainty import KeyRange, is_price
from recon.search.variables import Design

_SHARE = 0.8
# All designs meet the same samples of the prices, so that their order holds no chance.
_SAMPLES = 4000
# Returns the cost of a design that buys so many images.
_Pricing = Callable[[Design, Quantities], float]


class CostPercentile:
    """Each price is drawn by itself, from a triangle over its range that peaks at the job's value.

    A design is priced anew at each end of each range. Between those, its cost changes evenly.
    """

    def __init__(self, job: ImagingJob, pricing_of: Callable[[ImagingJob], _Pricing]) -> None:
        """`pricing_of` returns what gives a design's cost under another job."""
        ranges = [one for one in stated_ranges(job) if is_price(one.key)]
        # A value that is set outside its range widens that.
        ranges = [r._replace(low=min(r.low, r.usual), high=max(r.high, r.usual)) for r in ranges]
        ranges = [one for one in ranges if one.low < one.high]
        self._pricings = [
            pricing_of(job_with(job, r.key, end)) for r in ranges for end in (r.low, r.high)
        ]
        rng, strata = np.random.default_rng(0), (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        shares = [_shares_of_ends(one, rng.permutation(strata)) for one in ranges]
        self._weights = np.reshape(shares, (2 * len(ranges), _SAMPLES)).T

    def of(self, design: Design, quantities: Quantities, cost_musd: float) -> float:
        """Return that cost of a design, given its cost at the job's own prices."""
        if not math.isfinite(cost_musd):
            return cost_musd
        ends_musd = [pricing(design, quantities) - cost_musd for pricing in self._pricings]
        changes_musd = self._weights @ ends_musd
        rank = int(_SHARE * _SAMPLES)
        return cost_musd + float(np.partition(changes_musd, rank)[rank])


def _shares_of_ends(prices: KeyRange, uniform: Floats) -> Floats:
    """Return how far each sample lies from the job's value towards the low and the high end."""
    below = (prices.usual - prices.low) / (prices.high - prices.low)
    with np.errstate(divide="ignore"):
        shares = 1 - np.sqrt(np.array([uniform, 1 - uniform]) / [[below], [1 - below]])
    return shares.clip(0)
