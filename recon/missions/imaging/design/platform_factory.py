"""What a design's satellites are under a job, and whether they can do what it asks of them."""

import math
from typing import Any

from recon.arrays import Record
from recon.missions.imaging.cost.estimate import Estimate
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import inflation
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys
from recon.missions.imaging.spacecraft.sizing import Platform, platform_for
from recon.orbits.bodies import YEAR_S
from recon.orbits.drag import decay_s, drag_m_s2

# A shortfall is measured against at least this, so that one of an empty tank has a size.
_SMALL_TANK_MPS = 100.0


class PlatformFactory:
    """Turns a design's choices into a platform."""

    def __init__(self, job: ImagingJob) -> None:
        self._job, year = job, job.cost.index_year(job.cost.dollar_year)
        limit_s = (job.constraints.max_disposal_years or math.inf) * YEAR_S

        def ending(table: LifetimeKeys) -> dict[str, Any]:
            return table.under(job.reliability)._asdict() | {"disposal_limit_s": limit_s}

        growth = inflation(job.cost.index_year(job.radar.dollar_year), year)
        prices = ("development_cost_musd", "unit_cost_musd")
        self._radar = job.radar.model_copy(
            update={k: growth * getattr(job.radar, k) for k in prices}
        )
        self._sized = ending(job.reliability)
        self._offers = {
            offer.name: offer.platform(job.spacecraft, job.observation, year)._replace(
                **ending(offer)
            )
            for offer in map(job.cost.with_index_year, job.platforms)
        }

    def platform(self, name: str | None, aperture_m: float | None, reserve_mps: float) -> Platform:
        """Return an offer or, without a name, the job's own satellite. No engine is no reserve."""
        if name is not None:
            offer = self._offers[name]
            return offer._replace(reserve_mps=reserve_mps * (offer.tank_mps > 0))
        job = self._job
        sized = platform_for(
            job.spacecraft, job.observation, self._radar, aperture_m or 1.0, reserve_mps
        )
        return sized._replace(**self._sized)


def propulsion_violations(
    platform: Record, radius_km: float, budget: Estimate, lifetime_s: float
) -> dict[str, float]:
    """Return by what share a satellite lacks propellant, thrust against drag, or height to lose."""
    tank_mps, ballistic_kg_m2 = platform["tank_mps"], platform["ballistic_coefficient_kg_m2"]
    shares = dict.fromkeys(("propellant_kg", "thrust_n", "early_decay"), 0.0)
    if platform["is_bought"]:
        shares["propellant_kg"] = (budget.total_dv_mps - tank_mps) / max(tank_mps, _SMALL_TANK_MPS)
    if platform["thrust_n"] and math.isfinite(wet_kg := budget.mass.wet_mass_kg):
        shares["thrust_n"] = 1 - platform["thrust_n"] / (
            wet_kg * drag_m_s2(radius_km, ballistic_kg_m2)
        )
    if tank_mps == 0:
        life_s = min(platform["design_life_s"], lifetime_s)
        shares["early_decay"] = 1 - decay_s(radius_km, ballistic_kg_m2) / life_s
    return {name: float(share) for name, share in shares.items()}
