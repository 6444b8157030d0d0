"""Which market opens next: demand as geometric Brownian motion (Lee section 2.2)."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.memory import check_memory


def scenario_probabilities(
    shares: Floats,
    growth_per_year: Floats,
    volatility: Floats,
    years: Sequence[float],
    paths: int,
    rng: np.random.Generator,
) -> dict[tuple[int, ...], float]:
    """Return the probability of each order of markets that occurs in the simulated paths.

    In each of the years, the market with the highest demand that is not yet served is added. The
    logarithm of demand is a random walk, so one exact step leads from a year to the next.
    """
    # Each step holds about five arrays with a number for each path and market.
    check_memory(5 * 8 * paths * len(shares), f"drawing {paths:,} paths of demand", "demand.paths")
    with np.errstate(divide="ignore"):
        # A market without demand comes last, but before those that are served.
        log_demand = np.tile(np.log(shares).clip(-1e6), (paths, 1))
    orders = np.empty((paths, len(years)), np.int64)
    for stage, step_years in enumerate(np.diff(years, prepend=0)):
        shocks = rng.normal(size=log_demand.shape) * volatility * np.sqrt(step_years)
        log_demand += (growth_per_year - volatility**2 / 2) * step_years + shocks
        # Ties, as between equal markets without volatility, are broken at random.
        highest = log_demand == log_demand.max(axis=1, keepdims=True)
        orders[:, stage] = np.where(highest, rng.random(highest.shape), -1).argmax(axis=1)
        log_demand[np.arange(paths), orders[:, stage]] = -np.inf
    found, counts = np.unique(orders, axis=0, return_counts=True)
    return dict(zip(map(tuple, found.tolist()), (counts / paths).tolist(), strict=True))
