"""The two alternatives to staging: all regions at once, and the whole globe (Lee section 4.2)."""

import functools
import math

import numpy as np

from recon.files.regions import Box, Region
from recon.missions.staged.flowers import Flower
from recon.missions.staged.planner import Planner, StageRequirement

_INCLINATION_STEP_DEG = 0.5
# So many node longitudes are tried between two neighbouring equator crossings of a track.
_NODE_LONGITUDES = 12
_GLOBE_SPACING_DEG = 1.0


def baseline_costs(planner: Planner) -> dict[str, float]:
    """Return the cost of the cheapest single flower for each alternative; NaN if none covers."""
    job = planner.job
    added = dict.fromkeys(name for stage in planner.scenarios for name in stage.added)
    regions = [*job.first_regions, *(job.markets[name] for name in added)]
    orbits = _orbits_by_price(planner)
    # Covering a fraction of the globe need not cover that fraction of each region.
    world = [_globe(), *(regions if job.coverage.allows_gaps and job.coverage.min_fraction else ())]
    return {
        "all_at_once_musd": _cheapest_musd(
            planner, orbits, planner.requirement_of(regions), _NODE_LONGITUDES
        ),
        # The globe looks the same from every track.
        "global_musd": _cheapest_musd(planner, orbits, planner.requirement_of(world), 1),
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
    planner: Planner,
    orbits: list[tuple[Flower, float]],
    requirement: StageRequirement,
    node_count: int,
) -> float:
    """Return the lowest cost of one flower that meets a requirement, over orbits and nodes."""
    best_musd, limit = math.inf, planner.job.constraints.max_satellites
    for seed, price_musd in orbits:
        for node in range(node_count):
            # Only counts that would beat the best so far are tried, which ends most tries at once.
            most = limit if limit * price_musd <= best_musd else int(best_musd / price_musd)
            flower = seed._replace(node_longitude_deg=360 * node / (node_count * seed.orbits))
            if count := planner.fewest_count([flower], requirement, most):
                best_musd = min(best_musd, count * price_musd)
    return best_musd if math.isfinite(best_musd) else math.nan
