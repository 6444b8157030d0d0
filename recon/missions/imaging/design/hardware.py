"""The shells of a decoded design, and the platforms and rideshares that a job offers them."""

import datetime
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from recon.missions.imaging.cost.rideshare import Rideshare
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import inflation
from recon.missions.imaging.spacecraft.fleet import Fleet, fleet_of
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys
from recon.missions.imaging.spacecraft.sizing import Platform, platform_for
from recon.orbits.bodies import YEAR_S
from recon.orbits.shells import Shell
from recon.search.variables import Design


class PlannedLaunch(NamedTuple):
    """What a launch of a plan has beyond a layer of a pattern."""

    # That of its flight, from which its satellites may drift to another.
    node_hour: float
    # The flight's node, taken back to time zero as the shell's planes are.
    raan_rad: float
    # None if the cheapest vehicles are taken.
    vehicle_name: str | None = None
    # Its date, and that date's time in the life. None if it is in service from the start.
    date: datetime.date | None = None
    time_years: float | None = None


class PlannedShell(NamedTuple):
    """One shell of a design: its orbits, what its satellites are, and how they are launched."""

    orbits: Shell
    platform: Platform
    # Of the job's `[[platforms]]`. None for a satellite that Recon sizes.
    platform_name: str | None = None
    # None for dedicated launches.
    rideshare: Rideshare | None = None
    # None outside a launch plan.
    launch: PlannedLaunch | None = None

    @property
    def launch_years(self) -> float | None:
        """The time of its launch; None if it is in service from the start."""
        return self.launch.time_years if self.launch else None


def planned_fleet(shells: Sequence[PlannedShell]) -> Fleet:
    """Return a design's shells in the form that kernels take."""
    return fleet_of([shell.orbits for shell in shells], [shell.platform for shell in shells])


class HardwareCatalogue:
    """Looks up the platform and the rideshare that the variables of a layer choose."""

    def __init__(self, job: ImagingJob) -> None:
        self._job, year = job, job.cost.index_year(job.cost.dollar_year)
        limit_s = (job.constraints.max_disposal_years or math.inf) * YEAR_S

        def end_of_life(table: LifetimeKeys) -> dict[str, Any]:
            return table.under(job.reliability)._asdict() | {"disposal_limit_s": limit_s}

        growth = inflation(job.cost.index_year(job.radar.dollar_year), year)
        prices = ("development_cost_musd", "unit_cost_musd")
        self._radar = job.radar.model_copy(
            update={k: growth * getattr(job.radar, k) for k in prices}
        )
        self._sized = end_of_life(job.reliability)
        self._offers = {
            offer.name: offer.platform(job.spacecraft, job.observation, year)._replace(
                **end_of_life(offer)
            )
            for offer in map(job.cost.with_index_year, job.platforms)
        }
        self._ceilings_km = {offer.name: offer.max_altitude_km for offer in job.platforms}
        self._rideshares = {rideshare.name: rideshare for rideshare in job.launch.rideshares}

    def equip(self, orbits: Shell, layer: Design) -> PlannedShell:
        """Return a shell with the platform and the launch of a layer."""
        return PlannedShell(
            orbits, self.platform(layer), layer.get("platform"), self.rideshare(layer)
        )

    def platform(self, layer: Design) -> Platform:
        """Return the offer that a layer names, or else a satellite sized for its aperture."""
        reserve_mps = layer.get("reconfiguration_dv_mps", 0.0)
        if (name := layer.get("platform")) is not None:
            offer = self._offers[name]
            # Without an engine there is no reserve for manoeuvres.
            has_reserve = reserve_mps > 0 and offer.tank_mps > 0
            return offer._replace(reserve_mps=reserve_mps) if has_reserve else offer
        job, aperture_m = self._job, layer.get("aperture_m") or 1.0
        sized = platform_for(job.spacecraft, job.observation, self._radar, aperture_m, reserve_mps)
        return sized._replace(**self._sized)

    def ceiling_km(self, platform_name: str | None) -> float:
        """Return the highest altitude at which a platform works."""
        return self._ceilings_km.get(platform_name or "") or math.inf

    def rideshare(self, layer: Design) -> Rideshare | None:
        """Return a layer's rideshare, or None for dedicated launches."""
        return self._rideshares.get(layer.get("launch", ""))
