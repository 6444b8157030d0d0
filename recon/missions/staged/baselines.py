"""The two alternatives to staging: all regions at once, and the whole globe (Lee section 4.2)."""

import functools
import math

import numpy as np

from recon.files.regions import Box, Region
from recon.missions.staged.flowers import Flower
from recon.missions.staged.planner import Duty, Planner

_INCLINATION_STEP_DEG = 0.5
# Places of the track that are tried between two of its crossings of the equator.
_TRACKS = 12
_GLOBE_SPACING_DEG = 1.0


def baseline_costs(planner: Planner) -> dict[str, float]:
    """Return the cost of the cheapest single flower for each; NaN if there is none."""
    job = planner.job
    added = dict.fromkeys(name for stage in planner.scenarios for name in stage.added)
    regions = [*job.first_regions, *(job.markets[name] for name in added)]
    orbits = _orbits_by_price(planner)
    # A share of the globe need not be that share of each region.
    world = [_globe(), *(regions if job.coverage.allows_gaps and job.coverage.min_fraction else ())]
    return {
        "all_at_once_musd": _cheapest_musd(planner, orbits, planner.duty_of(regions), _TRACKS),
        # The globe looks the same from every track.
        "global_musd": _cheapest_musd(planner, orbits, planner.duty_of(world), 1),
    }


@functools.cache
def _globe() -> Region:
    return Region(boxes=[Box(south_deg=-90.0, north_deg=90.0)], spacing_deg=_GLOBE_SPACING_DEG)


def _orbits_by_price(planner: Planner) -> list[tuple[Flower, float]]:
    """Return the allowed orbits with a satellite's price: the highest first, then the cheapest."""
    variables, priced = planner.job.variables, []
    low_deg, high_deg = variables.inclination_deg
    count = math.ceil((high_deg - low_deg) / _INCLINATION_STEP_DEG) + 1
    for orbits in range(variables.repeat_orbits[0], variables.repeat_orbits[1] + 1):
        for inclination_deg in np.linspace(low_deg, high_deg, count).tolist():
            seed = Flower(orbits, inclination_deg, 0.0, 0.0)
            if not any(planner.orbit_violations([seed]).values()):
                masses = planner.masses(seed, seed.radius_km)
                priced.append((seed, planner.job.cost.present_musd(masses, 0)))
    return sorted(priced, key=lambda entry: (entry[0].orbits, entry[1]))


def _cheapest_musd(
    planner: Planner, orbits: list[tuple[Flower, float]], duty: Duty, tracks: int
) -> float:
    best_musd, limit = math.inf, planner.job.constraints.max_satellites
    for seed, price_musd in orbits:
        for track in range(tracks):
            # Only counts that would beat the best so far are tried, which ends most tries at once.
            most = limit if limit * price_musd <= best_musd else int(best_musd / price_musd)
            flower = seed._replace(node_longitude_deg=360 * track / (tracks * seed.orbits))
            if count := planner.fewest([flower], duty, most):
                best_musd = min(best_musd, count * price_musd)
    return best_musd if math.isfinite(best_musd) else math.nan
